//! Runs of a chunk's items, sorted into groups that are each an array with a payload of its own.

use crate::nested::{Decode, Describe, Listing};
use crate::wire::{Input, put_varint};
use crate::{Chunk, ChunkSpec, ElementType, Encode, Error, Result, Role, ids};
use floatpress_simd::Buffer;

/// Which group each item belongs to.
pub struct Recipe {
    /// So many leading axes count the items; the others lie within each.
    pub axes: usize,
    /// The group of each run. They are numbered without gaps.
    pub groups: Vec<u8>,
    /// The items in each run.
    pub lengths: Vec<u32>,
}

impl Recipe {
    /// Appends a payload, ID included.
    pub fn write(
        &self,
        scratch: &mut Buffer,
        chunk: Chunk,
        inner: &mut dyn Encode,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        out.extend([ids::GROUPS, self.axes as u8]);
        put_varint(out, self.groups.len() as u64);
        inner.put_side(&self.groups, ElementType::U8, out)?;
        inner.put_side(bytemuck::cast_slice(&self.lengths), ElementType::U32, out)?;
        let (sorted, item_bytes) =
            (scratch.take::<u8>(chunk.data.len()), self.item_bytes(chunk.spec));
        self.for_each_run(item_bytes, |at, sorted_at, len| {
            sorted[sorted_at..][..len].copy_from_slice(&chunk.data[at..][..len]);
        });
        let mut rest = &*sorted;
        self.for_each_group(chunk.spec, |spec| {
            let data;
            (data, rest) = rest.split_at(spec.shape[0] * item_bytes);
            put_varint(out, spec.shape[0] as u64);
            inner.put(Chunk::array(data, spec.element, spec.shape), Role::Values, out)
        })
    }

    fn item_bytes(&self, spec: ChunkSpec) -> usize {
        spec.shape[self.axes..].iter().product::<usize>() * spec.element.size()
    }

    /// The items in each group.
    fn sizes(&self) -> Vec<usize> {
        let mut sizes = vec![0; self.groups.iter().max().map_or(0, |&last| usize::from(last) + 1)];
        for (&group, &len) in self.groups.iter().zip(&self.lengths) {
            sizes[usize::from(group)] += len as usize;
        }
        sizes
    }

    /// Calls `visit` with each run's place in the chunk and among the sorted items, and its length,
    /// all in bytes.
    fn for_each_run(&self, item_bytes: usize, mut visit: impl FnMut(usize, usize, usize)) {
        let (mut places, mut total, mut at) = (self.sizes(), 0, 0);
        for place in &mut places {
            (*place, total) = (total, total + *place * item_bytes);
        }
        for (&group, &len) in self.groups.iter().zip(&self.lengths) {
            let (place, len) = (&mut places[usize::from(group)], len as usize * item_bytes);
            visit(at, *place, len);
            (at, *place) = (at + len, *place + len);
        }
    }

    fn for_each_group(
        &self,
        spec: ChunkSpec,
        mut visit: impl FnMut(ChunkSpec) -> Result<()>,
    ) -> Result<()> {
        let mut shape = spec.shape[self.axes - 1..].to_vec();
        self.sizes().into_iter().try_for_each(|items| {
            shape[0] = items;
            visit(ChunkSpec { shape: &shape, ..spec })
        })
    }
}

/// The leading axes, the items that they count, and the number of runs.
fn read_counts(input: &mut Input, spec: ChunkSpec) -> Result<(usize, usize, usize)> {
    let axes = usize::from(input.byte()?);
    let Some(leading @ [_, ..]) = spec.shape.get(..axes) else {
        return Err(Error::damaged("a chunk lacks the axes that its groups count"));
    };
    let items = leading.iter().product();
    Ok((axes, items, input.count(items)?))
}

pub(crate) fn read(
    scratch: &mut Buffer,
    inner: &mut dyn Decode,
    body: &[u8],
    spec: ChunkSpec,
    out: &mut [u8],
) -> Result<()> {
    let mut input = Input::new(body);
    let (axes, items, runs) = read_counts(&mut input, spec)?;
    let mut recipe = Recipe { axes, groups: vec![0; runs], lengths: vec![0; runs] };
    inner.side(&mut input, ElementType::U8, &mut recipe.groups)?;
    inner.side(&mut input, ElementType::U32, bytemuck::cast_slice_mut(&mut recipe.lengths))?;
    if recipe.lengths.iter().map(|&len| u64::from(len)).sum::<u64>() != items as u64 {
        return Err(Error::damaged("the runs of a chunk do not fill it"));
    }
    let (sorted, item_bytes, mut done) =
        (scratch.take::<u8>(out.len()), recipe.item_bytes(spec), 0);
    recipe.for_each_group(spec, |spec| {
        if input.count(items)? != spec.shape[0] || spec.shape[0] == 0 {
            return Err(Error::damaged("a group's runs do not fill it"));
        }
        let start = done;
        done += spec.shape[0] * item_bytes;
        inner.decode(input.block()?, spec, &mut sorted[start..done])
    })?;
    recipe.for_each_run(item_bytes, |at, sorted_at, len| {
        out[at..][..len].copy_from_slice(&sorted[sorted_at..][..len]);
    });
    input.finish()
}

pub(crate) fn describe(body: &[u8], spec: ChunkSpec, inner: Describe) -> Result<String> {
    let (mut input, mut listing) = (Input::new(body), Listing::default());
    let (axes, mut items, runs) = read_counts(&mut input, spec)?;
    input.block()?;
    input.block()?;
    let mut shape = spec.shape[axes - 1..].to_vec();
    while items > 0 {
        shape[0] = input.count(items)?.max(1);
        items -= shape[0];
        let payload = input.block()?;
        listing.add(|| inner(payload, ChunkSpec { shape: &shape, ..spec }))?;
    }
    Ok(listing.finish(&format!("{runs} runs in groups")))
}
