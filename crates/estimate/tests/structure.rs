//! Finding arrays and sections in generated files.

use fastrand::Rng;
use floatpress_estimate::structure::{Number, find_records, find_sections};
use floatpress_simd::Tier;

/// A random walk for each channel, about a level of its own.
fn walks(channels: usize, records: usize) -> impl Iterator<Item = f64> {
    let mut random = Rng::with_seed(channels as u64);
    let mut levels: Vec<f64> = (0..channels).map(|_| (random.f64() - 0.5) * 8000.0).collect();
    (0..channels * records).map(move |index| {
        levels[index % channels] += (random.f64() - 0.5) * 6.0;
        levels[index % channels]
    })
}

fn floats(channels: usize, records: usize) -> Vec<u8> {
    walks(channels, records).flat_map(|value| (value as f32).to_le_bytes()).collect()
}

fn shorts(channels: usize, records: usize) -> Vec<u8> {
    walks(channels, records).flat_map(|value| (value as i16).to_le_bytes()).collect()
}

#[test]
fn types_widths_and_offsets_on_every_tier() {
    for channels in [1, 2, 3, 5, 12, 30] {
        let doubles = walks(channels, 3000).flat_map(f64::to_le_bytes).collect();
        for (size, array) in
            [(2, shorts(channels, 3000)), (4, floats(channels, 3000)), (8, doubles)]
        {
            for (offset, tier) in (0..2).flat_map(|at| Tier::available().map(move |t| (at, t))) {
                let bytes = [&[9][..offset], &array, &[1]].concat();
                let found = tier.scope(|| find_records(&bytes)).unwrap();
                let layout = (found.offset, found.element_bytes, found.channels);
                assert_eq!(layout, (offset, size, channels));
                assert_eq!(found.number == Number::Float, size > 2, "{found:?}");
            }
        }
    }
}

#[test]
fn the_rows_of_an_image() {
    let mut random = Rng::with_seed(1);
    let row: Vec<u16> = (0..333).map(|_| random.u16(..3000)).collect();
    let pixels = row.repeat(100).into_iter().map(|pixel| pixel + random.u16(..4));
    let found = find_records(&pixels.flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    let records = found.row_len.map(|row_len| row_len * found.channels);
    assert_eq!((found.element_bytes, records), (2, Some(333)));
}

#[test]
fn boundaries_are_found_to_within_a_few_bytes() {
    let mut noise = vec![0; 30_001];
    Rng::with_seed(1).fill(&mut noise);
    let parts =
        [include_bytes!("structure.rs").repeat(8), floats(3, 9000), shorts(2, 20_000), noise];
    let sections = find_sections(&parts.concat());
    let sizes = sections.iter().map(|section| section.records.map(|found| found.element_bytes));
    assert_eq!(sizes.collect::<Vec<_>>(), [None, Some(4), Some(2), None], "{sections:?}");
    for (section, part) in sections.iter().zip(&parts) {
        assert!(section.range.len().abs_diff(part.len()) < 64, "{sections:?}");
    }
}

#[test]
fn any_bytes_are_covered_exactly() {
    let mut random = Rng::with_seed(2);
    for len in (0..600).chain((1..200).map(|step| step * 97)) {
        let mut bytes = Vec::new();
        while bytes.len() < len {
            let (period, mask) = (random.usize(1..40), random.u8(..) >> random.u32(..8));
            let pattern: Vec<u8> = (0..period).map(|_| random.u8(..)).collect();
            let stretch = pattern.iter().cycle().take(random.usize(..4000));
            bytes.extend(stretch.map(|byte| byte ^ (random.u8(..) & mask)));
        }
        let mut end = 0;
        for section in find_sections(&bytes[..len]) {
            assert!(section.range.start == end && !section.range.is_empty());
            end = section.range.end;
        }
        assert_eq!(end, len);
    }
}
