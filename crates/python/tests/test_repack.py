"""`python -m floatpress.hdf5 repack`, judged by the tools and packages that read its files."""

import os
import pty
import re
import resource
import signal
import subprocess
import sys

import h5py
import hdf5plugin
import netCDF4
import numpy as np
import pytest
import xarray
from samples import NUMBERS, assert_same, noise

from floatpress.hdf5 import FILTER_ID, PLUGIN_PATH

REPACK = [sys.executable, "-m", "floatpress.hdf5", "repack"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # The one that netCDF4 has set in this process.
    monkeypatch.delenv("HDF5_PLUGIN_PATH", raising=False)


def repack(*options, status=0, **settings):
    """Copies the file `in` to `out`, and returns what was said."""
    done = subprocess.run([*REPACK, "in", "out", *options], capture_output=True, **settings)
    assert (done.returncode, done.stdout) == (status, b""), done.stderr.decode()
    assert b"Traceback" not in done.stderr
    return done.stderr.decode()


def tool(*words):
    environment = os.environ | {"HDF5_PLUGIN_PATH": PLUGIN_PATH}
    done = subprocess.run(words, capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def assert_same_dump(*words):
    """The first line names the file, and h5dump gives the addresses of objects."""
    dumps = (tool(*words, name).partition("\n")[2] for name in ("in", "out"))
    first, second = (re.sub(r'(DATASET|GROUP|DATATYPE) \d+|"/?#\d+"', "", each) for each in dumps)
    assert first == second


def filters(dataset):
    creation = dataset.id.get_create_plist()
    return [creation.get_filter(at)[0] for at in range(creation.get_nfilters())]


def rows(report):
    table = [re.split(r" *\| *", line)[1:-1] for line in report.splitlines() if line[:1] == "|"]
    return {row[0]: dict(zip(table[0], row, strict=True)) for row in table[2:]}


def write_netcdf(field):
    with netCDF4.Dataset("in", "w") as file:
        file.setncatts({name: at for at, name in enumerate("zyxwvutsrqponm")})
        file.setncattr_string("sources", ["one", "zwölf"])
        file.empty = ""
        for name, length in {"time": None, "y": 200, "x": 300, "pair": 2, "run": None}.items():
            file.createDimension(name, length)
        file.createVariable("time", "f8", "time")[:] = [0.5, 1.5, 2.5]
        file.createVariable("x", "f4", "x")[:] = np.arange(300) / 3
        heat = file.createVariable(
            "heat", "f4", ("time", "y", "x"), "zlib", fill_value=-9, chunksizes=(1, 64, 64)
        )
        heat[:2] = np.ma.masked_greater([field, field[::-1]], 20.9)
        file.createVariable("scale", "i4")[...] = 7
        file.createVariable("unwritten", "f4", ("y", "x"))
        file.createVariable("none yet", "i2", ("time", "run"))
        file.createVariable("label", str, "time")[:] = np.array(["a", "", "größe"], object)
        file.createVariable("letters", "S1", ("y", "x"), fletcher32=True)[:] = field.astype("S1")
        inner = file.createGroup("model").createGroup("inner")
        inner.note = "deep"
        inner.createDimension("step", None)
        inner.createVariable("b", ">i8", ("x", "step"), endian="big")[:, :50] = field[:50].T
        inner.createVariable("a", "u1", ("y", "x"), fill_value=False)[:] = field
        kinds = file.createGroup("kinds")
        cloud = file.createEnumType("u1", "cloud", {"clear": 0, "dull": 1, "unknown": 255})
        kinds.createVariable("sky", cloud, ("y", "x"), fill_value=255)[:100] = field[:100] > 20
        wind = kinds.createCompoundType(np.dtype([("speed", "f8"), ("way", "i2")]), "wind")
        gusts = np.zeros(300, wind.dtype)
        gusts["speed"] = field[0]
        kinds.createVariable("gusts", wind, "x")[:] = gusts
        kinds.strongest = gusts[:1]
        ragged = kinds.createVariable("ragged", kinds.createVLType("i4", "list"), "pair")
        ragged[0], ragged[1] = np.arange(3, dtype="i4"), np.arange(0, dtype="i4")


def test_a_netcdf_file_is_the_same_but_for_storage(field):
    write_netcdf(field)
    report = repack("--level", "fast")
    assert_same_dump("ncdump", "-h")
    tool("h5diff", "in", "out")
    for group in (None, "model/inner"):
        old, new = (xarray.load_dataset(name, group=group) for name in ("in", "out"))
        assert new.identical(old)
    with h5py.File("out") as file:
        for name in ("heat", "time", "letters", "model/inner/a", "kinds/sky", "kinds/gusts"):
            assert filters(file[name]) == [FILTER_ID], name
            assert rows(report)[name]["packed"] == f"{file[name].id.get_storage_size():,}"
        assert file["unwritten"].id.get_storage_size() == 0
    assert f"{os.path.getsize('out'):,}" in report


def test_a_copy_can_grow_and_shows_its_fill_value_there(field):
    with netCDF4.Dataset("in", "w") as file:
        axes = file.createDimension("y", None), file.createDimension("x", 300)
        file.createVariable("heat", "f4", axes, chunksizes=(256, 300))[:] = field
    repack("--rms-error", "0.05")
    with netCDF4.Dataset("out", "a") as file:
        before = file["heat"][:].data
        file["heat"][210] = field[0]
    with netCDF4.Dataset("out") as file:
        assert 0.025 < np.sqrt(np.mean((before - field) ** 2)) <= 0.05
        assert_same(file["heat"][:200].data, before)
        assert file["heat"][200:210].mask.all()
        assert_same(file["heat"][210].data, field[0])


def test_every_kind_of_object_link_and_attribute_is_kept(field):
    with h5py.File("other", "w") as file:
        file["far"] = field[:2, :3]
    with h5py.File("in", "w", userblock_size=1024, libver=("earliest", "v110")) as file:
        file["z point"] = np.dtype([("at", ">f4"), ("name", h5py.string_dtype())])
        file["z point"].attrs["note"] = "a type"
        file["unnamed"] = np.dtype("<i2")
        file.create_dataset("orphan", data=np.arange(900), dtype=file["unnamed"])
        del file["unnamed"]
        points = np.array([(at, "n" * (at % 5)) for at in range(2500)], file["z point"].dtype)
        file.create_dataset("a/points", data=points, dtype=file["z point"], compression="gzip")
        image = file.create_dataset("a/größe", data=field[:30, :40], compression="lzf")
        file["a/loop"], file["twin"] = file, image
        file["soft"], file["dangling"] = h5py.SoftLink("/twin"), h5py.SoftLink("nowhere")
        file["external"] = h5py.ExternalLink("other", "far")
        file["null"], file["text"] = h5py.Empty("f4"), "a scalar"
        file.create_dataset("empty", (0, 3), "f4")
        file.create_dataset("outside", data=np.arange(400), external="outside.bin")
        layout = h5py.VirtualLayout((30, 40), "f4")
        layout[:] = h5py.VirtualSource(".", "twin", (30, 40))
        file.create_virtual_dataset("virtual", layout)
        file["axis"] = np.arange(30)
        file["axis"].make_scale("rows")
        image.dims[0].attach_scale(file["axis"])
        objects = [image.ref, h5py.Reference(), file.ref, file["z point"].ref]
        file["objects"] = np.array(objects * 50, h5py.ref_dtype)
        file["regions"] = np.array([image.regionref[2:4, 5:9]], h5py.regionref_dtype)
        file.attrs.create("point", points[1], dtype=file["z point"])
        file.attrs.update({"nothing": h5py.Empty("i1"), "région": image.regionref[0], "on": True})
        image.attrs.update({f"n{at}": np.arange(at, dtype=">u2") for at in range(12)})
        file["a"].id.set_comment(b".", b"a comment")
    with open("in", "r+b") as file:
        file.write(b"Another program's header")
    repack()
    with h5py.File("in") as old, h5py.File("out") as new:
        assert new["twin"] == new["a/größe"] == new["a/loop/soft"] == new[new["objects"][0]]
        assert filters(new["twin"]) == filters(new["a/points"]) == [FILTER_ID]
        assert_same(new["twin"][...], old["twin"][...])
        assert_same(new["twin"][new["regions"][0]], field[2:4, 5:9])
        assert [new[each].name for each in new["objects"][2:4]] == ["/", "/z point"]
        assert not new["objects"][1]
        assert new["twin"].dims[0]["rows"] == new["axis"]
        assert_same(new["virtual"][...], field[:30, :40])
        assert new["virtual"].is_virtual
        assert new["outside"].external == old["outside"].external
        assert list(new["outside"]) == list(range(400))
    assert_same_dump("h5dump", "--header")
    assert_same_dump("h5dump", "-d", "a/points", "-d", "orphan", "-d", "text", "-a", "point")
    with open("in", "rb") as old, open("out", "rb") as new:
        assert old.read(1024) == new.read(1024)


def test_a_file_that_records_no_order_is_listed_in_the_same_one():
    rng = np.random.default_rng(1)
    with h5py.File("in", "w") as file:
        for owner in (file, file.create_group("b"), file.create_dataset("a", data=range(999))):
            for number in rng.permutation(14):
                owner.attrs[f"n{number}"] = np.arange(rng.integers(1, 60))
    repack()
    assert_same_dump("ncdump", "-h")


def test_strings_with_a_fill_value_may_be_partly_written():
    with h5py.File("in", "w") as file:
        text = h5py.string_dtype()
        file.create_dataset("a", (9,), text, chunks=(2,), fillvalue="none")[2:] = "some"
    repack()
    with h5py.File("out", "r+") as file:
        assert list(file["a"]) == [b"none"] * 2 + [b"some"] * 7


def test_any_type_comes_through_any_chunks_and_filters(field):
    # If netCDF4 was imported first, h5py has found that package's Blosc, which it cannot use.
    hdf5plugin.register("blosc")
    others = ["?", "<c8", "S5", "V7", np.longdouble, "u1, >f8, S3"]
    arrays = {f"type {each}": noise(each, (23, 70)) for each in NUMBERS + others}
    long = np.resize(field, (9, 250, 310))
    stores = {
        "whole": {},
        "one chunk": {"chunks": long.shape, "compression": 1, "shuffle": True},
        "series": {"chunks": (9, 1, 1), "maxshape": (None, None, 310)},
        "uneven": {"chunks": (7, 230, 300), "fletcher32": True},
        "blosc": hdf5plugin.Blosc(),
    }
    with h5py.File("in", "w") as file:
        file.update(arrays)
        for name, store in stores.items():
            arrays[name] = long[:, :10] if name == "series" else long
            file.create_dataset(name, data=arrays[name], **store)
    repack("--level", "fast", "--threads", "3")
    with h5py.File("in") as old, h5py.File("out") as new:
        for name, array in arrays.items():
            assert_same(new[name][...], array)
            assert (filters(new[name]), new[name].maxshape) == ([FILTER_ID], old[name].maxshape)
        assert new["whole"].chunks == new["one chunk"].chunks == (3, 250, 310)
        assert new["series"].chunks == (9, 10, 310)


def test_what_was_never_written_costs_nothing():
    shape = (10**6, 10**5)
    with h5py.File("in", "w") as file:
        for name, free in {"a": shape, "b": (shape[0], None), "c": (None, None)}.items():
            vast = file.create_dataset(
                name, shape, "i4", chunks=(999, 999), maxshape=free, fillvalue=5
            )
            vast[4321, 56_789], vast[-1, -1] = 1, 2
            shape = (9000, 60_000)
    repack("--level", "fast", timeout=100)
    with h5py.File("out") as file:
        for vast in file.values():
            assert [vast[4321, 56_789], vast[-1, -1], vast[-1, -2], vast[0, 0]] == [1, 2, 5, 5]


def write_model(field):
    rng = np.random.default_rng(1)
    with netCDF4.Dataset("in", "w") as file:
        file.set_auto_maskandscale(False)
        axes = file.createDimension("y", 200), file.createDimension("x", 300)
        file.createDimension("cell", 20_000)
        file.createVariable("cell", "f8", "cell")[:] = rng.uniform(0, 90, 20_000)
        rain = np.maximum(field - 20, 0) * 1e-4
        counts = np.clip(32768 + 40000 * (field - 20), 0, 65534).astype("u2")
        wet = np.where(rng.random(field.shape) < 0.05, 20.25, field)
        variables = {
            "heat": (field, {"cell_measures": "area: cells"}),
            "cells": (field * 3, {}),
            "ids": (rng.integers(0, 9999, field.shape, "i4"), {}),
            "rain": (np.where(field > 20.99, 1e20, rain).astype("f4"), {}),
            "sea/wet": (wet.astype(">f4"), {"missing_value": 20.25, "valid_max": np.float32(20.5)}),
            "sea/counts": (counts.view("i2"), {"_Unsigned": "true", "scale_factor": 2.0}),
        }
        for name, (values, attributes) in variables.items():
            order = "big" if values.dtype.byteorder == ">" else "native"
            variable = file.createVariable(name, values.dtype, axes, "zlib", endian=order)
            variable[:] = values
            variable.setncatts(attributes)


def values(name):
    with h5py.File("in") as old, h5py.File("out") as new:
        both = old[name][...], new[name][...]
    return [(each.view("u2") if "counts" in name else each).astype(float) for each in both]


def worst(name):
    return np.abs(np.subtract(*values(name))).max()


def test_a_bound_with_no_name_takes_only_measurements_and_says_so(field):
    write_model(field)
    report = rows(repack("--abs-error", "0.05"))
    assert_same_dump("ncdump", "-h")
    spared = {"cell": "measurement", "cells": "heat:cell_measures", "ids": "IDs", "rain": "flatten"}
    for name, reason in spared.items():
        tool("h5diff", "in", "out", name)
        assert reason in report[name]["loss"]
    for name in ("heat", "sea/wet"):
        assert 0 < worst(name) <= 0.05
        assert float(report[name]["largest error"]) == pytest.approx(worst(name), rel=1e-3)
    with netCDF4.Dataset("in") as old, netCDF4.Dataset("out") as new:
        assert (old["sea/wet"][:].mask == new["sea/wet"][:].mask).all()


def test_bounds_go_by_name_and_by_range(field):
    write_model(field)
    names = ["--abs-error", "/ids=10", "--rel-error", "cell*=0.01", "--exact", "cell"]
    report = rows(repack("--range-error", "0.01", *names, "--fill", "-1e30"))
    assert (worst("cell"), worst("ids"), report["cell"]["loss"]) == (0, 10, "exact: as asked")
    old, new = values("cells")
    assert 0 < np.abs(new / old - 1).max() <= 0.01
    for name in ("heat", "rain", "sea/counts"):
        old = values(name)[0]
        assert 0.005 < worst(name) / np.ptp(old[old < 1e19]) <= 0.01


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--abs-error", "haet=1"], "haet"),
        (["--exact", "x*"], r"x\*"),
        (["--abs-error", "0"], "above zero"),
        (["--range-error", "heat=much"], "not a number"),
        (["--abs-error", "1", "--rms-error", "1"], "cannot be used with"),
    ],
)
def test_wrong_options_are_usage_errors(field, options, cause):
    with h5py.File("in", "w") as file:
        file["heat"] = field
    assert re.search(cause, repack(*options, status=2))
    assert os.listdir() == ["in"]


def test_nothing_is_replaced_unasked_or_by_a_partial_file(field):
    with open("in", "wb") as file:
        file.write(b"CDF\x01" + bytes(99))
    assert "floatpress compress" in repack(status=1)
    with h5py.File("in", "w") as file:
        heat = file.create_dataset("heat", data=field, compression="gzip")
        at = heat.id.get_chunk_info(5).byte_offset
    os.chmod("in", 0o640)
    os.link("in", "out")
    assert "is the input" in repack("--force", status=2)
    os.remove("out")
    assert repack("--quiet") == ""
    assert os.stat("out").st_mode & 0o777 == 0o640
    first = os.stat("out")
    assert "--force" in repack(status=1)

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    assert "out: File too large\n" in repack("--force", status=1, preexec_fn=fill_the_disk)
    with open("in", "r+b") as file:
        file.seek(at)
        file.write(bytes(99))
    assert "/heat: " in repack("--force", status=1)
    assert (sorted(os.listdir()), os.stat("out")) == (["in", "out"], first)


def test_a_terminal_shows_progress_and_a_signal_leaves_nothing(field):
    with h5py.File("in", "w") as file:
        # Chunks that are stored once and take very long.
        heat = file.create_dataset("heat", (10**4, 2**18), "f4", chunks=(1, 2**18), compression=9)
        heat[0] = np.resize(field[0], 2**18)
        skipped, packed = heat.id.read_direct_chunk((0, 0))
        for row in range(1, 10**4):
            heat.id.write_direct_chunk((row, 0), packed, skipped)
    ours, theirs = pty.openpty()
    with subprocess.Popen([*REPACK, "in", "out"], stderr=theirs) as running:
        os.close(theirs)
        assert b"Writing [" in os.read(ours, 999)
        running.terminate()
    os.close(ours)
    assert (running.returncode, os.listdir()) == (128 + signal.SIGTERM, ["in"])


def test_memory_does_not_grow_with_a_variable(field):
    def peak(steps):
        with h5py.File("in", "w") as file:
            heat = file.create_dataset("heat", (steps, *field.shape), "f4")
            heat[...] = field
        measure = (
            "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
            "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
        )
        options = ["-fq", "--level=fast", "--threads=2", "--range-error=0.01"]
        return int(tool(sys.executable, "-c", measure, *REPACK, "in", "out", *options))

    assert peak(400) < 1.1 * peak(40)
