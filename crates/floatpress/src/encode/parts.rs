//! Divides an input into sections, and those into chunks.

use crate::{Codec, ElementType, Error, Loss, Options, Raw, Result, Section};
use floatpress_container::{MAX_CHUNK_BYTES, MAX_SECTIONS};
use floatpress_formats::{Field, Layout};
use floatpress_plan::Effort;
use floatpress_plan::lossy::{BoundingBox, Fill, thick_tiles};

const SLAB_BYTES: u64 = 4 << 20;

/// The length that a section declares when it runs to the end of a stream.
const UNKNOWN_LENGTH: u64 = 1 << 56;

/// Headers up to this size, between arrays, are compressed together in a catalog.
const LONGEST_INLINE_GAP: u64 = 16 << 10;
/// So are arrays this small among others, whose own frames would weigh as much as they save.
const LONGEST_INLINE_ARRAY: u64 = 128;
/// So many small arrays are a crowd, which the catalog's shared tables serve better.
const SMALLEST_CROWD: usize = 64;

/// A section, with all that is needed to encode it.
pub(crate) struct Part {
    pub section: Section,
    /// The fields of its records, which cover the last axis; or none.
    pub fields: Vec<Field>,
    pub loss: Option<Loss>,
    /// Those that its file declares, and those of its loss.
    pub fills: Vec<Fill>,
    pub bounding_box: BoundingBox,
    pub is_inline: bool,
}

impl Part {
    fn new(section: Section, fields: Vec<Field>) -> Self {
        let (fills, bounding_box) = Default::default();
        Self { section, fields, loss: None, fills, bounding_box, is_inline: false }
    }

    /// Plain bytes of this length, or up to the end of a stream.
    pub fn plain(len: Option<u64>, options: &Options) -> Self {
        let effort =
            if options.codec == Codec::Bwt { &Effort::MAX } else { options.settings().effort };
        let block = options.block_size.unwrap_or(effort.block_bytes);
        let shape = [len.unwrap_or(UNKNOWN_LENGTH)];
        let mut section =
            Section::array("", ElementType::U8, &shape, &[block.min(shape[0]).max(1)]);
        (section.plain_bytes, section.open) = (true, len.is_none());
        Self::new(section, Vec::new())
    }

    /// Whether the last chunk may be as short as the input leaves it.
    pub fn may_shrink(&self) -> bool {
        self.section.shape.len() == 1 && !self.section.item_axis
    }

    /// Whether its header promised a length.
    pub fn has_length(&self) -> bool {
        self.section.shape != [UNKNOWN_LENGTH]
    }
}

/// The parts of an input, in order.
pub(super) struct Parts<'a> {
    options: &'a Options,
    list: Vec<Part>,
}

impl<'a> Parts<'a> {
    pub fn new(options: &'a Options) -> Result<Self> {
        options.validate().map(|()| Self { options, list: Vec::new() })
    }

    pub fn add_plain(&mut self, len: Option<u64>) {
        if len != Some(0) {
            self.list.push(Part::plain(len, self.options));
        }
    }

    /// Adds raw data of `length` bytes, or a stream of it.
    pub fn add_raw(&mut self, mut raw: Raw, length: Option<u64>) -> Result<()> {
        let section = &mut raw.section;
        if !raw.has_shape {
            let count =
                length.map_or(UNKNOWN_LENGTH, |length| length / section.source_size() as u64);
            (section.shape, section.open, section.item_axis) =
                (vec![count], length.is_none(), false);
        }
        let (needed, has_shape) = (section.source_bytes(), raw.has_shape);
        if let Some(length) = length.filter(|&length| has_shape && length != needed) {
            return Err(Error::Shape(format!("it needs {needed} bytes, and there are {length}")));
        }
        self.add_array(raw)?;
        if !has_shape {
            self.add_plain(length.map(|length| length - needed));
        }
        Ok(())
    }

    /// Adds a file of `length` bytes, or a stream, and returns the notice of what stays plain.
    pub fn add_file(&mut self, layout: Layout, length: Option<u64>) -> Result<Option<String>> {
        // Each array may follow a gap, and a stream that is cut adds one more section.
        const MOST_ARRAYS: usize = MAX_SECTIONS / 2 - 1;
        let mut at = 0;
        for array in layout.arrays.iter().take(MOST_ARRAYS) {
            self.add_plain(Some(array.offset - at));
            self.add_array(array.into())?;
            at = array.range().end;
        }
        self.add_plain(length.map(|length| length - at));
        for part in &mut self.list {
            part.section.open = length.is_none();
        }
        let surplus = (layout.arrays.len() > MOST_ARRAYS)
            .then(|| format!("arrays after the first {MOST_ARRAYS} are kept as plain bytes"));
        Ok(layout.notice.or(surplus))
    }

    fn add_array(&mut self, Raw { mut section, mut fields, fills, .. }: Raw) -> Result<()> {
        let last_axis = section.shape.last().copied().unwrap_or(1);
        let bytes = |field: &Field| field.count.saturating_mul(field.element.size() as u64);
        let width = fields.iter().map(bytes).fold(0, u64::saturating_add);
        let holds_records = section.element == ElementType::U8 && section.item_axis;
        if !fields.is_empty() && (!holds_records || width != last_axis) {
            return Err(Error::Shape("the fields of its records do not fill the last axis".into()));
        }
        let item_fits = last_axis <= MAX_CHUNK_BYTES / section.element.size() as u64;
        if !item_fits {
            fields.clear();
        }
        let slabs = slabs(&section, section.item_axis && item_fits);
        section.chunk_shape = match &self.options.chunk_shape {
            Some(tile) if tile.len() <= section.shape.len() => tiles(&section, tile),
            _ if self.wants_thick_chunks(&section) => {
                thick_tiles(&section, slabs, self.options.settings())
            }
            _ => slabs,
        };
        section.validate()?;
        let fills =
            fills.iter().map(|bits| Fill::of(section.element, &bits.to_le_bytes())).collect();
        self.list.push(Part { fills, ..Part::new(section, fields) });
        Ok(())
    }

    fn wants_thick_chunks(&self, section: &Section) -> bool {
        self.options.loss.is_some_and(|loss| loss.wants_thick_chunks() && loss.applies_to(section))
    }

    /// Checks the options against the arrays, and settles what is lossy and what is inline.
    pub fn finish(mut self) -> Result<Vec<Part>> {
        let arrays = || self.list.iter().filter(|part| !part.section.plain_bytes);
        let (array_count, most_axes) =
            (arrays().count(), arrays().map(|part| part.section.shape.len()).max());
        if let (Some(tile), Some(axes)) = (&self.options.chunk_shape, most_axes)
            && tile.len() > axes
        {
            let surplus =
                format_args!("the chunk shape has {} axes, and the data {axes}", tile.len());
            return Err(Error::usage(surplus));
        }
        let longest_in_crowd = self.options.settings().effort.longest_in_a_crowd;
        let crowd = arrays().filter(|part| part.section.source_bytes() <= longest_in_crowd).count();
        let longest_array = match self.options.codec {
            Codec::Auto if crowd >= SMALLEST_CROWD => longest_in_crowd,
            _ => LONGEST_INLINE_ARRAY,
        };
        for part in &mut self.list {
            let section = &mut part.section;
            part.loss = self.options.loss.filter(|loss| loss.applies_to(section));
            part.fills.extend(part.loss.iter().flat_map(Loss::fills));
            section.loss = part.loss.map(|loss| loss.to_record()).unwrap_or_default();
            let longest = match section.plain_bytes {
                true if array_count > 0 => LONGEST_INLINE_GAP,
                false if array_count > 1 && part.loss.is_none() => longest_array,
                _ => 0,
            };
            part.is_inline = (1..=longest).contains(&section.source_bytes());
            if part.is_inline {
                section.chunk_shape.clone_from(&section.shape);
            }
        }
        match self.options.loss {
            Some(loss) if self.list.iter().all(|part| part.loss.is_none()) => {
                Err(Error::usage(format_args!("there is no array that the loss {loss} applies to")))
            }
            _ => Ok(self.list),
        }
    }
}

/// The caller's chunk shape, in the stored order of axes and within the array.
fn tiles(section: &Section, tile: &[u64]) -> Vec<u64> {
    let mut tile = tile.to_vec();
    tile.truncate(section.shape.len().saturating_sub(section.item_axis.into()));
    tile.resize(section.shape.len(), u64::MAX);
    let stored = section.source_axes(&tile).into_iter().zip(&section.shape);
    stored.map(|(tile, &len)| tile.min(len).max(1)).collect()
}

/// Slabs of the leading axes, of even size so that the last is not tiny.
fn slabs(section: &Section, keep_last_axis: bool) -> Vec<u64> {
    let mut shape: Vec<u64> = section.shape.iter().map(|&len| len.max(1)).collect();
    let mut room = SLAB_BYTES / section.element.size() as u64;
    for (from_last, len) in shape.iter_mut().rev().enumerate() {
        if from_last > 0 || !keep_last_axis {
            *len = len.div_ceil(len.div_ceil(room));
        }
        room = (room / *len).max(1);
    }
    shape
}

impl Options {
    /// The most bytes that the array, which must have a shape, compresses to with these options.
    pub fn size_bound(&self, array: &Raw) -> Result<u64> {
        if !array.has_shape {
            return Err(Error::usage("an array of unknown shape has no bound"));
        }
        let mut parts = Parts::new(self)?;
        parts.add_array(array.clone())?;
        let section = &parts.finish()?[0].section;
        let axes = section.shape.len();
        let names = section.name.len() + section.type_name.len() + section.loss.len();
        Ok(crate::size_bound(
            section.source_bytes(),
            1,
            section.chunk_count(),
            axes as u64,
            names as u64,
        ))
    }
}
