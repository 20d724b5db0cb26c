//! Walks the diagonals, and codes their blocks in batches.

use super::batch::{Around, Batch};
use super::copies::Copies;
use super::front::{Front, NEW};
use super::grid::{Grid, Place};
use super::symbols::Symbols;
use super::vectors::{LANES, Lanes};
use super::weights::Weights;
use super::{Half, endpoints, ranks};
use crate::Error;
use floatpress_simd::{Simd, dispatch};

/// Codes `blocks`. A decoder fills them, and an encoder leaves them as they are.
pub(super) fn run(
    half: Half,
    grid: Grid,
    weights: &Weights,
    copies: &mut Copies,
    symbols: &mut Symbols,
    blocks: &mut [[u8; 8]],
) -> Result<(), Error> {
    match half.channels() {
        3 => {
            dispatch!(colours: |simd| walk::<_, 3, 4>(simd, half, grid, weights, copies, symbols, blocks))
        }
        _ => {
            dispatch!(levels: |simd| walk::<_, 1, 8>(simd, half, grid, weights, copies, symbols, blocks))
        }
    }
}

#[inline(always)]
fn walk<S: Simd, const C: usize, const N: usize>(
    simd: S,
    half: Half,
    grid: Grid,
    weights: &Weights,
    copies: &mut Copies,
    symbols: &mut Symbols,
    blocks: &mut [[u8; 8]],
) -> Result<(), Error> {
    let (mut endpoint_tables, mut rank_table) =
        (endpoints::Tables::new(symbols, C), symbols.table::<N, 1024>());
    let (mut front, mut new) = (Front::new(grid.rows), Vec::new());
    for diagonal in 0..grid.diagonals() {
        let rows = grid.rows_of(diagonal);
        front.advance(&rows);
        new.clear();
        for first in rows.clone().step_by(LANES) {
            let rows = first..rows.end.min(first + LANES);
            simd.enter(
                #[inline(always)]
                || copies.code((simd, symbols), (diagonal, rows), (&mut front, blocks), &mut new),
            )?;
        }
        for rows in new.chunks(LANES) {
            let (mut own, around) = ([[0; 8]; LANES], front.gather(rows));
            if !symbols.coder.is_decoder {
                for (block, &row) in own.iter_mut().zip(rows) {
                    *block = blocks[grid.index(Place::on(diagonal, row))];
                }
            }
            let (own, around) =
                (Batch::parse(simd, half, &own), Around::<S, C>::new(simd, half, &around));
            let live = Lanes::first(simd, rows.len());
            let mut coded = simd.enter(
                #[inline(always)]
                || endpoint_tables.code(symbols, (half, &weights.endpoints), &around, &own, live),
            );
            simd.enter(
                #[inline(always)]
                || {
                    ranks::code(
                        (&mut rank_table, &weights.ranks),
                        symbols,
                        &around,
                        (&own, &mut coded),
                        live,
                    )
                },
            );
            for (&row, block) in rows.iter().zip(coded.to_blocks()) {
                blocks[grid.index(Place::on(diagonal, row))] = block;
                front.set(row, NEW, block);
            }
        }
        if !symbols.coder.is_sound() {
            return Err(Error::Pixels);
        }
    }
    Ok(())
}
