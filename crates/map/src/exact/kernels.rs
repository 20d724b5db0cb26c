//! The arithmetic of the exact maps, on vectors.

use floatpress_simd::{Simd, Vector, Word, dispatch};

/// Adding this leaves a whole number under 2^51 in the low bits of an `f64`.
const MAGIC: f64 = (3u64 << 51) as f64;

const WRONG_WIDTH: &str = "values are u16, u32 or u64, and their integers are no wider";

pub(super) trait Kernel: Copy {
    /// Whether it may be fed narrower integers. The instances that it may not compile to nothing.
    const WIDENS: bool = true;

    /// Asserts what the loop would otherwise check for each vector.
    #[inline(always)]
    fn check(self) {}

    fn run<S: Simd, W: Word>(self, simd: S, vector: S::V) -> S::V;
}

/// One pass that widens integers, adds an offset, and runs a kernel. It is not generic, so that
/// the kernels are compiled once, in this crate.
pub(super) struct Pass<'a> {
    source: &'a [u8],
    target: &'a mut [u8],
    bits: [u32; 2],
    offset: u64,
}

impl<'a> Pass<'a> {
    pub fn new<A: Word, W: Word>(source: &'a [A], offset: u64, target: &'a mut [W]) -> Self {
        let source = bytemuck::cast_slice(&source[..target.len()]);
        Self { source, target: bytemuck::cast_slice_mut(target), bits: [A::BITS, W::BITS], offset }
    }

    pub fn plus(&mut self, more: u64) -> &mut Self {
        self.offset = self.offset.wrapping_add(more);
        self
    }

    #[inline]
    pub fn run<K: Kernel>(&mut self, kernel: K) {
        match self.bits {
            [16, 16] => self.typed::<u16, u16>(kernel),
            [32, 32] => self.typed::<u32, u32>(kernel),
            [64, 64] => self.typed::<u64, u64>(kernel),
            [16, 32] if K::WIDENS => self.typed::<u16, u32>(kernel),
            [16, 64] if K::WIDENS => self.typed::<u16, u64>(kernel),
            [32, 64] if K::WIDENS => self.typed::<u32, u64>(kernel),
            _ => panic!("{WRONG_WIDTH}"),
        }
    }

    /// Takes the integers as places in `table`, which holds at least one value of the target's width.
    pub fn look_up(&mut self, table: &[u8]) {
        use bytemuck::cast_slice;
        match self.bits {
            [16, 16] => self.typed::<u16, u16>(Entries::<u16>(cast_slice(table))),
            [16, 32] => self.typed::<u16, u32>(Entries::<u32>(cast_slice(table))),
            [32, 32] => self.typed::<u32, u32>(Entries::<u32>(cast_slice(table))),
            [16, 64] => self.typed::<u16, u64>(Entries::<u64>(cast_slice(table))),
            [32, 64] => self.typed::<u32, u64>(Entries::<u64>(cast_slice(table))),
            [64, 64] => self.typed::<u64, u64>(Entries::<u64>(cast_slice(table))),
            _ => panic!("{WRONG_WIDTH}"),
        }
    }

    #[inline]
    fn typed<A: Word, W: Word>(&mut self, kernel: impl Kernel) {
        let (source, offset) =
            (bytemuck::cast_slice::<u8, A>(self.source), W::from_u64(self.offset));
        dispatch!(|simd| sweep::<_, A, W>(simd, kernel, source, offset, self.target));
    }
}

#[inline(always)]
fn sweep<S: Simd, A: Word, W: Word>(
    simd: S,
    kernel: impl Kernel,
    source: &[A],
    offset: W,
    target: &mut [u8],
) {
    let (per_vector, offset, len) = (32 / size_of::<W>(), simd.splat(offset), source.len());
    kernel.check();
    let (mut short, mut short_target) = ([A::default(); 16], [0; 32]);
    let (mut from, mut to) = (source, &mut *target);
    if len < per_vector {
        short[..len].copy_from_slice(source);
        (from, to) = (&short[..per_vector], &mut short_target);
    }
    for (from, place) in from.chunks_exact(per_vector).zip(to.as_chunks_mut::<32>().0) {
        kernel.run::<S, W>(simd, simd.load_resized::<A, W>(from).add::<W>(offset)).store(place);
    }
    if len < per_vector {
        target.copy_from_slice(&short_target[..target.len()]);
    } else if len % per_vector != 0 {
        // The last vector overlaps the one before it.
        let (integers, end) =
            (simd.load_resized::<A, W>(&source[len - per_vector..]), target.len());
        kernel.run::<S, W>(simd, integers.add::<W>(offset)).store(&mut target[end - 32..]);
    }
}

#[derive(Clone, Copy)]
pub(super) struct Same;

impl Kernel for Same {
    #[inline(always)]
    fn run<S: Simd, W: Word>(self, _: S, vector: S::V) -> S::V {
        vector
    }
}

/// The base and the step.
#[derive(Clone, Copy)]
pub(super) struct Affine(pub u64, pub u64);

impl Kernel for Affine {
    #[inline(always)]
    fn run<S: Simd, W: Word>(self, simd: S, q: S::V) -> S::V {
        q.mul::<W>(simd.splat(W::from_u64(self.1))).add::<W>(simd.splat(W::from_u64(self.0)))
    }
}

/// Divides multiples of a step, by multiplying with its inverse. Anything else gives zero.
#[derive(Clone, Copy)]
pub(super) struct Divide {
    step: u64,
    inverse: u64,
}

impl Divide {
    pub fn new(step: u64) -> Self {
        let odd = step >> step.trailing_zeros();
        let inverse =
            (0..6).fold(odd, |x, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x))));
        Self { step, inverse }
    }
}

impl Kernel for Divide {
    const WIDENS: bool = false;

    #[inline(always)]
    fn run<S: Simd, W: Word>(self, simd: S, values: S::V) -> S::V {
        let most = simd.splat(W::from_u64((u64::MAX >> (65 - W::BITS)) / self.step));
        let shifted = values.shr::<W::Signed>(self.step.trailing_zeros());
        let q = shifted.mul::<W>(simd.splat(W::from_u64(self.inverse)));
        q.and_not(q.abs::<W>().gt::<W>(most))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Order;

impl Kernel for Order {
    #[inline(always)]
    fn run<S: Simd, W: Word>(self, _: S, vector: S::V) -> S::V {
        vector.order_floats::<W>()
    }
}

/// Removes this many trailing zeros from floats, or puts them back.
#[derive(Clone, Copy)]
pub(super) struct Zeros<const REMOVE: bool>(pub u32);

impl<const REMOVE: bool> Kernel for Zeros<REMOVE> {
    const WIDENS: bool = !REMOVE;

    #[inline(always)]
    fn run<S: Simd, W: Word>(self, simd: S, vector: S::V) -> S::V {
        if REMOVE {
            return vector.order_floats::<W>().shr::<W::Signed>(self.0);
        }
        vector.shl::<W>(self.0).order_floats::<W>() & simd.splat(!W::default() << self.0)
    }
}

/// The entries of a table, which holds at least one.
#[derive(Clone, Copy)]
struct Entries<'a, T>(&'a [T]);

impl<T: Word> Kernel for Entries<'_, T> {
    #[inline(always)]
    fn check(self) {
        assert!(!self.0.is_empty());
    }

    #[inline(always)]
    fn run<S: Simd, W: Word>(self, simd: S, ranks: S::V) -> S::V {
        simd.gather(self.0, ranks)
    }
}

/// Multiplies floats by a factor and rounds them; what is not finite or too large gives zero.
#[derive(Clone, Copy)]
pub(super) struct Round(pub f64);

impl Round {
    #[inline(always)]
    fn doubles<S: Simd>(self, simd: S, values: S::V, limit: f64) -> S::V {
        let scaled = values.fmul::<f64>(simd.splat(self.0));
        let inside = (scaled & simd.splat(u64::MAX >> 1)).flt::<f64>(simd.splat(limit));
        scaled.fadd::<f64>(simd.splat(MAGIC)).sub::<u64>(simd.splat(MAGIC)) & inside
    }
}

impl Kernel for Round {
    const WIDENS: bool = false;

    #[inline(always)]
    fn run<S: Simd, W: Word>(self, simd: S, values: S::V) -> S::V {
        if W::BITS == 64 {
            return self.doubles(simd, values, MAGIC / 4.0);
        }
        let [low, high] = values.f32_to_f64();
        self.doubles(simd, low, 2e9).unzip::<u32>(self.doubles(simd, high, 2e9))[0]
    }
}

/// Divides or multiplies integers, in `f64`. A 64-bit integer counts modulo 2^52.
#[derive(Clone, Copy)]
pub(super) struct Scale<const DIVIDE: bool>(pub f64);

impl<const DIVIDE: bool> Scale<DIVIDE> {
    #[inline(always)]
    fn doubles<S: Simd>(self, simd: S, q: S::V) -> S::V {
        if DIVIDE { q.fdiv::<f64>(simd.splat(self.0)) } else { q.fmul::<f64>(simd.splat(self.0)) }
    }
}

impl<const DIVIDE: bool> Kernel for Scale<DIVIDE> {
    #[inline(always)]
    fn run<S: Simd, W: Word>(self, simd: S, q: S::V) -> S::V {
        if W::BITS == 64 {
            let biased = q & simd.splat((1u64 << 52) - 1) ^ simd.splat(MAGIC);
            return self.doubles(simd, biased.fsub::<f64>(simd.splat(MAGIC)));
        }
        let [low, high] = q.i32_to_f64();
        self.doubles(simd, low).f64_to_f32(self.doubles(simd, high))
    }
}

/// Takes a base from floats before they are rounded.
#[derive(Clone, Copy)]
pub(super) struct Unshift {
    pub base: f64,
    pub round: Round,
}

impl Kernel for Unshift {
    const WIDENS: bool = false;

    #[inline(always)]
    fn run<S: Simd, W: Word>(self, simd: S, values: S::V) -> S::V {
        let base = simd.splat(self.base);
        if W::BITS == 64 {
            return self.round.run::<S, W>(simd, values.fsub::<f64>(base));
        }
        let [low, high] = values.f32_to_f64();
        let low = self.round.doubles(simd, low.fsub::<f64>(base), 2e9);
        low.unzip::<u32>(self.round.doubles(simd, high.fsub::<f64>(base), 2e9))[0]
    }
}

/// As [`Scale`], and then adds a base and divides by a power of ten.
#[derive(Clone, Copy)]
pub(super) struct Shift {
    pub step: f64,
    pub base: f64,
    pub power: f64,
}

impl Shift {
    #[inline(always)]
    fn finish<S: Simd>(self, simd: S, scaled: S::V) -> S::V {
        let sum = scaled.fadd::<f64>(simd.splat(self.base));
        if self.power == 1.0 { sum } else { sum.fdiv::<f64>(simd.splat(self.power)) }
    }
}

impl Kernel for Shift {
    #[inline(always)]
    fn run<S: Simd, W: Word>(self, simd: S, q: S::V) -> S::V {
        let scale = Scale::<false>(self.step);
        if W::BITS == 64 {
            return self.finish(simd, scale.run::<S, W>(simd, q));
        }
        let [low, high] = q.i32_to_f64();
        let low = self.finish(simd, scale.doubles(simd, low));
        low.f64_to_f32(self.finish(simd, scale.doubles(simd, high)))
    }
}
