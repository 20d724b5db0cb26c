//! What a split did, and its stored form.

use super::modes::Mode;
use crate::Error;
use crate::lanes::BLOCK_BYTES;

/// The kind of a group is the marker of its mode, or one of these.
pub(super) const WHOLE: u8 = 32;
pub(super) const REPEAT: u8 = 33;
/// Fourteen modes, and those two.
pub(super) const MOST_GROUPS: usize = 16;

/// The groups that [`split`](super::split()) made, and what predicts each of their columns.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    /// A block's symbol is the index of its group. The largest come first.
    pub(super) groups: Vec<Group>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Group {
    pub kind: u8,
    pub count: u32,
    /// For each column, how far back the one that is subtracted from it lies, or 0 for none.
    pub distances: Vec<u8>,
}

impl Group {
    /// The records of each of its planes, in bytes.
    pub fn record_sizes(&self) -> Vec<usize> {
        let Some(mode) = Mode::with(self.kind) else {
            return Vec::from_iter((self.kind == WHOLE).then_some(BLOCK_BYTES));
        };
        let bytes = mode.widths.iter().flat_map(|bits| (0..bits.div_ceil(8)).map(|_| 1));
        bytes.chain([mode.tail_bytes()]).collect()
    }
}

impl Plan {
    /// The number of blocks.
    pub fn blocks(&self) -> usize {
        self.groups.iter().fold(0, |sum, group| sum.saturating_add(group.count as usize))
    }

    /// For each plane, the number of its records and the bytes in one.
    pub fn plane_shapes(&self) -> Vec<[usize; 2]> {
        let planes = self.groups.iter().flat_map(|group| {
            group.record_sizes().into_iter().map(|size| [group.count as usize, size])
        });
        [[self.blocks(), 1]].into_iter().chain(planes).collect()
    }

    /// The plan's stored form.
    pub fn to_bytes(&self) -> Vec<u8> {
        let stored = |it: &Group| [&[it.kind][..], &it.count.to_le_bytes(), &it.distances].concat();
        self.groups.iter().flat_map(stored).collect()
    }

    /// The inverse of [`Self::to_bytes`], for a split of so many `blocks`.
    ///
    /// # Errors
    /// If the bytes are no plan for that many.
    pub fn from_bytes(mut bytes: &[u8], blocks: usize) -> Result<Self, Error> {
        let mut groups: Vec<Group> = Vec::new();
        while let Some((&[kind, count @ ..], rest)) = bytes.split_first_chunk::<5>() {
            let columns = match kind {
                WHOLE | REPEAT => 0,
                _ => Mode::with(kind).ok_or(Error::Plan)?.widths.len(),
            };
            let (count, distances) =
                (u32::from_le_bytes(count), rest.get(..columns).ok_or(Error::Plan)?);
            let looks_too_far = (0..).zip(distances).any(|(at, &distance)| distance > at);
            if looks_too_far || count == 0 || groups.iter().any(|group| group.kind == kind) {
                return Err(Error::Plan);
            }
            groups.push(Group { kind, count, distances: distances.into() });
            bytes = &rest[columns..];
        }
        let total: u64 = groups.iter().map(|group| u64::from(group.count)).sum();
        (bytes.is_empty() && total == blocks as u64).then_some(Self { groups }).ok_or(Error::Plan)
    }
}
