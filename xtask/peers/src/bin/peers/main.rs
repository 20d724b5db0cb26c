//! Every peer but Blosc2.

mod block_sorters;

use lossless_transform_utils::histogram::{Histogram32, histogram32_from_bytes};
use lossless_transform_utils::match_estimator::estimate_num_lz_matches_fast;
use pco::standalone::{simple_compress_into, simple_decompress_into};
use std::hint::black_box;
use xtask_peers::{Request, best_seconds, round_trip};

fn main() {
    let request = Request::read();
    let (data, lengths) = (&request.data[..], &request.lengths);
    match request.peer.as_str() {
        "lz4" => round_trip(
            data,
            lengths,
            |data, out| lz4::block::compress_to_buffer(data, None, false, out).unwrap(),
            |packed, out| {
                lz4::block::decompress_to_buffer(packed, Some(out.len() as i32), out).unwrap();
            },
        ),
        "zstd3" => {
            let mut encoder = zstd::bulk::Compressor::new(3).unwrap();
            let mut decoder = zstd::bulk::Decompressor::new().unwrap();
            round_trip(
                data,
                lengths,
                |data, out| encoder.compress_to_buffer(data, out).unwrap(),
                |packed, out| {
                    decoder.decompress_to_buffer(packed, out).unwrap();
                },
            );
        }
        "pco" => match request.element.as_str() {
            "u8" => pco::<u8>(&request),
            "u16" | "bf16" => pco::<u16>(&request),
            "u32" => pco::<u32>(&request),
            "u64" => pco::<u64>(&request),
            "i8" => pco::<i8>(&request),
            "i16" => pco::<i16>(&request),
            "i32" => pco::<i32>(&request),
            "i64" => pco::<i64>(&request),
            "f16" => pco::<half::f16>(&request),
            "f32" => pco::<f32>(&request),
            "f64" => pco::<f64>(&request),
            other => panic!("unknown type {other}"),
        },
        "ltu-histogram" => {
            let seconds = best_seconds(|| {
                let mut histogram = Histogram32::default();
                histogram32_from_bytes(black_box(data), &mut histogram);
                histogram
            });
            println!("- {seconds} -");
        }
        "ltu-matches" => {
            println!("- {} -", best_seconds(|| estimate_num_lz_matches_fast(black_box(data))));
        }
        "libsais-8" => block_sorters::libsais_inverse(data),
        "bzip3" => block_sorters::bzip3(data),
        other => panic!("unknown peer {other}"),
    }
}

fn pco<T: pco::data_types::Number + bytemuck::Pod>(request: &Request) {
    let config = pco::ChunkConfig::default().with_enable_8_bit(true);
    round_trip(
        &request.data,
        &request.lengths,
        |data, out| {
            out.len()
                - simple_compress_into::<T, _>(bytemuck::cast_slice(data), &config, out)
                    .unwrap()
                    .len()
        },
        |packed, out| {
            simple_decompress_into::<T>(packed, bytemuck::cast_slice_mut(out)).unwrap();
        },
    );
}
