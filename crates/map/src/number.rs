//! Conversions between all number types, by way of `f64`.

use crate::OutOfDomain;
use crate::batch::{BATCH, batches};
use bytemuck::{Pod, cast_slice, cast_slice_mut, pod_read_unaligned};
use core::any::TypeId;
use floatpress_simd::{Lane, Simd, Vector, dispatch};
use half::{bf16, f16};

/// The values that pass through `f64` at a time.
pub(crate) const TILE: usize = 512;

/// Adding this leaves a whole number under 2^51 in the low bits of an `f64`.
const MAGIC: f64 = (3u64 << 51) as f64;

mod sealed {
    pub trait Doubles: Sized {
        fn widen(values: &[Self], doubles: &mut [f64]);
        fn narrow(doubles: &[f64], values: &mut [Self]);
    }
}

/// An integer of 8 to 64 bits, or `f16`, `bf16`, `f32` or `f64`.
pub trait Number: Pod + sealed::Doubles {}

/// Converts each value to the nearest of another type, ties to even.
///
/// An integer saturates, and takes NaN as 0. A float overflows to infinity, and takes every NaN as
/// its positive quiet one. A 64-bit integer is first rounded to `f64`.
///
/// # Panics
/// If the lengths differ.
pub fn convert<A: Number, B: Number>(source: &[A], target: &mut [B]) {
    assert_eq!(source.len(), target.len(), "the slices differ in length");
    if TypeId::of::<A>() == TypeId::of::<f64>() {
        return B::narrow(cast_slice(source), target);
    } else if TypeId::of::<B>() == TypeId::of::<f64>() {
        return A::widen(source, cast_slice_mut(target));
    }
    let mut doubles = [0.0; TILE];
    for (source, target) in source.chunks(TILE).zip(target.chunks_mut(TILE)) {
        A::widen(source, &mut doubles[..source.len()]);
        B::narrow(&doubles[..source.len()], target);
    }
}

/// Rounds each value to half precision, ties to even. A finite one that would become infinite is
/// outside the domain.
///
/// # Panics
/// If the lengths differ.
pub fn f32_to_f16(values: &[f32], halves: &mut [f16]) -> Result<(), OutOfDomain> {
    const OVERFLOW: f32 = 65520.0;
    let mut fits = true;
    dispatch!(|simd| batches(
        values,
        halves,
        #[inline(always)]
        |batch| {
            let [low, high] = [simd.load(batch), simd.load(&batch[8..])];
            for size in [low, high] {
                let size = size & simd.splat(i32::MAX);
                let finite = size.flt::<f32>(simd.splat(f32::INFINITY));
                fits &= finite.and_not(size.flt::<f32>(simd.splat(OVERFLOW))).is_zero();
            }
            low.f32_to_f16(high).to_array()
        }
    ));
    let overflows = |value: &f32| value.is_finite() && value.abs() >= OVERFLOW;
    let index = if fits { None } else { values.iter().position(overflows) };
    index.map_or(Ok(()), |index| Err(OutOfDomain { index }))
}

/// Implements [`Number`] from a batch's way to four vectors of `f64`, and a way back.
macro_rules! number {
    ($($number:ty),*; |$simd:ident, $batch:ident| $widen:expr, |$doubles:ident| $narrow:expr) => {$(
        impl Number for $number {}

        impl sealed::Doubles for $number {
            fn widen(values: &[Self], doubles: &mut [f64]) {
                dispatch!(|$simd| batches(values, doubles, #[inline(always)] |$batch| join($widen)));
            }

            fn narrow(doubles: &[f64], values: &mut [Self]) {
                dispatch!(|$simd| batches(doubles, values, #[inline(always)] |batch| {
                    let $doubles = split($simd, batch);
                    $narrow
                }));
            }
        }
    )*};
}

number!(u8, i8, u16, i16, u32, i32;
    |simd, batch| widen_integers(simd, batch), |doubles| narrow_integers(simd, doubles));
number!(u64, i64;
|simd, batch| widen_longs(simd, batch),
|doubles| {
    let _ = simd;
    join::<_, f64, 4>(each(doubles, #[inline(always)] |four| four.fround::<f64>())).map(|whole| whole as Self)
});
number!(f64; |simd, batch| split(simd, batch), |doubles| join(without_payloads(simd, doubles)));
number!(f32;
    |simd, batch| widen_singles(simd, [simd.load(batch), simd.load(&batch[8..])]),
    |doubles| join(narrow_singles(without_payloads(simd, doubles))));
number!(f16;
|simd, batch| widen_singles(simd, simd.load(batch).f16_to_f32()),
|doubles| {
    let [low, high] = round_to_odd(simd, doubles);
    low.f32_to_f16(high).to_array()
});
number!(bf16;
|simd, batch| widen_singles(simd, simd.zero().zip::<u16>(simd.load(batch))),
|doubles| {
    let [low, high] = round_to_odd(simd, doubles);
    round_to_bf16(simd, low).unzip::<u16>(round_to_bf16(simd, high))[1].to_array()
});

/// Rounds `f32` lanes so that their upper halves are the nearest `bf16`.
#[inline(always)]
pub(crate) fn round_to_bf16<S: Simd>(simd: S, singles: S::V) -> S::V {
    let odd = singles.shr::<u32>(16) & simd.splat(1u32);
    singles.add::<u32>(odd).add::<u32>(simd.splat(0x7FFFu32))
}

#[inline(always)]
fn each<V: Vector>([a, b, c, d]: [V; 4], change: impl Fn(V) -> V) -> [V; 4] {
    [change(a), change(b), change(c), change(d)]
}

#[inline(always)]
fn split<S: Simd, T: Pod>(simd: S, batch: &[T; BATCH]) -> [S::V; 4] {
    [simd.load(batch), simd.load(&batch[4..]), simd.load(&batch[8..]), simd.load(&batch[12..])]
}

/// The batch at the start of these vectors.
#[inline(always)]
fn join<V: Vector, T: Pod, const N: usize>(vectors: [V; N]) -> [T; BATCH] {
    let mut bytes = [[0u8; 32]; N];
    for (bytes, vector) in bytes.iter_mut().zip(vectors) {
        *bytes = vector.to_bytes();
    }
    pod_read_unaligned(&cast_slice_mut(&mut bytes)[..BATCH * size_of::<T>()])
}

#[inline(always)]
fn widen_singles<S: Simd>(simd: S, [low, high]: [S::V; 2]) -> [S::V; 4] {
    let ([a, b], [c, d]) = (low.f32_to_f64(), high.f32_to_f64());
    without_payloads(simd, [a, b, c, d])
}

#[inline(always)]
fn narrow_singles<V: Vector>([a, b, c, d]: [V; 4]) -> [V; 2] {
    [a.f64_to_f32(b), c.f64_to_f32(d)]
}

/// CPUs disagree on the sign and payload of a NaN that arithmetic made.
#[inline(always)]
fn without_payloads<S: Simd>(simd: S, doubles: [S::V; 4]) -> [S::V; 4] {
    each(
        doubles,
        #[inline(always)]
        |four| {
            let is_nan = (four & simd.splat(i64::MAX)).gt::<i64>(simd.splat(f64::INFINITY));
            is_nan.select(simd.splat(0x7FF8u64 << 48), four)
        },
    )
}

/// Singles of 13 bits, the last set if any below it was. Rounding those to a 16-bit type gives
/// what rounding the doubles would.
#[inline(always)]
fn round_to_odd<S: Simd>(simd: S, doubles: [S::V; 4]) -> [S::V; 2] {
    let dropped = simd.splat((1u64 << 40) - 1);
    narrow_singles(each(
        without_payloads(simd, doubles),
        #[inline(always)]
        |four| (four | (four & dropped).add::<u64>(dropped)).and_not(dropped),
    ))
}

/// The low and the high four 32-bit lanes as `f64`.
#[inline(always)]
fn words_to_f64<S: Simd>(simd: S, words: S::V, signed: bool) -> [S::V; 2] {
    if signed {
        return words.i32_to_f64();
    }
    let ([low, high], bias) =
        ((words ^ simd.splat(i32::MIN)).i32_to_f64(), simd.splat(f64::from(1u32 << 31)));
    [low.fadd::<f64>(bias), high.fadd::<f64>(bias)]
}

#[inline(always)]
fn widen_integers<S: Simd, L: Lane>(simd: S, batch: &[L; BATCH]) -> [S::V; 4] {
    let [low, high] = match L::BITS {
        8 => simd.load_widened::<L>(batch).widen::<i16>(),
        16 => simd.load(batch).widen::<L>(),
        _ => [simd.load(batch), simd.load(&batch[8..])],
    };
    let signed = L::SIGNED || L::BITS < 32;
    let ([a, b], [c, d]) = (words_to_f64(simd, low, signed), words_to_f64(simd, high, signed));
    [a, b, c, d]
}

#[inline(always)]
fn widen_longs<S: Simd, L: Lane>(simd: S, batch: &[L; BATCH]) -> [S::V; 4] {
    let mut longs = split(simd, batch);
    for pair in longs.as_chunks_mut::<2>().0 {
        let [low, high] = pair[0].unzip::<u32>(pair[1]);
        let (low, high) = (words_to_f64(simd, low, false), words_to_f64(simd, high, L::SIGNED));
        for i in 0..2 {
            pair[i] = high[i].fmul::<f64>(simd.splat((1u64 << 32) as f64)).fadd::<f64>(low[i]);
        }
    }
    longs
}

#[inline(always)]
fn narrow_integers<S: Simd, L: Lane>(simd: S, doubles: [S::V; 4]) -> [L; BATCH] {
    let span = 1i64 << (L::BITS - u32::from(L::SIGNED));
    let least = simd.splat(if L::SIGNED { -span as f64 } else { 0.0 });
    let most = simd.splat((span - 1) as f64);
    let [a, b, c, d] = each(
        doubles,
        #[inline(always)]
        |four| {
            let (above_least, below_most) = (least.flt::<f64>(four), four.flt::<f64>(most));
            // NaN is neither, and becomes zero.
            let clamped = above_least.select(below_most.select(four, most), below_most & least);
            clamped.fadd::<f64>(simd.splat(MAGIC))
        },
    );
    let [low, high] = [a.unzip::<u32>(b)[0], c.unzip::<u32>(d)[0]];
    let shorts = low.unzip::<u16>(high)[0];
    match L::BITS {
        8 => join([shorts.unzip::<u8>(shorts)[0]]),
        16 => join([shorts]),
        _ => join([low, high]),
    }
}
