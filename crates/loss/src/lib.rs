#![doc = include_str!("../README.md")]

mod allocate;
mod bounded;
mod bounding_box;
mod choice;
mod classes;
mod coder;
mod effort;
mod exceptions;
mod gaps;
mod kept;
mod maps;
mod markers;
mod multiples;
mod packets;
mod padding;
mod quantizer;
mod report;
mod request;
mod rms;
mod sample;
mod subbands;
mod survey;
mod texture;
mod tiles;
mod tolerance;
mod trial;

pub use bounding_box::BoundingBox;
pub use classes::{Classes, Fill};
pub use coder::Coder;
pub use effort::{Effort, Settings};
pub use report::{BlockBits, LossReport};
pub use request::{Mode, Request, is_complex};
pub use survey::{Spread, Survey};
pub use tiles::thick_tiles;
