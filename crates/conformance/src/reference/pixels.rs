//! Pipeline 25: texture blocks as pictures.

use super::input::{Input, little_endian, signed, unfold};
use super::scores::{Stream, Table};
use super::{Chunk, Decoder, Element, texture};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Half {
    Bc1,
    Colours,
    Levels,
    SignedLevels,
    Other,
}

pub fn decode(decoder: &mut Decoder, input: &mut Input, chunk: Chunk) -> Vec<u8> {
    let &[ref leading @ .., columns, block_size] = chunk.shape else { panic!("too few axes") };
    let rows: usize = leading.iter().product();
    let halves: &[Half] = match input.byte() {
        1 => &[Half::Bc1],
        2 => &[Half::Other, Half::Colours],
        3 => &[Half::Levels, Half::Colours],
        4 => &[Half::Levels],
        5 => &[Half::Levels, Half::Levels],
        format => panic!("texture format {format} is reserved"),
    };
    assert!(chunk.element == Element::U8 && block_size == 8 * halves.len());
    let mut half = |&half: &Half| match (input.byte(), half) {
        (0, _) => {
            decoder.reach("half of a block as a payload");
            decoder.payload(input.block(), Chunk { shape: &[rows, columns, 8], ..chunk })
        }
        (1, Half::Bc1 | Half::Colours | Half::Levels) => {
            predicted(decoder, input.block(), half, rows, columns)
        }
        (2, Half::Levels) => predicted(decoder, input.block(), Half::SignedLevels, rows, columns),
        (coding, _) => panic!("texture coding {coding} is reserved"),
    };
    let halves: Vec<_> = halves.iter().map(&mut half).collect();
    (0..rows * columns)
        .flat_map(|at| halves.iter().flat_map(move |half| &half[8 * at..][..8]))
        .copied()
        .collect()
}

fn level(x: i32) -> i32 {
    [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192]
        .iter()
        .filter(|&&step| step <= x)
        .count() as i32
}

fn predict(weights: &[i32], list: &[i32], most: i32) -> i32 {
    assert_eq!(weights.len(), list.len());
    ((weights.iter().zip(list).map(|(w, v)| w * v).sum::<i32>() + 32) >> 6).clamp(-most, most)
}

/// A half as the model sees it.
#[derive(Clone)]
struct Block {
    half: Half,
    bits: u64,
    dark: Vec<i32>,
    light: Vec<i32>,
    descends: bool,
    is_short: bool,
    is_swapped: bool,
}

impl Half {
    fn widths(self) -> &'static [u32] {
        if matches!(self, Self::Bc1 | Self::Colours) { &[6, 5, 5] } else { &[8] }
    }

    fn signs(self) -> u64 {
        if self == Self::SignedLevels { 0x8080 } else { 0 }
    }
}

fn number(components: &[i32]) -> i32 {
    match *components {
        [green, red, blue] => red * 2048 + green * 32 + blue,
        _ => components[0],
    }
}

impl Block {
    fn new(half: Half, bits: u64) -> Self {
        let [first, second] = [0, 1].map(|end| match half.widths().len() {
            3 => {
                let colour = i32::from((bits >> (16 * end)) as u16);
                vec![colour >> 5 & 63, colour >> 11, colour & 31]
            }
            _ => vec![i32::from(((bits ^ half.signs()) >> (8 * end)) as u8)],
        });
        let lightness = |end: &[i32]| (end.iter().sum::<i32>(), number(end));
        let (descends, is_swapped) =
            (number(&first) > number(&second), lightness(&first) > lightness(&second));
        let (dark, light) = if is_swapped { (second, first) } else { (first, second) };
        Self {
            half,
            bits,
            dark,
            light,
            descends,
            is_short: !descends && half != Half::Colours,
            is_swapped,
        }
    }

    fn end(&self, end: usize) -> &[i32] {
        [&self.dark, &self.light][end]
    }

    fn fine(&self, end: usize, channel: usize) -> i32 {
        self.end(end)[channel] << (10 - self.half.widths()[channel])
    }

    /// The rank of each index.
    fn ranks(&self) -> &'static [i32] {
        match (self.dark.len(), self.is_short, self.is_swapped) {
            (3, false, false) => &[0, 3, 1, 2],
            (3, false, true) => &[3, 0, 2, 1],
            (3, true, false) => &[0, 2, 1, 3],
            (3, true, true) => &[2, 0, 1, 3],
            (_, false, _) => &[7, 0, 6, 5, 4, 3, 2, 1],
            (_, true, _) => &[0, 5, 1, 2, 3, 4, 6, 7],
        }
    }

    fn index_place(&self, pixel: usize) -> usize {
        if self.dark.len() == 3 { 32 + 2 * pixel } else { 16 + 3 * pixel }
    }

    /// The stop of a rank, or else the value of all its channels.
    fn stop(&self, rank: i32) -> Result<i32, i32> {
        match (self.dark.len(), self.is_short, rank) {
            (3, true, 3) | (1, true, 6) => Err(0),
            (1, true, 7) => Err(1020),
            (3, is_short, _) => Ok(rank * if is_short { 105 } else { 70 }),
            (_, is_short, _) => Ok(rank * if is_short { 42 } else { 30 }),
        }
    }

    fn pixel(&self, pixel: usize) -> Vec<i32> {
        let rank =
            self.ranks()[(self.bits >> self.index_place(pixel)) as usize % self.ranks().len()];
        let component = |(c, width): (usize, &u32)| match self.stop(rank) {
            Ok(stop) => {
                self.fine(0, c)
                    + (((self.light[c] - self.dark[c]) * ((78 * stop + 128) >> 8)) >> (width - 4))
            }
            Err(value) => value,
        };
        self.half.widths().iter().enumerate().map(component).collect()
    }

    fn position(&self, pixel: &[i32]) -> i32 {
        let (mut along, mut length) = (0, 0);
        for (c, value) in pixel.iter().enumerate() {
            let (dark, light) = (self.fine(0, c), self.fine(1, c));
            along += (value - ((dark + light) >> 1)) * (light - dark);
            length += (light - dark).pow(2);
        }
        ((along as f32 * (210.0 / length.max(1) as f32)).round_ties_even() as i32).clamp(-255, 255)
    }
}

fn range(dark: &[i32], light: &[i32]) -> i32 {
    dark.iter().zip(light).map(|(a, b)| (a - b).abs()).sum()
}

/// The blocks to the left, above, above left and above right, and the ten pixels of the border.
struct Around {
    blocks: [Block; 4],
    border: Vec<Vec<i32>>,
}

struct Model<'a> {
    half: Half,
    stream: Stream<'a>,
    weights: Vec<Vec<i32>>,
    components: Vec<Table>,
    escapes: Table,
    order: Table,
    ranks: Table,
}

fn predicted(
    decoder: &mut Decoder,
    code: &[u8],
    half: Half,
    rows: usize,
    columns: usize,
) -> Vec<u8> {
    decoder.reach(format!("predicted {half:?}").to_lowercase().replace("signed", "signed "));
    let (input, channels) = (&mut Input(code), half.widths().len());
    let lens: Vec<usize> = (1 + 11 * channels..).take(2 * channels).chain(11..27).collect();
    let mut all = texture::rice(&mut Input(input.block()), lens.iter().sum()).into_iter();
    let weights =
        lens.iter().map(|&len| all.by_ref().take(len).map(|w| unfold(w.into()) as i32).collect());
    let (weights, mut offsets) = (weights.collect(), Input(input.block()));
    let mut model = Model {
        half,
        stream: Stream::new(input.rest()),
        weights,
        components: vec![Table::new(8); 2 * channels],
        escapes: Table::new(8),
        order: Table::new(4),
        ranks: Table::new(if channels == 3 { 4 } else { 8 }),
    };
    let (mut kind_table, mut row_offsets) = (Table::new(8), vec![(0, 0); rows]);
    let mut done = vec![vec![(0u64, 0i32); columns]; rows];
    let neighbours = |done: &[Vec<(u64, i32)>], (y, x): (usize, usize)| {
        [(0, -1), (-1, 0), (-1, -1), (-1, 1)].map(|(down, right)| {
            let block =
                || done[y.checked_add_signed(down)?].get(x.checked_add_signed(right)?).copied();
            block().unwrap_or((0, 0))
        })
    };
    for diagonal in 0..columns + 2 * (rows - 1) {
        let ys = diagonal.saturating_sub(columns) / 2..rows.min(diagonal / 2 + 1);
        let places: Vec<_> =
            ys.map(|y| (y, diagonal - 2 * y)).filter(|&(_, x)| x < columns).collect();
        let mut new = Vec::new();
        for places in places.chunks(16) {
            let keys = places.iter().map(|&place| Some(kind_keys(neighbours(&done, place))));
            let kinds = kind_table.decode(&mut model.stream, &keys.collect::<Vec<_>>());
            for (&(y, x), kind) in places.iter().zip(kinds) {
                decoder.reach(format!("block of kind {kind}"));
                match kind {
                    0 => new.push((y, x)),
                    1 | 2 => done[y][x] = (neighbours(&done, (y, x))[kind as usize - 1].0, kind),
                    3..=5 => {
                        row_offsets[y] = match kind {
                            3 => row_offsets[y],
                            4 => row_offsets[y.checked_sub(1).expect("no row is above")],
                            _ => (i128::from(offsets.varint()), i128::from(offsets.signed())),
                        };
                        let (back, up) = row_offsets[y];
                        let source = [y as i128 - up, x as i128 - back + 2 * up]
                            .map(|at| usize::try_from(at).unwrap());
                        assert!(back > 0);
                        done[y][x] = (done[source[0]][source[1]].0, kind);
                    }
                    _ => panic!("a block has kind {kind}"),
                }
            }
        }
        for places in new.chunks(16) {
            let around = |&place: &(usize, usize)| {
                let blocks = neighbours(&done, place).map(|(bits, _)| Block::new(half, bits));
                let pixels = [
                    (1, 12),
                    (1, 13),
                    (1, 14),
                    (1, 15),
                    (0, 3),
                    (0, 7),
                    (0, 11),
                    (0, 15),
                    (2, 15),
                    (3, 12),
                ];
                Around {
                    border: pixels.iter().map(|&(at, pixel)| blocks[at].pixel(pixel)).collect(),
                    blocks,
                }
            };
            let around: Vec<_> = places.iter().map(around).collect();
            let mut blocks = model.endpoints(decoder, &around);
            model.indices(&around, &mut blocks);
            for (&(y, x), block) in places.iter().zip(blocks) {
                done[y][x] = (block.bits, 0);
            }
        }
    }
    decoder.reach_if(model.ranks.has_rested(), "resting table");
    decoder.reach_if(model.stream.finish() > 1, "segments of predicted pixels");
    assert!(offsets.0.is_empty());
    done.concat().iter().flat_map(|(bits, _)| bits.to_le_bytes()).collect()
}

fn kind_keys([(l, left), (a, above), (c, _), (_, right)]: [(u64, i32); 4]) -> [i32; 3] {
    let is_plain = |bits: u64| little_endian(&bits.to_le_bytes()[4..6]) == bits >> 48;
    let traits = [l == a, l == c, a == c, is_plain(l), is_plain(a)];
    let traits = traits.iter().fold(0, |key, &holds| 2 * key + i32::from(holds));
    [(left * 6 + above) * 6 + right, traits * 8 + left, traits * 8 + above]
}

/// A block whose endpoints are being decoded.
struct Ends {
    list: Vec<i32>,
    bases: Vec<i32>,
    activities: Vec<i32>,
    components: [Vec<i32>; 2],
    missed: i32,
}

impl Ends {
    fn new(Around { blocks: [l, a, c, r], border }: &Around) -> Self {
        let (mut list, mut bases, mut activities) = (vec![32], Vec::new(), Vec::new());
        for k in 0..l.dark.len() {
            let p: Vec<i32> = border[..8].iter().map(|pixel| pixel[k]).collect();
            let (base, least, most) = (
                (p.iter().sum::<i32>() + 4) >> 3,
                *p.iter().min().unwrap(),
                *p.iter().max().unwrap(),
            );
            let v: Vec<i32> =
                [l, a, r].iter().flat_map(|block| [block.fine(0, k), block.fine(1, k)]).collect();
            let more = [
                (c.fine(0, k) + c.fine(1, k)) >> 1,
                (p[0] + p[1] + p[2] + p[3]) >> 2,
                (p[2] + p[3] + p[6] + p[7]) >> 2,
                least,
                most,
            ];
            list.extend(v.iter().chain(&more).map(|value| value - base));
            bases.push(base);
            activities
                .push(range(&v[..2], &v[2..4]) + (range(&v[4..], &v[2..4]) >> 1) + most - least);
        }
        Self { list, bases, activities, components: [vec![], vec![]], missed: 0 }
    }

    /// Whether a neighbour has all the components that are known.
    fn is_like(&self, block: &Block) -> i32 {
        (block.dark.starts_with(&self.components[0])
            && block.light.starts_with(&self.components[1]))
        .into()
    }
}

impl Model<'_> {
    fn endpoints(&mut self, decoder: &mut Decoder, around: &[Around]) -> Vec<Block> {
        let widths = self.half.widths();
        let mut lanes: Vec<Ends> = around.iter().map(Ends::new).collect();
        for j in 0..2 * widths.len() {
            let (k, e, w) = (j / 2, j % 2, widths[j / 2]);
            let (s, most) = (10 - w, (1 << w) - 1);
            let (mut centres, mut keys, mut escape_keys) = (Vec::new(), Vec::new(), Vec::new());
            for (lane, Around { blocks: [l, a, ..], .. }) in lanes.iter().zip(around) {
                let fine = predict(&self.weights[j], &lane.list, 1024) + lane.bases[k];
                let q = (fine.clamp(0, most << s) >> (s - 2)) + 2;
                let centre = q >> 2;
                let [left, above] = [l, a].map(|block| {
                    let residual = signed((block.end(e)[k] - centre) as u64, w) as i32;
                    if residual < 0 { -2 * residual - 1 } else { 2 * residual }
                });
                let activity = level(lane.activities[k] >> if w == 5 { 3 } else { 2 });
                let [dark, light] = &lane.components;
                let place = match (e, w) {
                    (1, 8) => 8 * ((centre - dark[k]).clamp(-1, 30) + 1) + (255 - centre).min(7),
                    (1, 5) => {
                        16 * ((light[k - 1] - dark[k - 1]).clamp(-1, 14) + 1)
                            + (centre - dark[k]).clamp(-4, 11)
                            + 4
                    }
                    _ => centre,
                };
                keys.push(Some([
                    16 * activity + 4 * (q & 3) + (level(lane.missed) >> 1).min(3),
                    32 * left.min(7) + 4 * above.min(7) + 2 * lane.is_like(l) + lane.is_like(a),
                    place,
                ]));
                escape_keys.push([
                    8 * activity + j as i32,
                    8 * level(lane.missed) + j as i32,
                    16 * level(left) + level(above),
                ]);
                centres.push(centre);
            }
            let mut folded = self.components[j].decode(&mut self.stream, &keys);
            if folded.contains(&7) {
                decoder.reach("escaped endpoint");
                let keys: Vec<_> = folded
                    .iter()
                    .zip(escape_keys)
                    .map(|(&f, keys)| (f == 7).then_some(keys))
                    .collect();
                let bits = self.escapes.decode(&mut self.stream, &keys);
                for ((f, plain), bits) in folded.iter_mut().zip(self.stream.plain(&bits)).zip(&bits)
                {
                    *f += (1 << bits) + plain - 1;
                }
            }
            for ((lane, centre), f) in lanes.iter_mut().zip(centres).zip(folded) {
                let component = (centre + unfold(f as u64) as i32) & most;
                lane.components[e].push(component);
                lane.list.push((component << s) - lane.bases[k]);
                lane.missed += f;
            }
        }
        let keys = |(lane, Around { blocks: [l, a, ..], .. }): (&Ends, &Around)| {
            let [dark, light] = &lane.components;
            let relation = i32::from(number(light) > number(dark)) + 2 * i32::from(light == dark);
            let [left, above] =
                [l, a].map(|block| i32::from(block.descends) + 2 * lane.is_like(block));
            let limits = 8 * dark[0].min(7) + ((1 << widths[0]) - 1 - light[0]).min(7);
            Some(
                [4 * left + above, level(range(dark, light)), limits].map(|key| 4 * key + relation),
            )
        };
        let orders = self
            .order
            .decode(&mut self.stream, &lanes.iter().zip(around).map(keys).collect::<Vec<_>>());
        let block = |(lane, order): (&Ends, i32)| {
            let [a, b] = lane.components.each_ref().map(|end| number(end) as u64);
            let (first, second) =
                if order > 0 { (a.max(b), a.min(b)) } else { (a.min(b), a.max(b)) };
            Block::new(
                self.half,
                (first | second << widths.iter().sum::<u32>()) ^ self.half.signs(),
            )
        };
        lanes.iter().zip(orders).map(block).collect()
    }

    fn indices(&mut self, around: &[Around], blocks: &mut [Block]) {
        let mut lanes: Vec<Rim> =
            around.iter().zip(&*blocks).map(|(around, block)| Rim::new(around, block)).collect();
        for (pixel, weights) in self.weights[self.components.len()..].iter().enumerate() {
            let predictions: Vec<i32> =
                lanes.iter().map(|lane| predict(weights, &lane.list, 159)).collect();
            let keys: Vec<_> = (0..lanes.len())
                .map(|at| Some(lanes[at].keys(&blocks[at], pixel, predictions[at])))
                .collect();
            let ranks = self.ranks.decode(&mut self.stream, &keys);
            for (at, (lane, block)) in lanes.iter_mut().zip(&mut *blocks).enumerate() {
                let index = block.ranks().iter().position(|&rank| rank == ranks[at]).unwrap();
                block.bits |= (index as u64) << block.index_place(pixel);
                let position = match block.stop(ranks[at]) {
                    Ok(stop) => stop - 105,
                    Err(value) => block.position(&vec![value; block.dark.len()]),
                };
                let miss = (position - predictions[at]).abs();
                lane.list.push(position);
                lane.cells[pixel / 4 + 1][pixel % 4 + 1] = (ranks[at], miss);
                lane.cells[pixel / 4 + 1][5] = lane.cells[pixel / 4 + 1][4];
                lane.recent += miss - (lane.recent >> 3);
                lane.seen.push(ranks[at]);
            }
        }
    }
}

/// A block whose indices are being decoded.
struct Rim {
    list: Vec<i32>,
    /// The rank and the miss of the pixel in row y and column x are at `[y + 1][x + 1]`.
    cells: [[(i32, i32); 6]; 5],
    recent: i32,
    seen: Vec<i32>,
}

impl Rim {
    fn new(around: &Around, block: &Block) -> Self {
        let t: Vec<i32> = around.border.iter().map(|pixel| block.position(pixel)).collect();
        let last = block.ranks().len() as i32 - 1;
        let rank = |at: usize| (5 * ((t[at].clamp(-105, 105) + 105) * last + 105)) >> 10;
        let miss = |at: usize| (t[at] - t[if at.is_multiple_of(4) { 8 } else { at - 1 }]).abs();
        let mut cells = [[(0, 0); 6]; 5];
        for at in 0..4 {
            (cells[0][at + 1], cells[at + 1][0]) =
                ((rank(at), miss(at)), (rank(4 + at), miss(4 + at)));
        }
        (cells[0][0], cells[0][5]) = ((rank(8), miss(0)), (rank(9), miss(3)));
        Self {
            list: [&[32], &t[..]].concat(),
            cells,
            recent: (0..8).map(miss).sum(),
            seen: Vec::new(),
        }
    }

    fn keys(&self, block: &Block, pixel: usize, prediction: i32) -> [i32; 3] {
        let (x, y, n) = (pixel % 4 + 1, pixel / 4 + 1, block.ranks().len() as i32);
        let [w, north, nw, ne] =
            [(y, x - 1), (y - 1, x), (y - 1, x - 1), (y - 1, x + 1)].map(|(y, x)| self.cells[y][x]);
        let (short, range) = (i32::from(block.is_short), range(&block.dark, &block.light));
        let spread = level((2 * (w.1 + north.1) + nw.1 + ne.1 + self.recent) >> 3);
        let mut beside = (w.0 * n + north.0) * n + ne.0;
        if n == 4 {
            beside = 8 * beside + 2 * nw.0 + i32::from(range > 4);
        }
        let low = self.seen.iter().fold(2, |low, &rank| low.min(rank));
        let high = self.seen.iter().fold(2, |high, &rank| high.min(n - 1 - rank));
        let stage = [0, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 5, 5, 6][pixel];
        let size = if n == 4 { level(range) } else { range }.min(7);
        [
            32 * spread + ((51 * (prediction + 160)) >> 9),
            beside,
            8 * (7 * (3 * low + high) + stage) + size,
        ]
        .map(|key| 2 * key + short)
    }
}
