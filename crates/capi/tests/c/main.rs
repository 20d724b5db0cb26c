//! The library as a C programmer gets it: installed, found by pkg-config, and linked elsewhere.
#![cfg(target_os = "linux")]

mod header;

use floatpress::{Array, ElementType, Encoder, Raw};
use std::fs;
use std::process::Command;

const WARNINGS: &str = "-Wall -Wextra -Werror -pedantic";
const VALGRIND: &str = "valgrind --quiet --error-exitcode=9 --leak-check=full";

/// A folder outside the checkout, with the library installed under it.
struct Installed(tempfile::TempDir);

impl Installed {
    fn new() -> Self {
        let installed = Self(tempfile::tempdir().unwrap());
        installed.run(r#"make --silent -C "$CRATE" install PREFIX="$PWD/usr" BUILT="$BUILT""#);
        installed
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    /// Runs a line of shell, which must succeed, and gives what it printed.
    #[track_caller]
    fn run(&self, line: &str) -> String {
        let (folder, test) = (self.0.path(), std::env::current_exe().unwrap());
        let output = Command::new("sh")
            .args(["-ec", line])
            .current_dir(folder)
            .env("CRATE", env!("CARGO_MANIFEST_DIR"))
            .env("BUILT", test.parent().unwrap())
            .env("PKG_CONFIG_PATH", folder.join("usr/lib/pkgconfig"))
            .env("LD_LIBRARY_PATH", folder.join("usr/lib"))
            .output()
            .unwrap();
        assert!(output.status.success(), "{line}\n{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    /// Builds `./program` against the shared library.
    fn build(&self, compiler: &str, source: &str) {
        self.write("program.c", source);
        self.run(&format!(
            "{compiler} {WARNINGS} program.c -o program $(pkg-config --cflags --libs floatpress)"
        ));
    }
}

fn manual_program() -> &'static str {
    let manual = include_str!("../../../../docs/c.md");
    manual.split_once("```c\n").unwrap().1.split_once("```").unwrap().0
}

#[test]
fn the_program_in_the_manual_runs_as_c99_and_cpp_and_linked_statically() {
    let installed = Installed::new();
    installed.build("c++ -x c++ -std=c++11", manual_program());
    let printed = installed.run("./program");
    assert!(printed.starts_with("120000 bytes became "), "{printed}");
    installed.build("cc -std=c99", manual_program());
    assert_eq!(installed.run(&format!("{VALGRIND} ./program")), printed);
    let statically = "rm usr/lib/*.so*
        cc program.c -o program $(pkg-config --cflags --libs --static floatpress)
        ./program";
    assert_eq!(installed.run(statically), printed);
    assert_eq!(
        installed.run("pkg-config --modversion floatpress").trim(),
        env!("CARGO_PKG_VERSION")
    );
}

#[test]
fn a_program_for_the_last_release_builds_and_finds_the_library_by_its_name() {
    let installed = Installed::new();
    installed.build("cc -std=c11", include_str!("released.c"));
    assert!(installed.run("./program; ldd program").contains("libfloatpress.so.0 => "));
}

#[test]
fn every_function_works_and_refuses_misuse_under_valgrind() {
    let installed = Installed::new();
    let (values, mut packed) = ([0, 1, 0, 2, 1, 0], Vec::new());
    let raw = Raw::new(ElementType::U16).shape(&[1, 3]).big_endian(true);
    let parts = [Array::bytes(b"a header"), Array::raw(&values, &raw)];
    Encoder::default().encode_all(&parts, &mut packed).unwrap();
    installed.write("big_endian.fpress", packed);
    installed.build("cc -std=c99", include_str!("checks.c"));
    // With several threads, Rust keeps a handle for the main one, which counts as possibly lost.
    let printed = installed.run(&format!("{VALGRIND} --errors-for-leak-kinds=definite ./program"));
    assert_eq!(printed.trim(), env!("CARGO_PKG_VERSION"));
}
