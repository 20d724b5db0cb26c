"""The check sees a circle however it is written, and only where there is one."""

import pytest
from circles import faults

LIB = "mod a; mod b; mod c; fn f(_: A) {} pub use a::A; pub use b::{B, inner::Deep as Renamed};"

# Each is a.rs, while b/mod.rs and b/inner.rs import it.
CIRCLES = {
    "use": "use crate::b::B;",
    "super": "use super::b; fn f() { b::g() }",
    "tree": "use crate::{c::{self, C}, b::{inner::Deep}};",
    "glob": "use crate::b::*;",
    "path": "fn f() { crate::b::g() }",
    "re-export": "use crate::B;",
    "renamed": "fn f(_: crate::Renamed) {}",
    "used re-export": "pub use crate::b::B; fn f(_: B) {}",
    "macro": "fn f() { crate::shout!() }",
    "through a third": "use crate::c::C;",
    "inline module": "mod unix { use super::super::b::B; }",
    "after a test": "#[test] fn t() { if x { '}'; } } use crate::b::B;",
}
HARMLESS = {
    "comment": "/// See [`crate::b::B`].\n/* use crate::b; */",
    "string": 'const S: &str = "\\" crate::b::B";',
    "test": "#[cfg(test)] mod tests { fn f() {} use crate::b::B; }",
    "re-export": "pub use crate::b::B;",
    "visibility": "pub(crate) fn f() {} pub(in crate::b) fn g() {}",
    "inline module": "mod unix { use super::*; use super::b::B; }",
    "another crate": "use other::b::B; fn f(b: B) { other::c::g() }",
}


def found(folder, a="", needs=(), more=()):
    """The faults of a workspace where the first of each pair in `needs` depends on the second."""
    files = {
        "Cargo.toml": '[workspace]\nmembers = ["crates/*"]\nresolver = "3"',
        "crates/codec/src/a.rs": a,
        "crates/codec/src/b/mod.rs": "pub mod inner; use crate::A; macro_rules! shout {}",
        "crates/codec/src/b/inner.rs": "use super::super::a::A;",
        "crates/codec/src/c.rs": "use crate::b::B;",
    }
    for name in ("codec", "plan", "loss", "other"):
        lines = ["[package]", f'name = "floatpress-{name}"', 'edition = "2024"', "[dependencies]"]
        lines += [f'floatpress-{to}.path = "../{to}"' for of, to in needs if of == name]
        files[f"crates/{name}/Cargo.toml"] = "\n".join(lines)
        files[f"crates/{name}/src/lib.rs"] = LIB if name == "codec" else ""
    for name, text in (files | dict(more)).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return list(faults(folder))


@pytest.mark.parametrize("name", CIRCLES)
def test_a_circle_is_reported(tmp_path, name):
    [fault] = found(tmp_path, CIRCLES[name])
    assert "imports a.rs" in fault


@pytest.mark.parametrize("name", HARMLESS)
def test_nothing_else_is_reported(tmp_path, name):
    assert found(tmp_path, HARMLESS[name], [("plan", "codec"), ("loss", "plan")]) == []


@pytest.mark.parametrize("root", ["lib.rs", "main.rs", "bin/tool.rs"])
def test_every_library_and_program_is_read(tmp_path, root):
    more = {
        f"crates/other/src/{root}": '#[path = "x/y.rs"] mod z; fn main() { z::f() }',
        f"crates/other/src/{root.rpartition('/')[0]}/x/y.rs": "use crate::main;",
    }
    [fault] = found(tmp_path, more=more)
    assert fault.startswith("in other, ")


@pytest.mark.parametrize(
    ("lower", "higher"), [("codec", "plan"), ("codec", "loss"), ("plan", "loss")]
)
def test_no_internal_crate_may_depend_on_a_higher_one(tmp_path, lower, higher):
    for needs in [(lower, higher)], [(lower, "other"), ("other", higher)]:
        assert found(tmp_path, needs=needs) == [
            f"floatpress-{lower} depends on floatpress-{higher}"
        ]
