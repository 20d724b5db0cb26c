//! Chooses the loss of each array of an input.
//!
//! Exact is within every bound, and changing the wrong array destroys it. So among several arrays,
//! a bound with no name takes only what is clearly a measurement, and a name overrides that.

use super::{ArrayReport, Coverage, Loss, Named, Spared};
use crate::{LossReport, Options, Raw, Result, Section};
use floatpress_loss::{Classes, Fill, Mode, Spread};
use std::collections::HashMap;

/// Arrays of one type and shape are small if each has at most the first so many bytes, and together
/// they are under one part in the second so many of all that may lose. The weights of 2,048
/// latitudes take 16 KiB.
const SMALL: [(u64, u64); 2] = [(4 << 10, 4), (16 << 10, 32)];
/// Under so many bytes together, they are small beside anything.
const TINY_BYTES: u64 = 1 << 10;

/// An array, with what its file says about it.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub section: &'a Section,
    /// Why only a loss that names it may change it.
    pub spared: Option<&'a Spared>,
    pub is_scaled: bool,
}

/// The loss of one array.
#[derive(Clone)]
pub(crate) struct Choice {
    pub loss: Result<Loss, Spared>,
    /// Whether the array must still be spared if its values show that the bound would flatten it.
    pub may_be_flat: bool,
    /// That of its valid values, once they are surveyed.
    pub range: Option<[f64; 2]>,
}

/// Finds the range of an array for [`Options::choose_losses`].
pub struct Survey(floatpress_loss::Survey);

impl Survey {
    /// Takes in the array's next items, which are little-endian and may have any alignment.
    pub fn include(&mut self, items: &[u8]) {
        self.0.include(items);
    }
}

impl std::fmt::Debug for Survey {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Survey").finish_non_exhaustive()
    }
}

/// All that can be chosen without seeing values. Unless these `are_all` the arrays of the input,
/// any others may be floats.
pub(crate) fn choose(options: &Options, arrays: &[Subject], are_all: bool) -> Vec<Choice> {
    let are_several = arrays.len() > 1 || !are_all;
    let choose_one = |array: &Subject| {
        let named = Named::winner(&options.named, array.section);
        let loss = match named {
            Some(named) => named.loss.ok_or(Spared::OnRequest),
            None => options.loss.ok_or(Spared::Unnamed),
        };
        let loss = loss.and_then(|loss| match array.spared {
            _ if !loss.applies_to(array.section) => Err(Spared::Type),
            Some(why) if named.is_none() => Err(why.clone()),
            _ => Ok(loss),
        });
        let is_bound = loss.as_ref().is_ok_and(|loss| loss.mode.is_bound());
        Choice { may_be_flat: are_several && named.is_none() && is_bound, ..Choice::new(loss) }
    };
    let mut choices: Vec<Choice> = arrays.iter().map(choose_one).collect();
    // The only measurement of a file is what a bound is meant for, however small it is.
    if !are_all
        || arrays.iter().filter(|it| it.spared.is_none() && has_range(it.section)).count() > 1
    {
        spare_small(arrays, &mut choices);
    }
    let pairs = arrays.iter().zip(&choices);
    let has_floats =
        pairs.into_iter().any(|(it, choice)| it.section.element.is_float() && choice.loss.is_ok());
    for (array, choice) in arrays.iter().zip(&mut choices).filter(|(_, it)| it.may_be_flat) {
        if (has_floats || !are_all) && !array.section.element.is_float() && !array.is_scaled {
            *choice = Choice::new(Err(Spared::Integers));
        }
    }
    choices
}

/// Many arrays that are alike, as the traces of a seismic record are, count as one.
fn spare_small(arrays: &[Subject], choices: &mut [Choice]) {
    let (mut alike, mut all) = (HashMap::new(), 0u64);
    for (Subject { section, .. }, _) in arrays.iter().zip(&*choices).filter(|it| it.1.loss.is_ok())
    {
        let bytes: &mut u64 = alike.entry((section.element, &section.shape)).or_default();
        [*bytes, all] = [*bytes, all].map(|sum| sum.saturating_add(section.source_bytes()));
    }
    for (Subject { section, .. }, choice) in
        arrays.iter().zip(choices).filter(|it| it.1.may_be_flat)
    {
        let together = alike[&(section.element, &section.shape)];
        let is_small = |&(bytes, one_in): &(u64, u64)| {
            section.source_bytes() <= bytes && together < all / one_in
        };
        if together < TINY_BYTES || SMALL.iter().any(is_small) {
            *choice = Choice::new(Err(Spared::Small));
        }
    }
}

impl Choice {
    pub fn new(loss: Result<Loss, Spared>) -> Self {
        Self { loss, may_be_flat: false, range: None }
    }

    /// Whether the loss depends on the array's values.
    pub fn needs_survey(&self) -> bool {
        self.may_be_flat || matches!(self.loss, Ok(Loss { mode: Mode::Range(_), .. }))
    }

    /// Completes the choice from a `survey` of the array, which may add to its `classes`.
    pub fn conclude(&mut self, survey: floatpress_loss::Survey, classes: &mut Classes) {
        // No value of an exact array is taken for a marker.
        let spread =
            survey.finish(self.loss.as_ref().map_or(Mode::Absolute(f64::MAX), |it| it.mode));
        self.range = spread.as_ref().map(|spread| spread.range);
        let (true, &Ok(loss)) = (self.needs_survey(), &self.loss) else { return };
        self.loss = match spread {
            Some(Spread { range: [least, most], is_flattened: true, .. }) if least < most => {
                Err(Spared::Flat)
            }
            Some(Spread { range, markers, .. }) if range[0] < range[1] => {
                match loss.mode.within(range) {
                    mode if mode == loss.mode => Ok(loss),
                    Mode::Absolute(0.0) => Err(Spared::Constant),
                    mode => {
                        // A chunk by itself might not show them to be markers.
                        classes
                            .fills
                            .extend(markers.iter().map(|&value| Fill { value, is_avoided: true }));
                        Ok(Loss { mode, ..loss })
                    }
                }
            }
            _ => Err(Spared::Constant),
        };
        self.may_be_flat = false;
    }

    /// The array's row, before any of it is coded.
    pub fn report(&self, section: &Section) -> ArrayReport {
        ArrayReport {
            name: section.name.clone(),
            raw_bytes: section.source_bytes(),
            packed_bytes: 0,
            loss: self.loss.clone(),
            range: self.range,
            errors: LossReport::default(),
        }
    }
}

/// Whether an array holds plain numbers, which have a range.
pub(crate) fn has_range(section: &Section) -> bool {
    Loss::of(Mode::Absolute(1.0)).applies_to(section)
}

impl Options {
    /// The loss that each of these arrays would get in one file, for a program that reads and
    /// stores them itself. The arrays must have shapes.
    ///
    /// `read` is called with the number of each array that has a range, and shows all of it to the
    /// survey. Each loss that results holds its array's fill values, markers and limits too.
    pub fn choose_losses(
        &self,
        arrays: &[Raw],
        mut read: impl FnMut(usize, &mut Survey) -> Result<()>,
    ) -> Result<Vec<ArrayReport>> {
        let mut coverage = Coverage::new(self.loss.as_ref(), &self.named);
        arrays.iter().for_each(|array| coverage.include(&array.section));
        coverage.check()?;
        let subjects = arrays.iter().map(|Raw { section, spared, is_scaled, .. }| Subject {
            section,
            spared: spared.as_ref(),
            is_scaled: *is_scaled,
        });
        let choices = choose(self, &subjects.collect::<Vec<_>>(), true);
        let mut reports = Vec::new();
        for (number, (array, mut choice)) in arrays.iter().zip(choices).enumerate() {
            let mut classes = array.classes();
            choice.loss.iter().for_each(|loss| loss.add_classes(&mut classes));
            if self.is_lossy() && has_range(&array.section) {
                let mut survey =
                    Survey(floatpress_loss::Survey::new(array.section.element, &classes));
                read(number, &mut survey)?;
                choice.conclude(survey.0, &mut classes);
            }
            let complete = |loss: Loss| loss.with_classes(&classes).map_err(|_| Spared::ManyFills);
            choice.loss = choice.loss.and_then(complete);
            reports.push(choice.report(&array.section));
        }
        Ok(reports)
    }
}
