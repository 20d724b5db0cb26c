"""Fails if modules import each other in a circle, or if an internal crate depends on a higher one.

    python3 .ci/circles.py [CRATE]...

It reads the libraries and programs of every crate in the workspace, or of those that are named.
A module is a file, without its tests. It imports the module that defines a name which it uses,
however that name was re-exported on the way. Re-exporting a name is not itself a use.
"""

import graphlib
import itertools
import json
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

# None may depend on one that comes after it, even for its tests.
LAYERS = ("floatpress-codec", "floatpress-plan", "floatpress-loss")
NOT_PRODUCT = {"test", "bench", "example"}

Name = tuple[str, ...]
Package = dict[str, Any]

PROSE = re.compile(
    r"""//[^\n]*|/\*.*?\*/|\br(\#*)".*?"\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""", re.DOTALL
)
TEST = re.compile(r"#\[(?:cfg\(test\)|test)\]")
USE = re.compile(r"(\bpub(?:\([^)]*\))?\s+)?\buse\s+([^;<]+);")
VISIBILITY = re.compile(r"\bpub\([^)]*\)")
CHILD = re.compile(r"\bmod\s+(\w+)\s*;")
INLINE_CHILD = re.compile(r"\bmod\s+\w+\s*(?=\{)")
ELSEWHERE = re.compile(r'#\[path = "([^"]*)"\][^;]*?\bmod\s+(\w+)\s*;')
PATH = re.compile(r"(?<![\w.])(?<!::)\w+(?:::\w+)*")


def end_of_item(code: str, start: int) -> int:
    depth = 0
    for mark in re.compile(r"[{};]").finditer(code, start):
        depth += {"{": 1, "}": -1, ";": 0}[mark[0]]
        if depth <= 0:
            break
    return mark.end()


def without_tests(code: str) -> str:
    while test := TEST.search(code):
        code = code[: test.start()] + code[end_of_item(code, test.end()) :]
    return code


def flattened(code: str) -> str:
    """Makes inline modules part of their file, which is what `super` names in them."""
    while child := INLINE_CHILD.search(code):
        end = end_of_item(code, child.end())
        body = re.sub(r"(?<!::)\bsuper::(super::)?", r"\1", code[child.end() : end])
        code = code[: child.start()] + body + code[end:]
    return code


def imported(tree: str) -> Iterator[tuple[str, Name]]:
    """Each name that a `use` binds, with its path."""
    prefixes: list[Name] = [()]
    for text, mark in re.findall(r"([^{},]*)([{},]|$)", tree):
        words = re.findall(r"\w+|\*", text)
        if mark == "{":
            prefixes.append((*prefixes[-1], *words))
        elif words:
            path = (*prefixes[-1], *(words[:-2] if "as" in words else words))
            path = path[:-1] if path[-1] == "self" else path
            yield words[-1] if "as" in words else path[-1], path
        if mark == "}":
            prefixes.pop()


class Module:
    def __init__(self, file: Path, parent: "Module | None" = None) -> None:
        self.file, self.parent = file, parent
        self.root: Module = parent.root if parent else self
        text = file.read_text(encoding="utf-8")
        code = flattened(without_tests(PROSE.sub(" ", text)))
        folder = file.with_suffix("") if parent and file.stem != "mod" else file.parent
        elsewhere = {name: file.parent / path for path, name in ELSEWHERE.findall(text)}
        self.children = {}
        for name in CHILD.findall(code):
            child = elsewhere.get(name, folder / f"{name}.rs")
            self.children[name] = Module(
                child if child.exists() else folder / name / "mod.rs", self
            )
        self.macros = set(re.findall(r"macro_rules!\s*(\w+)", code))
        body = CHILD.sub(" ", VISIBILITY.sub(" ", USE.sub(" ", code)))
        self.used = {tuple(path.split("::")) for path in PATH.findall(body)}
        self.bound: dict[str, Name] = {}
        for is_public, tree in USE.findall(code):
            for name, path in imported(tree):
                self.bound[name] = path
                if not is_public or name == "*":
                    self.used.add(path)

    def family(self) -> Iterator["Module"]:
        yield self
        for child in self.children.values():
            yield from child.family()

    def find(self, path: Name) -> "Module | None":
        """The module that defines the item at `path`, if this crate does. A module is no item."""
        first, rest = path[0], path[1:]
        modules = {"crate": self.root, "self": self, "super": self.parent} | self.children
        if rest and (module := modules.get(first)):
            return module.member(rest)
        origin = self.bound.get(first)
        is_foreign = not origin or (origin[0] == first and first not in modules)
        return None if is_foreign else self.find(origin + rest)

    def member(self, path: Name) -> "Module | None":
        if path[0] in ("super", *self.children, *self.bound):
            return self.find(path)
        # An exported macro is named at the root, wherever it is defined.
        return next((module for module in self.family() if path[0] in module.macros), self)


def circle(root: Path) -> list[str]:
    """The files of one circle among `root` and its modules, each importing the next."""
    imports = {
        module: sorted(set(map(module.find, module.used)) - {module, None}, key=lambda it: it.file)
        for module in Module(root).family()
    }
    try:
        graphlib.TopologicalSorter(imports).prepare()
    except graphlib.CycleError as error:
        return [it.file.relative_to(root.parent).as_posix() for it in reversed(error.args[1])]
    return []


def dependencies(packages: list[Package], name: str) -> set[str]:
    """The workspace's packages that one needs, directly or not, for its code or its tests."""
    direct = {each["name"]: each["dependencies"] for each in packages}
    found, waiting = set(), [each["name"] for each in direct[name]]
    while waiting:
        if (other := waiting.pop()) in direct.keys() - found:
            found.add(other)
            waiting += [each["name"] for each in direct[other] if each["kind"] != "dev"]
    return found


def faults(workspace: Path, named: tuple[str, ...] = ()) -> Iterator[str]:
    command = ["cargo", "metadata", "--no-deps", "--format-version=1"]
    packages = json.loads(subprocess.check_output(command, cwd=workspace))["packages"]
    crates = {Path(each["manifest_path"]).parent.name: each for each in packages}
    for crate in named or crates:
        if crate not in crates:
            yield f"there is no crate {crate}"
            continue
        roots = [it for it in crates[crate]["targets"] if NOT_PRODUCT.isdisjoint(it["kind"])]
        for files in filter(None, (circle(Path(root["src_path"])) for root in roots)):
            yield f"in {crate}, " + " imports ".join(files)
    for lower, higher in itertools.combinations(LAYERS, 2):
        if higher in dependencies(packages, lower):
            yield f"{lower} depends on {higher}"


if __name__ == "__main__":
    if found := list(faults(Path(__file__).resolve().parents[1], tuple(sys.argv[1:]))):
        sys.exit("\n".join(found))
    print("Modules and crates import each other one way.")
