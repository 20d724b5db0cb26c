//! Pipeline 9: the lossy forms.

use super::element::power_of_two;
use super::input::{Input, elements, numbers, signed, unfold};
use super::{Chunk, Decoder, Element, adaptive, packets};

pub fn decode(decoder: &mut Decoder, input: &mut Input, chunk: Chunk) -> Vec<u8> {
    let (form, element) = (input.byte(), chunk.element);
    assert!(!(2..=4).contains(&form) || element.is_float());
    decoder.reach(format!("lossy form {form}"));
    let values = match form {
        0 => steps(decoder, input, chunk, None),
        1 => {
            let base = base(input);
            steps(decoder, input, chunk, Some(base))
        }
        2 => from_box(decoder, input, chunk),
        3 => {
            let halves = decoder.payload(input.block(), Chunk { element: Element::F16, ..chunk });
            numbers(&halves, 2)
                .into_iter()
                .map(|half| element.store(Element::F16.value(half)))
                .collect()
        }
        4 => from_float_map(decoder, input, chunk),
        5 => {
            let flags = input.byte();
            assert!(flags & !(8 | 16) < 6, "reserved flags");
            decoder.reach_if(flags & 1 != 0, "logarithmic packets");
            let base = (flags & 1 != 0).then(|| base(input));
            let range = range(input, element);
            let ys = packets::places(decoder, input, chunk, flags);
            ys.into_iter().map(|y| store(element, y, base, range)).collect()
        }
        6 => masked(decoder, input, chunk),
        _ => panic!("lossy form {form} is reserved"),
    };
    elements(values, element.size())
}

fn base(input: &mut Input) -> i32 {
    input.count().try_into().ok().filter(|&base| base <= 2046).expect("the base is too large")
}

fn range(input: &mut Input, element: Element) -> [f64; 2] {
    let value =
        |bits| if element.is_float() { element.value(bits) } else { element.integer(bits) as f64 };
    [(); 2].map(|()| value(input.fixed(element.size())))
}

fn store(element: Element, y: f64, base: Option<i32>, [least, greatest]: [f64; 2]) -> u64 {
    let value = base.map_or(y, |base| exponential(y, base));
    let value = if value < least { least } else { value };
    element.store(if value > greatest { greatest } else { value })
}

fn masked(decoder: &mut Decoder, input: &mut Input, chunk: Chunk) -> Vec<u64> {
    let mask = adaptive::mask(decoder, input, chunk.shape);
    let places: Vec<usize> = (0..mask.len()).filter(|&at| mask[at]).collect();
    let kept = decoder.side_array(input, chunk.element, places.len());
    assert_ne!(input.0[0], 6, "two masks");
    let mut values = numbers(&decode(decoder, input, chunk), chunk.element.size());
    places.into_iter().zip(kept).for_each(|(at, value)| values[at] = value);
    values
}

/// The width in bytes, and the integers.
fn integer_array(decoder: &mut Decoder, input: &mut Input, shape: &[usize]) -> (usize, Vec<i128>) {
    let kind = input.byte();
    let (s, w) = (kind / 4, kind % 4);
    assert!(s <= 2);
    decoder.reach(["unsigned integers", "signed integers", "folded integers"][usize::from(s)]);
    let element = Element(if s == 1 { 4 + w } else { w });
    let bytes = decoder.payload(input.block(), Chunk { element, shape });
    let integer =
        |number: u64| if s == 2 { unfold(number).into() } else { element.integer(number) };
    (element.size(), numbers(&bytes, element.size()).into_iter().map(integer).collect())
}

fn as_floats(decoder: &mut Decoder, input: &mut Input, shape: &[usize]) -> Vec<f64> {
    integer_array(decoder, input, shape).1.into_iter().map(|integer| integer as f64).collect()
}

fn float(input: &mut Input) -> f64 {
    f64::from_bits(input.fixed(8))
}

fn single(input: &mut Input) -> f64 {
    f32::from_bits(input.fixed(4) as u32).into()
}

fn steps(decoder: &mut Decoder, input: &mut Input, chunk: Chunk, base: Option<i32>) -> Vec<u64> {
    let (flags, element) = (input.byte(), chunk.element);
    assert!(flags < 32, "reserved flags");
    decoder.reach_if(flags & 8 != 0, "lossy range");
    let range = if flags & 8 != 0 { range(input, element) } else { [f64::NAN; 2] };
    let a = if flags & 1 != 0 { subbands(decoder, input, chunk) } else { vec![0.0; chunk.count()] };
    let step = float(input);
    decoder.reach_if(flags & 16 != 0, "shifted steps");
    let shift = (flags & 16 != 0).then(|| [(); 2].map(|()| single(input)));
    decoder.reach_if(shift.is_some_and(|[_, inset]| inset != 0.0), "inset steps");
    let q = as_floats(decoder, input, chunk.shape);
    let shifted = |q: f64| match shift {
        Some([offset, inset]) if q > 0.0 => q - inset + offset,
        Some([offset, inset]) if q < 0.0 => q + inset + offset,
        Some([offset, _]) => q + offset,
        None => q,
    };
    let ys = a.iter().zip(&q).map(|(a, &q)| a + shifted(q) * step);
    let mut values: Vec<u64> = ys.map(|y| store(element, y, base, range)).collect();
    if flags & 2 != 0 {
        decoder.reach("lossy fill value");
        let (mark, fill) = (input.signed() as f64, input.fixed(element.size()));
        values.iter_mut().zip(&q).filter(|&(_, &q)| q == mark).for_each(|(value, _)| *value = fill);
    }
    if flags & 4 != 0 {
        decoder.reach("lossy exact runs");
        for (at, value) in decoder.runs(input, element, chunk.count()) {
            values[at] = value;
        }
    }
    values
}

fn exponential(y: f64, base: i32) -> f64 {
    if y.abs() < 1.0 {
        0.0
    } else if y.abs() < f64::from(2047 - base) {
        let (e, t) = (y.abs().floor(), y.abs().fract());
        ((10.0 + 4.0 * t) / (10.0 - 3.0 * t) * power_of_two(e as i32 + base - 1023)).copysign(y)
    } else {
        f64::NAN
    }
}

/// One axis of the subbands.
struct Axis {
    len: usize,
    levels: u32,
    block: u32,
    kept: usize,
}

impl Axis {
    fn m(&self, level: u32) -> usize {
        self.len.div_ceil(1 << level)
    }

    fn groups(&self) -> usize {
        self.m(self.block) + usize::from(self.levels > self.block)
    }

    fn group(&self, i: usize) -> usize {
        let detail = (1..=self.levels).find(|&l| self.m(l) <= i);
        let (l, j) = detail.map_or((self.levels, i), |l| (l, i - self.m(l)));
        if l <= self.block { (j << l) >> self.block } else { self.m(self.block) }
    }
}

fn subbands(decoder: &mut Decoder, input: &mut Input, chunk: Chunk) -> Vec<f64> {
    decoder.reach("lossy subbands");
    assert!(!chunk.shape.is_empty() && chunk.count() <= 1 << 27);
    let mut axes = Vec::new();
    for &len in chunk.shape {
        let (levels, block, kept) = (input.byte().into(), input.byte().into(), input.count());
        assert!(
            levels <= len.next_power_of_two().ilog2() && block <= 27 && (block > 0 || levels == 0)
        );
        assert!((1..=len).contains(&kept));
        axes.push(Axis { len, levels, block, kept });
    }
    let steps = decoder.side_array(input, Element::U16, axes.iter().map(Axis::groups).product());
    let corner = as_floats(decoder, input, &axes.iter().map(|axis| axis.kept).collect::<Vec<_>>());
    let mut values = Vec::new();
    for at in 0..chunk.count() {
        let (mut stride, mut group, mut place) = (chunk.count(), 0, Some(0));
        for axis in &axes {
            stride /= axis.len;
            let i = at / stride % axis.len;
            group = group * axis.groups() + axis.group(i);
            place = place.filter(|_| i < axis.kept).map(|place| place * axis.kept + i);
        }
        values.push(place.map_or(0.0, |place| corner[place]) * f64::from_bits(steps[group] << 48));
    }
    let mut stride = chunk.count();
    for axis in &axes {
        stride /= axis.len;
        for start in (0..chunk.count()).filter(|at| (at / stride).is_multiple_of(axis.len)) {
            for level in (1..=axis.levels).rev() {
                let line: Vec<f64> =
                    (0..axis.m(level - 1)).map(|i| values[start + i * stride]).collect();
                undo_level(&line)
                    .into_iter()
                    .enumerate()
                    .for_each(|(i, x)| values[start + i * stride] = x);
            }
        }
    }
    values
}

fn undo_level(line: &[f64]) -> Vec<f64> {
    let p = line.len();
    let scaled = |i: usize| match i % 2 {
        0 => line[i / 2] * 0.869864451624781,
        _ => line[p.div_ceil(2) + i / 2] * 1.149604398860241,
    };
    let mut x: Vec<f64> = (0..p).map(scaled).collect();
    for (first, w) in [
        (0, -0.443506852043971),
        (1, -0.882911075530934),
        (0, 0.052980118572961),
        (1, 1.586134342059924),
    ] {
        for i in (first..p).step_by(2) {
            x[i] += (x[i.abs_diff(1)] + x[if i + 1 == p { p - 2 } else { i + 1 }]) * w;
        }
    }
    x
}

fn from_box(decoder: &mut Decoder, input: &mut Input, chunk: Chunk) -> Vec<u64> {
    let (bits, channels) = (input.byte(), input.byte());
    assert!((1..=32).contains(&bits) && (1..=16).contains(&channels));
    let pairs: Vec<_> = (0..channels).map(|_| (float(input), float(input))).collect();
    assert!(
        pairs.iter().all(|(least, greatest)| least.is_finite()
            && greatest.is_finite()
            && least <= greatest)
    );
    let value = |(q, (least, greatest)): (f64, &(f64, f64))| {
        let t = q / ((1u64 << bits) - 1) as f64;
        chunk.element.store(least * (1.0 - t) + greatest * t)
    };
    as_floats(decoder, input, chunk.shape)
        .into_iter()
        .zip(pairs.iter().cycle())
        .map(value)
        .collect()
}

fn from_float_map(decoder: &mut Decoder, input: &mut Input, chunk: Chunk) -> Vec<u64> {
    let (map, k, element) = (input.byte(), input.signed(), chunk.element);
    let bias = i64::from(element.float_format().1);
    assert!((map == 3 || map < 3 && k == 0) && (1 - bias..=bias).contains(&k));
    decoder.reach(format!("float map {map}"));
    let (size, integers) = integer_array(decoder, input, chunk.shape);
    assert_eq!(size, element.size());
    let (sign, constant) = (1 << (element.bits() - 1), power_of_two(k as i32));
    let value = |integer: i128| {
        let q = signed(integer as u64, element.bits());
        let pattern = |plus: f64| (q.unsigned_abs() + element.store(plus)).min(element.infinity());
        let magnitude = match map {
            _ if q.unsigned_abs() == sign => return element.store(f64::NAN),
            0 => pattern(0.0),
            1 | 2 if pattern(0.5) >= element.store(1.0) => pattern(0.5),
            _ => element.store(element.value(pattern(constant)) - constant),
        };
        if q < 0 { magnitude | sign } else { magnitude }
    };
    integers.into_iter().map(value).collect()
}
