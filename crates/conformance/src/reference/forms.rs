//! Pipelines 16 and 19 to 23: the chunk in another form.

use super::input::{Bits, Input, elements, low, numbers, signed};
use super::native::Affine;
use super::{Chunk, Decoder, Element};
use std::io::Read;

pub fn view(decoder: &mut Decoder, input: &mut Input, chunk: Chunk) -> Vec<u8> {
    let (flags, size, n) = (input.byte(), chunk.element.size(), chunk.count());
    let shape: Vec<usize> = (0..input.byte()).map(|_| input.count()).collect();
    let (inside, rows) = (Chunk { shape: &shape, ..chunk }, input.count());
    assert!(flags <= 1 && (1..=4).contains(&shape.len()) && inside.count() == n);
    assert!(rows > 0 && n.is_multiple_of(rows));
    decoder.reach_if(flags == 1, "swapped view");
    decoder.reach_if(rows > 1, "transposed view");
    let (inside, mut bytes) = (decoder.payload(input.rest(), inside), Vec::new());
    for at in 0..n {
        let from = at % rows * (n / rows) + at / rows;
        let mut element = inside[from * size..][..size].to_vec();
        if flags == 1 {
            element.reverse();
        }
        bytes.extend(element);
    }
    bytes
}

pub fn fixed_point(decoder: &mut Decoder, input: &mut Input, chunk: Chunk) -> Vec<u8> {
    let (e, bits) = (input.varint(), chunk.element.bits());
    assert!(chunk.element.is_float() && bits >= 32);
    let (mantissa, bias) = chunk.element.float_format();
    assert!((1..=2 * bias as u64).contains(&e));
    decoder.reach(format!("fixed point at {bits} bits"));
    let multiples = decoder.payload(input.block(), Chunk { element: Element::signed(32), ..chunk });
    let mut tails = Bits::new(input.rest());
    let mut value = |q: u64| {
        let q = signed(q, 32);
        let m = if q < 0 { -1 - q } else { q } as u128;
        let magnitude = match m.checked_ilog2() {
            None => tails.take(bits - 1),
            Some(t) => {
                let head = (u128::from(e + u64::from(t) - 1) << mantissa) + (m << mantissa >> t);
                head as u64 + tails.take(mantissa.saturating_sub(t))
            }
        };
        low(magnitude, bits - 1) + (u64::from(q < 0) << (bits - 1))
    };
    let bytes = elements(numbers(&multiples, 4).into_iter().map(&mut value), chunk.element.size());
    assert!(tails.rest().is_empty());
    bytes
}

pub fn groups(decoder: &mut Decoder, input: &mut Input, chunk: Chunk) -> Vec<u8> {
    let (a, r) = (usize::from(input.byte()), input.count());
    let (leading, within) = chunk.shape.split_at(a);
    assert!(a > 0 && r <= leading.iter().product::<usize>());
    let groups = decoder.side_array(input, Element::U8, r);
    let runs: Vec<_> = groups.iter().zip(decoder.side_array(input, Element::U32, r)).collect();
    assert_eq!(
        runs.iter().map(|run| run.1 as usize).sum::<usize>(),
        leading.iter().product::<usize>()
    );
    let mut contents = Vec::new();
    for group in 0..=*groups.iter().max().unwrap() {
        let own = runs.iter().filter(|run| *run.0 == group);
        let items = input.count();
        assert!(items > 0 && items == own.map(|run| run.1 as usize).sum::<usize>());
        let shape = [&[items], within].concat();
        contents.push(decoder.payload(input.block(), Chunk { shape: &shape, ..chunk }).into_iter());
    }
    let (item, mut bytes) = (within.iter().product::<usize>() * chunk.element.size(), Vec::new());
    for (&group, len) in runs {
        bytes.extend(contents[group as usize].by_ref().take(len as usize * item));
    }
    bytes
}

pub fn sparse(decoder: &mut Decoder, input: &mut Input, chunk: Chunk) -> Vec<u8> {
    let size = chunk.element.size();
    let (mut all, m) = (vec![input.fixed(size); chunk.count()], input.count());
    assert!(m <= chunk.count());
    let gaps = decoder.side_array(input, Element::U32, m);
    let values = decoder.payload(input.rest(), Chunk { shape: &[m], ..chunk });
    let mut at = 0;
    for (gap, value) in gaps.into_iter().zip(numbers(&values, size)) {
        at += gap as usize + 1;
        all[at - 1] = value;
    }
    elements(all, size)
}

pub fn lzma(input: &mut Input, size: usize) -> Vec<u8> {
    let byte = u32::from(input.byte());
    let (lc, lp, pb) = (byte % 9, byte / 9 % 5, byte / 45);
    assert!(lc + lp <= 4 && pb <= 4);
    let (dictionary, mut bytes) = (size.clamp(1 << 12, 1 << 24) as u32, vec![0; size]);
    let reader =
        lzma_rust2::LzmaReader::new(input.rest(), size as u64, lc, lp, pb, dictionary, None);
    reader.and_then(|mut reader| reader.read_exact(&mut bytes)).expect("the LZMA data is damaged");
    bytes
}

pub fn narrowed(decoder: &mut Decoder, input: &mut Input, chunk: Chunk) -> Vec<u8> {
    let kind = input.byte();
    assert!(chunk.element == Element(11) && kind <= 1);
    decoder.reach(if kind == 0 { "doubles as singles" } else { "doubles as integers" });
    let map = (kind == 1).then(|| Affine::read(input));
    let element = if kind == 0 { Element(10) } else { Element::signed(32) };
    let double = |bits: u64| match (&map, element) {
        (Some(map), _) => map.value(signed(bits, 32) as f64).to_bits(),
        _ if low(bits, 31) > element.infinity() => {
            (bits >> 31 << 63) + (0x7FF << 52) + (low(bits, 23) << 29)
        }
        _ => f64::from(f32::from_bits(bits as u32)).to_bits(),
    };
    let inside = decoder.payload(input.rest(), Chunk { element, ..chunk });
    elements(numbers(&inside, 4).into_iter().map(double), 8)
}
