//! `cargo xtask bench`: loads the inputs and runs the suites.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::builder::PossibleValuesParser;
use floatpress_simd::Tier;

use crate::bench::Bench;
use crate::suites::SUITES;
use crate::{illustrations, input, synthetic};

#[derive(clap::Args)]
pub struct Arguments {
    /// Read every file under DIR, in place of the synthetic set.
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
    /// Run this suite and print all its tables; may be repeated. Without it, most suites run, and
    /// only the headline and one table of filters are printed.
    #[arg(long, value_name = "NAME")]
    #[arg(value_parser = PossibleValuesParser::new(SUITES.iter().map(|suite| suite.name)))]
    suite: Vec<String>,
    /// Use only the files whose path contains TEXT; may be repeated.
    #[arg(long, value_name = "TEXT")]
    file: Vec<String>,
    /// The choices.tsv of an earlier run, which suite `choices` compares with.
    #[arg(long, value_name = "FILE")]
    against: Option<PathBuf>,
    /// Where to write the results.
    #[arg(long, value_name = "DIR", default_value = "target/bench")]
    out: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let wanted = |file: &str| {
        arguments.file.is_empty() || arguments.file.iter().any(|text| file.contains(text))
    };
    let (inputs, source) = match &arguments.corpus {
        Some(folder) => (input::load(folder, &wanted)?, "the corpus"),
        None => (
            synthetic::inputs().into_iter().filter(|input| wanted(&input.file)).collect(),
            "the built-in set, which is synthetic (pass --corpus DIR for real data)",
        ),
    };
    ensure!(!inputs.is_empty(), "there are no files to measure");
    let out = &arguments.out;
    fs::create_dir_all(out).with_context(|| format!("cannot create {}", out.display()))?;
    let mut bench = Bench::new(out);
    bench.synthetic = arguments.corpus.is_none();
    bench.against = arguments.against.clone();
    bench.prints_all = !arguments.suite.is_empty();
    bench.announce(&format!(
        "{} files from {source}. {}, SIMD tier {}.",
        inputs.len(),
        processor().unwrap_or_else(|| std::env::consts::ARCH.into()),
        Tier::current().name()
    ));
    for suite in SUITES {
        let named = arguments.suite.iter().any(|name| name == suite.name);
        if named || (arguments.suite.is_empty() && suite.by_default) {
            match named {
                true => println!("## {}\n", suite.name),
                false => eprintln!("Running suite {}.", suite.name),
            }
            bench.begin(suite.name);
            (suite.run)(&mut bench, &inputs).with_context(|| format!("suite {}", suite.name))?;
            bench.save()?;
        }
    }
    illustrations::add(&mut bench.page, &inputs)?;
    bench.save()?;
    println!("Every table is in {}, beside results.tsv.", out.join("report.html").display());
    Ok(())
}

fn processor() -> Option<String> {
    let info = fs::read_to_string("/proc/cpuinfo").ok()?;
    let line = info.lines().find(|line| line.starts_with("model name"))?;
    Some(line.split_once(':')?.1.trim().into())
}
