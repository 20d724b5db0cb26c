//! The pipelines of one section, and why one of them wins.

use crate::info::title;
use crate::message::grouped;
use floatpress::Analysis;
use floatpress_report::Table;

pub(super) const SCORING: &str = "Each table is for a section's first chunk, without loss. Of the pipelines \
    that are within the level's margin of the smallest, the one marked * has the least score: its \
    bytes, plus the level's price for its decoding cycles, which come from a table of costs. Those \
    marked - are not tried when compressing, and were run only to compare.";

pub(super) fn table(analysis: &Analysis) -> Table {
    let raw = analysis.raw_bytes as f64;
    let name =
        format!("{}; {} bytes", title(&analysis.section), grouped(analysis.raw_bytes as u64));
    let mut table = Table::new(name, ["", "bytes", "ratio", "cycles/byte", "score", "pipeline"]);
    for candidate in &analysis.candidates {
        table.row([
            if candidate.chosen {
                "*"
            } else if candidate.tried {
                ""
            } else {
                "-"
            }
            .into(),
            grouped(candidate.bytes as u64),
            format!("{:.3}", raw / candidate.bytes as f64),
            format!("{:.2}", candidate.decode_cycles / raw),
            grouped(candidate.score as u64),
            candidate.pipeline.clone(),
        ]);
    }
    table
}

/// Why the chosen pipeline wins.
pub(super) fn reason(Analysis { candidates, .. }: &Analysis) -> String {
    let chosen = candidates.iter().find(|candidate| candidate.chosen);
    let smallest = candidates.iter().min_by_key(|candidate| candidate.bytes);
    let Some((chosen, smallest)) = chosen.zip(smallest) else { return String::new() };
    let larger = (chosen.bytes as f64 / smallest.bytes as f64 - 1.0) * 100.0;
    if chosen.bytes == smallest.bytes {
        "* wins as the smallest.".into()
    } else if smallest.tried {
        let faster = smallest.decode_cycles / chosen.decode_cycles;
        format!(
            "* wins on speed: {larger:.1} % larger than the smallest, it decodes {faster:.1} times as fast."
        )
    } else {
        format!("* is {larger:.1} % larger than the smallest, which is not tried here.")
    }
}
