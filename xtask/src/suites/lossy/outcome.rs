//! A checked lossy round trip, and its figures.

use anyhow::{Context, Result, ensure};
use floatpress::map::convert;
use floatpress::{Array, Decoder, ElementType, Encoder, Level, Loss, LossReport, Options};
use half::{bf16, f16};

use crate::figures::Row;
use crate::input::{Input, Kind};
use crate::timing::best_seconds;

/// One lossy round trip, on one thread.
pub struct Outcome {
    pub row: Row,
    pub bytes: usize,
    pub restored: Vec<u8>,
    pub report: LossReport,
}

impl Outcome {
    /// Encoding is timed once. The worst error of an array is measured here, and must equal the
    /// encoder's own figure.
    pub fn of(input: &Input, loss: Loss, level: Level) -> Result<Self> {
        let context = || format!("{loss} on {:?}", input.file);
        let mut encoder = Encoder::new(Options::new().level(level).threads(1).loss(loss));
        let (mut packed, start) = (Vec::new(), std::time::Instant::now());
        match input.kind {
            Kind::Array => {
                encoder.encode(Array::new(&input.data, input.element, &input.shape), &mut packed)
            }
            _ => encoder.encode_file(&input.data, &mut packed).map(drop),
        }
        .with_context(context)?;
        let mut row = input
            .row(&loss.to_string())
            .packed(packed.len())
            .encode_seconds(start.elapsed().as_secs_f64());
        let report = encoder.loss_report().cloned().with_context(context)?;

        let (mut decoder, mut restored) = (Decoder::new().threads(1), vec![1; input.data.len()]);
        decoder.decode_into(&packed, &mut restored).with_context(context)?;
        if input.kind == Kind::Array {
            let pairs = values(input.element, &input.data)
                .into_iter()
                .zip(values(input.element, &restored));
            let error = |(x, y): (f64, f64)| match x.to_bits() == y.to_bits() {
                true => 0.0,
                // This turns NaN into infinity.
                false => (x - y).abs().min(f64::INFINITY),
            };
            let worst = pairs.map(error).fold(0.0, f64::max);
            ensure!(
                worst == report.max_error,
                "{}: the worst error is {worst:e}, not as reported",
                context()
            );
        }
        // Only the tables of maps and bounds show a decoding speed.
        if level != Level::Fast && !loss.to_string().starts_with("lambda") {
            row = row.decode_seconds(best_seconds(|| decoder.decode_into(&packed, &mut restored)));
        }
        row.max_error = Some(report.max_error);
        Ok(Self { row, bytes: packed.len(), restored, report })
    }
}

/// The values of an array of floats.
pub fn values(element: ElementType, bytes: &[u8]) -> Vec<f64> {
    use bytemuck::pod_collect_to_vec as read;
    let mut values = vec![0.0; bytes.len() / element.size()];
    match element {
        ElementType::F16 => convert::<f16, f64>(&read(bytes), &mut values),
        ElementType::Bf16 => convert::<bf16, f64>(&read(bytes), &mut values),
        ElementType::F32 => convert::<f32, f64>(&read(bytes), &mut values),
        _ => convert::<f64, f64>(&read(bytes), &mut values),
    }
    values
}

/// A table cell with three digits.
pub fn scientific(value: f64) -> String {
    format!("{value:.2e}")
}
