//! Groups of 16 values, to their symbols and low bits and back.

use super::run::{CODES, Counts, ESCAPE, Split};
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

/// The two parts of a run's values.
pub(super) struct Parts<'a> {
    /// Each code's symbols lie from its place in `starts` on.
    pub symbols: &'a [u8],
    pub starts: &'a [usize; CODES + 1],
    pub low: &'a [u8],
    /// Whether all groups have the same split.
    pub is_uniform: bool,
}

/// Fills `values` from their parts. Lists the groups that have escapes if there is room for them,
/// and returns how many those are.
pub(super) fn join<W: Word>(
    splits: &[Split],
    parts: Parts,
    values: &mut [W],
    escapes: &mut [Escapes],
) -> usize {
    let (Parts { symbols, starts, low, is_uniform }, (whole, rest)) =
        (parts, values.as_chunks_mut::<GROUP>());
    let (mut last, mut spare) = ([W::default(); GROUP], [0; GROUP_BYTES]);
    let listed = dispatch!(|simd| {
        let (mut at, mut done, mut listed) = (0, 0, 0);
        // With one shift, all that follows from it stays in registers.
        if is_uniform {
            let shift = u32::from(splits[0].shift) % W::BITS;
            for (group, symbols) in whole.iter_mut().zip(symbols.as_chunks::<GROUP>().0) {
                let Some(low) = low.get(at..at + GROUP_BYTES) else { break };
                join_group(simd, symbols, low, shift, group);
                listed += note_escapes(simd, done, symbols, escapes.get_mut(listed));
                (at, done) = (at + 2 * shift as usize, done + 1);
            }
        }
        let mut counts = Counts::default();
        counts.add(splits[0].code, done);
        for (number, split) in splits.iter().enumerate().skip(done) {
            let (group, shift) =
                (whole.get_mut(number).unwrap_or(&mut last), u32::from(split.shift) % W::BITS);
            let next = starts[usize::from(split.code).min(CODES)] + GROUP * counts.of(split.code);
            let symbols = &symbols[next..next + GROUP];
            join_group(simd, symbols, padded(low, at, &mut spare), shift, group);
            listed += note_escapes(simd, number, symbols, escapes.get_mut(listed));
            counts.add(split.code, 1);
            at += 2 * shift as usize;
        }
        listed
    });
    rest.copy_from_slice(&last[..rest.len()]);
    listed
}

/// Writes a group's escapes to `place`, and returns 1 if it has any.
#[inline(always)]
fn note_escapes<S: Simd>(
    simd: S,
    group: usize,
    symbols: &[u8],
    place: Option<&mut Escapes>,
) -> usize {
    let Some(place) = place else { return 0 };
    let lanes =
        simd.load_halves(symbols, symbols).eq::<u8>(simd.splat(ESCAPE)).top_bits::<u8>() as u16;
    *place = Escapes { group: group as u16, lanes };
    usize::from(lanes != 0)
}

#[inline(always)]
fn join_group<S: Simd, W: Word>(
    simd: S,
    symbols: &[u8],
    low: &[u8],
    shift: u32,
    group: &mut [W; GROUP],
) {
    let mut bits = [W::default(); GROUP];
    unpack_group(simd, low, shift as usize, &mut bits);
    let per_vector = VECTOR_BYTES / size_of::<W>();
    for lane in (0..GROUP).step_by(per_vector) {
        let high =
            simd.load_resized::<u8, W>(&symbols[lane..]) & simd.splat(W::from_u64(u8::MAX.into()));
        (simd.load(&bits[lane..]) | high.shl::<W>(shift)).store(&mut group[lane..]);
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
