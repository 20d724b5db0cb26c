//! IBM's hexadecimal floats.

use super::support::*;
use floatpress_map::ibm::from_ieee;

/// The first byte of the payload for noise of which `value` makes the numbers.
fn pipeline(shape: &[usize], level: &'static Effort, value: fn(f64) -> f64) -> u8 {
    let mut random = fastrand::Rng::with_seed(1);
    let mut data =
        elements(ElementType::F32, shape.iter().product(), |_| value(random.f64() - 0.5));
    from_ieee(data.as_chunks_mut().0, &[]);
    let chunk = Chunk { type_name: "ibm32", ..Chunk::array(&data, ElementType::U32, shape) };
    round_trip(chunk, &Settings::new(level))[0]
}

#[test]
fn whole_numbers_are_coded_by_value_and_full_fractions_by_pattern() {
    assert_eq!(pipeline(&[40, 300], DEFAULT, |x| (x * 4000.0).round()), ids::IBM);
    assert_eq!(pipeline(&[40, 300], DEFAULT, |x| x * x * x), ids::PARTS);
}

#[test]
fn any_shape_round_trips() {
    for shape in [&[][..], &[1], &[9000], &[9000, 1], &[2, 8193], &[2, 3, 4, 5]] {
        pipeline(shape, FAST, |x| (x * 99.0).round());
        pipeline(shape, FAST, |x| x);
    }
}
