/// Adds the number of times that each byte occurs to `counts`.
pub(crate) fn count_bytes(bytes: &[u8], counts: &mut [u32; 256]) {
    // In a run, each increment of a single table would wait for the one before.
    let mut tables = [[0u32; 256]; 8];
    let (groups, rest) = bytes.as_chunks::<8>();
    for group in groups {
        for (table, &byte) in tables.iter_mut().zip(group) {
            table[usize::from(byte)] += 1;
        }
    }
    for &byte in rest {
        counts[usize::from(byte)] += 1;
    }
    for table in &tables {
        counts.iter_mut().zip(table).for_each(|(count, more)| *count += more);
    }
}
