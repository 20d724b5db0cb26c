"""The checks of `.ci/packaging` that look at each crate.

crates.py archives WORKSPACE FOLDER    the packaged crates in FOLDER are complete
crates.py stages WORKSPACE FOLDER      each stage works alone, in a new project in FOLDER
"""

import json
import re
import subprocess
import sys
import tarfile
from pathlib import Path
from typing import Any

NO_C_COMPILER = {"map", "filter", "predict", "entropy", "wavelet", "estimate"}
FACADE_LAYER = 6


def cargo(folder: Path, *arguments: str) -> str:
    command = ["cargo", *arguments]
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def published(workspace: Path) -> list[dict[str, Any]]:
    metadata = json.loads(cargo(workspace, "metadata", "--no-deps", "--format-version=1"))
    return [package for package in metadata["packages"] if package["publish"] != []]


def archives(workspace: Path, folder: Path) -> list[str]:
    faults = []
    for package in published(workspace):
        name = f"{package['name']}-{package['version']}"
        with tarfile.open(folder / f"{name}.crate") as archive:
            files = archive.getnames()
        wanted = ("README.md", "LICENSE-APACHE", "LICENSE-MIT")
        faults += [f"{name} lacks {file}" for file in wanted if f"{name}/{file}" not in files]
        faults += [f"{name} has no {key}" for key in ("description", "license") if not package[key]]
        print(f"{name}: {len(files)} files")
    return faults


def stages(workspace: Path, folder: Path) -> list[str]:
    table = re.findall(
        r"^\| (\d) \| `(\w+)`", (workspace / "docs/architecture.md").read_text(), re.M
    )
    layers = {f"floatpress-{name}".removesuffix("-floatpress"): int(layer) for layer, name in table}
    faults = []
    for package in published(workspace):
        name, crate = package["name"], Path(package["manifest_path"]).parent
        if name not in layers:
            faults.append(f"{name} has no layer in docs/architecture.md")
        elif layers[name] < FACADE_LAYER:
            needs = run_readme(name, crate, folder / crate.name) - {name}
            higher = [other for other in needs if layers.get(other, -1) >= layers[name]]
            faults += [f"{name} needs {other}, which is not in a lower layer" for other in higher]
            if crate.name in NO_C_COMPILER and needs & {"cc", "cmake"}:
                faults.append(f"{name} needs a C compiler")
            print(f"{name} needs: {' '.join(sorted(needs))}", flush=True)
    return faults


def run_readme(name: str, crate: Path, project: Path) -> set[str]:
    """Runs the crate's examples in a project that depends on it alone; returns what that built."""
    (project / "src").mkdir(parents=True)
    (project / "Cargo.toml").write_text(
        f'[package]\nname = "user"\nedition = "2024"\n\n[profile.dev]\ndebug = false\n\n'
        f"[dependencies]\n{name} = {{ path = {json.dumps(str(crate))} }}\n"
    )
    (project / "src/lib.rs").write_text(
        f"#![doc = include_str!({json.dumps(str(crate / 'README.md'))})]\n"
    )
    if not re.search(r"ok\. [1-9]\d* passed", cargo(project, "test", "--quiet", "--doc")):
        sys.exit(f"the README of {name} has no example")
    tree = cargo(project, "tree", "--edges=normal,build", "--prefix=none")
    return {line.split()[0] for line in tree.splitlines()} - {"user"}


if __name__ == "__main__":
    check = {"archives": archives, "stages": stages}[sys.argv[1]]
    sys.exit("\n".join(check(*(Path(path).resolve() for path in sys.argv[2:]))) or 0)
