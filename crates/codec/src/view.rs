//! The chunk's elements in another shape, order or byte order, under which they pack better.

use crate::nested::{Decode, Describe};
use crate::wire::{Input, put_varint};
use crate::{Chunk, ChunkSpec, ElementType, Encode, Error, Result, Role, ids};
use floatpress_container::form::swap_bytes;
use floatpress_predict::channels;
use floatpress_simd::{Buffer, Word, by_width};

/// The most axes of a view.
pub const MAX_AXES: usize = 4;

const SWAPPED: u8 = 1;

/// How the array inside differs from the chunk.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recipe {
    /// Its shape.
    pub shape: Vec<usize>,
    /// Read as a matrix of so many rows, it is the chunk transposed. With 1, nothing moves.
    pub rows: usize,
    /// Whether the bytes of each element are reversed.
    pub swapped: bool,
}

impl Recipe {
    /// The elements as they are, in this shape.
    pub fn shaped(shape: Vec<usize>) -> Self {
        Self { shape, rows: 1, swapped: false }
    }

    /// The elements of the array inside.
    pub fn count(&self) -> usize {
        self.shape.iter().product()
    }

    /// Appends a payload, ID included.
    pub fn write(
        &self,
        scratch: &mut Scratch,
        chunk: Chunk,
        inner: &mut dyn Encode,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        out.extend([ids::VIEW, if self.swapped { SWAPPED } else { 0 }, self.shape.len() as u8]);
        self.shape.iter().chain([&self.rows]).for_each(|&len| put_varint(out, len as u64));
        let (element, mut data) = (chunk.spec.element, chunk.data);
        if self.swapped || self.rows > 1 {
            let moved = scratch.inside.take::<u8>(data.len());
            match self.rows {
                1 => moved.copy_from_slice(data),
                rows => {
                    transpose(element, data, chunk.spec.count() / rows, moved, &mut scratch.aligned)
                }
            }
            if self.swapped {
                swap_bytes(element, moved);
            }
            data = moved;
        }
        inner.encode(Chunk::array(data, element, &self.shape), Role::Values, out)
    }

    fn read(input: &mut Input, spec: ChunkSpec) -> Result<Self> {
        let [flags, axes] = input.array()?;
        if flags & !SWAPPED != 0 {
            return Err(Error::unsupported(format_args!("view {flags}")));
        }
        let count = spec.count();
        let shape: Vec<usize> = (0..axes).map(|_| input.count(count)).collect::<Result<_>>()?;
        let rows = input.count(count)?;
        let fits = shape.iter().try_fold(1usize, |all, &len| all.checked_mul(len)) == Some(count);
        if !fits
            || !(1..=MAX_AXES).contains(&shape.len())
            || rows == 0
            || !count.is_multiple_of(rows)
        {
            return Err(Error::damaged("a view does not fit its chunk"));
        }
        Ok(Self { shape, rows, swapped: flags == SWAPPED })
    }
}

/// Room for the array inside.
#[derive(Default)]
pub struct Scratch {
    inside: Buffer,
    aligned: Buffer,
}

/// Transposes a matrix of so many `rows`. At most one side may be unaligned.
fn transpose(
    element: ElementType,
    source: &[u8],
    rows: usize,
    target: &mut [u8],
    aligned: &mut Buffer,
) {
    fn typed<W: Word>(source: &[u8], rows: usize, target: &mut [u8], aligned: &mut Buffer) {
        let count = source.len() / size_of::<W>();
        let (columns, cast) = (count / rows, bytemuck::try_cast_slice::<u8, W>(source));
        let run = |source: &[W], target: &mut [W]| match columns <= rows {
            true => channels::split(source, columns, target, rows),
            false => channels::merge(source, columns, rows, target),
        };
        match (cast, bytemuck::try_cast_slice_mut::<u8, W>(target)) {
            (Ok(source), Ok(target)) => run(source, target),
            (Ok(source), Err(_)) => {
                run(source, aligned.take(count));
                target.copy_from_slice(aligned.get(target.len()));
            }
            (Err(_), _) => {
                aligned.take(source.len()).copy_from_slice(source);
                run(aligned.get(count), bytemuck::cast_slice_mut(target));
            }
        }
    }
    by_width!(any 8 * element.size() as u32, typed(source, rows, target, aligned));
}

pub(crate) fn read(
    scratch: &mut Scratch,
    inner: &mut dyn Decode,
    body: &[u8],
    spec: ChunkSpec,
    out: &mut [u8],
) -> Result<()> {
    let mut input = Input::new(body);
    let recipe = Recipe::read(&mut input, spec)?;
    let spec = ChunkSpec { shape: &recipe.shape, ..spec };
    if recipe.rows == 1 {
        inner.decode(input.rest(), spec, out)?;
    } else {
        inner.budget().spend(out.len())?;
        let inside = scratch.inside.take(out.len());
        inner.decode(input.rest(), spec, inside)?;
        transpose(spec.element, inside, recipe.rows, out, &mut scratch.aligned);
    }
    if recipe.swapped {
        swap_bytes(spec.element, out);
    }
    Ok(())
}

pub(crate) fn describe(body: &[u8], spec: ChunkSpec, inner: Describe) -> Result<String> {
    let mut input = Input::new(body);
    let Recipe { shape, rows, swapped } = Recipe::read(&mut input, spec)?;
    let (swapped, verb) =
        (if swapped { "swapped " } else { "" }, if rows > 1 { "transposed to" } else { "as" });
    let lengths: Vec<String> = shape.iter().map(usize::to_string).collect();
    let inside = inner(input.rest(), ChunkSpec { shape: &shape, ..spec })?;
    Ok(format!("{swapped}{verb} {}, {inside}", lengths.join("x")))
}
