//! YCoCg-R: a reversible change from RGB to brightness and two colour differences.
//!
//! Arithmetic wraps at the width of the fields, so the result needs no more bits than the input.
//! Co and Cg are two's complement numbers, and halving them keeps the sign.
//!
//! ```
//! use floatpress_filter::ycocg;
//!
//! assert_eq!(ycocg::forward([100, 110, 104], 8), [106, 252, 8]); // Co is -4
//! assert_eq!(ycocg::inverse([106, 252, 8], 8), [100, 110, 104]);
//! ```

use floatpress_simd::{Simd, VECTOR_BYTES, Vector, dispatch};

/// `[R, G, B]` to `[Y, Co, Cg]`, in fields of `bits` bits. Higher bits are ignored.
///
/// # Panics
/// If `bits` is not 1 to 32.
#[inline]
pub const fn forward([red, green, blue]: [u32; 3], bits: u32) -> [u32; 3] {
    let mask = field_mask(bits);
    let co = red.wrapping_sub(blue);
    let purple = blue.wrapping_add(half(co, bits));
    let cg = green.wrapping_sub(purple);
    [purple.wrapping_add(half(cg, bits)) & mask, co & mask, cg & mask]
}

/// The inverse of [`forward`].
///
/// # Panics
/// If `bits` is not 1 to 32.
#[inline]
pub const fn inverse([y, co, cg]: [u32; 3], bits: u32) -> [u32; 3] {
    let mask = field_mask(bits);
    let purple = y.wrapping_sub(half(cg, bits));
    let blue = purple.wrapping_sub(half(co, bits));
    [blue.wrapping_add(co) & mask, purple.wrapping_add(cg) & mask, blue & mask]
}

const fn field_mask(bits: u32) -> u32 {
    assert!(matches!(bits, 1..=32), "a field has 1 to 32 bits");
    u32::MAX >> (32 - bits)
}

const fn half(field: u32, bits: u32) -> u32 {
    ((field << (32 - bits)) as i32 >> (32 - bits) >> 1) as u32
}

/// Transforms little-endian RGB565 colours in place; an odd last byte stays as it is.
///
/// This is [`forward`] at 5 bits on red, blue and the top five bits of green. Co takes the place
/// of red and Cg that of blue. Y takes the place of green, whose lowest bit stays.
pub fn forward_rgb565(colours: &mut [u8]) {
    dispatch!(|simd| transform_rgb565::<_, true>(simd, colours));
}

/// The inverse of [`forward_rgb565`].
pub fn inverse_rgb565(colours: &mut [u8]) {
    dispatch!(|simd| transform_rgb565::<_, false>(simd, colours));
}

#[inline(always)]
fn transform_rgb565<S: Simd, const FORWARD: bool>(simd: S, colours: &mut [u8]) {
    let (vectors, rest) = colours.as_chunks_mut::<VECTOR_BYTES>();
    for vector in vectors {
        *vector = transform_vector::<S, FORWARD>(simd, *vector);
    }
    let len = rest.len() & !1;
    let mut padded = [0; VECTOR_BYTES];
    padded[..len].copy_from_slice(&rest[..len]);
    rest[..len].copy_from_slice(&transform_vector::<S, FORWARD>(simd, padded)[..len]);
}

/// Each field moves to the top of a 16-bit lane, where the lane's own wrapping is the field's.
#[inline(always)]
fn transform_vector<S: Simd, const FORWARD: bool>(
    simd: S,
    bytes: [u8; VECTOR_BYTES],
) -> [u8; VECTOR_BYTES] {
    let packed = simd.of_bytes(bytes);
    let field = simd.splat(0xF800u16);
    let (high, middle, low) = (packed & field, packed.shl::<u16>(5) & field, packed.shl::<u16>(11));
    let (high, middle, low) = if FORWARD {
        let co = high.sub::<u16>(low);
        let purple = low.add::<u16>(co.shr::<i16>(1) & field);
        let cg = middle.sub::<u16>(purple);
        (co, purple.add::<u16>(cg.shr::<i16>(1) & field), cg)
    } else {
        let purple = middle.sub::<u16>(low.shr::<i16>(1) & field);
        let blue = purple.sub::<u16>(high.shr::<i16>(1) & field);
        (blue.add::<u16>(high), purple.add::<u16>(low), blue)
    };
    (high | middle.shr::<u16>(5) | (packed & simd.splat(0x20u16)) | low.shr::<u16>(11)).to_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;
    use floatpress_simd::Tier;

    #[test]
    fn every_width_round_trips() {
        let mut random = fastrand::Rng::with_seed(1);
        for bits in 1..=32 {
            for _ in 0..1000 {
                let rgb = [(); 3].map(|()| random.u32(..) & field_mask(bits));
                let ycocg = forward(rgb, bits);
                assert!(ycocg.iter().all(|&field| field <= field_mask(bits)));
                assert_eq!(inverse(ycocg, bits), rgb);
            }
        }
    }

    #[test]
    fn every_rgb565_colour_follows_the_plain_form() {
        let colours: Vec<u8> = (0..=u16::MAX).rev().flat_map(u16::to_le_bytes).collect();
        let transformed = (0..=0xFFFF).rev().flat_map(|colour: u32| {
            let [y, co, cg] = forward([colour >> 11, colour >> 6, colour], 5);
            ((co << 11 | y << 6 | colour & 0x20 | cg) as u16).to_le_bytes()
        });
        let transformed: Vec<u8> = transformed.collect();
        for tier in Tier::available() {
            for len in (0..70).chain([colours.len()]) {
                let mut bytes = colours[..len].to_vec();
                tier.scope(|| forward_rgb565(&mut bytes));
                assert_eq!(bytes[..len & !1], transformed[..len & !1]);
                assert_eq!(bytes[len & !1..], colours[len & !1..len]);
                tier.scope(|| inverse_rgb565(&mut bytes));
                assert_eq!(bytes, colours[..len]);
            }
        }
    }
}
