//! Values as whole steps, from zero or from an approximation by subbands.

use super::doubles::{self, TILE};
use super::exceptions::{self, Exceptions};
use super::integers::{Integers, Kind};
use super::scratch::Scratch;
use super::{form, range, subbands};
use crate::nested::{Decode, Describe};
use crate::wire::{Input, put_varint};
use crate::{ChunkSpec, Encode, Error, Result, ids};
use floatpress_map::Curve;
use floatpress_simd::{Simd, Vector, update_doubles};

/// The flags that announce subbands, a range and a shift.
const SUBBANDS: u8 = 1;
const RANGE: u8 = 8;
const SHIFT: u8 = 16;

/// Moves the grid of steps, by shares of a step.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Shift {
    /// Added to every number of steps.
    pub offset: f32,
    /// Taken from the magnitude of every number of steps but zero.
    pub inset: f32,
}

/// Turns approximations into values, before they are rounded to their type.
pub fn reconstruct(
    curve: Curve,
    step: f64,
    shift: Option<Shift>,
    integers: &[f64],
    values: &mut [f64],
) {
    if let Some(Shift { offset, inset }) = shift {
        let [offset, inset] = [offset, inset].map(f64::from);
        update_doubles!(values, [integers], |simd, near, [q]| {
            let (down, up) = (simd.zero().flt::<f64>(q), q.flt::<f64>(simd.zero()));
            let inward = (down & simd.splat(-inset)) | (up & simd.splat(inset));
            let steps = q.fadd::<f64>(inward).fadd::<f64>(simd.splat(offset));
            near.fadd::<f64>(steps.fmul::<f64>(simd.splat(step)))
        });
    } else {
        update_doubles!(values, [integers], |simd, near, [q]| near
            .fadd::<f64>(q.fmul::<f64>(simd.splat(step))));
    }
    curve.inverse(values);
}

/// All of a payload but its whole steps.
pub struct Recipe<'a> {
    /// The scale on which the steps are even.
    pub curve: Curve,
    /// The values stay within these elements.
    pub range: [f64; 2],
    /// What [`subbands::Subbands::write`] gave, if the steps correct an approximation.
    pub subbands: Option<&'a [u8]>,
    /// The size of a step.
    pub step: f64,
    /// Where the grid of steps lies, if not on their multiples.
    pub shift: Option<Shift>,
    /// The integers that hold the numbers of steps.
    pub kind: Kind,
    /// What is kept exactly.
    pub exceptions: exceptions::Recipe<'a>,
}

impl Recipe<'_> {
    /// Appends a payload, ID included, whose numbers of steps are in `scratch.integers`.
    pub fn write(
        &self,
        spec: ChunkSpec,
        scratch: &mut Scratch,
        inner: &mut dyn Encode,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        out.push(ids::LOSSY);
        if let Curve::Logarithmic(base) = self.curve {
            out.push(form::LOGARITHMIC);
            put_varint(out, base as u64);
        } else {
            out.push(form::LINEAR);
        }
        let shifted = self.shift.map_or(0, |_| SHIFT);
        out.push(RANGE | shifted | self.exceptions.flags() | self.subbands.map_or(0, |_| SUBBANDS));
        range::write(self.range, spec.element, out);
        out.extend_from_slice(self.subbands.unwrap_or_default());
        out.extend(self.step.to_le_bytes());
        out.extend(
            self.shift.iter().flat_map(|it| [it.offset, it.inset]).flat_map(f32::to_le_bytes),
        );
        self.kind.write(inner, &mut scratch.integers, spec.shape, out)?;
        self.exceptions.write(inner, spec.element, out)
    }
}

pub(super) struct Body<'a> {
    curve: Curve,
    range: Option<[f64; 2]>,
    subbands: Option<subbands::Stored<'a>>,
    step: f64,
    shift: Option<Shift>,
    integers: Integers<'a>,
    exceptions: Exceptions<'a>,
}

impl<'a> Body<'a> {
    pub fn read(form: u8, input: &mut Input<'a>, spec: ChunkSpec) -> Result<Self> {
        let curve = match form {
            form::LINEAR => Curve::Linear,
            _ => Curve::Logarithmic(input.count(Curve::TOP_EXPONENT)?),
        };
        let flags = input.byte()?;
        if flags & !(SUBBANDS | RANGE | SHIFT | exceptions::FILL | exceptions::RUNS) != 0 {
            return Err(Error::unsupported("a feature of a lossy chunk"));
        }
        Ok(Self {
            curve,
            range: (flags & RANGE != 0).then(|| range::read(input, spec.element)).transpose()?,
            subbands: (flags & SUBBANDS != 0)
                .then(|| subbands::Stored::read(input, spec))
                .transpose()?,
            step: f64::from_le_bytes(input.array()?),
            shift: match flags & SHIFT {
                0 => None,
                _ => Some(Shift {
                    offset: f32::from_le_bytes(input.array()?),
                    inset: f32::from_le_bytes(input.array()?),
                }),
            },
            integers: Integers::read(input)?,
            exceptions: Exceptions::read(flags, input, spec)?,
        })
    }

    pub fn decode(
        self,
        inner: &mut dyn Decode,
        scratch: &mut Scratch,
        spec: ChunkSpec,
        out: &mut [u8],
    ) -> Result<()> {
        let has_subbands =
            self.subbands.map(|subbands| subbands.decode(inner, scratch)).transpose()?.is_some();
        let bytes = self.integers.decode(inner, spec.shape, &mut scratch.integers)?;
        let (mut integers, mut zeros) = ([0.0; TILE], [0.0; TILE]);
        for (first, len) in doubles::tiles(spec.count()) {
            let values = if has_subbands {
                &mut scratch.work.take(first + len)[first..]
            } else {
                zeros.fill(0.0);
                &mut zeros[..len]
            };
            let integers = &mut integers[..len];
            doubles::load(self.integers.kind.element(), bytes, first, integers);
            reconstruct(self.curve, self.step, self.shift, integers, values);
            if let Some(range) = self.range {
                range::clamp(values, range);
            }
            doubles::store(spec.element, values, first, out);
            self.exceptions.restore_fill(integers, &mut out[first * spec.element.size()..]);
        }
        self.exceptions.restore_runs(inner, spec.element, out)
    }

    pub fn describe(&self, spec: ChunkSpec, inner: Describe) -> Result<String> {
        let scale = if self.curve == Curve::Linear { "" } else { "log " };
        Ok(match &self.subbands {
            Some(subbands) => format!("lossy {scale}{}", subbands.describe(inner)?),
            None => format!(
                "lossy {scale}step {:.3e}, {}",
                self.step,
                self.integers.describe(spec.shape, inner)?
            ),
        })
    }
}
