//! The endpoints of a batch, and their order.

use super::Half;
use super::batch::{Around, Batch, CORNER, FINE_BITS, SIDE, TOP, component_bits};
use super::symbols::{CONTEXTS, Symbols, Table};
use super::vectors::Lanes;
use super::weights::{List, Rows};
use floatpress_simd::{Simd, Vector};

/// The symbol that says that a residual is this or more.
const ESCAPE: i16 = 7;
/// The input that lets a predictor add a constant.
pub(super) const CONSTANT: i16 = 32;

/// What the components of the endpoints are predicted from.
pub(super) struct Inputs<S: Simd, const C: usize> {
    pub list: List<S>,
    /// The mean of the pixels that touch the block. The list holds differences from it.
    bases: [Lanes<S>; C],
    /// How much the neighbours differ, on the fine scale.
    pub activity: [Lanes<S>; C],
}

impl<S: Simd, const C: usize> Inputs<S, C> {
    #[inline(always)]
    pub fn new(around: &Around<S, C>) -> Self {
        let zero = around.left.descends.all(0);
        let mut inputs = Self { list: List::new(zero.simd), bases: [zero; C], activity: [zero; C] };
        inputs.list.push(zero.all(CONSTANT));
        for channel in 0..C {
            let (mut pairs, mut least, mut most) = ([zero; 4], zero.all(i16::MAX), zero);
            for (at, pixel) in around.border[..CORNER].iter().enumerate() {
                pairs[at / 2] = pairs[at / 2] + pixel[channel];
                (least, most) = (least.min(pixel[channel]), most.max(pixel[channel]));
            }
            let (top, side) =
                (pairs[TOP / 2] + pairs[TOP / 2 + 1], pairs[SIDE / 2] + pairs[SIDE / 2 + 1]);
            let base = (top + side + 4) >> 3;
            let (left, above, right) = (&around.left, &around.above, &around.above_right);
            let corner = &around.above_left;
            let values = [
                left.fine(0, channel),
                left.fine(1, channel),
                above.fine(0, channel),
                above.fine(1, channel),
                right.fine(0, channel),
                right.fine(1, channel),
                (corner.fine(0, channel) + corner.fine(1, channel)) >> 1,
                top >> 2,
                (pairs[TOP / 2 + 1] + pairs[SIDE / 2 + 1]) >> 2,
                least,
                most,
            ];
            for value in values {
                inputs.list.push(value - base);
            }
            let across = (values[0] - values[2]).abs() + (values[1] - values[3]).abs();
            let along = (values[4] - values[2]).abs() + (values[5] - values[3]).abs();
            inputs.activity[channel] = across + (along >> 1) + (most - least);
            inputs.bases[channel] = base;
        }
        inputs
    }

    /// Adds a component that is now known.
    #[inline(always)]
    pub fn push(&mut self, channel: usize, component: Lanes<S>) {
        let fine = component << (FINE_BITS - component_bits::<C>(channel));
        self.list.push(fine - self.bases[channel]);
    }
}

pub(super) struct Tables {
    components: Vec<Table<8, 256>>,
    escapes: Table<8, 256>,
    order: Table<4, 256>,
}

impl Tables {
    pub fn new(symbols: &mut Symbols, channels: usize) -> Self {
        let components = (0..2 * channels).map(|_| symbols.table()).collect();
        Self { components, escapes: symbols.table(), order: symbols.table() }
    }

    /// Codes the endpoints of `own`, and returns blocks that have them.
    #[inline(always)]
    pub fn code<S: Simd, const C: usize>(
        &mut self,
        symbols: &mut Symbols,
        (half, weights): (Half, &Rows),
        around: &Around<S, C>,
        own: &Batch<S, C>,
        live: Lanes<S>,
    ) -> Batch<S, C> {
        let (mut inputs, mut ends, zero) = (Inputs::new(around), own.ends, live.all(0));
        // Whether the blocks to the left and above had the same components so far.
        let (mut like_left, mut like_above, mut missed) = (live, live, zero);
        for (number, weights) in weights.iter().enumerate() {
            let (channel, end) = (number / 2, number % 2);
            let bits = component_bits::<C>(channel);
            let (shift, most) = (FINE_BITS - bits, (1 << bits) - 1);
            let fine = inputs.list.predict(weights, 1 << FINE_BITS) + inputs.bases[channel];
            let quarters = (fine.clamp(0, most << shift) >> (shift - 2)) + 2;
            let (centre, fraction) = (quarters >> 2, quarters & 3);

            let (left, above) = (around.left.ends[end][channel], around.above.ends[end][channel]);
            let mut folded = [own.ends[end][channel], left, above];
            for value in &mut folded {
                let residual = ((*value - centre) << (16 - bits)) >> (16 - bits);
                *value = value.with(residual.vector.fold::<u16>());
            }
            let activity = (inputs.activity[channel] >> if C == 3 { shift - 2 } else { 2 }).level();
            let mut place = centre;
            if C == 1 && end == 1 {
                place = (centre - ends[0][0]).clamp(-1, 30) * 8
                    + 8
                    + (zero.all(most) - centre).at_most(7);
            } else if channel > 0 && end == 1 {
                let range = (ends[1][channel - 1] - ends[0][channel - 1]).clamp(-1, 14) + 1;
                place = range * 16 + (centre - ends[0][channel]).clamp(-4, 11) + 4;
            }
            let likeness = (like_left & 2) | (like_above & 1);
            let keys = [
                (activity * 4 + fraction) * 4 + (missed.level() >> 1).at_most(3),
                (folded[1].at_most(ESCAPE) * 8 + folded[2].at_most(ESCAPE)) * 4 + likeness,
                place,
            ];
            let mut residual =
                symbols.code(&mut self.components[number], keys, folded[0].at_most(ESCAPE), live);
            let escapes = residual.equals(zero.all(ESCAPE));
            if !escapes.vector.is_zero() {
                let keys = [
                    activity * 8 + number as i16,
                    missed.level() * 8 + number as i16,
                    folded[1].level() * 16 + folded[2].level(),
                ];
                residual = residual + self.code_excess(symbols, keys, folded[0] - ESCAPE, escapes);
            }

            let component = (centre + residual.with(residual.vector.unfold::<u16>())) & most;
            like_left = like_left & component.equals(left);
            like_above = like_above & component.equals(above);
            (ends[end][channel], missed) = (component, missed + residual);
            inputs.push(channel, component);
        }

        let [dark, light] = [Batch::number(&ends[0]), Batch::number(&ends[1])];
        let relation = (light.exceeds_unsigned(dark) & 1) | (light.equals(dark) & 2);
        let headroom = zero.all((1 << component_bits::<C>(0)) - 1) - ends[1][0];
        let left = (around.left.descends & 1) | (like_left & 2);
        let above = (around.above.descends & 1) | (like_above & 2);
        let keys = [
            (left * 4 + above) * 4 + relation,
            Batch::range(&ends).level() * 4 + relation,
            (ends[0][0].at_most(7) * 8 + headroom.at_most(7)) * 4 + relation,
        ];
        let order = symbols.code(&mut self.order, keys, own.descends & 1, live);
        Batch::of_ends(half, &ends, order.exceeds(zero))
    }

    /// Codes numbers under 255: the length of one more as a symbol, and its other bits plainly.
    #[inline(always)]
    fn code_excess<S: Simd>(
        &mut self,
        symbols: &mut Symbols,
        keys: [Lanes<S>; CONTEXTS],
        excess: Lanes<S>,
        live: Lanes<S>,
    ) -> Lanes<S> {
        let number = (excess & live) + 1;
        // Two levels make an octave, and the first octave has one.
        let bits = symbols.code(&mut self.escapes, keys, number.level() >> 1, live);
        let least = bits.look_up([1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0]);
        least + symbols.coder.code_plain(number - least, bits) - 1
    }
}
