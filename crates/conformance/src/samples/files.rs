//! Whole files: one of each format that has a parser, text, and bytes with arrays inside.

#[allow(dead_code, reason = "the tests of that crate use the rest")]
#[path = "../../../formats/tests/formats/fixtures.rs"]
mod fixtures;

use crate::Case;
use crate::case::{Setting, form};
use fastrand::Rng;
use fixtures::{exr, fits, nifti, npy, safetensors, seg2, segy, tar, wav, zip};
use floatpress::container::{Interleave, Writer};
use floatpress::formats::{Array, sbm_header};
use floatpress::{Codec, ElementType, Level, Section};

/// The file with its last `len` bytes replaced.
fn ending_in(mut file: Vec<u8>, len: usize, byte: impl FnMut(usize) -> u8) -> Vec<u8> {
    file.splice(file.len() - len.., (0..len).map(byte));
    file
}

fn dds(code: &[u8; 4], words: &[(usize, u32)], len: usize) -> Vec<u8> {
    let mut file = [&b"DDS "[..], &[0; 144], &vec![0x40; len - 148]].concat();
    let common = [(4, 124), (12, 16), (16, 16), (80, 4), (84, u32::from_le_bytes(*code))];
    common
        .iter()
        .chain(words)
        .for_each(|&(at, word)| file[at..at + 4].copy_from_slice(&word.to_le_bytes()));
    file
}

/// Files in the formats whose arrays the encoder finds.
pub fn source_files() -> Vec<Vec<u8>> {
    let mut random = Rng::with_seed(3);
    let records = npy(1, "[('a', '>i4'), ('b', [('c', '<u2')], (2,))]", false, "(200,)", 1600);
    let records =
        ending_in(records, 1600, |at| [0, 0, at / 2048, at / 8, 5, 0, at / 8 * 3, 1][at % 8] as u8);
    let floats = ending_in(npy(2, "'<f4'", true, "(20, 18)", 1440), 1440, |at| {
        [0, at / 4, 0x80, 0x3E][at % 4] as u8
    });
    let tensor = |at| {
        format!(
            r#""layer.{at}.weight":{{"dtype":"BF16","shape":[2,4],"data_offsets":[{},{}]}}"#,
            16 * at,
            16 * at + 16
        )
    };
    let mut noise = wav(b"RIFF", 1, false, 16, 3);
    noise.iter_mut().skip(56).take(480).for_each(|byte| *byte = random.u8(..));
    let pixel = |channel, row, column| 0x3C00 + channel * 50 + row * column;
    vec![
        tar(&[
            ("a", b'L', b"a.npy"),
            ("a", b'0', &floats),
            ("b", b'x', b"9 path=b\n"),
            ("b", b'0', &seg2(true)),
        ]),
        fixtures::records(1, [6, 3, 8]),
        fixtures::records(5, [1, 2, 2]),
        segy(3, false, [4, 30], &floats[..240]),
        nifti(1, false, 16, &[6, 5, 4], &floats[floats.len() - 480..]),
        nifti(2, true, 128, &[2, 2], &[7; 12]),
        exr(&[("BY", 1, 2), ("RY", 1, 2), ("Y", 1, 1)], [6, 8], None, pixel),
        exr(&[("G", 1, 1), ("R", 1, 1), ("Z", 2, 1)], [7, 9], Some([4, 4]), pixel),
        zip(&[("a.npy", 0, &records), ("b.npy", 0, &floats)], false),
        zip(&[("a.npy", 0, &floats), ("b.npy", 8, b"deflated")], true),
        npy(3, "'<c8'", false, "(3, 2)", 48),
        records,
        floats,
        safetensors(&format!("{{{}}}", (0..6).map(tensor).collect::<Vec<_>>().join(",")), 96),
        wav(b"RF64", 1, true, 16, 3),
        wav(b"RIFX", 3, false, 2, 4),
        noise,
        seg2(false),
        seg2(true),
        fits(),
        [sbm_header(&Array::new("", 0, ElementType::F32, vec![2, 2])).unwrap(), vec![7; 16]]
            .concat(),
        dds(b"DXT1", &[(28, 3)], 128 + 168),
        dds(b"DX10", &[(128, 98), (132, 3), (140, 1)], 148 + 256),
    ]
}

/// Random groups with a fill value and checksums, in few enough bytes for a fuzzer.
pub fn small_fits() -> Vec<u8> {
    let cards = "SIMPLE=T,BITPIX=16,NAXIS=2,NAXIS1=0,NAXIS2=3,GROUPS=T,PCOUNT=2,GCOUNT=4,\
                 BLANK=-1,CHECKSUM='0',DATASUM='0'";
    fixtures::fits_unit(cards, 40)
}

/// The bytes `hi` under gzip, and in an .npz.
pub fn deflated_files() -> [Vec<u8>; 2] {
    let (deflated, crc, size) =
        ([0xCB, 0xC8, 4, 0], crc32fast::hash(b"hi").to_le_bytes(), [2, 0, 0, 0]);
    let mut npz = zip(&[("a.npy", 8, &deflated)], false);
    let entry = npz.len() - 22 - 46 - "a.npy".len();
    npz[entry + 16..][..4].copy_from_slice(&crc);
    npz[entry + 24..][..4].copy_from_slice(&size);
    [[&b"\x1F\x8B\x08\0\0\0\0\0\0\x03"[..], &deflated, &crc, &size].concat(), npz]
}

fn text(random: &mut Rng, words: usize) -> Vec<u8> {
    const WORDS: [&str; 9] =
        ["The ", "quick ", "wave ", "of ", "numbers, ", "rises ", "and ", "falls.\n", "Zero "];
    (0..words).flat_map(|_| WORDS[random.usize(..9).min(random.usize(..9))].bytes()).collect()
}

pub fn cases() -> Vec<Case> {
    let random = &mut Rng::with_seed(4);
    let file = |data: Vec<u8>| Case::new(data).with(Setting::Form, form::FILE);
    let mut cases = Vec::new();
    for source in source_files().into_iter().map(file) {
        cases.extend([
            source.clone().lose(1, -9),
            source.clone().with(Setting::Form, form::FILE | form::STREAM),
            source,
        ]);
    }
    let ramp = (0..3000u32).flat_map(|at| (at * 1000 + random.u32(..9)).to_le_bytes()).collect();
    cases.extend([
        file(Vec::new()),
        file([text(random, 900), ramp].concat()),
        file(text(random, 99)).with(Setting::ChunkRows, 3),
        file(text(random, 300)).level(Level::Max),
        file(text(random, 400).repeat(5)).codec(Codec::Bwt),
        file(text(random, 14_000)).codec(Codec::Bwt),
    ]);
    cases
}

/// Container features that only large inputs call for.
pub fn by_hand() -> Vec<(Vec<u8>, Vec<u8>)> {
    let open = |shape: &[u64], chunk_shape: &[u64]| {
        let mut section = Section::array("", ElementType::U8, shape, chunk_shape);
        section.open = true;
        section
    };
    let write = || {
        let mut writer = Writer::new(Vec::new())?;
        writer.begin(&open(&[1 << 56], &[2]))?;
        writer.chunk(2, b"\0ab")?;
        writer.end_early(3)?;
        writer.chunk(1, b"\0c")?;
        writer.begin(&open(&[3, 2], &[1, 2]))?;
        writer.chunk(2, b"\0de")?;
        writer.end_early(2)?;
        writer.finish()
    };
    let write_group = || {
        let mut members = [open(&[3], &[2]), open(&[3, 2], &[2, 2])];
        members[0].interleave = Some(Interleave::new(1, [1, 1], false));
        members[1].interleave = Some(Interleave::new(0, [1, 2], false));
        let mut writer = Writer::new(Vec::new())?;
        writer.declare(&members, false)?;
        writer.chunk(2, b"\0AB")?;
        writer.chunk(4, b"\0abcd")?;
        writer.end_early(2)?;
        writer.finish()
    };
    vec![(write().unwrap(), b"abcde".into()), (write_group().unwrap(), b"AabBcd".into())]
}
