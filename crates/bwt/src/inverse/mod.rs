//! The inverse transform: build a table of steps, then walk it with many cursors at once.

mod table;
mod threads;
mod walk;

use crate::pages::Pages;
use crate::{Error, Result, check_block_len};
use table::Column;

/// How many bytes one look-up in the table yields. Wider steps take fewer cache misses, and
/// longer to prepare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// The table takes 4 bytes per block byte, or 5 for a block of over 16 MiB.
    One,
    /// The table takes 5 bytes per block byte, or 6 for a block of over 16 MiB.
    Two,
    /// Two tables take 12 bytes per block byte, or 14 for a block of over 16 MiB.
    Four,
}

/// The inverse transform. It keeps its tables between blocks.
///
/// The settings change only its speed and memory. Those left alone are chosen for each block.
#[derive(Debug)]
pub struct Inverse {
    step: Option<Step>,
    streams: usize,
    threads: usize,
    huge_pages: bool,
    table: Pages,
    wide_table: Pages,
}

impl Default for Inverse {
    fn default() -> Self {
        Self {
            step: None,
            streams: 32,
            threads: 1,
            huge_pages: true,
            table: Pages::default(),
            wide_table: Pages::default(),
        }
    }
}

impl Inverse {
    /// An inverse on one thread that chooses its own step and streams.
    pub fn new() -> Self {
        Self::default()
    }

    /// Fixes the step.
    #[must_use]
    pub fn step(self, step: Step) -> Self {
        Self { step: Some(step), ..self }
    }

    /// Walks at most this many segments at once on each thread: 1 to 64, and 32 by default.
    #[must_use]
    pub fn streams(self, streams: usize) -> Self {
        Self { streams: streams.clamp(1, walk::MAX_STREAMS), ..self }
    }

    /// Builds and walks one shared table on up to this many threads.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: threads.max(1), ..self }
    }

    /// Whether to ask Linux for huge pages, which is the default.
    #[must_use]
    pub fn huge_pages(self, huge_pages: bool) -> Self {
        Self { huge_pages, ..self }
    }

    /// Restores `block` in place, given the keys that the forward transform found.
    /// Wrong keys or a damaged block give an error or wrong bytes.
    ///
    /// # Errors
    /// If a key is out of range, the block is too long, or memory runs out.
    pub fn run(&mut self, block: &mut [u8], keys: &[u32]) -> Result<()> {
        check_block_len(block.len())?;
        if keys.is_empty() || keys.iter().any(|&key| key as usize > block.len()) {
            return Err(Error::BadKey);
        }
        match (block.len(), keys[0]) {
            (0, _) => Ok(()),
            (_, 0) => Err(Error::BadKey),
            (..=0x100_0000, _) => self.run_with::<3>(block, keys),
            _ => self.run_with::<4>(block, keys),
        }
    }

    /// `INDEX` is the width in bytes of an index into the table.
    fn run_with<const INDEX: usize>(&mut self, block: &mut [u8], keys: &[u32]) -> Result<()> {
        let (len, huge) = (block.len(), self.huge_pages && cfg!(target_os = "linux"));
        let threads = self.threads.min(keys.len());
        let streams = self.streams.min(keys.len().div_ceil(threads));
        let step = self.step.unwrap_or_else(|| choose_step(block, streams, huge));
        let column = Column::new(block, keys[0]);
        let walk = walk::Plan { keys, streams, threads };
        if step == Step::One {
            let table = table::allocate(&mut self.table, len, INDEX + 1, huge)?;
            table::fill(table, INDEX + 1, threads, &|at, part| column.singles::<INDEX>(at, part));
            walk.run::<INDEX, 1>(table, block);
            return Ok(());
        }
        let pairs = table::allocate(&mut self.table, len, INDEX + 2, huge)?;
        table::fill(pairs, INDEX + 2, threads, &|at, part| column.pairs::<INDEX>(at, part));
        if step == Step::Two {
            walk.run::<INDEX, 2>(pairs, block);
            return Ok(());
        }
        let quads = table::allocate(&mut self.wide_table, len, INDEX + 4, huge)?;
        table::fill(quads, INDEX + 4, threads, &|at, part| table::quads::<INDEX>(pairs, at, part));
        walk.run::<INDEX, 4>(quads, block);
        Ok(())
    }
}

/// Below this length the table of single steps stays in cache, and nothing wider pays.
const CACHED_LEN: usize = 1 << 19;
/// With fewer streams, the walk takes so long that pairs pay on any data.
const MANY_STREAMS: usize = 16;
/// With many streams, only a large table on small pages makes up for building pairs.
const LARGE_LEN: usize = 1 << 23;

/// Steps of four are never chosen: their tables exceed 10 bytes per block byte.
fn choose_step(column: &[u8], streams: usize, huge_pages: bool) -> Step {
    let pairs_pay = if streams < MANY_STREAMS {
        column.len() >= CACHED_LEN
    } else {
        !huge_pages && column.len() >= LARGE_LEN && is_compressible(column)
    };
    if pairs_pay { Step::Two } else { Step::One }
}

/// Whether an eighth of a sample repeats the byte before. If so, pairs are built within cache.
fn is_compressible(column: &[u8]) -> bool {
    let sample = column.windows(2).step_by(column.len() / 1024);
    sample.filter(|pair| pair[0] == pair[1]).count() >= 1024 / 8
}

#[test]
fn the_step_follows_length_streams_pages_and_compressibility() {
    let (runs, mut noise) = (vec![0; LARGE_LEN], vec![0; LARGE_LEN]);
    fastrand::Rng::with_seed(1).fill(&mut noise);
    assert_eq!(choose_step(&runs, 32, false), Step::Two);
    assert_eq!(choose_step(&runs, 32, true), Step::One);
    assert_eq!(choose_step(&runs[1..], 32, false), Step::One);
    assert_eq!(choose_step(&noise, 32, false), Step::One);
    assert_eq!(choose_step(&noise, 8, true), Step::Two);
    assert_eq!(choose_step(&noise[..100], 1, true), Step::One);
}
