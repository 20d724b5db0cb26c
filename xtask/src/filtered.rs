//! The classic filters for an input, and its size after one of them under lz4 or zstd.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use anyhow::{Result, ensure};
use floatpress_estimate::Backend;
use floatpress_filter::{Filter, Kind};

use crate::input::Input;

/// The five classic filters for an array's records.
pub fn classic_filters(input: &Input) -> Result<Vec<Filter>> {
    let channels = match input.shape[..] {
        [_, .., last @ 1..=16] => last,
        _ => 1,
    };
    let records = Filter::new(Kind::NoFilter, input.element.size(), channels)?;
    Ok(Kind::CLASSIC.iter().map(|&kind| records.with_kind(kind)).collect())
}

/// The sizes of filtered data under one back end, as one stream.
pub struct Sizes {
    zstd_level: Option<i32>,
    /// By a hash of the filtered bytes. Variants often give the same ones, as the float map does
    /// where nothing is negative, and zstd 19 is too slow to repeat.
    known: BTreeMap<u64, usize>,
}

impl Sizes {
    /// Without a level, the back end is lz4.
    pub fn new(zstd_level: Option<i32>) -> Self {
        Self { zstd_level, known: BTreeMap::new() }
    }

    pub fn backend(&self) -> Backend {
        if self.zstd_level.is_some() { Backend::Zstd } else { Backend::Lz4 }
    }

    /// Checks the round trips of the filter and the back end.
    pub fn of(&mut self, data: &[u8], filter: Filter) -> Result<usize> {
        let (mut bytes, mut back) = (vec![0; data.len()], vec![0; data.len()]);
        filter.forward(data, &mut bytes);
        filter.inverse(&bytes, &mut back);
        ensure!(back == data, "{filter} changed the data");
        let hash = BuildHasherDefault::<DefaultHasher>::new().hash_one(&bytes);
        if let Some(&size) = self.known.get(&hash) {
            return Ok(size);
        }
        let (size, unpacked) = match self.zstd_level {
            Some(level) => {
                let packed = zstd::bulk::compress(&bytes, level)?;
                (packed.len(), zstd::bulk::decompress(&packed, data.len())?)
            }
            None => {
                let packed = lz4_flex::block::compress(&bytes);
                (packed.len(), lz4_flex::block::decompress(&packed, data.len())?)
            }
        };
        ensure!(unpacked == bytes, "the back end changed the data");
        self.known.insert(hash, size);
        Ok(size)
    }
}
