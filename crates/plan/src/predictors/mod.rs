//! Chooses how the integers of a chunk are predicted and coded.

mod huffman;
mod integers;
mod packed;
mod rans;
mod shortlist;

pub(crate) use integers::Integers;

use crate::effort::Predictors;
use floatpress_codec::Result;
use floatpress_codec::native::{Coder, lanes};
use floatpress_simd::{Buffer, Word};

#[derive(Default)]
pub(crate) struct Scratch {
    rans: lanes::rans::Writer,
    huffman: huffman::Scratch,
    residuals: Buffer,
}

impl Scratch {
    /// Appends the integers. Returns their coder, and the cycles that decoding a record should take.
    pub fn encode<W: Word>(
        &mut self,
        integers: &Integers,
        effort: Option<&Predictors>,
        out: &mut Vec<u8>,
    ) -> Result<(Coder, f64)> {
        let Some(effort) = effort else {
            return Ok((Coder::Packed, packed::encode::<W>(integers, &mut self.residuals, out)));
        };
        let may_do_without = integers.is_small || huffman::needs_no_contexts::<W>(integers);
        if integers.is_small || may_do_without && effort.huffman_for_noise {
            return self.huffman.encode::<W>(integers, effort, out);
        }
        let start = out.len();
        let rans = (Coder::Rans, rans::encode::<W>(&mut self.rans, integers, effort, out)?);
        if !may_do_without {
            return Ok(rans);
        }
        // An effort that does not take Huffman codes for noise unseen weighs both.
        let (end, huffman) = (out.len(), self.huffman.encode::<W>(integers, effort, out)?);
        let saved_bits = (rans.1 - huffman.1) * integers.count() as f64 * integers.bits_per_cycle;
        let wins = 8.0 * ((out.len() - end) as f64 - (end - start) as f64) < saved_bits;
        out.drain(if wins { start..end } else { end..out.len() });
        Ok(if wins { huffman } else { rans })
    }
}
