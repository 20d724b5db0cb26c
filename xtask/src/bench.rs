//! `cargo xtask bench`: loads the inputs, runs the suites and writes the results.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::builder::PossibleValuesParser;
use floatpress_report::{Page, Table};
use floatpress_simd::Tier;

use crate::figures::Row;
use crate::input::{self, Input};
use crate::peers::Peers;
use crate::suites::SUITES;
use crate::{illustrations, synthetic};

#[derive(clap::Args)]
pub struct Arguments {
    /// Read every file under DIR, in place of the synthetic set.
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
    /// Run this suite and print all its tables; may be repeated. Without it, most suites run, and
    /// only their main tables are printed.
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

/// Where a suite finds the peers and puts its results.
pub struct Bench {
    /// Whether the inputs are the built-in set, on which a suite should end within 15 seconds.
    pub synthetic: bool,
    /// Takes plots and pictures, which the terminal does not show.
    pub page: Page,
    pub out: PathBuf,
    pub against: Option<PathBuf>,
    pub peers: Peers,
    prints_all: bool,
    suite: &'static str,
    tsv: String,
}

impl Bench {
    /// Adds a line to results.tsv.
    pub fn record(&mut self, row: &Row) {
        self.tsv += &row.tsv(self.suite);
    }

    /// Prints a table and adds it to the page.
    pub fn headline(&mut self, table: &Table) {
        println!("{table}");
        self.page.table(table);
    }

    /// Adds a table to the page, and prints it if its suite was named.
    pub fn table(&mut self, table: &Table) {
        if self.prints_all {
            println!("{table}");
        }
        self.page.table(table);
    }

    /// As [`Self::table`], for a paragraph.
    pub fn note(&mut self, text: &str) {
        if self.prints_all {
            println!("{text}\n");
        }
        self.page.paragraph(text);
    }

    /// Prints a paragraph and adds it to the page.
    fn announce(&mut self, text: &str) {
        println!("{text}\n");
        self.page.paragraph(text);
    }

    /// Times an outside peer on `input` and records its row. If it is missing or fails, the report
    /// says so.
    pub fn peer(&mut self, peer: &str, input: &Input) -> Option<Row> {
        let row = self.peers.measure(peer, input)?;
        self.record(&row);
        Some(row)
    }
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
    let mut bench = Bench {
        synthetic: arguments.corpus.is_none(),
        page: Page::new("floatpress benchmarks"),
        out: out.clone(),
        against: arguments.against.clone(),
        peers: Peers::default(),
        prints_all: !arguments.suite.is_empty(),
        suite: "",
        tsv: Row::TSV_HEADER.into(),
    };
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
            bench.suite = suite.name;
            bench.page.heading(suite.name);
            (suite.run)(&mut bench, &inputs).with_context(|| format!("suite {}", suite.name))?;
            for problem in bench.peers.take_problems() {
                bench.announce(&problem);
            }
            write(&out.join("results.tsv"), &bench.tsv)?;
            write(&out.join("report.html"), &bench.page.html())?;
        }
    }
    illustrations::add(&mut bench.page, &inputs)?;
    write(&out.join("report.html"), &bench.page.html())?;
    println!("Wrote results.tsv, and report.html with every table, in {}", out.display());
    Ok(())
}

pub fn write(path: &Path, text: &str) -> Result<()> {
    fs::write(path, text).with_context(|| format!("cannot write {}", path.display()))
}

fn processor() -> Option<String> {
    let info = fs::read_to_string("/proc/cpuinfo").ok()?;
    let line = info.lines().find(|line| line.starts_with("model name"))?;
    Some(line.split_once(':')?.1.trim().into())
}
