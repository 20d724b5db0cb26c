#![doc = include_str!("../README.md")]
// Finding the calling library needs `dladdr` and the unwinder that these systems have.
#![cfg(all(unix, target_pointer_width = "64"))]

mod coders;
#[expect(unsafe_code, reason = "it calls HDF5")]
mod dataset;
#[expect(unsafe_code, reason = "it calls HDF5")]
mod datatype;
mod direct;
mod fields;
mod guess;
mod handles;
#[expect(unsafe_code, reason = "it calls the dynamic linker and HDF5")]
mod host;
#[expect(unsafe_code, reason = "it calls HDF5's allocator")]
mod memory;
mod parameters;
#[expect(unsafe_code, reason = "HDF5 calls it")]
mod plugin;
mod stored;
#[cfg(test)]
mod tests;
