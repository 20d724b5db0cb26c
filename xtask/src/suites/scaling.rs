//! Suite `scaling`: threads, very large arrays and very small ones, all generated.

use anyhow::{Result, ensure};
use floatpress::Options;
use floatpress_report::Table;

use crate::bench::Bench;
use crate::figures::cell;
use crate::input::{Input, Kind, of_kind};
use crate::{ours, synthetic};

const COLUMNS: usize = 4000;
const SMALL_VALUES: usize = 1000;

pub fn run(bench: &mut Bench, inputs: &[Input]) -> Result<()> {
    large(bench)?;
    small(bench, inputs)
}

fn large(bench: &mut Bench) -> Result<()> {
    let title = "A generated f32 grid at the default level";
    let mut table = Table::new(title, ["MB", "threads", "encode MB/s", "decode MB/s"]);
    for megabytes in [25, 256] {
        let rows = megabytes * 1_000_000 / (4 * COLUMNS);
        let input = synthetic::grid(&format!("generated/{megabytes}MB"), rows, COLUMNS);
        let mut outputs = Vec::new();
        for threads in [1, 2] {
            let codec = format!("floatpress-default-threads{threads}");
            let (row, packed) = ours::measure_threads(&input, &codec, Options::default(), threads)?;
            bench.record(&row);
            let speeds = [row.encode_mb_s, row.decode_mb_s].map(|speed| cell(speed, 0));
            table.row([megabytes.to_string(), threads.to_string()].into_iter().chain(speeds));
            outputs.push(packed);
        }
        ensure!(outputs[0] == outputs[1], "two threads give other bytes than one");
    }
    bench.table(&table);
    Ok(())
}

fn small(bench: &mut Bench, inputs: &[Input]) -> Result<()> {
    let title = "1,000 values from the middle of each array, with a reused encoder";
    let mut table = Table::new(title, ["file", "encode µs", "bytes", "pco bytes"]);
    for array in of_kind(inputs, Kind::Array) {
        let size = array.element.size();
        let middle = array.data.len() / size / 2 * size;
        let Some(data) = array.data.get(middle..middle + SMALL_VALUES * size) else { continue };
        let input = Input::array(&array.file, array.element, &[SMALL_VALUES], data.into());
        let (row, packed) = ours::measure(&input, "floatpress-default", Options::default())?;
        bench.record(&row);
        let pco = bench.peer("pco", &input).and_then(|row| row.packed_bytes);
        table.row([
            input.file,
            cell(row.encode_mb_s.map(|speed| data.len() as f64 / speed), 0),
            packed.len().to_string(),
            cell(pco.map(|bytes| bytes as f64), 0),
        ]);
    }
    bench.table(&table);
    Ok(())
}
