//! A bit for each element, coded by the bits around it. An outline costs about a bit for each step.

use super::stream::{Coder, Reader, Stream, Writer};
use crate::Error;
use alloc::vec;
use alloc::vec::Vec;

/// The bits that one decision can copy from the plane or the row before.
const SEGMENT: usize = 32;
const NEIGHBOURS: usize = 11;
/// A chance moves by a half at first, and in the end by 2 to the minus this.
const SLOWEST_RATE: u32 = 6;

/// The chance in 65,536 that a bit is set.
#[derive(Clone, Copy)]
struct Chance {
    chance: u16,
    seen: u8,
}

impl Chance {
    const EVEN: Self = Self { chance: 1 << 15, seen: 0 };

    #[inline(always)]
    fn code(&mut self, coder: &mut impl Coder, bit: bool) -> bool {
        let bit = coder.bit(self.chance / 2, bit);
        let rate = (u32::from(self.seen) + 2).ilog2().min(SLOWEST_RATE);
        match bit {
            true => self.chance += (u16::MAX - self.chance) >> rate,
            false => self.chance -= self.chance >> rate,
        }
        self.seen = self.seen.saturating_add(1);
        bit
    }
}

/// A stream of `mask`, whose bytes are 0 or 1 and stay as they are.
pub fn write(shape: &[usize], mask: &mut [u8]) -> Stream {
    let mut writer = Writer::default();
    code(&mut writer, shape, mask);
    writer.finish()
}

/// The inverse of [`write`].
pub fn read(mut reader: Reader, shape: &[usize], mask: &mut [u8]) -> Result<(), Error> {
    code(&mut reader, shape, mask);
    reader.finish()
}

fn code<C: Coder>(coder: &mut C, shape: &[usize], mask: &mut [u8]) {
    // What has no row or no plane before it looks so far back that it sees zeros.
    let nowhere = 2 * mask.len() + 2;
    let (row, plane) = match shape.iter().copied().filter(|&len| len > 1).collect::<Vec<_>>()[..] {
        [_, .., height, width] => (width, width * height),
        [_, width] => (width, 2 * nowhere),
        _ => (nowhere, 2 * nowhere),
    };
    let distances: [usize; NEIGHBOURS] = [
        1,
        2,
        (row - 2).max(1),
        row - 1,
        row,
        row + 1,
        2 * row,
        plane - row,
        plane - 1,
        plane,
        plane + 1,
    ];
    let mut bits = vec![Chance::EVEN; 1 << NEIGHBOURS];
    let (mut copies, mut last) = ([[[Chance::EVEN; 2]; 3]; 2], 0);
    for first in (0..mask.len()).step_by(SEGMENT) {
        let (end, mut source) = (mask.len().min(first + SEGMENT), 0);
        for distance in [plane, row] {
            // The plane is not offered while there is none.
            if source == 1 || first >= plane {
                let near = |at: usize| back(mask, at, distance);
                let is_edge = near(first) != near(first + (end - first).min(distance) - 1);
                let is_copy = C::WRITES && (first..end).all(|at| mask[at] == near(at));
                if copies[source][last][usize::from(is_edge)].code(coder, is_copy) {
                    if !C::WRITES {
                        copy(mask, first..end, distance);
                    }
                    break;
                }
            }
            source += 1;
        }
        last = source;
        if source == 2 {
            for at in first..end {
                let push = |context, &distance| 2 * context + usize::from(back(mask, at, distance));
                let context = distances.iter().fold(0, push);
                mask[at] = bits[context].code(coder, mask[at] == 1).into();
            }
        }
    }
}

#[inline(always)]
fn back(mask: &[u8], at: usize, distance: usize) -> u8 {
    mask.get(at.wrapping_sub(distance)).copied().unwrap_or_default()
}

fn copy(mask: &mut [u8], places: core::ops::Range<usize>, distance: usize) {
    if (places.len()..=places.start).contains(&distance) {
        mask.copy_within(places.start - distance..places.end - distance, places.start);
    } else {
        places.for_each(|at| mask[at] = back(mask, at, distance));
    }
}

#[test]
fn masks_come_back_and_outlines_are_cheap() {
    let disc =
        |at: usize| (at % 100).abs_diff(50).pow(2) + (at / 100 % 90).abs_diff(45).pow(2) < 999;
    let mut random = fastrand::Rng::with_seed(1);
    for shape in [&[][..], &[77], &[9, 2], &[40, 1, 3], &[2, 2, 2], &[90, 100], &[5, 90, 100]] {
        let count = shape.iter().product();
        let noise: Vec<u8> = (0..count).map(|_| (random.u8(..9) == 0).into()).collect();
        for (mut mask, most) in
            [((0..count).map(|at| disc(at).into()).collect(), 150), (noise, 4000)]
        {
            let (stream, mut restored) = (write(shape, &mut mask), vec![1; count]);
            read(Reader::new(stream.state, &stream.words, &stream.raw), shape, &mut restored)
                .unwrap();
            let len = 4 * stream.words.len() + stream.raw.len();
            assert!(restored == mask && len < most, "{shape:?}: {len}");
        }
    }
}
