//! Lossy form 5: wavelet packets.

use super::adaptive;
use super::input::{Bits, Input, numbers, unfold};
use super::{Chunk, Decoder, Element};

/// For each wavelet: the factors of the smooth and of the detail half, and the weights.
const WAVELETS: [([f64; 2], &[f64]); 3] = [
    (
        [0.869864451624781, 1.149604398860241],
        &[-0.443506852043971, -0.882911075530934, 0.052980118572961, 1.586134342059924],
    ),
    (
        [0.87807757, 1.13885155],
        &[-0.41390935, -1.43683255, 0.392049, 0.045932, -0.344374, 2.355725],
    ),
    (
        [0.89102639, 1.12230122],
        &[-0.40221442, -1.34915802, 0.626828, 0.408979, 0.065679, -0.262431, -0.615484, 2.438216],
    ),
];

struct Band {
    len: usize,
    is_mirrored: bool,
    halves: Vec<Band>,
}

impl Band {
    fn read(bits: &mut Bits, len: usize, is_mirrored: bool) -> Self {
        let mut halves = Vec::new();
        if len > 1 && bits.take(1) == 1 {
            let first = if is_mirrored { len / 2 } else { len.div_ceil(2) };
            halves = vec![Self::read(bits, first, false), Self::read(bits, len - first, true)];
        }
        Self { len, is_mirrored, halves }
    }

    /// The lengths of the bands in it that are not split.
    fn leaves(&self) -> Vec<usize> {
        match self.halves.is_empty() {
            true => vec![self.len],
            false => self.halves.iter().flat_map(Self::leaves).collect(),
        }
    }

    fn join(&self, line: &[f32], wavelet: usize) -> Vec<f32> {
        let [first, second] = &self.halves[..] else { return line.to_vec() };
        let mut halves =
            [first.join(&line[..first.len], wavelet), second.join(&line[first.len..], wavelet)];
        halves.rotate_left(usize::from(self.is_mirrored));
        let ((factors, weights), p) = (WAVELETS[wavelet], self.len);
        let mut x: Vec<f32> =
            (0..p).map(|i| halves[i % 2][i / 2] * factors[i % 2] as f32).collect();
        for (turn, &w) in weights.iter().enumerate() {
            for i in (turn % 2..p).step_by(2) {
                x[i] += (x[i.abs_diff(1)] + x[if i + 1 == p { p - 2 } else { i + 1 }]) * w as f32;
            }
        }
        x
    }
}

/// Each element's `y`, from the field `unit` on.
pub fn places(decoder: &mut Decoder, input: &mut Input, chunk: Chunk, flags: u8) -> Vec<f64> {
    assert!(chunk.count() <= 1 << 27);
    let [unit, step] = [(); 2].map(|()| f64::from_bits(input.fixed(4) << 32));
    decoder.reach_if(flags & 16 != 0, "shifted packets");
    let offset = input.signed() as f64;
    let shift = if flags & 16 != 0 { f32::from_bits(input.fixed(4) as u32) } else { 0.0 };
    let centre = (offset + f64::from(shift)) * step;
    let mut bits = Bits::new(input.rest());
    let axis = |&len: &usize| (bits.take(2) as usize, Band::read(&mut bits, len, false));
    let axes: Vec<(usize, Band)> = chunk.shape.iter().map(axis).collect();
    *input = Input(bits.rest());
    let bands: Vec<Vec<usize>> = axes.iter().map(|(_, tree)| tree.leaves()).collect();
    assert!(axes.iter().all(|axis| axis.0 < 3) && bands.iter().all(|bands| bands.len() <= 16_384));

    let whole = if flags & 8 != 0 {
        decoder.reach("nested coefficients");
        let folded = decoder.payload(input.block(), Chunk { element: Element(2), ..chunk });
        numbers(&folded, 4).into_iter().map(|folded| unfold(folded) as i32).collect()
    } else {
        adaptive::integers(decoder, input, &bands)
    };
    let (mut values, mut stride): (Vec<f32>, _) =
        (whole.into_iter().map(|value| value as f32).collect(), chunk.count());
    for (wavelet, tree) in &axes {
        stride /= tree.len;
        if let [_, second] = &tree.halves[..] {
            decoder.reach(format!("packet wavelet {wavelet}"));
            decoder.reach_if(!second.halves.is_empty(), "mirrored band");
        }
        for start in (0..chunk.count()).filter(|at| (at / stride).is_multiple_of(tree.len)) {
            let line: Vec<f32> = (0..tree.len).map(|i| values[start + i * stride]).collect();
            for (i, x) in tree.join(&line, *wavelet).into_iter().enumerate() {
                values[start + i * stride] = x;
            }
        }
    }
    let mut ys: Vec<f64> = values.into_iter().map(|a| f64::from(a) * unit + centre).collect();
    if flags & 2 != 0 {
        decoder.reach("listed corrections");
        let (count, mut next) = (input.count(), 0);
        assert!((1..=chunk.count()).contains(&count));
        let [gaps, rests] = [(); 2].map(|()| adaptive::integers(decoder, input, &[vec![count]]));
        for (gap, rest) in gaps.into_iter().zip(rests) {
            let (skipped, sign) = if gap < 0 { (-(gap + 1), -1) } else { (gap, 1) };
            next += skipped as usize + 1;
            ys[next - 1] += f64::from(rest.wrapping_add(sign)) * step;
        }
    } else if flags & 4 != 0 {
        decoder.reach("dense corrections");
        let bands: Vec<Vec<usize>> = chunk.shape.iter().map(|&len| vec![len]).collect();
        for (y, q) in ys.iter_mut().zip(adaptive::integers(decoder, input, &bands)) {
            *y += f64::from(q) * step;
        }
    }
    ys
}
