//! An alphabet for text in which letters that follow like letters sort side by side.

/// Chapin and Tate's order, vowels first. Other bytes keep their places.
const LETTERS: &[u8; 26] = b"aeioubcdgfhrlsmnpqjktwvxyz";

/// Whether over a third of the bytes are small letters.
#[cfg(feature = "forward")]
pub(super) fn suits(counts: &[u32; 256], len: usize) -> bool {
    LETTERS.iter().map(|&letter| counts[usize::from(letter)] as usize).sum::<usize>() > len / 3
}

#[cfg(feature = "forward")]
pub(super) fn apply(bytes: &mut [u8]) {
    substitute(bytes, LETTERS.iter().copied().zip(b'a'..));
}

pub(super) fn undo(bytes: &mut [u8]) {
    substitute(bytes, (b'a'..).zip(LETTERS.iter().copied()));
}

fn substitute(bytes: &mut [u8], letters: impl Iterator<Item = (u8, u8)>) {
    let mut table: [u8; 256] = std::array::from_fn(|byte| byte as u8);
    for (from, to) in letters {
        table[usize::from(from)] = to;
        table[usize::from(from.to_ascii_uppercase())] = to.to_ascii_uppercase();
    }
    bytes.iter_mut().for_each(|byte| *byte = table[usize::from(*byte)]);
}
