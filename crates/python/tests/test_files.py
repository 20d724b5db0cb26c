import errno
import gc
import io
import json
import os
import stat
import struct
import threading
import wave

import ml_dtypes
import numpy as np
import pytest
from samples import DTYPES, RECORDS, assert_same, label, noise

import floatpress

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


@pytest.mark.filterwarnings("ignore:Stored array in format")
@pytest.mark.parametrize("dtype", DTYPES, ids=label)
def test_the_command_and_python_read_each_other(dtype, command, tmp_path):
    array = noise(dtype, (4, 6)).T
    np.save(tmp_path / "theirs.npy", array)
    command("compress", tmp_path / "theirs.npy")
    assert_same(floatpress.load(tmp_path / "theirs.npy.fpress"), array)

    floatpress.save(tmp_path / "ours.npy.fpress", array)
    command("decompress", tmp_path / "ours.npy.fpress")
    assert (tmp_path / "ours.npy").read_bytes().endswith(array.T.view(np.uint8).tobytes())
    restored = np.load(tmp_path / "ours.npy", max_header_size=1 << 20)
    assert (restored.dtype, restored.shape, restored.strides) == (dtype, (6, 4), array.strides)


def test_arrays_are_found_by_name(field, command, tmp_path):
    arrays = {"grid": field.T, "wide": noise(RECORDS[-1], (3,)), "flag": np.array(True)}
    np.savez(tmp_path / "many.npz", **arrays)
    command("compress", tmp_path / "many.npz")
    path = tmp_path / "many.npz.fpress"
    restored = floatpress.load_all(path)
    assert list(restored) == list(arrays)
    for name, array in arrays.items():
        assert_same(restored[name], array)
        assert_same(floatpress.load(path, section=name), array)
    assert_same(floatpress.load(path, section=1), field.T)
    for section in (None, "absent", 0):
        with pytest.raises(floatpress.UsageError, match="'grid', 'wide', 'flag'"):
            floatpress.load(path, section=section)
    with pytest.raises(floatpress.LimitError):
        floatpress.load_all(path, max_bytes=field.nbytes)


def test_tensors_keep_their_types(command, tmp_path):
    arrays = {"BF16": noise(ml_dtypes.bfloat16, (8,)), "BOOL": noise("?", (16,))}
    for name in ("e4m3fn", "e5m2", "e8m0fnu", "e4m3fnuz", "e5m2fnuz"):
        tensor_type = "F8_" + name.removesuffix("fn").removesuffix("fnu").upper()
        arrays[tensor_type] = noise(getattr(ml_dtypes, f"float8_{name}"), (4, 4))
    entries = {
        name: {"dtype": name, "shape": array.shape, "data_offsets": [16 * at, 16 * at + 16]}
        for at, (name, array) in enumerate(arrays.items())
    }
    header, data = json.dumps(entries).encode(), b"".join(a.tobytes() for a in arrays.values())
    (tmp_path / "model").write_bytes(len(header).to_bytes(8, "little") + header + data)
    command("compress", tmp_path / "model")
    restored = floatpress.load_all(tmp_path / "model.fpress")
    for name, array in arrays.items():
        assert_same(restored[name], array)


def test_24_bit_sound_is_widened(command, tmp_path):
    samples = np.arange(-300, 300, dtype="<i4").reshape(-1, 2) * 20_000
    with wave.open(str(tmp_path / "sound.wav"), "wb") as sound:
        sound.setparams((2, 3, 8000, 0, "NONE", ""))
        sound.writeframes(samples.view(np.uint8).reshape(-1, 4)[:, :3].tobytes())
    command("compress", tmp_path / "sound.wav")
    assert_same(floatpress.load(tmp_path / "sound.wav.fpress"), samples)


def test_a_file_without_an_array_says_so(command, tmp_path):
    (tmp_path / "text").write_text("no numbers here")
    command("compress", tmp_path / "text")
    with pytest.raises(floatpress.UsageError, match="no array"):
        floatpress.load(tmp_path / "text.fpress")


def test_paths_and_file_objects_are_alike(field, tmp_path):
    path, stream = tmp_path / ("höhe 高 " + "x" * 240), io.BytesIO()
    stream.write(b"lead")
    floatpress.save(os.fsencode(path), field)
    floatpress.save(stream, field)
    assert stream.getvalue() == b"lead" + path.read_bytes()
    stream.seek(4)
    for file in (path, str(path), stream):
        assert_same(floatpress.load(file), field)
    assert not stream.closed
    assert_same(floatpress.decompress(path.read_bytes()), field)


def test_errors_name_the_file(field, tmp_path):
    with pytest.raises(FileNotFoundError, match="absent"):
        floatpress.load(tmp_path / "absent")
    with pytest.raises(FileNotFoundError, match="wanted"):
        floatpress.save(tmp_path / "absent" / "wanted", field)
    np.save(tmp_path / "plain.npy", field)
    with pytest.raises(floatpress.DamagedError, match=r"plain\.npy: not a floatpress file"):
        floatpress.load(tmp_path / "plain.npy")


def test_what_is_no_file_is_named(field):
    with pytest.raises(TypeError, match="not ndarray; the file comes first"):
        floatpress.save(field, "never.fpress")
    with pytest.raises(TypeError, match="path or a binary file, not int"):
        floatpress.load(7)


def test_what_a_file_object_raises_is_passed_on(field):
    class Failing(io.BytesIO):
        def write(self, _):
            raise InterruptedError("the link is down")

        read = write

    with pytest.raises(InterruptedError, match="link"):
        floatpress.save(Failing(), field)
    with pytest.raises(InterruptedError, match="link"):
        floatpress.load(Failing(floatpress.compress(field)))


@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "full"), KeyboardInterrupt()], ids=repr)
def test_a_failed_save_changes_nothing(field, tmp_path, monkeypatch, failure):
    def fail(_):
        raise failure

    (tmp_path / "old").write_bytes(b"precious")
    for name in ("old", "new"):
        with pytest.raises(floatpress.UsageError):
            floatpress.save(tmp_path / name, field, map="unorm:8")
        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", fail)
            with pytest.raises(type(failure)):
                floatpress.save(tmp_path / name, field)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"old": b"precious"}


@posix
def test_save_keeps_links_and_permissions(field, tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch()
    target.chmod(0o640)
    link.symlink_to(target)
    floatpress.save(link, field)
    assert link.is_symlink()
    assert stat.S_IMODE(target.stat().st_mode) == 0o640
    assert_same(floatpress.load(target), field)


@pytest.mark.skipif(not hasattr(os, "setxattr"), reason="needs the access lists of Linux")
def test_save_keeps_an_access_list(field, tmp_path):
    entries = [(1, 6, -1), (2, 6, 12345), (4, 0, -1), (16, 6, -1), (32, 0, -1)]
    wanted = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    (tmp_path / "shared").touch()
    try:
        os.setxattr(tmp_path / "shared", "system.posix_acl_access", wanted)
    except OSError:
        pytest.skip("the file system has no access lists")
    floatpress.save(tmp_path / "shared", field)
    assert os.getxattr(tmp_path / "shared", "system.posix_acl_access") == wanted


@posix
def test_an_array_passes_through_a_pipe(field, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    writer = threading.Thread(target=floatpress.save, args=(tmp_path / "pipe", field), daemon=True)
    writer.start()
    assert_same(floatpress.load(tmp_path / "pipe"), field)
    writer.join()


@pytest.mark.filterwarnings("error")
def test_an_array_that_is_dropped_closes_its_file_quietly(field, tmp_path):
    floatpress.save(tmp_path / "field", field)
    assert_same(floatpress.open(tmp_path / "field")[10:20, :], field[10:20])
    gc.collect()
