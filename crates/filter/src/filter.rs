//! A filter with its parameters, run tile by tile so that its steps share one pass over memory.

use crate::delta::Delta;
use crate::signs::Signs;
use crate::{Error, Kind, Sign, planes, sums};
use alloc::vec;
use alloc::vec::Vec;
use core::fmt;

/// What all steps work on before any moves on. Input, tile and output fit the first-level cache.
const TILE_BYTES: usize = 8192;

/// A reversible filter for records of little-endian elements.
///
/// The result is as long as the input. Bytes after the last whole record are copied to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Filter {
    kind: Kind,
    element_bytes: usize,
    channels: usize,
    row_len: usize,
    sign: Sign,
    float_map: bool,
}

impl Filter {
    /// The filter for records of `channels` elements of 1, 2, 4 or 8 bytes each.
    ///
    /// # Errors
    /// For another width, no channels, or a record larger than memory.
    pub fn new(kind: Kind, element_bytes: usize, channels: usize) -> Result<Self, Error> {
        if !matches!(element_bytes, 1 | 2 | 4 | 8) {
            return Err(Error::ElementWidth(element_bytes));
        }
        if channels == 0 || channels > isize::MAX as usize / element_bytes {
            return Err(Error::Channels(channels));
        }
        let sign = Sign::default();
        Ok(Self { kind, element_bytes, channels, row_len: 0, sign, float_map: false })
    }

    /// Another filter for the same records.
    #[must_use]
    pub const fn with_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    /// Sets the records per row, for the gradient. At 0, the default, all data is one row.
    /// The record to the left of a row's first is the last of the row before.
    #[must_use]
    pub const fn with_row_len(self, records: usize) -> Self {
        Self { row_len: records, ..self }
    }

    /// Sets how differences of elements are written.
    #[must_use]
    pub const fn with_sign(self, sign: Sign) -> Self {
        Self { sign, ..self }
    }

    /// Whether to first invert all but the top bit of each element that has it set ("fmap").
    /// Floats then order as integers do, so that a step across zero is a smaller one.
    #[must_use]
    pub const fn with_float_map(self, float_map: bool) -> Self {
        Self { float_map, ..self }
    }

    /// What the filter does.
    pub const fn kind(&self) -> Kind {
        self.kind
    }

    /// Bytes per element.
    pub const fn element_bytes(&self) -> usize {
        self.element_bytes
    }

    /// Elements per record.
    pub const fn channels(&self) -> usize {
        self.channels
    }

    /// Bytes per record.
    pub const fn record_bytes(&self) -> usize {
        self.element_bytes * self.channels
    }

    /// See [`Self::with_row_len`].
    pub const fn row_len(&self) -> usize {
        self.row_len
    }

    /// See [`Self::with_sign`].
    pub const fn sign(&self) -> Sign {
        self.sign
    }

    /// See [`Self::with_float_map`].
    pub const fn float_map(&self) -> bool {
        self.float_map
    }

    /// The number of equal parts that the whole records become, one after the other.
    pub const fn planes(&self) -> usize {
        if self.kind.makes_planes() { self.record_bytes() } else { 1 }
    }

    /// Whether the result is always the input.
    pub const fn is_identity(&self) -> bool {
        self.planes() == 1 && !self.differences() && !self.float_map
    }

    /// Filters `data` into `out`.
    ///
    /// # Panics
    /// If their lengths differ.
    pub fn forward(&self, data: &[u8], out: &mut [u8]) {
        let Some((data, out)) = self.copy_tail(data, out) else { return };
        let delta = self.delta(data.len());
        if self.planes() == 1 {
            return delta.subtract(data, 0, out);
        }
        let width = self.record_bytes();
        let mut planes: Vec<_> = out.chunks_exact_mut(data.len() / width).collect();
        if !self.differences() && !self.float_map {
            return planes::split(data, &mut planes, 0);
        }
        let mut tile = vec![0; self.tile_bytes().min(data.len())];
        for start in (0..data.len()).step_by(tile.len()) {
            let len = tile.len().min(data.len() - start);
            delta.subtract(data, start, &mut tile[..len]);
            planes::split(&tile[..len], &mut planes, start / width);
        }
    }

    /// Restores into `out` what [`Self::forward`] turned into `filtered`.
    ///
    /// # Panics
    /// If their lengths differ.
    pub fn inverse(&self, filtered: &[u8], out: &mut [u8]) {
        let Some((filtered, out)) = self.copy_tail(filtered, out) else { return };
        let planes: Vec<_> = filtered.chunks_exact(filtered.len() / self.planes()).collect();
        self.inverse_planes(&planes, out);
    }

    /// As [`Self::inverse`], for [planes](Self::planes) that lie apart.
    ///
    /// # Panics
    /// If `out` is not a whole number of records, or the planes are not equal parts of its length.
    pub fn inverse_planes(&self, planes: &[&[u8]], out: &mut [u8]) {
        let width = self.record_bytes();
        assert!(out.len().is_multiple_of(width), "the output is not whole records");
        assert_eq!(planes.len(), self.planes(), "the number of planes");
        let plane_len = out.len() / planes.len();
        assert!(planes.iter().all(|plane| plane.len() == plane_len), "a plane's length is wrong");
        if out.is_empty() {
            return;
        }
        let delta = self.delta(out.len());
        if !self.differences() && !self.float_map && planes.len() > 1 {
            return planes::merge(planes, 0, out);
        }
        let mut tile_bytes = self.tile_bytes().min(out.len());
        let mut scratch = vec![0; width + if planes.len() > 1 { tile_bytes } else { 0 }];
        let (last, tile) = scratch.split_at_mut(width);
        if width <= sums::WIDEST && !delta.needs_finish() {
            tile_bytes = out.len();
        }
        for start in (0..out.len()).step_by(tile_bytes) {
            let end = out.len().min(start + tile_bytes);
            let target = &mut out[start..end];
            match (planes, self.differences()) {
                ([plane], false) => target.copy_from_slice(&plane[start..end]),
                ([plane], true) => delta.accumulate(&plane[start..end], last, target),
                (_, false) => planes::merge(planes, start / width, target),
                (_, true) => delta.accumulate_planes(planes, start / width, tile, last, target),
            }
            delta.finish(&mut out[..end], start);
        }
    }

    /// Copies what follows the whole records, and returns those if there are any.
    fn copy_tail<'a>(&self, from: &'a [u8], to: &'a mut [u8]) -> Option<(&'a [u8], &'a mut [u8])> {
        assert_eq!(from.len(), to.len(), "a filter's input and output have the same length");
        let whole = from.len() - from.len() % self.record_bytes();
        to[whole..].copy_from_slice(&from[whole..]);
        (whole > 0).then(|| (&from[..whole], &mut to[..whole]))
    }

    const fn differences(&self) -> bool {
        !matches!(self.kind, Kind::NoFilter | Kind::Deinterleaved)
    }

    fn tile_bytes(&self) -> usize {
        let group = self.record_bytes().saturating_mul(planes::STEP_RECORDS);
        group * (TILE_BYTES / group).max(1)
    }

    fn delta(&self, len: usize) -> Delta {
        let width = self.record_bytes();
        let sign = self.kind.differences_elements().then_some(self.sign);
        let has_rows = self.kind.uses_rows() && (1..len / width).contains(&self.row_len);
        Delta {
            lane: self.element_bytes,
            float_map: self.float_map,
            left: self.differences().then_some(width),
            above: has_rows.then(|| self.row_len * width),
            bytewise: sign.is_none(),
            signs: Signs {
                fold: sign == Some(Sign::Fold),
                bias: match sign {
                    Some(Sign::BiasEveryByte) => 0x8080_8080_8080_8080,
                    Some(Sign::BiasLowByte) => 0x80,
                    Some(Sign::Fold) | None => 0,
                },
            },
        }
    }
}

/// The name of the kind, then whatever is not the default: `dpcm+fold+fmap`.
impl fmt::Display for Filter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = match self.sign {
            Sign::BiasLowByte if self.kind.differences_elements() => "+lowbias",
            Sign::Fold if self.kind.differences_elements() => "+fold",
            _ => "",
        };
        write!(formatter, "{}{sign}{}", self.kind, if self.float_map { "+fmap" } else { "" })
    }
}
