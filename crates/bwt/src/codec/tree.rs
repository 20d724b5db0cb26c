//! The search tree that turns a byte into binary decisions, few for a common byte.

use super::fields::take;
use crate::{Error, Result};

/// Added to a byte to name its leaf. A smaller number names a fork by the least byte on its right.
pub(super) const LEAF: u16 = 256;
/// Bounds the work that one byte can cost a decoder.
const MAX_DEPTH: u32 = 16;

pub(super) struct Tree {
    pub root: u16,
    pub children: [[u16; 2]; 256],
}

impl Tree {
    /// Builds a balanced tree over the bytes that start runs in `column`, and appends its shape.
    #[cfg(feature = "forward")]
    pub fn write(column: &[u8], out: &mut Vec<u8>) -> Result<Self> {
        let mut weights = [0u32; 256];
        // The model starts in a run of zeros.
        weights[0] = 1;
        let mut previous = 0;
        for &byte in column {
            weights[usize::from(byte)] += u32::from(byte != previous);
            previous = byte;
        }
        let weight = |&byte: &u8| weights[usize::from(byte)];
        let bytes: Vec<u8> = (0..=255).filter(|byte| weight(byte) > 0).collect();
        let mut present = [0; 32];
        bytes.iter().for_each(|byte| present[usize::from(byte / 8)] |= 1 << (byte % 8));
        out.extend_from_slice(&present);
        Self::grow(&bytes, &mut |bytes, most| {
            let total: u32 = bytes.iter().map(weight).sum();
            let mut left = 0;
            let imbalances = (1..bytes.len()).map(|count| {
                left += weight(&bytes[count - 1]);
                (left.abs_diff(total - left), count)
            });
            let count = imbalances.min().map_or(1, |(_, count)| count);
            let count = count.clamp(bytes.len().saturating_sub(most), most);
            out.push(count as u8);
            Ok(count)
        })
    }

    pub fn read(input: &mut &[u8]) -> Result<Self> {
        let present: [u8; 32] = take(input)?;
        let is_present = |byte: &u8| present[usize::from(byte / 8)] >> (byte % 8) & 1 == 1;
        let bytes: Vec<u8> = (0..=255).filter(is_present).collect();
        Self::grow(&bytes, &mut |_, _| take(input).map(|[count]| count.into()))
    }

    fn grow(bytes: &[u8], split: &mut Split) -> Result<Self> {
        let mut tree = Self { root: 0, children: [[LEAF; 2]; 256] };
        tree.root = tree.branch(bytes, MAX_DEPTH, split)?;
        Ok(tree)
    }

    fn branch(&mut self, bytes: &[u8], depth_left: u32, split: &mut Split) -> Result<u16> {
        const MALFORMED: Error = Error::Damaged("a BWT block has a malformed tree");
        if let [byte] = *bytes {
            return Ok(LEAF + u16::from(byte));
        }
        let below = depth_left.checked_sub(1).ok_or(MALFORMED)?;
        let count = split(bytes, 1 << below)?;
        if !(1..bytes.len()).contains(&count) {
            return Err(MALFORMED);
        }
        let (left, right) = bytes.split_at(count);
        let children = [self.branch(left, below, split)?, self.branch(right, below, split)?];
        self.children[usize::from(right[0])] = children;
        Ok(right[0].into())
    }
}

/// Says how many of a fork's bytes go left, given the most that either side has room for.
type Split<'a> = dyn FnMut(&[u8], usize) -> Result<usize> + 'a;
