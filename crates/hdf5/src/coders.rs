//! A chunk to the bytes that HDF5 stores, and back. Those bytes are a whole floatpress file.

use crate::handles::may_be_handles;
use crate::parameters::{Before, Dataset, Settings};
use crate::stored::{RESIZED, Stored, UNKNOWN_BLOCK_BYTES, longest};
use floatpress::{Array, Decoder, ElementType, Encoder, Error, Level, Loss, Options, Raw, Result};
use std::mem::take;

/// What Fletcher-32 adds to a chunk.
const CHECKSUM_BYTES: u64 = 4;

/// The memory that decoding may take for each byte of a chunk. The hungriest pipeline, a lossy one
/// on single bytes, takes 43, and the rest is for the payload and for tables.
const MEMORY_PER_BYTE: u64 = 64;
const MEMORY_FOR_TABLES: u64 = 4 << 20;

/// All that an encoder's options are made from.
#[derive(Clone, Copy, PartialEq)]
struct Choice {
    level: Level,
    loss: Option<Loss>,
    knows_size: bool,
}

/// Scratch space that is kept from chunk to chunk.
#[derive(Default)]
pub struct Coders {
    encoder: Option<(Choice, Encoder)>,
    decoder: Decoder,
    packed: Vec<u8>,
    unshuffled: Vec<u8>,
}

impl Coders {
    /// The chunk stays exact unless it `may_lose`, whatever the words say.
    pub fn encode(&mut self, words: &[u32], chunk: &[u8], may_lose: bool) -> Result<&[u8]> {
        let Self { encoder, packed, unshuffled, .. } = self;
        let settings = Settings::read(words)?;
        let level = settings.level;
        let Some(dataset) = Dataset::read(words)? else {
            reuse(encoder, Choice { level, loss: None, knows_size: false })
                .encode(Array::bytes(chunk), packed)?;
            return Ok(packed);
        };
        let (len, expected) = (chunk.len() as u64, dataset.chunk_bytes());
        if len > longest(expected) {
            return Err(Error::Usage(format!("a chunk of {expected} bytes arrived as {len}")));
        }
        let mut chunk = chunk;
        if let Some(shuffle) = dataset.shuffle() {
            unshuffled.resize(chunk.len(), 0);
            shuffle.inverse(chunk, unshuffled);
            chunk = unshuffled;
        }
        let loss = if may_lose && len == expected { settings.loss(&dataset)? } else { None };
        let loss = loss.filter(|_| !may_be_handles(chunk));
        let encoder = reuse(encoder, Choice { level, loss, knows_size: true });
        let holds_array = match dataset.before {
            Before::Nothing => len == expected,
            Before::Checksum | Before::Shuffle => {
                len == expected || len == expected + CHECKSUM_BYTES
            }
            Before::Other => false,
        };
        let name = if len == expected { "" } else { RESIZED };
        let (array, tail) =
            chunk.split_at(if holds_array { expected as usize } else { chunk.len() });
        let raw =
            if holds_array { dataset.raw(array) } else { Raw::new(ElementType::U8) }.name(name);
        if tail.is_empty() {
            encoder.encode(Array::raw(array, &raw), packed)?;
        } else {
            packed.clear();
            encoder.encode_all(&[Array::raw(array, &raw), Array::bytes(tail)], &mut *packed)?;
        }
        Ok(packed)
    }

    /// Fills `out`, which has the size that `stored` gives.
    pub fn decode(&mut self, stored: &Stored, out: &mut [u8]) -> Result<()> {
        let memory = (out.len() as u64).saturating_mul(MEMORY_PER_BYTE) + MEMORY_FOR_TABLES;
        self.decoder = take(&mut self.decoder).threads(1).max_memory(memory);
        let Some(shuffle) = stored.shuffle else {
            return decode_array(&mut self.decoder, stored, out);
        };
        self.unshuffled.resize(out.len(), 0);
        decode_array(&mut self.decoder, stored, &mut self.unshuffled)?;
        shuffle.forward(&self.unshuffled, out);
        Ok(())
    }
}

fn decode_array(decoder: &mut Decoder, stored: &Stored, out: &mut [u8]) -> Result<()> {
    if stored.header_bytes == 0 && stored.conversion.is_none() {
        return decoder.decode_into(stored.packed, out);
    }
    let mut source = vec![0; stored.header_bytes + out.len()];
    decoder.decode_into(stored.packed, &mut source)?;
    let array = &source[stored.header_bytes..];
    match &stored.conversion {
        Some(conversion) => conversion.apply(array, out),
        None => out.copy_from_slice(array),
    }
    Ok(())
}

fn reuse(kept: &mut Option<(Choice, Encoder)>, choice: Choice) -> &mut Encoder {
    kept.take_if(|(before, _)| *before != choice);
    let new = || {
        let mut options = Options::new().level(choice.level).threads(1);
        if !choice.knows_size {
            options = options.block_size(UNKNOWN_BLOCK_BYTES);
        }
        (choice, Encoder::new(choice.loss.into_iter().fold(options, Options::loss)))
    };
    &mut kept.get_or_insert_with(new).1
}
