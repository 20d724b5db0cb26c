//! The parts of a file that are measured for its page.

use crate::arguments::Coding;
use crate::input::Input;
use floatpress::{Array, Decoder, ElementType, Encoder, Error, Options, Raw, Result, formats};
use floatpress_report::Picture;
use std::io::{Read, Seek, SeekFrom};
use std::time::{Duration, Instant};

const MOST_SAMPLES: usize = 3;
/// One chunk of the default size.
const MOST_BYTES: u64 = 4 << 20;
/// A time is the best of at least this many runs, and of as many more as fit in `TIMING`.
const LEAST_RUNS: usize = 3;
const TIMING: Duration = Duration::from_millis(60);

/// The start of an array, or of a file that has none.
pub struct Sample {
    pub array: formats::Array,
    pub data: Vec<u8>,
    pub is_plain: bool,
}

/// Samples of the largest arrays, in the order of the file.
pub fn largest(mut input: &Input, coding: &Coding) -> Result<Vec<Sample>> {
    let length = input.length.unwrap_or_default();
    let mut arrays = match coding.raw_array(length) {
        Some(array) => vec![array],
        None => formats::scan(&mut input)?.arrays,
    };
    // The bytes in which arrays take turns are no array to measure.
    arrays.retain(|array| array.members.is_empty() || array.type_name.is_none());
    let is_plain = arrays.is_empty();
    if is_plain {
        arrays.push(formats::Array::new("plain bytes", 0, ElementType::U8, vec![length]));
    }
    arrays.retain(|array| array.byte_len() > 0);
    arrays.sort_by_key(|array| std::cmp::Reverse(array.byte_len()));
    arrays.truncate(MOST_SAMPLES);
    arrays.sort_by_key(|array| array.offset);
    let sample = |mut array: formats::Array| {
        // An axis shrinks only once those before it are 1 long, so the sample is contiguous.
        for axis in 0..array.shape.len() - usize::from(array.item_axis) {
            let step = array.byte_len() / array.shape[axis];
            array.shape[axis] = (MOST_BYTES / step).clamp(1, array.shape[axis]);
        }
        let mut data = Vec::new();
        input.seek(SeekFrom::Start(array.offset))?;
        input.take(array.byte_len()).read_to_end(&mut data)?;
        Ok(Sample { array, data, is_plain })
    };
    arrays.into_iter().map(sample).collect()
}

impl Sample {
    /// Compresses `data`, which is this sample's or a block of it.
    fn encode(&self, encoder: &mut Encoder, data: &[u8], shape: &[u64]) -> Result<Vec<u8>> {
        let (raw, mut packed) = (Raw::from(&self.array).shape(shape), Vec::new());
        let array = if self.is_plain { Array::bytes(data) } else { Array::raw(data, &raw) };
        encoder.encode(array, &mut packed)?;
        Ok(packed)
    }

    pub fn packed(&self, options: Options) -> Result<Vec<u8>> {
        self.encode(&mut Encoder::new(options), &self.data, &self.array.shape)
    }

    /// Checks the round trip, and gives the best speed on one thread in MB/s.
    pub fn decode_speed(&self, packed: &[u8]) -> Result<f64> {
        let (mut decoder, mut restored) = (Decoder::new().threads(1), vec![1; self.data.len()]);
        let (first, mut best) = (Instant::now(), Duration::MAX);
        for _ in (0..).take_while(|&run| run < LEAST_RUNS || first.elapsed() < TIMING) {
            let start = Instant::now();
            decoder.decode_into(packed, &mut restored)?;
            best = best.min(start.elapsed());
        }
        if restored != self.data {
            return Err(Error::Damaged("a sample did not come back as it was".into()));
        }
        Ok(self.data.len() as f64 / 1e6 / best.as_secs_f64())
    }

    pub fn picture(&self) -> Result<Picture> {
        let mut encoder = Encoder::new(Options::new().threads(1));
        let shape: Vec<_> = self.array.shape.iter().map(|&len| len as usize).collect();
        let bits_per_value = |block: &[u8], shape: &[usize]| {
            let shape: Vec<_> = shape.iter().map(|&len| len as u64).collect();
            let bits = 8 * self.encode(&mut encoder, block, &shape)?.len();
            Ok(bits as f64 / shape.iter().product::<u64>() as f64)
        };
        let title = "Bits per value, each block compressed as a file of its own";
        Picture::of_blocks(title, &self.data, &shape, self.array.item_axis.into(), bits_per_value)
    }
}
