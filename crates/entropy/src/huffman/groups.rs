//! Groups of 16 values, to their symbols and low bits and back.

use super::run::{CODES, ESCAPE, Split};
use crate::bits::padded;
use crate::packing::{GROUP, GROUP_BYTES, pack_bits, unpack_group};
use floatpress_simd::{Simd, VECTOR_BYTES, Vector, Word, dispatch};

/// A group that has escapes, and a bit for each of those.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Escapes {
    group: u16,
    lanes: u16,
}

/// The bytes that the low bits of `len` values take. The last group has none for what it lacks.
pub(super) fn low_bytes(splits: &[Split], len: usize) -> usize {
    let last = splits.last().map_or(0, |split| usize::from(split.shift));
    let bits = GROUP * splits.iter().map(|split| u32::from(split.shift)).sum::<u32>() as usize;
    (bits - last * (GROUP * splits.len() - len)).div_ceil(8)
}

/// Fills `values` from their `symbols`, of which each code's lie from its place in `starts` on,
/// and their `low` bits. Lists the groups that have escapes, and returns how many those are.
pub(super) fn join<W: Word>(
    splits: &[Split],
    symbols: &[u8],
    starts: &[usize],
    low: &[u8],
    values: &mut [W],
    escapes: &mut [Escapes],
) -> usize {
    let (whole, rest) = values.as_chunks_mut::<GROUP>();
    let (mut last, mut spare) = ([W::default(); GROUP], [0; GROUP_BYTES]);
    let mut next = [0; CODES.next_power_of_two()];
    next[..CODES].copy_from_slice(&starts[..CODES]);
    let listed = dispatch!(|simd| {
        let (mut at, mut listed) = (0, 0);
        for (number, split) in splits.iter().enumerate() {
            let (group, shift) =
                (whole.get_mut(number).unwrap_or(&mut last), u32::from(split.shift) % W::BITS);
            let next = &mut next[usize::from(split.code) % CODES.next_power_of_two()];
            let symbols = &symbols[*next..*next + GROUP];
            unpack_group(simd, padded(low, at, &mut spare), shift as usize, group);
            add_symbols(simd, symbols, shift, group);
            let lanes =
                simd.load_halves(symbols, symbols).eq::<u8>(simd.splat(ESCAPE)).top_bits::<u8>()
                    as u16;
            escapes[listed] = Escapes { group: number as u16, lanes };
            (listed, at, *next) =
                (listed + usize::from(lanes != 0), at + 2 * shift as usize, *next + GROUP);
        }
        listed
    });
    rest.copy_from_slice(&last[..rest.len()]);
    listed
}

#[inline(always)]
fn add_symbols<S: Simd, W: Word>(simd: S, symbols: &[u8], shift: u32, group: &mut [W; GROUP]) {
    let per_vector = VECTOR_BYTES / size_of::<W>();
    for lane in (0..GROUP).step_by(per_vector) {
        let high =
            simd.load_resized::<u8, W>(&symbols[lane..]) & simd.splat(W::from_u64(u8::MAX.into()));
        (simd.load(&group[lane..]) | high.shl::<W>(shift)).store(&mut group[lane..]);
    }
}

/// Gives each value that [`join`] listed the next of the `high` bits in place of its escape.
pub(super) fn put_escapes<W: Word>(
    splits: &[Split],
    escapes: &[Escapes],
    high: &[W],
    values: &mut [W],
) {
    // Lanes past the last value may look like escapes, but then there are no high bits left.
    let mut high = high.iter();
    for &Escapes { group, mut lanes } in escapes {
        let shift = u32::from(splits[usize::from(group)].shift);
        while lanes != 0
            && let Some(&high) = high.next()
        {
            let value = &mut values[usize::from(group) * GROUP + lanes.trailing_zeros() as usize];
            *value = *value & !(!W::default() << shift) | high << shift;
            lanes &= lanes - 1;
        }
    }
}

/// The symbols of a group, with the escape for any that is too large.
#[inline(always)]
pub(super) fn symbols_of<S: Simd, W: Word>(simd: S, group: &[W; GROUP], shift: u32) -> [u8; GROUP] {
    let (mut parts, per_vector) = ([simd.zero(); 4], VECTOR_BYTES / size_of::<W>());
    for (i, part) in parts[..GROUP / per_vector].iter_mut().enumerate() {
        *part = simd
            .load(&group[i * per_vector..])
            .shr::<W>(shift)
            .min::<W>(simd.splat(W::from_u64(ESCAPE.into())));
    }
    if W::BITS == 64 {
        (parts[0], parts[1]) =
            (parts[0].unzip::<u32>(parts[1])[0], parts[2].unzip::<u32>(parts[3])[0]);
    }
    if W::BITS >= 32 {
        parts[0] = parts[0].unzip::<u16>(parts[1])[0];
    }
    parts[0].unzip::<u8>(parts[0])[0].to_array::<[[u8; GROUP]; 2]>()[0]
}

/// The inverse of [`join`], for `groups` whose last is filled up with zeros. `symbols` and `low`
/// have room to spare.
pub(super) fn split<W: Word>(
    splits: &[Split],
    groups: &[[W; GROUP]],
    starts: &[usize],
    symbols: &mut [u8],
    low: &mut [u8],
) {
    let mut next = [0; CODES];
    next.copy_from_slice(&starts[..CODES]);
    dispatch!(|simd| {
        let mut at = 0;
        for (group, split) in groups.iter().zip(splits) {
            let (shift, code) = (u32::from(split.shift), usize::from(split.code));
            let own = symbols_of(simd, group, shift);
            match symbols[next[code]..starts[code + 1]].first_chunk_mut() {
                Some(place) => *place = own,
                None => symbols[next[code]..starts[code + 1]]
                    .copy_from_slice(&own[..starts[code + 1] - next[code]]),
            }
            next[code] += GROUP;
            if shift > 0 {
                let mask = !(!W::default() << shift);
                pack_bits(simd, &group.map(|value| value & mask), shift, &mut low[at..]);
                at += 2 * shift as usize;
            }
        }
    });
}

/// Fills `high` with the high bits of each value whose symbol is its code's cap or more.
pub(super) fn take_escapes<W: Word>(
    splits: &[Split],
    groups: &[[W; GROUP]],
    caps: &[u8; CODES],
    high: &mut [W],
) {
    let mut count = 0;
    dispatch!(|simd| for (group, split) in groups.iter().zip(splits) {
        let symbols = simd.splat(symbols_of(simd, group, split.shift.into()));
        let mut lanes =
            !simd.splat(caps[usize::from(split.code)]).gt::<u8>(symbols).top_bits::<u8>() as u16;
        while lanes != 0 && count < high.len() {
            high[count] = group[lanes.trailing_zeros() as usize % GROUP] >> split.shift.into();
            (count, lanes) = (count + 1, lanes & (lanes - 1));
        }
    });
}
