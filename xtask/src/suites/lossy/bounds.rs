//! Absolute bounds that are shares of each array's range.

use anyhow::{Result, ensure};
use floatpress::{Level, Loss};
use floatpress_report::{Plot, Table};

use super::outcome::{Outcome, scientific, values};
use crate::bench::Bench;
use crate::figures::cell;
use crate::input::Input;

pub const SHARES: [f64; 3] = [1e-2, 1e-3, 1e-4];

/// More lines than this cannot be told apart.
const MOST_LINES: usize = 8;

pub fn run(bench: &mut Bench, floats: &[&Input]) -> Result<()> {
    let columns =
        ["file", "share", "bound", "worst error", "fast", "default", "max", "ratio at max"];
    let speeds = ["default encode MB/s", "default decode MB/s"];
    let mut table =
        Table::new("Packed bytes under an absolute bound", columns.iter().chain(&speeds));
    let mut plot =
        Plot::new("Size against bound, at max", "bound / range", "bits per value").log_x().log_y();
    for (number, input) in floats.iter().enumerate() {
        let (range, mut points) = (range(values(input.element, &input.data)), Vec::new());
        for share in SHARES {
            let Ok(loss) = format!("abs:{}", scientific(range * share)).parse::<Loss>() else {
                continue;
            };
            let bound: f64 = scientific(range * share).parse()?;
            let [fast, default, max] = [Level::Fast, Level::Default, Level::Max]
                .map(|level| Outcome::of(input, loss, level));
            let outcomes = [fast?, default?, max?];
            let worst = outcomes.iter().map(|outcome| outcome.report.max_error).fold(0.0, f64::max);
            ensure!(worst <= bound, "{loss} on {:?} left an error of {worst:e}", input.file);
            let [_, default, max] = &outcomes;
            bench.record(&max.row);
            let head =
                [input.file.clone(), share.to_string(), scientific(bound), scientific(worst)];
            let tail = [
                cell(max.row.ratio(), 1),
                cell(default.row.encode_mb_s, 0),
                cell(default.row.decode_mb_s, 0),
            ];
            table.row(
                head.into_iter()
                    .chain(outcomes.iter().map(|outcome| outcome.bytes.to_string()))
                    .chain(tail),
            );
            points.push((share, 8.0 * max.bytes as f64 / max.report.values as f64));
        }
        if number < MOST_LINES {
            plot = plot.line(&input.file, points);
        }
    }
    if !floats.is_empty() {
        bench.table(&table);
        bench.page.plot(&plot);
    }
    Ok(())
}

/// The range of the finite values, without a fill value that dwarfs all others.
fn range(mut values: Vec<f64>) -> f64 {
    let largest = |values: &[f64], under: f64| {
        values.iter().map(|x| x.abs()).filter(|&x| x < under).fold(0.0, f64::max)
    };
    let first = largest(&values, f64::INFINITY);
    let second = largest(&values, first);
    let limit = if second > 0.0 && first > 1e6 * second { second } else { first };
    values.retain(|value| value.abs() <= limit);
    values.iter().copied().fold(f64::MIN, f64::max)
        - values.iter().copied().fold(f64::MAX, f64::min)
}
