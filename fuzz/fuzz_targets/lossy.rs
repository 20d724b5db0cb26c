#![no_main]

use floatpress_conformance::fuzz::lossy;

libfuzzer_sys::fuzz_target!(|input: &[u8]| floatpress_fuzz::ration(lossy, input));
