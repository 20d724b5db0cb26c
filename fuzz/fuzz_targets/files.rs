#![no_main]

use floatpress_conformance::fuzz::files;

libfuzzer_sys::fuzz_target!(|input: &[u8]| floatpress_fuzz::ration(files, input));
