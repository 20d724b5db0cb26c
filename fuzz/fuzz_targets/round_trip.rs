#![no_main]

use floatpress_conformance::fuzz::round_trip;

libfuzzer_sys::fuzz_target!(|input: &[u8]| floatpress_fuzz::ration(round_trip, input));
