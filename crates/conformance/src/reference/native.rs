//! Pipelines 2, 3, 13, 14, 17 and 18: planes and their maps, and the integers in rows.

use super::input::{Bits, Input, elements, low, order, signed, unfold};
use super::{Chunk, Decoder, Element, blockwise, huffman, lanes, network};

enum Map {
    Multiple { base: u64, step: u64 },
    Ordered { zeros: u32 },
    Decimal { power: f64 },
    Scaled { step: f64 },
    Rank(Vec<u64>),
    Affine(Affine),
}

pub struct Affine {
    power: f64,
    step: f64,
    base: f64,
}

impl Affine {
    pub fn read(input: &mut Input) -> Self {
        let digits = u32::from(input.byte());
        let [step, base] = [(); 2].map(|()| f64::from_bits(input.fixed(8)));
        assert!(digits <= 22 && step.is_normal() && base.is_finite());
        Self { power: 10u128.pow(digits) as f64, step, base }
    }

    pub fn value(&self, q: f64) -> f64 {
        (q * self.step + self.base) / self.power
    }
}

struct Varying {
    map: Map,
    offset: i64,
    corrections: Vec<u64>,
    exceptions: Vec<Option<u64>>,
}

enum Plane {
    Constant(u64),
    Varying(Varying),
}

pub fn decode(decoder: &mut Decoder, input: &mut Input, chunk: Chunk, id: u8) -> Vec<u8> {
    let first = input.byte();
    let is_one_plane = matches!(id, 13 | 14) && first >= 0x80;
    decoder.reach_if(is_one_plane, "one plane for all channels");
    let count = match *chunk.shape {
        [_, .., last @ 1..=16] if !is_one_plane => last,
        _ => 1,
    };
    let (n, e, w) = (
        chunk.count() / count,
        chunk.element.bits().max(16),
        u32::from(first - if is_one_plane { 0x80 } else { 0 }),
    );
    assert!(matches!(w, 16 | 32 | 64) && w <= e);
    let planes: Vec<Plane> =
        (0..count).map(|_| read_plane(decoder, input, chunk.element, n)).collect();
    let exceptions: Vec<&[Option<u64>]> = (planes.iter())
        .filter_map(|plane| match plane {
            Plane::Constant(_) => None,
            Plane::Varying(varying) => Some(&varying.exceptions[..]),
        })
        .collect();
    let mut integers = match exceptions.len() {
        0 => Vec::new(),
        planes if matches!(id, 3 | 13) => rows(decoder, input, planes, n, w, id == 3),
        planes if id == 17 => blockwise::decode(decoder, input, planes, n, w),
        _ if id == 18 => network::decode(decoder, input, &exceptions, w),
        _ => lanes::decode(decoder, input, &exceptions, w, id == 2),
    }
    .into_iter();
    let values: Vec<Vec<u64>> = (planes.iter())
        .map(|plane| match plane {
            Plane::Constant(value) => vec![*value; n],
            Plane::Varying(varying) => varying.values(&integers.next().unwrap(), e),
        })
        .collect();
    elements((0..chunk.count()).map(|at| values[at % count][at / count]), chunk.element.size())
}

fn read_plane(decoder: &mut Decoder, input: &mut Input, element: Element, n: usize) -> Plane {
    let (tag, e) = (input.byte(), element.bits().max(16));
    if tag == 0 {
        decoder.reach("constant plane");
        return Plane::Constant(input.fixed(element.size()));
    }
    assert!(tag < 0x40, "reserved bits in a tag");
    let (name, map) = match tag & 15 {
        1 => {
            let (base, step) = (input.varint(), input.varint());
            assert!((1..1 << (e - 1)).contains(&step));
            (if step > 1 { "multiple" } else { "integer" }, Map::Multiple { base, step })
        }
        2 => {
            let zeros = u32::from(input.byte());
            assert!(zeros < e);
            (if zeros > 0 { "trailing zeros" } else { "ordered" }, Map::Ordered { zeros })
        }
        3 if e > 16 => {
            let digits = u32::from(input.byte());
            assert!(digits <= 22);
            ("decimal", Map::Decimal { power: 10u128.pow(digits) as f64 })
        }
        4 if e > 16 => {
            let step = f64::from_bits(input.fixed(8));
            assert!(step.is_normal());
            ("scaled", Map::Scaled { step })
        }
        5 => {
            let k = input.count();
            assert!((1..=n).contains(&k));
            let entry = if element.size() == 1 { Element::signed(16) } else { element };
            ("rank", Map::Rank(decoder.side_array(input, entry, k)))
        }
        6 if e > 16 => ("affine", Map::Affine(Affine::read(input))),
        map => panic!("map {map} is reserved at {e} bits"),
    };
    decoder.reach(format!("map {name} at {e} bits"));
    let offset = input.signed();
    let (mut corrections, mut exceptions) = (vec![0; n], vec![None; n]);
    if tag & 0x10 != 0 {
        decoder.reach("corrections");
        corrections = decoder.side_array(input, Element::signed(8), n);
    }
    if tag & 0x20 != 0 {
        decoder.reach("exceptions");
        decoder
            .runs(input, element, n)
            .into_iter()
            .for_each(|(at, value)| exceptions[at] = Some(value));
    }
    Plane::Varying(Varying { map, offset, corrections, exceptions })
}

impl Varying {
    fn values(&self, integers: &[i64], e: u32) -> Vec<u64> {
        let float =
            |value: f64| if e == 32 { (value as f32).to_bits().into() } else { value.to_bits() };
        let value = |at: usize| {
            let q = low(integers[at].wrapping_add(self.offset) as u64, e);
            let whole = signed(q, e.min(52)) as f64;
            let bits = match self.map {
                Map::Multiple { base, step } => base.wrapping_add(q.wrapping_mul(step)),
                Map::Ordered { zeros } => order(q << zeros, e) >> zeros << zeros,
                Map::Decimal { power } => float(whole / power),
                Map::Scaled { step } => float(whole * step),
                Map::Affine(ref map) => float(map.value(whole)),
                Map::Rank(ref entries) => entries[q.min(entries.len() as u64 - 1) as usize],
            };
            self.exceptions[at].unwrap_or(bits.wrapping_add_signed(signed(self.corrections[at], 8)))
        };
        (0..integers.len()).map(value).collect()
    }
}

fn rows(
    decoder: &mut Decoder,
    input: &mut Input,
    planes: usize,
    n: usize,
    w: u32,
    is_packed: bool,
) -> Vec<Vec<i64>> {
    let width = input.count().max(1);
    assert!(width <= n);
    let (name, each) = if is_packed { ("packed", 2048) } else { ("huffman", huffman::LONGEST_RUN) };
    decoder.reach_if(is_packed, format!("packed at {w} bits"));
    decoder.reach_if(n > each && planes > 1, format!("{name} turns"));
    let mut read_rule = |_| match input.byte() {
        rule @ (4 | 5) => (rule, input.signed()),
        rule => (rule, 0),
    };
    let rules: Vec<(u8, i64)> = (0..planes).map(&mut read_rule).collect();
    let mut integers = vec![Vec::new(); planes];
    for start in (0..n).step_by(each) {
        for (x, &(rule, from)) in integers.iter_mut().zip(&rules) {
            decoder.reach(format!("{name} predictor {rule}"));
            let count = (n - start).min(each);
            for residual in if is_packed {
                turn(input, count, w)
            } else {
                huffman::run(decoder, input, count, w)
            } {
                let back = |by: usize| x.len().checked_sub(by).map_or(0, |at| i128::from(x[at]));
                let change = i128::from(unfold(residual));
                let integer = match rule {
                    0 => change,
                    1 => back(1) + change,
                    2 => back(width) + change,
                    3 => back(1) + back(width) - back(width + 1) + change,
                    4 => i128::from(from) + i128::from(residual),
                    5 => unfold(low((from as u64).wrapping_sub(residual), w)).into(),
                    _ => panic!("predictor {rule} is reserved"),
                };
                x.push(signed(integer as u64, w));
            }
        }
    }
    integers
}

fn turn(input: &mut Input, count: usize, w: u32) -> Vec<u64> {
    let (groups, field) = (count.div_ceil(16), if w == 16 { 4 } else { 8 });
    let mut bits = Bits::new(input.take((groups * field).div_ceil(8)));
    let mut residuals = Vec::new();
    for _ in 0..groups {
        let width = match bits.take(field as u32) as u32 {
            15 if w == 16 => 16,
            width => width,
        };
        assert!(width <= w);
        let mut group = Bits::new(input.take(2 * width as usize));
        residuals.extend((0..16).map(|_| group.take(width)));
    }
    residuals.truncate(count);
    residuals
}
