//! Mixes BC7 blocks.

use super::fit::{self, Shares, Target};
use super::pixels::{ALPHA, Pixels, channels_of};
use crate::bc7::modes::{self, MODES, mode_of};

pub(super) fn decode(bits: u128) -> Pixels {
    let mut rgba = [0; 64];
    if !is_reserved(bits) {
        bcdec_rs::bc7(&bits.to_le_bytes(), &mut rgba, 16);
    }
    channels_of(rgba)
}

/// The mode with one pair of endpoints for all four channels, and the finest indices.
const SIMPLE_MODE: usize = 6;

pub(super) fn is_reserved(bits: u128) -> bool {
    bits as u8 == 0
}

pub(super) fn index_start(bits: u128) -> u32 {
    modes::index_start(mode_of(bits as u8))
}

/// Whether two blocks have the same mode, and the same partition or rotation.
pub(super) fn have_one_layout(a: u128, b: u128) -> bool {
    let number = mode_of(a as u8);
    (a ^ b).trailing_zeros() > number as u32 + MODES[number].selector_bits
}

/// Where the endpoints of a block lie.
struct Layout {
    number: usize,
    first: u32,
}

impl Layout {
    fn bits(&self, channel: usize) -> u32 {
        let mode = &MODES[self.number];
        if channel == ALPHA { mode.alpha_bits } else { mode.colour_bits }
    }

    /// The first bit of a component.
    fn place(&self, channel: usize, endpoint: usize) -> u32 {
        let mode = &MODES[self.number];
        self.first
            + (channel * mode.endpoints) as u32 * mode.colour_bits
            + endpoint as u32 * self.bits(channel)
    }

    /// The place of the low bit that an endpoint's components share, if they do.
    fn low_bit(&self, endpoint: usize) -> Option<u32> {
        let mode = &MODES[self.number];
        let own = endpoint as u32 * mode.p_bits / mode.endpoints as u32;
        (mode.p_bits > 0).then(|| modes::index_start(self.number) - mode.p_bits + own)
    }

    fn set(&self, block: &mut u128, channel: usize, endpoint: usize, value: u32) {
        let (place, mask) = (self.place(channel, endpoint), (1 << self.bits(channel)) - 1);
        *block = *block & !(mask << place) | (u128::from(value) & mask) << place;
    }
}

/// The mode, partition and indices of `donor` under the endpoints that suit `target` best.
pub(super) fn refit(donor: u128, target: &Target) -> u128 {
    let number = mode_of(donor as u8);
    let layout = Layout { number, first: number as u32 + 1 + MODES[number].selector_bits };
    let (endpoints, mut block, mut target) = (MODES[number].endpoints, donor, *target);

    // With these endpoints, a pixel's red and alpha are its shares, and its green tells its subset.
    let mut probe = donor;
    for endpoint in 0..endpoints {
        let share = u32::MAX * (endpoint as u32 % 2);
        layout.set(&mut probe, 0, endpoint, share);
        layout.set(&mut probe, 1, endpoint, (endpoint as u32 / 2) << (layout.bits(1) - 2));
        layout.set(&mut probe, ALPHA, endpoint, share);
    }
    if matches!(number, 4 | 5) {
        // These modes may swap alpha with a colour.
        if let Some(channel) = ((donor >> (number + 1)) as usize & 3).checked_sub(1) {
            target.pixels.swap(channel, ALPHA);
            target.shifts.swap(channel, ALPHA);
        }
        probe &= !(3 << (number + 1));
    }
    let probed = decode(probe);

    // Alpha reaches its limits only with the right low bits.
    if layout.bits(ALPHA) > 0 && [[0; 16], [255; 16]].contains(&target.pixels[ALPHA]) {
        for place in (0..endpoints).filter_map(|endpoint| layout.low_bit(endpoint)) {
            block = block & !(1 << place) | u128::from(target.pixels[ALPHA][0] & 1) << place;
        }
    }
    for subset in 0..endpoints / 2 {
        let members = (0..16).filter(|&at| usize::from(probed[1][at] >> 6) == subset);
        let members = members.fold(0, |members, at| members | 1 << at);
        let shares_of = |channel: usize| {
            Shares::new(probed[channel].map(|share| f32::from(share) / 255.0), members)
        };
        let low_bits =
            [0, 1].map(|end| layout.low_bit(2 * subset + end).map(|at| (block >> at) as u32 & 1));
        let mut shares = shares_of(0);
        for channel in (0..4).filter(|&channel| layout.bits(channel) > 0) {
            if channel == ALPHA && matches!(number, 4 | 5) {
                shares = shares_of(ALPHA);
            }
            let ends = shares.fit(&target, channel, layout.bits(channel), low_bits);
            layout.set(&mut block, channel, 2 * subset, ends[0]);
            layout.set(&mut block, channel, 2 * subset + 1, ends[1]);
        }
    }
    block
}

/// The endpoints of `donor` over the indices that suit `target` best, if it has the simple mode.
pub(super) fn reselect(donor: u128, target: &Pixels) -> Option<u128> {
    if mode_of(donor as u8) != SIMPLE_MODE {
        return None;
    }
    // The first index lacks its top bit, and the last low bit of the endpoints lies below it.
    let with = |indices: [u8; 16]| {
        let first = donor & ((1 << 65) - 1) | u128::from(indices[0].min(7)) << 65;
        (1..16).fold(first, |bits, at| bits | u128::from(indices[at]) << (64 + 4 * at))
    };
    let palette = decode(with(std::array::from_fn(|at| at as u8)));
    Some(with(fit::nearest(target, &palette, 16)))
}
