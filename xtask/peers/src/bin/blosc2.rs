//! Blosc2 at level 5 with its byte shuffle, on one thread.

use blosc2_sys as sys;
use xtask_peers::{Request, round_trip};

fn main() {
    let request = Request::read();
    let codec = match request.peer.as_str() {
        "blosc2-lz4" => sys::BLOSC_LZ4,
        "blosc2-zstd" => sys::BLOSC_ZSTD,
        other => panic!("unknown peer {other}"),
    };
    let length = |bytes: &[u8]| i32::try_from(bytes.len()).expect("Blosc2 takes under 2 GiB");
    // SAFETY: the library is initialised first, zero is its default for every parameter not set
    // here, and each buffer is passed with its own length.
    unsafe {
        sys::blosc2_init();
        let mut encoding: sys::blosc2_cparams = std::mem::zeroed();
        encoding.compcode = codec as _;
        encoding.clevel = 5;
        encoding.typesize = request.element_size() as _;
        encoding.nthreads = 1;
        encoding.splitmode = sys::BLOSC_FORWARD_COMPAT_SPLIT as _;
        encoding.filters[5] = sys::BLOSC_SHUFFLE as _;
        let mut decoding: sys::blosc2_dparams = std::mem::zeroed();
        decoding.nthreads = 1;
        let encoder = sys::blosc2_create_cctx(encoding);
        let decoder = sys::blosc2_create_dctx(decoding);
        round_trip(
            &request.data,
            &request.lengths,
            |data, out| {
                let (from, to) = (data.as_ptr().cast(), out.as_mut_ptr().cast());
                let size = sys::blosc2_compress_ctx(encoder, from, length(data), to, length(out));
                usize::try_from(size).expect("Blosc2 failed")
            },
            |packed, out| {
                let (from, to) = (packed.as_ptr().cast(), out.as_mut_ptr().cast());
                sys::blosc2_decompress_ctx(decoder, from, length(packed), to, length(out));
            },
        );
    }
}
