//! Codes the blocks of BC1 to BC5 as the picture that they hold.
//!
//! Endpoints are predicted from the blocks around them. Each index is predicted from the pixels
//! around it, projected on the line between the block's endpoints, after Ström and Wennersten,
//! "Lossless compression of already compressed textures" (2011). Blocks that repeat are copied.
//!
//! A block depends on those to its left and above, so rows run side by side in the lanes of a
//! vector, each two blocks behind the one above. One model serves both directions.
//!
//! ```
//! use floatpress_texture::pixels::{Half, decode, encode};
//!
//! let blocks: Vec<[u8; 8]> = (0..1024).map(|at| [(at / 8) as u8, 0, 0, 0, 0, 0, 0, 0]).collect();
//! let (mut code, mut back) = (Vec::new(), vec![[0; 8]; 1024]);
//! encode(Half::Levels, &blocks, 32, &mut code)?;
//! decode(Half::Levels, &code, 32, &mut back)?;
//! assert!(back == blocks && code.len() < 1024);
//! # Ok::<(), floatpress_texture::Error>(())
//! ```

mod batch;
mod copies;
mod endpoints;
mod fit;
mod front;
mod grid;
mod half;
mod model;
mod ranks;
mod rans;
mod symbols;
mod vectors;
mod weights;

pub use half::Half;

use crate::Error;
use copies::Copies;
use grid::Grid;
use rans::Coder;
use symbols::Symbols;
use weights::Weights;

/// What decoding a code takes, from which its time follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// The steps, each of which decodes up to 16 symbols.
    pub steps: usize,
}

/// Appends the code of `blocks`, which lie in rows of `columns`. Any bytes are blocks.
///
/// # Errors
/// If there are no blocks, or they are not whole rows.
pub fn encode(
    half: Half,
    blocks: &[[u8; 8]],
    columns: usize,
    out: &mut Vec<u8>,
) -> Result<Work, Error> {
    let grid = Grid::new(blocks.len(), columns)?;
    let mut offsets = Vec::new();
    let kinds = copies::choose(grid, blocks, &mut offsets);
    let weights = fit::fit(half, grid, blocks, &kinds);
    let mut symbols = Symbols::new(Coder::encoder());
    let copies = &mut Copies::new(&mut symbols, grid, &kinds, &offsets);
    model::run(half, grid, &weights, copies, &mut symbols, &mut blocks.to_vec())?;
    for part in [weights.into_bytes(), offsets] {
        grid::put_varint(part.len(), out);
        out.extend(part);
    }
    Ok(Work { steps: symbols.coder.write(out) })
}

/// Fills `blocks` from the code of as many, with the same `half` and `columns`.
///
/// # Errors
/// As [`encode`], and if the code is not that of so many blocks.
pub fn decode(
    half: Half,
    mut code: &[u8],
    columns: usize,
    blocks: &mut [[u8; 8]],
) -> Result<(), Error> {
    let grid = Grid::new(blocks.len(), columns)?;
    let mut part = || {
        let len = grid::take_varint(&mut code)?;
        code.split_off(..len).ok_or(Error::Pixels)
    };
    let weights = Weights::from_bytes(half.channels(), part()?)?;
    let offsets = part()?;
    let mut symbols = Symbols::new(Coder::decoder(code));
    let copies = &mut Copies::new(&mut symbols, grid, &[], offsets);
    model::run(half, grid, &weights, copies, &mut symbols, blocks)?;
    (copies.is_spent() && symbols.coder.is_spent()).then_some(()).ok_or(Error::Pixels)
}

/// No less than the memory that [`decode`] takes for blocks in so many rows.
pub fn scratch_bytes(rows: usize) -> usize {
    // Each row also has an offset, and a place in a list that may be twice as long as it need be.
    let row_bytes = front::ROW_BYTES + 4 * size_of::<u64>();
    rows.saturating_add(2 * vectors::LANES)
        .saturating_mul(row_bytes)
        .saturating_add(symbols::SCORE_BYTES)
}
