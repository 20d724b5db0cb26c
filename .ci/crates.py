"""The checks of `.ci/packaging` that look at each crate.

crates.py archives WORKSPACE FOLDER    the packaged crates in FOLDER are complete
crates.py stages WORKSPACE FOLDER [CRATE]...
                                       each crate below the facade works in a new project in FOLDER
"""

import json
import re
import subprocess
import sys
import tarfile
from pathlib import Path
from typing import Any

NO_C_COMPILER = {"map", "filter", "predict", "entropy", "wavelet", "estimate"}
LIGHT = {"simd", "filter", "predict", "entropy", "wavelet", "estimate"}
# All that a light crate may need from outside, directly or not.
LIGHT_NEEDS = {"bytemuck", "wide"}
# These are not for use alone, so their examples may name what they depend on.
INTERNAL = {"codec", "plan", "loss"}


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


def stages(workspace: Path, folder: Path, *named: str) -> list[str]:
    table = re.findall(
        r"^\| (\d) \| `(\w+)`", (workspace / "docs/architecture.md").read_text(), re.M
    )
    layers = {f"floatpress-{name}".removesuffix("-floatpress"): int(layer) for layer, name in table}
    faults = []
    for package in published(workspace):
        name, crate = package["name"], Path(package["manifest_path"]).parent
        if name not in layers:
            faults.append(f"{name} has no layer in docs/architecture.md")
        elif layers[name] < layers["floatpress"] and (not named or crate.name in named):
            needs = run_readme(package, folder / crate.name) - {name}
            higher = [other for other in needs if layers.get(other, -1) >= layers[name]]
            faults += [f"{name} needs {other}, which is not in a lower layer" for other in higher]
            if crate.name in NO_C_COMPILER and needs & {"cc", "cmake"}:
                faults.append(f"{name} needs a C compiler")
            if crate.name in LIGHT:
                faults += [f"{name} needs {it}" for it in needs - LIGHT_NEEDS - layers.keys()]
            print(f"{name} needs: {' '.join(sorted(needs))}", flush=True)
    return faults


def run_readme(package: dict[str, Any], project: Path) -> set[str]:
    """Runs the crate's examples in a project that depends on it; returns what that built."""
    name, crate = package["name"], Path(package["manifest_path"]).parent
    lines = [f"{name}.path = {json.dumps(str(crate))}"]
    for it in package["dependencies"] if crate.name in INTERNAL else ():
        if it["kind"] is None:
            key, value = ("path", it["path"]) if "path" in it else ("version", it["req"])
            lines += [f"{it['name']} = {{ {key} = {json.dumps(value)}, default-features = false }}"]
    (project / "src").mkdir(parents=True)
    (project / "Cargo.toml").write_text(
        '[package]\nname = "user"\nedition = "2024"\n\n[profile.dev]\ndebug = false\n\n'
        "[dependencies]\n" + "\n".join(lines)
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
    folders = (Path(path).resolve() for path in sys.argv[2:4])
    sys.exit("\n".join(check(*folders, *sys.argv[4:])) or 0)
