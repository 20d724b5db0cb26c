#![doc = include_str!("../README.md")]

mod context;
#[expect(unsafe_code, reason = "C calls it")]
mod exports;
mod failure;
#[expect(unsafe_code, reason = "it takes C's pointers")]
mod pointers;
