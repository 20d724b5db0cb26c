//! Pipeline 7: GPU texture blocks.

use super::input::{Bits, Input, elements, numbers, signed, unfold};
use super::{Chunk, Decoder, Element, bc6h};

#[derive(Clone, Copy, Debug)]
enum Field {
    Colours,
    Indices,
    Levels,
    Other(usize),
}

pub fn decode(decoder: &mut Decoder, input: &mut Input, chunk: Chunk) -> Vec<u8> {
    use Field::*;
    let &[ref leading @ .., columns, block_size] = chunk.shape else { panic!("too few axes") };
    let (rows, format) = (leading.iter().product(), input.byte());
    assert!(
        chunk.element == Element::U8 && block_size == if matches!(format, 1 | 4) { 8 } else { 16 }
    );
    decoder.reach(format!("bc{format}"));
    let fields: &[Field] = match format {
        1 => &[Colours, Indices],
        2 => &[Other(8), Colours, Indices],
        3 => &[Levels, Other(6), Colours, Indices],
        4 => &[Levels, Other(6)],
        5 => &[Levels, Other(6), Levels, Other(6)],
        6 => {
            let (plan, mut stages) = (Input(input.block()), Vec::new());
            let read = &mut |shape: &[usize]| plane(decoder, input, shape);
            let blocks = bc6h::decode(plan, read(&[rows, columns, 1]), read, &mut stages);
            stages.into_iter().for_each(|stage| decoder.reach(stage));
            return blocks;
        }
        7 => return bc7(decoder, input, rows, columns),
        _ => panic!("texture format {format} is reserved"),
    };
    let fields: Vec<_> =
        fields.iter().map(|&kind| field(decoder, input, kind, rows, columns)).collect();
    let n = rows * columns;
    let mut out = Vec::new();
    for block in 0..n {
        fields
            .iter()
            .for_each(|field| out.extend(&field[block * field.len() / n..][..field.len() / n]));
    }
    out
}

fn plane(decoder: &mut Decoder, input: &mut Input, shape: &[usize]) -> Vec<u8> {
    let t = input.count();
    let bytes = input.take(t / 2);
    if t.is_multiple_of(2) {
        return decoder.payload(bytes, Chunk { element: Element::U8, shape });
    }
    decoder.reach("rice");
    rice(&mut Input(bytes), shape.iter().product())
}

pub fn rice(input: &mut Input, m: usize) -> Vec<u8> {
    let groups = m.div_ceil(32);
    let mut parameters: Vec<u8> =
        input.take(groups.div_ceil(2)).iter().flat_map(|byte| [byte & 15, byte >> 4]).collect();
    assert!(parameters.drain(groups..).all(|spare| spare == 0));
    let mut low = Bits::new(input.take(parameters.iter().map(|p| 4 * usize::from(p % 9)).sum()));
    let mut unary = Bits::new(input.rest());
    let mut values = Vec::new();
    for p in parameters {
        for _ in 0..32 {
            let q = if p >= 9 { unary.zeros() } else { 0 };
            values.push(((u64::from(q) << (p % 9)) + low.take(u32::from(p % 9))) as u8);
        }
    }
    assert!(unary.is_padded_with_zeros() && unary.rest().is_empty());
    values.truncate(m);
    values
}

fn field(
    decoder: &mut Decoder,
    input: &mut Input,
    kind: Field,
    rows: usize,
    columns: usize,
) -> Vec<u8> {
    let (form, n) = (input.byte(), rows * columns);
    decoder.reach_if(form > 0, format!("{kind:?} form {form}").to_lowercase().replace("(6)", ""));
    let mut read = |width| plane(decoder, input, &[rows, columns, width]);
    match (form, kind) {
        (0, Field::Colours | Field::Indices) => read(4),
        (0, Field::Levels) => read(2),
        (0, Field::Other(width)) => read(width),
        (1, Field::Colours) => elements(numbers(&read(4), 2).into_iter().map(from_ycocg), 2),
        (2, Field::Colours) => elements(
            read(6).chunks(3).map(|grb| colour(grb[1].into(), grb[0].into(), grb[2].into())),
            2,
        ),
        (3..=5, Field::Colours) => {
            let [a, b, c, h] = [(); 4].map(|()| numbers(&read(1), 1));
            let (distance, mut colours) = (if rows == 1 { 1 } else { columns }, Vec::new());
            for (i, e) in (0..n).flat_map(|i| [(i, 0), (i, 1)]) {
                let dg = unfold((a[i] >> (4 * e) & 15) + 16 * (h[i] >> (2 * e) & 3));
                let shared = if form >= 4 { dg.div_euclid(2) } else { 0 };
                let dr = unfold((b[i] >> (4 * e) & 15) + 16 * (h[i] >> (4 + e) & 1)) + shared;
                let shared = if form == 5 { dr } else { shared };
                let db = unfold((c[i] >> (4 * e) & 15) + 16 * (h[i] >> (6 + e) & 1)) + shared;
                let old = i.checked_sub(distance).map_or(0, |block| colours[2 * block + e] as i64);
                colours.push(colour((old >> 11) + dr, (old >> 5) + dg, old + db));
            }
            elements(colours, 2)
        }
        (3, Field::Levels) => {
            let (planes, mut levels) = ([read(1), read(1)], Vec::new());
            for at in 0..2 * n {
                let before: u8 = at.checked_sub(2).map_or(0, |at| levels[at]);
                levels.push(before.wrapping_add(unfold(planes[at % 2][at / 2].into()) as u8));
            }
            levels
        }
        (3 | 4, Field::Indices) => {
            let planes = [(); 4].map(|()| read(1));
            indices(n, |i, y, x| {
                let (j, place) = if form == 3 { (y, x) } else { (x, y) };
                planes[..=j].iter().map(|plane| plane[i] >> (2 * place) & 3).sum::<u8>() % 4
            })
        }
        (5, Field::Indices) => {
            let plane = read(4);
            indices(n, |i, y, x| rank_in_squares(&plane[4 * i..], y, x))
        }
        (6, Field::Indices) => {
            let planes = [(); 4].map(|()| read(1));
            indices(n, |i, y, x| rank_in_squares(&planes.each_ref().map(|plane| plane[i]), y, x))
        }
        (1, Field::Other(6)) => {
            let coarse = numbers(&field(decoder, input, Field::Indices, rows, columns), 4);
            let fine = numbers(&plane(decoder, input, &[rows, columns, 2]), 2);
            let index = |i: usize, p: usize| {
                let (c, f) = (coarse[i] >> (2 * p) & 3, fine[i] >> p & 1);
                [[0, 2], [1, 7], [4, 3], [5, 6]][c as usize][f as usize] << (3 * p)
            };
            elements((0..n).map(|i| (0..16).map(|p| index(i, p)).sum::<u64>()), 6)
        }
        _ => panic!("form {form} of {kind:?} is reserved"),
    }
}

/// The indices of `n` blocks, given the rank of a block's pixel in a row and a column.
fn indices(n: usize, rank: impl Fn(usize, usize, usize) -> u8) -> Vec<u8> {
    let index =
        |at: usize, x: usize| [0u8, 2, 3, 1][usize::from(rank(at / 4, at % 4, x))] << (2 * x);
    (0..4 * n).map(|at| (0..4).map(|x| index(at, x)).sum()).collect()
}

fn rank_in_squares(squares: &[u8], y: usize, x: usize) -> u8 {
    let square = y / 2 * 2 + x / 2;
    let touching: &[(usize, usize)] =
        [&[][..], &[(0, 1), (1, 1)], &[(1, 0), (1, 1)], &[(1, 2), (1, 3), (2, 1), (3, 1)]][square];
    let sum: u8 = touching.iter().map(|&(y, x)| rank_in_squares(squares, y, x)).sum();
    let number = squares[square] >> (4 * (y % 2) + 2 * (x % 2)) & 3;
    if 2 * usize::from(sum) > 3 * touching.len() { 3 - number } else { number }
}

fn colour(r: i64, g: i64, b: i64) -> u64 {
    ((r & 31) * 2048 + (g & 63) * 32 + (b & 31)) as u64
}

fn from_ycocg(stored: u64) -> u64 {
    let (co, y, cg) = (signed(stored >> 11, 5), signed(stored >> 6, 5), signed(stored, 5));
    let t = y - (cg >> 1);
    let b = t - (co >> 1);
    colour(b + co, 2 * (t + cg), b) | stored & 32
}

/// For each mode: selector bits, endpoints, colour bits, alpha bits, odd bits and last bytes.
pub const BC7_MODES: [[usize; 6]; 8] = [
    [4, 6, 4, 0, 3, 6],
    [6, 4, 6, 0, 0, 6],
    [6, 6, 5, 0, 5, 3],
    [6, 4, 7, 0, 2, 4],
    [3, 2, 5, 6, 6, 9],
    [2, 2, 7, 8, 6, 7],
    [0, 2, 7, 7, 1, 8],
    [6, 4, 5, 5, 2, 4],
];

fn bc7(decoder: &mut Decoder, input: &mut Input, rows: usize, columns: usize) -> Vec<u8> {
    let mut plan = Input(input.block());
    let numbers = plane(decoder, input, &[rows, columns, 1]);
    let (mut tags, mut groups) = (Vec::new(), Vec::new());
    while !plan.0.is_empty() {
        let (tag, count) = (plan.byte(), plan.fixed(4) as usize);
        assert!(count > 0 && !tags.contains(&(tag % 16)));
        tags.push(tag % 16);
        let (name, blocks): (String, Vec<Option<u128>>) = match tag {
            0..=8 => {
                let bytes = plane(decoder, input, &[count, 16]);
                let blocks =
                    bytes.as_chunks().0.iter().map(|&block| Some(u128::from_le_bytes(block)));
                ("bc7 whole blocks".into(), blocks.collect())
            }
            9 => ("bc7 repeats".into(), vec![None; count]),
            16..=23 => {
                let blocks = from_columns(decoder, input, &mut plan, usize::from(tag - 16), count);
                (
                    format!("bc7 columns of mode {}", tag - 16),
                    blocks.into_iter().map(Some).collect(),
                )
            }
            _ => panic!("tag {tag} is reserved"),
        };
        decoder.reach(name);
        groups.push(blocks.into_iter());
    }
    let mut blocks: Vec<u128> = Vec::new();
    for number in numbers {
        let block = groups[usize::from(number)].next().expect("a group is named too often");
        blocks.push(block.unwrap_or_else(|| blocks[blocks.len() - 1]));
    }
    assert!(groups.iter().all(|group| group.len() == 0));
    blocks.into_iter().flat_map(u128::to_le_bytes).collect()
}

fn from_columns(
    decoder: &mut Decoder,
    input: &mut Input,
    plan: &mut Input,
    mode: usize,
    count: usize,
) -> Vec<u128> {
    let [selector, endpoints, colour, alpha, odd, last] = BC7_MODES[mode];
    let reds = mode + 1 + selector;
    let mut places = Vec::new();
    for (channel, bits) in [(1, colour), (0, colour), (2, colour), (3, alpha)] {
        places
            .extend((0..endpoints).map(|e| (reds + channel * endpoints * colour + e * bits, bits)));
    }
    places.extend([(mode + 1, selector), (128 - 8 * last - odd, odd)]);
    places.retain(|&(_, bits)| bits > 0);

    let mut blocks = vec![1u128 << mode; count];
    let mut values: Vec<Vec<i64>> = Vec::new();
    for (j, (start, bits)) in places.into_iter().enumerate() {
        let (p, q, offset) =
            (usize::from(plan.byte()), usize::from(plan.byte()), i64::from(plan.byte()));
        assert!(p + q <= j);
        let mut column = Vec::new();
        for (i, x) in plane(decoder, input, &[count, 1]).into_iter().enumerate() {
            let back = |by: usize, counts: bool| if counts { values[j - by][i] } else { 0 };
            let prediction = back(p, p > 0) + back(q, q > 0) - back(p + q, p > 0 && q > 0);
            column.push((unfold(x.into()) + offset + prediction).rem_euclid(1 << bits));
            blocks[i] |= (column[i] as u128) << start;
        }
        values.push(column);
    }
    for (at, byte) in plane(decoder, input, &[count, last]).into_iter().enumerate() {
        blocks[at / last] |= u128::from(byte) << (8 * (16 - last + at % last));
    }
    blocks
}
