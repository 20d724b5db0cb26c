//! The bit layouts of the eight modes.

/// The sizes of a mode's fields, which follow its marker in this order. Indices fill the rest.
pub(crate) struct Mode {
    /// Partition, rotation and index selection.
    selector_bits: u32,
    endpoints: usize,
    colour_bits: u32,
    alpha_bits: u32,
    p_bits: u32,
}

const fn mode(selector_bits: u32, endpoints: usize, bits: [u32; 2], p_bits: u32) -> Mode {
    Mode { selector_bits, endpoints, colour_bits: bits[0], alpha_bits: bits[1], p_bits }
}

pub(crate) const MODES: [Mode; 8] = [
    mode(4, 6, [4, 0], 6),
    mode(6, 4, [6, 0], 2),
    mode(6, 6, [5, 0], 0),
    mode(6, 4, [7, 0], 4),
    mode(3, 2, [5, 6], 0),
    mode(2, 2, [7, 8], 0),
    mode(0, 2, [7, 7], 2),
    mode(6, 4, [5, 5], 4),
];

/// The mode of a block with this first byte; 8 is reserved.
pub(crate) fn mode_of(first_byte: u8) -> usize {
    first_byte.trailing_zeros() as usize
}

/// The first bit of a mode's indices.
pub(crate) fn index_start(number: usize) -> u32 {
    let mode = &MODES[number];
    let endpoint_bits = mode.endpoints as u32 * (3 * mode.colour_bits + mode.alpha_bits);
    number as u32 + 1 + mode.selector_bits + endpoint_bits + mode.p_bits
}

/// The most columns that a mode has.
pub(super) const MAX_COLUMNS: usize = 24 + 2;

/// A field of up to eight bits, taken from every block of a group.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub start: u32,
    pub bits: u32,
    /// The earlier column with the green of the same endpoint.
    pub green: Option<usize>,
    /// The earlier column with the same channel of another endpoint.
    pub sibling: Option<usize>,
}

/// Endpoints (green, red, blue, alpha), the selector, then the rest cut at byte boundaries.
pub(super) fn columns(number: usize) -> Vec<Column> {
    let mode = &MODES[number];
    let plain = |start, bits| Column { start, bits, green: None, sibling: None };
    let marker_bits = number as u32 + 1;
    let first = marker_bits + mode.selector_bits;
    let mut columns = Vec::with_capacity(MAX_COLUMNS);
    for channel in [1, 0, 2, 3] {
        let bits = if channel == 3 { mode.alpha_bits } else { mode.colour_bits };
        let start = first + channel * mode.endpoints as u32 * mode.colour_bits;
        for endpoint in (0..mode.endpoints).filter(|_| bits > 0) {
            columns.push(Column {
                green: (channel != 1).then_some(endpoint),
                sibling: (endpoint > 0).then(|| columns.len() - (2 - endpoint % 2)),
                ..plain(start + endpoint as u32 * bits, bits)
            });
        }
    }
    if mode.selector_bits > 0 {
        columns.push(plain(marker_bits, mode.selector_bits));
    }
    let mut start = index_start(number) - mode.p_bits;
    while start < 128 {
        columns.push(plain(start, 8 - start % 8));
        start += 8 - start % 8;
    }
    columns
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn indices_fill_what_the_specification_leaves_them() {
        // Sixteen indices per set, less one bit for the anchor of each subset.
        let index_bits = [45, 46, 29, 30, 31 + 47, 31 + 31, 63, 30];
        for (number, bits) in index_bits.into_iter().enumerate() {
            assert_eq!(index_start(number) + bits, 128, "mode {number}");
            assert!(columns(number).len() <= MAX_COLUMNS);
        }
    }
}
