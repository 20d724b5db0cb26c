//! Builds and runs the programs of `xtask/peers`.

use std::collections::BTreeMap;
use std::env;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};

use crate::figures::Row;
use crate::input::Input;

/// Names a folder of peer programs that are already built, so that checkouts can share them.
const PREBUILT: &str = "FLOATPRESS_PEERS";

#[derive(Default)]
pub struct Peers {
    /// Each program that was asked for, or why it is missing.
    programs: BTreeMap<&'static str, Result<PathBuf>>,
    /// The first problem of each peer.
    problems: BTreeMap<String, String>,
}

impl Peers {
    pub fn measure(&mut self, peer: &str, input: &Input) -> Option<Row> {
        self.measure_chunks(peer, input, &[])
    }

    /// As [`Self::measure`], with a call for each of the chunks, which have these `lengths`.
    pub fn measure_chunks(&mut self, peer: &str, input: &Input, lengths: &[usize]) -> Option<Row> {
        let name = if peer.starts_with("blosc2") { "blosc2" } else { "peers" };
        let problem = match self.programs.entry(name).or_insert_with(|| build(name)) {
            Ok(program) => match call(program, peer, input, lengths) {
                Ok(row) => return Some(row),
                Err(error) => format!("Peer {peer} is missing for {:?}: {error:#}", input.file),
            },
            Err(error) => format!("Peer {peer} is missing: {error:#}"),
        };
        self.problems.entry(peer.into()).or_insert(problem);
        None
    }

    pub fn take_problems(&mut self) -> Vec<String> {
        std::mem::take(&mut self.problems).into_values().collect()
    }
}

fn build(name: &str) -> Result<PathBuf> {
    if let Some(folder) = env::var_os(PREBUILT) {
        return Ok(Path::new(&folder).join(name));
    }
    let package = Path::new(env!("CARGO_MANIFEST_DIR")).join("peers");
    let target = package.join("../../target/peers");
    let program = target.join("release").join(name);
    if !program.exists() {
        eprintln!("Building the {name} program for this CPU, which takes a minute or two.");
    }
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.current_dir(&package).args(["build", "--quiet", "--release", "--locked", "--bin", name]);
    cargo.arg("--target-dir").arg(&target);
    cargo.env("RUSTFLAGS", "-C target-cpu=native").env_remove("CARGO_ENCODED_RUSTFLAGS");
    if cfg!(target_arch = "x86_64") {
        cargo.env("CFLAGS", "-march=native");
    }
    if name == "blosc2" {
        cargo.args(["--features", "blosc2"]);
    }
    let output = cargo.output().context("cannot run cargo")?;
    let log = String::from_utf8_lossy(&output.stderr);
    let cause = log.lines().find(|line| line.starts_with("error")).unwrap_or_default();
    let needs = if name == "blosc2" { "a C compiler and cmake" } else { "a C compiler" };
    ensure!(output.status.success(), "it could not be built; it needs {needs} ({cause})");
    Ok(program)
}

fn call(program: &Path, peer: &str, input: &Input, lengths: &[usize]) -> Result<Row> {
    let mut child = Command::new(program)
        .args([peer, &input.type_name()])
        .args(lengths.iter().map(usize::to_string))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .with_context(|| format!("cannot run {}", program.display()))?;
    let sent = child.stdin.take().context("no pipe")?.write_all(&input.data);
    let output = child.wait_with_output()?;
    if !output.status.success() {
        bail!("{} {}", output.status, String::from_utf8_lossy(&output.stderr).replace('\n', " "));
    }
    sent?;
    let answer = String::from_utf8(output.stdout)?;
    let [packed, encode, decode] = answer.split_whitespace().collect::<Vec<_>>()[..] else {
        bail!("unexpected answer {answer:?}");
    };
    let mut row = input.row(peer);
    row.packed_bytes = packed.parse().ok();
    if let Ok(seconds) = encode.parse() {
        row = row.encode_seconds(seconds);
    }
    if let Ok(seconds) = decode.parse() {
        row = row.decode_seconds(seconds);
    }
    Ok(row)
}
