//! Hands one chunk of a section, in the source's form, to the planner.

use super::parts::Part;
use crate::{Candidate, Loss, LossReport, Options, Region, Result, Section, boxes};
use floatpress_codec::Chunk;
use floatpress_codec::fields::Field;
use floatpress_codec::source::{self, elements};
use floatpress_loss::{Request, Survey};
use floatpress_plan::Planner;

/// One thread's scratch space for encoding.
#[derive(Default)]
pub(crate) struct PayloadEncoder {
    planner: Planner,
    lossy: floatpress_loss::Coder,
    converted: Vec<u8>,
}

impl PayloadEncoder {
    /// Replaces `out` by a payload that is at most one byte longer than `source`.
    pub fn encode(
        &mut self,
        part: &Part,
        region: &Region,
        source: &[u8],
        options: &Options,
        out: &mut Vec<u8>,
    ) -> Result<Option<LossReport>> {
        let (section, shape) = (&part.section, boxes::lengths(&region.shape));
        let chunk = chunk(section, elements(section, source, &mut self.converted)?, &shape);
        out.clear();
        let (settings, mut report) = (&options.settings(), None);
        if let Some(&loss) = part.loss().filter(|loss| !is_flat(part, loss, chunk)) {
            let (Loss { mode, is_stable, .. }, Part { classes, bounding_box, .. }) = (loss, part);
            let request = Request {
                mode,
                classes,
                is_stable,
                pad_bits: part.pad_bits,
                section,
                region,
                bounding_box,
            };
            report = Some(self.lossy.encode(
                &mut self.planner,
                chunk,
                request,
                &options.loss_settings(),
                out,
            )?);
        } else if part.fields.is_empty() {
            self.planner.encode(chunk, settings, out)?;
        } else {
            let fields = part.fields.iter().filter(|field| field.count > 0).map(|field| Field {
                element: field.element,
                big_endian: field.big_endian,
                count: field.count as usize,
            });
            self.planner.encode_records(chunk, &fields.collect::<Vec<_>>(), settings, out)?;
        }
        if section.packed_24 && out.len() > source.len() + 1 {
            out.clear();
            source::write_24(chunk.data, out);
            report = report.map(|lossy| {
                let mut exact = LossReport::default();
                (exact.values, exact.valid_values) = (lossy.values, lossy.valid_values);
                exact.range = lossy.range;
                exact
            });
        }
        Ok(report)
    }

    /// What each pipeline gives for a chunk of `section`.
    pub fn analyze(
        &mut self,
        section: &Section,
        region: &Region,
        source: &[u8],
        options: &Options,
    ) -> Result<Vec<Candidate>> {
        let (elements, shape) =
            (elements(section, source, &mut self.converted)?, boxes::lengths(&region.shape));
        Ok(self.planner.analyze(chunk(section, elements, &shape), &options.settings())?)
    }
}

/// An array in a stream cannot be surveyed first, so each chunk that would be flattened is spared.
fn is_flat(part: &Part, loss: &Loss, chunk: Chunk) -> bool {
    part.choice.as_ref().is_some_and(|choice| choice.may_be_flat) && {
        let mut survey = Survey::new(chunk.spec.element, &part.classes);
        survey.include(chunk.data);
        survey.finish(loss.mode).is_some_and(|spread| spread.is_flattened)
    }
}

fn chunk<'a>(section: &'a Section, elements: &'a [u8], shape: &'a [usize]) -> Chunk<'a> {
    let mut chunk = Chunk::array(elements, section.element, shape);
    (chunk.is_plain_bytes, chunk.type_name) =
        (section.plain_bytes && shape.len() == 1, &section.type_name);
    chunk
}
