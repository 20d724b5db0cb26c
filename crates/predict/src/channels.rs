//! Records to planes and back. Plane `c` starts at `c * stride`.

use floatpress_simd::{Simd, Vector, Word, dispatch, transpose};

/// Copies each channel of `records` to its plane.
///
/// # Panics
/// If `channels` is zero or `planes` is too short.
pub fn split<W: Word>(records: &[W], channels: usize, planes: &mut [W], stride: usize) {
    let count = records.len() / channels;
    let done = shuffle(
        W::BITS,
        channels,
        stride,
        count,
        false,
        bytemuck::cast_slice(records),
        bytemuck::cast_slice_mut(planes),
    );
    transpose(
        &records[done * channels..],
        channels,
        &mut planes[done..],
        stride,
        [count - done, channels],
    );
}

/// The inverse of [`split`].
pub fn merge<W: Word>(planes: &[W], stride: usize, channels: usize, records: &mut [W]) {
    let count = records.len() / channels;
    let done = shuffle(
        W::BITS,
        channels,
        stride,
        count,
        true,
        bytemuck::cast_slice(planes),
        bytemuck::cast_slice_mut(records),
    );
    transpose(
        &planes[done..],
        stride,
        &mut records[done * channels..],
        channels,
        [channels, count - done],
    );
}

/// Handles whole vectors of up to four channels, and returns the records done.
fn shuffle(
    bits: u32,
    channels: usize,
    stride: usize,
    count: usize,
    merging: bool,
    source: &[u8],
    target: &mut [u8],
) -> usize {
    fn typed<W: Word>(
        channels: usize,
        stride: usize,
        count: usize,
        merging: bool,
        source: &[u8],
        target: &mut [u8],
    ) -> usize {
        let (stride, bytes) = (stride * size_of::<W>(), count * size_of::<W>());
        let done = match channels {
            1 => {
                target[..bytes].copy_from_slice(&source[..bytes]);
                bytes
            }
            2 => dispatch!(|simd| vectors::<_, W, 2>(simd, stride, bytes, merging, source, target)),
            3 => dispatch!(|simd| vectors::<_, W, 3>(simd, stride, bytes, merging, source, target)),
            4 => dispatch!(|simd| vectors::<_, W, 4>(simd, stride, bytes, merging, source, target)),
            _ => 0,
        };
        done / size_of::<W>()
    }
    let typed = match bits {
        8 => typed::<u8>,
        16 => typed::<u16>,
        32 => typed::<u32>,
        _ => typed::<u64>,
    };
    typed(channels, stride, count, merging, source, target)
}

/// Each half of the vectors works on 16 bytes of every plane.
#[inline(always)]
fn vectors<S: Simd, W: Word, const C: usize>(
    simd: S,
    stride: usize,
    bytes: usize,
    merging: bool,
    source: &[u8],
    target: &mut [u8],
) -> usize {
    if C == 3 && !S::FAST_SHUFFLES {
        return 0;
    }
    let (mut block, count) = ([simd.zero(); C], bytes / 32);
    if merging {
        let planes: [&[[u8; 32]]; C] =
            core::array::from_fn(|c| &source[c * stride..].as_chunks().0[..count]);
        for (i, records) in (0..count).zip(target.chunks_exact_mut(32 * C)) {
            for (vector, plane) in block.iter_mut().zip(planes) {
                *vector = simd.load(&plane[i]);
            }
            for (c, vector) in rearrange::<S, W, C>(simd, block, true).iter().enumerate() {
                vector.store_low(&mut records[16 * c..]);
                vector.store_high(&mut records[16 * (C + c)..]);
            }
        }
    } else {
        for (i, records) in (0..count).zip(source.chunks_exact(32 * C)) {
            for (c, vector) in block.iter_mut().enumerate() {
                *vector = simd.load_halves(&records[16 * c..], &records[16 * (C + c)..]);
            }
            for (c, vector) in rearrange::<S, W, C>(simd, block, false).iter().enumerate() {
                vector.store(&mut target[c * stride + 32 * i..][..32]);
            }
        }
    }
    bytes / 32 * 32
}

#[inline(always)]
fn rearrange<S: Simd, W: Word, const C: usize>(
    simd: S,
    mut block: [S::V; C],
    merging: bool,
) -> [S::V; C] {
    if C == 3 {
        let shuffles = if merging {
            const { &triple_shuffles(size_of::<W>(), true) }
        } else {
            const { &triple_shuffles(size_of::<W>(), false) }
        };
        let before = block;
        for (vector, shuffles) in block.iter_mut().zip(shuffles) {
            *vector = simd.zero();
            for (source, &shuffle) in before.iter().zip(shuffles) {
                *vector = *vector | source.shuffle_bytes(simd.splat(shuffle));
            }
        }
        return block;
    }
    for _ in 0..C / 2 {
        let before = block;
        for i in 0..C / 2 {
            if merging {
                [block[2 * i], block[2 * i + 1]] = before[i].zip_in_halves::<W>(before[i + C / 2]);
            } else {
                [block[i], block[i + C / 2]] =
                    before[2 * i].unzip_in_halves::<W>(before[2 * i + 1]);
            }
        }
    }
    block
}

/// For each output vector and each input vector of three channels, the bytes that it takes.
const fn triple_shuffles(size: usize, merging: bool) -> [[[u8; 16]; 3]; 3] {
    let mut shuffles = [[[0x80; 16]; 3]; 3];
    let mut byte = 0;
    while byte < 48 {
        let (channel, in_plane) = (byte / size % 3, byte / size / 3 * size + byte % size);
        if merging {
            shuffles[byte / 16][channel][byte % 16] = in_plane as u8;
        } else {
            shuffles[channel][byte / 16][in_plane] = (byte % 16) as u8;
        }
        byte += 1;
    }
    shuffles
}
