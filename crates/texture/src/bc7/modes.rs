//! The bit layouts of the eight modes, as the Khronos Data Format Specification gives them.

/// The sizes of a mode's fields, which follow its marker in this order. Indices fill the rest.
pub(crate) struct Mode {
    /// Partition, rotation and index selection.
    pub selector_bits: u32,
    pub endpoints: usize,
    pub colour_bits: u32,
    pub alpha_bits: u32,
    pub p_bits: u32,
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
pub(super) const MAX_COLUMNS: usize = 20;

/// A field of up to eight bits, taken from every block of a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Column {
    pub start: u32,
    pub bits: u32,
    /// The earlier channels of the same endpoint, and the earlier endpoints of the same channel.
    pub earlier: [usize; 2],
}

/// The number of endpoints, which is also the distance between the columns of one.
pub(super) fn endpoints(number: usize) -> usize {
    MODES[number].endpoints
}

/// The first byte after the endpoints.
pub(super) fn tail_start(number: usize) -> usize {
    (index_start(number) - MODES[number].p_bits).div_ceil(8) as usize
}

/// Endpoints (green, red, blue, alpha), the selector, and the bits up to the next whole byte.
pub(super) fn columns(number: usize) -> Vec<Column> {
    let mode = &MODES[number];
    let marker_bits = number as u32 + 1;
    let first = marker_bits + mode.selector_bits;
    let mut columns = Vec::with_capacity(MAX_COLUMNS);
    for (place, channel) in [1, 0, 2, 3].into_iter().enumerate() {
        let bits = if channel == 3 { mode.alpha_bits } else { mode.colour_bits };
        let start = first + channel * mode.endpoints as u32 * mode.colour_bits;
        columns.extend((0..mode.endpoints).map(|endpoint| Column {
            start: start + endpoint as u32 * bits,
            bits,
            earlier: [place, endpoint],
        }));
    }
    let end = index_start(number) - mode.p_bits;
    let others = [(marker_bits, mode.selector_bits), (end, end.next_multiple_of(8) - end)];
    columns.extend(others.map(|(start, bits)| Column { start, bits, earlier: [0, 0] }));
    columns.retain(|column| column.bits > 0);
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
