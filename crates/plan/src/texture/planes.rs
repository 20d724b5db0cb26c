//! Planes of bytes, each under the coder that gives the least bytes + time price · cycles.

use crate::nested::{Inner, Plan, Search};
use crate::settings::{Family, Settings};
use floatpress_codec::classic::Backend;
use floatpress_codec::texture::planes;
use floatpress_codec::{Chunk, Result, Role, store};
use floatpress_container::ElementType;
use floatpress_filter::Kind;
use floatpress_texture::rice;

/// From this price on the native codec is not tried: it takes several times as long as zstd to
/// decode, which the bytes that it saves on a texture do not repay.
const NATIVE_PRICE_LIMIT: f64 = 0.005;

#[derive(Clone, Copy, PartialEq)]
enum Coder {
    Store,
    Rice,
    Classic(Backend),
    Native,
}

impl Coder {
    /// The time to set it up, and then to decode `len` bytes.
    fn cycles(self, len: usize) -> f64 {
        let (fixed, each) = match self {
            Self::Store => (0.0, 0.0),
            Self::Rice => (200.0, 1.0),
            Self::Classic(Backend::Lz4) => (200.0, 1.2),
            Self::Classic(Backend::Huffman) => (6000.0, 2.5),
            Self::Classic(_) => (8000.0, 5.0),
            Self::Native => (50_000.0, 15.0),
        };
        fixed + each * len as f64
    }
}

/// Some of a payload, and the time that it takes to decode.
#[derive(Default)]
pub(super) struct Coded {
    pub bytes: Vec<u8>,
    pub cycles: f64,
}

pub(super) struct PlaneEncoder<'a> {
    planner: &'a mut dyn Plan,
    settings: Settings,
    coders: Vec<Coder>,
}

impl<'a> PlaneEncoder<'a> {
    pub fn new(inner: &'a mut Inner) -> Self {
        let (mut coders, backend) = (vec![Coder::Store, Coder::Rice], inner.settings.backend());
        if backend == Backend::Lz4 {
            coders.push(Coder::Classic(backend));
        } else {
            coders.extend([Backend::Huffman, backend].map(Coder::Classic));
            coders.extend((inner.settings.price() < NATIVE_PRICE_LIMIT).then_some(Coder::Native));
        }
        let settings = Settings { family: Family::Native, ..inner.settings };
        Self { planner: inner.planner, settings, coders }
    }

    pub fn tries_native(&self) -> bool {
        self.coders.contains(&Coder::Native)
    }

    /// What is minimised.
    pub fn score(&self, coded: &Coded) -> f64 {
        self.settings.score(coded.bytes.len(), coded.cycles)
    }

    /// Appends a plane, which is not empty, and returns the cycles that decoding it should take.
    pub fn put(&mut self, plane: &[u8], shape: &[usize], out: &mut Vec<u8>) -> Result<f64> {
        let chunk = Chunk::array(plane, ElementType::U8, shape);
        let (mut best, mut best_score, mut is_rice) = (Coded::default(), f64::INFINITY, false);
        let mut trial = Coded::default();
        for &coder in &self.coders {
            trial.bytes.clear();
            trial.cycles = coder.cycles(plane.len());
            // The bytes of wider records are never residuals.
            let suits = coder != Coder::Rice || shape.ends_with(&[1]);
            if !suits || self.score(&trial) >= best_score {
                continue;
            }
            let bytes = &mut trial.bytes;
            match coder {
                Coder::Store => store::write(plane, bytes),
                Coder::Rice => rice::encode(plane, bytes),
                Coder::Classic(backend) => {
                    self.planner.filters().write(chunk, Kind::NoFilter, backend, bytes)?
                }
                Coder::Native => {
                    self.planner.search(Search::For(Role::Values), chunk, &self.settings, bytes)?
                }
            }
            if self.score(&trial) < best_score {
                (best_score, is_rice) = (self.score(&trial), coder == Coder::Rice);
                std::mem::swap(&mut best, &mut trial);
            }
        }
        planes::write(&best.bytes, is_rice, out);
        Ok(best.cycles)
    }
}
