//! What a scan finds.

use std::collections::HashSet;
use std::ops::Range;

use floatpress_container::{MAX_AXES, MAX_NAME_BYTES};

use crate::ElementType;

/// The arrays of a file. Bytes outside them are plain bytes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// The format's short name, such as `npy`, if it was recognised.
    pub format: Option<&'static str>,
    /// The arrays in file order. They have distinct names, do not overlap, and are within the
    /// limits of a floatpress section.
    pub arrays: Vec<Array>,
    /// One line that says why all or part of a recognised file is left as plain bytes.
    pub notice: Option<String>,
    /// Whether the file holds [checksums](crate::Checksums) that a change to its arrays outdates.
    pub has_checksums: bool,
    /// Where an archive goes on beyond the prefix of a stream. The layout ends there, and the bytes
    /// from there on can be scanned as another stream.
    pub resume_at: Option<u64>,
}

/// A contiguous range of a file that holds numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Array {
    /// The name in the file, or `data` where the format has none.
    pub name: String,
    /// Where the first element starts.
    pub offset: u64,
    /// The type of each number.
    pub element: ElementType,
    /// The axes as stored, slowest first.
    pub shape: Vec<u64>,
    /// Whether the most significant byte comes first.
    pub big_endian: bool,
    /// Whether the source indexes the axes in the reverse of `shape`.
    pub fortran_order: bool,
    /// Whether each 32-bit element is stored in three bytes.
    pub packed_24: bool,
    /// Whether the last axis lies inside one item of the source's type: a complex number, a string,
    /// a record or a texture block. Fortran order does not reverse that axis.
    pub item_axis: bool,
    /// The source's own type where it is not `element`: `complex64` and `complex128` (which add a
    /// last axis of 2), `bool`, `datetime64[ns]`, `bc1` and so on. Records have NumPy's description,
    /// such as `[('x', '<f4'), ('id', '|u1')]`, or `record` if that is over 4096 bytes long.
    pub type_name: Option<String>,
    /// For records that are `u8` with the record as the last axis: the fields that cover it, in
    /// order. Up to 16 little-endian numbers of one type are that type's channels instead.
    pub fields: Vec<Field>,
    /// The values that the file declares to mean "missing", such as `BLANK` in FITS. Each is the
    /// bit pattern of an `element`, extended with zeros: -1 in `i16` is `0xFFFF`.
    pub fills: Vec<u64>,
    /// What readers compare its values with.
    pub limits: Limits,
    /// Whether its numbers are not known to be measurements, as coordinates and indices into a
    /// palette are not. Only a loss that names it may change them.
    pub exact: bool,
    /// The attribute that refers to it, such as `heat:cell_measures`, if that is why it is exact.
    pub named_by: Option<String>,
    /// Whether readers multiply its numbers by a factor, as they do with packed measurements.
    pub scaled: bool,
    /// How many of the lowest bits of each integer are no part of the number.
    pub pad_bits: u8,
    /// The arrays that take turns in this range, if there are any. Its type name is then
    /// `interleaved`, and it is only their bytes. The random groups of FITS are the exception:
    /// their parameters and values make one array of numbers too.
    pub members: Vec<Member>,
}

/// The values at which a reader's view of a number changes. None is NaN.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    /// The least and the greatest value that is not missing. Either may be infinite.
    pub valid_range: Option<[f64; 2]>,
    /// Further limits. Each parts the values under it from all the rest.
    pub others: Vec<f64>,
}

impl Eq for Limits {}

/// One of the arrays that take turns in a range of a file.
///
/// Each is cut into the same number of tiles along its first two axes. The file has the first tile
/// of them all, then the second, in C order. Within a tile it has the first row of each member,
/// then the second row of each that has one, and so on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Member {
    /// Its name, type and shape. Its offset means nothing.
    pub array: Array,
    /// The length of a tile on the first axis.
    pub rows: u64,
    /// The length of a tile on the second axis, which may be more than the axis has.
    pub columns: u64,
    /// Whether each row of a tile has its channels, the last axis, one after another.
    pub planar: bool,
    /// Whether it is padding or framing, and no array of the user's.
    pub is_filler: bool,
}

impl Member {
    /// An array that gives one whole row at a turn.
    pub(crate) fn by_row(array: Array) -> Self {
        Self { array, rows: 1, columns: u64::MAX, planar: false, is_filler: false }
    }

    /// Bytes of this shape that lie between the rows of arrays.
    pub(crate) fn filler(shape: Vec<u64>) -> Self {
        Self { is_filler: true, ..Self::by_row(Array::new("", 0, ElementType::U8, shape)) }
    }
}

/// A run of numbers of one type within a record.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// The field's name; nested names are joined by dots.
    pub name: String,
    /// Its first byte within the record.
    pub offset: u64,
    /// The type of each number.
    pub element: ElementType,
    /// How many numbers it has.
    pub count: u64,
    /// Whether the most significant byte comes first.
    pub big_endian: bool,
}

impl Field {
    /// A field with no name.
    pub fn new(offset: u64, element: ElementType, count: u64, big_endian: bool) -> Self {
        Self { name: String::new(), offset, element, count, big_endian }
    }
}

impl Array {
    /// A little-endian array in C order. This also describes raw data.
    pub fn new(
        name: impl Into<String>,
        offset: u64,
        element: ElementType,
        shape: Vec<u64>,
    ) -> Self {
        Self {
            name: name.into(),
            offset,
            element,
            shape,
            big_endian: false,
            fortran_order: false,
            packed_24: false,
            item_axis: false,
            type_name: None,
            fields: Vec::new(),
            fills: Vec::new(),
            limits: Limits::default(),
            exact: false,
            named_by: None,
            scaled: false,
            pad_bits: 0,
            members: Vec::new(),
        }
    }

    /// The bytes in which `members` take turns. It has the name of the largest.
    pub(crate) fn interleaved(offset: u64, members: Vec<Member>) -> Self {
        let arrays = members.iter().filter(|member| !member.is_filler).map(|member| &member.array);
        let name = arrays.max_by_key(|array| array.byte_len()).map(|array| array.name.clone());
        let bytes = members.iter().map(|member| member.array.byte_len());
        let shape = vec![bytes.fold(0, u64::saturating_add)];
        let array = Self::new(name.unwrap_or_default(), offset, ElementType::U8, shape);
        Self { type_name: Some("interleaved".into()), members, ..array }
    }

    /// Keeps a loss off it and its members.
    pub(crate) fn make_exact(&mut self) {
        self.exact = true;
        self.members.iter_mut().for_each(|member| member.array.exact = true);
    }

    /// Gives it names that a section can hold, and one that is not `taken` yet.
    fn settle_names(&mut self, taken: &mut HashSet<String>) {
        /// Left for the number of a name that repeats.
        const ROOM_BYTES: usize = 64;
        self.type_name.take_if(|name| name.len() > MAX_NAME_BYTES);
        self.name.truncate(self.name.floor_char_boundary(MAX_NAME_BYTES - ROOM_BYTES));
        let (name, mut number) = (self.name.clone(), taken.len());
        while !taken.insert(self.name.clone()) {
            self.name = format!("{name}#{number}");
            number += 1;
        }
    }

    /// Its size in the file, saturating at `u64::MAX`, which no scanned array reaches.
    pub fn byte_len(&self) -> u64 {
        let width = if self.packed_24 { 3 } else { self.element.size() as u64 };
        self.shape.iter().fold(width, |bytes, &axis| bytes.saturating_mul(axis))
    }

    /// Its place in the file.
    pub fn range(&self) -> Range<u64> {
        self.offset..self.offset.saturating_add(self.byte_len())
    }
}

impl Layout {
    /// Records why something stays plain. The first cause wins.
    pub(crate) fn note(&mut self, why: &str) {
        let format = self.format.unwrap_or_default();
        self.notice
            .get_or_insert_with(|| format!("{format} data kept as plain bytes: {}", one_line(why)));
    }

    /// Establishes what `arrays` promises, whatever the headers claimed.
    pub(crate) fn settle(&mut self, file_length: u64) {
        let mut arrays = std::mem::take(&mut self.arrays);
        arrays.sort_by_key(|array| (array.offset, array.byte_len()));
        let (mut names, mut end) = (HashSet::new(), 0);
        for mut array in arrays {
            let range = array.range();
            let is_deep = |array: &&Array| array.shape.len() > MAX_AXES;
            let deep = array.members.iter().map(|member| &member.array).find(is_deep);
            // Nothing tells which of two arrays that claim the same bytes is right.
            if range.start < end && !range.is_empty() {
                let earlier = self.arrays.iter_mut().rfind(|it| it.byte_len() > 0);
                earlier.into_iter().for_each(Array::make_exact);
            }
            if range.end > file_length || range.end >> 60 != 0 {
                self.note(&format!("array '{}' runs past the end of the file", array.name));
            } else if range.start < end {
                self.note(&format!("array '{}' overlaps another", array.name));
            } else if let Some(deep) = deep.or(Some(&array).filter(is_deep)) {
                self.note(&format!("array '{}' has over {MAX_AXES} axes", deep.name));
            } else {
                // A range shares its name with one of the members that stand in its place.
                let given = array.name.clone();
                array.settle_names(&mut names);
                let mut is_shared = false;
                for member in array.members.iter_mut().filter(|member| !member.is_filler) {
                    if !is_shared && member.array.name == given {
                        (member.array.name, is_shared) = (array.name.clone(), true);
                    } else {
                        member.array.settle_names(&mut names);
                    }
                }
                end = range.end;
                self.arrays.push(array);
            }
        }
    }
}

/// Text that quotes a file must not break the line or steer a terminal.
pub(crate) fn one_line(text: &str) -> String {
    const MOST_CHARACTERS: usize = 200;
    text.chars().filter(|c| !c.is_control()).take(MOST_CHARACTERS).collect()
}
