//! What became of each array under a loss.

use super::Loss;
use crate::LossReport;
use std::fmt;

/// What one array lost, or why it stayed exact.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ArrayReport {
    /// The name of its section.
    pub name: String,
    /// Its size in the input.
    pub raw_bytes: u64,
    /// The size of its chunks. An array that is stored among the headers has its own size.
    pub packed_bytes: u64,
    /// The loss that it took. A range error has become an absolute one.
    pub loss: Result<Loss, Spared>,
    /// The least and the greatest valid value, without markers, if they were looked at.
    pub range: Option<[f64; 2]>,
    /// The errors that the loss left.
    pub errors: LossReport,
}

/// Why an array stays exact.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spared {
    /// [`Options::exact`](crate::Options::exact) names it.
    OnRequest,
    /// All losses have names, and none is its own.
    Unnamed,
    /// The loss does not [apply to](Loss::applies_to) its type.
    Type,
    /// Its file does not show it to be a measurement: it is a coordinate, labels or the like.
    NoMeasurement,
    /// This attribute, such as `heat:cell_measures`, refers to it.
    NamedBy(String),
    /// It holds integers that are not packed measurements, and floats may take the loss.
    Integers,
    /// It is too small to save anything worth having.
    Small,
    /// The bound would leave next to nothing of it.
    Flat,
    /// It has at most one valid value, beside any markers.
    Constant,
    /// It has more fill values or limits than a [`Loss`] can hold.
    ManyFills,
}

impl fmt::Display for Spared {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::OnRequest => "as asked",
            Self::Unnamed => "no bound names it",
            Self::Type => "the loss is not for its type",
            Self::NoMeasurement => "not a measurement",
            Self::NamedBy(attribute) => return write!(formatter, "{attribute} refers to it"),
            Self::Integers => "integers, which may be counts or IDs",
            Self::Small => "too small to gain",
            Self::Flat => "the bound would flatten it",
            Self::Constant => "constant, but for any markers",
            Self::ManyFills => "too many fill values",
        })
    }
}

impl ArrayReport {
    /// The heads of a table of [`Self::cells`].
    pub const COLUMNS: &[&str] =
        &["array", "bytes", "packed", "range", "largest error", "rms error", "mean error", "loss"];

    /// Whether it took a bound so wide that next to nothing of it is left.
    pub fn is_flattened(&self) -> bool {
        let loss = self.loss.as_ref().ok().filter(|_| self.errors.max_error > 0.0);
        loss.zip(self.range).is_some_and(|(loss, range)| loss.mode.flattens(range))
    }

    /// Its row in a table. The rms and the mean are over the valid values, and the mean has a sign.
    pub fn cells(&self) -> Vec<String> {
        let LossReport { valid_values, max_error, squared_error, signed_error, .. } = self.errors;
        let count = valid_values.max(1) as f64;
        let errors = [max_error, (squared_error / count).sqrt(), signed_error / count];
        let range = self.range.map(|ends| ends.map(short).join(" to "));
        let loss = match &self.loss {
            Ok(loss) if self.is_flattened() => format!("{}, which flattens it", kind(loss)),
            Ok(loss) => kind(loss),
            Err(why) => format!("exact: {why}"),
        };
        let sizes = [self.raw_bytes, self.packed_bytes].map(grouped);
        let errors =
            errors.map(|error| if self.loss.is_ok() { short(error) } else { String::new() });
        [&[self.name.clone()][..], &sizes, &[range.unwrap_or_default()], &errors, &[loss]].concat()
    }
}

/// A loss without what was added to it, and without more digits than people read.
fn kind(loss: &Loss) -> String {
    match loss.mode {
        floatpress_loss::Mode::Absolute(bound) => format!("abs:{}", short(bound)),
        mode => Loss::of(mode).to_string(),
    }
}

/// A number to four digits.
fn short(number: f64) -> String {
    let rounded = format!("{number:.3e}").parse().unwrap_or(number) + 0.0;
    match rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
        true => rounded.to_string(),
        false => format!("{rounded:e}"),
    }
}

fn grouped(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}
