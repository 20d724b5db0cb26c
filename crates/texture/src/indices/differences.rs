//! Two-bit indices as differences between a block's rows, which tell a coder of the pixel above.

use super::{TOPS, from_ranks, to_ranks};
use crate::Error;
use crate::lanes::{
    add_fields, count_records, planes_to_records, records_to_planes, subtract_fields,
};
use floatpress_simd::{Simd, dispatch};

/// Renumbers the indices in the order of their colours. Then writes every block's first row, every
/// second row less the first, and so on: four planes, end to end.
///
/// # Errors
/// If the lengths differ, or are not whole blocks of four bytes.
pub fn to_differences(indices: &[u8], planes: &mut [u8]) -> Result<(), Error> {
    count_records(indices, planes)?;
    dispatch!(|simd| records_to_planes(
        simd,
        indices,
        planes,
        #[inline(always)]
        |mut rows| {
            let (tops, mut above) = (simd.splat(TOPS), simd.zero());
            for row in &mut rows {
                let rank = to_ranks(*row, tops);
                (*row, above) = (subtract_fields(rank, above, tops), rank);
            }
            rows
        }
    ));
    Ok(())
}

/// The inverse of [`to_differences`], with the same errors.
pub fn from_differences(planes: &[u8], indices: &mut [u8]) -> Result<(), Error> {
    count_records(indices, planes)?;
    dispatch!(|simd| planes_to_records(
        simd,
        planes,
        indices,
        #[inline(always)]
        |mut rows| {
            let (tops, mut rank) = (simd.splat(TOPS), simd.zero());
            for row in &mut rows {
                rank = add_fields(rank, *row, tops);
                *row = from_ranks(rank, tops);
            }
            rows
        }
    ));
    Ok(())
}
