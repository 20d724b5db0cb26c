"""Uses the command as people do, on any system, in a folder that it makes and removes.

    python3 .ci/command.py [wine] PROGRAM [--like OTHER]

With --like, PROGRAM must also write and decode the same bytes as OTHER.
"""

import argparse
import os
import shutil
import subprocess
import tempfile
from contextlib import chdir
from pathlib import Path

import special_values

GOLDEN = Path(__file__).resolve().parents[1] / "crates/conformance/tests/golden"
# What a stream in text mode would change or stop at.
TEXT_TRAPS = b"one\r\ntwo\nthree\x1afour\0" * 999


class Command:
    def __init__(self, *words: str) -> None:
        self.words = [*words[:-1], os.path.abspath(words[-1])]

    def __call__(self, *arguments: str, given: bytes = b"", fails: bool = False) -> bytes:
        """Standard output, or the message if the command is meant to fail."""
        done = subprocess.run([*self.words, *arguments], input=given, capture_output=True)
        assert (done.returncode != 0) == fails, (arguments, done.returncode, done.stderr)
        return done.stderr if fails else done.stdout


def array() -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        return special_values.write(Path(folder), "f", 23).read_bytes()


def files_under(folder: str) -> dict[str, bytes]:
    files = (file for file in Path(folder).rglob("*") if file.is_file())
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def golden_files(run: Command, other: Command) -> None:
    for folder, command in ("ours", run), ("theirs", other):
        shutil.copytree(GOLDEN, folder)
        command("decompress", "--quiet", "-r", folder)
    assert len(files_under("ours")) == 2 * len(files_under(str(GOLDEN))) > 0
    assert files_under("ours") == files_under("theirs")


def round_trips_through_files(run: Command, other: Command) -> None:
    Path("a.npy").write_bytes(array())
    os.utime("a.npy", (10**9, 10**9))
    for option in "--level=fast", "--level=default", "--level=max", "--abs-error=0.01":
        run("compress", "a.npy", option, "--force")
        assert Path("a.npy.fpress").read_bytes() == other("compress", "a.npy", option, "-c")
        run("decompress", "a.npy.fpress", "-o", "b.npy", "--force")
        assert (Path("b.npy").read_bytes() == array()) == option.startswith("--level")
        assert Path("b.npy").read_bytes() == other("decompress", "a.npy.fpress", "-c")
        assert Path("b.npy").stat().st_mtime == 10**9


def round_trips_through_pipes(run: Command, _: Command) -> None:
    for data in array(), TEXT_TRAPS, b"":
        packed = run("compress", "-", "-o", "-", given=data)
        assert run("decompress", "-", "-o", "-", given=packed) == data
        assert run("decompress", "-", "-o", "-", given=packed[:-1], fails=True)


def folders_and_names_that_are_not_ascii(run: Command, _: Command) -> None:
    files = {"höhe 1.npy": array(), "高度/深い/温度.bin": TEXT_TRAPS, "高度/🌊": b""}
    for name, data in files.items():
        Path("données", name).parent.mkdir(parents=True, exist_ok=True)
        Path("données", name).write_bytes(data)
    run("compress", "-r", "données")
    assert files_under("données").keys() == {
        name + end for name in files for end in ("", ".fpress")
    }
    for name in files:
        Path("données", name).unlink()
    run("decompress", "-r", "données")
    assert files.items() <= files_under("données").items()
    assert "温度".encode() in run("compress", "温度.npy", fails=True)


def replacing_a_file(run: Command, _: Command) -> None:
    before = {"a.npy": array(), "a.npy.fpress": b"the only copy", "cut.fpress": b"\x89FPR\x01"}
    for name, data in before.items():
        Path(name).write_bytes(data)
    run("compress", "a.npy", fails=True)
    run("compress", "a.npy", "-o", "a.npy", "--force", fails=True)
    run("decompress", "cut.fpress", "-o", "a.npy", "--force", fails=True)
    assert files_under(".") == before
    run("compress", "a.npy", "--force")
    assert files_under(".").keys() == before.keys()
    assert run("decompress", "a.npy.fpress", "-c") == array()


CHECKS = (
    golden_files,
    round_trips_through_files,
    round_trips_through_pipes,
    folders_and_names_that_are_not_ascii,
    replacing_a_file,
)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("program", nargs="+")
    parser.add_argument("--like")
    arguments = parser.parse_args()
    tested = Command(*arguments.program)
    model = Command(arguments.like) if arguments.like else tested
    for check in CHECKS:
        with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
            check(tested, model)
        print("Passed:", check.__name__.replace("_", " "), flush=True)
