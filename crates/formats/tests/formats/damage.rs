//! No damage makes a scan panic or break the promises of its layout.

use std::io::Cursor;

use floatpress_formats::*;

use crate::fixtures::*;

pub fn check(file: &[u8]) {
    for (layout, length) in [(scan_bytes(file), file.len() as u64), (scan_prefix(file), u64::MAX)] {
        let mut end = 0;
        for array in &layout.arrays {
            assert!(end <= array.offset && array.range().end <= length);
            end = array.range().end;
            let covered: u64 = array.fields.iter().map(|f| f.count * f.element.size() as u64).sum();
            assert!(array.fields.is_empty() || array.shape.last() == Some(&covered));
            let shares = array.members.iter().map(|member| member.array.byte_len());
            assert!(array.members.is_empty() || shares.sum::<u64>() == array.byte_len());
            npy_header(array);
            sbm_header(array);
        }
        assert!(!layout.notice.unwrap_or_default().contains(char::is_control));
    }
    seg2_file_strings(file);
    seg2_trace_strings(file);
    let mut repaired = Cursor::new(file.to_vec());
    repair_checksums(&mut repaired).unwrap();
    assert_eq!(repaired.get_ref().len(), file.len());
}

/// One of each format.
pub fn files() -> Vec<Vec<u8>> {
    let variables = records(1, [2, 3, 2]);
    let records = npy(1, "[('a', '>f8'), ('b', [('c', '<U2')], (2,))]", true, "(1, 2)", 48);
    vec![
        tar(&[("a", b'x', b"9 size=9\n"), ("a", b'0', &[7; 9]), ("b", b'0', &records)]),
        variables,
        segy(1, true, [3, 4], &[7; 48]),
        nifti(2, false, 4, &[2, 3], &[7; 12]),
        exr(&[("A", 1, 2), ("Y", 2, 1)], [4, 2], None, |_, _, _| 7),
        exr(&[("A", 1, 1), ("B", 1, 1)], [3, 3], Some([2, 2]), |_, _, _| 7),
        zip(&[("a.npy", 0, &records)], false),
        zip(&[("a.npy", 0, &records)], true),
        records,
        safetensors(r#"{"a":{"dtype":"C64","shape":[2,1],"data_offsets":[0,16]}}"#, 16),
        wav(b"RF64", 1, true, 2, 3),
        seg2(true),
        fits(),
        [sbm_header(&Array::new("", 0, ElementType::F32, vec![2, 2])).unwrap(), vec![7; 16]]
            .concat(),
    ]
}

#[test]
fn every_prefix_and_random_changes() {
    let mut rng = fastrand::Rng::with_seed(1);
    for file in files() {
        (0..file.len()).step_by(file.len() / 1000 + 1).for_each(|end| check(&file[..end]));
        let targets: Vec<_> = (0..file.len()).filter(|&at| !b" \xE7".contains(&file[at])).collect();
        for _ in 0..2000 {
            let mut damaged = file.clone();
            for _ in 0..rng.u8(1..4) {
                let byte = [0, 255, b'9', rng.u8(..)][rng.usize(..4)];
                let run = [1, 1, 4, 8, 19][rng.usize(..5)];
                let start = targets[rng.usize(..targets.len())];
                damaged[start..].iter_mut().take(run).for_each(|target| *target = byte);
            }
            check(&damaged);
        }
    }
}
