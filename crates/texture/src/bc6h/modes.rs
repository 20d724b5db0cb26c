//! The bit layouts of the fourteen modes, as the Khronos Data Format Specification gives them.

use crate::lanes::BLOCK_BYTES;
use std::sync::LazyLock;

pub(super) const CHANNELS: usize = 3;
/// Four endpoints, and the partition.
pub(super) const MOST_COLUMNS: usize = 4 * CHANNELS + 1;
/// The kernels read a block as words of this many bits.
pub(super) const WORD_BITS: u32 = 16;

/// Each mode's marker, and the bits that follow it. `gw0-9` is bits 0 to 9 of the green of endpoint
/// `w`; the endpoints are `w`, `x`, `y` and `z`, and `p` is the partition.
const LAYOUTS: [(u8, &str); 14] = [
    (
        0,
        "gy4 by4 bz4 rw0-9 gw0-9 bw0-9 rx0-4 gz4 gy0-3 gx0-4 bz0 gz0-3 bx0-4 bz1 by0-3 ry0-4 bz2 rz0-4 bz3 p0-4",
    ),
    (
        1,
        "gy5 gz4-5 rw0-6 bz0-1 by4 gw0-6 by5 bz2 gy4 bw0-6 bz3 bz5 bz4 rx0-5 gy0-3 gx0-5 gz0-3 bx0-5 by0-3 ry0-5 rz0-5 p0-4",
    ),
    (
        2,
        "rw0-9 gw0-9 bw0-9 rx0-4 rw10 gy0-3 gx0-3 gw10 bz0 gz0-3 bx0-3 bw10 bz1 by0-3 ry0-4 bz2 rz0-4 bz3 p0-4",
    ),
    (
        6,
        "rw0-9 gw0-9 bw0-9 rx0-3 rw10 gz4 gy0-3 gx0-4 gw10 gz0-3 bx0-3 bw10 bz1 by0-3 ry0-3 bz0 bz2 rz0-3 gy4 bz3 p0-4",
    ),
    (
        10,
        "rw0-9 gw0-9 bw0-9 rx0-3 rw10 by4 gy0-3 gx0-3 gw10 bz0 gz0-3 bx0-4 bw10 by0-3 ry0-3 bz1-2 rz0-3 bz4 bz3 p0-4",
    ),
    (
        14,
        "rw0-8 by4 gw0-8 gy4 bw0-8 bz4 rx0-4 gz4 gy0-3 gx0-4 bz0 gz0-3 bx0-4 bz1 by0-3 ry0-4 bz2 rz0-4 bz3 p0-4",
    ),
    (
        18,
        "rw0-7 gz4 by4 gw0-7 bz2 gy4 bw0-7 bz3-4 rx0-5 gy0-3 gx0-4 bz0 gz0-3 bx0-4 bz1 by0-3 ry0-5 rz0-5 p0-4",
    ),
    (
        22,
        "rw0-7 bz0 by4 gw0-7 gy5 gy4 bw0-7 gz5 bz4 rx0-4 gz4 gy0-3 gx0-5 gz0-3 bx0-4 bz1 by0-3 ry0-4 bz2 rz0-4 bz3 p0-4",
    ),
    (
        26,
        "rw0-7 bz1 by4 gw0-7 by5 gy4 bw0-7 bz5 bz4 rx0-4 gz4 gy0-3 gx0-4 bz0 gz0-3 bx0-5 by0-3 ry0-4 bz2 rz0-4 bz3 p0-4",
    ),
    (
        30,
        "rw0-5 gz4 bz0-1 by4 gw0-5 gy5 by5 bz2 gy4 bw0-5 gz5 bz3 bz5 bz4 rx0-5 gy0-3 gx0-5 gz0-3 bx0-5 by0-3 ry0-5 rz0-5 p0-4",
    ),
    (3, "rw0-9 gw0-9 bw0-9 rx0-9 gx0-9 bx0-9"),
    (7, "rw0-9 gw0-9 bw0-9 rx0-8 rw10 gx0-8 gw10 bx0-8 bw10"),
    (11, "rw0-9 gw0-9 bw0-9 rx0-7 rw11 rw10 gx0-7 gw11 gw10 bx0-7 bw11 bw10"),
    (
        15,
        "rw0-9 gw0-9 bw0-9 rx0-3 rw15 rw14 rw13 rw12 rw11 rw10 gx0-3 gw15 gw14 gw13 gw12 gw11 gw10 bx0-3 bw15 bw14 bw13 bw12 bw11 bw10",
    ),
];

/// Bits that follow each other in one word of a block, and in one column.
pub(super) struct Run {
    pub word: usize,
    pub word_shift: u32,
    pub column: usize,
    pub column_shift: u32,
    /// As many ones as it has bits.
    pub mask: u16,
}

/// A mode's columns are the green, red and blue of each endpoint, and then any partition.
pub(super) struct Mode {
    pub marker: u8,
    pub runs: Vec<Run>,
    /// The bits of each column.
    pub widths: Vec<u32>,
    /// The bits before the indices.
    pub header_bits: u32,
}

static MODES: LazyLock<[Mode; 14]> = LazyLock::new(|| LAYOUTS.map(Mode::parse));

impl Mode {
    /// The mode with this marker, unless that is reserved.
    pub fn with(marker: u8) -> Option<&'static Self> {
        MODES.iter().find(|mode| mode.marker == marker)
    }

    fn parse((marker, layout): (u8, &str)) -> Self {
        let (mut runs, mut widths, mut at) =
            (Vec::new(), vec![0; MOST_COLUMNS], marker_bits(marker));
        for field in layout.split(' ') {
            let (name, bits) = field.split_at(field.find(char::is_numeric).expect("it has bits"));
            let column = match name.split_at(1) {
                ("p", _) => MOST_COLUMNS - 1,
                (channel, endpoint) => {
                    let place = |all: &str, own: &str| all.find(own).expect("it is constant");
                    CHANNELS * place("wxyz", endpoint) + place("grb", channel)
                }
            };
            let (first, last) = bits.split_once('-').unwrap_or((bits, bits));
            let [mut bit, last] =
                [first, last].map(|bit| bit.parse::<u32>().expect("it is a number"));
            while bit <= last {
                let (word, word_shift) = ((at / WORD_BITS) as usize, at % WORD_BITS);
                let len = (last + 1 - bit).min(WORD_BITS - word_shift);
                runs.push(Run {
                    word,
                    word_shift,
                    column,
                    column_shift: bit,
                    mask: (1 << len) - 1,
                });
                (bit, at, widths[column]) = (bit + len, at + len, widths[column] + len);
            }
        }
        widths.retain(|&bits| bits > 0);
        Self { marker, runs, widths, header_bits: at }
    }

    /// The columns that hold whole endpoints, where other modes have differences from the first.
    pub fn absolute_columns(&self) -> std::ops::Range<usize> {
        let is_absolute = self.widths[CHANNELS] == self.widths[0];
        CHANNELS..if is_absolute { self.widths.len() / CHANNELS * CHANNELS } else { CHANNELS }
    }

    /// The shift that puts the first endpoint on the scale of every other mode's.
    pub fn spare_bits(&self) -> u32 {
        WORD_BITS - self.widths[0]
    }

    /// The last bytes of a block, which hold its indices.
    pub fn tail_bytes(&self) -> usize {
        BLOCK_BYTES - self.header_bits as usize / 8
    }
}

fn marker_bits(first_byte: u8) -> u32 {
    if first_byte & 2 == 0 { 2 } else { 5 }
}

/// The marker of a block with this first byte.
pub(super) fn marker_of(first_byte: u8) -> u8 {
    first_byte & ((1 << marker_bits(first_byte)) - 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The pixels of a block with these columns and the low bits of `index` as its indices.
    fn decoded(mode: &Mode, columns: &[u16], index: u128) -> [u16; 48] {
        let mut block = u128::from(mode.marker) | index << mode.header_bits;
        for run in &mode.runs {
            let bits = u128::from(columns[run.column] >> run.column_shift & run.mask);
            block |= bits << (run.word as u32 * WORD_BITS + run.word_shift);
        }
        let mut pixels = [0; 48];
        bcdec_rs::bc6h_half(&block.to_le_bytes(), &mut pixels, 12, false);
        pixels
    }

    /// Counting a column up must raise one channel of one endpoint, as another decoder sees it.
    #[test]
    fn the_columns_are_the_endpoints_that_a_decoder_finds() {
        for mode in MODES.iter() {
            assert_eq!(mode.header_bits, if mode.marker & 3 == 3 { 65 } else { 82 });
            let has_differences = mode.absolute_columns().is_empty();
            for column in 0..mode.widths.len() / CHANNELS * CHANNELS {
                let (endpoint, channel) = (column / CHANNELS, [1, 0, 2][column % CHANNELS]);
                let is_difference = has_differences && endpoint > 0;
                // In partition 0, the last pixel of the first row is in the second region.
                let (at, index) =
                    (9 * (endpoint / 2) + channel, u128::MAX * (endpoint as u128 % 2));
                let half = 1i32 << (mode.widths[column] - 1);
                let pixel = |count: i32| {
                    let mut columns = [0; MOST_COLUMNS];
                    columns[..CHANNELS].fill(1 << (mode.widths[0] - 1));
                    columns[column] = (count - if is_difference { half } else { 0 }) as u16;
                    // The first pixel's index lacks a bit, so its neighbour is read.
                    decoded(mode, &columns, index)[at + if endpoint < 2 { 3 } else { 0 }]
                };
                let rising: Vec<u16> = (0..2 * half).map(pixel).collect();
                assert!(rising.is_sorted(), "mode {}, column {column}", mode.marker);
                assert!(rising[0] < rising[rising.len() - 1]);
            }
        }
    }
}
