//! Bit packing: every 16 values take the width of their largest.
//!
//! The widths come first, then the groups. A group of width `w` is `2w` bytes, so each half starts
//! on a byte, and one shuffle finds the bytes of its values. `u8` values give the same bytes as
//! `u16` values that equal them.

use crate::bits::{Writer, padded, peek};
use crate::{ENDS_EARLY, Error};
use alloc::vec::Vec;
use floatpress_simd::{Simd, Vector, Word, by_width, dispatch};

/// The values that share a width.
pub(crate) const GROUP: usize = 16;

/// The bytes that hold the widths: four bits each up to `u16`, where 15 stands for 16, else eight.
fn widths_len<W: Word>(groups: usize) -> usize {
    if W::BITS <= 16 { groups.div_ceil(2) } else { groups }
}

#[inline(always)]
fn width_of<W: Word>(widths: &[u8], group: usize) -> usize {
    if W::BITS > 16 {
        return usize::from(widths[group]).min(W::BITS as usize);
    }
    let nibble = usize::from(widths[group / 2] >> (group % 2 * 4) & 15);
    (nibble + (nibble + 1) / 16).min(16)
}

/// Appends `values`, packed.
pub fn pack<W: Word>(values: &[W], out: &mut Vec<u8>) {
    fn erased(bits: u32, values: &[u8], out: &mut Vec<u8>) {
        by_width!(any bits, pack_typed(values, out));
    }
    erased(W::BITS, bytemuck::cast_slice(values), out);
}

/// Fills `values` from the start of `packed`, and returns the bytes that they took.
pub fn unpack<W: Word>(packed: &[u8], values: &mut [W]) -> Result<usize, Error> {
    fn erased(bits: u32, packed: &[u8], values: &mut [u8]) -> Result<usize, Error> {
        by_width!(any bits, unpack_typed(packed, values))
    }
    erased(W::BITS, packed, bytemuck::cast_slice_mut(values))
}

fn pack_typed<W: Word>(values: &[u8], out: &mut Vec<u8>) {
    let (whole, rest) = bytemuck::cast_slice::<_, W>(values).as_chunks::<GROUP>();
    let mut last = [W::default(); GROUP];
    last[..rest.len()].copy_from_slice(rest);
    let groups = whole.len() + usize::from(!rest.is_empty());
    let start = out.len();
    out.resize(start + widths_len::<W>(groups) + groups * size_of_val(&last) + 16, 0);
    let (widths, body) = out[start..].split_at_mut(widths_len::<W>(groups));
    let used = dispatch!(|simd| {
        let mut at = 0;
        for i in 0..groups {
            let width = pack_group(simd, whole.get(i).unwrap_or(&last), &mut body[at..]);
            if W::BITS <= 16 {
                widths[i / 2] |= (width.min(15) as u8) << (i % 2 * 4);
            } else {
                widths[i] = width as u8;
            }
            at += 2 * width as usize;
        }
        at
    });
    out.truncate(start + widths_len::<W>(groups) + used);
}

#[inline(always)]
fn pack_group<S: Simd, W: Word>(simd: S, group: &[W; GROUP], out: &mut [u8]) -> u32 {
    let all = group.iter().fold(W::default(), |all, &value| all | value).to_u64();
    let width = 64 - all.leading_zeros();
    if W::BITS == 16 && width >= 15 {
        simd.load(group).store(out);
        return 16;
    }
    pack_bits(simd, group, width, out);
    width
}

/// Writes values that fit `width` bits, and spoils up to 16 bytes after them.
#[inline(always)]
pub(crate) fn pack_bits<S: Simd, W: Word>(simd: S, group: &[W; GROUP], width: u32, out: &mut [u8]) {
    // Pairs are joined by a multiplication of signed numbers, which has no factor 2^15.
    if W::BITS <= 16 && width < 15 {
        let values = if W::BITS == 8 { simd.load_widened::<u8>(group) } else { simd.load(group) };
        let pairs = values.mul_add_pairs_i16(simd.splat(1u32 << (16 + width) | 1));
        let fours = pairs & simd.splat(0xFFFF_FFFFu64) | pairs.shr::<u64>(32).shl::<u64>(2 * width);
        let upper = fours.slide_in_halves::<8>(simd.zero());
        let low = fours | upper.shl::<u64>(4 * width);
        let high = upper.shr::<u64>(1).shr::<u64>(63 - 4 * width);
        let eights = low.zip_in_halves::<u64>(high)[0];
        eights.store_low(out);
        eights.store_high(&mut out[width as usize..]);
        return;
    }
    if W::BITS == 32 && width < 4 {
        let mut writer = Writer::new(out);
        let all = group.iter().rev().fold(0, |all, value| all << width | value.to_u64());
        writer.put(all, GROUP as u32 * width);
    } else if W::BITS == 32 && width < 32 {
        // With an odd width, the second four of each eight start in the middle of a byte.
        let (odd, bytes) = (width % 2 * 4, width as usize);
        let late = simd.load(&[0, 0, u64::from(odd), u64::from(odd)]);
        for half in 0..2 {
            let (values, out) =
                (simd.load(&group[8 * half..]), &mut out[half * bytes..][..bytes / 2 + 16]);
            let pairs =
                values & simd.splat(0xFFFF_FFFFu64) | values.shr::<u64>(32).shl::<u64>(width);
            let upper = pairs.slide_in_halves::<8>(simd.zero());
            let fours = (pairs | upper.shl::<u64>(2 * width))
                .zip_in_halves::<u64>(upper.shr::<u64>(64 - 2 * width))[0];
            let carried = simd.zero().slide_in_halves::<8>(fours).shr::<u64>(60)
                & late.eq::<u64>(simd.splat(4u64));
            let nibble = group[8 * half + 3].to_u64() >> (width - odd);
            let fours = fours.shl_each::<u64>(late) | carried | simd.load(&[0, 0, nibble, 0]);
            fours.store_low(out);
            fours.store_high(&mut out[bytes / 2..]);
        }
    } else if width == W::BITS {
        out[..size_of_val(group)].copy_from_slice(bytemuck::cast_slice(group));
    } else {
        let mut writer = Writer::new(out);
        group.iter().for_each(|value| writer.put_wide(value.to_u64(), width));
    }
}

/// For one width: where the bytes of each of eight lanes lie, and how to align and trim them.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Recipe {
    /// `u16`: the first byte, the next two, the factor 2^(8 - bit), and the mask, for one half.
    narrow: [[u16; 8]; 4],
    /// `u32`: the four bytes, and the first bit.
    wide: [[u32; 8]; 2],
    /// The mask of a `u32` or `u64`.
    mask: u64,
    /// `u64`: the eight bytes, and the first bit.
    long: [[u64; 8]; 2],
}

/// The most bits that lanes of 32 and 64 bits can fetch in one piece.
const WIDEST_IN_32: usize = 25;
const WIDEST_IN_64: usize = 57;

static RECIPES: [Recipe; WIDEST_IN_64 + 1] = {
    let empty = Recipe { narrow: [[0; 8]; 4], wide: [[0; 8]; 2], mask: 0, long: [[0; 8]; 2] };
    let mut recipes = [empty; WIDEST_IN_64 + 1];
    let mut case = 0;
    while case < 8 * recipes.len() {
        let (width, lane) = (case / 8, case % 8);
        let (byte, bit) = (width * lane / 8, width * lane % 8);
        let recipe = &mut recipes[width];
        recipe.narrow[0][lane] = (byte << 8 | 0x80) as u16;
        recipe.narrow[1][lane] = (byte * 0x0101 + 0x0201) as u16;
        recipe.narrow[2][lane] = 1 << (8 - bit);
        recipe.mask = (1 << width) - 1;
        recipe.narrow[3][lane] = recipe.mask as u16;
        // Each half of a vector is loaded from the byte in which its first lane starts.
        recipe.wide[0][lane] = (byte - lane / 4 * (width / 2)) as u32 * 0x0101_0101 + 0x0302_0100;
        recipe.wide[1][lane] = bit as u32;
        recipe.long[0][lane] =
            (byte - lane / 2 * width / 4) as u64 * 0x0101_0101_0101_0101 + 0x0706_0504_0302_0100;
        recipe.long[1][lane] = bit as u64;
        case += 1;
    }
    recipes
};

/// What a group may read, with the rest of its last load.
pub(crate) const GROUP_BYTES: usize = 8 * GROUP + 16;

fn unpack_typed<W: Word>(packed: &[u8], values: &mut [u8]) -> Result<usize, Error> {
    let (whole, rest) = bytemuck::cast_slice_mut::<_, W>(values).as_chunks_mut::<GROUP>();
    let mut last = [W::default(); GROUP];
    let groups = whole.len() + usize::from(!rest.is_empty());
    let widths = packed.get(..widths_len::<W>(groups)).ok_or(ENDS_EARLY)?;
    let widest = dispatch!(widest: |_simd| {
        let mut widest = 0;
        for &width in widths.iter().filter(|_| W::BITS != 16) {
            widest = widest.max(if W::BITS == 8 { (width & 15).max(width >> 4) } else { width });
        }
        widest
    });
    if u32::from(widest) > W::BITS {
        return Err(Error::header("a packed width is out of range"));
    }
    let used = dispatch!(|simd| {
        let (mut at, mut done) = (widths.len(), 0);
        // Away from the end, one check serves for two groups.
        for pair in whole.as_chunks_mut::<2>().0 {
            let Some(bytes) = packed.get(at..).and_then(<[u8]>::first_chunk::<{ 2 * GROUP_BYTES }>)
            else {
                break;
            };
            let (first, second) =
                (width_of::<W>(widths, 2 * done), width_of::<W>(widths, 2 * done + 1));
            unpack_group(simd, &bytes[..GROUP_BYTES], first, &mut pair[0]);
            unpack_group(simd, &bytes[2 * first..][..GROUP_BYTES], second, &mut pair[1]);
            (at, done) = (at + 2 * (first + second), done + 1);
        }
        let mut spare = [0; GROUP_BYTES];
        for i in 2 * done..groups {
            let group = whole.get_mut(i).unwrap_or(&mut last);
            unpack_group(simd, padded(packed, at, &mut spare), width_of::<W>(widths, i), group);
            at += 2 * width_of::<W>(widths, i);
        }
        at
    });
    rest.copy_from_slice(&last[..rest.len()]);
    if used > packed.len() { Err(ENDS_EARLY) } else { Ok(used) }
}

/// Fills `group` with values of `width` bits, from at least [`GROUP_BYTES`].
#[inline(always)]
pub(crate) fn unpack_group<S: Simd, W: Word>(
    simd: S,
    bytes: &[u8],
    width: usize,
    group: &mut [W; GROUP],
) {
    if S::FAST_SHUFFLES && W::BITS <= 16 {
        let [head, tail, factor, mask] = &RECIPES[width].narrow;
        let (source, factor) = (simd.load_halves(bytes, &bytes[width..]), simd.splat(*factor));
        let head = source.shuffle_bytes(simd.splat(*head)).mul_high_u16(factor);
        let tail = source.shuffle_bytes(simd.splat(*tail)).mul::<u16>(factor);
        let values = (head | tail) & simd.splat(*mask);
        if W::BITS == 8 {
            values.unzip::<u8>(values)[0].store_low(group);
        } else {
            values.store(group);
        }
    } else if S::FAST_SHUFFLES && W::BITS == 32 {
        let (places, bits) =
            (simd.load(&RECIPES[width].wide[0]), simd.load(&RECIPES[width].wide[1]));
        for half in 0..2 {
            let source =
                simd.load_halves(&bytes[half * width..], &bytes[half * width + width / 2..]);
            let mut values = source.shuffle_bytes(places).shr_within_byte(bits);
            if width > WIDEST_IN_32 {
                // The same bytes moved up by one bring in the fifth.
                let later = source.shuffle_bytes(places.add::<u8>(simd.splat(1u8)));
                values = values | later.shl_each::<u32>(simd.splat(8u32).sub::<u32>(bits));
            }
            (values & simd.splat(RECIPES[width].mask as u32)).store(&mut group[8 * half..]);
        }
    } else if S::FAST_SHUFFLES && width <= WIDEST_IN_64 {
        let [places, bits] = &RECIPES[width].long;
        for i in 0..4 {
            let source =
                simd.load_halves(&bytes[i * width / 2..], &bytes[(2 * i + 1) * width / 4..]);
            let words = source.shuffle_bytes(simd.load(&places[i % 2 * 4..]));
            let values = words.shr_each::<u64>(simd.load(&bits[i % 2 * 4..]));
            (values & simd.splat(RECIPES[width].mask)).store(&mut group[4 * i..]);
        }
    } else if width <= 56 {
        for (i, value) in group.iter_mut().enumerate() {
            *value = W::from_u64(peek(bytes, i * width, width as u32));
        }
    } else {
        for (i, value) in group.iter_mut().enumerate() {
            *value = W::from_u64(
                peek(bytes, i * width, 32) | peek(bytes, i * width + 32, width as u32 - 32) << 32,
            );
        }
    }
}
