//! Suite `targets`: how fast `default` decodes on each SIMD tier, and as WebAssembly in Node.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use floatpress::{Array, Decoder, Encoder, Options};
use floatpress_report::Table;
use floatpress_simd::Tier;

use crate::bench::Bench;
use crate::figures::{Row, cell, geometric_mean};
use crate::input::{Input, Kind, of_kind};
use crate::timing::best_seconds;
use crate::wasm;

/// What the script times for each file, in its order: decoding into an array that is reused, as
/// the tiers do, and into a new one.
const IN_NODE: [&str; 2] = ["node", "node-new-array"];

pub fn run(bench: &mut Bench, inputs: &[Input]) -> Result<()> {
    let arrays = of_kind(inputs, Kind::Array);
    let mut encoder = Encoder::new(Options::default());
    let mut packed = vec![Vec::new(); arrays.len()];
    for (input, packed) in arrays.iter().zip(&mut packed) {
        encoder.encode(Array::new(&input.data, input.element, &input.shape), packed)?;
    }
    let mut tiers: Vec<Tier> = Tier::available().collect();
    tiers.reverse();
    let mut names: Vec<&str> = tiers.iter().map(|tier| tier.name()).collect();
    let mut seconds = Vec::new();
    for (input, packed) in arrays.iter().zip(&packed) {
        let each = tiers.iter().map(|tier| tier.scope(|| natively(input, packed)));
        seconds.push(each.collect::<Result<Vec<f64>>>()?);
    }
    if wasm::package_folder().is_dir() {
        names.extend(IN_NODE);
        let timed = in_node(&bench.out.join("node"), &arrays, &packed)?;
        seconds.iter_mut().zip(timed).for_each(|(seconds, more)| seconds.extend(more));
    } else {
        bench.note("Node is left out; run `cargo xtask wasm` first.");
    }

    let title = format!("Decoding at the default level: MB/s on {}, and shares of that", names[0]);
    let mut table = Table::new(&title, ["file"].iter().chain(&names).copied());
    let mut speeds = Vec::new();
    for ((input, packed), seconds) in arrays.iter().zip(&packed).zip(&seconds) {
        let row = |(name, &seconds)| -> Row {
            let row = input.row(&format!("floatpress-default-{name}"));
            row.packed(packed.len()).decode_seconds(seconds)
        };
        let rows: Vec<Row> = names.iter().zip(seconds).map(row).collect();
        rows.iter().for_each(|row| bench.record(row));
        let own: Vec<f64> = rows.iter().filter_map(|row| row.decode_mb_s).collect();
        table.row(cells(&input.file, &own));
        speeds.push(own);
    }
    let mean = |column| geometric_mean(speeds.iter().map(|own: &Vec<f64>| own[column]));
    table.row(cells("geometric mean", &Vec::from_iter((0..names.len()).filter_map(mean))));
    bench.table(&table);
    Ok(())
}

fn cells(label: &str, speeds: &[f64]) -> Vec<String> {
    let shares = speeds.iter().skip(1).map(|speed| cell(speed / speeds[0], 2));
    [label.into(), cell(speeds.first().copied(), 0)].into_iter().chain(shares).collect()
}

fn natively(input: &Input, packed: &[u8]) -> Result<f64> {
    let (mut decoder, mut restored) = (Decoder::new().threads(1), vec![1; input.data.len()]);
    decoder.decode_into(packed, &mut restored)?;
    ensure!(restored == input.data, "{:?} changed on {}", input.file, Tier::current());
    Ok(best_seconds(|| decoder.decode_into(packed, &mut restored)))
}

/// The seconds of [`IN_NODE`] for each array. The script checks what it decodes.
fn in_node(folder: &Path, arrays: &[&Input], packed: &[Vec<u8>]) -> Result<Vec<Vec<f64>>> {
    fs::create_dir_all(folder)?;
    let mut node = Command::new("node");
    node.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/src/suites/targets.mjs"));
    node.arg(wasm::package_folder()).stderr(Stdio::inherit());
    for (number, (input, packed)) in arrays.iter().zip(packed).enumerate() {
        let path = folder.join(number.to_string());
        fs::write(path.with_extension("fpress"), packed)?;
        fs::write(&path, &input.data)?;
        node.arg(path);
    }
    let output = node.output().context("cannot run node")?;
    fs::remove_dir_all(folder)?;
    ensure!(output.status.success(), "node failed");
    let numbers = |line: &str| line.split(' ').map(|text| Ok(text.parse()?)).collect();
    String::from_utf8(output.stdout)?.lines().map(numbers).collect()
}
