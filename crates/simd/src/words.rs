//! The shuffles that deal 16-bit words to some of eight lanes, and collect them again.

/// A byte shuffle for each set of eight lanes.
#[repr(align(32))]
pub(crate) struct Shuffles<const N: usize>(pub [[u8; N]; 256]);

pub(crate) static EXPAND: Shuffles<32> = word_shuffles();
pub(crate) static COMPRESS: Shuffles<16> = word_shuffles();

/// Shuffles that deal packed words to 32-bit lanes if `N` is 32, and that pack 16-bit lanes
/// towards the end if it is 16.
const fn word_shuffles<const N: usize>() -> Shuffles<N> {
    let mut shuffles = [[0x80; N]; 256];
    let mut case = 0usize;
    while case < 256 * 8 {
        let (lanes, lane) = (case / 8, case % 8);
        if lanes >> lane & 1 == 1 {
            let rank = (lanes & ((1 << lane) - 1)).count_ones() as usize;
            let (to, from) = match N {
                32 => (4 * lane, 2 * rank),
                _ => (2 * (8 - lanes.count_ones() as usize + rank), 2 * lane),
            };
            shuffles[lanes][to] = from as u8;
            shuffles[lanes][to + 1] = from as u8 + 1;
        }
        case += 1;
    }
    Shuffles(shuffles)
}
