//! Pipeline 7, format 6: BC6H blocks.

use super::input::{Input, signed, unfold};

/// The marker of each mode, and the bits that follow it.
const MODES: [(u8, &str); 14] = [
    (
        0,
        "gy4 by4 bz4 rw0-9 gw0-9 bw0-9 rx0-4 gz4 gy0-3 gx0-4 bz0 gz0-3 bx0-4 bz1 by0-3 ry0-4 bz2 rz0-4 bz3 p0-4",
    ),
    (
        1,
        "gy5 gz4-5 rw0-6 bz0-1 by4 gw0-6 by5 bz2 gy4 bw0-6 bz3 bz5 bz4 rx0-5 gy0-3 gx0-5 gz0-3 bx0-5 by0-3 ry0-5 rz0-5 p0-4",
    ),
    (
        2,
        "rw0-9 gw0-9 bw0-9 rx0-4 rw10 gy0-3 gx0-3 gw10 bz0 gz0-3 bx0-3 bw10 bz1 by0-3 ry0-4 bz2 rz0-4 bz3 p0-4",
    ),
    (
        6,
        "rw0-9 gw0-9 bw0-9 rx0-3 rw10 gz4 gy0-3 gx0-4 gw10 gz0-3 bx0-3 bw10 bz1 by0-3 ry0-3 bz0 bz2 rz0-3 gy4 bz3 p0-4",
    ),
    (
        10,
        "rw0-9 gw0-9 bw0-9 rx0-3 rw10 by4 gy0-3 gx0-3 gw10 bz0 gz0-3 bx0-4 bw10 by0-3 ry0-3 bz1-2 rz0-3 bz4 bz3 p0-4",
    ),
    (
        14,
        "rw0-8 by4 gw0-8 gy4 bw0-8 bz4 rx0-4 gz4 gy0-3 gx0-4 bz0 gz0-3 bx0-4 bz1 by0-3 ry0-4 bz2 rz0-4 bz3 p0-4",
    ),
    (
        18,
        "rw0-7 gz4 by4 gw0-7 bz2 gy4 bw0-7 bz3-4 rx0-5 gy0-3 gx0-4 bz0 gz0-3 bx0-4 bz1 by0-3 ry0-5 rz0-5 p0-4",
    ),
    (
        22,
        "rw0-7 bz0 by4 gw0-7 gy5 gy4 bw0-7 gz5 bz4 rx0-4 gz4 gy0-3 gx0-5 gz0-3 bx0-4 bz1 by0-3 ry0-4 bz2 rz0-4 bz3 p0-4",
    ),
    (
        26,
        "rw0-7 bz1 by4 gw0-7 by5 gy4 bw0-7 bz5 bz4 rx0-4 gz4 gy0-3 gx0-4 bz0 gz0-3 bx0-5 by0-3 ry0-4 bz2 rz0-4 bz3 p0-4",
    ),
    (
        30,
        "rw0-5 gz4 bz0-1 by4 gw0-5 gy5 by5 bz2 gy4 bw0-5 gz5 bz3 bz5 bz4 rx0-5 gy0-3 gx0-5 gz0-3 bx0-5 by0-3 ry0-5 rz0-5 p0-4",
    ),
    (3, "rw0-9 gw0-9 bw0-9 rx0-9 gx0-9 bx0-9"),
    (7, "rw0-9 gw0-9 bw0-9 rx0-8 rw10 gx0-8 gw10 bx0-8 bw10"),
    (11, "rw0-9 gw0-9 bw0-9 rx0-7 rw11 rw10 gx0-7 gw11 gw10 bx0-7 bw11 bw10"),
    (
        15,
        "rw0-9 gw0-9 bw0-9 rx0-3 rw15 rw14 rw13 rw12 rw11 rw10 gx0-3 gw15 gw14 gw13 gw12 gw11 gw10 bx0-3 bw15 bw14 bw13 bw12 bw11 bw10",
    ),
];

const COLUMNS: [&str; 13] =
    ["gw", "rw", "bw", "gx", "rx", "bx", "gy", "ry", "by", "gz", "rz", "bz", "p"];

/// For each column of a mode, the place in a block of each of its bits.
pub fn places(marker: u8) -> Vec<Vec<usize>> {
    let (_, layout) = MODES.iter().find(|mode| mode.0 == marker).expect("the tag names no mode");
    let (mut columns, mut at) = (vec![Vec::new(); 13], if marker < 2 { 2 } else { 5 });
    for field in layout.split(' ') {
        let name = field.trim_end_matches(|c: char| !c.is_alphabetic());
        let column = &mut columns[COLUMNS.iter().position(|&it| it == name).unwrap()];
        let ends: Vec<usize> =
            field[name.len()..].split('-').map(|it| it.parse().unwrap()).collect();
        for bit in ends[0]..=ends[ends.len() - 1] {
            column.resize(column.len().max(bit + 1), 0);
            (column[bit], at) = (at, at + 1);
        }
    }
    columns.retain(|column| !column.is_empty());
    columns
}

/// A block as its group gives it.
#[derive(Clone)]
enum Entry {
    Repeat,
    Whole(u128),
    /// Its marker, the difference in each column, and its last bytes in their place.
    Columns(u8, Vec<i64>, u128),
}

/// `plane` reads the next plane, of the shape that it is given; `stages` gets those that are used.
pub fn decode(
    mut plan: Input,
    numbers: Vec<u8>,
    plane: &mut dyn FnMut(&[usize]) -> Vec<u8>,
    stages: &mut Vec<String>,
) -> Vec<u8> {
    let (mut tags, mut groups) = (Vec::new(), Vec::new());
    while !plan.0.is_empty() {
        let (tag, count) = (plan.byte(), plan.fixed(4) as usize);
        assert!(count > 0 && !tags.contains(&tag));
        tags.push(tag);
        stages.push(format!("bc6h tag {tag}"));
        let entries = match tag {
            32 => ends(&plane(&[count, 16]), 16).map(Entry::Whole).collect(),
            33 => vec![Entry::Repeat; count],
            _ => from_columns(&mut plan, tag, count, plane),
        };
        groups.push(entries.into_iter());
    }
    let (mut blocks, mut before) = (Vec::<u128>::new(), [0; 3]);
    for number in numbers {
        blocks.push(
            match groups[usize::from(number)].next().expect("a group is named too often") {
                Entry::Repeat => blocks[blocks.len() - 1],
                Entry::Whole(block) => block,
                Entry::Columns(marker, mut values, last) => {
                    let (places, mut block) = (places(marker), last | u128::from(marker));
                    let w = places[0].len();
                    for j in 0..3 {
                        values[j] = (values[j] + (before[j] >> (16 - w))).rem_euclid(1 << w);
                        before[j] = values[j] << (16 - w);
                    }
                    for (j, column) in places.iter().enumerate() {
                        let is_absolute = matches!(marker, 3 | 30) && (3..12).contains(&j);
                        let value = values[j] + if is_absolute { values[j % 3] } else { 0 };
                        for (bit, place) in column.iter().enumerate() {
                            block |= ((value >> bit & 1) as u128) << place;
                        }
                    }
                    block
                }
            },
        );
    }
    assert!(groups.iter().all(|group| group.len() == 0));
    blocks.into_iter().flat_map(u128::to_le_bytes).collect()
}

/// Each record of `size` bytes, as the end of a block.
fn ends(records: &[u8], size: usize) -> impl Iterator<Item = u128> {
    let block =
        |record: &[u8]| record.iter().fold(0, |high, &it| high >> 8 | u128::from(it) << 120);
    records.chunks(size).map(block)
}

fn from_columns(
    plan: &mut Input,
    marker: u8,
    count: usize,
    plane: &mut dyn FnMut(&[usize]) -> Vec<u8>,
) -> Vec<Entry> {
    let mut differences = vec![Vec::new(); count];
    for (j, column) in places(marker).iter().enumerate() {
        let (p, w) = (usize::from(plan.byte()), column.len() as u32);
        assert!(p <= j);
        let low = plane(&[count, 1]);
        let high = if w > 8 { plane(&[count, 1]) } else { vec![0; count] };
        for (i, own) in differences.iter_mut().enumerate() {
            let x = u64::from(low[i]) + 256 * u64::from(high[i]);
            let sum = unfold(x) + if p > 0 { own[j - p] } else { 0 };
            own.push(signed(sum as u64, w));
        }
    }
    let size = if marker % 4 == 3 { 8 } else { 6 };
    let last = plane(&[count, size]);
    let entry = |(values, last)| Entry::Columns(marker, values, last);
    differences.into_iter().zip(ends(&last, size)).map(entry).collect()
}
