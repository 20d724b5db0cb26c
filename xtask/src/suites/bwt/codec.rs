//! The codec through the library, with its planning and container, beside bzip3.

use anyhow::Result;
use floatpress::{Codec, Level, Options};
use floatpress_report::Table;

use crate::bench::Bench;
use crate::figures::{Row, cell};
use crate::input::{Input, Kind};
use crate::ours;
use crate::turns::Turns;

const NAME: &str = "floatpress-bwt";

pub fn run(bench: &mut Bench, texts: &[Input], generated_len: usize) -> Result<()> {
    let mut table = Table::new(
        "Texts at max, and generated repeats with the BWT forced; one block, one thread",
        ["file", "codec", "bytes", "encode MB/s", "decode MB/s"],
    );
    let mut add = |row: &Row| {
        let bytes = cell(row.packed_bytes.map(|bytes| bytes as f64), 0);
        let speeds = [row.encode_mb_s, row.decode_mb_s].map(|speed| cell(speed, 1));
        table.row([row.file.clone(), row.codec.clone(), bytes].into_iter().chain(speeds));
    };
    let mut turns = Turns::new(bench, 2);
    for text in texts {
        let measure = || Ok(ours::measure(text, NAME, Options::new().level(Level::Max))?.0);
        let (row, peer) = turns.measure(bench, text, "bzip3", measure)?;
        [row].iter().chain(&peer).for_each(&mut add);
    }
    let mut repeats =
        vec![("zeros", vec![0; generated_len]), ("period-3", b"abc".repeat(generated_len / 3))];
    if let Some(text) = texts.iter().max_by_key(|text| text.data.len()) {
        repeats.push(("text-twice", text.data[..text.data.len().div_ceil(2)].repeat(2)));
    }
    for (name, data) in repeats {
        let input = Input::whole(&format!("generated/{name}"), Kind::File, data);
        let (row, _) = ours::measure(&input, NAME, Options::new().codec(Codec::Bwt))?;
        bench.record(&row);
        add(&row);
    }
    bench.table(&table);
    Ok(())
}
