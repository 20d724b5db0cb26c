//! Generated inputs that between them reach every stage of the format.

mod arrays;
mod files;
mod payloads;
mod pictures;
mod textures;

pub use files::{deflated_files, small_fits, source_files};

use crate::Case;

/// Inputs, each with a way to compress it.
pub fn cases() -> Vec<Case> {
    [arrays::cases(), textures::cases(), files::cases()].concat()
}

/// Valid files that the encoder would not write for any small input, each with its source.
pub fn by_hand() -> Vec<(Vec<u8>, Vec<u8>)> {
    [payloads::examples(), files::by_hand(), pictures::by_hand()].concat()
}

/// Every sample as a compressed file.
pub fn compressed() -> Vec<Vec<u8>> {
    let encoded = cases().into_iter().filter_map(|case| Some(case.encode()?.0));
    encoded.chain(by_hand().into_iter().map(|(file, _)| file)).collect()
}
