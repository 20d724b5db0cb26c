"""Fails if a program that compiles against the last release might not compile against this tree.

    python3 .ci/api/check.py

It compares rustdoc's JSON for every published library, with the default features, with none and
with all. A crate that the release marked as internal promised only what others re-export of it.
cargo-semver-checks does not serve here: it takes a type that moved to another crate for
one that is gone, and the facade's types are defined in the crates below it.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from promises import breaks
from rustdoc import Crates, Json

RELEASE = "b0222a3"

# Stable Rust writes JSON only under RUSTC_BOOTSTRAP. Set for cargo itself, that variable would
# make it build the dependencies again.
RUSTDOC = """#!/bin/sh
RUSTC_BOOTSTRAP=1 exec rustdoc -Z unstable-options --output-format json --cap-lints allow "$@"
"""


class Workspace:
    """One tree. Both trees share a target folder, so that their dependencies are built once."""

    def __init__(self, root: Path, target: Path, *, is_release: bool = False) -> None:
        self.root, self.target = root, target
        self.environment = os.environ | {"CARGO_TARGET_DIR": str(target)}
        if is_release:
            # Cargo would mix up the two trees' crates, but keeps apart what a wrapper built.
            self.environment["RUSTC_WORKSPACE_WRAPPER"] = "/usr/bin/env"
        metadata = json.loads(self._cargo("metadata", "--no-deps", "--format-version=1"))
        self.libraries: dict[str, Json] = {
            package["name"]: package
            for package in metadata["packages"]
            if package["publish"] != []
            and any("lib" in each["kind"] for each in package["targets"])
        }

    def _cargo(self, *arguments: str, **variables: str) -> bytes:
        environment = self.environment | variables
        return subprocess.check_output(["cargo", *arguments], cwd=self.root, env=environment)

    def features(self, name: str) -> dict[str, list[str]]:
        return self.libraries[name]["features"] if name in self.libraries else {}

    def with_dependencies(self, names: set[str]) -> set[str]:
        names = names & self.libraries.keys()
        below = {
            dependency["name"]
            for name in names
            for dependency in self.libraries[name]["dependencies"]
            if dependency["kind"] is None
        }
        return names | self.with_dependencies(below) if names else names

    def document(self, names: set[str], flags: list[str]) -> Crates:
        names = self.with_dependencies(names)
        wrapper = self.target / "rustdoc-json"
        self.target.mkdir(parents=True, exist_ok=True)
        wrapper.write_text(RUSTDOC)
        wrapper.chmod(0o755)
        files = [self.target / "doc" / f"{crate_name(name)}.json" for name in names]
        # Both trees write the same files, and neither may be judged by the other's. Cargo runs
        # rustdoc again only if the crate's folder of HTML is missing.
        for file in files:
            file.unlink(missing_ok=True)
            shutil.rmtree(file.with_suffix(""), ignore_errors=True)
        packages = [f"--package={name}" for name in sorted(names)]
        self._cargo("doc", "--quiet", "--no-deps", "--lib", *packages, *flags, RUSTDOC=str(wrapper))
        return Crates([json.loads(file.read_bytes()) for file in files])


def crate_name(package: str) -> str:
    return package.replace("-", "_")


def compare(old: Workspace, new: Workspace) -> list[str]:
    """Every break, each with the features under which it first shows."""
    if gone := old.libraries.keys() - new.libraries.keys():
        return [f"the library {name} is gone" for name in sorted(gone)]
    faults: dict[str, str] = {}
    runs = [(set(old.libraries), [])]
    runs += [({name for name in old.libraries if old.features(name)}, ["--all-features"])]
    for name in old.libraries:
        before, after = old.features(name), new.features(name)
        for feature in before.keys() - after.keys() - {"default"}:
            faults[f"{name} lost the feature {feature}"] = ""
        for feature in set(before.get("default", [])) - set(after.get("default", [])):
            faults[f"{name} no longer has {feature} by default"] = ""
        # Alone, since a crate above it may turn the features on again. Without default features
        # there is nothing to turn off, and the first run stands for both.
        if before.get("default") or after.get("default"):
            runs.append(({name}, ["--no-default-features"]))
    for names, flags in (run for run in runs if run[0]):
        documents = old.document(names, flags), new.document(names, flags)
        promising = (name for name in names if "internal" not in old.libraries[name]["keywords"])
        for fault in breaks(*documents, set(map(crate_name, promising))):
            faults.setdefault(fault, "".join(f" (with {flag})" for flag in flags))
    return [fault + features for fault, features in faults.items()]


def main() -> None:
    root = Path(__file__).resolve().parents[2]
    target = Path(os.environ.get("CARGO_TARGET_DIR", root / "target")).resolve()
    release = target / f"release-{RELEASE}"
    if not release.exists():
        partial = release.with_suffix(".partial")
        shutil.rmtree(partial, ignore_errors=True)
        partial.mkdir(parents=True)
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=root)
        subprocess.run(["tar", "-x", "-C", partial], input=archive, check=True)
        partial.rename(release)
    old = Workspace(release, target, is_release=True)
    if faults := compare(old, Workspace(root, target)):
        sys.exit("\n".join([f"These would break programs written for {RELEASE}:", *faults]))
    print(f"{len(old.libraries)} libraries keep what {RELEASE} promised.")


if __name__ == "__main__":
    main()
