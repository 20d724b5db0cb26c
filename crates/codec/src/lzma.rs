//! The chunk's bytes under LZMA.

use crate::budget::Budget;
use crate::wire::Input;
use crate::{Error, Result, ids};
use lzma_rust2::{LzmaOptions, LzmaReader, LzmaWriter};
use std::io::{Read, Write};

/// The most bits that choose the model of a literal, and of a match.
const MOST_CONTEXT_BITS: u32 = 4;
/// The smallest and the largest dictionary.
const DICTIONARY: [usize; 2] = [4 << 10, 16 << 20];

/// What LZMA's models are chosen by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Recipe {
    /// For a literal, so many high bits of the byte before it,
    pub literal_context: u32,
    /// and so many low bits of its place: together at most 4.
    pub literal_place: u32,
    /// For a match, at most 4 low bits of its place.
    pub match_place: u32,
}

fn dictionary(len: usize) -> u32 {
    len.clamp(DICTIONARY[0], DICTIONARY[1]) as u32
}

impl Recipe {
    /// Appends a payload, ID included. The search is that of an xz `preset`.
    pub fn write(&self, preset: u32, data: &[u8], out: &mut Vec<u8>) -> Result<()> {
        let mut options = LzmaOptions::with_preset(preset);
        (options.lc, options.lp, options.pb) =
            (self.literal_context, self.literal_place, self.match_place);
        options.dict_size = dictionary(data.len());
        out.extend([ids::LZMA, options.get_props()]);
        let mut writer = LzmaWriter::new_no_header(out, &options, false).map_err(Error::usage)?;
        writer.write_all(data).and_then(|()| writer.finish()).map(drop).map_err(Error::usage)
    }

    fn read(input: &mut Input) -> Result<Self> {
        let byte = u32::from(input.byte()?);
        let (literal_context, literal_place, match_place) = (byte % 9, byte / 9 % 5, byte / 45);
        if match_place.max(literal_context + literal_place) > MOST_CONTEXT_BITS {
            return Err(Error::damaged("LZMA's models are too many"));
        }
        Ok(Self { literal_context, literal_place, match_place })
    }
}

pub(crate) fn read(body: &[u8], budget: &mut Budget, out: &mut [u8]) -> Result<()> {
    let mut input = Input::new(body);
    let Recipe { literal_context: lc, literal_place: lp, match_place: pb } =
        Recipe::read(&mut input)?;
    let (len, dictionary) = (out.len() as u64, dictionary(out.len()));
    budget.spend(dictionary as usize)?;
    let damaged = |error| Error::damaged(format_args!("LZMA: {error}"));
    let mut reader =
        LzmaReader::new(input.rest(), len, lc, lp, pb, dictionary, None).map_err(damaged)?;
    reader.read_exact(out).map_err(damaged)?;
    let (unread, buffered) = reader.into_parts();
    Input::new(unread).finish().and(Input::new(&buffered).finish())
}

pub(crate) fn describe(body: &[u8]) -> Result<String> {
    Recipe::read(&mut Input::new(body)).map(|_| "lzma".into())
}
