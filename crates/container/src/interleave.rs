//! Sections that take turns in the source, such as the variables in the records of a NetCDF file.
//!
//! Their chunks are stored a band at a time: the first row of chunks of each member, then the
//! second of each. So a reader that writes the source in one pass holds only one band.

use crate::section::product;
use crate::{Error, Interleave, MAX_CHUNK_BYTES, MAX_MEMBERS, Section};
use std::sync::Arc;

impl Section {
    /// Whether the next section belongs to the same interleaved group.
    pub fn joins_next(&self) -> bool {
        self.interleave.is_some_and(|interleave| interleave.following > 0)
    }

    /// The number of chunks in one row of the grid.
    pub fn chunks_per_band(&self) -> u64 {
        product(self.grid().get(1..).unwrap_or_default())
    }

    fn columns(&self) -> u64 {
        self.shape.get(1).copied().unwrap_or(1)
    }

    /// The tiles down and across, and the rows of tiles in a band; `None` if it cannot be a member.
    fn tiling(&self) -> Option<[u64; 3]> {
        let Interleave { rows, columns, planar, .. } = self.interleave?;
        let (&len, &chunk) = self.shape.first().zip(self.chunk_shape.first())?;
        let is_valid = self.inline.is_none()
            && !self.shape.contains(&0)
            && (1..=len).contains(&rows)
            && (1..=self.columns()).contains(&columns)
            && (chunk >= len || chunk.is_multiple_of(rows))
            && (!planar || self.shape.len() > 2);
        is_valid.then(|| {
            [len.div_ceil(rows), self.columns().div_ceil(columns), chunk.min(len).div_ceil(rows)]
        })
    }
}

/// Checks the groups among valid sections that are declared together.
pub(crate) fn validate(sections: &[Section]) -> Result<(), Error> {
    for group in sections.chunk_by(|section, _| section.joins_next()) {
        if group[0].interleave.is_none() {
            continue;
        }
        let fits = |(following, member): (u64, &Section)| {
            member.interleave.is_some_and(|interleave| interleave.following == following)
                && member.tiling().is_some_and(|tiling| Some(tiling) == group[0].tiling())
                && member.open == group[0].open
        };
        if group.len() > MAX_MEMBERS || !(0..).zip(group.iter().rev()).all(fits) {
            return Err(Error::Invalid("interleaved sections do not fit each other"));
        }
        let band = Band::first(group.iter().cloned().map(Arc::new));
        if !band.is_in_order() && band.bytes() > MAX_CHUNK_BYTES {
            return Err(Error::Invalid("a band of interleaved sections is larger than 1 GiB"));
        }
    }
    Ok(())
}

/// One row of chunks of every member of a group. It covers consecutive bytes of the source.
///
/// Its *parted* form is each member's share in C order, one member after another.
#[derive(Clone, Debug)]
pub struct Band {
    members: Arc<[Arc<Section>]>,
    number: u64,
}

/// A row of one member's tile.
struct Run {
    parted: usize,
    woven: usize,
    len: usize,
    /// The bytes of an element and the number of channels, if the source has those apart.
    planes: Option<(usize, usize)>,
}

/// A member's share of a band, with its lengths in rows, columns and bytes.
struct Share {
    start: usize,
    shape: [usize; 3],
    tile: [usize; 2],
    planes: Option<(usize, usize)>,
}

impl Band {
    /// The first band of a group that a [`Writer`](crate::Writer) would accept. With any other
    /// sections, the other methods may panic.
    pub fn first(members: impl IntoIterator<Item = Arc<Section>>) -> Self {
        Self { members: members.into_iter().collect(), number: 0 }
    }

    /// The band of the same group with this number, if there is one.
    pub fn nth(&self, number: u64) -> Option<Self> {
        (number < self.members[0].grid()[0]).then(|| Self { members: self.members.clone(), number })
    }

    /// Its number, from 0.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Its size in the source.
    pub fn bytes(&self) -> u64 {
        self.shares().fold(0, u64::saturating_add)
    }

    /// The size in the source of each member's share.
    pub fn shares(&self) -> impl Iterator<Item = u64> {
        let row_bytes =
            |member: &Section| product(&member.shape[1..]) * member.source_size() as u64;
        self.members.iter().map(move |member| self.rows(member) * row_bytes(member))
    }

    /// Whether every band of the group is one row of each member, so that its parted form is what
    /// the source has. Such a band may be of any size.
    pub fn is_in_order(&self) -> bool {
        self.members.iter().all(|member| {
            let is_whole = |it: Interleave| it.columns == member.columns() && !it.planar;
            member.chunk_shape[0].min(member.shape[0]) == 1
                && member.interleave.is_some_and(is_whole)
        })
    }

    /// Fills `parted` from the source's bytes. Both have the band's size.
    pub fn part(&self, woven: &[u8], parted: &mut [u8]) {
        self.for_each_run(|run| {
            let (from, to) = (&woven[run.woven..][..run.len], &mut parted[run.parted..][..run.len]);
            match run.planes {
                Some((size, channels)) => transpose(from, to, size, channels),
                None => to.copy_from_slice(from),
            }
        });
    }

    /// The inverse of [`Self::part`].
    pub fn weave(&self, parted: &[u8], woven: &mut [u8]) {
        self.for_each_run(|run| {
            let (from, to) = (&parted[run.parted..][..run.len], &mut woven[run.woven..][..run.len]);
            match run.planes {
                Some((size, channels)) => transpose(from, to, size, run.len / size / channels),
                None => to.copy_from_slice(from),
            }
        });
    }

    fn rows(&self, member: &Section) -> u64 {
        member.chunk_shape[0].min(member.shape[0] - self.number * member.chunk_shape[0])
    }

    /// Visits the runs in the order of the source.
    fn for_each_run(&self, mut visit: impl FnMut(Run)) {
        let (mut shares, mut start) = (Vec::new(), 0);
        for (member, bytes) in self.members.iter().zip(self.shares()) {
            let interleave = member.interleave.expect("a member is interleaved");
            let [rows, columns] = [self.rows(member), member.columns()].map(|len| len as usize);
            let channels = member.shape[member.shape.len() - 1] as usize;
            shares.push(Share {
                start,
                shape: [rows, columns, bytes as usize / rows / columns],
                tile: [interleave.rows, interleave.columns].map(|len| len as usize),
                planes: interleave.planar.then_some((member.source_size(), channels)),
            });
            start += bytes as usize;
        }
        let [down, across] =
            [0, 1].map(|axis| shares[0].shape[axis].div_ceil(shares[0].tile[axis]));
        let (mut woven, mut remaining) = (0, Vec::new());
        for (y, x) in (0..down).flat_map(|y| (0..across).map(move |x| (y, x))) {
            remaining.extend(&shares);
            let mut line = 0;
            while !remaining.is_empty() {
                remaining.retain(
                    |&&Share { start, shape: [rows, columns, bytes], tile, planes }| {
                        let (row, column) = (y * tile[0] + line, x * tile[1]);
                        let len = tile[1].min(columns - column) * bytes;
                        visit(Run {
                            parted: start + (row * columns + column) * bytes,
                            woven,
                            len,
                            planes,
                        });
                        woven += len;
                        line + 1 < tile[0] && row + 1 < rows
                    },
                );
                line += 1;
            }
        }
    }
}

/// Turns so many `rows` of elements of `size` bytes into columns.
fn transpose(from: &[u8], to: &mut [u8], size: usize, rows: usize) {
    match size {
        1 => transpose_as::<1>(from, to, rows),
        2 => transpose_as::<2>(from, to, rows),
        3 => transpose_as::<3>(from, to, rows),
        4 => transpose_as::<4>(from, to, rows),
        _ => transpose_as::<8>(from, to, rows),
    }
}

fn transpose_as<const SIZE: usize>(from: &[u8], to: &mut [u8], rows: usize) {
    let (from, to) = (from.as_chunks::<SIZE>().0, to.as_chunks_mut::<SIZE>().0);
    let columns = from.len() / rows;
    // The long side goes in the inner loop.
    if rows <= columns {
        for (row, elements) in from.chunks_exact(columns).enumerate() {
            to.chunks_exact_mut(rows).zip(elements).for_each(|(to, from)| to[row] = *from);
        }
    } else {
        for (column, elements) in to.chunks_exact_mut(rows).enumerate() {
            from.chunks_exact(columns).zip(elements).for_each(|(from, to)| *to = from[column]);
        }
    }
}
