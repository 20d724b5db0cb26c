"""Files that each format's usual library wrote, and reads again."""

import gzip
import struct
import tarfile

import netCDF4
import nibabel
import numpy as np
import OpenEXR
import pytest
import segyio

import floatpress


@pytest.fixture
def trip(command, tmp_path):
    """Compresses a file, and gives its arrays and the path of what comes back."""

    def run(path, *options):
        packed, restored = tmp_path / "packed", tmp_path / f"restored-{path.name}"
        command("compress", path, "-qfo", packed, *options)
        command("decompress", packed, "-qfo", restored)
        assert options or restored.read_bytes() == path.read_bytes()
        return floatpress.load_all(packed), restored

    return run


def write_netcdf(path, version, field):
    with netCDF4.Dataset(path, "w", format=version) as file:
        for name, length in (("time", None), ("y", 7), ("x", 30), ("letter", 3)):
            file.createDimension(name, length)
        heat = field[:35, :30].reshape(5, 7, 30)
        arrays = {
            "time": (("time",), np.arange(5) / 7),
            "x": (("x",), np.arange(30, dtype="f4") / 7),
            "heat": (("time", "y", "x"), heat),
            "count": (("time", "y"), np.arange(35, dtype="i2").reshape(5, 7)),
            "station": (("time", "letter"), np.full((5, 3), b"a", "S1")),
            "height": (("y", "x"), heat[0]),
        }
        for name, (axes, values) in arrays.items():
            file.createVariable(name, values.dtype, axes)[:] = values
    return {name: values for name, (_, values) in arrays.items()}


@pytest.mark.parametrize("version", ["CLASSIC", "64BIT_OFFSET", "64BIT_DATA"])
def test_netcdf_variables_are_arrays_and_coordinates_stay_exact(version, field, trip, tmp_path):
    arrays = write_netcdf(tmp_path / "a.nc", f"NETCDF3_{version}", field)
    np.testing.assert_equal(trip(tmp_path / "a.nc")[0], arrays)
    with netCDF4.Dataset(trip(tmp_path / "a.nc", "--abs-error", 0.1)[1]) as rough:
        for name in ("time", "x"):
            np.testing.assert_array_equal(rough[name][:], arrays[name])
        assert 0 < np.abs(rough["heat"][:] - arrays["heat"]).max() <= 0.1


@pytest.mark.parametrize("endian", ["big", "little"])
@pytest.mark.parametrize(("code", "dtype"), [(1, "f4"), (2, "i4"), (3, "i2"), (5, "f4"), (8, "i1")])
def test_seismic_traces_are_one_array(code, dtype, endian, field, trip, tmp_path):
    spec = segyio.spec()
    spec.format, spec.samples, spec.tracecount, spec.endian = code, range(300), 40, endian
    spec.ext_headers = code % 2
    with segyio.create(tmp_path / "a.sgy", spec) as file:
        for number in range(40):
            file.header[number] = {segyio.su.iline: 100 + number, segyio.su.ns: 300}
            file.trace[number] = ((field[number] - 20) * 99).astype(dtype)
    arrays, _ = trip(tmp_path / "a.sgy")
    with segyio.open(tmp_path / "a.sgy", ignore_geometry=True, endian=endian) as file:
        np.testing.assert_array_equal(arrays["data"], file.trace.raw[:])
    np.testing.assert_array_equal(arrays["headers"]["iline"], np.arange(100, 140))


def read_image(path):
    with OpenEXR.File(str(path), separate_channels=True) as file:
        changed = ("compression", "chunkCount")
        return [
            (
                {key: repr(value) for key, value in part.header.items() if key not in changed},
                {name: channel.pixels.copy() for name, channel in part.channels.items()},
            )
            for part in file.parts
        ]


@pytest.mark.parametrize("tiled", [False, True])
@pytest.mark.parametrize("method", ["NO", "RLE", "ZIPS", "ZIP", "PIZ", "PXR24"])
def test_an_unpacked_image_has_its_pixels_and_attributes(method, tiled, field, trip, tmp_path):
    header = {"compression": getattr(OpenEXR, f"{method}_COMPRESSION"), "owner": "somebody"}
    header["type"] = OpenEXR.tiledimage if tiled else OpenEXR.scanlineimage
    if tiled:
        header["tiles"] = OpenEXR.TileDescription()
    channels = {name: (field[:70, :90] * at).astype("f2") for at, name in enumerate("BGR", 1)}
    with OpenEXR.File(header, channels | {"Z": field[:70, :90].copy()}) as file:
        file.write(str(tmp_path / "a.exr"))
    arrays, restored = trip(tmp_path / "a.exr", "--unpack")
    [(_, pixels)] = original = read_image(tmp_path / "a.exr")
    np.testing.assert_equal(read_image(restored), original)
    colours = np.dstack([pixels[name] for name in "BGR"])
    np.testing.assert_equal(arrays, {"B,G,R": colours, "Z": pixels["Z"]})


@pytest.mark.parametrize("image", [nibabel.Nifti1Image, nibabel.Nifti2Image])
def test_a_gzipped_volume_is_unpacked(image, field, trip, tmp_path):
    volume = field[:20, :30].reshape(4, 5, 30)
    nibabel.save(image(volume, np.diag([2, 3, 4, 1])), tmp_path / "a.nii.gz")
    arrays, restored = trip(tmp_path / "a.nii.gz", "--unpack")
    assert restored.read_bytes() == gzip.decompress((tmp_path / "a.nii.gz").read_bytes())
    np.testing.assert_equal(arrays, {"data": volume})


def test_a_deflated_npz_is_unpacked(field, trip, tmp_path):
    np.savez_compressed(tmp_path / "a.npz", grid=field.T, names=np.array(["a", "bc"]))
    arrays, restored = trip(tmp_path / "a.npz", "--unpack")
    with np.load(tmp_path / "a.npz") as original, np.load(restored) as copy:
        np.testing.assert_equal(dict(copy), dict(original))
        np.testing.assert_equal(arrays, dict(original))


@pytest.mark.parametrize("kind", [tarfile.USTAR_FORMAT, tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
def test_the_arrays_in_a_tar_archive_have_their_paths(kind, field, trip, tmp_path):
    np.save(tmp_path / "a.npy", field)
    name = "folder/" * 20 + "a.npy"
    with tarfile.open(tmp_path / "a.tar", "w", format=kind) as archive:
        archive.add(tmp_path / "a.npy", name)
    np.testing.assert_equal(trip(tmp_path / "a.tar")[0], {name: field})


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("width", [5, 6, 7])
def test_wide_sound_is_widened(width, order, trip, tmp_path):
    samples = np.arange(-300, 300).reshape(-1, 2) * 1_000_000_007
    kept = slice(width) if order == "<" else slice(-width, None)
    data = samples.astype(f"{order}i8").view("u1").reshape(-1, 8)[:, kept].tobytes()
    fields = (16, 1, 2, 8000, 16000 * width, 2 * width, 8 * width, b"data", len(data))
    body = b"WAVEfmt " + struct.pack(f"{order}IHHIIHH4sI", *fields) + data
    magic = b"RIFF" if order == "<" else b"RIFX"
    (tmp_path / "a.wav").write_bytes(magic + struct.pack(f"{order}I", len(body)) + body)
    np.testing.assert_equal(trip(tmp_path / "a.wav")[0], {"data": samples})
    np.testing.assert_equal(floatpress.open(tmp_path / "packed")[5:90:7, 1], samples[5:90:7, 1])


@pytest.mark.filterwarnings("ignore:Reading `.npy` or `.npz` file required")
@pytest.mark.parametrize("descr", ["[('2L', '<f4', (2L,))]", "[('a', ('<i2', (2,)), (2,))]"])
def test_records_that_numpy_reads_keep_their_type(descr, trip, tmp_path):
    text = f"{{'descr': {descr}, 'fortran_order': False, 'shape': (9L,), }}\n".encode()
    path = tmp_path / "a.npy"
    path.write_bytes(b"\x93NUMPY\1\0" + struct.pack("<H", len(text)) + text + bytes(range(72)))
    loaded, expected = trip(path)[0]["data"], np.load(path)
    assert (loaded.dtype, loaded.tobytes()) == (expected.dtype, expected.tobytes())
