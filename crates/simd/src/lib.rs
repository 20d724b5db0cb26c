#![doc = include_str!("../README.md")]
// With only one tier, `dispatch!` never leaves its block early.
#![cfg_attr(not(target_arch = "x86_64"), allow(unused_labels))]
#![cfg_attr(not(test), no_std)]

extern crate alloc;
#[cfg(target_arch = "x86_64")]
extern crate std;

#[cfg(target_arch = "x86_64")]
mod avx2;
mod buffer;
mod dispatch;
#[doc(hidden)]
pub mod doubles;
#[doc(hidden)]
pub mod edge;
mod gather;
mod half_floats;
mod halves;
mod lane;
pub mod lanes;
mod log;
#[cfg(any(target_os = "none", test))]
mod real;
mod tier;
mod transpose;
mod vector;
mod words;

#[cfg(target_arch = "x86_64")]
#[doc(hidden)]
pub use avx2::Avx2;
pub use buffer::Buffer;
#[doc(hidden)]
pub use halves::Portable;
#[cfg(target_arch = "x86_64")]
#[doc(hidden)]
pub use halves::sse4::Sse4;
pub use lane::{Float, Lane, Word};
pub use log::{entropy_bits, log2};
#[cfg(target_os = "none")]
#[doc(hidden)]
pub use real::Real;
pub use tier::Tier;
pub use transpose::transpose;
#[doc(hidden)]
pub use vector::once;
pub use vector::{Simd, VECTOR_BYTES, Vector};

// Vectors are reinterpreted between lane widths, and the stored formats are little-endian.
#[cfg(target_endian = "big")]
compile_error!("floatpress runs on little-endian CPUs only; it reads big-endian data on them");
