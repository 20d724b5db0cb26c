//! What each pipeline would give.

use super::group::Group;
use super::payload::PayloadEncoder;
use super::source::ReadSeek;
use super::survey::scan;
use crate::{Candidate, Options, Raw, Region, Result, Section, boxes, memory};
use floatpress_formats::Field;
use std::io::SeekFrom;

/// What each pipeline gives for the first chunk of a section.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// The section. Records have one analysis for each field, which is named `section.field`.
    pub section: Section,
    /// The size of the chunk.
    pub raw_bytes: usize,
    /// The pipelines, best score first.
    pub candidates: Vec<Candidate>,
}

pub(super) fn analyze(
    input: &mut dyn ReadSeek,
    raw: Option<&Raw>,
    options: &Options,
) -> Result<Vec<Analysis>> {
    let (mut analyses, mut worker) = (Vec::new(), PayloadEncoder::default());
    let parts = scan(input, raw, options)?.0;
    let members =
        Group::all(&parts).flat_map(|group| (0..group.parts.len()).map(move |at| (group, at)));
    for (group, member) in members {
        let part = &group.parts[member];
        if part.is_inline || group.start == group.end {
            continue;
        }
        let (section, chunk) = (part.section.clone(), first_chunk(input, group, member)?);
        let region = section.chunk_region(0);
        let mut add = |section: Section, chunk: &[u8]| -> Result<()> {
            let candidates = worker.analyze(&section, &section.chunk_region(0), chunk, options)?;
            let raw_bytes = chunk.len() / section.source_size() * section.element.size();
            analyses.push(Analysis { section, raw_bytes, candidates });
            Ok(())
        };
        if part.fields.is_empty() {
            add(section, &chunk)?;
            continue;
        }
        let (width, mut offset) = (region.shape[region.shape.len() - 1] as usize, 0);
        for field in part.fields.iter().filter(|field| field.count > 0) {
            let (run, rows) = (field.count as usize * field.element.size(), chunk.len() / width);
            let mut column = vec![0; rows * run];
            boxes::copy_rows(&chunk[offset..], width, &mut column, run, run, rows);
            add(field_section(&section, field), &column)?;
            offset += run;
        }
    }
    Ok(analyses)
}

/// The bytes of the first chunk of one member of `group`.
fn first_chunk(input: &mut dyn ReadSeek, group: Group, member: usize) -> Result<Vec<u8>> {
    let section = &group.parts[member].section;
    let (region, size) = (section.chunk_region(0), section.source_size());
    let band = boxes::band(section, &Region::whole(&section.shape), &region);
    let first = group.first_band();
    let skipped: u64 = first.iter().flat_map(|first| first.shares().take(member)).sum();
    let bytes = match first.filter(|first| !first.is_in_order()) {
        Some(first) => group.read(input, &first)?.split_off(skipped as usize),
        None => {
            let mut bytes = memory::zeroed(band.count() * size as u64)?;
            input.seek(SeekFrom::Start(group.start + skipped))?;
            input.read_exact(&mut bytes)?;
            bytes
        }
    };
    let mut chunk = memory::zeroed(region.count() * size as u64)?;
    boxes::copy_overlap(&bytes, &band, &mut chunk, &region, size);
    Ok(chunk)
}

/// One field of `records`, as an array of its own.
fn field_section(records: &Section, field: &Field) -> Section {
    let [shape, chunk_shape] = [&records.shape, &records.chunk_shape].map(|shape| {
        let outer = shape[..shape.len() - 1].iter().copied();
        outer.chain((field.count > 1).then_some(field.count)).collect::<Vec<_>>()
    });
    let name = format!("{}.{}", records.name, field.name);
    let mut section = Section::array(&name, field.element, &shape, &chunk_shape);
    (section.big_endian, section.fortran_order) = (field.big_endian, records.fortran_order);
    section.item_axis = field.count > 1;
    section
}
