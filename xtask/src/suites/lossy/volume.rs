//! A generated volume of the size that simulations write.

use anyhow::{Result, ensure};
use floatpress::{ElementType, Level, Loss};
use floatpress_report::Table;

use super::bounds::SHARES;
use super::outcome::{Outcome, scientific};
use crate::bench::Bench;
use crate::figures::cell;
use crate::input::Input;

/// 100 MB of `f32`.
const SHAPE: [usize; 3] = [96, 512, 512];

/// How much of its neighbour a value takes in each sweep. The first makes large structures, and the
/// others damp the finest, as viscosity does.
const SWEEPS: [f32; 4] = [0.9, 0.5, 0.5, 0.5];

pub fn run(bench: &mut Bench) -> Result<()> {
    let values = volume();
    let (least, most) = values.iter().fold((f32::MAX, f32::MIN), |(a, b), &x| (a.min(x), b.max(x)));
    let data = bytemuck::pod_collect_to_vec(&values);
    let input = Input::array("generated/volume", ElementType::F32, &SHAPE, data);
    let mut table = Table::new(
        "A generated volume of 100 MB",
        ["loss", "level", "bytes", "worst error", "rms error", "encode MB/s", "decode MB/s"],
    );
    for share in SHARES {
        let bound: f64 = scientific(f64::from(most - least) * share).parse()?;
        let (absolute, rms) = (Loss::abs_error(bound)?, Loss::rms_error(bound / 4.0)?);
        for (loss, level) in [
            (absolute, Level::Fast),
            (absolute, Level::Default),
            (absolute.stable()?, Level::Default),
            (rms, Level::Default),
        ] {
            let Outcome { row, bytes, report, .. } = Outcome::of(&input, loss, level)?;
            let error = if loss == rms { 4.0 * report.rms_error() } else { report.max_error };
            ensure!(error <= bound, "the volume does not keep {loss}");
            if level == Level::Default {
                bench.record(&row);
            }
            table.row([
                loss.to_string(),
                level.to_string(),
                bytes.to_string(),
                scientific(report.max_error),
                scientific(report.rms_error()),
                cell(row.encode_mb_s, 0),
                cell(row.decode_mb_s, 0),
            ]);
        }
    }
    bench.table(&table);
    Ok(())
}

/// Noise that is smoothed along every axis.
fn volume() -> Vec<f32> {
    let (mut random, count) = (fastrand::Rng::with_seed(1), SHAPE.iter().product());
    let mut values: Vec<f32> = (0..count).map(|_| random.f32() - 0.5).collect();
    for axis in 0..SHAPE.len() {
        let stride: usize = SHAPE[axis + 1..].iter().product();
        for slab in values.chunks_mut(SHAPE[axis] * stride) {
            for weight in SWEEPS {
                (stride..slab.len()).for_each(|at| slab[at] += weight * slab[at - stride]);
            }
        }
    }
    values
}
