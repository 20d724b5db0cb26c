//! The tables and the plot of Sun, Xu and Lin, "Lossless Compression of Float-Point Data".

use anyhow::Result;
use floatpress::map::FloatMap;
use floatpress::{Codec, ElementType, Options};
use floatpress_report::{Plot, Table};

use crate::bench::Bench;
use crate::figures::cell;
use crate::input::Input;
use crate::ours;

pub const PAPER: &str = "paper";

const TRACES: usize = 24;
const SAMPLES: usize = 1024;
/// The size of the paper's files, headers included.
const FILE_BYTES: f64 = 135_000.0;

/// One cell of a published table.
struct Case {
    label: &'static str,
    amplitude: (f64, f64),
    step: f64,
    published: f64,
}

const BY_AMPLITUDE: [Case; 4] = [
    Case { label: "-1 to 1", amplitude: (-1.0, 1.0), step: 1e-4, published: 1.3 },
    Case { label: "1 to 10", amplitude: (1.0, 10.0), step: 1e-4, published: 2.8 },
    Case { label: "10 to 1000", amplitude: (10.0, 1e3), step: 1e-4, published: 3.1 },
    Case { label: "over 1000", amplitude: (1e3, 1e4), step: 1e-4, published: 3.6 },
];

const BY_STEP: [Case; 4] = [
    Case { label: "under 10", amplitude: (10.0, 1e3), step: 10.0, published: 1.7 },
    Case { label: "under 0.1", amplitude: (10.0, 1e3), step: 0.1, published: 2.7 },
    Case { label: "under 0.01", amplitude: (10.0, 1e3), step: 0.01, published: 2.9 },
    Case { label: "under 0.0001", amplitude: (10.0, 1e3), step: 1e-4, published: 3.1 },
];

pub fn run(bench: &mut Bench) -> Result<()> {
    bench.note(
        "The paper's records are not available. Ours are 24 traces of 1,024 f32 samples. Each is a \
         random walk that starts in its own 24th of the amplitude range (1000 to 10000 for \"over \
         1000\"), moves by a uniform amount within the step either way, and is reflected at the \
         range's ends. The paper does not say what its ratio divides, so there are two: \"samples\" \
         is 98,304 bytes over our output, and \"file\" is its 135 kB over our output.",
    );
    table(
        bench,
        "The paper's codec by amplitude, at steps under 0.0001",
        "amplitude",
        &BY_AMPLITUDE,
    )?;
    table(bench, "The paper's codec by step, at amplitudes of 10 to 1000", "step", &BY_STEP)?;
    bench.note(
        "The codec spends 1, 2 or 4 bytes on a value, by the step in units of the last place: up to \
         63, up to 8,191, or more. So the ratio on samples sits near 4, 2 or 1, and passes 4 only \
         where runs appear. The published ratios have the same order but a narrower range: the paper \
         gives only bounds on its steps, and real records mix quiet and loud stretches.",
    );
    let points = (-1000..=1000).map(|i| {
        let value = 0.999_999 * i as f32;
        (f64::from(value), f64::from(FloatMap::LosslessFixNegatives.forward(value) as i32))
    });
    bench.page.plot(
        &Plot::new("Floats as integers", "float", "integer").line("lossless_fix_negatives", points),
    );
    Ok(())
}

fn table(bench: &mut Bench, title: &str, varied: &str, cases: &[Case]) -> Result<()> {
    let columns =
        [varied, "published", "samples", "file", "median step, last places", "default level"];
    let mut table = Table::new(title, columns);
    for case in cases {
        let samples = record(case);
        let name = format!("generated/{varied} {}", case.label);
        let data = bytemuck::cast_slice(&samples).into();
        let input = Input::array(&name, ElementType::F32, &[TRACES, SAMPLES], data);
        let (paper, packed) = ours::measure(&input, PAPER, Options::new().codec(Codec::Wavelet))?;
        let default = ours::measure(&input, "floatpress-default", Options::new())?.0;
        bench.record(&paper);
        bench.record(&default);
        table.row([
            case.label.into(),
            cell(case.published, 1),
            cell(paper.ratio(), 2),
            cell(FILE_BYTES / packed.len() as f64, 2),
            median_step(&samples).to_string(),
            cell(default.ratio(), 2),
        ]);
    }
    bench.table(&table);
    Ok(())
}

fn record(&Case { amplitude: (low, high), step, .. }: &Case) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut samples = Vec::new();
    for trace in 0..TRACES {
        let mut value = low + (high - low) * (trace as f64 + random.f64()) / TRACES as f64;
        for _ in 0..SAMPLES {
            samples.push(value as f32);
            value += step * (2.0 * random.f64() - 1.0);
            value = 2.0 * value.clamp(low, high) - value;
        }
    }
    samples
}

fn median_step(samples: &[f32]) -> u32 {
    let integer = |value: f32| FloatMap::LosslessFixNegatives.forward(value) as i32;
    let mut steps: Vec<_> =
        samples.windows(2).map(|pair| integer(pair[0]).abs_diff(integer(pair[1]))).collect();
    *steps.select_nth_unstable(samples.len() / 2).1
}
