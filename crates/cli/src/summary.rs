//! Says what a loss came to.

use floatpress::{ArrayReport, Encoder};
use floatpress_report::Table;

/// What the last input lost, in a few words.
pub enum Outcome {
    /// The loss, or how many arrays took their own, and the errors.
    Lossy { loss: String, errors: String },
    /// Why nothing was lost.
    Exact(String),
}

impl Outcome {
    /// None unless the options allow a loss.
    pub fn of(encoder: &Encoder) -> Option<Self> {
        let (total, arrays) = (encoder.loss_report()?, encoder.array_reports());
        let losses: Vec<_> = arrays.iter().flat_map(|array| &array.loss).collect();
        let loss = match (&losses[..], arrays) {
            ([], [ArrayReport { loss: Err(why), .. }]) => {
                return Some(Self::Exact(why.to_string()));
            }
            ([], _) => return Some(Self::Exact("no array takes the loss".into())),
            ([loss, others @ ..], _) if others.iter().all(|other| other == loss) => {
                loss.to_string()
            }
            _ => format!("bounds for {} of {} arrays", losses.len(), arrays.len()),
        };
        let mut errors =
            format!("largest error {:.3e}, rms error {:.3e}", total.max_error, total.rms_error());
        if let [array] = arrays
            && array.is_flattened()
        {
            errors += &format!(", which flattens {:?}", array.name);
        }
        Some(Self::Lossy { loss, errors })
    }
}

/// A row for each array.
pub fn table(arrays: &[ArrayReport]) -> Table {
    let has_spared = arrays.iter().any(|array| array.loss.is_err());
    let tip =
        if has_spared { "; a bound with its name, as NAME=E, takes an exact one" } else { "" };
    let mut table = Table::new(format!("What each array loses{tip}"), ArrayReport::COLUMNS);
    arrays.iter().for_each(|array| table.row(array.cells()));
    table
}
