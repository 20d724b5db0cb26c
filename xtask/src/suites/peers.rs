//! Suite `peers`: our levels beside other compressors, on one thread.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use floatpress::{Codec, Level, Options};
use floatpress_report::{Plot, Table};
use floatpress_simd::Tier;

use crate::bench::{self, Bench};
use crate::figures::{Row, cell, geometric_mean};
use crate::input::{Input, Kind, of_kind};
use crate::ours;
use crate::timing::best_seconds;

const FAST: &str = "floatpress-fast";
const DEFAULT: &str = "floatpress-default";
const MAX: &str = "floatpress-max";
const PORTABLE: &str = "floatpress-default-portable";
const PEERS: [&str; 5] = ["pco", "blosc2-lz4", "blosc2-zstd", "zstd3", "lz4"];
/// The columns of the tables by group and by file.
const COMPARED: [&str; 8] = [FAST, DEFAULT, MAX, PEERS[0], PEERS[1], PEERS[2], PEERS[3], PEERS[4]];

type Figure = fn(&Row) -> Option<f64>;
const RATIO: Figure = Row::ratio;
const ENCODE: Figure = |row| row.encode_mb_s;
const DECODE: Figure = |row| row.decode_mb_s;

/// The rows of one input.
struct Measured<'a> {
    input: &'a Input,
    rows: Vec<Row>,
}

impl Measured<'_> {
    fn get(&self, codec: &str, figure: Figure) -> Option<f64> {
        self.rows.iter().find(|row| row.codec == codec).and_then(figure)
    }
}

/// The geometric mean, or `None` unless every file has the figure: means must be comparable.
fn mean<'a>(
    files: impl IntoIterator<Item = &'a Measured<'a>>,
    codec: &str,
    figure: Figure,
) -> Option<f64> {
    geometric_mean(
        files.into_iter().map(|file| file.get(codec, figure)).collect::<Option<Vec<_>>>()?,
    )
}

pub fn run(bench: &mut Bench, inputs: &[Input]) -> Result<()> {
    let arrays = of_kind(inputs, Kind::Array).into_iter().map(|input| measure_array(bench, input));
    let arrays = arrays.collect::<Result<Vec<_>>>()?;
    if !arrays.is_empty() {
        headline(bench, &arrays)?;
        by_group(bench, &arrays);
        by_file(bench, "Ratio of each array", &arrays, &COMPARED);
        losses(bench, &arrays);
    }
    let mut files = Vec::new();
    for input in of_kind(inputs, Kind::File) {
        let row = ours::measure(input, DEFAULT, Options::default())?.0;
        bench.record(&row);
        let rows = [Some(row), bench.peer("zstd3", input)].into_iter().flatten().collect();
        files.push(Measured { input, rows });
    }
    if !files.is_empty() {
        by_file(bench, "Ratio of whole files, which are in no mean", &files, &[DEFAULT, "zstd3"]);
    }
    Ok(())
}

fn measure_array<'a>(bench: &mut Bench, input: &'a Input) -> Result<Measured<'a>> {
    let level = |level| Options::default().level(level);
    let codec = |codec| Options::default().codec(codec);
    let deinterleaved = codec(Codec::Lz4).filter("deinterleaved".parse()?);
    let mut rows = Vec::new();
    for (name, options) in [
        (FAST, level(Level::Fast)),
        (DEFAULT, level(Level::Default)),
        (MAX, level(Level::Max)),
        ("floatpress-zstd", codec(Codec::Zstd)),
        ("floatpress-lz4", codec(Codec::Lz4)),
        ("floatpress-lz4-deinterleaved", deinterleaved),
    ] {
        let (row, packed) = ours::measure(input, name, options.clone())?;
        rows.push(row);
        if name == DEFAULT {
            let (row, portable) =
                Tier::Portable.scope(|| ours::measure(input, PORTABLE, options))?;
            ensure!(portable == packed, "{:?}: the portable tier gives other bytes", input.file);
            rows.push(row);
        }
    }
    let mut copy = input.data.clone();
    let seconds = best_seconds(|| std::hint::black_box(&mut copy).copy_from_slice(&input.data));
    rows.push(
        input.row("memcpy").packed(copy.len()).encode_seconds(seconds).decode_seconds(seconds),
    );
    rows.iter().for_each(|row| bench.record(row));
    rows.extend(PEERS.iter().filter_map(|peer| bench.peer(peer, input)));
    Ok(Measured { input, rows })
}

fn headline(bench: &mut Bench, arrays: &[Measured]) -> Result<()> {
    let title = format!("Geometric means over {} arrays, one thread", arrays.len());
    let mut plot =
        Plot::new(&title, "decode speed, MB/s", "compression ratio").log_x().pareto_front();
    let mut table = Table::new(
        &title,
        [
            "codec",
            "ratio",
            "encode MB/s",
            "decode MB/s",
            "encode / pco",
            "decode / pco",
            "encode / blosc2-lz4",
            "decode / blosc2-lz4",
        ],
    );
    for codec in arrays[0].rows.iter().map(|row| row.codec.as_str()) {
        let [ratio, encode, decode] =
            [RATIO, ENCODE, DECODE].map(|figure| mean(arrays, codec, figure));
        let mut cells = vec![codec.into(), cell(ratio, 3), cell(encode, 0), cell(decode, 0)];
        for peer in ["pco", "blosc2-lz4"] {
            for (own, figure) in [(encode, ENCODE), (decode, DECODE)] {
                cells.push(cell(own.zip(mean(arrays, peer, figure)).map(|(a, b)| a / b), 2));
            }
        }
        table.row(cells);
        plot = match decode.zip(ratio) {
            Some((x, y)) if PEERS.contains(&codec) => plot.point(codec, x, y),
            Some((x, y)) if COMPARED.contains(&codec) => plot.highlight(codec, x, y),
            _ => plot,
        };
    }
    bench.page.plot(&plot);
    bench.headline(&table);
    bench::write(&bench.out.join("headline.svg"), &plot.svg())
}

fn by_group(bench: &mut Bench, arrays: &[Measured]) {
    let groups: BTreeSet<_> = arrays.iter().map(|array| array.input.group()).collect();
    for (name, figure, decimals) in
        [("Ratio", RATIO, 2), ("Decode MB/s", DECODE, 0), ("Encode MB/s", ENCODE, 0)]
    {
        let mut table = Table::new(format!("{name} by group"), ["group"].iter().chain(&COMPARED));
        for &group in &groups {
            let members = || arrays.iter().filter(|array| array.input.group() == group);
            let cells = COMPARED.map(|codec| cell(mean(members(), codec, figure), decimals));
            table.row([group.into()].into_iter().chain(cells));
        }
        bench.table(&table);
    }
}

fn by_file(bench: &mut Bench, title: &str, files: &[Measured], codecs: &[&str]) {
    let mut table = Table::new(title, ["file"].iter().chain(codecs));
    for file in files {
        let cells = codecs.iter().map(|codec| cell(file.get(codec, RATIO), 2));
        table.row([file.input.file.clone()].into_iter().chain(cells));
    }
    bench.table(&table);
}

fn losses(bench: &mut Bench, arrays: &[Measured]) {
    let title = "Every case where floatpress-default is larger than a peer";
    let mut table = Table::new(title, ["file", "peer", "larger by, %"]);
    for array in arrays {
        for peer in PEERS {
            let ratios = array.get(peer, RATIO).zip(array.get(DEFAULT, RATIO));
            if let Some((theirs, own)) = ratios.filter(|(theirs, own)| theirs > own) {
                table.row([&array.input.file, peer, &cell((theirs / own - 1.0) * 100.0, 1)]);
            }
        }
    }
    bench.table(&table);
}
