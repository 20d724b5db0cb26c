//! Each filter in front of each back end, in the shape of the published tables.

use std::collections::BTreeMap;

use anyhow::Result;
use floatpress_estimate::FilterChooser;
use floatpress_filter::{Filter, Kind};
use floatpress_report::Table;

use crate::bench::Bench;
use crate::figures::{cell, geometric_mean};
use crate::filtered::{Sizes, classic_filters};
use crate::input::Input;

/// Names the back ends to run, with commas between them. zstd 19 takes minutes on a corpus.
const ONLY: &str = "FLOATPRESS_BACKENDS";
/// Each with its zstd level.
const BACKENDS: [(&str, Option<i32>); 3] =
    [("lz4", None), ("zstd3", Some(3)), ("zstd19", Some(19))];
const CHUNK_BYTES: usize = 256 << 10;
/// The five filters, `best` and `auto`.
const COLUMNS: usize = 7;

/// Bits per byte from Charles Bloom's "Notes on float and multi-byte delta compression" (2023).
const PUBLISHED: [(&str, [f64; 6]); 5] = [
    ("game floats, Kraken 5", [2.16, 1.96, 1.84, 1.97, 1.77, 1.64]),
    ("game floats, Kraken 5, fmap", [2.13, 1.95, 1.83, 1.94, 1.75, 1.62]),
    ("Epic images, Kraken 3, chunked", [1.85, 1.91, 1.95, 1.96, 1.83, 1.49]),
    ("Epic images, Leviathan 6", [1.28, 1.52, 1.61, 1.55, 1.60, 1.11]),
    ("seven OpenEXR images, Kraken 5", [4.84, 4.08, 4.06, 4.43, 3.96, 3.91]),
];

/// `best` is one filter for the whole array; `auto` is the estimator's choice for each piece.
fn measure(
    data: &[u8],
    filters: &[Filter],
    packed: &mut Sizes,
    piece: usize,
) -> Result<[usize; COLUMNS]> {
    let (mut sizes, mut chooser) = ([0; COLUMNS], FilterChooser::default());
    for piece in data.chunks(piece) {
        let chosen = chooser.rank(piece, filters, packed.backend())[0].filter;
        for (column, &filter) in filters.iter().enumerate() {
            let size = packed.of(piece, filter)?;
            sizes[column] += size;
            sizes[COLUMNS - 1] += if filter == chosen { size } else { 0 };
        }
    }
    sizes[COLUMNS - 2] = sizes[..filters.len()].iter().copied().min().unwrap_or(0);
    Ok(sizes)
}

/// One array's raw bytes and sizes.
type Measured = (usize, [usize; COLUMNS]);

pub fn run(bench: &mut Bench, arrays: &[&Input]) -> Result<()> {
    let names: Vec<_> =
        Kind::CLASSIC.iter().map(|kind| kind.name()).chain(["best", "auto"]).collect();
    let only = std::env::var(ONLY).ok();
    let mut groups: BTreeMap<(usize, &str), BTreeMap<String, Vec<Measured>>> = BTreeMap::new();
    for (backend, level) in BACKENDS {
        if only.as_ref().is_some_and(|only| !only.split(',').any(|name| name == backend)) {
            bench.note(&format!("{ONLY} leaves out {backend}."));
            continue;
        }
        for input in arrays {
            let mut filters = classic_filters(input)?;
            let whole_records = |bytes: usize| bytes - bytes % filters[0].record_bytes();
            let data = &input.data[..];
            let pieces = [("", data.len()), ("+256k", whole_records(CHUNK_BYTES).min(data.len()))];
            let mut packed = Sizes::new(level);
            for fmap in ["", "+fmap"] {
                let float_map = !fmap.is_empty() && input.element.is_float();
                filters.iter_mut().for_each(|filter| *filter = filter.with_float_map(float_map));
                for (chunked, piece) in pieces {
                    let sizes = measure(data, &filters, &mut packed, piece)?;
                    let variant = format!("{backend}{fmap}{chunked}");
                    for (name, size) in names.iter().zip(sizes) {
                        bench.record(&input.row(&format!("{name}+{variant}")).packed(size));
                    }
                    for group in [(0, input.group()), (1, "all arrays")] {
                        let variants = groups.entry(group).or_default();
                        variants.entry(variant.clone()).or_default().push((data.len(), sizes));
                    }
                }
            }
        }
    }
    for ((is_all, group), variants) in &groups {
        report(bench, group, variants, &names, *is_all == 1);
    }
    Ok(())
}

fn report(
    bench: &mut Bench,
    group: &str,
    variants: &BTreeMap<String, Vec<Measured>>,
    names: &[&str],
    is_all: bool,
) {
    let table =
        |unit: &str| Table::new(format!("{group}: {unit}"), ["back end"].iter().chain(names));
    let caveat = if is_all { " (the published rows are of other data)" } else { "" };
    let (mut bytes, mut bits) = (table("bytes"), table(&format!("bits per byte{caveat}")));
    let mut ratios = table("ratio (geometric mean)");
    for (variant, arrays) in variants {
        let raw: usize = arrays.iter().map(|(raw, _)| raw).sum();
        let total = |column: usize| arrays.iter().map(|(_, sizes)| sizes[column]).sum::<usize>();
        let row = |figure: &dyn Fn(usize) -> String| -> Vec<String> {
            [variant.clone()].into_iter().chain((0..COLUMNS).map(figure)).collect()
        };
        bytes.row(row(&|column| total(column).to_string()));
        bits.row(row(&|column| cell(8.0 * total(column) as f64 / raw as f64, 2)));
        ratios.row(row(&|column| {
            let each = arrays.iter().map(|&(raw, sizes)| raw as f64 / sizes[column] as f64);
            cell(geometric_mean(each), 3)
        }));
    }
    for (name, figures) in PUBLISHED.iter().filter(|_| is_all) {
        bits.row(
            [format!("published: {name}")].into_iter().chain(figures.map(|bits| cell(bits, 2))),
        );
    }
    bench.table(&bytes);
    if is_all {
        bench.headline(&bits);
        bench.table(&ratios);
    } else {
        bench.table(&bits);
    }
}
