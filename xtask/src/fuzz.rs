//! `cargo xtask fuzz`: seeds the fuzz targets and runs each under the address sanitizer.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

#[derive(clap::Args)]
pub struct Arguments {
    /// How long to run each target.
    #[arg(long, default_value_t = 300, value_parser = clap::value_parser!(u32).range(1..))]
    seconds: u32,
    /// Run this target; may be repeated [default: all].
    #[arg(long, value_name = "NAME")]
    target: Vec<String>,
}

/// cargo-fuzz would build each crate as one unit, which takes several times as long.
const BUILD: [&str; 3] = ["--debug-assertions", "--codegen-units", "16"];
/// An input of 16 KiB has no reason to take this long, or this much at once. Quick ones are preferred.
/// A seed may show what it is for only in a full check, so all are kept.
const LIMITS: [&str; 6] = [
    "-keep_seed=1",
    "-max_len=16384",
    "-timeout=30",
    "-malloc_limit_mb=256",
    "-entropic_scale_per_exec_time=1",
    "-print_final_stats=1",
];

pub fn run(arguments: &Arguments) -> Result<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().context("xtask has no workspace")?;
    let cargo = |arguments: &[&str]| {
        let mut command = Command::new("cargo");
        command.current_dir(root).args(arguments);
        command
    };
    let listed = cargo(&["+nightly", "fuzz", "list"]).output().context("cannot run cargo")?;
    ensure!(
        listed.status.success(),
        "fuzzing needs `rustup toolchain install nightly` and `cargo install cargo-fuzz`"
    );
    let listed = String::from_utf8(listed.stdout)?;
    let mut targets: Vec<&str> = listed.lines().collect();
    for name in &arguments.target {
        ensure!(targets.contains(&name.as_str()), "{name:?} is not one of {}", targets.join(", "));
    }
    targets.retain(|&name| {
        arguments.target.is_empty() || arguments.target.iter().any(|wanted| wanted == name)
    });

    let seed = ["run", "--package", "floatpress-conformance", "--example", "seeds", "fuzz/corpus"];
    ensure!(cargo(&seed).status()?.success(), "cannot write the seeds");
    ensure!(
        cargo(&["+nightly", "fuzz", "build"]).args(BUILD).status()?.success(),
        "cannot build the targets"
    );
    let mut failed = Vec::new();
    for target in targets {
        let failures = format!("fuzz/failures/{target}/");
        fs::create_dir_all(root.join(&failures))?;
        let mut command = cargo(&["+nightly", "fuzz", "run"]);
        command
            .args(BUILD)
            .args([target, &format!("fuzz/corpus/{target}"), &failures, "--"])
            .args(LIMITS);
        command.args([
            format!("-max_total_time={}", arguments.seconds),
            format!("-artifact_prefix={failures}"),
        ]);
        if !command.status()?.success() {
            failed.push(target);
        }
    }
    ensure!(failed.is_empty(), "{} failed; the inputs are in fuzz/failures", failed.join(", "));
    Ok(())
}
