//! Every reader, on generated files and on the corpus.

mod agreement;
mod conventions;
mod damage;
mod fixtures;
mod properties;
mod science;

use std::io::Cursor;

use fixtures::*;
use floatpress_formats::ElementType::*;
use floatpress_formats::*;

/// The arrays of a file that is read without a notice, a line for each. Members stand for their range.
fn arrays(file: &[u8]) -> Vec<String> {
    let layout = scan(&mut Cursor::new(file)).unwrap();
    assert_eq!(layout.notice, None);
    let line = |array: &Array| {
        let mut line = format!("{} {:?}{:?}", array.name, array.element, array.shape);
        let flags = [
            (array.big_endian, " big"),
            (array.fortran_order, " F"),
            (array.packed_24, " 24"),
            (array.exact, " exact"),
        ];
        line.extend(flags.iter().filter(|flag| flag.0).map(|flag| flag.1));
        let name = |name: &String| {
            if name.starts_with('[') { " record".into() } else { format!(" {name}") }
        };
        line.extend(array.type_name.iter().map(name));
        line.extend(
            array
                .fields
                .iter()
                .map(|f| format!(" {}@{}:{}{:?}", f.name, f.offset, f.count, f.element)),
        );
        line
    };
    let lines = |array: &Array| match &array.members[..] {
        [] => vec![line(array)],
        members => members.iter().map(|member| line(&member.array)).collect(),
    };
    layout.arrays.iter().flat_map(lines).collect()
}

/// The fixtures fill their arrays, and nothing beside them, with one byte.
fn assert_ranges_hold(file: &[u8], byte: u8) {
    for array in scan_bytes(file).arrays {
        let range = array.offset as usize..array.range().end as usize;
        assert!(file[range.clone()].iter().all(|&b| b == byte) && file[range.start - 1] != byte);
    }
}

fn notice(file: &[u8]) -> String {
    scan_bytes(file).notice.unwrap()
}

#[test]
fn npy_types_and_orders() {
    let nested =
        "[(('title', 'é'), '>f8'), ('p', [('x', '<i2'), ('y', '|u1', (3,))]), ('', '|V3')]";
    for (version, descr, fortran, shape, bytes, expected) in [
        (1, "'<f4'", false, "(2, 3)", 24, "data F32[2, 3]"),
        (2, "'>i2'", true, "(2L, 3L)", 12, "data I16[3, 2] big F"),
        (3, "'<f8'", false, "()", 8, "data F64[]"),
        (1, "'|b1'", false, "(0, 5)", 0, "data U8[0, 5] bool"),
        (1, "'<c8'", true, "(3, 4)", 96, "data F32[4, 3, 2] F complex64"),
        (1, "'<M8[ns]'", false, "(2,)", 16, "data I64[2] datetime64[ns]"),
        (1, "'<m8'", false, "(2,)", 16, "data I64[2] timedelta64"),
        (1, "'<f16'", false, "(2,)", 32, "data U8[2, 16] float128"),
        (1, "'>f16'", false, "(2,)", 32, "data U8[2, 16] V16"),
        (
            1,
            "[('x', '>i2'), ('y', '>i2')]",
            true,
            "(2, 1)",
            8,
            "data U8[1, 2, 4] F record x@0:1I16 y@2:1I16",
        ),
        (
            1,
            "[('x', '|u1', (9,)), ('y', '|S9')]",
            false,
            "(1,)",
            18,
            "data U8[1, 18] record x@0:9U8 y@9:9U8",
        ),
        (
            1,
            "[('p', [('x', '<f4'), ('k', '|b1')], (2,))]",
            false,
            "()",
            10,
            "data U8[10] record p.x@0:1F32 p.k@4:1U8 p.x@5:1F32 p.k@9:1U8",
        ),
        (
            1,
            "[('a', ('<f4', (2L,)), (3,)), ('b', '|u1', 2)]",
            false,
            "()",
            26,
            "data U8[26] record a@0:6F32 b@24:2U8",
        ),
        (1, "[]", false, "(2,)", 0, "data U8[2, 0] record"),
        (1, "'<U3'", false, "(2,)", 24, "data U32[2, 3] U3"),
        (1, "[('x', '<f4'), ('y', '<f4', (2,))]", false, "(2,)", 24, "data F32[2, 3] record"),
        (
            3,
            nested,
            false,
            "(2,)",
            32,
            "data U8[2, 16] record é@0:1F64 p.x@8:1I16 p.y@10:3U8 @13:3U8",
        ),
    ] {
        let file = npy(version, descr, fortran, shape, bytes);
        assert_eq!(arrays(&file), [expected]);
        let array = &scan_bytes(&file).arrays[0];
        assert_eq!(array.range().end, file.len() as u64);
        assert_eq!(array.item_axis, array.shape.len() > shape.matches(char::is_numeric).count());
        assert_eq!(scan_prefix(&file[..file.len() - bytes]).arrays[0], *array);
        let header = npy_header(array);
        assert_eq!(header.len() % 64, 0);
        assert_eq!(arrays(&[header, vec![0; bytes]].concat()), [expected]);
    }
}

#[test]
fn npy_that_cannot_be_used_says_why() {
    assert!(notice(&npy(1, "'|O'", false, "(2,)", 16)).contains("Python objects"));
    assert!(notice(&npy(1, "'<f4'", false, "(2,)", 7)).contains("past the end"));
    assert!(
        notice(&npy(1, "'<f8'", false, "(4294967296, 4294967296)", 8)).contains("past the end")
    );
    assert!(notice(&npy(2, &"[".repeat(100_000), false, "()", 0)).contains("malformed"));
    assert!(notice(&npy(4, "'<f4'", false, "()", 4)).contains("version 4"));
    assert_eq!(scan_bytes(b"U: is how SEG-2 starts, but this is only text."), Layout::default());
}

#[test]
fn arrays_stay_within_the_limits_of_a_section() {
    let axes = format!("({})", "1,".repeat(64));
    assert_eq!(scan_bytes(&npy(1, "'<f8'", false, &axes, 8)).arrays.len(), 1);
    assert!(notice(&npy(1, "'<c8'", false, &axes, 8)).contains("over 64 axes"));
    assert!(scan_prefix(&npy(1, "'<f8'", false, "(1073741824, 1073741824)", 8)).arrays.is_empty());
    let entry = |letter, at| {
        let name = "é".repeat(3000);
        format!(r#""{name}{letter}":{{"dtype":"F4","shape":[2],"data_offsets":[{at},{}]}}"#, at + 1)
    };
    let file = safetensors(&format!("{{{},{}}}", entry('a', 0), entry('b', 1)), 2);
    let [first, second] = &scan_bytes(&file).arrays[..] else { panic!("two arrays") };
    assert!(first.name != second.name && second.name.len() <= 4096);
    let wide: String = (0..400).map(|i| format!("('field{i}', '<f4'), ")).collect();
    let array = &scan_bytes(&npy(1, &format!("[{wide}]"), false, "(1,)", 1600)).arrays[0];
    assert_eq!((array.type_name.as_deref(), array.fields.len()), (Some("record"), 400));
}

#[test]
fn a_type_name_reaches_a_header_only_if_it_fits() {
    for name in ["f4', 'x': '", "[('a', '<f4')], 'x': 1", "[('a', '<f8')]", "complex64", "O"] {
        let mut array = Array::new("", 0, F32, vec![3, 1]);
        let plain = npy_header(&array);
        array.type_name = Some(name.into());
        assert_eq!(npy_header(&array), plain, "{name}");
    }
}

#[test]
fn files_that_are_not_looked_into_say_so() {
    assert_eq!(
        notice(b"\x1F\x8B\x08\0"),
        "gzip data kept as plain bytes: it is already compressed"
    );
    assert!(notice(&zip(&[("read.me", 0, b"x")], false)).starts_with("zip headers are not read"));
    assert!(notice(b"II*\0").contains("numbers are found by their look"));
}

#[test]
fn npz_members_and_their_crcs() {
    let member = npy(1, "'<i4'", false, "(5,)", 20);
    let mut changed = member.clone();
    *changed.last_mut().unwrap() = 9;
    for streamed in [false, true] {
        let archive = |last| {
            zip(&[("read.me", 0, b"x"), ("a.npy", 0, &member), ("a.npy", 0, last)], streamed)
        };
        let mut file = archive(&member);
        assert_eq!(arrays(&file), ["a I32[5]", "a#1 I32[5]"]);
        assert_ranges_hold(&file, 7);
        let end = scan_bytes(&file).arrays[1].range().end as usize;
        file[end - 1] = 9;
        assert!(has_checksums(&file[..16]));
        repair_checksums(&mut Cursor::new(&mut file)).unwrap();
        assert_eq!(file, archive(&changed));
        assert!(scan_prefix(&file).notice.unwrap().contains("pipe"));
    }
    let mixed = zip(&[("a.npy", 8, b"deflated"), ("b.npy", 0, &member)], false);
    assert!(notice(&mixed).contains("'a' is already compressed"));
    assert_eq!(scan_bytes(&mixed).arrays.len(), 1);
}

#[test]
fn thousands_of_tensors_come_in_file_order() {
    let entry = |i| {
        format!(
            r#""t{i}":{{"dtype":"BF16","shape":[2],"data_offsets":[{},{}]}},"#,
            4 * i,
            4 * i + 4
        )
    };
    let table: String = (0..5000).map(entry).collect();
    let file = safetensors(&format!(r#"{{{table}"__metadata__":{{"a":"b"}}}}"#), 20_000);
    assert_eq!(arrays(&file), (0..5000).map(|i| format!("t{i} Bf16[2]")).collect::<Vec<_>>());
    assert_eq!(scan_bytes(&file).arrays[4999].range().end, file.len() as u64);
}

#[test]
fn overlapping_tensors_are_refused_on_one_line() {
    let entry = r#"{"dtype":"U8","shape":[4],"data_offsets":[0,4]}"#;
    let file = safetensors(&format!(r#"{{"a":{entry},"b\n":{entry}}}"#), 4);
    assert_eq!(notice(&file), "safetensors data kept as plain bytes: array 'b' overlaps another");
}

#[test]
fn wav_sample_types() {
    for (file, expected) in [
        (wav(b"RIFF", 1, false, 1, 1), "data U8[10]"),
        (wav(b"RIFX", 1, false, 2, 2), "data I16[10, 2] big"),
        (wav(b"RIFF", 1, true, 6, 3), "data I32[10, 6] 24"),
        (wav(b"RF64", 1, false, 2, 4), "data I32[10, 2]"),
        (wav(b"RIFF", 1, false, 2, 5), "data U8[10, 2, 5] pcm40 low@0:1U8 high@1:1I32"),
        (wav(b"RIFX", 1, false, 1, 7), "data U8[10, 7] pcm56be high@0:1I32 low@4:3U8"),
        (wav(b"RIFF", 3, true, 1, 4), "data F32[10]"),
        (wav(b"RIFF", 3, false, 1, 8), "data F64[10]"),
    ] {
        assert_eq!(arrays(&file), [expected]);
        assert_ranges_hold(&file, 7);
    }
    let file = wav(b"RIFF", 1, false, 2, 2);
    assert_eq!(arrays(&file[..file.len() - 13]), ["data I16[9, 2]"]);
    let mut streamed = file[..file.len() - 12].to_vec();
    let samples = streamed.len() - 40;
    streamed[4..8].fill(0);
    streamed[samples - 4..samples].fill(0);
    assert_eq!(arrays(&streamed), ["data I16[10, 2]"]);
    assert!(notice(&wav(b"RIFF", 0x55, false, 2, 1)).contains("already compressed"));
}

#[test]
fn wav_headers_say_which_bits_are_padding() {
    for (extensible, at, bits, expected) in
        [(false, 34, 20, 4), (true, 38, 18, 6), (true, 38, 0, 0)]
    {
        let mut file = wav(b"RIFF", 1, extensible, 2, 3);
        file[at] = bits;
        assert_eq!(scan_bytes(&file).arrays[0].pad_bits, expected);
    }
}

#[test]
fn seg2_traces_and_strings() {
    let expected = [
        "trace1 I16[8]",
        "trace2 I32[8]",
        "trace3 I16[2, 5] seg-d-20-bit",
        "trace4 F32[8]",
        "trace5 F64[8]",
    ];
    assert_eq!(arrays(&seg2(false)), expected);
    let mut odd = seg2(false);
    odd[64 + 12] = 9;
    assert!(notice(&odd).ends_with("trace 1: sample format 9 is unknown"));
    assert_eq!(scan_bytes(&odd).arrays.len(), 4);
    for big_endian in [false, true] {
        let file = seg2(big_endian);
        assert_ranges_hold(&file, 7);
        let traces = scan_bytes(&file).arrays;
        assert_eq!(traces[4].big_endian, big_endian);
        let start = &file[..traces[0].offset as usize];
        assert_eq!(
            [seg2_file_strings(start), seg2_trace_strings(start)],
            [["UNITS M"], ["STACK 1"]]
        );
        assert_eq!(
            seg2_trace_strings(&file[traces[0].range().end as usize..traces[1].offset as usize]),
            ["STACK 2"]
        );
    }
}

#[test]
fn fits_units() {
    let table = "hdu1 U8[3, 14] record time@0:1F64 #2@8:2I16 #3@12:2U8";
    assert_eq!(arrays(&fits()), ["hdu0 I16[3, 4] big", table, "A'/B F32[5] big"]);
    assert_ranges_hold(&fits(), 0xE7);
    let groups = "SIMPLE=T,BITPIX=-32,NAXIS=2,NAXIS1=0,NAXIS2=3,GROUPS=T,PCOUNT=2,GCOUNT=4";
    let groups = fits_unit(groups, 80);
    assert_eq!(scan_bytes(&groups).arrays[0].shape, [4, 5]);
    assert_eq!(arrays(&groups), ["hdu0/parameters F32[4, 2] big exact", "hdu0 F32[4, 3] big"]);
    let tiles = fits_unit("XTENSION='BINTABLE',BITPIX=8,NAXIS=2,NAXIS1=8,NAXIS2=1,ZIMAGE=T", 8);
    assert!(
        notice(&[fits_unit("SIMPLE=T,BITPIX=8,NAXIS=0", 0), tiles].concat()).contains("compressed")
    );
}

#[test]
fn blank_is_a_fill_value_of_integers_that_can_hold_it() {
    for (bits, blank, expected) in [
        (8, "255", &[255][..]),
        (16, "-32768", &[0x8000]),
        (16, "+7.0", &[7]),
        (32, "-1", &[0xFFFF_FFFF]),
        (64, "-9223372036854775807", &[(1 << 63) + 1]),
        (16, "65535", &[]),
        (-32, "0", &[]),
    ] {
        let file = fits_unit(&format!("SIMPLE=T,BITPIX={bits},NAXIS=1,NAXIS1=2,BLANK={blank}"), 16);
        assert_eq!(scan_bytes(&file).arrays[0].fills, expected, "{blank}");
    }
}

#[test]
fn a_repaired_fits_unit_sums_to_minus_zero() {
    let mut file = fits();
    repair_checksums(&mut Cursor::new(&mut file)).unwrap();
    let sum = |bytes: &[u8]| {
        let words = bytes.chunks(4).map(|word| u32::from_be_bytes(word.try_into().unwrap()));
        words.map(u64::from).sum::<u64>() % 0xFFFF_FFFF
    };
    assert_eq!(sum(&file[..5760]), 0);
    assert!(file[480..].starts_with(format!("DATASUM = '{}'", sum(&file[2880..5760])).as_bytes()));
    assert_eq!(file[2880..], fits()[2880..]);
}

#[test]
fn sbm_is_written_as_documented_and_read_back() {
    let header_of = |element, shape: &[u64]| sbm_header(&Array::new("", 0, element, shape.into()));
    let header = header_of(F16, &[2, 3, 4]).unwrap();
    assert_eq!(
        header,
        b"SBM\x01\x03\0\0\0\0\0\0\0\x02\0\0\0\0\0\0\0\x01\0\0\0\0\0\0\0\x04\0\x02\x02"
    );
    assert_eq!(arrays(&[header, vec![7; 48]].concat()), ["data F16[2, 3, 4]"]);
    assert_eq!(
        arrays(&[header_of(I8, &[5, 2, 30]).unwrap(), vec![7; 300]].concat()),
        ["data I8[5, 2, 30]"]
    );
    assert_eq!([header_of(F64, &[1]), header_of(U8, &[1; 5])], [None, None]);
}

#[test]
#[ignore = "needs FLOATPRESS_CORPUS"]
fn corpus_files_are_mostly_arrays() {
    let corpus = std::env::var_os("FLOATPRESS_CORPUS").expect("FLOATPRESS_CORPUS is not set");
    for entry in std::fs::read_dir(std::path::Path::new(&corpus).join("files")).unwrap() {
        let file = std::fs::read(entry.unwrap().path()).unwrap();
        let found: u64 = scan_bytes(&file).arrays.iter().map(Array::byte_len).sum();
        assert!(found as usize > file.len() * 8 / 10, "{:?}", arrays(&file));
        let mut repaired = file.clone();
        repair_checksums(&mut Cursor::new(&mut repaired)).unwrap();
        assert!(repaired == file);
    }
}
