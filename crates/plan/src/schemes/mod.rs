//! The ways to code a chunk.

mod blockwise;
mod bwt;
mod channels;
mod constant;
mod corners;
mod fields;
mod fixed_point;
mod groups;
mod huffman;
mod ibm;
mod integers;
mod labels;
pub(crate) mod lz;
mod lzma;
mod network;
mod packed;
mod phases;
mod rans;
mod repeats;
mod scouts;
mod sections;
mod series;
mod singles;
mod sparse;
mod strips;
pub(crate) mod subbands;
mod texture;
mod traces;
mod views;

use crate::kinds::Kinds;
use crate::scheme::{Propose, Scheme};

const fn scheme(kind: Kinds, propose: Propose) -> Scheme {
    Scheme { kind, propose }
}

/// They are asked in this order: first those that may settle a chunk, then those whose trials are
/// facts for the rest. The order decides which trials run, but not which of those wins.
pub(crate) const SCHEMES: &[Scheme] = &[
    scheme(Kinds::FIELDS, fields::propose),
    scheme(Kinds::TEXTURE, texture::propose),
    scheme(Kinds::TEXTURE, texture::pixels::propose),
    scheme(Kinds::SECTIONS, sections::propose),
    scheme(Kinds::IBM, ibm::propose),
    scheme(Kinds::VIEWS, singles::propose),
    scheme(Kinds::VIEWS, views::propose),
    scheme(Kinds::CHANNELS, phases::propose),
    scheme(Kinds::CHANNELS, channels::propose),
    scheme(Kinds::TRANSFORMS, labels::propose),
    scheme(Kinds::SPARSE, sparse::propose),
    scheme(Kinds::PREDICTORS, constant::propose),
    scheme(Kinds::PREDICTORS, packed::propose),
    scheme(Kinds::PREDICTORS, huffman::propose),
    scheme(Kinds::PREDICTORS, rans::propose),
    scheme(Kinds::ADAPTIVE, blockwise::propose),
    scheme(Kinds::ADAPTIVE, network::propose),
    scheme(Kinds::TRANSFORMS, fixed_point::propose),
    scheme(Kinds::TRANSFORMS, subbands::propose),
    scheme(Kinds::UNFILTERED, lz::unfiltered::propose),
    scheme(Kinds::FILTERED, lz::filtered::propose),
    scheme(Kinds::MATCHES, lz::matches::propose),
    scheme(Kinds::MATCHES, lz::planes::propose),
    scheme(Kinds::MATCHES, lz::filters::propose),
    scheme(Kinds::MATCHES, lz::high_bits::propose),
    scheme(Kinds::REPEATS, repeats::propose),
    scheme(Kinds::REPEATS, corners::propose),
    scheme(Kinds::VIEWS, series::propose),
    scheme(Kinds::GROUPS, integers::propose),
    scheme(Kinds::GROUPS, groups::propose),
    scheme(Kinds::GROUPS, strips::propose),
    scheme(Kinds::BWT, bwt::propose),
    scheme(Kinds::LZMA, lzma::propose),
    scheme(Kinds::TRACES, traces::propose),
];
