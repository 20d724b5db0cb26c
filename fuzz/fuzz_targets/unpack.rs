#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| floatpress_conformance::fuzz::unpack(input));
