//! Suite `wavelet`: the published codec on generated and real records, and the speed of lifting.

mod lifting;
mod published;

use anyhow::Result;
use floatpress::{Codec, Options};
use floatpress_report::Table;

use crate::bench::Bench;
use crate::figures::cell;
use crate::input::{Input, Kind, of_kind};
use crate::ours;
use published::PAPER;

pub fn run(bench: &mut Bench, inputs: &[Input]) -> Result<()> {
    published::run(bench)?;
    seismic(bench, inputs)?;
    lifting::run(bench)
}

/// The arrays that are named as seismic or, if none is, every array.
fn seismic(bench: &mut Bench, inputs: &[Input]) -> Result<()> {
    let mut arrays = of_kind(inputs, Kind::Array);
    let is_seismic = |input: &&Input| input.file.to_lowercase().contains("seismic");
    let title = if arrays.iter().any(is_seismic) {
        arrays.retain(is_seismic);
        "Seismic arrays"
    } else {
        "All arrays, since none is named as seismic"
    };
    let mut table = Table::new(title, ["file", "codec", "ratio", "encode MB/s", "decode MB/s"]);
    for input in arrays {
        let paper = ours::measure(input, PAPER, Options::new().codec(Codec::Wavelet))?.0;
        let default = ours::measure(input, "floatpress-default", Options::new())?.0;
        bench.record(&paper);
        bench.record(&default);
        let rows =
            [Some(paper), bench.peer("lz4", input), bench.peer("zstd3", input), Some(default)];
        for row in rows.into_iter().flatten() {
            let figures =
                [cell(row.ratio(), 3), cell(row.encode_mb_s, 0), cell(row.decode_mb_s, 0)];
            table.row([row.file, row.codec].into_iter().chain(figures));
        }
    }
    bench.table(&table);
    Ok(())
}
