//! What the stage crates once wrote by themselves must decode for ever.

use floatpress::simd::Tier;
use floatpress_conformance::streams::{CODES, TRANSFORMS, check_golden};
use std::fs;
use std::path::Path;

#[test]
fn every_stream_has_a_golden_file_that_decodes_on_every_tier() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/streams");
    for stream in CODES.iter().chain(TRANSFORMS) {
        let file = fs::read(folder.join(format!("{}.bin", stream.name))).expect(stream.name);
        for tier in Tier::available() {
            tier.scope(|| check_golden(stream, &file));
        }
    }
    let files = fs::read_dir(folder).unwrap().count();
    assert_eq!(files, CODES.len() + TRANSFORMS.len(), "a golden file has lost its stream");
}
