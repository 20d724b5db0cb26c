//! Integers to bits: SIMD bit packing and interleaved rANS with contexts.
