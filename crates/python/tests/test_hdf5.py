"""The HDF5 filter through h5py."""

import io
import struct
from pathlib import Path

import h5py
import hdf5plugin
import numpy as np
import pytest
from samples import NUMBERS, assert_same, label, noise

import floatpress
from floatpress.hdf5 import FILTER_ID, Floatpress

OTHER_TYPES = [
    "?",
    "<c8",
    ">c16",
    "S5",
    "V7",
    np.longdouble,
    [("x", ">f4"), ("y", ">f4"), ("z", ">f4")],
    [("t", "<i8"), ("v", "<f4", (2, 3)), ("name", "S3")],
    h5py.enum_dtype({"no": 0, "yes": 1}, basetype="i2"),
]


@pytest.fixture
def file():
    """A file with no cache of chunks, so that every read and write goes through the filter."""
    with h5py.File(io.BytesIO(), "w", rdcc_nbytes=0) as file:
        yield file


def stored(dataset):
    """The first chunk, as the filter wrote it."""
    skipped, packed = dataset.id.read_direct_chunk((0,) * dataset.ndim)
    assert not skipped
    return packed


def parameters(dataset):
    return dataset.id.get_create_plist().get_filter_by_id(FILTER_ID)[1]


def check_exact(file, array, chunks):
    """Writes half of the array, then grows the dataset and writes the rest."""
    half, free = len(array) // 2, (None, *array.shape[1:])
    dataset = file.create_dataset(
        None, data=array[:half], chunks=chunks, maxshape=free, fletcher32=True, **Floatpress()
    )
    dataset.resize(len(array), axis=0)
    dataset[half:] = array[half:]
    assert stored(dataset).startswith(b"\x89FPR")
    assert_same(dataset[...], array)


@pytest.mark.parametrize("dtype", [*map(np.dtype, NUMBERS + OTHER_TYPES)], ids=label)
def test_every_type_comes_back_with_edge_chunks_resizing_and_a_checksum(file, dtype):
    check_exact(file, noise(dtype, (23, 17)), (5, 7))


@pytest.mark.corpus
@pytest.mark.parametrize("order", "<>")
def test_the_corpus_comes_back(file, corpus, order):
    for array in map(np.load, corpus):
        check_exact(file, array.astype(array.dtype.newbyteorder(order)), True)


@pytest.mark.parametrize("dtype", ["<f4", ">f8", ">i2", "u1", "<f2"])
@pytest.mark.parametrize("level", ["fast", "default", "max"])
def test_a_chunk_is_a_floatpress_file_of_its_type_and_shape(file, field, dtype, level):
    array = field.astype(dtype).reshape(4, 50, 300)
    dataset = file.create_dataset(
        "a", data=array, chunks=(2, 40, 60), compression=Floatpress(level)
    )
    assert_same(floatpress.decompress(stored(dataset)), array[:2, :40, :60])
    assert_same(dataset[...], array)


def test_many_axes_fit_into_the_parameters(file):
    array = noise("<u2", (2, 3, 1, 2, 2, 3, 2, 4))
    dataset = file.create_dataset("a", data=array, chunks=array.shape, **Floatpress())
    assert parameters(dataset)[11:] == (12, 2, 3, 2, 4)
    assert_same(dataset[...], array)


def test_the_parameters_are_as_specified(file):
    settings = Floatpress("max", abs_error=0.5, fill=2.0, write_once=True)
    dataset = file.create_dataset("a", (9, 9), ">i2", chunks=(3, 4), fillvalue=-2, **settings)
    assert parameters(dataset)[:8] == (1, 2, 1, 0, 0x3FE00000, 3, 0, 0x40000000)
    assert parameters(dataset)[8:] == (0x70005, 0xFFFE, 0, 3, 4)


def test_parameters_that_are_copied_are_learned_anew(file, field):
    first = file.create_dataset("a", (9, 9), "i2", chunks=(3, 4), **Floatpress())
    settings = {"compression": FILTER_ID, "compression_opts": parameters(first)}
    second = file.create_dataset("b", data=field, chunks=(50, 60), **settings)
    assert_same(floatpress.decompress(stored(second)), field[:50, :60])


def test_a_released_file_still_opens():
    with h5py.File(Path(__file__).with_name("filter-version-1.h5")) as file:
        expected = file["expected"][...]
        assert len(file) > 5
        for name, dataset in file.items():
            if name == "text":
                assert list(map(int, dataset[...])) == list(expected[0])
            else:
                error = np.abs(dataset[...] - expected).max()
                assert error <= (0.25 if name == "lossy" else 0), name


def test_strings_of_any_length_pass(file):
    words = [f"word {number}" * (number % 4) for number in range(300)]
    settings = Floatpress(abs_error=100)
    dataset = file.create_dataset("a", data=words, dtype=h5py.string_dtype(), **settings)
    assert list(dataset.asstr()[...]) == words


@pytest.mark.parametrize("dtype", ["<f4", ">f8", "<i4"])
@pytest.mark.parametrize("kind", ["abs_error", "rel_error", "rms_error"])
def test_a_bound_holds_when_chunks_are_written_row_by_row(file, field, dtype, kind):
    array = (field[:64, :128] * 1000).astype(dtype)
    bound = 0.002 if kind == "rel_error" else 40
    settings = Floatpress(**{kind: bound})
    dataset = file.create_dataset("a", array.shape, dtype, chunks=array.shape, **settings)
    for row, values in enumerate(array):
        dataset[row] = values
    error = np.abs(dataset[...].astype(float) - array)
    assert (error <= (bound * np.abs(array) if kind == "rel_error" else bound)).all()
    assert error.any() == (array.dtype.kind == "f" or kind != "rel_error")


def test_writing_once_keeps_the_bound_in_less_room(file):
    y, x = np.mgrid[:256, :256]
    smooth = np.sin(x / 9 + y * y / 4000) + np.sin(y / 7)
    once, stable = (
        file.create_dataset(
            None,
            data=smooth,
            chunks=smooth.shape,
            **Floatpress("max", abs_error=0.02, write_once=w),
        )
        for w in (True, False)
    )
    assert np.abs(once[...] - smooth).max() <= 0.02
    assert len(stored(once)) < len(stored(stable))


@pytest.mark.parametrize("dtype", ["<f2", "<f4", ">f8", "i1", ">i2", "<i8", ">u4"])
def test_fill_values_stay_and_nothing_becomes_one(file, dtype):
    sign = 1 if "u" in dtype else -1
    array = (np.random.default_rng(1).uniform(0, 100, (60, 60)) * sign).astype(dtype)
    array[::7, ::5], array[3] = own, other = 41 * sign, 60 * sign
    settings = Floatpress(abs_error=5, fill=other)
    dataset = file.create_dataset("a", data=array, chunks=(32, 32), fillvalue=own, **settings)
    back = dataset[...]
    assert 0 < np.abs(back.astype(float) - array).max() <= 5
    for fill in (own, other):
        assert ((back == fill) == (array == fill)).all()


def test_the_fill_value_of_wide_integers_stays(file):
    fill = np.iinfo("i8").min + 2  # NetCDF's, which no float64 holds
    array = np.random.default_rng(1).integers(0, 10_000, 1000)
    array[5] = fill
    dataset = file.create_dataset("a", data=array, fillvalue=fill, **Floatpress(abs_error=100))
    assert dataset[5] == fill
    assert 0 < np.abs(dataset[...] - array).max() <= 100


@pytest.mark.parametrize("dtype", [*map(np.dtype, OTHER_TYPES)], ids=label)
def test_what_is_not_a_number_stays_exact_under_a_bound(file, dtype):
    array = noise(dtype, (500,))
    dataset = file.create_dataset("a", data=array, **Floatpress(abs_error=1000))
    assert stored(dataset).startswith(b"\x89FPR")
    assert_same(dataset[...], array)


BEFORE = {
    "shuffle": lambda creation: creation.set_shuffle(),
    "fletcher32": lambda creation: creation.set_fletcher32(),
    "gzip": lambda creation: creation.set_deflate(1),
    "lz4": lambda creation: creation.set_filter(hdf5plugin.LZ4_ID, 0, ()),
}


@pytest.mark.parametrize("dtype", ["<i2", ">f4", "<f8"])
@pytest.mark.parametrize("names", [*BEFORE, "fletcher32 shuffle", "shuffle fletcher32"])
def test_after_other_filters_it_stays_exact(file, field, dtype, names):
    array, creation = (field * 1000).astype(dtype), h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    for name in names.split():
        BEFORE[name](creation)
    dataset = file.create_dataset(
        "a", data=array, chunks=(100, 100), dcpl=creation, **Floatpress(abs_error=50)
    )
    assert_same(dataset[...], array)
    if names in ("shuffle", "fletcher32", "fletcher32 shuffle"):
        alone = file.create_dataset("b", data=array, chunks=(100, 100), **Floatpress())
        assert len(stored(dataset)) < len(stored(alone)) + 100


def test_any_damage_is_a_read_error(file, field):
    dataset = file.create_dataset("a", data=field[:12, :20], chunks=(12, 20), **Floatpress())
    packed = stored(dataset)
    changed = (
        packed[:at] + bytes([packed[at] ^ 16]) + packed[at + 1 :] for at in range(len(packed))
    )
    cut = (packed[:at] for at in range(1, len(packed)))
    for damaged in (*changed, *cut, packed + b"\0"):
        dataset.id.write_direct_chunk((0, 0), damaged)
        with pytest.raises(OSError, match=r"filter returned failure|floatpress: "):
            dataset[...]
    dataset.id.write_direct_chunk((0, 0), packed)
    assert_same(dataset[...], field[:12, :20])


@pytest.mark.parametrize("count", [1, 239, 241, 1 << 24])
def test_a_sound_chunk_of_another_size_is_refused(file, count):
    dataset = file.create_dataset("a", (12, 20), "f4", chunks=(12, 20), **Floatpress())
    dataset.id.write_direct_chunk((0, 0), floatpress.compress(np.zeros(count, "f4"), level="fast"))
    with pytest.raises(OSError, match=r"filter returned failure|cannot hold"):
        dataset[...]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ((2,), "version 2"),
        ((1, 3), "level 3"),
        ((1, 0, 9), "loss 9"),
        ((1, 0, 1), "above zero"),
        ((1, 0, 1, *struct.unpack("<2I", struct.pack("<d", np.nan))), "finite"),
    ],
)
def test_wrong_parameters_are_refused_when_the_dataset_is_made(file, words, cause):
    with pytest.raises(ValueError, match=cause):
        file.create_dataset("a", (9,), "f4", compression=FILTER_ID, compression_opts=words)


@pytest.mark.parametrize(
    "settings", [{"level": "best"}, {"abs_error": 0}, {"abs_error": 1, "rel_error": 1}, {"fill": 1}]
)
def test_wrong_settings_are_usage_errors(settings):
    with pytest.raises(floatpress.UsageError):
        Floatpress(**settings)


def copied(model):
    return {"compression": FILTER_ID, "compression_opts": parameters(model)}


@pytest.mark.parametrize("address_bytes", [4, 8])
@pytest.mark.parametrize("dtype", ["<f8", ">f4", "<i4", "u1"])
def test_no_copied_bound_touches_items_of_varying_length(tmp_path, address_bytes, dtype):
    creation = h5py.h5p.create(h5py.h5p.FILE_CREATE)
    creation.set_sizes(address_bytes, 8)
    path = bytes(tmp_path / "a.h5")
    words = np.array([b"w" * (number**2 % 5003) for number in range(450)], h5py.string_dtype())
    lists = np.array([np.arange(number % 9) for number in range(450)], h5py.vlen_dtype("i8"))
    with h5py.File(h5py.h5f.create(path, fcpl=creation)) as file:
        # A chunk of the model has as many bytes as 200 handles.
        count = 200 * (8 + address_bytes) // np.dtype(dtype).itemsize
        model = file.create_dataset("m", (count,), dtype, chunks=count, **Floatpress(abs_error=9))
        for name, items in (("words", words), ("lists", lists)):
            file.create_dataset(name, data=items, chunks=200, **copied(model))
    with h5py.File(path) as file:
        assert stored(file["words"]).startswith(b"\x89FPR")
        assert list(file["words"]) == list(words)
        assert list(map(list, file["lists"])) == list(map(list, lists))


@pytest.mark.parametrize("dtype", ["<f4", ">f8"])
@pytest.mark.parametrize(("own", "other"), [(None, None), (None, 60), (20, None), (20, 60)])
def test_a_copy_keeps_every_fill_value(file, dtype, own, other):
    array = np.random.default_rng(1).uniform(0, 100, (60, 60)).astype(dtype)
    array[::7], array[1::7], array[2::7] = 41, 60, 20
    settings = Floatpress(abs_error=5, fill=other)
    model = file.create_dataset("a", (9,), "f4", fillvalue=41, **settings)
    back = file.create_dataset("b", data=array, fillvalue=own, **copied(model))[...]
    for fill in {41, own, other} - {None}:
        assert ((back == fill) == (array == fill)).all()
    # Only two fill values have room, and only one of them may be of another type.
    assert (back != array).any() == (other is None or (own is None and dtype == "<f4"))


def test_a_copy_of_what_was_written_once_loses_no_more(file, field):
    model = file.create_dataset("a", data=field, **Floatpress(abs_error=0.05, write_once=True))
    copy = file.create_dataset("b", data=model[...], chunks=(70, 70), **copied(model))
    assert (model[...] != field).any()
    assert_same(copy[...], model[...])


def table(types, **layout):
    """Columns that each wander by themselves, of which the floats have two decimals."""
    rows, rng = 3000, np.random.default_rng(1)
    values = np.zeros(rows, np.dtype([(f"c{at}", each) for at, each in enumerate(types)], **layout))

    def fill(column):
        if column.dtype.names:
            for name in column.dtype.names:
                fill(column[name])
        else:
            walk = rng.normal(size=column.shape).cumsum(axis=0)
            column[...] = np.round(50 + walk / 4, 2 * (column.dtype.kind == "f"))

    fill(values)
    return values


POINT = np.dtype([("id", "<u2"), ("at", "<f4")])
MIXED = np.random.default_rng(1).choice(["f8", "f4", "i8", "i4", "i2", "u1"], 150)
TABLES = {
    "mixed": table(["<f8", "<i4", "<f4", "u1"]),
    "both byte orders": table([">f8", "<i4", ">f4", "<f8"]),
    "with gaps": table(["u1", "<f8", "<i2", "S5", "<f4"], align=True),
    "arrays": table(["<i8", ("<f4", (3,)), ("<i2", (40,))]),
    "nested": table([POINT, (POINT, (5,)), "<f8"]),
    "one type": table(["<f8"] * 30),
    "alternating": table(["<f4", ">i2"] * 100),
    "too wide to list": table([f"<{each}" for each in MIXED]),
    "too wide and big-endian": table([f">{each}" for each in MIXED]),
}


@pytest.mark.parametrize("name", TABLES)
def test_a_compound_is_as_small_as_under_compress(file, name):
    values = TABLES[name]
    dataset = file.create_dataset("a", data=values, chunks=values.shape, **Floatpress(abs_error=9))
    assert np.array_equal(dataset[...], values)
    assert len(stored(dataset)) < 1.05 * len(floatpress.compress(values))


def test_members_may_be_listed_in_any_order(file):
    values = TABLES["mixed"]
    backwards = values[list(values.dtype.names[::-1])]
    first, second = (
        file.create_dataset(None, data=each, chunks=each.shape, **Floatpress())
        for each in (values, backwards)
    )
    assert stored(first) == stored(second)


def write_directly(file, array, shape, dtype, **options):
    dataset = file.create_dataset(None, shape, dtype, chunks=shape, **Floatpress(), **options)
    dataset.id.write_direct_chunk((0,) * len(shape), floatpress.compress(array))
    return dataset


@pytest.mark.parametrize("dtype", [*map(np.dtype, ["<f4", ">i2", "u1", *OTHER_TYPES])], ids=label)
@pytest.mark.parametrize("shape", [(6, 6), (3, 1, 4, 5), (2, 3, 2, 2, 3, 2, 2)])
def test_a_direct_chunk_may_have_any_order_of_axes_and_bytes(file, dtype, shape):
    array = noise(dtype, shape)
    forms = [array, np.asfortranarray(array), array.reshape(-1), array.reshape(-1).view("u1")]
    if dtype != np.longdouble:
        forms += [each.byteswap().view(dtype.newbyteorder()) for each in forms[:2]]
    for form in forms:
        assert_same(write_directly(file, form, shape, dtype)[...], array)


@pytest.mark.parametrize("name", ["with gaps", "nested", "one type", "too wide to list"])
def test_records_may_be_written_directly(file, name):
    values = TABLES[name][:100]
    assert np.array_equal(write_directly(file, values, (100,), values.dtype)[...], values)


@pytest.mark.parametrize(
    ("given", "dtype"),
    [
        (np.ones((20, 12), "f4"), "f4"),
        (np.ones((20, 12), "f4", order="F"), "f4"),
        (np.ones((12, 20), "i4"), "f4"),
        (np.ones((12, 10), "f8"), "f4"),
        (np.ones((12, 20), "u2"), "f2"),
        (np.ones((12, 5), "f4"), "u1"),
        (np.ones((12, 20), "i4, f8"), "f8, i4"),
    ],
)
def test_a_direct_chunk_of_another_shape_or_type_is_refused(file, given, dtype):
    with pytest.raises(OSError, match=r"filter returned failure|a chunk has"):
        write_directly(file, given, (12, 20), dtype)[...]


@pytest.mark.parametrize("write_once", [False, True])
@pytest.mark.parametrize("kind", ["abs_error", "rms_error"])
@pytest.mark.parametrize(("meant", "kept_as"), [("u1", "i1"), (">u2", ">i2"), ("<u2", "<i2")])
def test_a_bound_holds_for_integers_that_are_read_as_unsigned(
    file, meant, kept_as, kind, write_once
):
    ends, (y, x) = np.iinfo(meant), np.mgrid[:90, :90]
    # It crosses the middle of its type, and lingers near both ends.
    wave = np.clip(0.5 + 0.6 * np.sin(x / 9) * np.cos(y / 7), 0, 1) * (ends.max - ends.min - 6)
    array = (ends.min + wave + np.random.default_rng(1).integers(0, 7, x.shape)).astype(meant)
    settings = Floatpress(**{kind: 6}, write_once=write_once)
    dataset = file.create_dataset("a", data=array.view(kept_as), chunks=(90, 90), **settings)
    error = np.abs(dataset[...].view(meant).astype(float) - array)
    assert 0 < (error.max() if kind == "abs_error" else np.sqrt(np.mean(error**2))) <= 6


@pytest.mark.parametrize("fill", [{}, {"fillvalue": 0.5}, {"fillvalue": 9, "fill_time": "never"}])
@pytest.mark.parametrize("place", [np.s_[:50, :20], np.s_[20:, 40:], np.s_[10:30, 10:60]])
def test_what_was_not_written_is_no_data(file, place, fill):
    values = (0.04 + np.random.default_rng(1).exponential(0.5, (64, 64)))[place]

    def through(**loss):
        settings = Floatpress(**loss)
        dataset = file.create_dataset(None, (64, 64), "f8", chunks=(64, 64), **fill, **settings)
        dataset[place] = values
        return dataset[place]

    assert through(abs_error=0.1).min() >= values.min()
    assert 0.05 < np.sqrt(np.mean((through(rms_error=0.1, write_once=True) - values) ** 2)) <= 0.1


def test_a_direct_chunk_has_the_axis_of_an_item_last(file):
    points = noise("<f4", (20, 3))
    assert_same(write_directly(file, points, (20,), np.dtype("(3,)f4"))[...], points)
    with pytest.raises(OSError, match=r"filter returned failure|a chunk has"):
        write_directly(file, points.T.copy(), (20,), np.dtype("(3,)f4"))[...]
