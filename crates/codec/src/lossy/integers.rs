//! An array of integers inside a lossy payload.

use super::doubles;
use crate::ElementType::{self, I8, I16, I32, I64, U8, U16, U32, U64};
use crate::nested::{Decode, Describe};
use crate::wire::Input;
use crate::{Chunk, ChunkSpec, Encode, Error, Result, Role};
use floatpress_simd::{Buffer, Simd, Vector, Word, dispatch};

const UNSIGNED: [ElementType; 4] = [U8, U16, U32, U64];
const SIGNED: [ElementType; 4] = [I8, I16, I32, I64];

/// How the integers are stored. Its byte is the logarithm of their size, plus 4 times this.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sign {
    /// As an unsigned type.
    Unsigned,
    /// As a signed type.
    Signed,
    /// Small magnitudes become small numbers, which is what contexts go by.
    Folded,
}

/// The width of the integers, and how they are stored.
#[derive(Clone, Copy)]
pub struct Kind {
    sign: Sign,
    size_log2: usize,
}

impl Kind {
    /// Integers as wide as `element`.
    pub fn as_wide_as(element: ElementType, sign: Sign) -> Self {
        Self { sign, size_log2: element.size().ilog2() as usize }
    }

    /// The narrowest integers that hold this range.
    pub fn holding([least, most]: [f64; 2], sign: Sign) -> Self {
        let span = if sign == Sign::Unsigned { most + 1.0 } else { 2.0 * (most + 1.0).max(-least) };
        Self {
            sign,
            size_log2: [8, 16, 32].iter().filter(|&bits| span > (1u64 << bits) as f64).count(),
        }
    }

    /// The type of the integers before folding.
    pub fn element(self) -> ElementType {
        (if self.sign == Sign::Unsigned { UNSIGNED } else { SIGNED })[self.size_log2]
    }

    fn stored(self) -> ElementType {
        (if self.sign == Sign::Signed { SIGNED } else { UNSIGNED })[self.size_log2]
    }

    /// Folds or unfolds the first `count` integers, if they are stored so.
    fn fold<const FORWARD: bool>(self, integers: &mut Buffer, count: usize) {
        fn typed<W: Word, const FORWARD: bool>(vectors: &mut [[u8; 32]]) {
            dispatch!(|simd| for place in vectors.iter_mut() {
                let vector = simd.load(place);
                (if FORWARD { vector.fold::<W>() } else { vector.unfold::<W>() }).store(place);
            });
        }
        let vectors = integers.take((count << self.size_log2).div_ceil(32));
        match (self.sign, self.size_log2) {
            (Sign::Unsigned | Sign::Signed, _) => {}
            (_, 0) => typed::<u8, FORWARD>(vectors),
            (_, 1) => typed::<u16, FORWARD>(vectors),
            (_, 2) => typed::<u32, FORWARD>(vectors),
            _ => typed::<u64, FORWARD>(vectors),
        }
    }

    /// Puts whole numbers into `integers`, and returns their bytes.
    pub fn narrow<'a>(self, values: &[f64], integers: &'a mut Buffer) -> &'a [u8] {
        let bytes = integers.take(values.len() << self.size_log2);
        doubles::store(self.element(), values, 0, bytes);
        bytes
    }

    /// Appends the array at the start of `integers`, and leaves them folded.
    pub(super) fn write(
        self,
        inner: &mut dyn Encode,
        integers: &mut Buffer,
        shape: &[usize],
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let count = shape.iter().product();
        self.fold::<true>(integers, count);
        out.push(4 * self.sign as u8 + self.size_log2 as u8);
        let chunk = Chunk::array(integers.get(count << self.size_log2), self.stored(), shape);
        inner.put(
            chunk,
            if self.sign == Sign::Folded { Role::Magnitudes } else { Role::Values },
            out,
        )
    }
}

pub(super) struct Integers<'a> {
    pub kind: Kind,
    payload: &'a [u8],
}

impl<'a> Integers<'a> {
    pub fn read(input: &mut Input<'a>) -> Result<Self> {
        let byte = usize::from(input.byte()?);
        let sign = [Sign::Unsigned, Sign::Signed, Sign::Folded].get(byte / 4).copied();
        let sign = sign.ok_or_else(|| Error::unsupported("a kind of quantized integer"))?;
        Ok(Self { kind: Kind { sign, size_log2: byte % 4 }, payload: input.block()? })
    }

    /// The integers' bytes, as [`Kind::element`].
    pub fn decode<'b>(
        &self,
        inner: &mut dyn Decode,
        shape: &[usize],
        integers: &'b mut Buffer,
    ) -> Result<&'b [u8]> {
        let spec = ChunkSpec { element: self.kind.stored(), shape };
        let len = spec.count() << self.kind.size_log2;
        // Counted here as well, so that a refusal comes before the buffer grows.
        inner.budget().spend(len)?;
        inner.decode(self.payload, spec, integers.take(len))?;
        self.kind.fold::<false>(integers, spec.count());
        Ok(integers.get(len))
    }

    pub fn describe(&self, shape: &[usize], inner: Describe) -> Result<String> {
        inner(self.payload, ChunkSpec { element: self.kind.stored(), shape })
    }
}
