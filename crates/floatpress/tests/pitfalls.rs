//! Kinds of fault that users of other compressors have met, each named for what must hold.
//!
//! Inputs over 2 GiB are in `memory.rs`, which measures what they take.

mod common;

use common::*;
use floatpress::ElementType::*;
use floatpress::filter::{Kind, Sign};
use floatpress::simd::Tier;
use floatpress::*;
use std::collections::BTreeSet;
use std::io::Cursor;

#[test]
fn a_tail_shorter_than_an_element_or_record_comes_back() {
    for options in every_setting() {
        let mut encoder = Encoder::new(options);
        for (element, len) in [(U16, 1), (I16, 601), (F32, 3), (F32, 603), (F64, 7), (I64, 607)] {
            let (data, raw) = (&wave(element, 400)[..len], Raw::new(element));
            let mut packed = Vec::new();
            encoder.encode(Array::raw(data, &raw), &mut packed).unwrap();
            assert_restores(&packed, data);
            assert_eq!(open(&packed).section(0).unwrap().shape, [(len / element.size()) as u64]);
        }
        let (records, mut packed) = (wave(F32, 3001), Vec::new());
        encoder.encode(Array::bytes(&records[..12_002]), &mut packed).unwrap();
        assert_restores(&packed, &records[..12_002]);
    }
}

#[test]
fn every_tier_gives_the_same_bytes_around_each_vector_and_lane_boundary() {
    let boundaries = [4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048];
    let counts = boundaries.into_iter().flat_map(|count| [count - 1, count, count + 1]);
    let settings =
        [Options::new(), Options::new().level(Level::Fast), with(Codec::Lz4), with(Codec::Wavelet)];
    let mut encoders = settings.map(Encoder::new);
    for (count, element) in
        counts.flat_map(|count| [U8, I16, F32, F64].map(|element| (count, element)))
    {
        let (data, shape) = (wave(element, count), [count]);
        for encoder in &mut encoders {
            let files = Tier::available().map(|tier| {
                let mut packed = Vec::new();
                tier.scope(|| {
                    encoder.encode(Array::new(&data, element, &shape), &mut packed).unwrap();
                    assert_restores(&packed, &data);
                });
                packed
            });
            assert_eq!(
                files.collect::<BTreeSet<_>>().len(),
                1,
                "{count} of {element}: {encoder:?}"
            );
        }
    }
}

#[test]
fn one_binary_runs_on_any_cpu() {
    let config = include_str!("../../../.cargo/config.toml");
    assert!(!config.contains("target-cpu") && !config.contains("target-feature"));
    let data = wave(F32, 3000);
    for options in every_setting() {
        let packed = pack(&options, Array::new(&data, F32, &[50, 60]));
        Tier::Portable.scope(|| assert_restores(&packed, &data));
    }
}

#[test]
fn stages_that_the_planner_would_not_chain_round_trip() {
    let (data, shape) = (wave(F32, 20 * 9 * 3), [20, 9, 3]);
    let mut settings = every_setting();
    for (&kind, codec) in
        Kind::ALL.iter().flat_map(|kind| [(kind, Codec::Lz4), (kind, Codec::Zstd)])
    {
        for (sign, float_map) in [(Sign::Fold, true), (Sign::default(), false)] {
            settings.push(with(codec).filter(kind).filter_sign(sign).filter_float_map(float_map));
        }
    }
    let swapped: Vec<u8> = data.chunks(4).flat_map(|value| value.iter().rev().copied()).collect();
    let raw = Raw::new(F32).shape(&[20, 9, 3]).big_endian(true).fortran_order(true);
    for options in settings {
        assert_restores(
            &pack(&options.clone().chunk_shape(&[2, 7, 13]), Array::raw(&data, &raw)),
            &data,
        );
        // Whatever coded the array codes it as the one big-endian field of records too.
        let inner = payloads(&round_trip(&options, &data, F32, &shape)).remove(0);
        let length = [inner.len() as u8 | 0x80, (inner.len() >> 7) as u8];
        let fields = [&[11, 0x80 | F32.id(), 3][..], &length, &inner].concat();
        assert_restores(&file_of(U8, &[20, 9, 12], &fields), &swapped);
    }
}

#[test]
fn empty_inputs_axes_and_records_round_trip_or_are_usage_errors() {
    for options in every_setting() {
        pack_file(&options, &[]);
        pack_file(&options, &npy("[]", false, "(5,)", &[]));
        pack_file(&options, &npy("'<U0'", false, "(5,)", &[]));
        for shape in [&[][..], &[0], &[3, 0, 2], &[0, usize::MAX], &[1, 1]] {
            let data = wave(I16, shape.iter().product());
            let (values, found) =
                decompress::<i16>(&round_trip(&options, &data, I16, shape)).unwrap();
            assert_eq!((bytemuck::cast_slice(&values), &found[..]), (&data[..], shape));
        }
    }
    for options in [Options::new().chunk_shape(&[0]), Options::new().block_size(0)] {
        let result = Encoder::new(options).encode(Array::of(&[1u8], &[1]), &mut Vec::new());
        assert!(matches!(result, Err(Error::Usage(_))));
    }
}

#[test]
fn a_payload_as_long_as_its_chunk_is_not_taken_for_storage() {
    for codec in [Codec::Lz4, Codec::Zstd, Codec::Bwt] {
        let (mut encoder, mut packed, mut ties) = (Encoder::new(with(codec)), Vec::new(), 0);
        for (len, zeros) in (60..64).flat_map(|len| (0..len).map(move |zeros| (len, zeros))) {
            let mut data = noise(len);
            data[..zeros].fill(0);
            encoder.encode(Array::of(&data, &[len]), &mut packed).unwrap();
            if payloads(&packed)[0].len() == len {
                assert_restores(&packed, &data);
                ties += 1;
            }
        }
        assert!(ties > 0, "{codec}");
    }
}

#[test]
fn noise_stays_within_the_bound_under_any_options() {
    let mut random = fastrand::Rng::with_seed(2);
    let losses = ["abs:1e-30", "rel:1e-12", "lambda:0.001"]
        .map(|loss| Options::new().loss(loss.parse().unwrap()));
    let filtered = with(Codec::Lz4).filter(Kind::GradientDeinterleaved);
    for options in every_setting().into_iter().chain(losses.clone()).chain([filtered]) {
        for (round, element) in [F16, F32, F64, Bf16].into_iter().cycle().take(10).enumerate() {
            let shape = [random.u64(..2 << (round / 2)), random.u64(1..40)];
            let options =
                if round % 3 == 0 { options.clone().chunk_shape(&[3, 7]) } else { options.clone() };
            let raw = Raw::new(element).shape(&shape).name("noise").big_endian(random.bool());
            let data = noise((shape[0] * shape[1]) as usize * element.size());
            let packed = pack(&options, Array::raw(&data, &raw));
            assert!(packed.len() as u64 <= options.size_bound(&raw).unwrap(), "{options:?}");
            assert_eq!(unpack(&packed).unwrap().len(), data.len());
        }
    }
    for options in every_setting() {
        let records =
            npy("[('a', '<f4'), ('b', '|u1'), ('c', '>i2')]", false, "(500,)", &noise(3500));
        for file in [noise(1), noise(5000), wav_24(&noise(9000)), records] {
            let packed = pack_file(&options, &file);
            assert!(
                packed.len() as u64 <= size_bound(file.len() as u64, 2, 1, 3, 50),
                "{options:?}"
            );
        }
    }
}

#[test]
fn negative_zero_nan_payloads_and_denormals_keep_their_bits() {
    for (element, mantissa_bits) in [(F16, 10), (Bf16, 7), (F32, 23), (F64, 52)] {
        let (size, quiet) = (element.size(), 1u64 << (mantissa_bits - 1));
        let sign = 1u64 << (8 * size - 1);
        let infinity = sign - 2 * quiet;
        let magnitudes =
            [0, 1, 2 * quiet - 1, infinity, infinity | 1, infinity | quiet | 5, sign - 1];
        let odd = magnitudes.into_iter().flat_map(|bits| [bits, bits | sign]).cycle();
        let whole_numbers = bytemuck::cast_slice::<_, u8>(&[1.0f64, 2.0, 0.0]).repeat(200);
        for mut data in [wave(element, 600), whole_numbers[..600 * size].to_vec()] {
            for (value, bits) in data.chunks_mut(size).step_by(19).zip(odd.clone()) {
                value.copy_from_slice(&bits.to_le_bytes()[..size]);
            }
            for options in every_setting() {
                round_trip(&options, &data, element, &[20, 30]);
            }
        }
    }
}

#[test]
fn big_endian_arrays_compress_as_well_as_little_endian_ones() {
    for element in ELEMENTS {
        let little = wave(element, 1001);
        let big: Vec<u8> =
            little.chunks(element.size()).flat_map(|value| value.iter().rev().copied()).collect();
        let packed = pack(&Options::new(), Array::raw(&big, &Raw::new(element).big_endian(true)));
        assert_restores(&packed, &big);
        assert_eq!(
            payloads(&packed),
            payloads(&round_trip(&Options::new(), &little, element, &[1001]))
        );
        assert_eq!(open(&packed).read(0, &Region::whole(&[1001])).unwrap(), little);
    }
}

#[test]
fn fortran_order_keeps_each_value_at_its_index() {
    // The value at [i, j] is the pair (i, j), and i runs fastest.
    let pairs: Vec<f32> = (0..7 * 5).flat_map(|at| [(at % 5) as f32, (at / 5) as f32]).collect();
    let file = npy("'<c8'", true, "(5, 7)", bytemuck::cast_slice(&pairs));
    let packed = pack_file(&Options::new().chunk_shape(&[2, 3]), &file);
    let mut archive = open(&packed);
    let section = archive.section(1).unwrap().clone();
    assert_eq!(section.source_axes(&section.shape), [5, 7, 2]);
    assert_eq!(section.source_axes(&section.chunk_shape), [2, 3, 2]);
    for (i, j) in (0..5).flat_map(|i| (0..7).map(move |j| (i, j))) {
        let region = Region { start: section.source_axes(&[i, j, 0]), shape: vec![1, 1, 2] };
        let pair = [i as f32, j as f32];
        assert_eq!(archive.read(1, &region).unwrap(), bytemuck::cast_slice::<_, u8>(&pair));
    }
}

#[test]
fn buffers_of_any_alignment_are_accepted() {
    let shifted = |bytes: &[u8], by: usize| [&vec![0; by], bytes].concat();
    for (options, element) in every_setting()
        .into_iter()
        .flat_map(|options| [I16, F32, F64].map(|element| (options.clone(), element)))
    {
        let data = wave(element, 700);
        let expected = pack(&options, Array::new(&data, element, &[20, 35]));
        for by in [1, 2, 4] {
            assert!(
                pack(&options, Array::new(&shifted(&data, by)[by..], element, &[20, 35]))
                    == expected
            );
            let mut out = vec![0; by + data.len()];
            Decoder::new().decode_into(&shifted(&expected, by)[by..], &mut out[by..]).unwrap();
            assert!(out[by..] == data);
        }
    }
}

#[test]
fn repeated_data_is_never_much_larger_than_under_zstd() {
    let check = |packed: Vec<u8>, data: &[u8], what: &str| {
        let rival = zstd::bulk::compress(data, 3).unwrap().len();
        let most = rival * 103 / 100 + 100;
        assert!(packed.len() <= most, "{what}: {} against {rival}", packed.len());
    };
    for (element, period) in [(U8, 5000), (I16, 777), (F32, 13), (F32, 3000), (F64, 1001)] {
        for tile in [noise(period * element.size()), wave(element, period)] {
            let data: Vec<u8> = tile.into_iter().cycle().take(30_000 * element.size()).collect();
            for shape in [&[30_000][..], &[150, 200], &[10_000, 3]] {
                let what = format!("{element} {shape:?} with period {period}");
                check(round_trip(&Options::new(), &data, element, shape), &data, &what);
            }
        }
    }
    let records = npy(
        "[('a', '<f4'), ('b', '|u1'), ('c', '<i2')]",
        false,
        "(9000,)",
        &noise(2100).repeat(30),
    );
    check(pack_file(&Options::new(), &records), &records, "records");
}

#[test]
fn version_1_stays_readable_and_a_newer_file_says_to_upgrade() {
    let mut file = *b"\x89FPR\x01\
        \x14\x12\x00\x01\x01\x03\xDA\xD2\xE8\x83\xEC\x79\x05\x88\
        \x1D\x00\x01\x00\x02\x00\x03\x00\x42\x22\x7D\xC0\xDD\xD0\xB3\x39";
    assert_eq!(decompress::<u16>(&file).unwrap(), (vec![1, 2, 3], vec![3]));
    file[4] = 2;
    for newer in [&file[..], &file_of(U8, &[1], &[200, 0])] {
        assert!(unpack(newer).unwrap_err().to_string().contains("upgrade"));
    }
}

#[test]
fn any_number_of_threads_gives_the_same_bytes() {
    let data = wave(F32, 100_000);
    let tiles = Options::new().chunk_shape(&[30, 150]);
    for options in
        [tiles.clone().level(Level::Fast), tiles.clone().loss(Loss::abs_error(0.1).unwrap()), tiles]
    {
        let outcome = |threads| {
            let (mut encoder, mut packed) =
                (Encoder::new(options.clone().threads(threads)), Vec::new());
            encoder.encode(Array::new(&data, F32, &[250, 400]), &mut packed).unwrap();
            let values = Decoder::new().threads(threads).decode::<f32>(&packed).unwrap();
            (packed, values, encoder.loss_report().cloned())
        };
        let alone = outcome(1);
        assert!(outcome(2) == alone && outcome(7) == alone);
    }
}

#[cfg(unix)]
#[test]
#[allow(unsafe_code)]
fn a_forked_child_can_compress() {
    // Other tests' threads could hold the standard library's locks, so this runs as a program alone.
    const ALONE: &str = "FLOATPRESS_TEST_ALONE";
    if std::env::var_os(ALONE).is_none() {
        let mut test = std::process::Command::new(std::env::current_exe().unwrap());
        let output = test.args(["--exact", "a_forked_child_can_compress"]).env(ALONE, "1").output();
        return assert!(String::from_utf8_lossy(&output.unwrap().stdout).contains("1 passed"));
    }
    let data = wave(I16, 400_000);
    let mut encoder = Encoder::new(with(Codec::Lz4).threads(3).chunk_shape(&[50_000]));
    let mut works = || {
        let mut packed = Vec::new();
        encoder.encode(Array::new(&data, I16, &[400_000]), &mut packed).is_ok()
            && unpack(&packed).is_ok_and(|out| out == data)
    };
    assert!(works());
    let mut status = -1;
    // SAFETY: no other thread is at work, and the child leaves by `_exit` or, if it hangs, by the alarm.
    unsafe {
        match libc::fork() {
            0 => {
                libc::alarm(120);
                libc::_exit(if works() { 0 } else { 1 })
            }
            child => libc::waitpid(child, &mut status, 0),
        };
    }
    assert_eq!(status, 0);
}

#[test]
fn records_of_any_width_round_trip() {
    for width in [255, 256, 257, 65_537] {
        let data = &wave(U8, 17 * width);
        let descr = format!("[('a', '>i2'), ('', '|V{}'), ('b', '<f4', (50,))]", width - 202);
        pack_file(&Options::new().level(Level::Fast), &npy(&descr, false, "(17,)", data));
        round_trip(&with(Codec::Lz4).filter(Kind::DpcmDeinterleaved), data, U8, &[17, width]);
    }
    let fields: Vec<_> =
        (0..300).map(|i| format!("('f{i}', '{}')", ["<f4", "|u1"][i % 2])).collect();
    pack_file(
        &Options::new(),
        &npy(&format!("[{}]", fields.join(", ")), false, "(40,)", &wave(U8, 30_000)),
    );
}

#[test]
fn full_range_extremes_round_trip_through_the_wavelet() {
    let mut random = fastrand::Rng::with_seed(3);
    for element in ELEMENTS {
        let top = 1u64 << (8 * element.size() - 1);
        let extremes = [0, u64::MAX, top, top - 1];
        for run in [1, 2, 40] {
            let values = (0..1200 / run).flat_map(|_| vec![extremes[random.usize(..4)]; run]);
            let data: Vec<u8> = values
                .flat_map(|bits| bits.to_le_bytes().into_iter().take(element.size()))
                .collect();
            round_trip(&with(Codec::Wavelet), &data, element, &[1200]);
            round_trip(&with(Codec::Wavelet), &data, element, &[3, 20, 20]);
        }
    }
}

/// Small files that between them use each pipeline.
fn small_files() -> Vec<Vec<u8>> {
    let numbers = wave(I16, 200);
    let mut files: Vec<_> = every_setting()
        .into_iter()
        .map(|options| pack(&options.chunk_shape(&[100]), Array::new(&numbers, I16, &[200])))
        .collect();
    let smooth: Vec<f32> = (0..1024).map(|i| i as f32 / 8.0).collect();
    // The planner takes none of these for so little data, so they are the format's own examples.
    let rans = b"\x02\x10\x01\0\x01\0\x03\x02\x10\x01\x01\0\x20\0\
        \x0B\x02\x1C\x88\x07\x18\0\x07\x06\x80\0\x20";
    let subbands = b"\x06\x14\x02\x02\x01\x02\x01\x02\0\x05\x02\0\x03\x02\0\x06\x02\0\x02";
    let texture = b"\x07\x01\x04\x04\0\x18\x04\0\x20\x04\0\x02\x04\0\0\
        \x03\x04\0\xE4\x04\0\0\x04\0\x01\x04\0\0";
    let records = npy(
        "[('a', '|u1'), ('b', '<i4')]",
        false,
        "(100,)",
        &(0..100).flat_map(|i| [7, i, 0, 0, 0]).collect::<Vec<_>>(),
    );
    files.extend([
        pack(&with(Codec::Native).level(Level::Fast), Array::new(&numbers, I16, &[200])),
        pack(&with(Codec::Native), Array::new(&noise(320).repeat(20), F64, &[800])),
        pack(&Options::new(), Array::bytes(bytemuck::cast_slice(&smooth))),
        file_of(U8, &[1, 1, 8], texture),
        file_of(I16, &[6], rans),
        file_of(U8, &[2, 2], subbands),
        file_of(U8, &[4], b"\x0E\x10\x01\0\x01\0\x04\x01\0\0\x02\0"),
        pack(
            &Options::new().loss(Loss::abs_error(3e3).unwrap()),
            Array::new(&noise(200), I16, &[100]),
        ),
        pack_file(&with(Codec::Native), &records),
        pack_file(&Options::new(), &wav_24(&noise(30))),
    ]);
    files
}

fn is_refused(file: &[u8]) -> bool {
    let damage = Archive::open(Cursor::new(file)).and_then(|mut archive| archive.verify());
    Decoder::new().threads(1).decode_stream(file, std::io::sink()).is_err()
        && !damage.is_ok_and(|damage| damage.is_empty())
}

#[test]
fn every_prefix_flipped_bit_and_trailing_byte_is_an_error() {
    let files = small_files();
    let pipelines: BTreeSet<u8> =
        files.iter().flat_map(|file| payloads(file)).map(|payload| payload[0]).collect();
    assert_eq!(pipelines, BTreeSet::from_iter(0..=14));
    for mut file in files {
        assert!(!is_refused(&file) && is_refused(&[&file[..], &[0]].concat()));
        assert!((0..file.len()).all(|len| is_refused(&file[..len])));
        for bit in 0..8 * file.len() {
            file[bit / 8] ^= 1 << (bit % 8);
            assert!(is_refused(&file), "bit {bit}");
            file[bit / 8] ^= 1 << (bit % 8);
        }
    }
}

#[test]
fn swapped_repeated_and_missing_chunks_are_errors() {
    // Chunks of the same size, and two of the same content: only their places tell them apart.
    const FRAME_BYTES: usize = 20;
    let data = [[1; 10], [2; 10], [2; 10]].concat();
    let packed = pack(&with(Codec::Store).block_size(10), Array::bytes(&data));
    let start = packed.windows(10).position(|window| window == [1; 10]).unwrap() - 2;
    let (before, rest) = packed.split_at(start);
    let (frames, after) = rest.split_at(3 * FRAME_BYTES);
    for len in 0..=4 {
        for choice in 0..3usize.pow(len) {
            let order: Vec<usize> = (0..len).map(|place| choice / 3usize.pow(place) % 3).collect();
            let frames = order.iter().map(|&chunk| &frames[chunk * FRAME_BYTES..][..FRAME_BYTES]);
            let file =
                [before].into_iter().chain(frames).chain([after]).collect::<Vec<_>>().concat();
            assert_eq!(is_refused(&file), order != [0, 1, 2], "{order:?}");
        }
    }
}

#[test]
fn sizes_around_every_chunk_and_block_boundary_round_trip_with_a_repeat_at_the_end() {
    let ending_in_a_repeat = |mut data: Vec<u8>| {
        let len = data.len();
        data.copy_within(len - 300..len - 200, len - 100);
        data
    };
    let around = |len: usize| [len - 1, len, len + 1];
    for len in around(1024).into_iter().chain(around(2048)) {
        let data = ending_in_a_repeat(wave(U8, len));
        for options in every_setting() {
            assert_restores(&pack(&options.clone().block_size(1024), Array::bytes(&data)), &data);
            round_trip(&options.chunk_shape(&[1024]), &data, U8, &[len]);
        }
    }
    let long = wave(U8, 4099).repeat(1024);
    for len in (15..=18).flat_map(|bits| around(1 << bits)) {
        let data = ending_in_a_repeat(long[..len].to_vec());
        for options in [Options::new(), with(Codec::Lz4), with(Codec::Zstd)] {
            round_trip(&options, &data, U8, &[len]);
        }
    }
    let mut encoder = Encoder::new(with(Codec::Lz4).filter(Kind::NoFilter));
    for len in around(4 << 20) {
        let (data, mut packed) = (ending_in_a_repeat(long[..len].to_vec()), Vec::new());
        encoder.encode_stream(&data[..], None, &mut packed).unwrap();
        assert_restores(&packed, &data);
    }
}
