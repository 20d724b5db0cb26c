//! The chunks that a small read decoded last, for the next reads that lie in them.

use crate::{Region, Result, Section, boxes, memory};

/// The most bytes that are kept: eight slabs, or a long row of tiles.
const MOST_BYTES: u64 = 32 << 20;

/// A box of whole chunks, decoded.
#[derive(Default)]
pub(super) struct Recent {
    /// The number of their section, and their elements.
    place: Option<(usize, Region)>,
    elements: Vec<u8>,
}

impl Recent {
    /// Fills `out` with a `region` of the section with this `number`, and has `read` decode what
    /// that takes. Chunks are kept only if most of them is left for later reads.
    pub fn read(
        &mut self,
        number: usize,
        section: &Section,
        region: &Region,
        out: &mut [u8],
        mut read: impl FnMut(&Region, &mut [u8]) -> Result<()>,
    ) -> Result<()> {
        let holds = |(own, held): &(usize, Region)| {
            *own == number && boxes::overlap(held, region) == *region
        };
        let place = match self.place.take_if(|place| holds(place)) {
            Some(place) => place,
            None => {
                let around = whole_chunks(section, region);
                let bytes = around.count().saturating_mul(section.element.size() as u64);
                if out.is_empty()
                    || section.cut_at.is_some()
                    || !(2 * out.len() as u64..=MOST_BYTES).contains(&bytes)
                {
                    return read(region, out);
                }
                self.place = None;
                read(&around, memory::resize(&mut self.elements, bytes)?)?;
                (number, around)
            }
        };
        boxes::copy_overlap(&self.elements, &place.1, out, region, section.element.size());
        self.place = Some(place);
        Ok(())
    }
}

impl std::fmt::Debug for Recent {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.place.fmt(formatter)
    }
}

/// The elements of all chunks that hold any of `region`.
fn whole_chunks(section: &Section, region: &Region) -> Region {
    let start: Vec<u64> =
        region.start.iter().zip(&section.chunk_shape).map(|(at, len)| at / len * len).collect();
    let ends = boxes::ends(region)
        .zip(&section.chunk_shape)
        .map(|(end, &len)| end.div_ceil(len).saturating_mul(len));
    let shape = ends
        .zip(&section.shape)
        .zip(&start)
        .map(|((end, &len), start)| end.min(len) - start)
        .collect();
    Region { start, shape }
}
