import os
import pickle

import dask.array as da
import numpy as np
import pytest
import zarr
from dask.distributed import Client, LocalCluster
from samples import assert_same

import floatpress
from floatpress.zarr import FloatpressCodec


def test_worker_processes_write_and_read_a_store(field, tmp_path):
    store = tmp_path / "field.zarr"
    target = zarr.create_array(
        store,
        shape=field.shape,
        dtype=field.dtype,
        chunks=(50, 100),
        serializer=FloatpressCodec(),
        compressors=None,
    )
    floatpress.save(tmp_path / "field", field, chunk_shape=target.chunks)
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path,
    )
    with cluster, Client(cluster) as client, floatpress.open(tmp_path / "field") as source:
        assert len(set(client.run(os.getpid).values()) - {os.getpid()}) == 2
        da.store(da.from_array(source, chunks=source.chunks), target, lock=False)
        assert_same(da.from_zarr(store).compute(), field)
    assert_same(floatpress.load(store / "c/1/2"), np.asarray(field[50:100, 200:]))


def test_the_name_follows_the_content(tmp_path):
    def name(values, path="a", **options):
        floatpress.save(tmp_path / path, values, **options)
        with floatpress.open(tmp_path / path) as stored:
            return da.from_array(stored, chunks=stored.chunks).name

    # Stored noise keeps every size in the file, and a few values lie in its headers.
    large = np.random.default_rng(1).integers(0, 1 << 62, (40, 300))
    changed = large.copy()
    changed[-1, -1] += 1
    states = [large, changed, large.view("M8[s]"), large.view("M8[ms]"), large.reshape(20, 600)]
    states += [
        np.arange(3),
        np.arange(3) + 1,
        np.zeros(3, [("a", "u1")]),
        np.zeros(3, [("b", "u1")]),
    ]
    assert len({name(each, codec="store", chunk_shape=(10,)) for each in states}) == len(states)
    assert name(large) == name(large) == name(large, "b")


def test_a_pickle_opens_only_the_array_that_it_was_made_of(field, tmp_path):
    path = tmp_path / "field"
    floatpress.save(path, field)
    with floatpress.open(path) as old:
        early = pickle.dumps(old)
        floatpress.save(path, field)
        assert_same(pickle.loads(early)[...], field)
    with floatpress.open(path) as old:
        floatpress.save(path, field + 1)
        for pickled in (early, pickle.dumps(old)):
            with pytest.raises(floatpress.UsageError, match="replaced"):
                pickle.loads(pickled)
