//! Adds up what the chunks of an input lost.

use super::parts::Part;
use crate::{ArrayReport, LossReport, Options, Spared};

/// Both are empty unless the options allow a loss.
#[derive(Default)]
pub(super) struct Reports {
    pub total: Option<LossReport>,
    pub arrays: Vec<ArrayReport>,
}

impl Reports {
    pub fn new(options: &Options) -> Self {
        Self { total: options.is_lossy().then(LossReport::default), arrays: Vec::new() }
    }

    /// Counts a chunk of `part` with these sizes, whose array is already listed.
    pub fn add_chunk(
        &mut self,
        part: &Part,
        [raw, packed]: [usize; 2],
        errors: Option<LossReport>,
    ) {
        let (Some(total), Some(choice)) = (&mut self.total, &part.choice) else { return };
        let array = &mut self.arrays[part.report_number];
        array.raw_bytes += raw as u64;
        array.packed_bytes += packed as u64;
        if let Some(mut errors) = errors {
            // Only the total has the blocks, which are many.
            let blocks = std::mem::take(&mut errors.blocks);
            array.errors.merge(errors.clone());
            errors.blocks = blocks;
            total.merge(errors);
            (array.loss, array.range) = (choice.loss.clone(), choice.range.or(array.errors.range));
        } else if choice.may_be_flat && array.errors.values == 0 {
            array.loss = Err(Spared::Flat);
        }
    }
}
