//! The peers of the BWT.

use libloading::{Library, Symbol};
use libsais_sys::libsais::{libsais_bwt_aux, libsais_unbwt_aux};
use std::ffi::{CStr, c_char, c_void};
use std::ptr::{null, null_mut};
use xtask_peers::{best_seconds, round_trip};

/// Times libsais's inverse. Its keys are a power of two apart, so it gets 8 to 15 of them, and
/// walks them up to eight at a time.
pub fn libsais_inverse(data: &[u8]) {
    let n = i32::try_from(data.len()).expect("libsais takes under 2 GiB");
    let spacing = 1 << (n / 8).max(2).ilog2();
    let mut keys = vec![0; data.len() / spacing as usize + 1];
    let mut table = vec![0; data.len() + 1];
    let (mut sorted, mut restored) = (data.to_vec(), vec![1; data.len()]);
    let (last, table, keys) = (sorted.as_mut_ptr(), table.as_mut_ptr(), keys.as_mut_ptr());
    // SAFETY: the texts hold n bytes, the table n + 1 entries, and there is a key per segment.
    let seconds = unsafe {
        assert_eq!(libsais_bwt_aux(data.as_ptr(), last, table, n, 0, null_mut(), spacing, keys), 0);
        let out = restored.as_mut_ptr();
        best_seconds(|| libsais_unbwt_aux(last, out, table, n, null(), spacing, keys))
    };
    assert!(restored == data, "the round trip changed the data");
    println!("- - {seconds}");
}

const BLOCK: usize = 16 << 20;
/// A .bz3 file's header, and the two sizes before each block.
const FILE_HEADER: usize = 9;
const BLOCK_HEADER: usize = 8;

/// Times the system's bzip3 library in memory. The size is that of its command's output.
pub fn bzip3(data: &[u8]) {
    type Code = unsafe extern "C" fn(*mut c_void, *mut u8, i32) -> i32;
    type Decode = unsafe extern "C" fn(*mut c_void, *mut u8, i32, i32) -> i32;
    // SAFETY: these are the signatures before version 1.5, which is checked. Blocks are coded in
    // place, in a buffer larger than the bound of 2 % and 32 bytes over the block size.
    unsafe {
        let library = Library::new("libbzip3.so.0").expect("the bzip3 package is not installed");
        let version: Symbol<unsafe extern "C" fn() -> *const c_char> =
            library.get(b"bz3_version").unwrap();
        let version = CStr::from_ptr(version()).to_string_lossy();
        let known = ["1.2.", "1.3.", "1.4."].iter().any(|minor| version.starts_with(minor));
        assert!(known, "bzip3 {version} has another interface than 1.2 to 1.4");
        let new: Symbol<unsafe extern "C" fn(i32) -> *mut c_void> =
            library.get(b"bz3_new").unwrap();
        let encode: Symbol<Code> = library.get(b"bz3_encode_block").unwrap();
        let decode: Symbol<Decode> = library.get(b"bz3_decode_block").unwrap();
        let state = new(BLOCK as i32);
        assert!(!state.is_null(), "out of memory");
        let (mut encoding, mut decoding) = (vec![1; BLOCK + BLOCK / 8], vec![1; BLOCK + BLOCK / 8]);
        round_trip(
            data,
            &[data.len()],
            |data, out| {
                let mut end = FILE_HEADER;
                for block in data.chunks(BLOCK) {
                    encoding[..block.len()].copy_from_slice(block);
                    let size = encode(state, encoding.as_mut_ptr(), block.len() as i32);
                    out[end..][..4].copy_from_slice(&size.to_le_bytes());
                    let size = usize::try_from(size).expect("bzip3 failed");
                    out[end + BLOCK_HEADER..][..size].copy_from_slice(&encoding[..size]);
                    end += BLOCK_HEADER + size;
                }
                end
            },
            |packed, out| {
                let mut rest = &packed[FILE_HEADER..];
                for block in out.chunks_mut(BLOCK) {
                    let size = i32::from_le_bytes(*rest.first_chunk().unwrap());
                    let coded;
                    (coded, rest) = rest[BLOCK_HEADER..].split_at(size as usize);
                    decoding[..coded.len()].copy_from_slice(coded);
                    decode(state, decoding.as_mut_ptr(), size, block.len() as i32);
                    block.copy_from_slice(&decoding[..block.len()]);
                }
            },
        );
    }
}
