//! What the suites print and write.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use floatpress_report::{Page, Table};

use crate::figures::Row;
use crate::input::Input;
use crate::peers::Peers;

/// Where a suite finds the peers and puts its results.
pub struct Bench {
    /// Whether the inputs are the built-in set, on which a suite should end soon.
    pub synthetic: bool,
    /// Takes plots and pictures, which the terminal does not show.
    pub page: Page,
    pub out: PathBuf,
    pub against: Option<PathBuf>,
    pub peers: Peers,
    /// Whether the terminal shows more than the headlines.
    pub prints_all: bool,
    told_problems: BTreeSet<String>,
    suite: &'static str,
    tsv: String,
}

impl Bench {
    pub fn new(out: &Path) -> Self {
        Self {
            synthetic: false,
            page: Page::new("floatpress benchmarks"),
            out: out.into(),
            against: None,
            peers: Peers::default(),
            prints_all: false,
            told_problems: BTreeSet::new(),
            suite: "",
            tsv: Row::TSV_HEADER.into(),
        }
    }

    /// What follows belongs to this suite.
    pub fn begin(&mut self, suite: &'static str) {
        self.suite = suite;
        self.page.heading(suite);
    }

    /// Tells of peers that have gone missing, and writes the results so far.
    pub fn save(&mut self) -> Result<()> {
        for problem in self.peers.take_problems() {
            if self.told_problems.insert(problem.clone()) {
                self.announce(&problem);
            }
        }
        write(&self.out.join("results.tsv"), &self.tsv)?;
        write(&self.out.join("report.html"), &self.page.html())
    }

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
    pub fn announce(&mut self, text: &str) {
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

pub fn write(path: &Path, text: &str) -> Result<()> {
    fs::write(path, text).with_context(|| format!("cannot write {}", path.display()))
}
