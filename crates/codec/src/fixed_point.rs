//! Floats as whole multiples of a power of two, and the bits of each that lie below it.
//!
//! The bits of floats that pass through many exponents are a poor measure of their distance, and
//! their multiples are a good one.

use crate::nested::{Decode, Describe};
use crate::wire::{Input, put_varint};
use crate::{Chunk, ChunkSpec, ElementType, Encode, Error, Result, Role, ids};
use floatpress_simd::{Buffer, Word, dispatch};

/// The top bit of a multiple's magnitude is at most this one.
pub const TOP_BIT: u32 = 30;

/// The bits of the mantissa of `f32` or `f64`.
pub const fn mantissa_bits(bits: u32) -> u32 {
    if bits == 32 { f32::MANTISSA_DIGITS - 1 } else { f64::MANTISSA_DIGITS - 1 }
}

/// Appends a payload, ID included, for a chunk of `f32` or `f64`. The unit is the power of two with
/// this exponent field, which is not zero.
pub fn write(
    scratch: &mut Buffer,
    exponent: u32,
    chunk: Chunk,
    inner: &mut dyn Encode,
    out: &mut Vec<u8>,
) -> Result<()> {
    let multiples = scratch.take::<u32>(chunk.spec.count());
    let tails = match chunk.spec.element {
        ElementType::F32 => split::<u32>(exponent, chunk.data, multiples),
        _ => split::<u64>(exponent, chunk.data, multiples),
    };
    out.push(ids::FIXED_POINT);
    put_varint(out, exponent.into());
    let multiples =
        Chunk::array(bytemuck::cast_slice(multiples), ElementType::I32, chunk.spec.shape);
    inner.put(multiples, Role::Values, out)?;
    out.extend_from_slice(&tails);
    Ok(())
}

fn split<W: Word>(exponent: u32, data: &[u8], multiples: &mut [u32]) -> Vec<u8> {
    let mantissa = mantissa_bits(W::BITS);
    let (mut tails, mut pending, mut filled) = (Vec::with_capacity(data.len()), 0u128, 0);
    for (multiple, bytes) in multiples.iter_mut().zip(data.chunks_exact(size_of::<W>())) {
        let value = bytemuck::pod_read_unaligned::<W>(bytes);
        let magnitude = (value << 1 >> 1).to_u64();
        let top = ((magnitude >> mantissa) as u32).wrapping_sub(exponent);
        let (whole, tail_bits) = match top {
            ..=TOP_BIT => {
                let digits = u128::from(magnitude % (1 << mantissa) + (1 << mantissa));
                ((digits << top >> mantissa) as u32, mantissa.saturating_sub(top))
            }
            _ => (0, W::BITS - 1),
        };
        *multiple = if value.to_i64() < 0 { !whole } else { whole };
        pending |= u128::from(magnitude % (1 << tail_bits)) << filled;
        filled += tail_bits;
        if filled >= u64::BITS {
            tails.extend((pending as u64).to_le_bytes());
            (pending, filled) = (pending >> u64::BITS, filled - u64::BITS);
        }
    }
    tails.extend(&pending.to_le_bytes()[..filled.div_ceil(8) as usize]);
    tails
}

/// Returns the bits of `tails` that it took, which may be more than there are.
#[inline(always)]
fn join<W: Word>(exponent: u64, multiples: &[u32], tails: &[u8], out: &mut [u8]) -> u64 {
    let (mantissa, mut at) = (mantissa_bits(W::BITS), 0u64);
    for (&multiple, place) in multiples.iter().zip(out.chunks_exact_mut(size_of::<W>())) {
        let sign = ((multiple as i32) >> 31) as u32;
        let (whole, rest) =
            (u64::from(multiple ^ sign), tails.get((at / 8) as usize..).unwrap_or_default());
        let upcoming = match rest.first_chunk() {
            Some(&bytes) => u128::from_le_bytes(bytes),
            None => rest.iter().rev().fold(0, |all, &byte| all << 8 | u128::from(byte)),
        };
        let upcoming =
            if W::BITS == 32 { upcoming as u64 >> (at % 8) } else { (upcoming >> (at % 8)) as u64 };
        let (head, tail_bits) = match whole.checked_ilog2() {
            Some(top) => {
                let digits = whole << (u64::BITS - 1 - top) >> (u64::BITS - 1 - mantissa);
                (
                    ((exponent + u64::from(top) - 1) << mantissa).wrapping_add(digits),
                    mantissa.saturating_sub(top),
                )
            }
            None => (0, W::BITS - 1),
        };
        let magnitude = W::from_u64(head | (upcoming % (1 << tail_bits))) << 1 >> 1;
        let value = magnitude | W::from_u64(sign.into()) << (W::BITS - 1);
        place.copy_from_slice(bytemuck::bytes_of(&value));
        at += u64::from(tail_bits);
    }
    at
}

fn read_exponent(input: &mut Input, spec: ChunkSpec) -> Result<u64> {
    match (spec.element, input.varint()?) {
        (ElementType::F32, exponent @ 1..0xFF) | (ElementType::F64, exponent @ 1..0x7FF) => {
            Ok(exponent)
        }
        _ => Err(Error::damaged("a chunk's fixed point does not suit its type")),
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
    let (exponent, multiples) =
        (read_exponent(&mut input, spec)?, scratch.take::<u32>(spec.count()));
    let inside = ChunkSpec { element: ElementType::I32, ..spec };
    inner.decode(input.block()?, inside, bytemuck::cast_slice_mut(multiples))?;
    let tails = input.rest();
    let bits = dispatch!(|_simd| match spec.element {
        ElementType::F32 => join::<u32>(exponent, multiples, tails, out),
        _ => join::<u64>(exponent, multiples, tails, out),
    });
    match bits.div_ceil(8) == tails.len() as u64 {
        true => Ok(()),
        false => Err(Error::damaged("the low bits of a chunk's floats do not end with it")),
    }
}

pub(crate) fn describe(body: &[u8], spec: ChunkSpec, inner: Describe) -> Result<String> {
    let mut input = Input::new(body);
    read_exponent(&mut input, spec)?;
    Ok(format!(
        "fixed point, {}",
        inner(input.block()?, ChunkSpec { element: ElementType::I32, ..spec })?
    ))
}
