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
        // The cause may quote the file, which must not break the line or steer a terminal.
        let why = why.chars().filter(|c| !c.is_control()).take(200);
        self.notice.get_or_insert_with(|| {
            format!("{format} data kept as plain bytes: {}", String::from_iter(why))
        });
    }

    /// Establishes what `arrays` promises, whatever the headers claimed.
    pub(crate) fn settle(&mut self, file_length: u64) {
        let mut arrays = std::mem::take(&mut self.arrays);
        arrays.sort_by_key(|array| (array.offset, array.byte_len()));
        let mut names = HashSet::new();
        let mut end = 0;
        for mut array in arrays {
            let range = array.range();
            if range.end > file_length || range.end >> 60 != 0 {
                self.note(&format!("array '{}' runs past the end of the file", array.name));
            } else if range.start < end {
                self.note(&format!("array '{}' overlaps another", array.name));
            } else if array.shape.len() > MAX_AXES {
                self.note(&format!("array '{}' has over {MAX_AXES} axes", array.name));
            } else {
                // The room that is left is for the number of a name that repeats.
                array.name.truncate(array.name.floor_char_boundary(MAX_NAME_BYTES - 64));
                array.type_name.take_if(|name| name.len() > MAX_NAME_BYTES);
                let (name, mut number) = (array.name.clone(), self.arrays.len());
                while !names.insert(array.name.clone()) {
                    array.name = format!("{name}#{number}");
                    number += 1;
                }
                end = range.end;
                self.arrays.push(array);
            }
        }
    }
}
