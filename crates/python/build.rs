//! Puts the HDF5 plugin into `OUT_DIR`, from where maturin takes it into the wheel.
//!
//! The plugin has to be a library of its own, since programs without Python load it. As a
//! dependency of this package it is built from the same compiled crates, at the cost of one link.

#[cfg(unix)]
fn main() -> std::io::Result<()> {
    use std::path::PathBuf;
    use std::{env, fs, process};

    println!("cargo::rerun-if-changed=build.rs");
    let variable = |name| env::var(name).unwrap_or_default();
    if env::var_os("CARGO_CFG_UNIX").is_none() || variable("CARGO_CFG_TARGET_POINTER_WIDTH") != "64"
    {
        return Ok(());
    }
    let suffix = if variable("CARGO_CFG_TARGET_VENDOR") == "apple" { "dylib" } else { "so" };
    let (name, out) = (format!("libfloatpress_hdf5.{suffix}"), PathBuf::from(variable("OUT_DIR")));

    let folder = if out.ancestors().nth(2).is_some_and(|folder| folder.ends_with("build")) {
        // The plugin is not built yet, but it will be by the time that maturin follows the link.
        PathBuf::from("../../../deps")
    } else {
        // Where cargo lays its folders out in another way, only a second build is sure to be found.
        println!("cargo::rerun-if-changed=..");
        let (target, profile) = (variable("TARGET"), variable("PROFILE"));
        let mut cargo = process::Command::new(variable("CARGO"));
        cargo.args(["build", "--package=floatpress-hdf5", "--target", &target]);
        cargo
            .env("CARGO_TARGET_DIR", out.join("plugin"))
            .env("CARGO_BUILD_BUILD_DIR", out.join("plugin"));
        let status = cargo.args((profile == "release").then_some("--release")).status()?;
        assert!(status.success(), "the HDF5 plugin did not build");
        ["plugin", &target, &profile].iter().collect()
    };
    let link = out.join(&name);
    if link.is_symlink() {
        fs::remove_file(&link)?;
    }
    std::os::unix::fs::symlink(folder.join(name), link)
}

#[cfg(not(unix))]
fn main() {}
