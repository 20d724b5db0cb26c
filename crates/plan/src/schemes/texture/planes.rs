//! Planes of bytes, each under the coder that the judge picks.

use crate::contest::Contest;
use crate::costs;
use crate::inner::Inner;
use crate::judge::{Cost, Judge};
use crate::schemes::lz;
use crate::settings::{Family, Settings};
use floatpress_codec::classic::Backend;
use floatpress_codec::texture::planes;
use floatpress_codec::{Chunk, Encode, Result, Role, store};
use floatpress_container::ElementType;
use floatpress_texture::rice;

/// From this price on the native codec is not tried: it takes several times as long as zstd to
/// decode, which the bytes that it saves on a texture do not repay.
const NATIVE_PRICE_LIMIT: f64 = 0.005;

/// zstd with the smallest table and the longest matches that it allows, for bytes that repeat only by
/// chance. With hardly any matches it is faster to decode.
const LITERALS: Backend = Backend::ZstdWith { hash_log: 6, min_match: 7 };

#[derive(Clone, Copy, PartialEq)]
enum Coder {
    Store,
    Rice,
    Classic(Backend),
    Native,
}

pub(super) struct PlaneEncoder<'a> {
    inner: Inner<'a>,
    coders: Vec<Coder>,
    coded: Vec<u8>,
    /// A plane is a small part of the payload, so this has no margin on its size.
    judge: Judge,
    /// What picks the form of a field, which is a large part.
    pub field_judge: Judge,
}

impl<'a> PlaneEncoder<'a> {
    pub fn new(inner: &'a mut Inner, judge: Judge) -> Self {
        let settings = inner.settings();
        let (mut coders, backend) = (vec![Coder::Store, Coder::Rice], settings.backend());
        if backend == Backend::Lz4 {
            coders.push(Coder::Classic(backend));
        } else {
            coders.extend([LITERALS, backend].map(Coder::Classic));
            coders.extend((judge.time_price < NATIVE_PRICE_LIMIT).then_some(Coder::Native));
        }
        let inner = inner.with(Settings { family: Family::Native, ..settings });
        let by_price = Judge { margin: f64::MAX, ..judge };
        let field_judge = if backend == Backend::Lz4 { by_price } else { judge };
        Self { inner, coders, coded: Vec::new(), judge: by_price, field_judge }
    }

    /// Whether a coder gains from bytes that are likelier than others, but not small.
    pub fn has_huffman(&self) -> bool {
        self.coders.contains(&Coder::Classic(LITERALS))
    }

    pub fn tries_native(&self) -> bool {
        self.coders.contains(&Coder::Native)
    }

    /// Appends a plane, which is not empty, and returns the cycles that decoding it should take.
    pub fn put(&mut self, plane: &[u8], shape: &[usize], out: &mut Vec<u8>) -> Result<f64> {
        let chunk = Chunk::array(plane, ElementType::U8, shape);
        let Self { inner, coders, coded, judge, .. } = self;
        let mut contest = Contest::new(*judge, out);
        // The bytes of wider records are never residuals.
        for &coder in coders.iter().filter(|&&coder| coder != Coder::Rice || shape.ends_with(&[1]))
        {
            let own_cycles = match coder {
                Coder::Store | Coder::Native => 0.0,
                Coder::Rice => costs::rice(plane.len()),
                Coder::Classic(backend) => costs::lz(backend, plane.len()),
            };
            if !contest.would_win(Cost::new(0, own_cycles)) {
                continue;
            }
            coded.clear();
            let cycles = inner.total(|inner| {
                match coder {
                    Coder::Store => store::write(plane, coded),
                    Coder::Rice => rice::encode(plane, coded),
                    Coder::Classic(backend) => lz::write_unfiltered(chunk, backend, inner, coded)?,
                    Coder::Native => inner.encode(chunk, Role::Values, coded)?,
                }
                Ok(own_cycles)
            })?;
            contest.enter(|out| {
                planes::write(coded, coder == Coder::Rice, out);
                Ok(cycles)
            })?;
        }
        Ok(contest.finish().map_or(0.0, |cost| cost.cycles))
    }
}
