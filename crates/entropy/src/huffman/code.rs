//! A canonical Huffman code: how it is built, stored and read.

use super::run::ESCAPE;
use crate::Error;
use crate::bits::{Reader, Writer};
use alloc::vec::Vec;

/// The most forks above a leaf. No run is long enough to need more.
pub(super) const LONGEST: u8 = 24;

/// In place of a change of length, this announces symbols that do not occur.
const ABSENT: u32 = 3;

/// The length that the first symbol's is a change of.
const FIRST_LENGTH: i32 = 2;

const INVALID: Error = Error::header("a Huffman code is invalid");

/// A symbol, and the forks above it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Leaf {
    pub length: u8,
    pub symbol: u8,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Code {
    /// By symbol, and so with any escape last.
    listed: Vec<Leaf>,
    /// From left to right: by length, and then by symbol.
    pub leaves: Vec<Leaf>,
    /// For building: each count above its place in `listed`, and then the tree.
    order: Vec<u32>,
    nodes: Vec<u32>,
}

impl Code {
    /// The best code for the symbols whose count is above zero. There is at least one.
    pub fn build(&mut self, counts: impl Iterator<Item = (u8, u32)>) {
        self.listed.clear();
        self.order.clear();
        for (symbol, count) in counts.filter(|&(_, count)| count > 0) {
            self.order.push(count << u8::BITS | self.listed.len() as u32);
            self.listed.push(Leaf { length: 0, symbol });
        }
        self.order.sort_unstable();
        // The leaves by weight, then the forks as they are made, which come by weight too. A node
        // holds its weight until it has a parent, then that parent, and at last its depth.
        let (nodes, leaves) = (&mut self.nodes, self.order.len());
        nodes.clear();
        nodes.extend(self.order.iter().map(|entry| entry >> u8::BITS));
        let (mut leaf, mut fork) = (0, leaves);
        for parent in leaves..2 * leaves - 1 {
            let mut weight = 0;
            for _ in 0..2 {
                let takes_leaf = leaf < leaves && (fork == parent || nodes[leaf] <= nodes[fork]);
                let next = if takes_leaf { &mut leaf } else { &mut fork };
                weight += core::mem::replace(&mut nodes[*next], parent as u32);
                *next += 1;
            }
            nodes.push(weight);
        }
        nodes[2 * leaves - 2] = 0;
        for node in (0..2 * leaves - 2).rev() {
            nodes[node] = nodes[nodes[node] as usize] + 1;
        }
        for (&entry, &depth) in self.order.iter().zip(&*nodes) {
            self.listed[usize::from(entry as u8)].length = depth as u8;
        }
        self.sort();
    }

    /// The lengths, until they make a whole tree. The escape comes first, as it would leave a gap.
    pub fn write(&self, writer: &mut Writer) {
        let escape = self.listed.last().filter(|leaf| leaf.symbol == ESCAPE);
        writer.put(escape.is_some().into(), 1);
        if let Some(leaf) = escape {
            writer.put_golomb(leaf.length.into(), 3);
        }
        let (mut next, mut before) = (0, FIRST_LENGTH);
        for leaf in &self.listed[..self.listed.len() - usize::from(escape.is_some())] {
            if leaf.symbol > next {
                writer.put_golomb(ABSENT, 0);
                writer.put_golomb(u32::from(leaf.symbol - next - 1), 0);
            }
            let change = i32::from(leaf.length) - before;
            let folded = ((change << 1) ^ (change >> 31)) as u32;
            writer.put_golomb(folded + u32::from(folded >= ABSENT), 0);
            (next, before) = (leaf.symbol + 1, leaf.length.into());
        }
    }

    pub fn read(&mut self, reader: &mut Reader) -> Result<(), Error> {
        // Each leaf takes its share of the tree's width.
        let mut room = 1u32 << LONGEST;
        let leaf = |room: &mut u32, symbol: u8, length: i32| {
            let length =
                u8::try_from(length).ok().filter(|&length| length <= LONGEST).ok_or(INVALID)?;
            *room = room.checked_sub(1 << (LONGEST - length)).ok_or(INVALID)?;
            Ok(Leaf { length, symbol })
        };
        let escape = match reader.take(1)? {
            0 => None,
            _ => Some(leaf(&mut room, ESCAPE, reader.golomb(3)?.min(u8::MAX.into()) as i32)?),
        };
        self.listed.clear();
        let (mut next, mut length) = (0, FIRST_LENGTH);
        while room > 0 {
            let number = reader.golomb(0)?;
            if number == ABSENT {
                next += reader.golomb(0)? + 1;
            }
            let symbol =
                u8::try_from(next).ok().filter(|&symbol| symbol < ESCAPE).ok_or(INVALID)?;
            if number != ABSENT {
                let folded = (number - u32::from(number > ABSENT)) as i32;
                length += (folded >> 1) ^ -(folded & 1);
                self.listed.push(leaf(&mut room, symbol, length)?);
                next += 1;
            }
        }
        self.listed.extend(escape);
        self.sort();
        Ok(())
    }

    fn sort(&mut self) {
        let mut places = [0u16; LONGEST as usize + 2];
        self.listed.iter().for_each(|leaf| places[usize::from(leaf.length) + 1] += 1);
        (1..places.len()).for_each(|length| places[length] += places[length - 1]);
        self.leaves.resize(self.listed.len(), Leaf::default());
        for &leaf in &self.listed {
            let place = &mut places[usize::from(leaf.length)];
            self.leaves[usize::from(*place)] = leaf;
            *place += 1;
        }
    }
}
