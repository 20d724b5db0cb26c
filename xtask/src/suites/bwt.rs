//! Suite `bwt`: every variant of the inverse transform, and the codec beside bzip3.

use std::time::Instant;

use anyhow::{Result, ensure};
use floatpress_bwt::{Decoder, Encoder, Forward, Inverse, Stages, Step};
use floatpress_report::Table;

use crate::bench::Bench;
use crate::figures::{Row, cell};
use crate::input::{Input, Kind, of_kind};
use crate::timing::best_seconds;

/// The default block size. Of a longer text, only the first block is measured.
const BLOCK: usize = 16 << 20;
const STEPS: [(usize, Step); 3] = [(1, Step::One), (2, Step::Two), (4, Step::Four)];
const STREAMS: [usize; 6] = [1, 4, 8, 16, 32, 64];
/// From here on a variant is close enough to the best to be worth timing with care.
const MANY_STREAMS: usize = 32;

pub fn run(bench: &mut Bench, inputs: &[Input]) -> Result<()> {
    let (block_len, noise_len) =
        if bench.synthetic { (1 << 20, 1_000_000) } else { (BLOCK, 16_000_000) };
    let first_block = |text: &&Input| {
        Input::whole(&text.file, Kind::Text, text.data[..text.data.len().min(block_len)].into())
    };
    let texts: Vec<_> = of_kind(inputs, Kind::Text).iter().map(first_block).collect();
    let mut noise = vec![0; noise_len];
    fastrand::Rng::with_seed(1).fill(&mut noise);
    let noise = Input::whole("generated/noise", Kind::File, noise);
    inverses(bench, &texts.iter().chain([&noise]).collect::<Vec<_>>())?;
    codecs(bench, &texts, noise_len)
}

struct Variant {
    name: String,
    inverse: Inverse,
    /// Bytes of table for each byte of a block of up to 16 MiB.
    table_bytes: &'static str,
    is_contender: bool,
}

fn variants() -> Vec<Variant> {
    let mut variants = Vec::new();
    let mut add = |name, inverse, table_bytes, is_contender| {
        variants.push(Variant { name, inverse, table_bytes, is_contender });
    };
    for ((bytes, step), table_bytes) in STEPS.into_iter().zip(["4", "5", "12"]) {
        let fixed = |streams| Inverse::new().step(step).streams(streams);
        for streams in STREAMS {
            let name = format!("ibwt-{bytes}x{streams}");
            add(name, fixed(streams), table_bytes, streams >= MANY_STREAMS);
        }
        for streams in [8, 32] {
            let name = format!("ibwt-{bytes}x{streams}-small-pages");
            add(name, fixed(streams).huge_pages(false), table_bytes, false);
        }
        add(format!("ibwt-{bytes}x32-2-threads"), fixed(32).threads(2), table_bytes, false);
    }
    add("ibwt-auto".into(), Inverse::new(), "4 or 5", true);
    add("ibwt-auto-2-threads".into(), Inverse::new().threads(2), "4 or 5", false);
    variants
}

fn inverses(bench: &mut Bench, inputs: &[&Input]) -> Result<()> {
    let columns = inputs.iter().map(|input| time_inverses(bench, input));
    let columns = columns.collect::<Result<Vec<_>>>()?;
    let files = inputs.iter().map(|input| input.file.as_str());
    let mut table = Table::new(
        "Inverse BWT as bytes per step x streams, in MB/s, table building included",
        ["variant", "table bytes per byte"].into_iter().chain(files),
    );
    let labels = variants().into_iter().map(|variant| [variant.name, variant.table_bytes.into()]);
    for label in labels.chain([["libsais-8".into(), "4".into()]]) {
        let speeds = columns.iter().map(|rows| {
            cell(rows.iter().find(|row| row.codec == label[0]).and_then(|row| row.decode_mb_s), 1)
        });
        table.row(label.iter().cloned().chain(speeds));
    }
    bench.table(&table);
    Ok(())
}

fn time_inverses(bench: &mut Bench, input: &Input) -> Result<Vec<Row>> {
    let (mut column, mut keys) = (input.data.clone(), [0; 64]);
    Forward::new().run(&mut column, &mut keys)?;
    let mut block = column.clone();
    let mut time = |variant: &mut Variant| {
        block.copy_from_slice(&column);
        let start = Instant::now();
        variant.inverse.run(&mut block, &keys)?;
        let seconds = start.elapsed().as_secs_f64();
        ensure!(block == input.data, "{} does not restore {}", variant.name, input.file);
        Ok(seconds)
    };
    let (contenders, others): (Vec<_>, Vec<_>) =
        variants().into_iter().partition(|variant| variant.is_contender);
    let mut rows = Vec::new();
    for mut variant in others {
        // The first run also pays for fresh pages, which matters unless it is long.
        let first = time(&mut variant)?;
        let seconds = if first < 1.0 { first.min(time(&mut variant)?) } else { first };
        rows.push(input.row(&variant.name).decode_seconds(seconds));
    }
    // The contenders take turns, so that a slow spell of the machine hits them alike.
    let mut timed: Vec<_> = contenders.into_iter().map(|variant| (variant, f64::MAX)).collect();
    for _ in 0..3 {
        for (variant, best) in &mut timed {
            *best = best.min(time(variant)?);
        }
    }
    rows.extend(timed.iter().map(|(variant, best)| input.row(&variant.name).decode_seconds(*best)));
    rows.iter().for_each(|row| bench.record(row));
    rows.extend(bench.peer("libsais-8", input));
    Ok(rows)
}

fn codecs(bench: &mut Bench, texts: &[Input], generated_len: usize) -> Result<()> {
    let mut table = Table::new(
        "The codec, on one block and one thread",
        ["file", "codec", "bytes", "encode MB/s", "decode MB/s", "stages"],
    );
    let mut add = |row: &Row, stages: String| {
        let bytes = cell(row.packed_bytes.map(|bytes| bytes as f64), 0);
        let speeds = [row.encode_mb_s, row.decode_mb_s].map(|speed| cell(speed, 1));
        let labels = [row.file.clone(), row.codec.clone(), bytes];
        table.row(labels.into_iter().chain(speeds).chain([stages]));
    };
    let mut coders = (Encoder::new(), Decoder::new());
    for text in texts {
        let (row, stages) = time_codec(bench, &mut coders, text)?;
        add(&row, stages.to_string());
        if let Some(row) = bench.peer("bzip3", text) {
            add(&row, "-".into());
        }
    }
    let mut repeats =
        vec![("zeros", vec![0; generated_len]), ("period-3", b"abc".repeat(generated_len / 3))];
    if let Some(text) = texts.iter().max_by_key(|text| text.data.len()) {
        repeats.push(("text-twice", text.data[..text.data.len().div_ceil(2)].repeat(2)));
    }
    for (name, data) in repeats {
        let input = Input::whole(&format!("generated/{name}"), Kind::File, data);
        let (row, stages) = time_codec(bench, &mut coders, &input)?;
        add(&row, stages.to_string());
    }
    bench.table(&table);
    Ok(())
}

fn time_codec(
    bench: &mut Bench,
    (encoder, decoder): &mut (Encoder, Decoder),
    input: &Input,
) -> Result<(Row, Stages)> {
    let (mut encoded, mut decoded) = (Vec::new(), vec![1; input.data.len()]);
    let mut outcome = Ok(());
    let encode = best_seconds(|| {
        encoded.clear();
        outcome = encoder.encode(&input.data, &mut encoded);
    });
    outcome.clone()?;
    let decode = best_seconds(|| outcome = decoder.decode(&encoded, &mut decoded));
    outcome?;
    ensure!(decoded == input.data, "the codec does not restore {}", input.file);
    let row = input.row("floatpress-bwt").packed(encoded.len());
    let row = row.encode_seconds(encode).decode_seconds(decode);
    bench.record(&row);
    Ok((row, Stages::of(&encoded)?))
}
