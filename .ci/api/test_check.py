"""The check sees each kind of break, and lets through what breaks nothing."""

import pytest
from check import Workspace, compare

SEALED = "mod seal { pub trait Seal {} } pub trait T: seal::Seal"

# Each is one module before and after.
BREAKS = {
    "removed": ("pub fn f() {}", ""),
    "hidden": ("pub fn f() {}", "#[doc(hidden)] pub fn f() {}"),
    "argument": ("pub fn f(_: u8) {}", "pub fn f(_: u16) {}"),
    "result": ("pub fn f() -> Option<u8> { None }", "pub fn f() -> Option<i8> { None }"),
    "bound": ("pub fn f<T>(_: T) {}", "pub fn f<T>(_: T) where T: Send {}"),
    "not_const": ("pub const fn f() {}", "pub fn f() {}"),
    "now_unsafe": ("pub fn f() {}", "pub unsafe fn f() {}"),
    "constant": ("pub const C: u8 = 1;", "pub const C: u16 = 1;"),
    "alias": ("pub type A = u8;", "pub type A = u16;"),
    "receiver": (
        "pub struct S; impl S { pub fn f(&self) {} }",
        "pub struct S; impl S { pub fn f(&mut self) {} }",
    ),
    "derive": ("#[derive(Clone, Copy)] pub struct S;", "#[derive(Clone)] pub struct S;"),
    "not_send": ("pub struct S(u8);", "pub struct S(std::rc::Rc<u8>);"),
    "field": ("pub struct S { pub a: u8 }", "pub struct S { pub a: u8, pub b: u8 }"),
    "private_field": ("pub struct S { pub a: u8 }", "pub struct S { pub a: u8, b: u8 }"),
    "variant": ("pub enum E { A }", "pub enum E { A, B }"),
    "payload": ("pub enum E { A(u8) }", "pub enum E { A(u16) }"),
    "order": ("pub enum E { A, B }", "pub enum E { B, A }"),
    "opened": ("pub enum E { A }", "#[non_exhaustive] pub enum E { A }"),
    "required": ("pub trait T {}", "pub trait T { fn f(&self); }"),
    "now_sealed": ("pub trait T {}", SEALED + " {}"),
    "moved_and_changed": (
        "pub struct Changed; impl Changed { pub fn f(_: u8) {} }",
        "pub use lower::Changed;",
    ),
    "only_with_a_feature": ('#[cfg(feature = "extra")] pub fn f() {}', ""),
    "now_behind_a_feature": ("pub fn f() {}", '#[cfg(feature = "usual")] pub fn f() {}'),
}
HARMLESS = {
    "added": ("", "pub fn f() {}"),
    "foreign_type_exported": (
        "pub fn f(_: std::time::Duration) {}",
        "pub use std::time::Duration; pub fn f(_: Duration) {}",
    ),
    "renamed": ("pub fn f<'a, T>(a: &'a T) {}", "pub fn f<'b, U>(b: &'b U) {}"),
    "relaxed": ("pub fn f<T: Send + Sync>(_: T) {}", "pub fn f<T>(_: T) where T: Send {}"),
    "open_enum": ("#[non_exhaustive] pub enum E { A }", "#[non_exhaustive] pub enum E { A, B }"),
    "closed_struct": ("pub struct S { a: u8 }", "pub struct S { a: u8, pub b: u8 }"),
    "provided": ("pub trait T {}", "pub trait T { fn f(&self) {} }"),
    "sealed": (SEALED + " {}", SEALED + " { fn f(&self); }"),
    "spelled_out": (
        "pub type R<T, E = u8> = Result<T, E>; pub fn f() -> R<()> { Ok(()) }",
        "pub type R<T, E = u8> = Result<T, E>; pub fn f() -> Result<(), u8> { Ok(()) }",
    ),
    "moved": (
        "#[derive(Clone)] pub struct Moved; impl Moved { pub fn new() -> Self { Self } }"
        " pub fn f(_: Moved) {}",
        "pub use lower::Moved; pub fn f(_: Moved) {}",
    ),
}
LOWER = """mod private {
    #[derive(Clone)] pub struct Moved; impl Moved { pub fn new() -> Moved { Moved } }
    pub struct Changed; impl Changed { pub fn f(_: u16) {} }
}
pub use private::*;
"""
MANIFEST = '[package]\nname = "{}"\nversion = "1.0.0"\nedition = "2024"\n'
FEATURES = '[workspace]\n[features]\ndefault = ["usual"]\nusual = []\nextra = []\n'


def write_crate(folder, manifest, source):
    (folder / "src").mkdir(parents=True)
    (folder / "Cargo.toml").write_text(manifest)
    (folder / "src/lib.rs").write_text(source)


@pytest.fixture(scope="module")
def faults(tmp_path_factory):
    folder = tmp_path_factory.mktemp("api")
    before, after = (
        "\n".join(
            f"pub mod {name} {{ {both[side]} }}" for name, both in (BREAKS | HARMLESS).items()
        )
        for side in (0, 1)
    )
    manifest = MANIFEST.format("upper") + FEATURES
    write_crate(folder / "old", manifest, before)
    write_crate(folder / "new", manifest + '[dependencies]\nlower.path = "lower"\n', after)
    write_crate(folder / "new/lower", MANIFEST.format("lower"), LOWER)
    old = Workspace(folder / "old", folder / "target", is_release=True)
    return compare(old, Workspace(folder / "new", folder / "target"))


@pytest.mark.parametrize("module", BREAKS)
def test_a_break_is_reported(faults, module):
    assert [fault for fault in faults if f"upper::{module}::" in fault]


def test_nothing_else_is_reported(faults):
    assert [f for f in faults if not any(f"upper::{module}::" in f for module in BREAKS)] == []
