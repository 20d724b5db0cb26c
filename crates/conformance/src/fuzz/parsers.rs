//! The readers of users' files, and of text.

use floatpress::filter::Kind;
use floatpress::formats::{self, Layout};
use floatpress::{ElementType, Loss};
use floatpress_unpack::{Outcome, Packing};
use std::io::Cursor;

/// Any bytes are a file whose arrays lie inside it in order. The signature picks the parser.
pub fn parsers(file: &[u8]) {
    let whole = formats::scan_bytes(file);
    check_layout(&whole, file.len() as u64);
    check_layout(&formats::scan_prefix(file), u64::MAX);
    formats::seg2_file_strings(file);
    formats::seg2_trace_strings(file);

    formats::Checksums::verify(&mut Cursor::new(file)).unwrap();
    let mut repaired = Cursor::new(file.to_vec());
    formats::repair_checksums(&mut repaired).unwrap();
    assert_eq!(repaired.get_ref().len(), file.len());

    if let Ok(loss) = Loss::from_record(file) {
        assert_eq!(Loss::from_record(&loss.to_record()).unwrap(), loss);
    }
    if let Ok(text) = str::from_utf8(file) {
        let _ = text.parse::<Kind>();
        if let Ok(loss) = text.parse::<Loss>() {
            assert_eq!(loss.to_string().parse::<Loss>().unwrap(), loss);
        }
        // A type name comes from a compressed file, so it may be anything.
        let mut array = formats::Array::new("", 0, ElementType::U8, vec![2, 12]);
        array.type_name = Some(text.into());
        formats::npy_header(&array);
    }
}

/// Any bytes are unpacked or left alone, and what was unpacked has nothing of that kind left to undo.
pub fn unpack(file: &[u8]) {
    let run = |file: &[u8]| {
        let mut output = Cursor::new(Vec::new());
        (
            floatpress_unpack::unpack(&mut Cursor::new(file), &mut output).unwrap(),
            output.into_inner(),
        )
    };
    if let (Outcome::Unpacked(packing), unpacked) = run(file) {
        assert!(packing == Packing::Gzip || run(&unpacked).0 == Outcome::NotPacked);
        check_layout(&formats::scan_bytes(&unpacked), unpacked.len() as u64);
    }
}

fn check_layout(layout: &Layout, length: u64) {
    let mut end = 0;
    for array in &layout.arrays {
        assert!(end <= array.offset && array.range().end <= length, "an array is out of place");
        end = array.range().end;
        formats::sbm_header(array);
        formats::npy_header(array);
    }
}
