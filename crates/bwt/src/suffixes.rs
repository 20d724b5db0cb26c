//! Sorts the suffixes of a block. They have only one order, so both sorters give the same bytes.

use crate::{Error, Result};

/// Fills `suffixes` with their starts, in order.
#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
pub(crate) fn sort(block: &[u8], suffixes: &mut [i32]) -> Result<()> {
    let sorter = libsais::SuffixArrayConstruction::for_text(block).in_borrowed_buffer(suffixes);
    sorter.single_threaded().run().map(drop).map_err(|_| Error::OutOfMemory)
}

#[cfg(all(target_family = "wasm", target_os = "unknown"))]
pub(crate) use sort_by_doubling as sort;

/// For WebAssembly without a C library, which libsais needs. Each round ranks the suffixes by twice
/// as many bytes as the one before. It is slow, and takes 8 more bytes for each of the block.
#[cfg(any(test, all(target_family = "wasm", target_os = "unknown")))]
pub(crate) fn sort_by_doubling(block: &[u8], suffixes: &mut [i32]) -> Result<()> {
    let mut both = Vec::new();
    both.try_reserve_exact(2 * block.len()).map_err(|_| Error::OutOfMemory)?;
    both.extend(block.iter().chain(block).map(|&byte| u32::from(byte)));
    let (mut ranks, mut next) = both.split_at_mut(block.len());
    suffixes.iter_mut().zip(0..).for_each(|(suffix, start)| *suffix = start);
    let mut known = 1;
    loop {
        let key = |&start: &i32| (ranks[start as usize], ranks.get(start as usize + known));
        suffixes.sort_unstable_by_key(key);
        let mut rank = 0;
        for equals in suffixes.chunk_by(|a, b| key(a) == key(b)) {
            equals.iter().for_each(|&start| next[start as usize] = rank);
            rank += 1;
        }
        if rank as usize == block.len() {
            return Ok(());
        }
        (ranks, next, known) = (next, ranks, 2 * known);
    }
}

#[test]
fn both_sorters_agree() {
    let mut random = fastrand::Rng::with_seed(1);
    for (len, letters) in (1..300).flat_map(|len| [0, 1, 3, 255].map(|letters| (len, letters))) {
        let block: Vec<u8> = (0..len).map(|_| random.u8(..=letters)).collect();
        let (mut quick, mut plain) = (vec![0; len], vec![0; len]);
        sort(&block, &mut quick).unwrap();
        sort_by_doubling(&block, &mut plain).unwrap();
        assert_eq!(quick, plain);
    }
}
