//! The operations that every tier provides.

use crate::{Float, Lane, Tier, Word};
use bytemuck::Pod;
use core::ops::{BitAnd, BitOr, BitXor};

/// The size of a vector on every tier.
pub const VECTOR_BYTES: usize = 32;

/// Keeps the traits closed, so that operations can be added.
pub trait Sealed {}

/// As [`Simd::enter`](crate::Simd::enter), but the function is declared where the macro stands,
/// which is what gives it a name of its own in a profile.
#[doc(hidden)]
#[macro_export]
macro_rules! enter {
    ($name:ident: $simd:expr, $($closure:tt)*) => {
        ({
            #[inline(always)]
            fn $name<S: $crate::Simd, R>(_: S, work: impl FnOnce() -> R) -> R {
                #[inline(never)]
                fn portable<R>(work: impl FnOnce() -> R) -> R {
                    work()
                }
                #[cfg(target_arch = "x86_64")]
                #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt,f16c")]
                #[inline(never)]
                fn avx2<R>(work: impl FnOnce() -> R) -> R {
                    work()
                }
                #[cfg(target_arch = "x86_64")]
                if const { matches!(S::TIER, $crate::Tier::Avx2) } {
                    // SAFETY: a value of `S` proves that the CPU has the features of its tier.
                    return unsafe { avx2(work) };
                }
                #[cfg(target_arch = "x86_64")]
                #[target_feature(enable = "ssse3,sse4.1,sse4.2,popcnt")]
                #[inline(never)]
                fn sse4<R>(work: impl FnOnce() -> R) -> R {
                    work()
                }
                #[cfg(target_arch = "x86_64")]
                if const { matches!(S::TIER, $crate::Tier::Sse4) } {
                    // SAFETY: as above.
                    return unsafe { sse4(work) };
                }
                portable(work)
            }
            $name
        })($simd, $crate::once(#[inline(always)] $($closure)*))
    };
}

/// Makes a closure one that can be called only once. Any other is called through a shim, which
/// the compiler builds for the base CPU, so that every vector operation in it becomes a call.
#[doc(hidden)]
#[inline(always)]
pub fn once<R, F: FnOnce() -> R>(closure: F) -> F {
    closure
}

/// Proof that the CPU can run a tier, and the source of its vectors.
///
/// Loads take the first bytes of a slice, at any alignment, and panic if it is too short.
pub trait Simd: Sealed + Copy + Send + Sync {
    /// This tier's vector.
    type V: Vector;

    /// The tier.
    const TIER: Tier;

    /// Whether the CPU has a byte shuffle, so that [`Vector::shuffle_bytes`], [`Vector::permute32`]
    /// and the shifts by lane take a few instructions at most. Where it has none, a kernel may take
    /// another route to the same result.
    const FAST_SHUFFLES: bool;

    /// Runs `work` as a function of its own, compiled for this tier.
    #[inline(always)]
    #[allow(unsafe_code, clippy::redundant_closure)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        enter!(unnamed: self, || work())
    }

    /// The vector with these bytes.
    fn of_bytes(self, bytes: [u8; VECTOR_BYTES]) -> Self::V;

    /// The first 16 bytes of `low`, then the first 16 of `high`.
    fn load_halves<T: Pod>(self, low: &[T], high: &[T]) -> Self::V;

    /// `value` in every lane.
    fn splat<T: Pod>(self, value: T) -> Self::V;

    /// The first 32 bytes of `source`.
    #[inline(always)]
    fn load<T: Pod>(self, source: &[T]) -> Self::V {
        self.of_bytes(leading_bytes(source))
    }

    /// The first 16 bytes of `source` as lanes of `L`, each extended to twice its width.
    #[inline(always)]
    fn load_widened<L: Lane>(self, source: &[impl Pod]) -> Self::V {
        self.load_halves(source, source).widen::<L>()[0]
    }

    /// A vector of `B` from the first values of `source`, each sign-extended or truncated.
    #[inline(always)]
    fn load_resized<A: Word, B: Word>(self, source: &[A]) -> Self::V {
        let source = &source[..VECTOR_BYTES / size_of::<B>()];
        if A::BITS <= B::BITS {
            let mut bytes = [0; VECTOR_BYTES];
            bytes[..size_of_val(source)].copy_from_slice(bytemuck::cast_slice(source));
            let mut vector = self.of_bytes(bytes);
            if A::BITS <= 8 && B::BITS > 8 {
                vector = vector.widen::<i8>()[0];
            }
            if A::BITS <= 16 && B::BITS > 16 {
                vector = vector.widen::<i16>()[0];
            }
            if A::BITS <= 32 && B::BITS > 32 {
                vector = vector.widen::<i32>()[0];
            }
            return vector;
        }
        let mut parts = [self.zero(); 8];
        let mut count = size_of::<A>() / size_of::<B>();
        for (i, part) in parts[..count].iter_mut().enumerate() {
            *part = self.load(&source[i * VECTOR_BYTES / size_of::<A>()..]);
        }
        while count > 1 {
            count /= 2;
            for i in 0..count {
                parts[i] = parts[2 * i].unzip::<B>(parts[2 * i + 1])[0];
            }
        }
        parts[0]
    }

    /// All bits clear.
    #[inline(always)]
    fn zero(self) -> Self::V {
        self.splat(0u32)
    }

    /// `table[index]` for each lane. An index past the end reads the last entry.
    ///
    /// # Panics
    /// If `table` is empty.
    fn gather<W: Word>(self, table: &[W], index: Self::V) -> Self::V;

    /// As [`Self::gather`], for 16-bit indices. The entries come in the order of
    /// [`Vector::zip_in_halves`].
    #[inline(always)]
    fn gather_by_u16(self, table: &[u32], index: Self::V) -> [Self::V; 2] {
        let [low, high] = index.zip_in_halves::<u16>(self.zero());
        [self.gather(table, low), self.gather(table, high)]
    }

    /// Deals the leading `u16`s of `words`, in order, to the 32-bit lanes whose bit in `lanes` is
    /// set. The other lanes are 0.
    fn expand_u16(self, words: &[u8; 16], lanes: u8) -> Self::V;

    /// The mask of those lanes whose bit in `bits` is set.
    #[inline(always)]
    fn mask<L: Lane>(self, bits: u32) -> Self::V {
        let own_bit = self.of_bytes(
            const {
                let mut bytes = [0; VECTOR_BYTES];
                let mut lane = 0;
                while lane < VECTOR_BYTES / size_of::<L>() {
                    bytes[lane * size_of::<L>() + lane / 8 % size_of::<L>()] = 1 << (lane % 8);
                    lane += 1;
                }
                bytes
            },
        );
        let spread = if L::BITS == 8 {
            // A byte has no room for all the bits, so each eight lanes get the byte that is theirs.
            let twice = self.splat(bits).zip_in_halves::<u8>(self.splat(bits))[0];
            let four_times = twice.zip_in_halves::<u16>(twice)[0];
            four_times.zip::<u32>(four_times)[0]
        } else {
            self.splat(L::from_u64(bits.into()))
        };
        (spread & own_bit).eq::<L>(own_bit)
    }
}

#[inline(always)]
pub(crate) fn leading_bytes<const N: usize, T: Pod>(source: &[T]) -> [u8; N] {
    *bytemuck::cast_slice(source).first_chunk().expect("the slice is shorter than the load")
}

/// 32 bytes in a register. Each operation names the lane type that it reads them as.
///
/// Integer arithmetic wraps. A mask has all bits of a lane set or clear. Float operations are
/// single IEEE operations, never fused; only the payload of a NaN result may differ between CPUs.
pub trait Vector:
    Sealed + Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self>
{
    /// The bytes, lowest first.
    fn to_bytes(self) -> [u8; VECTOR_BYTES];

    /// The lanes as an array of 32 bytes in all, such as `[u32; 8]`.
    #[inline(always)]
    fn to_array<A: Pod>(self) -> A {
        bytemuck::cast(self.to_bytes())
    }

    /// Writes the first 32 bytes of `target`, and panics if it is shorter.
    #[inline(always)]
    fn store<T: Pod>(self, target: &mut [T]) {
        bytemuck::cast_slice_mut(target)[..VECTOR_BYTES].copy_from_slice(&self.to_bytes());
    }

    /// Writes the low 16 bytes to the start of `target`.
    fn store_low<T: Pod>(self, target: &mut [T]);
    /// Writes the high 16 bytes to the start of `target`.
    fn store_high<T: Pod>(self, target: &mut [T]);

    /// `self & !other`.
    fn and_not(self, other: Self) -> Self;
    /// `yes` where this mask is set, `no` elsewhere.
    fn select(self, yes: Self, no: Self) -> Self;
    /// Whether all bits are clear.
    fn is_zero(self) -> bool;
    /// The top bit of each lane, lane 0 in bit 0.
    fn top_bits<L: Lane>(self) -> u32;

    /// The sum.
    fn add<L: Lane>(self, other: Self) -> Self;
    /// The difference.
    fn sub<L: Lane>(self, other: Self) -> Self;
    /// The low half of the product.
    fn mul<L: Lane>(self, other: Self) -> Self;
    /// The high half of the product of `u16` lanes.
    fn mul_high_u16(self, other: Self) -> Self;
    /// The 64-bit product of the low 32 bits of each `u64` lane.
    fn mul_wide_u32(self, other: Self) -> Self;
    /// The products of `i16` lanes, each adjacent pair summed into an `i32`.
    fn mul_add_pairs_i16(self, other: Self) -> Self;
    /// The sum of absolute byte differences within each `u64` lane.
    fn sum_abs_diff_u8(self, other: Self) -> Self;
    /// The magnitude of lanes read as signed; the most negative value stays as it is.
    fn abs<L: Lane>(self) -> Self;
    /// The smaller value.
    fn min<L: Lane>(self, other: Self) -> Self;
    /// The larger value.
    fn max<L: Lane>(self, other: Self) -> Self;
    /// The mask of `self == other`.
    fn eq<L: Lane>(self, other: Self) -> Self;
    /// The mask of `self > other`.
    fn gt<L: Lane>(self, other: Self) -> Self;

    /// Shifts left by `count`, which is less than the lane's width.
    fn shl<L: Lane>(self, count: u32) -> Self;
    /// Shifts right by `count`, which is less than the lane's width; signed lanes keep their sign.
    fn shr<L: Lane>(self, count: u32) -> Self;
    /// Shifts each lane of 32 or 64 bits left by its own count; its width or more gives 0.
    fn shl_each<L: Lane>(self, counts: Self) -> Self;
    /// Shifts each lane of 32 or 64 bits right, with zeros, by its own count; its width or more gives 0.
    fn shr_each<L: Lane>(self, counts: Self) -> Self;

    /// Shifts each 32-bit lane right by its own count, which is under 8. Any of the top seven bits
    /// of a result may be cleared, which makes this cheaper than [`Self::shr_each`] on some tiers.
    #[inline(always)]
    fn shr_within_byte(self, counts: Self) -> Self {
        self.shr_each::<u32>(counts)
    }

    /// Two to the power of each 32-bit lane, which is under 32.
    fn powers_of_two(self) -> Self;

    /// Within each 16-byte half, alternates the lanes of `self` and `other`: first those of the
    /// low 8 bytes, then those of the high 8.
    fn zip_in_halves<L: Lane>(self, other: Self) -> [Self; 2];
    /// The inverse of [`Self::zip_in_halves`]: within each half, the even lanes, then the odd ones.
    fn unzip_in_halves<L: Lane>(self, other: Self) -> [Self; 2];
    /// Within each half, the lanes of `self` then `other` as lanes of `L`, which is `u8` or `u16`
    /// and half their width. Every value must fit.
    fn narrow_in_halves<L: Lane>(self, other: Self) -> Self;
    /// The low 16 bits of the 32-bit lanes whose bit in `lanes` is set, in order, at the end of
    /// the result. The bytes before them are 0.
    fn compress_u16(self, lanes: u8) -> [u8; 16];
    /// The low halves of `self` and `other`, then their high halves.
    fn zip_halves(self, other: Self) -> [Self; 2];
    /// With `c` the low half of `self`, and `a` and `b` the halves of `other`: the halves `c` and
    /// `c + a`, and twice the half `c + a + b`. This carries a running sum from half to half.
    #[inline(always)]
    fn add_across_halves<L: Lane>(self, other: Self) -> [Self; 2] {
        let (middle, high) = (self.add::<L>(other), other.zip_halves(other)[1]);
        let end = middle.add::<L>(high);
        [self.zip_halves(middle)[0], end.zip_halves(end)[0]]
    }
    /// Within each half, the byte that each index names by its low 4 bits; 0 if its top bit is set.
    fn shuffle_bytes(self, indices: Self) -> Self;
    /// The 32-bit lane that each index names by its low 3 bits.
    fn permute32(self, indices: Self) -> Self;
    /// Within each half, the 16 bytes from byte `N` on of `self` followed by `next`. `N` is 0 to 16.
    fn slide_in_halves<const N: i32>(self, next: Self) -> Self;
    /// The low and the high half, each lane of up to 32 bits extended to twice its width.
    fn widen<L: Lane>(self) -> [Self; 2];

    /// Alternates the lanes of `self` and `other`, across the whole vector.
    #[inline(always)]
    fn zip<L: Lane>(self, other: Self) -> [Self; 2] {
        let [low, high] = self.zip_in_halves::<L>(other);
        low.zip_halves(high)
    }

    /// The even lanes of `self` then `other`, and the odd ones. The even lanes are also the lanes
    /// of twice the width, truncated.
    fn unzip<L: Lane>(self, other: Self) -> [Self; 2];

    /// Moves the sign to the lowest bit: 0, -1, 1, -2 become 0, 1, 2, 3.
    #[inline(always)]
    fn fold<W: Word>(self) -> Self {
        self.add::<W>(self) ^ self.and_not(self).gt::<W::Signed>(self)
    }

    /// The inverse of [`Self::fold`].
    #[inline(always)]
    fn unfold<W: Word>(self) -> Self {
        let half = self.shr::<W>(1);
        half ^ half.add::<W>(half).sub::<W>(self)
    }

    /// Inverts all but the sign of negative lanes, so that floats order as signed integers do.
    /// It is its own inverse.
    #[inline(always)]
    fn order_floats<W: Word>(self) -> Self {
        self ^ self.and_not(self).gt::<W::Signed>(self).shr::<W>(1)
    }

    /// The float sum.
    fn fadd<F: Float>(self, other: Self) -> Self;
    /// The float difference.
    fn fsub<F: Float>(self, other: Self) -> Self;
    /// The float product.
    fn fmul<F: Float>(self, other: Self) -> Self;
    /// The float quotient.
    fn fdiv<F: Float>(self, other: Self) -> Self;
    /// The mask of `self < other`; clear if either is NaN.
    fn flt<F: Float>(self, other: Self) -> Self;
    /// The nearest whole number, ties to even.
    fn fround<F: Float>(self) -> Self;
    /// The largest whole number that is not greater.
    fn ffloor<F: Float>(self) -> Self;
    /// `i32` lanes as `f32`.
    fn i32_to_f32(self) -> Self;
    /// `f32` lanes rounded to `i32`, ties to even; `i32::MIN` for NaN and out of range.
    fn f32_to_i32(self) -> Self;
    /// The low and the high four `i32` lanes as `f64`.
    fn i32_to_f64(self) -> [Self; 2];
    /// The low and the high four `f32` lanes as `f64`.
    fn f32_to_f64(self) -> [Self; 2];
    /// The `f64` lanes of `self` then `high`, rounded to `f32`.
    fn f64_to_f32(self, high: Self) -> Self;
    /// The low and the high eight half-precision lanes as `f32`. A NaN comes back quiet.
    fn f16_to_f32(self) -> [Self; 2];
    /// The `f32` lanes of `self` then `high`, rounded to half precision, ties to even.
    fn f32_to_f16(self, high: Self) -> Self;
}
