//! The codec of Sun, Xu and Lin: each trace is lifted until one smooth value is left, run-length
//! coded, and written as variable-length integers.

use super::integers::{self, Scratch};
use crate::wire::{Input, put_signed, put_varint};
use crate::{Chunk, ChunkSpec, Error, MOST_CHANNELS, Result, by_signed, ids};
use floatpress_wavelet::{Sample, Transform, runs, varint};

/// How a chunk is cut into traces: groups of `channels` interleaved traces of `len` values.
struct Traces {
    len: usize,
    channels: usize,
}

impl Traces {
    /// Each row is a trace, unless rows are records: then each channel is.
    fn of(spec: ChunkSpec) -> Self {
        let channels = spec.channels();
        match spec.shape {
            &[.., len] if len > MOST_CHANNELS => Self { len, channels },
            _ => Self { len: spec.count() / channels, channels },
        }
    }

    fn read(input: &mut Input, spec: ChunkSpec) -> Result<Self> {
        let (len, channels) = (input.count(spec.count())?, input.count(spec.count())?);
        match len.checked_mul(channels) {
            Some(group @ 1..) if spec.count().is_multiple_of(group) => Ok(Self { len, channels }),
            _ => Err(Error::damaged("traces do not fit their chunk")),
        }
    }
}

/// Appends a payload, ID included.
pub fn write(scratch: &mut Scratch, chunk: Chunk, out: &mut Vec<u8>) {
    by_signed!(chunk.spec.element, write_as(scratch, chunk, out));
}

fn write_as<T: Sample>(scratch: &mut Scratch, chunk: Chunk, out: &mut Vec<u8>) {
    let (Traces { len, channels }, element) = (Traces::of(chunk.spec), chunk.spec.element);
    let values = scratch.values.take::<T>(chunk.spec.count());
    // The paper's integers are signed, and it has no offset.
    let offset = integers::load(chunk.data, element, integers::is_unsigned(element), values);
    out.push(ids::TRACES);
    put_signed(out, offset);
    put_varint(out, len as u64);
    put_varint(out, channels as u64);

    let (transform, mut tokens) = (Transform::new(&[len], Transform::ALL_LEVELS), Vec::new());
    let (planes, spare) = planes_and_spare(&mut scratch.spare, len, channels);
    for mut group in values.chunks_exact_mut(len * channels) {
        if channels > 1 {
            transpose(group, channels, planes);
            group = planes;
        }
        for trace in group.chunks_exact_mut(len) {
            transform.forward(trace, spare);
            tokens.clear();
            runs::encode(trace, &mut tokens);
            varint::encode(&tokens, out);
        }
    }
}

pub(crate) fn read(
    scratch: &mut Scratch,
    body: &[u8],
    spec: ChunkSpec,
    out: &mut [u8],
) -> Result<()> {
    by_signed!(spec.element, read_as(scratch, Input::new(body), spec, out))
}

fn read_as<T: Sample>(
    scratch: &mut Scratch,
    mut input: Input,
    spec: ChunkSpec,
    out: &mut [u8],
) -> Result<()> {
    let offset = input.signed()?;
    let Traces { len, channels } = Traces::read(&mut input, spec)?;
    let mut tokens = Vec::new();
    varint::decode(input.rest(), &mut tokens).map_err(Error::damaged)?;
    let values = scratch.values.take::<T>(spec.count());
    runs::decode(&tokens, values).map_err(Error::damaged)?;

    let transform = Transform::new(&[len], Transform::ALL_LEVELS);
    let (planes, spare) = planes_and_spare(&mut scratch.spare, len, channels);
    for group in values.chunks_exact_mut(len * channels) {
        group.chunks_exact_mut(len).for_each(|trace| transform.inverse(trace, spare));
        if channels > 1 {
            planes.copy_from_slice(group);
            transpose(planes, len, group);
        }
    }
    integers::store(values, spec.element, offset, out);
    Ok(())
}

pub(crate) fn describe(body: &[u8], spec: ChunkSpec) -> Result<String> {
    let mut input = Input::new(body);
    input.signed()?;
    let Traces { len, .. } = Traces::read(&mut input, spec)?;
    Ok(format!("wavelet traces {}x{len}", spec.count() / len))
}

/// Room for a group's traces, if they are interleaved, and for lifting one.
fn planes_and_spare<T: Sample>(
    buffer: &mut floatpress_simd::Buffer,
    len: usize,
    channels: usize,
) -> (&mut [T], &mut [T]) {
    let planes = if channels > 1 { len * channels } else { 0 };
    buffer.take(planes + len).split_at_mut(planes)
}

/// Writes the columns of `rows` one after another.
fn transpose<T: Copy>(rows: &[T], columns: usize, target: &mut [T]) {
    for (index, column) in target.chunks_exact_mut(rows.len() / columns).enumerate() {
        column
            .iter_mut()
            .zip(rows.chunks_exact(columns))
            .for_each(|(value, row)| *value = row[index]);
    }
}
