//! What may be lost, on request.

mod names;
mod record;
mod report;
mod rule;

pub(crate) use names::{Coverage, Named};
pub use report::{ArrayReport, Spared};
pub use rule::Survey;
pub(crate) use rule::{Choice, Subject, choose, has_range};

use crate::{ElementType, Error, Result, Section};
use floatpress_codec::lossy::LossyMap;
use floatpress_loss::{Classes, Fill, Mode, is_complex};
use floatpress_texture::Format;
use floatpress_texture::rdo::Metric;
use std::fmt;
use std::str::FromStr;

/// Room for so many fill values keeps [`Loss`] a plain value that can be copied.
const MOST_FILLS: usize = 16;
const MOST_LIMITS: usize = 8;

/// What compression may lose. Every value of this type is valid.
///
/// As text it is `abs:E`, `rel:E`, `rms:E`, `range:S`, `map:NAME`, `lambda:L` or `lambda:L:DISTORTION`.
/// Any of `,fill:V`, `,keep:V`, `,valid:LEAST:MOST`, `,limit:V`, `,padded` and `,stable` may follow.
///
/// ```
/// use floatpress::Loss;
///
/// assert_eq!("abs:0.01".parse::<Loss>()?, Loss::abs_error(0.01)?);
/// assert_eq!(Loss::map("UNORM:12")?.to_string(), "map:unorm:12");
/// let masked = Loss::abs_error(0.5)?.fill(-9999.0)?.stable()?;
/// assert_eq!(masked.to_string(), "abs:0.5,fill:-9999,stable");
/// assert!(Loss::rel_error(0.0).is_err());
/// # Ok::<(), floatpress::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Loss {
    pub(crate) mode: Mode,
    fills: [Fill; MOST_FILLS],
    fill_count: usize,
    valid_range: Option<[f64; 2]>,
    limits: [Option<f64>; MOST_LIMITS],
    is_padded: bool,
    pub(crate) is_stable: bool,
}

impl fmt::Debug for Loss {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Loss({self})")
    }
}

/// The distortion D that [`Loss::lambda`] trades for bits, summed over a block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Distortion {
    /// Squared error.
    #[default]
    Squared,
    /// Absolute error.
    Absolute,
    /// Squared error, weighted most in smooth blocks, where errors show most.
    Perceptual,
}

/// By their stored IDs.
const DISTORTIONS: [(Distortion, &str, Metric); 3] = [
    (Distortion::Squared, "squared", Metric::Squared),
    (Distortion::Absolute, "absolute", Metric::Absolute),
    (Distortion::Perceptual, "perceptual", Metric::Perceptual),
];

impl Distortion {
    fn of(metric: Metric) -> Self {
        DISTORTIONS.iter().find(|(.., known)| *known == metric).map_or(Self::Squared, |row| row.0)
    }
}

impl Loss {
    fn of(mode: Mode) -> Self {
        Self {
            mode,
            fills: [Fill::default(); MOST_FILLS],
            fill_count: 0,
            valid_range: None,
            limits: [None; MOST_LIMITS],
            is_padded: false,
            is_stable: false,
        }
    }

    /// No float or integer changes by more than `bound`, which is finite and above zero.
    pub fn abs_error(bound: f64) -> Result<Self> {
        positive(bound).map(|bound| Self::of(Mode::Absolute(bound)))
    }

    /// No float changes by more than `bound` times its magnitude. It is finite and above zero.
    pub fn rel_error(bound: f64) -> Result<Self> {
        positive(bound).map(|bound| Self::of(Mode::Relative(bound)))
    }

    /// In each array of floats or integers, the root of the mean squared error is at most `bound`,
    /// which is finite and above zero. NaN, infinities and fill values are not counted.
    pub fn rms_error(bound: f64) -> Result<Self> {
        positive(bound).map(|bound| Self::of(Mode::Rms(bound)))
    }

    /// No float or integer changes by more than `share` times the range of its array's valid values,
    /// without markers such as -9999. The file records the absolute bound that this comes to.
    pub fn range_error(share: f64) -> Result<Self> {
        positive(share).map(|share| Self::of(Mode::Range(share)))
    }

    /// Every float goes through the map `fix_negatives_lossyzeronan`, `lossy_logint`,
    /// `lossy_denorm1`, `lossy_add1`, `lossy_add1:K` (which adds 2^K), `f16`, `unorm:BITS`
    /// (1 to 16) or `fixed:BITS` (1 to 32). A value outside the map's domain is an error.
    pub fn map(name: &str) -> Result<Self> {
        Ok(Self::of(Mode::Map(name.parse()?)))
    }

    /// Each block of numbers, or of a BC1 to BC5 or BC7 texture, is coded with the least D + λR, for R
    /// in bits. So `lambda` is the distortion that one saved bit may add; at 0 nothing changes.
    pub fn lambda(lambda: f64, distortion: Distortion) -> Result<Self> {
        if lambda >= 0.0 && lambda.is_finite() {
            Ok(Self::of(Mode::Lambda(lambda.abs(), DISTORTIONS[distortion as usize].2)))
        } else {
            Err(Error::usage(format_args!("lambda must be finite and not negative, not {lambda}")))
        }
    }

    /// Names a value that means "missing": it comes back exactly, and no other value becomes it.
    ///
    /// In an array of floats it stands for the nearest value of that type. In one of 64-bit
    /// integers it stands for all that round to it. This and [`Self::keep`] take 16 values in all.
    pub fn fill(self, value: f64) -> Result<Self> {
        self.with(Fill { value, is_avoided: true })
    }

    /// Names a value that comes back exactly, though others may become it too. This suits a fill
    /// value that is also an ordinary one. It earns no rms error, and is no part of the range that
    /// other values stay in.
    pub fn keep(self, value: f64) -> Result<Self> {
        self.with(Fill { value, is_avoided: false })
    }

    fn with(mut self, mut fill: Fill) -> Result<Self> {
        // One NaN stands for all.
        fill.value = if fill.value.is_nan() { f64::NAN } else { fill.value };
        let is_same = |known: &Fill| known.value.to_bits() == fill.value.to_bits();
        let at = self.fills().iter().position(is_same).unwrap_or(self.fill_count);
        let place = self.fills.get_mut(at).ok_or_else(|| {
            Error::usage(format_args!("a loss takes at most {MOST_FILLS} fill values"))
        })?;
        *place = Fill { is_avoided: fill.is_avoided || place.is_avoided, ..fill };
        Ok(Self { fill_count: self.fill_count.max(at + 1), ..self })
    }

    fn fills(&self) -> &[Fill] {
        &self.fills[..self.fill_count]
    }

    /// Says that values under `least` or over `most` are missing: they come back exactly, and no
    /// other value leaves that range. Either end may be infinite. Of several ranges, all hold.
    pub fn valid_range(self, least: f64, most: f64) -> Result<Self> {
        let [low, high] = self.valid_range.unwrap_or([least, most]);
        let range = [low.max(least), high.min(most)];
        match least <= most && range[0] <= range[1] {
            true => Ok(Self { valid_range: Some(range), ..self }),
            false => Err(Error::usage(format_args!("no value is valid from {least} to {most}"))),
        }
    }

    /// Names a finite limit that no value crosses: what is under it stays so, and nothing else falls
    /// under it. At 0, signed integers keep their top bit. A loss takes up to eight.
    pub fn limit(mut self, limit: f64) -> Result<Self> {
        let place = self.limits.iter_mut().find(|known| known.is_none_or(|known| known == limit));
        *place.filter(|_| limit.is_finite()).ok_or_else(|| {
            Error::usage(format_args!("a loss takes at most {MOST_LIMITS} limits, all finite"))
        })? = Some(limit);
        Ok(self)
    }

    /// Says that the array is a chunk of a store, which may have filled it up beyond the edge of its
    /// data with zeros or with any other one value. The guarantees then hold over the data alone:
    /// padding earns no rms error, and widens no range.
    #[must_use]
    pub fn padded(self) -> Self {
        Self { is_padded: true, ..self }
    }

    /// The same loss, with all that is `known` of an array's values, if there is room for it.
    fn with_classes(self, known: &Classes) -> Result<Self> {
        let loss = known.fills.iter().copied().try_fold(self, Self::with)?;
        let loss = known.limits.iter().copied().try_fold(loss, Self::limit)?;
        known.valid_range.map_or(Ok(loss), |[least, most]| loss.valid_range(least, most))
    }

    /// Adds what this says of an array's values to what is `known` of them.
    pub(crate) fn add_classes(&self, known: &mut Classes) {
        known.fills.extend(self.fills());
        known.limits.extend(self.limits.iter().flatten());
        known.is_padded |= self.is_padded;
        let ranges = [known.valid_range, self.valid_range].into_iter().flatten();
        known.valid_range = ranges.reduce(|a, b| [a[0].max(b[0]), a[1].min(b[1])]);
    }

    /// Makes the bound hold against the value first written, however often an array is decoded,
    /// changed in part and compressed again with this loss. Stores that rewrite their chunks need it.
    ///
    /// It rules out wavelets, so smooth data takes more bytes. An rms error is then kept by changing
    /// no value by more. A map or λ, which has no bound to keep, is a usage error, and so is a
    /// range error, whose bound changes with the data.
    pub fn stable(self) -> Result<Self> {
        match self.mode {
            Mode::Map(_) | Mode::Lambda(..) => {
                Err(Error::usage(format_args!("only a bound can be stable, and {self} is none")))
            }
            Mode::Range(_) => Err(Error::usage(
                "a range error changes with the data, and cannot be stable; give an absolute one",
            )),
            _ => Ok(Self { is_stable: true, ..self }),
        }
    }

    /// Whether a wavelet may code the chunks, which should then be thick along every axis.
    pub(crate) fn wants_thick_chunks(&self) -> bool {
        !self.is_stable && self.mode.is_bound()
    }

    /// Whether this loss may change the section. Any other is kept exactly: plain bytes, types
    /// that are not quantities (flags, text, dates, records), and integers under a relative bound
    /// or a map.
    pub fn applies_to(&self, section: &Section) -> bool {
        let name = section.type_name.as_str();
        if Format::from_name(name).is_some_and(|format| format != Format::Bc6h) {
            return matches!(self.mode, Mode::Lambda(..)) && section.element == ElementType::U8;
        }
        let takes_integers = matches!(
            self.mode,
            Mode::Absolute(_) | Mode::Rms(_) | Mode::Range(_) | Mode::Lambda(..)
        );
        !section.plain_bytes
            && (name.is_empty() || is_complex(name))
            && (section.element.is_float() || takes_integers)
    }

    /// Whether each array is read twice, first for its bounding box or its range. Such a loss needs an input
    /// that can seek.
    pub fn needs_bounding_box(&self) -> bool {
        matches!(self.mode, Mode::Map(LossyMap::Fixed(_)) | Mode::Range(_))
    }
}

fn positive(bound: f64) -> Result<f64> {
    if bound > 0.0 && bound.is_finite() {
        Ok(bound)
    } else {
        Err(Error::usage(format_args!("an error bound must be finite and above zero, not {bound}")))
    }
}

impl FromStr for Loss {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |text: &str| {
            text.trim().parse().map_err(|_| Error::usage(format_args!("{text:?} is not a number")))
        };
        let mut parts = text.split(',');
        let (kind, rest) = parts.next().and_then(|first| first.split_once(':')).unwrap_or_default();
        let loss = match kind.trim().to_ascii_lowercase().as_str() {
            "abs" => Self::abs_error(number(rest)?),
            "rel" => Self::rel_error(number(rest)?),
            "rms" => Self::rms_error(number(rest)?),
            "range" => Self::range_error(number(rest)?),
            "map" => Self::map(rest),
            "lambda" => match rest.split_once(':') {
                Some((lambda, distortion)) => Self::lambda(number(lambda)?, distortion.parse()?),
                None => Self::lambda(number(rest)?, Distortion::default()),
            },
            _ => Err(Error::usage(format_args!(
                "{text:?} is not a loss; write abs:E, rel:E, rms:E, range:S, map:NAME or lambda:L"
            ))),
        };
        parts.try_fold(loss?, |loss, wish| {
            let (kind, value) = wish.split_once(':').unwrap_or((wish, ""));
            match kind.trim().to_ascii_lowercase().as_str() {
                "fill" => loss.fill(number(value)?),
                "keep" => loss.keep(number(value)?),
                "valid" => {
                    let (least, most) = value.split_once(':').unwrap_or((value, ""));
                    loss.valid_range(number(least)?, number(most)?)
                }
                "limit" => loss.limit(number(value)?),
                "padded" if value.is_empty() => Ok(loss.padded()),
                "stable" if value.is_empty() => loss.stable(),
                _ => Err(Error::usage(format_args!(
                    "{wish:?} cannot follow a loss; write fill:V, keep:V, valid:LEAST:MOST, limit:V, \
                     padded or stable"
                ))),
            }
        })
    }
}

impl fmt::Display for Loss {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Debug has an exponent where Display would write hundreds of zeros.
        let short = |number: f64| format!("{number:?}").trim_end_matches(".0").to_owned();
        let mut text = match self.mode {
            Mode::Absolute(bound) => format!("abs:{}", short(bound)),
            Mode::Relative(bound) => format!("rel:{}", short(bound)),
            Mode::Rms(bound) => format!("rms:{}", short(bound)),
            Mode::Range(share) => format!("range:{}", short(share)),
            Mode::Map(map) => format!("map:{map}"),
            Mode::Lambda(lambda, Metric::Squared) => format!("lambda:{}", short(lambda)),
            Mode::Lambda(lambda, metric) => {
                format!("lambda:{}:{}", short(lambda), Distortion::of(metric))
            }
        };
        for fill in self.fills() {
            text += if fill.is_avoided { ",fill:" } else { ",keep:" };
            text += &short(fill.value);
        }
        text.extend(self.valid_range.map(|ends| format!(",valid:{}", ends.map(short).join(":"))));
        text.extend(self.limits.iter().flatten().map(|&limit| format!(",limit:{}", short(limit))));
        text.extend(self.is_padded.then_some(",padded"));
        formatter.pad(&(text + if self.is_stable { ",stable" } else { "" }))
    }
}

impl FromStr for Distortion {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = DISTORTIONS.iter().find(|(_, name, _)| text.trim().eq_ignore_ascii_case(name));
        found.map(|&(distortion, ..)| distortion).ok_or_else(|| {
            Error::usage(format_args!(
                "{text:?} is not a distortion; choose squared, absolute or perceptual"
            ))
        })
    }
}

impl fmt::Display for Distortion {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(DISTORTIONS[*self as usize].1)
    }
}
