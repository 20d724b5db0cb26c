//! Times the facade as the peers are timed: in memory, with its coders and buffers reused.

use anyhow::{Context, Result, ensure};
use floatpress::{Array, Decoder, Encoder, Options};

use crate::figures::Row;
use crate::input::{Input, Kind};
use crate::timing::best_seconds;

/// The figures and the packed bytes of a lossless round trip on one thread.
pub fn measure(input: &Input, codec: &str, options: Options) -> Result<(Row, Vec<u8>)> {
    measure_threads(input, codec, options, 1)
}

pub fn measure_threads(
    input: &Input,
    codec: &str,
    options: Options,
    threads: usize,
) -> Result<(Row, Vec<u8>)> {
    let context = || format!("{codec} on {:?}", input.file);
    let mut encoder = Encoder::new(options.threads(threads));
    let mut packed = Vec::new();
    let encode_seconds = best_of_successes(|| match input.kind {
        Kind::Array => {
            encoder.encode(Array::new(&input.data, input.element, &input.shape), &mut packed)
        }
        _ => encoder.encode_file(&input.data, &mut packed).map(drop),
    })
    .with_context(context)?;
    let mut decoder = Decoder::new().threads(threads);
    let mut restored = vec![1; input.data.len()];
    let decode_seconds =
        best_of_successes(|| decoder.decode_into(&packed, &mut restored)).with_context(context)?;
    ensure!(restored == input.data, "{}: the round trip changed the data", context());
    let row = input.row(codec).packed(packed.len());
    Ok((row.encode_seconds(encode_seconds).decode_seconds(decode_seconds), packed))
}

/// The seconds of the fastest run, unless any failed.
pub fn best_of_successes(
    mut work: impl FnMut() -> floatpress::Result<()>,
) -> floatpress::Result<f64> {
    let mut failure = None;
    let seconds = best_seconds(|| work().map_err(|error| failure = Some(error)));
    failure.map_or(Ok(seconds), Err)
}
