//! Divides an input into sections, and those into chunks.

use crate::loss::{Choice, Coverage, Subject, choose};
use crate::{ArrayReport, Codec, ElementType, Error, Loss, Options, Raw, Result, Section, Spared};
use floatpress_container::{Interleave, MAX_CHUNK_BYTES, MAX_MEMBERS, MAX_SECTIONS};
use floatpress_formats::{self as formats, Field, Layout};
use floatpress_loss::{BoundingBox, Classes, thick_tiles};
use floatpress_plan::Effort;
use floatpress_plan::inline::Inlining;
use floatpress_plan::tiling::{self, slabs, tiles};

/// The length that a section declares when it runs to the end of a stream.
const UNKNOWN_LENGTH: u64 = 1 << 56;

/// A section, with all that is needed to encode it.
pub(crate) struct Part {
    pub section: Section,
    /// The fields of its records, which cover the last axis; or none.
    pub fields: Vec<Field>,
    /// Present for an array, if the options allow any loss.
    pub choice: Option<Box<Choice>>,
    /// The place of its report among those of the input, if it has a choice.
    pub report_number: usize,
    /// Those that its file declares, and those of its loss.
    pub classes: Classes,
    pub bounding_box: BoundingBox,
    pub is_inline: bool,
    /// Whether it becomes inline if its bytes turn out to be text.
    pub is_inline_if_text: bool,
    /// As in [`Raw`].
    spared: Option<Spared>,
    is_scaled: bool,
    pub pad_bits: u8,
    /// Whether the stream is scanned again from its end on.
    pub scan_follows: bool,
}

impl Part {
    fn new(section: Section, fields: Vec<Field>) -> Self {
        Self {
            section,
            fields,
            choice: None,
            report_number: 0,
            classes: Classes::default(),
            bounding_box: Default::default(),
            is_inline: false,
            is_inline_if_text: false,
            spared: None,
            is_scaled: false,
            pad_bits: 0,
            scan_follows: false,
        }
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

    pub fn loss(&self) -> Option<&Loss> {
        self.choice.as_ref()?.loss.as_ref().ok()
    }

    /// Its report before any of its chunks is counted, if it has a choice.
    pub fn report(&self) -> Option<ArrayReport> {
        let bytes = if self.is_inline { self.section.source_bytes() } else { 0 };
        let report = self.choice.as_ref()?.report(&self.section);
        Some(ArrayReport { raw_bytes: bytes, packed_bytes: bytes, ..report })
    }

    /// Whether the last chunk may be as short as the input leaves it.
    pub fn may_shrink(&self) -> bool {
        self.section.shape.len() == 1
            && !self.section.item_axis
            && self.section.interleave.is_none()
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
    /// Whether what lies between its arrays is other files, and not their headers.
    is_archive: bool,
}

impl<'a> Parts<'a> {
    pub fn new(options: &'a Options) -> Result<Self> {
        options.validate().map(|()| Self { options, list: Vec::new(), is_archive: false })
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
        let (mut at, mut notice) = (0, layout.notice);
        self.is_archive = layout.format == Some("tar");
        for array in &layout.arrays {
            // A gap may come before and after it, and a stream that is cut adds one more section.
            if self.list.len() + array.members.len().max(1) + 3 > MAX_SECTIONS {
                notice.get_or_insert_with(|| {
                    "it has too many arrays; the last are plain bytes".into()
                });
                break;
            }
            let before = self.list.len();
            self.add_plain(Some(array.offset - at));
            // Members that make one array of numbers are parted only to keep a loss off some.
            let is_whole = array.type_name.is_none() && !self.options.is_lossy();
            if array.members.is_empty() || is_whole {
                self.add_array(array.into())?;
            } else if !self.add_group(&array.members)? {
                self.list.truncate(before);
                let cause = "the arrays that take turns in it are too many or too wide";
                notice.get_or_insert_with(|| format!("{cause}, and are kept as plain bytes"));
                continue;
            }
            at = array.range().end;
        }
        self.add_plain(layout.resume_at.or(length).map(|end| end - at));
        for part in &mut self.list {
            part.section.open = length.is_none();
        }
        if let Some(last) = self.list.last_mut() {
            last.scan_follows = layout.resume_at.is_some();
        }
        Ok(notice)
    }

    /// Adds arrays that take turns, and says whether a group can hold them.
    fn add_group(&mut self, members: &[formats::Member]) -> Result<bool> {
        let first = self.list.len();
        for (following, member) in (0..members.len() as u64).rev().zip(members) {
            self.add_array((&member.array).into())?;
            let section = &mut self.list.last_mut().expect("it was just added").section;
            let whole = [section.shape[0], section.shape.get(1).copied().unwrap_or(1)];
            let tile = [member.rows.min(whole[0]), member.columns.min(whole[1])];
            section.interleave = Some(Interleave::new(following, tile, member.planar));
            section.plain_bytes = member.is_filler;
        }
        let sections = self.list[first..].iter_mut().map(|part| &mut part.section).collect();
        Ok(members.len() <= MAX_MEMBERS
            && tiling::align(sections, self.options.chunk_shape.as_deref()))
    }

    fn add_array(&mut self, raw: Raw) -> Result<()> {
        let classes = raw.classes();
        let Raw { mut section, mut fields, spared, is_scaled, pad_bits, .. } = raw;
        let last_axis = section.shape.last().copied().unwrap_or(1);
        let bytes = |field: &Field| field.count.saturating_mul(field.element.size() as u64);
        let width = fields.iter().map(bytes).fold(0, u64::saturating_add);
        let holds_records = section.element == ElementType::U8 && section.item_axis;
        if !fields.is_empty() && (!holds_records || width != last_axis) {
            return Err(Error::Shape("the fields of its records do not fill the last axis".into()));
        }
        if !item_fits(&section) {
            fields.clear();
        }
        section.chunk_shape = chunk_shape(&section, None, self.options);
        section.validate()?;
        self.list.push(Part { classes, spared, is_scaled, pad_bits, ..Part::new(section, fields) });
        Ok(())
    }

    /// Checks the options against the arrays of a whole input, or of the start of a stream, and
    /// [settles](Self::settle) the parts.
    pub fn finish(self, look: Look) -> Result<Vec<Part>> {
        // The arrays that the options are meant for may be still to come.
        if self.list.last().is_some_and(|part| part.scan_follows) {
            return self.settle(false, look);
        }
        let options = self.options;
        let arrays = self.list.iter().filter(|part| !part.section.plain_bytes);
        let most_axes = arrays.map(|part| part.section.shape.len()).max();
        if let (Some(tile), Some(axes)) = (&options.chunk_shape, most_axes)
            && tile.len() > axes
        {
            let surplus =
                format_args!("the chunk shape has {} axes, and the data {axes}", tile.len());
            return Err(Error::usage(surplus));
        }
        let mut coverage = Coverage::new(options.loss.as_ref(), &options.named);
        self.list.iter().for_each(|part| coverage.include(&part.section));
        coverage.check()?;
        self.settle(true, look)
    }

    /// Settles what is lossy and what is inline. These need not be all the parts of the input.
    pub fn settle(mut self, are_all: bool, look: Look) -> Result<Vec<Part>> {
        if self.options.is_lossy() {
            self.choose_losses(are_all);
            look(&mut self.list)?;
            let groups = self.list.chunk_by_mut(|part, _| part.section.joins_next());
            groups.for_each(|group| cut_for_loss(group, self.options));
        }
        let sections = self.list.iter().map(|part| &part.section);
        let inlining = Inlining::new(sections, self.is_archive, &self.options.settings());
        for part in &mut self.list {
            part.section.loss = part.loss().map(Loss::to_record).unwrap_or_default();
            (part.is_inline, part.is_inline_if_text) =
                (inlining.takes(&part.section), inlining.takes_if_text(&part.section));
        }
        Ok(self.list)
    }

    fn choose_losses(&mut self, are_all: bool) {
        let arrays = self.list.iter().filter(|part| !part.section.plain_bytes);
        let subjects = arrays.map(|Part { section, spared, is_scaled, .. }| Subject {
            section,
            spared: spared.as_ref(),
            is_scaled: *is_scaled,
        });
        let choices = choose(self.options, &subjects.collect::<Vec<_>>(), are_all);
        let arrays = self.list.iter_mut().filter(|part| !part.section.plain_bytes);
        for (part, choice) in arrays.zip(choices) {
            choice.loss.iter().for_each(|loss| loss.add_classes(&mut part.classes));
            part.choice = Some(choice.into());
        }
    }
}

/// A first pass over the values of the parts, for the losses that depend on them.
pub(super) type Look<'a> = &'a mut dyn FnMut(&mut [Part]) -> Result<()>;

/// For an input that is read only once.
pub(super) fn no_look(_: &mut [Part]) -> Result<()> {
    Ok(())
}

fn item_fits(section: &Section) -> bool {
    section.shape.last().is_none_or(|&len| len <= MAX_CHUNK_BYTES / section.element.size() as u64)
}

fn chunk_shape(section: &Section, loss: Option<&Loss>, options: &Options) -> Vec<u64> {
    let slabs = slabs(section, section.item_axis && item_fits(section));
    match &options.chunk_shape {
        Some(tile) if tile.len() <= section.shape.len() => tiles(section, tile),
        _ if loss.is_some_and(Loss::wants_thick_chunks) => {
            thick_tiles(section, slabs, options.loss_settings())
        }
        _ => tiling::with_channels(section, slabs, &options.settings()),
    }
}

/// Gives one part, or the members of a group, the chunks that suit their losses.
fn cut_for_loss(group: &mut [Part], options: &Options) {
    if group.iter().all(|part| part.loss().is_none()) {
        return;
    }
    let mut sections: Vec<Section> = group.iter().map(|part| part.section.clone()).collect();
    for (section, part) in sections.iter_mut().zip(&*group) {
        section.chunk_shape = chunk_shape(section, part.loss(), options);
    }
    if sections[0].interleave.is_none()
        || tiling::align(sections.iter_mut().collect(), options.chunk_shape.as_deref())
    {
        group.iter_mut().zip(sections).for_each(|(part, section)| part.section = section);
    }
}

/// Refuses a loss that cannot be done on a stream.
pub(super) fn check_one_pass(options: &Options, has_checksums: bool) -> Result<()> {
    match options.losses().find(|loss| has_checksums || loss.needs_bounding_box()) {
        Some(loss) => Err(Error::usage(format_args!(
            "the loss {loss} reads this input twice, so it must be a file"
        ))),
        None => Ok(()),
    }
}

/// Makes `remark` the name of the first part, which must be plain bytes for that.
pub(super) fn add_remark(parts: &mut Vec<Part>, remark: &str, options: &Options) {
    if parts.first().is_none_or(|part| !part.section.plain_bytes) {
        parts.insert(0, Part::plain(Some(0), options));
    }
    parts[0].section.name = remark.into();
}

impl Options {
    /// The most bytes that the array, which must have a shape, compresses to with these options.
    pub fn size_bound(&self, array: &Raw) -> Result<u64> {
        if !array.has_shape {
            return Err(Error::usage("an array of unknown shape has no bound"));
        }
        let mut parts = Parts::new(self)?;
        parts.add_array(array.clone())?;
        let section = &parts.finish(&mut no_look)?[0].section;
        // A range error may leave a constant array exact, and so in other chunks.
        let mut exact = section.clone();
        exact.chunk_shape = chunk_shape(section, None, self);
        let axes = section.shape.len();
        let names = section.name.len() + section.type_name.len() + section.loss.len();
        Ok(crate::size_bound(
            section.source_bytes(),
            1,
            section.chunk_count().max(exact.chunk_count()),
            axes as u64,
            names as u64,
        ))
    }
}
