//! The parts of a block that can change by themselves, and the ways to mix two of a kind.

use super::pixels::{ALPHA, Pixels, channels_of};
use super::{bc7, fit};
use crate::Format;

/// Eight bytes of a block, or all sixteen of BC7. Its bits are held lowest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Bc1,
    /// The colours of BC2 and BC3, which have no transparent index.
    Colours,
    Levels {
        is_signed: bool,
    },
    Bc7,
    /// The alpha of BC2, which stays as it is.
    Kept,
}

/// The share of the second endpoint in each index of colours, in thirds, and of levels, in sevenths.
const COLOUR_SHARES: [f32; 4] = [0.0, 3.0, 1.0, 2.0];
const LEVEL_SHARES: [f32; 8] = [0.0, 7.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0];

impl Part {
    /// The parts of a block, in order. BC6H has none.
    pub fn all_of(format: Format, is_signed: bool) -> Vec<Self> {
        match format {
            Format::Bc1 => vec![Self::Bc1],
            Format::Bc2 => vec![Self::Kept, Self::Colours],
            Format::Bc3 => vec![Self::Levels { is_signed: false }, Self::Colours],
            Format::Bc4 => vec![Self::Levels { is_signed }],
            Format::Bc5 => vec![Self::Levels { is_signed }; 2],
            Format::Bc6h => Vec::new(),
            Format::Bc7 => vec![Self::Bc7],
        }
    }

    pub fn bytes(self) -> usize {
        if self == Self::Bc7 { 16 } else { 8 }
    }

    pub fn has_colour(self) -> bool {
        matches!(self, Self::Bc1 | Self::Colours | Self::Bc7)
    }

    /// Whether these bits must neither change nor be copied.
    pub fn is_fixed(self, bits: u128) -> bool {
        self == Self::Kept || (self == Self::Bc7 && bc7::is_reserved(bits))
    }

    /// Signed levels are moved up by 128.
    pub fn decode(self, bits: u128) -> Pixels {
        let (mut pixels, mut rgba) = ([[0; 16]; 4], [0; 64]);
        match self {
            _ if self.is_fixed(bits) => return pixels,
            Self::Levels { is_signed } => {
                bcdec_rs::bc4(&bits.to_le_bytes(), &mut pixels[0], 4, is_signed);
                pixels[0] = pixels[0].map(|level| level ^ u8::from(is_signed) << 7);
                return pixels;
            }
            Self::Bc1 => bcdec_rs::bc1(&bits.to_le_bytes(), &mut rgba, 16),
            Self::Colours => bcdec_rs::bc2(&(bits << 64).to_le_bytes(), &mut rgba, 16),
            _ => return bc7::decode(bits),
        }
        channels_of(rgba)
    }

    /// Whether `new` keeps what a renderer may test for equality: all of BC1's alpha, and any other
    /// alpha or single channel that is at one of its limits in the whole block.
    pub fn keeps_limits(self, old: &Pixels, new: &Pixels) -> bool {
        let (channel, least) = match self {
            Self::Bc1 => return old[ALPHA] == new[ALPHA],
            Self::Levels { is_signed } => (0, u8::from(is_signed)),
            _ => (ALPHA, 0),
        };
        old[channel] == new[channel] || (old[channel] != [least; 16] && old[channel] != [255; 16])
    }

    /// The first bit of the indices.
    pub fn index_start(self, bits: u128) -> u32 {
        match self {
            Self::Levels { .. } => 16,
            Self::Bc7 => bc7::index_start(bits),
            _ => 32,
        }
    }

    /// The endpoints of one part under the indices of another, if their layouts agree.
    pub fn splice(self, endpoints: u128, indices: u128) -> Option<u128> {
        let start = self.index_start(endpoints);
        (self != Self::Bc7 || bc7::have_one_layout(endpoints, indices))
            .then_some(endpoints & ((1 << start) - 1) | indices >> start << start)
    }

    /// The indices of `donor` under the endpoints that suit `target` best.
    pub fn refit(self, donor: u128, target: &fit::Target) -> Option<u128> {
        let start = self.index_start(donor);
        let shares = |table: &[f32]| {
            let (bits, last) = (table.len().ilog2() as usize, table.len() - 1);
            let index = |at: usize| (donor >> (start as usize + bits * at)) as usize & last;
            fit::Shares::new(std::array::from_fn(|at| table[index(at)] / last as f32), u16::MAX)
        };
        let [first, second] = match self {
            Self::Bc7 => return Some(bc7::refit(donor, target)),
            Self::Levels { is_signed } => {
                // Signed levels start at -127.
                let ends = shares(&LEVEL_SHARES)
                    .fit(target, 0, 8, [None; 2])
                    .map(|end| end.max(is_signed.into()));
                if ends[0] <= ends[1] {
                    return None;
                }
                ends.map(|end| end ^ u32::from(is_signed) << 7)
            }
            _ => {
                let (shares, mut ends) = (shares(&COLOUR_SHARES), [0; 2]);
                for (channel, bits) in [5, 6, 5].into_iter().enumerate() {
                    let [first, second] = shares.fit(target, channel, bits, [None; 2]);
                    ends = [ends[0] << bits | first, ends[1] << bits | second];
                }
                // Older hardware takes the other order for three colours even in BC2 and BC3.
                if ends[0] <= ends[1] {
                    return None;
                }
                ends
            }
        };
        self.splice((first | second << (start / 2)).into(), donor)
    }

    /// The endpoints of `donor` over the indices that suit `target` best.
    pub fn reselect(self, donor: u128, target: &Pixels) -> Option<u128> {
        let (start, width) = match self {
            Self::Bc7 => return bc7::reselect(donor, target),
            Self::Levels { .. } => (16, 3),
            _ => (32, 2),
        };
        let (endpoints, count) = (donor & ((1 << start) - 1), 1 << width);
        let indices = |index: &dyn Fn(usize) -> usize| {
            (0..16).fold(endpoints, |bits, at| bits | (index(at) as u128) << (start + width * at))
        };
        let nearest = fit::nearest(target, &self.decode(indices(&|at| at % count)), count);
        Some(indices(&|at| nearest[at].into()))
    }
}
