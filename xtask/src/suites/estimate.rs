//! Suite `estimate`: the speed of the two published measures, what the match count finds, and how
//! well filters are chosen.

use anyhow::Result;
use floatpress_estimate::{Backend, FilterChooser, Histogram, MatchCounter, Statistics};
use floatpress_filter::Filter;
use floatpress_report::Table;

use crate::bench::Bench;
use crate::figures::{Row, cell, geometric_mean};
use crate::filtered::{Sizes, classic_filters};
use crate::input::{Input, Kind, of_kind};
use crate::timing::best_seconds;
use crate::turns::Turns;

/// Distances in KiB, and the share of repeats found in Sewer56's "Estimating Compressibility of
/// Data & BC7" (2025).
const PUBLISHED: [(usize, f64); 5] = [(4, 99.5), (8, 98.6), (16, 97.8), (32, 60.5), (64, 5.7)];

pub fn run(bench: &mut Bench, inputs: &[Input]) -> Result<()> {
    let arrays = of_kind(inputs, Kind::Array);
    measures(bench, &arrays)?;
    repeats(bench);
    choices(bench, &arrays)
}

fn mean_speed<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Option<f64> {
    geometric_mean(rows.into_iter().filter_map(|row| row.encode_mb_s))
}

fn measures(bench: &mut Bench, arrays: &[&Input]) -> Result<()> {
    let columns = ["measure", "ours", "lossless-transform-utils", "times", "least times"];
    let mut table = Table::new("MB/s (geometric mean)", columns);
    let (mut counter, mut turns) = (MatchCounter::default(), Turns::new(bench, 3));
    for name in ["histogram", "matches"] {
        let (mut ours, mut peers, mut times) = (Vec::new(), Vec::new(), Vec::new());
        for input in arrays {
            let measure = || {
                Ok(input.row(name).encode_seconds(match name {
                    "histogram" => best_seconds(|| Histogram::of(&input.data)),
                    _ => best_seconds(|| counter.count(&input.data)),
                }))
            };
            let (row, peer) = turns.measure(bench, input, &format!("ltu-{name}"), measure)?;
            if let Some(peer) = peer {
                times.extend(row.encode_mb_s.zip(peer.encode_mb_s).map(|(ours, peer)| ours / peer));
                peers.push(peer);
            }
            ours.push(row);
        }
        let least = times.iter().copied().reduce(f64::min);
        let speeds = [&ours, &peers].map(|rows| cell(mean_speed(rows), 0));
        let times = [geometric_mean(times), least].map(|times| cell(times, 2));
        table.row([name.to_string()].into_iter().chain(speeds).chain(times));
    }
    bench.table(&table);
    Ok(())
}

fn repeats(bench: &mut Bench) {
    const BYTES: usize = 1 << 20;
    let mut noise = vec![0; BYTES];
    fastrand::Rng::with_seed(1).fill(&mut noise);
    let counting: Vec<u8> = (0..=u16::MAX).flat_map(u16::to_le_bytes).collect();
    let mut counter = MatchCounter::default();
    let distances = PUBLISHED.map(|(kib, _)| format!("{kib} KiB"));
    let columns = ["data".into()].into_iter().chain(distances).chain(["false, in noise".into()]);
    let mut table = Table::new("Repeats that the match count finds, in %", columns);
    let false_share = cell(100.0 * counter.count(&noise) as f64 / BYTES as f64, 2);
    for (name, source) in [("16-bit counter", &counting), ("noise", &noise)] {
        let shares = PUBLISHED.map(|(kib, _)| {
            let period = &source[..kib << 10];
            let found = counter.count(&period.repeat(BYTES / period.len())) - counter.count(period);
            cell(100.0 * found as f64 / (BYTES - period.len()) as f64, 1)
        });
        let chance = if name == "noise" { false_share.clone() } else { String::new() };
        table.row([name.into()].into_iter().chain(shares).chain([chance]));
    }
    let published = PUBLISHED.map(|(_, share)| cell(share, 1));
    table.row(["published".into()].into_iter().chain(published).chain(["0.05 to 0.07".into()]));
    bench.table(&table);
}

/// The index of the filter whose result `size` finds smallest.
fn smallest(
    data: &[u8],
    filters: &[Filter],
    space: &mut [u8],
    mut size: impl FnMut(&[u8]) -> f64,
) -> usize {
    let sizes = filters.iter().map(|filter| {
        filter.forward(data, space);
        size(space)
    });
    sizes.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}

fn choices(bench: &mut Bench, arrays: &[&Input]) -> Result<()> {
    const METHODS: [&str; 3] = ["choose", "zstd1-trial", "formula"];
    let (mut chooser, mut counter) = (FilterChooser::default(), MatchCounter::default());
    let mut trial = zstd::bulk::Compressor::new(1)?;
    // For each method and array, its row and its size over the best filter's.
    let mut results: [Vec<(Row, f64)>; 3] = Default::default();
    for input in arrays {
        let (data, filters) = (&input.data[..], classic_filters(input)?);
        let sizes = filters.iter().map(|&filter| Sizes::new(Some(3)).of(data, filter));
        let sizes: Vec<usize> = sizes.collect::<Result<_>>()?;
        let mut space = vec![0; data.len()];
        let mut packed = vec![0; zstd::zstd_safe::compress_bound(data.len())];
        for (method, results) in METHODS.into_iter().zip(&mut results) {
            let mut chosen = 0;
            let seconds = best_seconds(|| {
                chosen = match method {
                    "choose" => {
                        let best = chooser.rank(data, &filters, Backend::Zstd)[0].filter;
                        filters.iter().position(|&filter| filter == best).expect("it was offered")
                    }
                    "zstd1-trial" => smallest(data, &filters, &mut space, |bytes| {
                        let size = trial.compress_to_buffer(bytes, &mut packed[..]);
                        size.expect("the buffer has zstd's own bound") as f64
                    }),
                    _ => smallest(data, &filters, &mut space, |bytes| {
                        Statistics::with_counter(bytes, &mut counter).published_size()
                    }),
                }
            });
            let row = input.row(method).packed(sizes[chosen]).encode_seconds(seconds);
            bench.record(&row);
            let best = sizes.iter().fold(usize::MAX, |best, &size| best.min(size));
            results.push((row, sizes[chosen] as f64 / best as f64));
        }
    }
    let columns = ["method", "best picked", "mean cost %", "worst %", "second worst %", "MB/s"];
    let mut table =
        Table::new("Choosing among five filters, by zstd 3 size over the best", columns);
    for (method, results) in METHODS.into_iter().zip(&results) {
        let mut costs: Vec<f64> = results.iter().map(|&(_, cost)| cost).collect();
        costs.sort_by(|a, b| b.total_cmp(a));
        let percent = |cost: Option<f64>| cell(cost.map(|cost| 100.0 * (cost - 1.0)), 2);
        table.row([
            method.into(),
            format!("{} of {}", costs.iter().filter(|&&cost| cost == 1.0).count(), costs.len()),
            percent(geometric_mean(costs.iter().copied())),
            percent(costs.first().copied()),
            percent(costs.get(1).copied()),
            cell(mean_speed(results.iter().map(|(row, _)| row)), 0),
        ]);
    }
    bench.table(&table);
    Ok(())
}
