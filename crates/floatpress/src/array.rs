//! Arrays in memory, and what is known of raw data.

use crate::{ElementType, Section, Spared};
use floatpress_formats as formats;
use floatpress_loss::{Classes, Fill, is_complex};

/// A type of number that can be compressed.
pub trait Element: bytemuck::Pod + sealed::Sealed {
    /// Its name in a file.
    const TYPE: ElementType;
}

mod sealed {
    pub trait Sealed {}
}

macro_rules! elements {
    ($($number:ty => $name:ident),*) => {$(
        impl sealed::Sealed for $number {}
        impl Element for $number {
            const TYPE: ElementType = ElementType::$name;
        }
    )*};
}

elements!(u8 => U8, u16 => U16, u32 => U32, u64 => U64, i8 => I8, i16 => I16, i32 => I32, i64 => I64);
elements!(half::f16 => F16, half::bf16 => Bf16, f32 => F32, f64 => F64);

/// Something in memory to compress. Its bytes may have any alignment.
#[derive(Clone, Copy, Debug)]
pub struct Array<'a> {
    pub(crate) data: &'a [u8],
    pub(crate) content: Content<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Content<'a> {
    Bytes,
    Numbers(ElementType, &'a [usize]),
    Raw(&'a Raw),
}

impl<'a> Array<'a> {
    /// Little-endian elements in C order.
    pub fn new(data: &'a [u8], element: ElementType, shape: &'a [usize]) -> Self {
        Self { data, content: Content::Numbers(element, shape) }
    }

    /// Typed values in C order.
    pub fn of<T: Element>(values: &'a [T], shape: &'a [usize]) -> Self {
        Self::new(bytemuck::cast_slice(values), T::TYPE, shape)
    }

    /// Elements as `raw` describes them: with a name, or in another byte or axis order.
    pub fn raw(data: &'a [u8], raw: &'a Raw) -> Self {
        Self { data, content: Content::Raw(raw) }
    }

    /// Bytes of which nothing is known.
    pub fn bytes(data: &'a [u8]) -> Self {
        Self { data, content: Content::Bytes }
    }
}

/// What is known of an array that has no header. It is kept in the array's [`Section`].
#[derive(Clone, Debug)]
pub struct Raw {
    /// It has no chunk shape yet.
    pub(crate) section: Section,
    pub(crate) has_shape: bool,
    pub(crate) fields: Vec<formats::Field>,
    /// The bits of the elements that its file declares to mean "missing".
    pub(crate) fills: Vec<u64>,
    /// As in [`formats::Array`].
    pub(crate) limits: formats::Limits,
    pub(crate) pad_bits: u8,
    pub(crate) is_scaled: bool,
    /// Why only a loss that names it may change it.
    pub(crate) spared: Option<Spared>,
}

impl Raw {
    /// As many little-endian elements as there are. Bytes after the last are kept too.
    pub fn new(element: ElementType) -> Self {
        Self {
            section: Section::array("", element, &[], &[]),
            has_shape: false,
            fields: Vec::new(),
            fills: Vec::new(),
            limits: formats::Limits::default(),
            is_scaled: false,
            spared: None,
            pad_bits: 0,
        }
    }

    /// What its file says of its values.
    pub(crate) fn classes(&self) -> Classes {
        let fill = |bits: &u64| Fill::of(self.section.element, &bits.to_le_bytes());
        Classes {
            fills: self.fills.iter().map(fill).collect(),
            valid_range: self.limits.valid_range,
            limits: self.limits.others.clone(),
            is_padded: false,
            is_complex: is_complex(&self.section.type_name),
        }
    }

    /// Sets the axes as they lie in the data, slowest first. The data must fill them exactly.
    #[must_use]
    pub fn shape(mut self, shape: &[u64]) -> Self {
        (self.section.shape, self.has_shape) = (shape.into(), true);
        self
    }

    /// Sets the byte order.
    #[must_use]
    pub fn big_endian(mut self, big_endian: bool) -> Self {
        self.section.big_endian = big_endian;
        self
    }

    /// Sets whether the caller indexes the axes in the reverse of [`Self::shape`].
    #[must_use]
    pub fn fortran_order(mut self, fortran_order: bool) -> Self {
        self.section.fortran_order = fortran_order;
        self
    }

    /// Sets whether the last axis lies within one item of the caller's type, such as a complex
    /// number. Chunks never cut that axis, and Fortran order leaves it last.
    #[must_use]
    pub fn item_axis(mut self, item_axis: bool) -> Self {
        self.section.item_axis = item_axis;
        self
    }

    /// Sets the array's name, of up to 4,096 bytes.
    #[must_use]
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.section.name = name.into();
        self
    }

    /// Sets the caller's own name for the type, such as `complex64`, of up to 4,096 bytes.
    #[must_use]
    pub fn type_name(mut self, type_name: impl Into<String>) -> Self {
        self.section.type_name = type_name.into();
        self
    }
}

/// All that a scan found of an array, but for its offset. Records are then coded field by field.
impl From<&formats::Array> for Raw {
    fn from(array: &formats::Array) -> Self {
        let mut raw = Self::new(array.element)
            .shape(&array.shape)
            .big_endian(array.big_endian)
            .fortran_order(array.fortran_order)
            .item_axis(array.item_axis)
            .name(&array.name)
            .type_name(array.type_name.as_deref().unwrap_or_default());
        (raw.section.packed_24, raw.fields) = (array.packed_24, array.fields.clone());
        (raw.fills, raw.limits) = (array.fills.clone(), array.limits.clone());
        // Integers that are all padding hold nothing to lose.
        let is_exact = array.exact || usize::from(array.pad_bits) >= 8 * array.element.size();
        let why = array.named_by.clone().map_or(Spared::NoMeasurement, Spared::NamedBy);
        (raw.spared, raw.is_scaled, raw.pad_bits) =
            (is_exact.then_some(why), array.scaled, array.pad_bits);
        raw
    }
}
