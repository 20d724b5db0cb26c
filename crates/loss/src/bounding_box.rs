//! The box that fixed point spans.

use crate::classes::Classes;
use crate::kept::Kept;
use floatpress_codec::lossy::doubles::{self, TILE};
use floatpress_codec::{Chunk, ChunkSpec};
use floatpress_container::{Region, Section};

/// The least and the greatest finite value of each channel of a section, without its fill values.
#[derive(Default)]
pub struct BoundingBox {
    ends: Vec<[f64; 2]>,
    next_channel: usize,
}

impl BoundingBox {
    /// Takes in the section's next elements: little-endian, in C order, at any alignment.
    pub fn include(&mut self, section: &Section, classes: &Classes, elements: &[u8]) {
        let shape: Vec<usize> = section.shape.iter().map(|&len| len as usize).collect();
        let (element, mut values) = (section.element, [0.0; TILE]);
        self.ends.resize(ChunkSpec { element, shape: &shape }.channels(), [f64::MAX, f64::MIN]);
        // A map takes each part of a complex number by itself.
        let classes = &Classes { is_complex: false, ..classes.clone() };
        let (kept, chunk) =
            (Kept::declared(element, classes), Chunk::array(elements, element, &shape));
        for (first, len) in doubles::tiles(elements.len() / element.size()) {
            kept.load(chunk, first, &mut values[..len]);
            let channels = self.ends.len();
            for (at, [least, most]) in self.ends.iter_mut().enumerate() {
                let own = values[..len].iter().skip((at + channels - self.next_channel) % channels);
                for &value in own.step_by(channels).filter(|value| value.is_finite()) {
                    *least = if value < *least { value } else { *least };
                    *most = if value > *most { value } else { *most };
                }
            }
            self.next_channel = (self.next_channel + len) % channels;
        }
    }

    /// The ends of the channels in one chunk.
    pub(crate) fn of_chunk(&self, region: &Region) -> Vec<[f64; 2]> {
        let ends = match (&region.start[..], &region.shape[..]) {
            (&[.., first], &[.., len]) if self.ends.len() > 1 => {
                &self.ends[first as usize..][..len as usize]
            }
            _ => &self.ends,
        };
        ends.iter()
            .map(|&[least, most]| if least <= most { [least, most] } else { [0.0; 2] })
            .collect()
    }
}
