//! BC7 blocks grouped by mode, and each group cut into one plane per field.
//!
//! The planes lie end to end. The first has a byte per block: its mode, 8 for the reserved mode, or
//! 9 for a repeat of the block before. [`Plan::plane_lengths`] gives the others.

mod choose;
mod kernels;
pub(crate) mod modes;

use crate::Error;
use floatpress_estimate::Histogram;
use floatpress_simd::dispatch;

const BLOCK_BYTES: usize = 16;
type Block = [u8; BLOCK_BYTES];

/// The eight modes and the reserved one.
const GROUPS: usize = 9;
/// The symbol of a block that equals the one before it.
const REPEAT: u8 = GROUPS as u8;

/// How far [`split`] may go. It takes each step only for the groups that are estimated to gain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Step {
    /// Group whole blocks by mode.
    Group,
    /// Also separate partitions, endpoints and indices.
    Separate,
    /// Also subtract from an endpoint's components its green, another endpoint, or both.
    Subtract,
}

/// The steps that were taken for each mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plan([u64; 8]);

impl Plan {
    /// The plan as a number for each mode, for storing it.
    pub fn codes(&self) -> [u64; 8] {
        self.0
    }

    /// The inverse of [`Self::codes`].
    pub fn from_codes(codes: [u64; 8]) -> Result<Self, Error> {
        let valid = codes.iter().enumerate().all(|(mode, code)| {
            code.saturating_sub(1) & !choose::possible_predictors(&modes::columns(mode)) == 0
        });
        valid.then_some(Self(codes)).ok_or(Error::Plan)
    }

    /// The lengths of the planes that follow the plane of `modes`. None is zero.
    pub fn plane_lengths(&self, modes: &[u8]) -> Result<Vec<usize>, Error> {
        let mut lengths = Vec::new();
        for (mode, count) in count_groups(modes)?.into_iter().enumerate() {
            match self.predictors(mode) {
                _ if count == 0 => {}
                None => lengths.push(count * BLOCK_BYTES),
                Some(_) => lengths.extend(modes::columns(mode).iter().map(|_| count)),
            }
        }
        Ok(lengths)
    }

    /// Two bits for each column, or `None` if the group's blocks stay whole.
    fn predictors(&self, mode: usize) -> Option<u64> {
        self.0.get(mode)?.checked_sub(1)
    }
}

fn count_groups(modes: &[u8]) -> Result<[usize; GROUPS], Error> {
    let histogram = Histogram::of(modes);
    let counts = histogram.counts();
    if modes.first() == Some(&REPEAT) || counts[GROUPS + 1..].iter().any(|&count| count > 0) {
        return Err(Error::Plan);
    }
    Ok(std::array::from_fn(|mode| counts[mode] as usize))
}

/// Replaces the content of `planes` by the planes of `blocks`, which may be any bytes.
pub fn split(blocks: &[u8], last_step: Step, planes: &mut Vec<u8>) -> Result<Plan, Error> {
    let (blocks, []) = blocks.as_chunks::<BLOCK_BYTES>() else { return Err(Error::Length) };
    let mut groups: [Vec<Block>; GROUPS] = Default::default();
    planes.clear();
    for (at, block) in blocks.iter().enumerate() {
        if at > 0 && *block == blocks[at - 1] {
            planes.push(REPEAT);
        } else {
            let mode = modes::mode_of(block[0]);
            planes.push(mode as u8);
            groups[mode].push(*block);
        }
    }
    let plan = Plan(std::array::from_fn(|mode| {
        choose::predictors(mode, &groups[mode], last_step).map_or(0, |predictors| predictors + 1)
    }));
    for (mode, group) in groups.iter().enumerate() {
        match plan.predictors(mode) {
            None => planes.extend_from_slice(group.as_flattened()),
            Some(predictors) => append_columns(group, &modes::columns(mode), predictors, planes),
        }
    }
    Ok(plan)
}

fn append_columns(
    group: &[Block],
    columns: &[modes::Column],
    predictors: u64,
    planes: &mut Vec<u8>,
) {
    let start = planes.len();
    planes.resize(start + columns.len() * group.len(), 0);
    let planes = &mut planes[start..];
    dispatch!(|simd| kernels::to_columns(simd, group, columns, predictors, planes));
}

/// The inverse of [`split`]. `scratch` may hold anything; keep it to save an allocation.
pub fn join(
    plan: &Plan,
    planes: &[u8],
    scratch: &mut Vec<u8>,
    blocks: &mut [u8],
) -> Result<(), Error> {
    scratch.resize(blocks.len(), 0);
    let grouped = scratch.as_chunks_mut::<BLOCK_BYTES>().0;
    let (blocks, []) = blocks.as_chunks_mut::<BLOCK_BYTES>() else { return Err(Error::Length) };
    let mut rest = planes;
    let mut take = |length: usize| rest.split_off(..length).ok_or(Error::Length);
    let symbols = take(blocks.len())?;
    let mut cursors = [0; GROUPS];
    let mut start = 0;
    for (mode, count) in count_groups(symbols)?.into_iter().enumerate() {
        let group = &mut grouped[start..start + count];
        cursors[mode] = start;
        start += count;
        if let Some(predictors) = plan.predictors(mode) {
            let columns = &modes::columns(mode);
            let planes = take(columns.len() * count)?;
            dispatch!(|simd| kernels::from_columns(simd, planes, mode, columns, predictors, group));
        } else {
            group.as_flattened_mut().copy_from_slice(take(count * BLOCK_BYTES)?);
        }
    }
    let mut last = [0; BLOCK_BYTES];
    for (block, &symbol) in blocks.iter_mut().zip(symbols) {
        if let Some(cursor) = cursors.get_mut(usize::from(symbol)) {
            last = grouped[*cursor];
            *cursor += 1;
        }
        *block = last;
    }
    rest.is_empty().then_some(()).ok_or(Error::Length)
}
