//! Arrays in memory.

use crate::ElementType;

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

/// Something to compress: little-endian elements in C order, or plain bytes.
#[derive(Clone, Copy, Debug)]
pub struct Array<'a> {
    pub(crate) data: &'a [u8],
    pub(crate) layout: Option<(ElementType, &'a [usize])>,
}

impl<'a> Array<'a> {
    /// The elements in `data`, which may have any alignment.
    pub fn new(data: &'a [u8], element: ElementType, shape: &'a [usize]) -> Self {
        Self { data, layout: Some((element, shape)) }
    }

    /// Typed values.
    pub fn of<T: Element>(values: &'a [T], shape: &'a [usize]) -> Self {
        Self::new(bytemuck::cast_slice(values), T::TYPE, shape)
    }

    /// Bytes of which nothing is known.
    pub fn bytes(data: &'a [u8]) -> Self {
        Self { data, layout: None }
    }
}
