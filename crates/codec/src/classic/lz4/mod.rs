//! The lz4 block format, tuned for planes of numbers. `lz4_flex` encodes all other bytes.

mod decode;
mod encode;
mod token;

pub(super) use decode::decode;
pub(super) use encode::PlaneEncoder;

#[cfg(test)]
mod tests {
    use super::*;
    use floatpress_simd::Tier;

    /// Noise, and repeats of every short period and of many lengths.
    fn sample(len: usize) -> Vec<u8> {
        let (mut rng, mut bytes) = (fastrand::Rng::with_seed(len as u64), vec![0]);
        while bytes.len() < len {
            (0..rng.usize(..300) >> rng.u32(..9)).for_each(|_| bytes.push(rng.u8(..)));
            let distance = (rng.usize(..100_000) >> rng.u32(..17)).clamp(1, bytes.len());
            (0..rng.usize(..600) >> rng.u32(..7))
                .for_each(|_| bytes.push(bytes[bytes.len() - distance]));
        }
        bytes.truncate(len);
        bytes
    }

    fn decoded(block: &[u8], len: usize, tier: Tier) -> Option<Vec<u8>> {
        let mut out = vec![0xAA; len];
        tier.scope(|| decode(block, &mut out)).map(|()| out)
    }

    #[test]
    fn both_directions_agree_with_lz4_flex() {
        let mut encoder = PlaneEncoder::default();
        for bytes in (0..400).chain([200_000]).map(sample).chain((0..50).map(|len| vec![7; len])) {
            let mut ours = Vec::new();
            encoder.encode(&bytes, &mut ours);
            assert!(lz4_flex::decompress(&ours, bytes.len()).unwrap() == bytes);
            assert!(bytes.len() < 1000 || ours.len() < bytes.len() / 2);
            for tier in Tier::available() {
                for block in [&ours, &lz4_flex::compress(&bytes)] {
                    assert!(decoded(block, bytes.len(), tier).unwrap() == bytes);
                }
            }
        }
    }

    #[test]
    fn a_damaged_block_reads_as_it_does_in_lz4_flex() {
        let mut block = lz4_flex::compress(&sample(1500));
        for tier in Tier::available() {
            assert!(decoded(&block, 1499, tier).is_none() && decoded(&block, 1501, tier).is_none());
            for at in 0..block.len() {
                assert_eq!(decoded(&block[..at], 1500, tier), None);
                for flip in [1, 0x10, 0x0F, block[at]] {
                    block[at] ^= flip;
                    let expected = lz4_flex::decompress(&block, 1500).ok();
                    assert_eq!(
                        decoded(&block, 1500, tier),
                        expected.filter(|bytes| bytes.len() == 1500)
                    );
                    block[at] ^= flip;
                }
            }
        }
    }
}
