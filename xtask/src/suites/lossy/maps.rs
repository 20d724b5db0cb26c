//! Size, speed and worst error of each lossy map.

use anyhow::Result;
use floatpress::{ElementType, Error, Level, Loss, Options};
use floatpress_report::Table;

use super::outcome::{Outcome, scientific, values};
use crate::bench::Bench;
use crate::figures::{Row, cell, geometric_mean};
use crate::input::Input;
use crate::ours;

const MAPS: [&str; 8] = [
    "fix_negatives_lossyzeronan",
    "lossy_logint",
    "lossy_denorm1",
    "lossy_add1",
    "lossy_add1:8",
    "f16",
    "unorm:10",
    "fixed:12",
];

pub fn run(bench: &mut Bench, floats: &[&Input]) -> Result<()> {
    let mut inputs: Vec<Input> = floats
        .iter()
        .filter(|input| input.element == ElementType::F32)
        .map(|&input| input.clone())
        .collect();
    inputs.push(unit_field());
    let lossless =
        inputs.iter().map(|input| Ok(ours::measure(input, "lossless", Options::new())?.0));
    let lossless: Vec<Row> = lossless.collect::<Result<_>>()?;
    let mut table = Table::new(
        "Lossy maps on the f32 arrays in their domains, beside lossless `default` (geometric means)",
        [
            "map",
            "arrays",
            "ratio",
            "size / lossless",
            "encode speed / lossless",
            "decode speed / lossless",
            "worst error / max(1, magnitude)",
        ],
    );
    for name in MAPS {
        let (mut figures, mut worst) = (Vec::new(), 0.0);
        for (input, exact) in inputs.iter().zip(&lossless) {
            let Outcome { row, restored, .. } =
                match Outcome::of(input, Loss::map(name)?, Level::Default) {
                    Err(error) if matches!(error.downcast_ref(), Some(Error::Usage(_))) => continue,
                    outcome => outcome?,
                };
            let pairs = values(input.element, &input.data)
                .into_iter()
                .zip(values(input.element, &restored));
            worst = pairs.map(|(x, y)| (x - y).abs() / x.abs().max(1.0)).fold(worst, f64::max);
            let over = |a: Option<f64>, b: Option<f64>| Some(a? / b?);
            figures.push([
                row.ratio(),
                over(exact.ratio(), row.ratio()),
                over(row.encode_mb_s, exact.encode_mb_s),
                over(row.decode_mb_s, exact.decode_mb_s),
            ]);
            bench.record(&row);
        }
        let means = (0..4)
            .map(|column| cell(geometric_mean(figures.iter().filter_map(|row| row[column])), 2));
        table.row(
            [name.into(), figures.len().to_string()]
                .into_iter()
                .chain(means)
                .chain([scientific(worst)]),
        );
    }
    bench.table(&table);
    Ok(())
}

/// Values from 0 to 1, so that every map has an array in its domain.
fn unit_field() -> Input {
    let field = super::lambda::mixed_field();
    let shrunk: Vec<f32> =
        values(field.element, &field.data).iter().map(|value| (0.5 + value / 4.0) as f32).collect();
    Input::array(
        "generated/unit_field",
        field.element,
        &field.shape,
        bytemuck::cast_slice(&shrunk).into(),
    )
}
