//! What may be lost, on request.

use crate::{ElementType, Error, Result, Section};
use floatpress_codec::lossy::LossyMap;
use floatpress_plan::lossy::{Mode, is_complex};
use floatpress_texture::Format;
use floatpress_texture::rdo::Metric;
use std::fmt;
use std::str::FromStr;

/// What compression may lose. Every value of this type is valid.
///
/// As text it is `abs:E`, `rel:E`, `map:NAME`, `lambda:L` or `lambda:L:DISTORTION`.
///
/// ```
/// use floatpress::Loss;
///
/// assert_eq!("abs:0.01".parse::<Loss>()?, Loss::abs_error(0.01)?);
/// assert_eq!(Loss::map("UNORM:12")?.to_string(), "map:unorm:12");
/// assert!(Loss::rel_error(0.0).is_err());
/// # Ok::<(), floatpress::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Loss(pub(crate) Mode);

// No constructor lets a NaN in.
impl Eq for Loss {}

/// The distortion D that [`Loss::lambda`] trades for bits, summed over a block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Distortion {
    /// Squared error.
    #[default]
    Squared,
    /// Absolute error.
    Absolute,
    /// Squared error, weighted up to 16 times in smooth blocks, where errors show most.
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
    /// No float or integer changes by more than `bound`, which is finite and above zero.
    pub fn abs_error(bound: f64) -> Result<Self> {
        positive(bound).map(|bound| Self(Mode::Absolute(bound)))
    }

    /// No float changes by more than `bound` times its magnitude. It is finite and above zero.
    pub fn rel_error(bound: f64) -> Result<Self> {
        positive(bound).map(|bound| Self(Mode::Relative(bound)))
    }

    /// Every float goes through the map `fix_negatives_lossyzeronan`, `lossy_logint`,
    /// `lossy_denorm1`, `lossy_add1`, `lossy_add1:K` (which adds 2^K), `f16`, `unorm:BITS`
    /// (1 to 16) or `fixed:BITS` (1 to 32). A value outside the map's domain is an error.
    pub fn map(name: &str) -> Result<Self> {
        Ok(Self(Mode::Map(name.parse()?)))
    }

    /// Each block of numbers, or of a BC1 or BC7 texture, is coded with the least D + λR, for R
    /// in bits. So `lambda` is the distortion that one saved bit may add; at 0 nothing changes.
    pub fn lambda(lambda: f64, distortion: Distortion) -> Result<Self> {
        if lambda >= 0.0 && lambda.is_finite() {
            Ok(Self(Mode::Lambda(lambda.abs(), DISTORTIONS[distortion as usize].2)))
        } else {
            Err(Error::usage(format_args!("lambda must be finite and not negative, not {lambda}")))
        }
    }

    /// Whether this loss may change the section. Any other is kept exactly: plain bytes, types
    /// that are not quantities (flags, text, dates, records), and integers under a relative bound
    /// or a map.
    pub fn applies_to(&self, section: &Section) -> bool {
        let name = section.type_name.as_str();
        if matches!(Format::from_name(name), Some(Format::Bc1 | Format::Bc7)) {
            return matches!(self.0, Mode::Lambda(..)) && section.element == ElementType::U8;
        }
        let takes_integers = matches!(self.0, Mode::Absolute(_) | Mode::Lambda(..));
        !section.plain_bytes
            && (name.is_empty() || is_complex(name))
            && (section.element.is_float() || takes_integers)
    }

    /// Whether each array is read twice, first for its bounding box. Such a loss needs an input
    /// that can seek.
    pub fn needs_bounding_box(&self) -> bool {
        matches!(self.0, Mode::Map(LossyMap::Fixed(_)))
    }

    /// The loss that a section's record names.
    pub fn from_record(record: &[u8]) -> Result<Self> {
        let unknown = || Error::unsupported("a kind of loss");
        let number = |bytes: &[u8]| bytes.try_into().map(f64::from_le_bytes).map_err(|_| unknown());
        match *record {
            [0, ref bound @ ..] => Self::abs_error(number(bound)?),
            [1, ref bound @ ..] => Self::rel_error(number(bound)?),
            [2, distortion, ref lambda @ ..] => {
                let (distortion, ..) =
                    DISTORTIONS.get(usize::from(distortion)).ok_or_else(unknown)?;
                Self::lambda(number(lambda)?, *distortion)
            }
            [3, id, low, high] => {
                let map = LossyMap::from_id(id, i16::from_le_bytes([low, high]));
                Ok(Self(Mode::Map(map.ok_or_else(unknown)?)))
            }
            _ => return Err(unknown()),
        }
        .map_err(Error::damaged)
    }

    /// The 4 to 10 bytes that a section stores to say what was lost. Decoding does not need them.
    pub fn to_record(&self) -> Vec<u8> {
        match self.0 {
            Mode::Absolute(bound) => [&[0][..], &bound.to_le_bytes()].concat(),
            Mode::Relative(bound) => [&[1][..], &bound.to_le_bytes()].concat(),
            Mode::Lambda(lambda, metric) => {
                [&[2, Distortion::of(metric) as u8][..], &lambda.to_le_bytes()].concat()
            }
            Mode::Map(map) => {
                let (id, parameter) = map.id();
                [[3, id], parameter.to_le_bytes()].concat()
            }
        }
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
        let (kind, rest) = text.split_once(':').unwrap_or_default();
        match kind.trim().to_ascii_lowercase().as_str() {
            "abs" => Self::abs_error(number(rest)?),
            "rel" => Self::rel_error(number(rest)?),
            "map" => Self::map(rest),
            "lambda" => match rest.split_once(':') {
                Some((lambda, distortion)) => Self::lambda(number(lambda)?, distortion.parse()?),
                None => Self::lambda(number(rest)?, Distortion::default()),
            },
            _ => Err(Error::usage(format_args!(
                "{text:?} is not a loss; write abs:E, rel:E, map:NAME or lambda:L"
            ))),
        }
    }
}

impl fmt::Display for Loss {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Debug has an exponent where Display would write hundreds of zeros.
        let short = |number: f64| format!("{number:?}").trim_end_matches(".0").to_owned();
        formatter.pad(&match self.0 {
            Mode::Absolute(bound) => format!("abs:{}", short(bound)),
            Mode::Relative(bound) => format!("rel:{}", short(bound)),
            Mode::Map(map) => format!("map:{map}"),
            Mode::Lambda(lambda, Metric::Squared) => format!("lambda:{}", short(lambda)),
            Mode::Lambda(lambda, metric) => {
                format!("lambda:{}:{}", short(lambda), Distortion::of(metric))
            }
        })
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
