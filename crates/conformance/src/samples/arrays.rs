//! Arrays that each call for some stage.

use crate::Case;
use crate::case::{CODECS, ELEMENTS, LEVELS, Setting, form};
use crate::reference::Element;
use fastrand::Rng;
use floatpress::ElementType::{self, *};
use floatpress::{Codec, Level};

fn place<T: PartialEq>(choices: &[T], choice: T) -> u8 {
    choices.iter().position(|each| *each == choice).unwrap() as u8
}

impl Case {
    /// An array whose axes after the first are under 256.
    pub(super) fn array(element: ElementType, shape: &[usize], data: Vec<u8>) -> Self {
        let axes = [Setting::Width, Setting::Height, Setting::Depth]
            .into_iter()
            .zip(shape[1..].iter().rev());
        let case = Self::new(data).with(Setting::Element, place(&ELEMENTS, element));
        axes.fold(case, |case, (axis, &len)| case.with(axis, len.try_into().unwrap()))
    }

    pub(super) fn level(self, level: Level) -> Self {
        self.with(Setting::Level, place(&LEVELS, level))
    }

    pub(super) fn codec(self, codec: Codec) -> Self {
        self.with(Setting::Codec, place(&CODECS, codec))
    }

    pub(super) fn lose(self, kind: u8, strength: i8) -> Self {
        self.with(Setting::Loss, kind).with(Setting::Strength, strength as u8)
    }
}

/// An array of the values nearest to those that `value` gives for each place.
fn array(element: ElementType, shape: &[usize], mut value: impl FnMut(usize) -> f64) -> Case {
    let stored = Element(place(&ELEMENTS, element));
    let bytes = |at| stored.store(value(at)).to_le_bytes().into_iter().take(element.size());
    Case::array(element, shape, (0..shape.iter().product()).flat_map(bytes).collect())
}

/// Within ±1. A parabola stands in for the sine, so that no library's rounding matters.
pub(super) fn wave(phase: f64) -> f64 {
    let t = 2.0 * (phase / 6.0).fract() - 1.0;
    4.0 * t * (1.0 - t.abs())
}

fn hills(at: usize, width: usize) -> f64 {
    let (x, y) = ((at % width) as f64, (at / width) as f64);
    wave(x / 5.0 + y / 9.0) * wave(y / 4.0 + 1.0)
}

/// A resonance that noise keeps going, within about ±1.
fn ringing(mut random: Rng) -> impl FnMut(usize) -> f64 {
    let mut last = [0.5, 0.0];
    move |_| {
        last = [1.5 * last[0] - 0.999 * last[1] + (random.f64() - 0.5) / 50.0, last[0]];
        last[0]
    }
}

/// An image that the median predictor follows but for a rare jump.
fn edges(random: &mut Rng, side: usize) -> Vec<f64> {
    let mut image: Vec<f64> = (0..=side).map(|_| random.f64()).collect();
    for at in side + 1..side * side {
        let (left, up, corner) = (image[at - 1], image[at - side], image[at - side - 1]);
        let median = (left + up - corner).clamp(left.min(up), left.max(up));
        image.push(if at % side == 0 || random.u8(..8) == 0 { random.f64() } else { median });
    }
    image
}

/// Whole numbers as IBM floats: all normalised, and with a few that are not.
fn ibm_floats() -> Vec<Case> {
    const TYPE_NAME: u8 = 9;
    let case = |odd: &[u32]| {
        let pattern = |at: usize| {
            let value = (hills(at, 30) * 900.0) as i32;
            let (sign, size) = (value as u32 & 1 << 31, value.unsigned_abs().max(1));
            let digits = size.ilog2() / 4 + 1;
            odd.get(at).copied().unwrap_or(sign | (64 + digits) << 24 | size << (24 - 4 * digits))
        };
        let data = (0..600).map(pattern).flat_map(u32::to_le_bytes).collect();
        Case::array(U32, &[20, 30], data).with(Setting::TypeName, TYPE_NAME)
    };
    vec![case(&[0, 1 << 31]), case(&[0x4600_0003, 0x4000_0000, u32::MAX, 1])]
}

pub fn cases() -> Vec<Case> {
    let random = &mut Rng::with_seed(1);
    [
        every_type(random),
        native(random),
        classic(random),
        wavelets(random),
        lossy(random),
        packets(random),
        forms(),
        ibm_floats(),
        adaptive(),
        showers(),
        labels(),
    ]
    .concat()
}

fn every_type(random: &mut Rng) -> Vec<Case> {
    let mut cases = Vec::new();
    for element in ELEMENTS {
        let case = array(element, &[9, 21], |at| 60.0 + 50.0 * hills(at, 21) + random.f64());
        cases.extend(CODECS.map(|codec| case.clone().codec(codec)));
        cases.extend([Level::Fast, Level::Max].map(|level| case.clone().level(level)));
    }
    cases
}

fn native(random: &mut Rng) -> Vec<Case> {
    let mut cases = Vec::new();
    for (element, scale) in
        [(I16, 9e3), (I32, 1e8), (I64, 1e15), (F16, 1.0), (F32, 1.0), (F64, 1.0)]
    {
        let table: Vec<f64> = (0..90).map(|_| scale * random.f64()).collect();
        let (mut sum, edges) = (0.0, edges(random, 24));
        let mut ring = ringing(random.fork());
        cases.push(array(element, &[1500], |at| scale * ring(at)));
        cases.extend([
            array(element, &[400], |_| scale * random.f64().powi(4)),
            array(element, &[400], |_| table[random.usize(..9)]),
            array(element, &[400], |_| {
                sum += random.f64() - 0.5;
                scale * (0.5 + sum / 30.0)
            }),
            array(element, &[900], |at| table[at % 83]),
            array(element, &[300, 3], |at| table[at % 87]),
            array(element, &[30, 30], |at| table[at % 30] / 2.0 + table[30 + at / 30] / 2.0),
            array(element, &[24, 24], |at| scale * edges[at]),
            array(element, &[20, 30], |at| table[at % 30] + scale * random.f64() / 999.0),
            array(element, &[4, 12, 20], |at| scale * (hills(at % 240, 20) + random.f64() / 99.0)),
            array(element, &[300], |at| (at * 3 + random.usize(..9)) as f64 * 12.0 + 5.0),
        ]);
    }
    for element in [F32, F64] {
        let mut steps = |at: usize| (at * 7 + random.usize(..16)) as f64;
        cases.extend([
            array(element, &[400], |at| steps(at) / 100.0),
            array(element, &[400], |at| steps(at) * 0.013_579_246_8),
            array(element, &[900], |at| steps(at) * 0.1 + 0.3 - 0.2),
            array(element, &[400], |at| if at % 100 < 20 { f64::NAN } else { steps(at) / 10.0 }),
            array(element, &[40, 40], |at| {
                if hills(at, 40) > 0.4 { 1e20 } else { steps(at % 40) / 10.0 }
            }),
            array(element, &[400], |at| Element(9).value(0x3000 + steps(at) as u64)),
        ]);
    }
    cases.push(array(F16, &[300], |at| {
        Element(8).value(0x1000 + 8 * (at * 3 + random.usize(..4)) as u64)
    }));
    let mut shared = 0.0;
    cases.push(array(U8, &[48, 48, 4], |at| {
        if at % 4 == 0 {
            shared = random.f64() * 60.0 * hills(at / 4, 48).max(0.0);
        }
        if at % 4 == 3 {
            255.0
        } else {
            80.0 + shared + 40.0 * hills(at / 4, 48) + random.f64() * shared / 4.0
        }
    }));
    cases.push(array(I16, &[170, 200], |at| {
        30.0 * hills(at, 200).max(0.0).powi(8) * (random.f64() - 0.5)
    }));
    cases.push(array(U8, &[60_000], |_| {
        if random.u16(..300) == 0 { random.f64() * 90.0 } else { 0.0 }
    }));
    for (element, scale) in [(I16, 9e3), (I32, 1e9), (I64, 1e18)] {
        cases.push(array(element, &[900], |_| {
            if random.u8(..9) == 0 { scale * random.f64() } else { 0.0 }
        }));
        cases.push(array(element, &[2000], |at| {
            scale.min(f64::from(1 << (at / 100)) / 2.0 + scale * (at / 1900) as f64)
                * (random.f64() - 0.5)
        }));
        cases.push(array(element, &[200], |at| {
            if at == 0 { scale } else { f64::from(u8::from(at < 20)) * scale }
        }));
    }
    cases.push(array(F32, &[400], |_| {
        (random.f64() + 0.5) * if random.bool() { 1.0 } else { -1.0 }
    }));
    cases.push(array(I32, &[20, 40], |at| ((at % 40).pow(4) + (at / 40).pow(6)) as f64));
    let mut rings = [ringing(random.fork()), ringing(random.fork())];
    cases.push(array(I16, &[17_000, 2], |at| 2e4 * rings[at % 2](at)));
    let at_each_level =
        |case: Case| LEVELS.map(|level| case.clone().codec(Codec::Native).level(level));
    cases.into_iter().flat_map(at_each_level).collect()
}

fn classic(random: &mut Rng) -> Vec<Case> {
    let mut cases = Vec::new();
    let image =
        array(F32, &[8, 20, 2], |at| (8.0 * hills(at / 2, 20) + random.f64() / 4.0).round());
    for (filter, sign) in (1..=7).zip([0, 3, 0, 1, 2, 4, 0]) {
        let filtered = image.clone().with(Setting::Filter, filter).with(Setting::Sign, sign);
        cases.extend([Codec::Lz4, Codec::Zstd].map(|codec| filtered.clone().codec(codec)));
    }
    let long =
        array(U32, &[70_000], |at| (at / 3000 * 256 + if at < 40 { at * 7 } else { 0 }) as f64);
    cases.push(long.codec(Codec::Lz4).with(Setting::Filter, 2));
    cases.push(
        array(U16, &[5000], |_| 256.0 * random.f64()).codec(Codec::Lz4).with(Setting::Filter, 2),
    );
    cases
}

fn wavelets(random: &mut Rng) -> Vec<Case> {
    let corners: Vec<f64> = (0..700).map(|_| 8.0 * f64::from(random.u16(..2000))).collect();
    let between = |at: usize| {
        (corners[at / 8] * (8 - at % 8) as f64 + corners[at / 8 + 1] * (at % 8) as f64) / 8.0
    };
    let enlarged = |at: usize| {
        let (x, y) = (at % 96 * 2, at / 96);
        between(y / 4 * 200 + x) * (4 - y % 4) as f64
            + between(y / 4 * 200 + 200 + x) * (y % 4) as f64
    };
    vec![
        array(I32, &[61, 96], |at| (enlarged(at) / 7.0).floor()).level(Level::Max),
        array(I64, &[50, 2], |at| if at % 29 == 3 { 1e15 } else { 7.0 }).codec(Codec::Wavelet),
        array(I32, &[99], |at| if at == 51 { 63.0 } else { 0.0 }).codec(Codec::Wavelet),
    ]
}

fn lossy(random: &mut Rng) -> Vec<Case> {
    let mut cases = Vec::new();
    for element in [I16, U32, I64, F16, Bf16, F32, F64] {
        let scale = if element.is_float() { 1.0 } else { 3000.0 };
        let rough = array(element, &[10, 18], |at| {
            scale * (0.5 + 0.4 * hills(at, 18) + random.f64() / 20.0)
        });
        let marred = array(element, &[12, 18], |at| match at {
            7 => f64::INFINITY,
            50..90 => f64::NAN,
            _ => scale * hills(at, 18),
        });
        let strength = if element.is_float() { -15 } else { 6 };
        cases.extend((1..=5).map(|kind| marred.clone().lose(kind, strength)));
        cases.push(rough.clone().lose(1, strength).level(Level::Fast));
        if element.is_float() {
            cases.extend((6..=9).map(|kind| marred.clone().lose(kind, 3)));
            cases.extend((10..=12).map(|kind| rough.clone().lose(kind, 7)));
        }
    }
    for shape in [&[1500][..], &[48, 40], &[9, 14, 19]] {
        let width = shape[shape.len() - 1];
        let smooth = array(F32, shape, |at| {
            wave((at % width) as f64 / 31.0) * wave((at / width) as f64 / 47.0 + 1.0)
        });
        cases.extend([1, 3].map(|kind| smooth.clone().lose(kind, -18).level(Level::Max)));
    }
    cases
}

fn packets(random: &mut Rng) -> Vec<Case> {
    let land = |at: usize| hills(at % 1440 + 77, 40) > 0.6;
    let mut ring = ringing(random.fork());
    let mut noise = random.fork();
    let mut drifts = [(); 3].map(|()| ringing(random.fork()));
    // Repeated means leave only the lowest frequencies, which the longest wavelet suits.
    let mut haze: Vec<f64> = (0..3100).map(|_| random.f64()).collect();
    (0..30).for_each(|_| haze = haze.windows(3).map(|x| (x[0] + x[1] + x[2]) / 3.0).collect());
    let mut stars =
        |at: usize| if at % 900 < 300 && at % 60 < 20 { 3.0 * noise.f64().powi(4) } else { 0.0 };
    let arrays = [
        array(F32, &[3, 36, 40], |at| if land(at) { 1e20 } else { 3.0 + hills(at, 40) }),
        array(F64, &[3000], |at| 9.0 + ring(at)),
        array(F32, &[3000], |at| 20.0 * haze[at]),
        // The same at the highest frequencies.
        array(F32, &[3000], |at| 20.0 * (haze[at] - 0.5) * if at % 2 == 0 { 1.0 } else { -1.0 }),
        array(F32, &[700, 3], |at| 4.0 + drifts[at % 3](at)),
        array(F32, &[60, 60], |at| 9.0 + 5.0 * hills(at, 60) + stars(at)),
    ];
    let losses = [(1, -8), (1, -15), (2, -15), (13, -12)];
    let with_losses = |array: &Case| {
        losses.map(|(kind, strength)| array.clone().lose(kind, strength).level(Level::Max))
    };
    arrays.iter().flat_map(with_losses).collect()
}

/// Fields that are mostly far under their bound, with and without zeros, whose totals need a shift.
fn showers() -> Vec<Case> {
    let field = |floor: f64| {
        array(F32, &[50, 60], |at| ((0.5 + 0.5 * hills(at, 60)).powi(8) - floor).max(0.0))
    };
    let with_levels = |floor| {
        [Level::Fast, Level::Max]
            .map(|level| [-9, -12].map(|it| field(floor).lose(1, it).level(level)))
    };
    [-0.001, 0.0001].into_iter().flat_map(with_levels).flatten().collect()
}

fn adaptive() -> Vec<Case> {
    let random = &mut Rng::with_seed(2);
    // Four notes, and silence between them so that the file stays small.
    let mut states = [[[0.0; 2]; 3]; 2];
    let sound = array(I16, &[66_000, 2], |at| {
        let Some(note) = [7, 8, 23, 24].iter().position(|&block| block == at / 2 / 2048) else {
            return 0.0;
        };
        let resonances = states[at % 2].iter_mut().zip([1.2, -0.3, -1.7]);
        12.0 * resonances.fold(random.f64() - 0.5, |input, (state, tuning)| {
            *state = [input + (tuning + 0.15 * note as f64) * state[0] - 0.99 * state[1], state[0]];
            state[0]
        })
    });
    // Rough hills and smooth valleys, which no one stencil suits, around a hole.
    let mut shared = 0.0;
    let image = array(F32, &[128, 160, 2], |at| {
        shared = if at % 2 == 0 { random.f64() - 0.5 } else { shared };
        let (height, noise) = (hills(at / 2, 160), shared + (random.f64() - 0.5) / 2.0);
        match (at / 2 / 160, at / 2 % 160) {
            (50..60, 100..) => f64::NAN,
            _ => (300.0 * height + noise * if height > 0.0 { 80.0 } else { 1.0 }).round(),
        }
    });
    // Words of mixed lengths that recur with one byte changed.
    let (mut bytes, mut words) = (Vec::new(), Vec::<Vec<u8>>::new());
    words.resize_with(12, || (0..random.usize(20..60)).map(|_| random.u8(..)).collect());
    for _ in 0..300 {
        let word = &mut words[random.usize(..12)];
        word[random.usize(..20)] ^= 1;
        bytes.extend(&*word);
    }
    let bytes = Case::new(bytes).with(Setting::Form, form::FILE);
    vec![
        sound.codec(Codec::Native),
        image.codec(Codec::Native).level(Level::Max),
        bytes.level(Level::Max),
    ]
}

/// Cells with ragged borders, whose numbers have no order.
fn labels() -> Vec<Case> {
    let random = &mut Rng::with_seed(3);
    let names: Vec<f64> = (0..64).map(|_| random.u8(..).into()).collect();
    let mut cell = |at: usize, [height, width]: [usize; 2]| {
        let [z, y, x] = [at / width / height, at / width % height, at % width].map(|x| x as f64);
        let ragged = if random.u8(..5) == 0 { random.f64() } else { 0.0 };
        let across = (x + 4.0 * wave(y / 5.0 + z / 9.0) + ragged + 4.0) / 23.0;
        let down = (y + 3.0 * wave(x / 7.0) + z / 2.0 + ragged + 3.0) / 19.0;
        names[(across as usize + 5 * down as usize) % 64]
    };
    vec![
        array(U8, &[90, 130], |at| cell(at, [90, 130])).level(Level::Max),
        array(U32, &[6, 40, 60], |at| cell(at, [40, 60]) * 1e7).level(Level::Max),
    ]
}

fn forms() -> Vec<Case> {
    let small = array(I16, &[7, 5, 2], |at| at as f64 * 3.0);
    let forms = [
        form::BIG_ENDIAN,
        form::FORTRAN_ORDER | form::ITEM_AXIS,
        form::SCALAR,
        form::SHAPELESS,
        form::SHAPELESS | form::STREAM,
    ];
    let mut cases = forms.map(|form| small.clone().with(Setting::Form, form)).to_vec();
    cases.push(small.with(Setting::ChunkRows, 4).with(Setting::ChunkColumns, 3));
    cases.push(array(F64, &[0, 3], |_| 0.0));
    cases
}
