//! The macros that compile a kernel once for each tier, and call the right copy.

/// Runs a kernel on the [current tier](crate::Tier::current).
///
/// The body is compiled once for each tier. Every function between it and the vector
/// operations must be `#[inline(always)]` (closures too), or it is compiled for the base CPU and
/// each operation becomes a call.
///
/// In a profile, a kernel has the name of the function that dispatches it, followed by
/// `kernel::avx2` or the like. Where one function has several, `dispatch!(sums: |simd| ...)` puts
/// `sums` in place of `kernel`.
#[macro_export]
macro_rules! dispatch {
    (|$simd:ident| $body:expr) => {
        $crate::dispatch!(kernel: |$simd| $body)
    };
    ($name:ident: |$simd:ident| $body:expr) => {
        'tier: {
            #[cfg(target_arch = "x86_64")]
            if let Some($simd) = $crate::Avx2::current() {
                break 'tier $crate::enter!($name: $simd, || $body);
            }
            #[cfg(target_arch = "x86_64")]
            if let Some($simd) = $crate::Sse4::current() {
                break 'tier $crate::enter!($name: $simd, || $body);
            }
            let $simd = $crate::Portable;
            $crate::enter!($name: $simd, || $body)
        }
    };
}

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

/// Calls the instance of a generic function for words of 16, 32 or 64 bits, and panics for any
/// other width. After `any`, words of 8 bits are allowed too. Reaching kernels through a function
/// that is not generic keeps them compiled once, in their own crate.
#[doc(hidden)]
#[macro_export]
macro_rules! by_width {
    (any $bits:expr, $($function:ident)::+($($argument:expr),*)) => {
        match $bits {
            8 => $($function)::+::<u8>($($argument),*),
            bits => $crate::by_width!(bits, $($function)::+($($argument),*)),
        }
    };
    ($bits:expr, $($function:ident)::+($($argument:expr),*)) => {
        match $bits {
            16 => $($function)::+::<u16>($($argument),*),
            32 => $($function)::+::<u32>($($argument),*),
            64 => $($function)::+::<u64>($($argument),*),
            _ => panic!("values are u16, u32 or u64"),
        }
    };
}
