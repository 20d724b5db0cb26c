"""The HDF5 filter in the programs of HDF5 and NetCDF, and beside a second libhdf5."""

import os
import re
import subprocess
import sys
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import pytest
import xarray
from samples import assert_same

import floatpress
from floatpress.hdf5 import FILTER_ID, PLUGIN_PATH, Floatpress

MANUAL = (Path(__file__).parents[3] / "docs/hdf5.md").read_text(encoding="utf-8")
FILL = -9999


def shell(script, folder):
    environment = os.environ | {
        "HDF5_PLUGIN_PATH": PLUGIN_PATH,
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
    }
    done = subprocess.run(
        ["bash", "-ec", script], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def folder(tmp_path, field):
    """Holds `plain.nc`, with missing values, text and a scalar."""
    with netCDF4.Dataset(tmp_path / "plain.nc", "w") as file:
        file.createDimension("y", None)
        file.createDimension("x", field.shape[1])
        file.createVariable("x", "f8", "x")[:] = np.arange(field.shape[1]) / 3
        file.createVariable("scale", "i4")[...] = 7
        file.createVariable("mark", "S1", "x")[:] = np.full(field.shape[1], b"a")
        heat = file.createVariable("heat", "f4", ("y", "x"), fill_value=FILL, chunksizes=(90, 150))
        # So near the fill value that only its declaration can keep the two apart.
        heat[:] = np.ma.masked_where(field > 20.9, field - 20 + FILL)
    return tmp_path


def first_chunk(path):
    with h5py.File(path) as file:
        skipped, packed = file["heat"].id.read_direct_chunk((0, 0))
        assert not skipped
        return floatpress.decompress(packed)


def test_the_commands_in_the_manual_work(folder):
    blocks = re.findall(r"^```sh\n(.*?)^```", MANUAL, re.DOTALL | re.MULTILINE)
    shell("nccopy -d2 -s plain.nc gzipped.nc", folder)
    shell("".join(block for block in blocks if "plain.nc" in block or "export" in block), folder)
    plain = xarray.load_dataset(folder / "plain.nc")
    dump = "ncdump -v heat {} | sed -n '/^data:/,$p'".format
    for name in ("repacked.nc", "copied.nc"):
        assert_same(first_chunk(folder / name), plain.heat.fillna(FILL).values[:90, :150])
        assert xarray.load_dataset(folder / name).identical(plain)
        assert shell(dump(name), folder) == shell(dump("plain.nc"), folder)
    assert xarray.load_dataset(folder / "exact.nc").identical(plain)
    assert 0.01 < abs(xarray.load_dataset(folder / "smaller.nc").heat - plain.heat).max() <= 0.05
    rough = xarray.load_dataset(folder / "rough.nc")
    assert 0 < abs(rough.heat - plain.heat).max() <= 0.01
    assert (rough.heat.isnull() == plain.heat.isnull()).all()
    assert rough.x.identical(plain.x)


def test_gzip_is_replaced(folder):
    shell("nccopy -d2 -s plain.nc gzipped.nc; nccopy -d0 gzipped.nc again.nc", folder)
    shell(f"nccopy -F '*,{FILTER_ID},1' again.nc a.nc", folder)
    shell(f"h5repack -f UD={FILTER_ID},1,1,1 gzipped.nc b.nc", folder)
    for name in ("a.nc", "b.nc"):
        assert first_chunk(folder / name).dtype == "f4"
        shell(f"h5diff gzipped.nc {name} /heat", folder)


def test_repacking_under_a_bound_keeps_what_is_missing(folder):
    words = ",".join(map(str, Floatpress(abs_error=0.05).filter_options))
    shell(f"h5repack -f heat:UD={FILTER_ID},1,8,{words} plain.nc rough.nc", folder)
    plain, rough = (xarray.load_dataset(folder / name).heat for name in ("plain.nc", "rough.nc"))
    assert 0 < abs(rough - plain).max() <= 0.05
    assert (rough.isnull() == plain.isnull()).all()


def test_a_new_chunk_shape_is_learned(folder):
    shell(f"h5repack -f UD={FILTER_ID},1,1,1 plain.nc a.nc", folder)
    shell("h5repack -l heat:CHUNK=40x70 a.nc b.nc; h5diff plain.nc b.nc", folder)
    shell("nccopy -c y/30,x/50 a.nc c.nc", folder)
    assert first_chunk(folder / "b.nc").shape == (40, 70)
    assert first_chunk(folder / "c.nc").shape == (30, 50)


def test_the_tools_report_damage(folder):
    shell(f"h5repack -f heat:UD={FILTER_ID},1,1,1 plain.nc a.nc", folder)
    with h5py.File(folder / "a.nc") as file:
        at = file["heat"].id.get_chunk_info(0).byte_offset + 100
    data = bytearray((folder / "a.nc").read_bytes())
    data[at] ^= 1
    (folder / "a.nc").write_bytes(data)
    said = shell("h5dump --enable-error-stack -d heat a.nc 2>&1 || echo status $?", folder)
    assert "floatpress: damaged data" in said
    assert "status 1\n" in said
    assert shell("ncdump a.nc >/dev/null || echo status $?", folder) == "status 1\n"


def test_the_path_alone_serves_two_libraries_in_one_process(folder):
    """Each wheel brings its own libhdf5, and must be asked about its own datasets."""
    script = f"""
import ctypes, h5py, netCDF4, numpy as np
values = netCDF4.Dataset("plain.nc")["heat"][:50, :60].filled()
with h5py.File("a.h5", "w") as first, netCDF4.Dataset("b.nc", "w") as second:
    first.create_dataset("heat", data=values, chunks=(10, 20), compression={FILTER_ID})
    heat = second.createVariable(
        "heat", "f8", [second.createDimension(*each) for each in zip("yx", values.shape)],
        chunksizes=(25, 30),
    )
    define = ctypes.CDLL(netCDF4._netCDF4.__file__).nc_def_var_filter
    words = (ctypes.c_uint * 1)(1)
    assert define(heat._grpid, heat._varid, {FILTER_ID}, ctypes.c_size_t(1), words) == 0
    heat[:] = values
assert (netCDF4.Dataset("a.h5")["heat"][:] == h5py.File("b.nc")["heat"][:]).all()
"""
    (folder / "both.py").write_text(script)
    shell("python both.py", folder)
    first, second = first_chunk(folder / "a.h5"), first_chunk(folder / "b.nc")
    assert (first.dtype, first.shape) == ("f4", (10, 20))
    assert (second.dtype, second.shape) == ("f8", (25, 30))


def test_the_plugin_links_no_hdf5_and_no_python(tmp_path):
    needs = shell("ldd -r $HDF5_PLUGIN_PATH/*", tmp_path)
    assert "libc.so" in needs
    assert not re.search("libhdf5|python|undefined", needs)


def test_the_module_imports_without_h5py_and_netcdf4(tmp_path):
    hide = "import sys; sys.modules['h5py'] = sys.modules['netCDF4'] = None"
    show = "import floatpress.hdf5 as h; print(*h.Floatpress().filter_options)"
    printed = shell(f'python -c "{hide}; {show}"', tmp_path)
    assert tuple(map(int, printed.split())) == Floatpress().filter_options


@pytest.mark.parametrize(
    "imports",
    [
        "floatpress.hdf5, h5py, netCDF4",
        "floatpress.hdf5, xarray, netCDF4, h5py",
        "netCDF4, h5py, floatpress.hdf5",
    ],
)
def test_both_packages_read_whichever_is_imported_first(folder, imports):
    shell(f"h5repack -f heat:UD={FILTER_ID},1,1,1 plain.nc a.nc", folder)
    script = f"""
import {imports}
assert (netCDF4.Dataset("a.nc")["heat"][:].filled() == h5py.File("a.nc")["heat"][:]).all()
assert isinstance(floatpress.hdf5.Floatpress(), h5py.filters.FilterRefBase)
assert type(netCDF4.__loader__) is type(h5py.__spec__.loader) is type(floatpress.__loader__)
"""
    (folder / "read.py").write_text(script)
    shell("env -u HDF5_PLUGIN_PATH python read.py", folder)


def test_the_import_leaves_other_filters_and_the_environment_alone(tmp_path):
    script = """
import importlib.util, os, sys
before = dict(os.environ)
import floatpress.hdf5
assert importlib.util.find_spec("netCDF4").submodule_search_locations
assert not {"h5py", "netCDF4"} & sys.modules.keys() and os.environ == before
import h5py, hdf5plugin
h5py.File("a.h5", "w").create_dataset("a", data=range(9999), **hdf5plugin.Blosc())
"""
    (tmp_path / "blosc.py").write_text(script)
    shell("env -u HDF5_PLUGIN_PATH python blosc.py", tmp_path)


def test_a_copy_of_a_lossy_variable_keeps_its_bound_and_what_is_missing(folder):
    plain = xarray.load_dataset(folder / "plain.nc").heat
    for write_once in (False, True):
        settings = Floatpress(abs_error=0.05, write_once=write_once)
        words = ",".join(map(str, settings.filter_options))
        shell(f"h5repack -f heat:UD={FILTER_ID},1,8,{words} plain.nc a.nc", folder)
        shell("nccopy a.nc b.nc; nccopy -c y/70,x/110 b.nc c.nc", folder)
        shell("h5repack -l heat:CHUNK=64x64 c.nc d.nc", folder)
        copy = xarray.load_dataset(folder / "d.nc").heat
        assert 0 < abs(copy - plain).max() <= 0.05
        assert (copy.isnull() == plain.isnull()).all()


def test_items_of_varying_length_are_copied_without_a_fault_in_memory(tmp_path):
    text = h5py.string_dtype()
    # The later chunks are stored in more bytes than the first.
    words = [b""] * 100 + [b"ab" * (number**3 % 31) for number in range(300)]
    kinds = {
        "text": np.array(words, text),
        "records": np.array(list(enumerate(words)), [("id", "u2"), ("name", text)]),
        "lists": np.array([np.frombuffer(w, "u1") for w in words], h5py.vlen_dtype("u1")),
    }
    with h5py.File(tmp_path / "a.h5", "w") as file, h5py.File(tmp_path / "b.h5", "w") as copy:
        for name, items in kinds.items():
            file.create_dataset(f"all/{name}", data=items, chunks=(100,), **Floatpress("fast"))
        file.copy("all", copy)
    valgrind = "valgrind --quiet --error-exitcode=9 --leak-check=full"
    shell(f"{valgrind} h5copy -i a.h5 -o c.h5 -s all -d all", tmp_path)
    shell("h5diff a.h5 b.h5; h5diff a.h5 c.h5", tmp_path)
