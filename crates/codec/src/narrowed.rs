//! Doubles that all follow from numbers of 32 bits, as an array of those.

use crate::nested::{Decode, Describe};
use crate::wire::Input;
use crate::{Chunk, ChunkSpec, ElementType, Encode, Error, Result, Role, ids};
use floatpress_map::exact::Map;
use floatpress_simd::{Buffer, dispatch};

/// The first byte of the body.
const SINGLES: u8 = 0;
const INTEGERS: u8 = 1;

/// The doubles that are converted at a time.
const BLOCK: usize = 512;
/// The bits of a double's mantissa that an `f32` lacks.
pub const SPARE_BITS: u32 = f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS;

/// What the doubles follow from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Recipe {
    /// Each is an `f32`.
    Singles,
    /// Each is what [`Map::Affine`] with these fields makes of an `i32`.
    Integers {
        /// See there.
        step: f64,
        /// See there.
        base: f64,
        /// See there.
        digits: u32,
    },
}

/// The double of an `f32`. What becomes of a NaN in a conversion differs between CPUs.
#[inline(always)]
fn widen(single: u32) -> u64 {
    let sign = u64::from(single >> 31) << 63;
    let nan = sign | f64::INFINITY.to_bits() | u64::from(single) << SPARE_BITS;
    let number = f32::from_bits(single);
    if number.is_nan() { nan } else { f64::from(number).to_bits() }
}

#[inline(always)]
fn narrow(double: u64) -> u32 {
    let nan = ((double >> 63) as u32) << 31 | (double >> SPARE_BITS) as u32 & u32::MAX >> 1;
    let number = f64::from_bits(double);
    if number.is_nan() { nan } else { (number as f32).to_bits() }
}

impl Recipe {
    fn element(self) -> ElementType {
        if self == Self::Singles { ElementType::F32 } else { ElementType::I32 }
    }

    fn map(self) -> Option<Map> {
        let Self::Integers { step, base, digits } = self else { return None };
        Some(Map::Affine { step, base, digits })
    }

    fn widen(self, numbers: &[u32], doubles: &mut [u64]) {
        match self.map() {
            Some(map) => map.invert_from(numbers, 0, doubles),
            None => dispatch!(|_simd| for (double, &single) in doubles.iter_mut().zip(numbers) {
                *double = widen(single);
            }),
        }
    }

    /// Appends a payload, ID included, for a chunk of `f64`; or nothing if a value does not fit.
    pub fn write(
        self,
        scratch: &mut Buffer,
        chunk: Chunk,
        inner: &mut dyn Encode,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let (numbers, mut doubles) = (scratch.take::<u32>(chunk.spec.count()), [0; BLOCK]);
        for (numbers, bytes) in numbers.chunks_mut(BLOCK).zip(chunk.data.chunks(8 * BLOCK)) {
            let doubles = &mut doubles[..numbers.len()];
            bytemuck::cast_slice_mut(doubles).copy_from_slice(bytes);
            let map = self.map().inspect(|map| map.apply(doubles));
            dispatch!(|_simd| for (number, &double) in numbers.iter_mut().zip(&*doubles) {
                *number = if map.is_some() { double as u32 } else { narrow(double) };
            });
            self.widen(numbers, doubles);
            if bytemuck::cast_slice::<u64, u8>(doubles) != bytes {
                return Ok(());
            }
        }
        match self {
            Self::Singles => out.extend([ids::NARROWED, SINGLES]),
            Self::Integers { step, base, digits } => {
                out.extend([ids::NARROWED, INTEGERS, digits as u8]);
                out.extend([step, base].into_iter().flat_map(f64::to_le_bytes));
            }
        }
        inner.encode(
            Chunk::array(bytemuck::cast_slice(numbers), self.element(), chunk.spec.shape),
            Role::Values,
            out,
        )
    }

    fn read(input: &mut Input, spec: ChunkSpec) -> Result<Self> {
        let recipe = match input.byte()? {
            SINGLES => Self::Singles,
            INTEGERS => Self::Integers {
                digits: input.byte()?.into(),
                step: f64::from_le_bytes(input.array()?),
                base: f64::from_le_bytes(input.array()?),
            },
            other => return Err(Error::unsupported(format_args!("narrowing {other}"))),
        };
        match spec.element == ElementType::F64
            && recipe.map().is_none_or(|map| map.is_valid(u64::BITS))
        {
            true => Ok(recipe),
            false => Err(Error::damaged("a chunk is narrowed in a way that does not suit it")),
        }
    }
}

pub(crate) fn read(
    scratch: &mut Buffer,
    inner: &mut dyn Decode,
    body: &[u8],
    spec: ChunkSpec,
    out: &mut [u8],
) -> Result<()> {
    let mut input = Input::new(body);
    let (recipe, numbers) = (Recipe::read(&mut input, spec)?, scratch.take::<u32>(spec.count()));
    let inside = ChunkSpec { element: recipe.element(), ..spec };
    inner.decode(input.rest(), inside, bytemuck::cast_slice_mut(numbers))?;
    let mut doubles = [0; BLOCK];
    for (numbers, bytes) in numbers.chunks(BLOCK).zip(out.chunks_mut(8 * BLOCK)) {
        let doubles = &mut doubles[..numbers.len()];
        recipe.widen(numbers, doubles);
        bytes.copy_from_slice(bytemuck::cast_slice(doubles));
    }
    Ok(())
}

pub(crate) fn describe(body: &[u8], spec: ChunkSpec, inner: Describe) -> Result<String> {
    let mut input = Input::new(body);
    let element = Recipe::read(&mut input, spec)?.element();
    Ok(format!("as {element}, {}", inner(input.rest(), ChunkSpec { element, ..spec })?))
}
