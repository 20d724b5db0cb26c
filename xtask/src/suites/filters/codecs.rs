//! `--codec zstd` and `--codec lz4` through the library, beside Blosc2.

use anyhow::Result;
use floatpress::{Codec, Options};
use floatpress_filter::Kind;
use floatpress_report::Table;

use crate::bench::Bench;
use crate::figures::{Row, cell, geometric_mean};
use crate::input::Input;
use crate::ours;
use crate::turns::Turns;

const LIKE_PEER: &str = "floatpress-lz4-deinterleaved";
const PEER: &str = "blosc2-lz4";

pub fn run(bench: &mut Bench, arrays: &[&Input]) -> Result<()> {
    let options = |codec| Options::new().codec(codec);
    let settings =
        [("floatpress-zstd", options(Codec::Zstd)), ("floatpress-lz4", options(Codec::Lz4))];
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
        let rows = arrays.iter().map(|input| Ok(ours::measure(input, name, options.clone())?.0));
        let rows = rows.collect::<Result<Vec<_>>>()?;
        rows.iter().for_each(|row| bench.record(row));
        add(name, &rows);
    }
    let (mut turns, mut own, mut theirs) = (Turns::new(bench, 2), Vec::new(), Vec::new());
    for input in arrays {
        let options = options(Codec::Lz4).filter(Kind::Deinterleaved);
        let measure = || Ok(ours::measure(input, LIKE_PEER, options.clone())?.0);
        let (row, peer) = turns.measure(bench, input, PEER, measure)?;
        own.push(row);
        theirs.extend(peer);
    }
    add(LIKE_PEER, &own);
    // A mean over fewer arrays would not be comparable.
    add(PEER, if theirs.len() == own.len() { &theirs } else { &[] });
    bench.table(&table);
    Ok(())
}
