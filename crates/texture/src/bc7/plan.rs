//! What a split did, and its stored form.

use super::{BLOCK_BYTES, modes};
use crate::Error;

/// The kind of the blocks whose first byte is 0, after the eight modes.
pub(super) const RESERVED: u8 = 8;
/// The kind of a block that equals the one before it.
pub(super) const REPEAT: u8 = 9;
pub(super) const KINDS: usize = REPEAT as usize + 1;
/// Set in a stored kind whose blocks are cut into columns.
const SEPARATED: u8 = 16;

/// The groups that [`split`](super::split) made, and the steps that it took for each.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    /// A block's symbol is the index of its group. The largest come first.
    pub(super) groups: Vec<Group>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Group {
    pub kind: u8,
    pub count: u32,
    /// One for each column, or none if the blocks stay whole.
    pub predictors: Vec<Predictor>,
}

/// What is subtracted from a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Predictor {
    /// How far back the columns that predict it lie, or 0 for none.
    pub distances: [u8; 2],
    pub offset: u8,
}

impl Predictor {
    /// The two columns to add and the one to subtract for column `at`, counted from 1; 0 is none.
    pub fn sources(self, at: usize) -> [usize; 3] {
        let [p, q] = self.distances.map(usize::from);
        let both = if p > 0 && q > 0 { p + q } else { 0 };
        [p, q, both].map(|distance| if distance == 0 { 0 } else { at + 1 - distance })
    }
}

impl Group {
    /// The records of each of its planes, in bytes.
    pub fn record_sizes(&self) -> impl Iterator<Item = usize> {
        let last = match self.kind {
            REPEAT => None,
            _ if self.predictors.is_empty() => Some(BLOCK_BYTES),
            mode => Some(BLOCK_BYTES - modes::tail_start(mode.into())),
        };
        self.predictors.iter().map(|_| 1).chain(last)
    }
}

impl Plan {
    /// The number of blocks.
    pub fn blocks(&self) -> usize {
        self.groups.iter().fold(0, |sum, group| sum.saturating_add(group.count as usize))
    }

    /// For each plane, the number of its records and the bytes in one.
    pub fn plane_shapes(&self) -> Vec<[usize; 2]> {
        let groups = self.groups.iter();
        let planes =
            groups.flat_map(|group| group.record_sizes().map(|size| [group.count as usize, size]));
        [[self.blocks(), 1]].into_iter().chain(planes).collect()
    }

    /// The plan's stored form.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for group in &self.groups {
            bytes.push(group.kind | if group.predictors.is_empty() { 0 } else { SEPARATED });
            bytes.extend(group.count.to_le_bytes());
            for &Predictor { distances: [p, q], offset } in &group.predictors {
                bytes.extend([p, q, offset]);
            }
        }
        bytes
    }

    /// The inverse of [`Self::to_bytes`], for a split of so many `blocks`.
    ///
    /// # Errors
    /// If the bytes are no plan for that many.
    pub fn from_bytes(mut bytes: &[u8], blocks: usize) -> Result<Self, Error> {
        let mut groups: Vec<Group> = Vec::new();
        while let Some((&[tag, count @ ..], rest)) = bytes.split_first_chunk::<5>() {
            let (kind, count) = (tag & !SEPARATED, u32::from_le_bytes(count));
            let columns = match kind {
                ..=REPEAT if tag == kind => 0,
                ..RESERVED => modes::columns(kind.into()).len(),
                _ => return Err(Error::Plan),
            };
            let stored;
            (stored, bytes) = rest.split_at_checked(3 * columns).ok_or(Error::Plan)?;
            let stored = stored.as_chunks().0.iter();
            let predictors: Vec<_> =
                stored.map(|&[p, q, offset]| Predictor { distances: [p, q], offset }).collect();
            let looks_too_far = predictors.iter().enumerate().any(|(at, predictor)| {
                predictor.distances.map(usize::from).iter().sum::<usize>() > at
            });
            if looks_too_far || count == 0 || groups.iter().any(|group| group.kind == kind) {
                return Err(Error::Plan);
            }
            groups.push(Group { kind, count, predictors });
        }
        let total: u64 = groups.iter().map(|group| u64::from(group.count)).sum();
        (bytes.is_empty() && total == blocks as u64).then_some(Self { groups }).ok_or(Error::Plan)
    }
}
