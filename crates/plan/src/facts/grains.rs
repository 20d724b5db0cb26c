//! Tells whether the floats of a chunk have one precision throughout, from short windows.

use super::numbers::{Numbers, cost};
use crate::effort::Tries;
use floatpress_codec::Chunk;
use floatpress_container::ElementType;
use floatpress_map::exact::{Kind, Map};
use floatpress_simd::Word;

/// The values in a window: enough to find a map, and few enough to lie within one series.
pub(crate) const WINDOW: usize = 32;
/// A window takes about as long as coding a fiftieth of so many bytes.
const BYTES_FOR_A_WINDOW: usize = 64 << 10;
const WINDOWS: [usize; 2] = [3, 12];

/// The map that fits all floats.
pub(crate) const ANY: Map = Map::Ordered(0);
/// The bits of a correction, and those of an exception beside its value.
const CORRECTION_BITS: f32 = 3.0;
const EXCEPTION_BITS: f32 = 16.0;
/// A map that does not last counts as so many times the cost of the shared one, however many exceptions it has.
const MOST_LOSS: f32 = 1.5;
/// A window adds its own map only if that saves so many bits of each value on the known ones.
const LEAST_GAIN: f32 = 0.5;

/// The share of the bits that maps of their own must save: usually, and with the benefit of the doubt.
const LEAST_SAVINGS: [f32; 2] = [0.1, 0.01];

/// The windows that a chunk is worth; none unless it holds floats that maps apply to.
pub(crate) fn window_count(chunk: Chunk, effort: &Tries) -> usize {
    let windows = chunk.data.len() * effort.patience / BYTES_FOR_A_WINDOW;
    let has_maps = matches!(chunk.spec.element, ElementType::F32 | ElementType::F64);
    if has_maps && windows >= WINDOWS[0] { windows.min(WINDOWS[1] * effort.patience) } else { 0 }
}

/// Whether the map of a window at each start saves much on another that lies so far `apart`,
/// against one map for all. The values of a window lie `stride` apart.
pub(crate) fn differ(
    chunk: Chunk,
    starts: impl Iterator<Item = usize>,
    [stride, apart]: [usize; 2],
    effort: &Tries,
) -> bool {
    let (numbers, starts) = (Numbers::of(chunk), starts.collect::<Vec<_>>());
    let saving = match chunk.spec.element.size() {
        4 => saving::<u32>(numbers, &starts, stride, apart),
        _ => saving::<u64>(numbers, &starts, stride, apart),
    };
    saving > LEAST_SAVINGS[usize::from(effort.doubts)]
}

pub(crate) fn window<W: Word>(numbers: Numbers, start: usize, stride: usize) -> [W; WINDOW] {
    std::array::from_fn(|at| W::from_u64(numbers.bits(start + at * stride)))
}

/// The share of the bits that is saved.
fn saving<W: Word>(numbers: Numbers, starts: &[usize], stride: usize, apart: usize) -> f32 {
    let windows: Vec<_> = starts.iter().map(|&start| window::<W>(numbers, start, stride)).collect();
    let maps = find_maps(&windows, usize::MAX);
    if maps.len() == 1 {
        return 0.0;
    }
    let (mut alone, mut together) = (Vec::new(), vec![Vec::new(); maps.len()]);
    for (first, start) in windows.iter().zip(starts) {
        let second = window::<W>(numbers, start + apart, stride);
        let costs: Vec<_> =
            maps.iter().map(|&map| (bits(map, first), bits(map, &second))).collect();
        together.iter_mut().zip(&costs).for_each(|(total, cost)| total.push(cost.1));
        alone.push(costs.iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |cost| cost.1));
    }
    let sum = |costs: &[f32]| 1.0 + costs.iter().sum::<f32>();
    let best = together.iter().min_by(|a, b| sum(a).total_cmp(&sum(b))).unwrap_or(&alone);
    let alone = alone.iter().zip(best).map(|(own, shared)| own.min(MOST_LOSS * shared));
    1.0 - sum(&alone.collect::<Vec<_>>()) / sum(best)
}

/// At most so many maps that between them suit the windows. The first fits all.
pub(crate) fn find_maps<W: Word>(windows: &[[W; WINDOW]], most: usize) -> Vec<Map> {
    let mut maps = vec![ANY];
    for window in windows {
        let found = Map::detect(Kind::Float, window);
        let own = Map::refine(window, found.get(1).copied()).unwrap_or(found[found.len() - 1]);
        if maps.len() < most && !maps.contains(&own) {
            let bar = bits(own, window) + LEAST_GAIN * WINDOW as f32;
            if maps.iter().all(|&map| bits(map, window) > bar) {
                maps.push(own);
            }
        }
    }
    maps
}

/// About the bits of at most a window of `values` under `map`, each predicted by the one before.
pub(crate) fn bits<W: Word>(map: Map, values: &[W]) -> f32 {
    let (mut integers, mut back) = ([W::default(); WINDOW], [W::default(); WINDOW]);
    let (integers, back) = (&mut integers[..values.len()], &mut back[..values.len()]);
    map.apply_to(values, integers);
    map.invert_from(integers, 0, back);
    let (mut total, mut before) = (0.0, None);
    for (at, ((&value, &back), &integer)) in values.iter().zip(&*back).zip(&*integers).enumerate() {
        // A run costs next to nothing, even as exceptions.
        if at > 0 && value == values[at - 1] {
            continue;
        }
        let miss = value.minus(back).to_i64();
        let is_corrected = !matches!(map, Map::Ordered(_)) && i8::try_from(miss).is_ok();
        if miss != 0 && !is_corrected {
            total += W::BITS as f32 + EXCEPTION_BITS;
            continue;
        }
        total += cost(integer.minus(before.replace(integer).unwrap_or(integer)).to_i64());
        total += if miss == 0 { 0.0 } else { CORRECTION_BITS };
    }
    total
}
