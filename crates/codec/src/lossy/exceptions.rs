//! Values that are kept exactly: one common fill value, and runs of any others.

use crate::nested::Decode;
use crate::wire::{Input, put_signed, put_varint};
use crate::{ChunkSpec, ElementType, Encode, Error, Result};

/// The flags of a quantized body that announce them.
pub(super) const FILL: u8 = 2;
pub(super) const RUNS: u8 = 4;

/// The exceptions of a chunk, to be written.
#[derive(Default)]
pub struct Recipe<'a> {
    /// The integer that marks the fill value, and that value's bytes.
    pub fill: Option<(f64, &'a [u8])>,
    /// For each run, the values since the run before, then its length.
    pub edges: Vec<u32>,
    /// The elements in the runs.
    pub elements: Vec<u8>,
}

impl Recipe<'_> {
    pub(super) fn flags(&self) -> u8 {
        FILL * u8::from(self.fill.is_some()) + RUNS * u8::from(!self.edges.is_empty())
    }

    pub(super) fn write(
        &self,
        inner: &mut dyn Encode,
        element: ElementType,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        if let Some((mark, fill)) = self.fill {
            put_signed(out, mark as i64);
            out.extend_from_slice(fill);
        }
        if !self.edges.is_empty() {
            put_varint(out, self.edges.len() as u64 / 2);
            inner.put_side(bytemuck::cast_slice(&self.edges), ElementType::U32, out)?;
            inner.put_side(&self.elements, element, out)?;
        }
        Ok(())
    }
}

/// The exceptions of a chunk, as they are stored.
pub(super) struct Exceptions<'a> {
    fill: Option<(f64, &'a [u8])>,
    /// Their number, and the payloads of their edges and their elements.
    runs: Option<(usize, &'a [u8], &'a [u8])>,
}

impl<'a> Exceptions<'a> {
    pub fn read(flags: u8, input: &mut Input<'a>, spec: ChunkSpec) -> Result<Self> {
        let mut exceptions = Self { fill: None, runs: None };
        if flags & FILL != 0 {
            exceptions.fill = Some((input.signed()? as f64, input.take(spec.element.size())?));
        }
        if flags & RUNS != 0 {
            exceptions.runs =
                Some((input.count(spec.count().div_ceil(2))?, input.block()?, input.block()?));
        }
        Ok(exceptions)
    }

    /// Writes the fill value to those of `elements` whose integer is its mark.
    pub fn restore_fill(&self, integers: &[f64], elements: &mut [u8]) {
        fn sized<const SIZE: usize>(mark: f64, fill: &[u8], integers: &[f64], elements: &mut [u8]) {
            let fill: [u8; SIZE] = bytemuck::pod_read_unaligned(fill);
            for (element, &integer) in elements.as_chunks_mut().0.iter_mut().zip(integers) {
                *element = if integer == mark { fill } else { *element };
            }
        }
        let Some((mark, fill)) = self.fill else { return };
        match fill.len() {
            1 => sized::<1>(mark, fill, integers, elements),
            2 => sized::<2>(mark, fill, integers, elements),
            4 => sized::<4>(mark, fill, integers, elements),
            _ => sized::<8>(mark, fill, integers, elements),
        }
    }

    pub fn restore_runs(
        &self,
        inner: &mut dyn Decode,
        element: ElementType,
        out: &mut [u8],
    ) -> Result<()> {
        let Some((count, edges_payload, elements_payload)) = self.runs else { return Ok(()) };
        let (mut edges, size) = (vec![[0u32; 2]; count], element.size());
        let spec = ChunkSpec { element: ElementType::U32, shape: &[2 * count] };
        inner.decode(edges_payload, spec, bytemuck::cast_slice_mut(&mut edges))?;
        if edges.as_flattened().iter().map(|&len| u64::from(len)).sum::<u64>()
            > (out.len() / size) as u64
        {
            return Err(Error::damaged("an exception lies outside its chunk"));
        }
        let total = edges.iter().map(|&[_, len]| len as usize).sum();
        let mut elements = vec![0; total * size];
        inner.decode(elements_payload, ChunkSpec { element, shape: &[total] }, &mut elements)?;
        let (mut from, mut to) = (0, 0);
        for [gap, len] in edges.into_iter().map(|run| run.map(|len| len as usize * size)) {
            out[to + gap..][..len].copy_from_slice(&elements[from..][..len]);
            (from, to) = (from + len, to + gap + len);
        }
        Ok(())
    }
}
