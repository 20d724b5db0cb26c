//! Recognises a chunk of strings or lists of varying length, which holds handles into HDF5's heap.
//!
//! HDF5 does not show the filter such a dataset, so its parameters may be a copy of those for an
//! array of numbers, with a loss. Only the chunk can tell. Numbers that pass for handles stay
//! exact, which is within every bound.

use std::collections::BTreeSet;

/// A handle is a length of four bytes, the address of a heap, and an index of four bytes. A file
/// chooses the size of its addresses.
const ADDRESS_BYTES: [usize; 4] = [8, 4, 2, 16];
const LENGTH_BYTES: usize = 4;
const INDEX_BYTES: usize = 4;

/// The least size of a heap, in bytes, which HDF5's format sets.
const LEAST_HEAP: u128 = 4096;

/// The heaps of one chunk are taken to lie within 16 TiB. Without a limit, a small chunk of noise
/// in 32-bit integers would pass.
const WIDEST_SPREAD: u128 = 1 << 44;

pub fn may_be_handles(chunk: &[u8]) -> bool {
    ADDRESS_BYTES.into_iter().any(|address_bytes| are_handles(chunk, address_bytes))
}

fn are_handles(chunk: &[u8], address_bytes: usize) -> bool {
    let mut handles = chunk.chunks_exact(LENGTH_BYTES + address_bytes + INDEX_BYTES);
    let number = |bytes: &[u8]| bytes.iter().rfold(0, |high, &low| high << 8 | u128::from(low));
    let mut heaps = BTreeSet::new();
    handles.remainder().is_empty()
        && handles.all(|handle| {
            let (address, index) = handle[LENGTH_BYTES..].split_at(address_bytes);
            match (number(address), number(index)) {
                (0, _) => handle.iter().all(|&byte| byte == 0),
                // A heap numbers its objects from 1, in 16 bits.
                (address, 1..=0xFFFF) => add_heap(&mut heaps, address),
                _ => false,
            }
        })
}

/// Says whether a heap can lie at `address`, beside the others.
fn add_heap(heaps: &mut BTreeSet<u128>, address: u128) -> bool {
    if !heaps.insert(address) {
        return true;
    }
    let near = address.saturating_sub(LEAST_HEAP - 1)..=address.saturating_add(LEAST_HEAP - 1);
    let spread = heaps.last().zip(heaps.first()).map_or(0, |(last, first)| last - first);
    heaps.range(near).count() == 1 && spread < WIDEST_SPREAD
}
