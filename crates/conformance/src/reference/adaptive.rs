//! Adaptive streams, and what the lossy forms code with them: integers and masks.

use super::Decoder;
use super::input::{Bits, Input, little_endian, unfold};

/// One rANS state with its words, and raw bits.
pub struct Stream<'a> {
    state: u64,
    words: &'a [u8],
    pub raw: Bits<'a>,
}

impl<'a> Stream<'a> {
    pub fn new(input: &mut Input<'a>) -> Self {
        let (state, words, raw) = (input.varint(), input.count(), input.count());
        Self { state, words: input.take(4 * words), raw: Bits::new(input.take(raw)) }
    }

    fn choose(&mut self, chances: &[u64]) -> usize {
        let (mut rest, mut choice) = (self.state % 32768, 0);
        while rest >= chances[choice] {
            rest -= chances[choice];
            choice += 1;
        }
        self.state = chances[choice] * (self.state / 32768) + rest;
        if self.state < 1 << 31 && !self.words.is_empty() {
            self.state = self.state << 32 | little_endian(self.words.split_off(..4).unwrap());
        }
        choice
    }

    pub fn finish(self) {
        assert!(self.state == 0 && self.words.is_empty() && self.raw.rest().is_empty());
    }
}

#[derive(Clone)]
pub struct Table {
    counts: Vec<u64>,
    chances: Vec<u64>,
    wait: u64,
}

impl Table {
    pub fn new(decay: u64) -> Self {
        let guesses = std::iter::successors(Some((256 - decay) / 2), |g| Some(g * decay / 256));
        let counts = guesses.take(16).map(|guess| guess + 1).collect();
        let mut table = Self { counts, chances: Vec::new(), wait: 0 };
        table.settle();
        table
    }

    fn settle(&mut self) {
        let total: u64 = self.counts.iter().sum();
        let scale = 32752 * 65536 / total;
        self.chances = self.counts.iter().map(|count| 1 + count * scale / 65536).collect();
        self.chances[0] = 32768 - self.chances[1..].iter().sum::<u64>();
        self.wait = total / 128 + 1;
        if total > 24_000 {
            self.counts.iter_mut().for_each(|count| *count = count.div_ceil(2));
        }
    }

    pub fn symbol(&mut self, stream: &mut Stream) -> usize {
        let symbol = stream.choose(&self.chances);
        self.counts[symbol] += 16;
        self.wait -= 1;
        if self.wait == 0 {
            self.settle();
        }
        symbol
    }
}

fn size(magnitude: u64) -> u64 {
    let octave = (magnitude + 1).ilog2();
    16 * u64::from(octave) + 16 * (magnitude + 1) / (1 << octave) - 16
}

/// For each place along an axis: its place in its band, the band's length, and its parent.
fn places(bands: &[usize]) -> Vec<(usize, usize, Option<usize>)> {
    let mut places = Vec::new();
    for (number, &len) in bands.iter().enumerate() {
        let start = places.len();
        for j in 0..len {
            let parent = number.checked_sub(1).map(|before| {
                let ratio = ((bands[before] as u64) << 32) / len as u64;
                start - bands[before] + ((j as u64 * ratio + ratio / 2) >> 32) as usize
            });
            places.push((j, len, parent));
        }
    }
    places
}

/// An array with these lengths of bands along each axis.
pub fn integers(decoder: &mut Decoder, input: &mut Input, bands: &[Vec<usize>]) -> Vec<i32> {
    let mut axes: Vec<_> = bands.iter().map(|bands| places(bands)).collect();
    axes.retain(|axis| axis.len() > 1);
    let channels = match &axes[..] {
        [_, .., last] if last.len() <= 16 => last.len(),
        _ => 1,
    };
    decoder.reach_if(channels > 1, "adaptive channels");
    axes.rotate_right(usize::from(channels > 1));
    let last = axes.pop().unwrap_or(places(&[1]));
    let (width, rows) = (last.len(), axes.iter().map(Vec::len).product::<usize>());

    let mut stream = Stream::new(input);
    let mut tables: Vec<_> = (0..19).map(|c| Table::new((8 + 12 * c).min(210))).collect();
    let mut cell_tables = vec![Table::new(128); 4];
    let (mut values, mut sizes) = (vec![0; rows * width], vec![vec![0u64; width]; rows]);
    for row in 0..rows {
        let (mut sums, mut weight, mut stride) = (vec![0u64; width + 2], 0u64, 1);
        for axis in axes.iter().rev().take(3) {
            let i = row / stride % axis.len();
            let (j, _, parent) = axis[i];
            let before = |places: usize| (j >= places).then(|| i - places);
            for (other, own) in [(before(1), 4), (before(2), 1), (parent, 2)] {
                let Some(other) = other else { continue };
                (0..width).for_each(|x| sums[x + 1] += own * sizes[row - (i - other) * stride][x]);
                weight += own;
            }
            stride *= axis.len();
        }
        let outer = |x: usize| sums[x] + 2 * sums[x + 1] + sums[x + 2];
        let (mut x, mut left, mut run) = (0, 0u64, 0u64);
        while x < width {
            let parent = |x: usize| last[x].2.map(|parent| sizes[row][parent]);
            let (j, len, _) = last[x];
            if j == 0 {
                left = parent(x).unwrap_or(outer(0).checked_div(4 * weight).unwrap_or(0));
                run = 4 * left;
            }
            let cell = x..x + (len - j).min(16);
            let is_quiet = |x: usize| outer(x) + parent(x).unwrap_or(0) == 0;
            if j % 16 == 0 && left + run == 0 && cell.clone().all(is_quiet) {
                let has_more = sums[x + 1..].iter().any(|&sum| sum > 0);
                match cell_tables[2 * usize::from(has_more) + x.min(1)].symbol(&mut stream) {
                    0 => break,
                    1 => {
                        x = cell.end;
                        continue;
                    }
                    _ => {}
                }
            }
            let sum = outer(x) + 8 * left + 2 * run + 2 * parent(x).map_or(run, |size| 4 * size);
            let mean = (sum * (65536 / (4 * weight + 24))).div_ceil(65536);
            let (folded, own) = value(decoder, &mut stream, &mut tables, mean);
            (values[row * width + x], sizes[row][x]) = (unfold(folded) as i32, own);
            (run, left, x) = ((5 * run + 12 * left) / 8, own, x + 1);
        }
    }
    stream.finish();
    let records = values.len() / channels;
    (0..values.len()).map(|at| values[at % channels * records + at / channels]).collect()
}

/// A folded value and its size.
fn value(
    decoder: &mut Decoder,
    stream: &mut Stream,
    tables: &mut [Table],
    mean: u64,
) -> (u64, u64) {
    const FIRSTS: [u64; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 16, 24, 40, 104];
    let level = mean.min((mean + 6) / 2).min((mean + 90) / 8);
    let shift = (level.saturating_sub(15) / 2).min(24);
    let context = if shift == 0 { level } else { 18 - level % 2 };
    match tables[context as usize].symbol(stream) {
        0 if shift == 0 => (0, 0),
        15 => {
            decoder.reach("adaptive escape");
            let bits = stream.raw.take(5);
            let folded = (1 << bits) + stream.raw.take(bits as u32);
            (folded, size(folded / 2))
        }
        symbol => {
            let first = (FIRSTS[symbol] << (shift + 1)) - u64::from(shift == 0);
            let span = (FIRSTS[symbol + 1] - FIRSTS[symbol]) << (shift + 1);
            (first + stream.raw.take(span.ilog2()), size((first + span / 2) / 2))
        }
    }
}

/// A chance in 65,536, and the bits that it has seen.
fn bit(stream: &mut Stream, (chance, seen): &mut (u64, u64)) -> bool {
    let is_set = stream.choose(&[*chance / 2, 32768 - *chance / 2]) == 0;
    let rate = (*seen + 2).ilog2().min(6);
    *chance =
        if is_set { *chance + ((65535 - *chance) >> rate) } else { *chance - (*chance >> rate) };
    *seen += 1;
    is_set
}

pub fn mask(decoder: &mut Decoder, input: &mut Input, shape: &[usize]) -> Vec<bool> {
    let axes: Vec<usize> = shape.iter().rev().copied().filter(|&len| len > 1).collect();
    let row = (axes.len() >= 2).then(|| axes[0]);
    let plane = (axes.len() >= 3).then(|| axes[0] * axes[1]);
    let mut distances = vec![Some(1), Some(2)];
    distances.extend((0..5).map(|k| row.map(|w| [(w - 2).max(1), w - 1, w, w + 1, 2 * w][k])));
    distances.extend((0..4).map(|k| plane.map(|p| [p - axes[0], p - 1, p, p + 1][k])));
    let back = |mask: &[bool], at: usize, distance: Option<usize>| {
        distance.is_some_and(|distance| at >= distance && mask[at - distance])
    };

    let (mut stream, count) = (Stream::new(input), shape.iter().product());
    let (mut copies, mut bits) = (vec![(32768, 0); 12], vec![(32768, 0); 2048]);
    let (mut mask, mut last) = (Vec::new(), 0);
    while mask.len() < count {
        let (first, len) = (mask.len(), (count - mask.len()).min(32));
        let mut is_copy = |source: usize| {
            let distance = [plane, row][source];
            let end = first + len.min(distance.unwrap_or(len)) - 1;
            let is_edge = back(&mask, first, distance) != back(&mask, end, distance);
            bit(&mut stream, &mut copies[6 * source + 2 * last + usize::from(is_edge)])
        };
        let has_plane = plane.is_some_and(|plane| first >= plane);
        last = (usize::from(!has_plane)..2).find(|&source| is_copy(source)).unwrap_or(2);
        decoder.reach(["mask copies a plane", "mask copies a row", "mask bits"][last]);
        for at in first..first + len {
            let near = distances.iter().map(|&distance| usize::from(back(&mask, at, distance)));
            let context = near.fold(0, |context, bit| 2 * context + bit);
            mask.push(match last {
                2 => bit(&mut stream, &mut bits[context]),
                source => back(&mask, at, [plane, row][source]),
            });
        }
    }
    stream.finish();
    mask
}
