//! Tells whether the floats of a chunk have one precision throughout, from short windows.

use super::numbers::{Numbers, cost};
use crate::effort::Tries;
use floatpress_codec::Chunk;
use floatpress_container::ElementType;
use floatpress_map::exact::{Kind, Map};
use floatpress_simd::Word;

/// The values in a window: enough to find a map, and few enough to lie within one series.
pub(crate) const WINDOW: usize = 32;
/// A window takes about as long as coding a fiftieth of this many bytes.
const BYTES_FOR_A_WINDOW: usize = 64 << 10;
/// The fewest windows that tell anything, and the most that are looked at.
const WINDOWS: [usize; 2] = [3, 12];

/// The map that fits all floats.
pub(crate) const ANY: Map = Map::Ordered(0);
/// The bits of an exception beside its value.
const EXCEPTION_BITS: f32 = 16.0;

/// The share of the bits that maps of their own must save: usually, and with the benefit of the doubt.
const LEAST_SAVINGS: [f32; 2] = [0.1, 0.01];

/// The windows that a chunk is worth; none unless it holds floats that maps apply to.
pub(crate) fn window_count(chunk: Chunk, effort: &Tries) -> usize {
    let windows = chunk.data.len() * effort.patience / BYTES_FOR_A_WINDOW;
    let has_maps = matches!(chunk.spec.element, ElementType::F32 | ElementType::F64);
    if has_maps && windows >= WINDOWS[0] { windows.min(WINDOWS[1] * effort.patience) } else { 0 }
}

/// Whether a map for each of the windows at these starts saves much on one map for all.
pub(crate) fn differ(chunk: Chunk, starts: impl Iterator<Item = usize>, effort: &Tries) -> bool {
    let (numbers, starts) = (Numbers::of(chunk), starts.collect::<Vec<_>>());
    let saving = match chunk.spec.element.size() {
        4 => saving::<u32>(numbers, &starts),
        _ => saving::<u64>(numbers, &starts),
    };
    saving > LEAST_SAVINGS[usize::from(effort.doubts)]
}

pub(crate) fn window<W: Word>(numbers: Numbers, start: usize) -> [W; WINDOW] {
    std::array::from_fn(|at| W::from_u64(numbers.bits(start + at)))
}

/// The share of the bits that is saved.
fn saving<W: Word>(numbers: Numbers, starts: &[usize]) -> f32 {
    let windows: Vec<_> = starts.iter().map(|&start| window::<W>(numbers, start)).collect();
    let maps = find_maps(&windows, usize::MAX);
    if maps.len() == 1 {
        return 0.0;
    }
    let (mut alone, mut together) = (1.0, vec![1.0; maps.len()]);
    for window in &windows {
        let costs = maps.iter().map(|&map| bits(map, window));
        let costs = costs.zip(&mut together).map(|(cost, total)| {
            *total += cost;
            cost
        });
        alone += costs.fold(f32::MAX, f32::min);
    }
    1.0 - alone / together.into_iter().fold(f32::MAX, f32::min)
}

/// At most `most` maps that between them suit the windows. The first fits all.
pub(crate) fn find_maps<W: Word>(windows: &[[W; WINDOW]], most: usize) -> Vec<Map> {
    let mut maps = vec![ANY];
    for window in windows {
        let found = Map::detect(Kind::Float, window);
        let own = Map::refine(window, found.get(1).copied()).unwrap_or(found[found.len() - 1]);
        let is_better = |&map: &Map| map != own && bits(map, window) > bits(own, window);
        if maps.len() < most && maps.iter().all(is_better) {
            maps.push(own);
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
    }
    total
}
