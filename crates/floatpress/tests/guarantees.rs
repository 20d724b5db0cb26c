//! Each guarantee of docs/lossy.md, over generated fields and options.

use floatpress::ElementType::{self, *};
use floatpress::map::doubles;
use floatpress::{Array, Decoder, Encoder, Level, Loss, Options, Raw};
use half::{bf16, f16};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

const FLOATS: &[ElementType] = &[F32, F64, F16, Bf16];
const NUMBERS: &[ElementType] = &[F32, F64, F16, Bf16, I16, U8, I32, U16, I64];

fn config() -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases: 120, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

macro_rules! by_element {
    ($element:expr, $function:ident $arguments:tt) => {
        match $element {
            U8 => doubles::$function::<u8> $arguments,
            U16 => doubles::$function::<u16> $arguments,
            I16 => doubles::$function::<i16> $arguments,
            I32 => doubles::$function::<i32> $arguments,
            I64 => doubles::$function::<i64> $arguments,
            F16 => doubles::$function::<f16> $arguments,
            Bf16 => doubles::$function::<bf16> $arguments,
            F32 => doubles::$function::<f32> $arguments,
            _ => doubles::$function::<f64> $arguments,
        }
    };
}

/// Waves of height 50 about a level, with noise.
#[derive(Clone, Debug)]
struct Field {
    element: ElementType,
    shape: Vec<usize>,
    level: f64,
    noise: f64,
    /// Whether it is cut off at zero, as rain is.
    is_clipped: bool,
    /// The starts and lengths of stretches that are missing.
    holes: Vec<(Index, usize)>,
    effort: Level,
    is_tiled: bool,
    form: Form,
}

/// How the values are handed over.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Plain,
    /// In a corner of a larger chunk, which has so many more of this value on each axis. Its shape
    /// may be withheld.
    Padded {
        margin: usize,
        value: f64,
        is_flat: bool,
    },
    /// As the real parts of complex numbers, if they are floats. The imaginary part of a value that
    /// is not finite is 0, as in NumPy.
    Complex,
}

fn forms() -> impl Strategy<Value = Form> {
    let padded = (select(&[1, 2, 12][..]), select(&[0.0, 0.0, 48.0, 100.0][..]), any::<bool>())
        .prop_map(|(margin, value, is_flat)| Form::Padded { margin, value, is_flat });
    prop_oneof![2 => Just(Form::Plain), 2 => padded, 1 => Just(Form::Complex)]
}

fn fields(elements: &'static [ElementType]) -> impl Strategy<Value = Field> {
    let shapes = prop_oneof![vec(1..3000usize, 1), vec(1..70usize, 2), vec(1..20usize, 3)];
    let efforts =
        prop_oneof![6 => Just(Level::Default), 2 => Just(Level::Fast), 1 => Just(Level::Max)];
    let content = (select(&[100.0, 0.0, 20.0][..]), select(&[0.0, 0.3, 30.0][..]), any::<bool>());
    let holes = vec((any::<Index>(), 3..90usize), 0..5);
    (select(elements), shapes, content, holes, efforts, proptest::bool::weighted(0.2), forms())
        .prop_map(|(element, shape, (level, noise, is_clipped), holes, effort, is_tiled, form)| {
            Field { element, shape, level, noise, is_clipped, holes, effort, is_tiled, form }
        })
}

impl Field {
    fn bytes(&self, values: &[f64]) -> Vec<u8> {
        let mut bytes = vec![0; values.len() * self.element.size()];
        by_element!(self.element, store(values, &mut bytes));
        bytes
    }

    fn read(&self, bytes: &[u8]) -> Vec<f64> {
        let mut values = vec![0.0; bytes.len() / self.element.size()];
        by_element!(self.element, load(bytes, &mut values));
        values
    }

    fn nearest(&self, value: f64) -> f64 {
        self.read(&self.bytes(&[value]))[0]
    }

    /// Its values, with `fill` in the holes if there is one.
    fn values(&self, fill: Option<f64>) -> Vec<f64> {
        let (width, mut random) = (self.shape[self.shape.len() - 1], fastrand::Rng::with_seed(1));
        let value = |at: usize| {
            let wave = ((at % width) as f64 / 13.0).sin() * ((at / width) as f64 / 9.0).cos();
            let value = self.level + 50.0 * wave + self.noise * random.f64();
            if self.is_clipped { value.max(0.0) } else { value }
        };
        let mut values: Vec<f64> = (0..self.shape.iter().product()).map(value).collect();
        for (start, len) in &self.holes {
            let start = start.index(values.len());
            values.iter_mut().skip(start).take(*len).for_each(|x| *x = fill.unwrap_or(*x));
        }
        self.read(&self.bytes(&values))
    }

    /// The values as they come back.
    fn through(&self, values: &[f64], loss: Loss) -> Vec<f64> {
        match self.form {
            Form::Padded { margin, value, is_flat } => {
                let shape: Vec<usize> = self.shape.iter().map(|len| len + margin).collect();
                let place = |mut at: usize| {
                    let (mut place, mut stride) = (0, 1);
                    for (len, padded) in self.shape.iter().zip(&shape).rev() {
                        (place, stride, at) =
                            (place + at % len * stride, stride * padded, at / len);
                    }
                    place
                };
                let mut chunk = vec![value; shape.iter().product()];
                values.iter().enumerate().for_each(|(at, &value)| chunk[place(at)] = value);
                let shape = if is_flat { &[chunk.len()][..] } else { &shape };
                let back = self.coded(&chunk, shape, "", loss.padded());
                (0..values.len()).map(|at| back[place(at)]).collect()
            }
            Form::Complex if self.element.is_float() => {
                let pair = |&x: &f64| [x, if x.is_finite() { x } else { 0.0 }];
                let pairs: Vec<f64> = values.iter().flat_map(pair).collect();
                let back = self.coded(&pairs, &[&self.shape[..], &[2]].concat(), "complex", loss);
                back.into_iter().step_by(2).collect()
            }
            _ => self.coded(values, &self.shape, "", loss),
        }
    }

    fn coded(&self, values: &[f64], shape: &[usize], type_name: &str, loss: Loss) -> Vec<f64> {
        let mut options = Options::new().threads(1).level(self.effort).loss(loss);
        if self.is_tiled {
            options = options.chunk_shape(&[shape[0].div_ceil(3) as u64]);
        }
        let (mut bytes, mut packed) = (self.bytes(values), Vec::new());
        let raw = Raw::new(self.element).shape(&Vec::from_iter(shape.iter().map(|&it| it as u64)));
        let raw = raw.type_name(type_name).item_axis(!type_name.is_empty());
        Encoder::new(options).encode(Array::raw(&bytes, &raw), &mut packed).unwrap();
        Decoder::new().threads(1).decode_into(&packed, &mut bytes).unwrap();
        self.read(&bytes)
    }

    /// A bound of this size: relative if that is wanted and applies.
    fn bound(&self, size: f64, wants_relative: bool) -> (Loss, impl Fn(f64) -> f64 + use<>) {
        let is_relative = wants_relative && self.element.is_float();
        let loss = if is_relative { Loss::rel_error(size / 100.0) } else { Loss::abs_error(size) };
        (loss.unwrap(), move |x: f64| if is_relative { size / 100.0 * x.abs() } else { size })
    }

    /// One of all the kinds of loss that apply.
    fn any_loss(&self, kind: Index) -> Loss {
        let all = [
            "abs:2",
            "rms:1",
            "lambda:2",
            "rel:0.02",
            "map:fixed:6",
            "map:lossy_add1:9",
            "map:f16",
        ];
        kind.get(if self.element.is_float() { &all } else { &all[..3] }).parse().unwrap()
    }
}

fn sizes() -> impl Strategy<Value = f64> {
    prop_oneof![0.5..9.0, 1e-4..0.5, select(&[1e-9, 0.25, 1.0, 70.0][..])]
}

fn range(values: impl Iterator<Item = f64>) -> std::ops::RangeInclusive<f64> {
    let (least, most) = values.fold((f64::MAX, f64::MIN), |(a, b), x| (a.min(x), b.max(x)));
    least..=most
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_bound_holds_with_zeros_and_the_range_kept(
        field in fields(NUMBERS), size in sizes(), relative: bool,
    ) {
        let (values, (loss, allowed)) = (field.values(Some(f64::NAN)), field.bound(size, relative));
        let range = range(values.iter().copied());
        for (&x, y) in values.iter().zip(field.through(&values, loss)) {
            prop_assert_eq!(x.is_nan(), y.is_nan());
            prop_assert!(x.is_nan() || (x - y).abs() <= allowed(x), "{x} became {y}");
            prop_assert!(x.is_nan() || range.contains(&y), "{x} became {y}, outside {range:?}");
            prop_assert!(x != 0.0 || y == 0.0, "zero became {y}");
        }
    }

    #[test]
    fn the_rms_error_holds_over_the_valid_values(
        field in fields(NUMBERS), size in sizes(), fill in select(&[255.0, 0.0, f64::NAN][..]),
    ) {
        let (values, loss) = (field.values(Some(fill)), Loss::rms_error(size).unwrap());
        let pairs = values.iter().zip(field.through(&values, loss.fill(fill).unwrap()));
        let valid: Vec<_> = pairs.filter(|&(&x, _)| !x.is_nan() && x != fill).collect();
        let squares: f64 = valid.iter().map(|(x, y)| (*x - y).powi(2)).sum();
        prop_assert!(squares <= size * size * valid.len() as f64, "{squares} in {}", valid.len());
        let range = range(values.iter().copied());
        prop_assert!(valid.iter().all(|(_, y)| range.contains(y)));
    }

    #[test]
    fn a_fill_value_stays_and_nothing_becomes_it(
        field in fields(NUMBERS), kind: Index, fill in select(&[101.0, 0.0, 20.0, 255.0, 99.9][..]),
    ) {
        let (values, fill) = (field.values(Some(fill)), field.nearest(fill));
        let loss = field.any_loss(kind).fill(fill).unwrap().fill(7.0).unwrap();
        for (&x, y) in values.iter().zip(field.through(&values, loss)) {
            prop_assert_eq!((x == fill, x == 7.0), (y == fill, y == 7.0), "{} became {}", x, y);
        }
    }

    #[test]
    fn a_kept_value_stays(
        field in fields(NUMBERS), kind: Index, kept in select(&[101.0, 0.0][..]),
    ) {
        let (values, loss) = (field.values(Some(kept)), field.any_loss(kind).keep(kept).unwrap());
        for (&x, y) in values.iter().zip(field.through(&values, loss)) {
            prop_assert!(x != kept || y == kept, "{x} became {y}");
        }
    }

    #[test]
    fn a_kept_value_widens_no_range(field in fields(NUMBERS), size in sizes(), kind in 0..3) {
        let loss = if kind == 2 { Loss::rms_error(size).unwrap() } else { field.bound(size, kind == 1).0 };
        let values = Field { is_clipped: true, ..field.clone() }.values(Some(0.0));
        let range = range(values.iter().copied().filter(|&x| x != 0.0));
        for (&x, y) in values.iter().zip(field.through(&values, loss.keep(0.0).unwrap())) {
            prop_assert!(if x == 0.0 { y == 0.0 } else { range.contains(&y) }, "{x} became {y}");
        }
    }

    #[test]
    fn what_is_outside_the_valid_range_stays_and_nothing_leaves_it(
        field in fields(NUMBERS),
        kind: Index,
        least in select(&[f64::NEG_INFINITY, -7.0, 0.0, 20.3][..]),
        most in select(&[21.0, 100.0, 120.7, f64::INFINITY][..]),
    ) {
        let (values, loss) = (field.values(None), field.any_loss(kind).valid_range(least, most));
        for (&x, y) in values.iter().zip(field.through(&values, loss.unwrap())) {
            let valid = least..=most;
            prop_assert!(if valid.contains(&x) { valid.contains(&y) } else { x == y }, "{x} became {y}");
        }
    }

    #[test]
    fn no_value_crosses_a_limit(
        field in fields(NUMBERS), kind: Index, limit in select(&[0.0, 20.3, 101.0][..]),
    ) {
        let (values, loss) = (field.values(None), field.any_loss(kind).limit(limit).unwrap());
        for (&x, y) in values.iter().zip(field.through(&values, loss)) {
            prop_assert_eq!(x < limit, y < limit, "{} became {}", x, y);
        }
    }

    #[test]
    fn the_rms_error_of_complex_numbers_holds_for_the_modulus(
        field in fields(&[F32, F64]), size in sizes(), missing in select(&[f64::NAN, -9999.0][..]),
    ) {
        let values = field.values(Some(missing));
        // Most are missing, and the others lie far from their parts of zero.
        let is_valid = |at: usize| at.is_multiple_of(4) && values[at] > -999.0;
        let pair = |at: usize| match is_valid(at) {
            true => [values[at] + 60.0, values[at] + 70.0].map(|part| field.nearest(part)),
            false => [missing, 0.0],
        };
        let pairs: Vec<f64> = (0..values.len()).flat_map(pair).collect();
        let loss = Loss::rms_error(size).unwrap().fill(missing).unwrap();
        let back = field.coded(&pairs, &[values.len(), 2], "complex", loss);
        let parts: Vec<usize> = (0..pairs.len()).filter(|at| is_valid(at / 2)).collect();
        let squares: f64 = parts.iter().map(|&at| (pairs[at] - back[at]).powi(2)).sum();
        prop_assert!(squares <= size * size * (parts.len() / 2) as f64);
        let range = range(parts.iter().map(|&at| pairs[at]));
        prop_assert!(parts.iter().all(|&at| range.contains(&back[at])));
    }

    #[test]
    fn the_total_of_rain_is_kept(
        field in fields(&[F32, F64, I32]),
        (width, share) in (40..90usize, 0.003..0.03),
        (is_rms, has_zeros, sign) in (any::<bool>(), any::<bool>(), select(&[1.0, -1.0][..])),
    ) {
        let field = Field { shape: vec![90, width], level: 0.0, is_clipped: false, ..field };
        let rain = |x: &f64| sign * (999.0 * (x / 12.0).exp() - f64::from(has_zeros) * 200.0).max(0.0);
        let values = Vec::from_iter(field.values(None).iter().map(|x| field.nearest(rain(x))));
        let bound = share * values.iter().fold(0.0, |most, x| x.abs().max(most));
        let loss = if is_rms { Loss::rms_error(bound / 3.0) } else { Loss::abs_error(bound) };
        let back = field.coded(&values, &field.shape, "", loss.unwrap());
        let change = back.iter().sum::<f64>() / values.iter().sum::<f64>() - 1.0;
        prop_assert!(change.abs() < 0.005, "the total changed by {change}");
        let is_kept = |(x, y): (&f64, &f64)| (x - y).abs() <= if *x == 0.0 { 0.0 } else { bound };
        prop_assert!(is_rms || values.iter().zip(&back).all(is_kept));
    }

    #[test]
    fn a_marker_stays_unasked(
        field in fields(&[F32, F64, Bf16, I16, I32, I64]),
        kind: Index,
        marker in select(&[-9999.0, 1e20, -999.9, 9.96921e36, -3e38][..]),
    ) {
        let field = Field { is_tiled: false, ..field };
        let (values, marker) = (field.values(Some(marker)), field.nearest(marker));
        prop_assume!((3..values.len()).contains(&values.iter().filter(|&&x| x == marker).count()));
        for (&x, y) in values.iter().zip(field.through(&values, field.any_loss(kind))) {
            prop_assert_eq!(x == marker, y == marker, "{} became {}", x, y);
        }
    }

    #[test]
    fn what_is_not_finite_keeps_its_bits(
        field in fields(FLOATS),
        loss in select(&["abs:2", "rel:0.02", "rms:1", "lambda:2"][..]),
        odd in select(&[f64::NAN, f64::INFINITY, f64::NEG_INFINITY][..]),
    ) {
        let values = field.values(Some(odd));
        for (&x, y) in values.iter().zip(field.through(&values, loss.parse().unwrap())) {
            prop_assert!(x.is_finite() && y.is_finite() || x.to_bits() == y.to_bits());
        }
    }

    #[test]
    fn a_stable_bound_holds_after_any_rewrites(
        field in fields(NUMBERS),
        size in sizes(),
        relative: bool,
        keeps_signs: bool,
        writes in vec((any::<Index>(), 1..600usize, select(&[1.0, 1.7, 0.001, -1.0][..])), 2..7),
    ) {
        let ((loss, allowed), source) = (field.bound(size, relative), field.values(None));
        let loss = if keeps_signs { loss.limit(0.0).unwrap() } else { loss };
        let mut written = vec![field.nearest(-9999.0); source.len()];
        let mut stored = written.clone();
        for (start, len, factor) in writes {
            // Other factors change the range and the smallest magnitude, which a coding may rest on.
            for at in (start.index(source.len())..source.len()).take(len) {
                written[at] = field.nearest(factor * source[at]);
                stored[at] = written[at];
            }
            stored = field.through(&stored, loss.stable().unwrap());
            for (&x, y) in written.iter().zip(&stored) {
                prop_assert!((x - y).abs() <= allowed(x), "{x} became {y}");
                prop_assert!(!keeps_signs || (x < 0.0) == (*y < 0.0), "{x} became {y}");
            }
        }
    }
}

#[test]
fn long_integers_keep_their_fill_values_and_range() {
    let (mut random, fill) = (fastrand::Rng::with_seed(1), (1 << 60) + 4096);
    let value = |at| if at % 9 == 0 { fill } else { (1 << 60) + random.i64(1..9000) };
    let (values, mut packed): (Vec<i64>, _) = ((0..4000).map(value).collect(), Vec::new());
    let loss = Loss::abs_error(1000.0).unwrap().fill(fill as f64).unwrap();
    Encoder::new(Options::new().loss(loss))
        .encode(Array::of(&values, &[4000]), &mut packed)
        .unwrap();
    let mut back = vec![0i64; values.len()];
    Decoder::new().decode_into(&packed, bytemuck::cast_slice_mut(&mut back)).unwrap();
    let range = values.iter().min().unwrap()..=values.iter().max().unwrap();
    for (x, y) in values.iter().zip(&back) {
        assert!((x - y).abs() <= 1000 && (*x == fill) == (*y == fill) && range.contains(&y));
    }
    assert_ne!(values, back);
}
