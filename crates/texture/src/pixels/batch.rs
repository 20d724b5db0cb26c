//! Sixteen blocks, taken apart into lanes.
//!
//! `C` is the number of channels, 3 or 1. The model sees a block's endpoints as a dark one and a
//! light one, and its indices as *ranks*, which count from the dark end.

use super::Half;
use super::front::Blocks;
use super::vectors::{LANES, Lanes};
use floatpress_simd::{Simd, Vector};

/// Pixels and endpoints are compared on a scale of this many bits.
pub(super) const FINE_BITS: u32 = 10;

/// The bits of a component of an endpoint. Colours are green, red and blue, in that order.
#[inline(always)]
pub(super) const fn component_bits<const C: usize>(channel: usize) -> u32 {
    if C == 1 { 8 } else { [6, 5, 5][channel] }
}

/// Where green, red and blue lie in a colour.
const PLACES: [u32; 3] = [5, 11, 0];

/// The ranks of the indices of colours: of four, of four with the light endpoint first, and the
/// same of three, whose last rank is black.
const COLOUR_RANKS: [u8; 16] = [0, 3, 1, 2, 3, 0, 2, 1, 0, 2, 1, 3, 2, 0, 1, 3];
/// The same for eight levels, where the light endpoint is first, and for six, 0 and 255.
const LEVEL_RANKS: [u8; 16] = [7, 0, 6, 5, 4, 3, 2, 1, 0, 5, 1, 2, 3, 4, 6, 7];

/// The steps from the dark endpoint to the light one. Every palette divides it evenly.
pub(super) const SPAN: i16 = 210;
/// Where the ranks lie on that span: in the full palette, and from 8 on in the short one.
const COLOUR_STOPS: [u8; 16] = [0, 70, 140, 210, 0, 0, 0, 0, 0, 105, 210, 0, 0, 0, 0, 0];
const LEVEL_STOPS: [u8; 16] = [0, 30, 60, 90, 120, 150, 180, 210, 0, 42, 84, 126, 168, 210, 0, 0];

/// Inverts each run of `len` entries.
const fn inverted(ranks: [u8; 16], len: usize) -> [u8; 16] {
    let (mut indices, mut at) = ([0; 16], 0);
    while at < 16 {
        indices[at / len * len + ranks[at] as usize] = (at % len) as u8;
        at += 1;
    }
    indices
}

#[derive(Clone, Copy)]
pub(super) struct Batch<S: Simd, const C: usize> {
    /// The components of the dark endpoint and of the light one.
    pub ends: [[Lanes<S>; C]; 2],
    /// Whether the first endpoint, as a number, exceeds the second.
    pub descends: Lanes<S>,
    /// Whether the palette is the short one, with black, or with 0 and 255.
    pub is_short: Lanes<S>,
    /// Where its palette starts in a table of ranks.
    palette: Lanes<S>,
    words: [Lanes<S>; 4],
}

impl<S: Simd, const C: usize> Batch<S, C> {
    #[inline(always)]
    pub fn parse(simd: S, half: Half, blocks: &Blocks) -> Self {
        Self::of_words(half, words_of(simd, blocks))
    }

    #[inline(always)]
    fn of_words(half: Half, words: [Lanes<S>; 4]) -> Self {
        let mut numbers = [words[0], words[1]];
        if C == 1 {
            let both = words[0].xor(sign_bits(half, words[0]));
            numbers = [both.field(0, 8), both.field(8, 8)];
        }
        let descends = numbers[0].exceeds_unsigned(numbers[1]);
        let (mut stored, mut lead) = ([[numbers[0]; C], [numbers[1]; C]], descends.all(0));
        if C == 3 {
            for channel in 0..C {
                for end in 0..2 {
                    stored[end][channel] =
                        numbers[end].field(PLACES[channel], component_bits::<C>(channel));
                }
                lead = lead + stored[0][channel] - stored[1][channel];
            }
        }
        // Of two endpoints that are equally light, the greater number counts as the lighter.
        let is_swapped = (lead - descends).exceeds(lead.all(0));
        let mut ends = stored;
        for channel in 0..C {
            for end in 0..2 {
                ends[end][channel] =
                    is_swapped.select(stored[1 - end][channel], stored[end][channel]);
            }
        }
        let is_short = lead.all(-i16::from(half != Half::Colours)).unless(descends);
        let palette = if C == 3 { (is_short & 8) | (is_swapped & 4) } else { is_short & 8 };
        Self { ends, descends, is_short, palette, words }
    }

    /// Blocks with these endpoints in that order, as far as they can have it. Their indices are 0.
    #[inline(always)]
    pub fn of_ends(half: Half, ends: &[[Lanes<S>; C]; 2], descends: Lanes<S>) -> Self {
        let zero = descends.all(0);
        let [a, b] = [Self::number(&ends[0]), Self::number(&ends[1])];
        let a_is_first = a.exceeds_unsigned(b).equals(descends);
        let (first, second) = (a_is_first.select(a, b), a_is_first.select(b, a));
        Self::of_words(
            half,
            match C {
                1 => [(first | second << 8).xor(sign_bits(half, zero)), zero, zero, zero],
                _ => [first, second, zero, zero],
            },
        )
    }

    /// An endpoint as the block stores it, but for its sign.
    #[inline(always)]
    pub fn number(end: &[Lanes<S>; C]) -> Lanes<S> {
        let mut number = end[0].all(0);
        for (&component, place) in end.iter().zip(PLACES) {
            number = number | component << if C == 1 { 0 } else { place };
        }
        number
    }

    /// How far the endpoints lie apart, in their own steps.
    #[inline(always)]
    pub fn range([dark, light]: &[[Lanes<S>; C]; 2]) -> Lanes<S> {
        let mut range = dark[0].all(0);
        for channel in 0..C {
            range = range + (light[channel] - dark[channel]).abs();
        }
        range
    }

    #[inline(always)]
    pub fn to_blocks(self) -> Blocks {
        let [first, second, third, fourth] = self.words;
        let ([a, c], [b, d]) =
            (first.vector.zip::<u16>(second.vector), third.vector.zip::<u16>(fourth.vector));
        let ([a, b], [c, d]) = (a.zip::<u32>(b), c.zip::<u32>(d));
        bytemuck::cast([a.to_bytes(), b.to_bytes(), c.to_bytes(), d.to_bytes()])
    }

    /// A component of an endpoint on the fine scale.
    #[inline(always)]
    pub fn fine(&self, end: usize, channel: usize) -> Lanes<S> {
        self.ends[end][channel] << (FINE_BITS - component_bits::<C>(channel))
    }

    /// The word that holds a pixel's index, its first bit there, and its width.
    #[inline(always)]
    fn place(pixel: usize) -> (usize, u32, u32) {
        let (first, bits) = if C == 3 { (32 + 2 * pixel, 2) } else { (16 + 3 * pixel, 3) };
        (first / 16, first as u32 % 16, bits)
    }

    #[inline(always)]
    pub fn rank(&self, pixel: usize) -> Lanes<S> {
        let (word, first, bits) = Self::place(pixel);
        let mut index = self.words[word].field(first, bits);
        if first + bits > 16 {
            index = index | ((self.words[word + 1] << (16 - first)) & 7);
        }
        (index | self.palette).look_up(if C == 3 { COLOUR_RANKS } else { LEVEL_RANKS })
    }

    /// Sets an index that is still 0.
    #[inline(always)]
    pub fn set_rank(&mut self, pixel: usize, rank: Lanes<S>) {
        let (word, first, bits) = Self::place(pixel);
        let indices =
            const { if C == 3 { inverted(COLOUR_RANKS, 4) } else { inverted(LEVEL_RANKS, 8) } };
        let index = (rank | self.palette).look_up(indices);
        self.words[word] = self.words[word] | index << first;
        if first + bits > 16 {
            self.words[word + 1] = self.words[word + 1] | index >> (16 - first);
        }
    }

    /// How far a rank lies from the dark endpoint, if it lies between the two.
    #[inline(always)]
    pub fn stop(&self, rank: Lanes<S>) -> Lanes<S> {
        (rank | (self.is_short & 8)).look_up(if C == 3 { COLOUR_STOPS } else { LEVEL_STOPS })
    }

    /// Whether a rank stands for black or 0, and whether for 255.
    #[inline(always)]
    pub fn extremes(&self, rank: Lanes<S>) -> [Lanes<S>; 2] {
        let [black, white] = if C == 3 { [3, 4] } else { [6, 7] };
        [self.is_short & rank.equals(rank.all(black)), self.is_short & rank.equals(rank.all(white))]
    }

    /// A pixel on the fine scale, nearly as a GPU decodes it.
    #[inline(always)]
    pub fn pixel(&self, pixel: usize) -> [Lanes<S>; C] {
        let rank = self.rank(pixel);
        let ([is_black, is_white], mut components) = (self.extremes(rank), [rank; C]);
        // 78 / 256 turns steps of the span into 64ths.
        let share = (self.stop(rank) * 78 + 128) >> 8;
        for (channel, component) in components.iter_mut().enumerate() {
            let rise = (self.ends[1][channel] - self.ends[0][channel]) * share;
            let between = self.fine(0, channel) + (rise >> (component_bits::<C>(channel) - 4));
            *component = is_white.select(rank.all(WHITE), between).unless(is_black);
        }
        components
    }
}

/// The four 16-bit words of the first sixteen blocks.
#[inline(always)]
pub(super) fn words_of<S: Simd>(simd: S, blocks: &[[u8; 8]]) -> [Lanes<S>; 4] {
    // With blocks from eight on in the high halves, no word has to cross between halves.
    let (mut pairs, blocks) = ([simd.zero(); 4], &blocks[..LANES]);
    for (at, pair) in pairs.iter_mut().enumerate() {
        *pair = simd.load_halves(&blocks[2 * at..], &blocks[8 + 2 * at..]);
    }
    let ([a, b], [c, d]) =
        (pairs[0].unzip_in_halves::<u32>(pairs[1]), pairs[2].unzip_in_halves::<u32>(pairs[3]));
    let ([first, second], [third, fourth]) =
        (a.unzip_in_halves::<u16>(c), b.unzip_in_halves::<u16>(d));
    let zero = Lanes::splat(simd, 0);
    [zero.with(first), zero.with(second), zero.with(third), zero.with(fourth)]
}

/// 255 on the fine scale.
pub(super) const WHITE: i16 = 255 << (FINE_BITS - 8);

/// What makes both signed endpoints of a block unsigned, in the same order.
#[inline(always)]
fn sign_bits<S: Simd>(half: Half, like: Lanes<S>) -> Lanes<S> {
    like.all(if half == Half::SignedLevels { 0x8080u16 as i16 } else { 0 })
}

/// The pixels around a block: the row above, the column to the left, the corner, and the pixel
/// above and to the right.
pub(super) const BORDER: usize = 10;
pub(super) const TOP: usize = 0;
pub(super) const SIDE: usize = 4;
pub(super) const CORNER: usize = 8;
pub(super) const TOP_RIGHT: usize = 9;

/// What is known when a batch is coded.
pub(super) struct Around<S: Simd, const C: usize> {
    pub left: Batch<S, C>,
    pub above: Batch<S, C>,
    pub above_left: Batch<S, C>,
    pub above_right: Batch<S, C>,
    pub border: [[Lanes<S>; C]; BORDER],
}

impl<S: Simd, const C: usize> Around<S, C> {
    /// From the blocks to the left, above, above left and above right.
    #[inline(always)]
    pub fn new(simd: S, half: Half, blocks: &[Blocks; 4]) -> Self {
        let (left, above) =
            (Batch::parse(simd, half, &blocks[0]), Batch::parse(simd, half, &blocks[1]));
        let above_left = Batch::parse(simd, half, &blocks[2]);
        let above_right = Batch::parse(simd, half, &blocks[3]);
        let mut border = [above_left.pixel(15); BORDER];
        // Written out, so that each pixel's place is a constant.
        macro_rules! fill {
            ($($at:literal)*) => {$(
                border[TOP + $at] = above.pixel(12 + $at);
                border[SIDE + $at] = left.pixel(4 * $at + 3);
            )*};
        }
        fill!(0 1 2 3);
        border[TOP_RIGHT] = above_right.pixel(12);
        Self { left, above, above_left, above_right, border }
    }
}
