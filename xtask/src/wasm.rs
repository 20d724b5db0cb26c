//! `cargo xtask wasm`: builds the npm package.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

const TARGET: &str = "wasm32-unknown-unknown";
/// A vector is two registers here, which makes the kernels' short loops look too long to unroll.
/// Left as loops, they keep their vectors in memory.
const RUSTFLAGS: &str = "-C target-feature=+simd128 -C llvm-args=-unroll-threshold=1200";
/// What package.json has in place of the workspace's version.
const NO_VERSION: &str = r#""version": "0.0.0""#;

fn root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

fn target_folder() -> PathBuf {
    env::var_os("CARGO_TARGET_DIR").map_or_else(|| root().join("target"), PathBuf::from)
}

/// Where the package is put.
pub fn package_folder() -> PathBuf {
    target_folder().join("npm")
}

pub fn run() -> Result<()> {
    let (module, package) = (build_module()?, package_folder());
    if package.exists() {
        fs::remove_dir_all(&package)?;
    }
    copy_folder(&root().join("crates/wasm/npm"), &package)?;
    for file in ["crates/wasm/README.md", "LICENSE-APACHE", "LICENSE-MIT"].map(Path::new) {
        fs::copy(root().join(file), package.join(file.file_name().unwrap_or_default()))?;
    }
    let bytes = fs::copy(module, package.join("floatpress.wasm"))?;
    let manifest = fs::read_to_string(package.join("package.json"))?;
    ensure!(manifest.contains(NO_VERSION), "package.json must have {NO_VERSION}");
    let version = format!(r#""version": "{}""#, env!("CARGO_PKG_VERSION"));
    fs::write(package.join("package.json"), manifest.replace(NO_VERSION, &version))?;
    println!("Wrote {}; its module has {bytes} bytes", package.canonicalize()?.display());
    Ok(())
}

fn build_module() -> Result<PathBuf> {
    // A folder of its own, since the toolchain may not be the one that built this program.
    let folder = target_folder().join("cross");
    let mut cargo = if has_target()? {
        let mut cargo = Command::new("cargo");
        cargo.args(["build", "--target", TARGET]);
        cargo
    } else {
        let mut script = Command::new(root().join(".ci/cargo-for"));
        script.args([TARGET, "build"]);
        script
    };
    cargo.args(["--locked", "--package", "floatpress-wasm", "--profile", "wasm"]);
    cargo.current_dir(root()).arg("--target-dir").arg(std::path::absolute(&folder)?);
    cargo.env_remove("CARGO_ENCODED_RUSTFLAGS").env("RUSTFLAGS", RUSTFLAGS);
    cargo.env("CFLAGS_wasm32_unknown_unknown", "-msimd128");
    if env::var_os("CC_wasm32_unknown_unknown").is_none() {
        cargo.env("CC_wasm32_unknown_unknown", find_clang()?);
    }
    let status = cargo.status().with_context(|| format!("try `rustup target add {TARGET}`"))?;
    ensure!(status.success(), "cannot build the module");
    Ok(folder.join(TARGET).join("wasm/floatpress_wasm.wasm"))
}

fn has_target() -> Result<bool> {
    let query = ["--print", "target-libdir", "--target", TARGET];
    let output = Command::new("rustc").args(query).output().context("cannot run rustc")?;
    Ok(Path::new(String::from_utf8(output.stdout)?.trim()).is_dir())
}

/// Zstandard is C, and only clang compiles that to WebAssembly. Debian puts a version in its name.
fn find_clang() -> Result<String> {
    let versions = (14..40).rev().map(|version| format!("clang-{version}"));
    let knows_wasm = |name: &String| {
        let targets = Command::new(name).arg("--print-targets").output();
        targets.is_ok_and(|output| String::from_utf8_lossy(&output.stdout).contains("wasm32"))
    };
    let found = ["clang".into()].into_iter().chain(versions).find(knows_wasm);
    found.context("install LLVM's clang, or name it in CC_wasm32_unknown_unknown")
}

fn copy_folder(source: &Path, target: &Path) -> Result<()> {
    fs::create_dir_all(target)?;
    for entry in fs::read_dir(source)? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            copy_folder(&entry.path(), &target.join(entry.file_name()))?;
        } else {
            fs::copy(entry.path(), target.join(entry.file_name()))?;
        }
    }
    Ok(())
}
