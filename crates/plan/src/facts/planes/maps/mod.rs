//! Chooses how the values of a plane become integers.

mod cost;
mod fill;
mod ranks;

pub(crate) use cost::{Mapped, range};

use crate::effort::Tries;
use crate::sampling::{SampleSize, scattered};
use crate::settings::Settings;
use floatpress_codec::Role;
use floatpress_codec::native::{Plane, Source};
use floatpress_container::ElementType;
use floatpress_map::exact::{Kind, Map};
use floatpress_predict::Grid;
use floatpress_simd::Word;

const UNCHANGED: Map = Map::Linear { base: 0, step: 1 };

/// A map may miss one value in this many, as exceptions are cheap while they are rare.
const MISSES_ONE_IN: usize = 32;

/// What all planes of a chunk share.
#[derive(Clone, Copy)]
pub(crate) struct Chooser<'a> {
    pub element: ElementType,
    pub grid: Grid,
    pub role: Role,
    pub settings: &'a Settings,
    pub tries: &'a Tries,
}

impl Chooser<'_> {
    /// Chooses a map for `values` and leaves their integers in `integers`; `trial` is scratch space.
    pub fn choose<E: Word>(&self, values: &[E], integers: &mut [E], trial: &mut [E]) -> Mapped {
        let bytes: &[u8] = bytemuck::cast_slice(values);
        if bytes[size_of::<E>()..] == bytes[..bytes.len() - size_of::<E>()] {
            return Mapped::unjudged(Plane::new(Source::Constant(values[0].to_u64())), [0; 2]);
        }
        let sample = scattered(values.len(), self.tries.map_sample.of(values.len()))
            .map(|at| values[at])
            .collect();
        match self.tries.judging_sample {
            None => self.last_that_fits(values, sample, integers),
            Some(size) => self.cheapest(values, sample, size, integers, trial),
        }
    }

    fn kind(&self) -> Kind {
        match self.element {
            _ if self.element.is_float() => Kind::Float,
            ElementType::U16 | ElementType::U32 | ElementType::U64 => Kind::Unsigned,
            _ => Kind::Signed,
        }
    }

    /// The maps that suit a sample, the most general first.
    fn detect<E: Word>(&self, sample: &[E]) -> Vec<Map> {
        match self.role {
            Role::Codes | Role::Magnitudes => vec![UNCHANGED],
            _ if self.kind() == Kind::Unsigned && are_float_bits(sample) => vec![Map::Ordered(0)],
            _ if self.kind() == Kind::Unsigned && wrap_around_zero(sample) => {
                Map::detect(Kind::Signed, sample)
            }
            _ => {
                let mut maps = Map::detect(self.kind(), sample);
                if let [_, decimal @ Map::Decimal(1..)] = &mut maps[..] {
                    *decimal = as_it_was_made(*decimal, sample);
                }
                maps
            }
        }
    }

    /// Takes the most special map that the sample fits, without an estimate of its cost.
    fn last_that_fits<E: Word>(&self, values: &[E], sample: Vec<E>, integers: &mut [E]) -> Mapped {
        let maps = self.detect(&sample);
        let fits = |map: &&Map| map.misses(&sample, 0) <= sample.len() / MISSES_ONE_IN;
        let map = *maps[1..].iter().rfind(fits).unwrap_or(&maps[0]);
        if self.role == Role::Values && ranks::halve_packing(values, &sample, map) {
            integers.copy_from_slice(values);
            if let Some(source) = ranks::apply(self.kind(), integers, self.tries) {
                return Mapped::unjudged(Plane::new(source), range(integers));
            }
        }
        let plane = Plane::mapped(map, values, None, false, self.element.size(), integers);
        Mapped::unjudged(plane, if E::BITS == 16 { [0, 1] } else { range(integers) })
    }

    /// Applies each map that suits the sample, and ranks, and keeps what costs least.
    fn cheapest<E: Word>(
        &self,
        values: &[E],
        mut sample: Vec<E>,
        size: SampleSize,
        integers: &mut [E],
        trial: &mut [E],
    ) -> Mapped {
        let (kind, element_size) = (self.kind(), self.element.size());
        let fill = fill::find(&sample, kind);
        sample.retain(|&value| Some(value) != fill);
        let apply = |map: Map, integers: &mut [E]| {
            Plane::mapped(map, values, fill, is_correctable(map, &sample), element_size, integers)
        };
        let judge = |plane: Plane, integers: &[E]| {
            Mapped::judged(plane, integers, self.grid, self.role, size)
        };
        let mut maps = self.detect(&sample);
        if kind == Kind::Float
            && E::BITS > 16
            && let Some(refined) = Map::refine(&sample, maps.get(1).copied())
        {
            maps.splice(1.., [refined]);
        }
        // The most special map is the likeliest, so it goes where the integers are wanted.
        let mut best = judge(apply(maps[maps.len() - 1], integers), integers);
        let bits_per_cycle = self.settings.bits_per_map_cycle(best.bits, values.len());
        let mut consider = |best: &mut Mapped, plane: Plane, trial: &[E]| {
            let mapped = judge(plane, trial);
            if mapped.cost(bits_per_cycle) < best.cost(bits_per_cycle) {
                *best = mapped;
                integers.copy_from_slice(trial);
            }
        };
        // A lattice that holds nearly every value in half their width leaves them no bits to gain.
        let is_clear = maps[0] == Map::Ordered(0)
            && 2 * best.bits_needed() <= E::BITS
            && best.is_nearly_exact(values.len() / MISSES_ONE_IN);
        if maps.len() > 1 && (!is_clear || self.tries.doubts) {
            consider(&mut best, apply(maps[0], trial), trial);
        }
        if element_size > 1
            && self.role != Role::Magnitudes
            && ranks::may_pay(values, best.span(), self.tries.doubts)
        {
            let mut plane = apply(UNCHANGED, trial);
            if let Some(source) = ranks::apply(kind, trial, self.tries) {
                plane.source = source;
                consider(&mut best, plane, trial);
            }
        }
        best
    }
}

/// Decimals are often made as a product, such as `q as f32 * 0.001`, which rounds otherwise than the
/// quotient does. This is whichever of them fits the sample best.
fn as_it_was_made<E: Word>(decimal: Map, sample: &[E]) -> Map {
    let (Map::Decimal(digits), misses @ 1..) = (decimal, decimal.misses(sample, 0)) else {
        return decimal;
    };
    let step = 1.0 / (0..digits).fold(1.0, |power, _| power * 10.0);
    let products = [f64::from(step as f32), step].map(Map::Multiple);
    let fits =
        |product: &Map| product.misses(sample, 0) <= (sample.len() / MISSES_ONE_IN).min(misses / 2);
    products.into_iter().find(fits).unwrap_or(decimal)
}

/// Whether the map misses many values of the sample by so little that a byte corrects them.
fn is_correctable<E: Word>(map: Map, sample: &[E]) -> bool {
    !matches!(map, Map::Linear { .. } | Map::Ordered(_))
        && map.misses(sample, 0) > map.misses(sample, i8::MAX as _) + sample.len() / MISSES_ONE_IN
}

/// Whether unsigned integers lie at both ends of their range and not between, as signed ones would.
fn wrap_around_zero<E: Word>(sample: &[E]) -> bool {
    let quarters =
        sample.iter().fold(0, |seen, value| seen | 1 << (value.to_u64() >> (E::BITS - 2)));
    quarters == 0b1001
}

/// Whether unsigned integers are the bits of floats, as bfloat16 often travels: they have both
/// signs, and all but a few have the exponents around that of one.
fn are_float_bits<E: Word>(sample: &[E]) -> bool {
    const FEW_ONE_IN: usize = 16;
    let top = |value: &E| value.to_u64() >> (E::BITS - 4);
    let (few, negative) =
        (sample.len() / FEW_ONE_IN, sample.iter().filter(|value| top(value) >= 8).count());
    let far = sample.iter().filter(|value| !matches!(top(value) % 8, 0b011 | 0b100)).count();
    far <= few && negative.min(sample.len() - negative) > few
}
