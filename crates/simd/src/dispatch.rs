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
