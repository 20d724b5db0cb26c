//! Suite `choices`: the size and the pipeline of each input, at each level and size of chunk.
//!
//! It measures no time, so two runs of the same code give the same table.

use std::collections::BTreeMap;
use std::io::Cursor;

use anyhow::{Context, Result, ensure};
use floatpress::{Archive, Array, Decoder, Encoder, Level, Options};
use floatpress_report::Table;

use crate::bench::{Bench, write};
use crate::figures::{cell, geometric_mean};
use crate::input::{Input, Kind};
use crate::synthetic::kinds;
use crate::tiles::{SIZES, tiles};

const LEVELS: [Level; 3] = [Level::Fast, Level::Default, Level::Max];
const COLUMNS: [&str; 5] = ["file", "level", "chunk", "bytes", "pipeline"];

/// A line of choices.tsv, by [`COLUMNS`].
type Choice = [String; 5];

pub fn run(bench: &mut Bench, inputs: &[Input]) -> Result<()> {
    // The earlier run may lie where this one is written.
    let earlier = bench.against.as_ref().map(|path| {
        std::fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
    });
    let earlier = earlier.transpose()?.map(|text| parse(&text)).transpose()?;
    let generated = bench.synthetic.then(kinds::inputs);
    let choices = choices(generated.as_deref().unwrap_or(inputs))?;
    write(&bench.out.join("choices.tsv"), &text(&choices))?;
    match earlier {
        Some(earlier) => compare(&earlier, &choices).iter().for_each(|table| bench.table(table)),
        None => {
            let mut table =
                Table::new("Each choice; of several chunks, the middle one is named", COLUMNS);
            choices.into_iter().for_each(|choice| table.row(choice));
            bench.table(&table);
        }
    }
    Ok(())
}

fn choices(inputs: &[Input]) -> Result<Vec<Choice>> {
    let mut choices = Vec::new();
    for (input, level) in inputs.iter().flat_map(|input| LEVELS.map(|level| (input, level))) {
        let is_cut = |most: usize| input.kind == Kind::Array && most < input.data.len();
        for (size, most_bytes) in
            SIZES.into_iter().filter(|&(_, most)| most == usize::MAX || is_cut(most))
        {
            let parts =
                if is_cut(most_bytes) { tiles(input, most_bytes) } else { vec![input.clone()] };
            let context = || format!("{level} on {:?}", input.file);
            let packed = parts
                .iter()
                .map(|part| pack(part, level))
                .collect::<Result<Vec<_>>>()
                .with_context(context)?;
            let bytes = packed.iter().map(Vec::len).sum::<usize>().to_string();
            let pipeline = pipeline(&packed[packed.len() / 2]).with_context(context)?;
            choices.push([input.file.clone(), level.to_string(), size.into(), bytes, pipeline]);
        }
    }
    Ok(choices)
}

fn pack(input: &Input, level: Level) -> Result<Vec<u8>> {
    let (mut encoder, mut packed) = (Encoder::new(Options::new().level(level)), Vec::new());
    match input.kind {
        Kind::Array => {
            encoder.encode(Array::new(&input.data, input.element, &input.shape), &mut packed)?
        }
        _ => drop(encoder.encode_file(&input.data, &mut packed)?),
    }
    let mut restored = vec![1; input.data.len()];
    Decoder::new().decode_into(&packed, &mut restored)?;
    ensure!(restored == input.data, "the round trip changed the data");
    Ok(packed)
}

/// That of the first chunk of the largest section.
fn pipeline(packed: &[u8]) -> Result<String> {
    let mut archive = Archive::open(Cursor::new(packed))?;
    let largest = archive.sections().enumerate().max_by_key(|(_, section)| section.source_bytes());
    let chunks = archive.chunks(largest.map_or(0, |(number, _)| number))?;
    Ok(chunks.into_iter().next().map(|chunk| chunk.pipeline).unwrap_or_default())
}

fn text(choices: &[Choice]) -> String {
    [COLUMNS.map(String::from)].iter().chain(choices).map(|cells| cells.join("\t") + "\n").collect()
}

fn parse(text: &str) -> Result<Vec<Choice>> {
    let cells =
        |line: &str| Choice::try_from(Vec::from_iter(line.split('\t').map(String::from))).ok();
    let choices = text
        .lines()
        .skip(1)
        .map(|line| cells(line).filter(|cells| cells[3].parse::<u64>().is_ok()));
    choices.collect::<Option<_>>().context("the earlier run is no choices.tsv")
}

/// The choices that changed, and the sizes at each level and size of chunk as a share of those before.
fn compare(earlier: &[Choice], now: &[Choice]) -> [Table; 2] {
    let earlier: BTreeMap<_, _> = earlier.iter().map(|choice| (&choice[..3], choice)).collect();
    let columns = ["file", "level", "chunk", "bytes", "/ before", "pipeline", "before"];
    let (mut changes, mut shares) =
        (Table::new("Choices that changed", columns), BTreeMap::<_, Vec<f64>>::new());
    for choice @ [file, level, size, bytes, pipeline] in now {
        let Some(&before) = earlier.get(&choice[..3]) else { continue };
        let [own, other] = [bytes, &before[3]].map(|bytes| bytes.parse().unwrap_or(f64::NAN));
        shares.entry((level, size)).or_default().push(own / other);
        if before != choice {
            let was = if before[4] == *pipeline { "the same" } else { &before[4] };
            changes.row(
                [file, level, size, bytes, &cell(own / other, 3), pipeline, was].map(String::from),
            );
        }
    }
    let mut means =
        Table::new("Sizes / before", ["level", "chunk", "inputs", "geometric mean", "worst"]);
    for ((level, size), shares) in shares {
        let (mean, worst) =
            (geometric_mean(shares.iter().copied()), shares.iter().copied().fold(0.0, f64::max));
        means.row([
            level.clone(),
            size.clone(),
            shares.len().to_string(),
            cell(mean, 4),
            cell(worst, 3),
        ]);
    }
    [changes, means]
}

#[test]
fn the_planner_chooses_as_the_committed_table_says() {
    let committed = parse(include_str!("../../choices.tsv")).unwrap();
    let now = choices(&kinds::inputs()).unwrap();
    let [changes, means] = compare(&committed, &now);
    assert!(
        now == committed,
        "{changes}\n{means}\nIf that is meant, run `cargo xtask bench --suite choices` and copy target/bench/choices.tsv to xtask/."
    );
}

#[test]
fn a_comparison_lists_what_changed() {
    let run = |bytes: &str| {
        parse(&format!("header\na\tfast\t4K\t100\tstore\nb\tfast\t4K\t{bytes}\tstore\n")).unwrap()
    };
    let [changes, means] = compare(&run("100"), &run("121")).map(|table| table.to_string());
    assert!(changes.contains("1.210") && !changes.contains("1.000") && means.contains("1.1000"));
}
