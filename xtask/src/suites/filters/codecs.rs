//! `--codec zstd` and `--codec lz4` through the library, beside Blosc2.

use anyhow::{Result, ensure};
use floatpress::{Array, Codec, Decoder, Encoder, Options};
use floatpress_filter::Kind;
use floatpress_report::Table;

use crate::bench::Bench;
use crate::figures::{Row, cell, geometric_mean};
use crate::input::Input;
use crate::timing::best_seconds;

const PEER: &str = "blosc2-lz4";

pub fn run(bench: &mut Bench, arrays: &[&Input]) -> Result<()> {
    let options = |codec| Options::new().threads(1).codec(codec);
    let settings = [
        ("floatpress-zstd", options(Codec::Zstd)),
        ("floatpress-lz4", options(Codec::Lz4)),
        ("floatpress-lz4-deinterleaved", options(Codec::Lz4).filter(Kind::Deinterleaved)),
    ];
    let mut table = Table::new(
        "Whole codecs (geometric means)",
        ["codec", "ratio", "encode MB/s", "decode MB/s"],
    );
    let mut add = |name: &str, rows: &[Row]| {
        let mean = |figure: fn(&Row) -> Option<f64>| geometric_mean(rows.iter().filter_map(figure));
        let speeds =
            [mean(|row| row.encode_mb_s), mean(|row| row.decode_mb_s)].map(|speed| cell(speed, 0));
        table.row([name.into(), cell(mean(Row::ratio), 3)].into_iter().chain(speeds));
    };
    for (name, options) in settings {
        let mut encoder = Encoder::new(options);
        let rows: Vec<_> =
            arrays.iter().map(|input| measure(name, &mut encoder, input)).collect::<Result<_>>()?;
        rows.iter().for_each(|row| bench.record(row));
        add(name, &rows);
    }
    add(PEER, &arrays.iter().filter_map(|input| bench.peer(PEER, input)).collect::<Vec<_>>());
    bench.table(&table);
    Ok(())
}

fn measure(name: &str, encoder: &mut Encoder, input: &Input) -> Result<Row> {
    let (mut packed, mut restored) = (Vec::new(), vec![1; input.data.len()]);
    let mut encode =
        || encoder.encode(Array::new(&input.data, input.element, &input.shape), &mut packed);
    encode()?;
    let row = input.row(name).encode_seconds(best_seconds(encode));
    let mut decoder = Decoder::new().threads(1);
    let mut decode = || decoder.decode_into(&packed, &mut restored);
    decode()?;
    let row = row.decode_seconds(best_seconds(decode)).packed(packed.len());
    ensure!(restored == input.data, "{name} changed {}", input.file);
    Ok(row)
}
