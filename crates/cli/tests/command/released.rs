//! Command lines that a release accepted. Later versions may add to them, and never take away.

use crate::support::*;

/// What `compress` and `analyze` take. Words after a colon are the values of the flag before it.
const CODING: &[&str] = &[
    "--level: fast default max",
    "--codec: auto native lz4 zstd bwt wavelet store",
    "--filter: nofilter deinterleaved deinterleaved_bytedelta dpcm dpcm_deinterleaved gradient \
     gradient_deinterleaved",
    "--chunk-shape: 16x16",
    "--block-size: 4096 64M",
    "--type: u8 u16 u32 u64 i8 i16 i32 i64 f16 bf16 f32 f64 float32 >f4",
    "--type f32 --shape: 2032 8x254",
    "--abs-error: 0.01",
    "--rel-error: 1e-3",
    "--rms-error: 0.01",
    "--abs-error 0.01 --fill -9999 --fill: 1e20 nan",
    "--unpack",
    "--map: f16 fixed:12 lossy_logint lossy_denorm1 lossy_add1 lossy_add1:3 \
     fix_negatives_lossyzeronan",
    "--lambda: 0.5",
    "--lambda 0.5 --distortion: squared absolute perceptual",
];

const LINES: &[&str] = &[
    "--help",
    "-h",
    "--version",
    "-V",
    "help: compress decompress info verify analyze completions",
    "-q --threads 1 info a.npy.fpress",
    "compress a.npy --quiet --threads 0 --force --output: out -",
    "compress a.npy unit.npy -q -f",
    "compress unit.npy -f -o out --map: unorm:12",
    "decompress a.npy.fpress --force --max-memory 256M --output: out -",
    "decompress a.npy.fpress unit.npy.fpress -f",
    "decompress a.npy.fpress -o - --section: data 1",
    "decompress a.npy.fpress -o - --slice: 10:20,: 3 -1",
    "decompress a.npy.fpress -o - --format: npy sbm raw",
    "info a.npy.fpress --json",
    "verify a.npy.fpress unit.npy.fpress --max-memory 256M",
    "analyze unit.npy --html page.html --force",
    "compress a.npy: -c --stdout -ck",
    "compress a.npy -f: -k --keep -r --recursive",
    "decompress a.npy.fpress: -c --stdout -ck",
    "decompress a.npy.fpress -f: -k --keep -r --recursive",
    "verify .: -r --recursive",
    "a.npy: -c -f -fk -fr -qf",
    "a.npy --stdout --level fast --threads 1 --abs-error 0.01",
    "a.npy.fpress -c: -d --decompress",
    "-dc a.npy.fpress --level max --max-memory 256M --slice 3",
    "completions: bash elvish fish powershell zsh",
];

fn each_value(line: &str) -> Vec<String> {
    match line.split_once(": ") {
        Some((start, values)) => {
            values.split(' ').map(|value| format!("{start} {value}")).collect()
        }
        None => vec![line.into()],
    }
}

#[test]
fn every_released_command_and_flag_still_works() {
    let folder = Folder::with_field();
    folder.write("unit.npy", &npy(&[4], [0, 1, 1, 0]));
    for line in LINES.iter().flat_map(|line| each_value(line)) {
        folder.succeeds(&line);
    }
    for flags in CODING {
        for flags in each_value(flags) {
            folder.succeeds(&format!("compress a.npy -o - {flags}"));
        }
        folder.succeeds(&format!("analyze a.npy -f {}", each_value(flags)[0]));
    }
}

#[test]
fn the_json_of_info_keeps_its_released_keys() {
    let info = Folder::with_field().info("a.npy.fpress");
    let section = &info["sections"][1];
    let keys = [
        (&info, "lossy packed_bytes raw_bytes sections unpacked_from"),
        (section, "big_endian chunk_shape chunks error fortran_order headers loss name"),
        (section, "packed_bytes raw_bytes shape type type_name"),
        (&section["chunks"][0], "packed_bytes pipeline shape start"),
    ];
    for (object, names) in keys {
        for name in names.split(' ') {
            assert!(object.get(name).is_some(), "{name} is gone from {object}");
        }
    }
}
