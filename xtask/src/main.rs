//! Project tasks, run as `cargo xtask TASK`.

mod bench;
mod figures;
mod filtered;
mod fuzz;
mod illustrations;
mod input;
mod ours;
mod peers;
mod runner;
mod suites;
mod synthetic;
mod tiles;
mod timing;
mod turns;
mod wasm;

use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run the benchmarks; print their tables and write results.tsv, report.html and headline.svg.
    Bench(runner::Arguments),
    /// Run the fuzz targets under the address sanitizer; needs nightly Rust and cargo-fuzz.
    Fuzz(fuzz::Arguments),
    /// Build the npm package in target/npm; needs Rust's wasm32 target and clang.
    Wasm,
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Bench(arguments) => runner::run(&arguments),
        Task::Fuzz(arguments) => fuzz::run(&arguments),
        Task::Wasm => wasm::run(),
    };
    if let Err(error) = outcome {
        eprintln!("xtask: {error:#}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
