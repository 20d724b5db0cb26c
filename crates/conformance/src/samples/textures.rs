//! Blocks of each texture format, smooth enough for its transforms to pay.

use super::arrays::wave;
use crate::Case;
use crate::case::{LEVELS, Setting};
use fastrand::Rng;
use floatpress::ElementType;

const SIDE: usize = 24;
/// Its place among the type names.
const BC6H: u8 = 8;

pub fn cases() -> Vec<Case> {
    let (random, mut cases) = (&mut Rng::with_seed(2), Vec::new());
    let mut add = |format: u8, block: &mut dyn FnMut(f64) -> Vec<u8>| {
        let shade =
            |at: usize| 0.5 + 0.4 * wave((at % SIDE) as f64 / 3.0 + (at / SIDE) as f64 / 7.0);
        let data: Vec<u8> = (0..SIDE * SIDE).map(shade).flat_map(block).collect();
        let shape = [SIDE, SIDE, data.len() / SIDE / SIDE];
        let case = Case::array(ElementType::U8, &shape, data).with(Setting::TypeName, format);
        cases.extend(LEVELS.map(|level| case.clone().level(level)));
        cases.extend(matches!(format, 1 | 7).then(|| case.lose(3, 9)));
    };
    add(1, &mut |shade| colour_block(random, shade, false));
    add(1, &mut |shade| colour_block(random, shade, true));
    add(2, &mut |shade| [vec![0xFF; 8], colour_block(random, shade, true)].concat());
    add(3, &mut |shade| [level_block(random, shade), colour_block(random, shade, false)].concat());
    add(4, &mut |shade| level_block(random, shade));
    add(5, &mut |shade| [level_block(random, shade), level_block(random, 1.0 - shade)].concat());
    for modes in [0..2, 2..4, 4..6, 6..9] {
        let mut block = Vec::new();
        add(7, &mut |shade| {
            if block.is_empty() || random.u8(..9) > 0 {
                let mode = random.usize(modes.clone());
                block = bc7_block(random, shade, mode);
            }
            block.clone()
        });
    }
    for markers in [[0, 1, 2, 3, 6], [7, 10, 11, 14, 15], [18, 22, 26, 30, 19]] {
        let mut block = Vec::new();
        add(BC6H, &mut |shade| {
            if block.is_empty() || random.u8(..9) > 0 {
                let marker = markers[random.usize(..markers.len())];
                block = bc6h_block(random, shade, marker);
            }
            block.clone()
        });
    }
    cases
}

/// Endpoints near one shade, and noise for the rest.
fn bc6h_block(random: &mut Rng, shade: f64, marker: u8) -> Vec<u8> {
    let mut block = u128::from(marker) | random.u128(..) << 82;
    let columns = if marker == 19 { Vec::new() } else { crate::reference::bc6h_places(marker) };
    for (column, places) in columns.iter().enumerate() {
        let is_colour = column < 3 || matches!(marker, 3 | 30);
        let base = if is_colour { (shade * f64::from(1 << places.len())) as u128 } else { 0 };
        let value = base + random.u128(..2);
        places.iter().enumerate().for_each(|(bit, place)| block |= (value >> bit & 1) << place);
    }
    block.to_le_bytes().into()
}

fn colour_block(random: &mut Rng, shade: f64, is_grey: bool) -> Vec<u8> {
    let mut colour = |shade: f64| {
        let green = (shade * 50.0) as u16 + random.u16(..if is_grey { 12 } else { 3 });
        let [red, blue] =
            if is_grey { [green / 2; 2] } else { [(), ()].map(|()| random.u16(9..11)) };
        (red << 11 | green << 5 | blue).to_le_bytes()
    };
    let colours = [colour(shade), colour(shade * 0.8)].concat();
    let row = random.u8(..);
    [colours, vec![row, row, row ^ random.u8(..2), row]].concat()
}

fn level_block(random: &mut Rng, shade: f64) -> Vec<u8> {
    let level = (shade * 40.0) as u8 + random.u8(..3);
    [level + 30, level].into_iter().chain((0..6).map(|_| random.u8(..))).collect()
}

/// Endpoints near one shade, and noise for the rest.
fn bc7_block(random: &mut Rng, shade: f64, mode: usize) -> Vec<u8> {
    let Some(&[selector, endpoints, colour, alpha, ..]) = crate::reference::BC7_MODES.get(mode)
    else {
        return (0..16).map(|at| at * random.u8(..9)).collect();
    };
    let (mut block, mut at) = (1u128 << mode, mode + 1 + selector);
    let shade = shade * 0.7 + random.f64() * 0.3;
    for bits in [colour, colour, colour, alpha].into_iter().flat_map(|bits| vec![bits; endpoints]) {
        block |= ((shade * f64::from(1 << bits)) as u128) << at;
        at += bits;
    }
    (block | random.u128(..) << at).to_le_bytes().into()
}
