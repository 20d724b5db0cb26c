//! Size against error as λ grows.

use anyhow::{Result, ensure};
use floatpress::{Distortion, ElementType, Error, Level, Loss};
use floatpress_report::{Picture, Plot, Table};

use super::outcome::{Outcome, scientific};
use crate::bench::Bench;
use crate::figures::cell;
use crate::input::Input;

const SIDE: usize = 256;

/// Gentle hills, with a patch of noise and a band of ripples.
pub fn mixed_field() -> Input {
    let mut random = fastrand::Rng::with_seed(6);
    let value = |at: usize| {
        let (x, y) = ((at % SIDE) as f64, (at / SIDE) as f64);
        let noise = if (x - 170.0).hypot(y - 80.0) < 60.0 { 0.6 } else { 0.004 };
        let ripples = if y > 190.0 { 0.1 * (x * x / 300.0 + y / 3.0).sin() } else { 0.0 };
        ((x / 40.0).sin() * (y / 55.0).cos() + ripples + noise * (random.f64() - 0.5)) as f32
    };
    let values: Vec<f32> = (0..SIDE * SIDE).map(value).collect();
    Input::array(
        "generated/mixed_field",
        ElementType::F32,
        &[SIDE, SIDE],
        bytemuck::cast_slice(&values).into(),
    )
}

pub fn field(bench: &mut Bench) -> Result<()> {
    let input = mixed_field();
    let mut table = Table::new(
        "A field with smooth and rough regions, at default",
        ["loss", "bytes", "estimated bytes", "rms error", "mean error", "worst error"],
    );
    let mut plots = ["rms error", "mean error"].map(|error| {
        Plot::new("The mixed field: size against error", error, "bytes").log_x().log_y()
    });
    let series = [
        ("λ, squared", "lambda:{}", [1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2]),
        ("λ, absolute", "lambda:{}:absolute", [1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 3e-2]),
        ("λ, perceptual", "lambda:{}:perceptual", [1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1]),
        ("one step", "abs:{}", [5e-4, 1.5e-3, 5e-3, 1.5e-2, 5e-2, 0.15]),
    ];
    let mut pictures = Vec::new();
    for (label, pattern, settings) in series {
        let mut outcomes = Vec::new();
        for setting in settings {
            let outcome = Outcome::of(
                &input,
                pattern.replace("{}", &setting.to_string()).parse()?,
                Level::Default,
            )?;
            let Outcome { row, bytes, report, .. } = &outcome;
            bench.record(row);
            let errors =
                [report.rms_error(), report.mean_error(), report.max_error].map(scientific);
            table.row(
                [row.codec.clone(), bytes.to_string(), cell(estimated_bytes(&outcome), 0)]
                    .into_iter()
                    .chain(errors),
            );
            outcomes.push(outcome);
        }
        let rates: Vec<_> = outcomes.iter().filter_map(estimated_bytes).collect();
        ensure!(rates.is_sorted_by(|a, b| a >= b), "a larger λ raised the estimated rate");
        let [rms, mean] = plots;
        plots = [
            rms.line(label, outcomes.iter().map(|it| (it.report.rms_error(), it.bytes as f64))),
            mean.line(label, outcomes.iter().map(|it| (it.report.mean_error(), it.bytes as f64))),
        ];
        pictures.extend(picture(&outcomes[3]));
    }
    bench.table(&table);
    plots.iter().for_each(|plot| bench.page.plot(plot));
    pictures.iter().for_each(|picture| bench.page.picture(picture));
    Ok(())
}

pub fn textures(bench: &mut Bench, textures: &[&Input]) -> Result<()> {
    let mut table = Table::new(
        "Textures as λ grows; errors are of 8-bit channels",
        [
            "file",
            "loss",
            "bytes",
            "size / λ = 0",
            "zstd 3 size / λ = 0",
            "rms error",
            "worst error",
        ],
    );
    let mut plot = Plot::new(
        "Textures: size against error, squared distortion",
        "rms error",
        "size / lossless size",
    );
    let mut pictures = Vec::new();
    for input in textures {
        let (mut exact, mut points) = (None, Vec::new());
        let squared = [0.0, 1.0, 4.0, 16.0].map(|lambda| (lambda, Distortion::Squared));
        for (lambda, distortion) in squared.into_iter().chain([(16.0, Distortion::Perceptual)]) {
            let outcome =
                match Outcome::of(input, Loss::lambda(lambda, distortion)?, Level::Default) {
                    // BC6H, or no blocks at all.
                    Err(error) if matches!(error.downcast_ref(), Some(Error::Usage(_))) => break,
                    outcome => outcome?,
                };
            let Outcome { row, bytes, restored, report } = &outcome;
            ensure!(lambda > 0.0 || *restored == input.data, "λ = 0 changed {:?}", input.file);
            bench.record(row);
            let sizes = [*bytes as f64, zstd::bulk::compress(restored, 3)?.len() as f64];
            let exact = *exact.get_or_insert(sizes);
            let [ours, zstd] = [0, 1].map(|at| sizes[at] / exact[at]);
            let figures = [
                cell(ours, 3),
                cell(zstd, 3),
                cell(report.rms_error(), 2),
                cell(report.max_error, 0),
            ];
            table.row(
                [input.file.clone(), row.codec.clone(), bytes.to_string()]
                    .into_iter()
                    .chain(figures),
            );
            match distortion {
                Distortion::Squared => points.push((report.rms_error(), ours)),
                _ => pictures.extend(picture(&outcome)),
            }
        }
        plot = plot.line(&input.file, points);
    }
    if !pictures.is_empty() {
        bench.table(&table);
        bench.page.plot(&plot);
        pictures.iter().for_each(|picture| bench.page.picture(picture));
    }
    Ok(())
}

fn estimated_bytes(outcome: &Outcome) -> Option<f64> {
    let bits = outcome.report.blocks.iter().flat_map(|blocks| &blocks.bits);
    bits.map(|&bits| f64::from(bits) / 8.0).reduce(|sum, bytes| sum + bytes)
}

/// The bits of each block of the first chunk.
fn picture(outcome: &Outcome) -> Option<Picture> {
    let (blocks, row) = (outcome.report.blocks.first()?, &outcome.row);
    let bits = blocks.bits.iter().map(|&bits| bits.into()).collect();
    Some(Picture::new(
        format!("Bits per block: {} at {}", row.file, row.codec),
        blocks.columns,
        bits,
    ))
}
