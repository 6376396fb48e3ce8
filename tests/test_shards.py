"""Shards, alone and on Dask."""

import os
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import quicknet as qn
import quicknet.dask

MODEL = qn.BarabasiAlbert(3, multi_edges=True)


@pytest.mark.parametrize(("n", "count"), [(0, 1), (1, 2), (3, 9), (100_000, 7)])
@pytest.mark.parametrize(
    "model",
    [
        MODEL,
        qn.Price(),
        qn.BarabasiAlbert(1, qn.Linear(-0.5)),
        qn.Price(2, qn.Linear(0), multi_edges=True),
    ],
)
def test_shards_concatenate_to_the_network(model, n, count):
    shards = [model.shard(n, index, count, seed=4) for index in range(count)]
    assert np.array_equal(np.concatenate(shards), model.generate(n, seed=4))
    assert np.ptp([len(shard) for shard in shards]) <= 1


def test_a_shard_of_a_trillion_edges():
    """Under the mass k + 1, a share √x of the targets are among the first x of nodes."""
    edges = qn.Price().shard(10**12 + 1, 10**7 - 1, 10**7, seed=1)
    assert np.array_equal(edges[:, 0], np.arange(10**12 - 10**5, 10**12) + 1)
    for x in (1e-4, 0.01, 0.5):
        assert np.mean(edges[:, 1] < x * 1e12) == pytest.approx(
            x**0.5, abs=5 * (x**0.5 / 1e5) ** 0.5
        )
    finer = qn.Price().shard(10**12 + 1, 10**9 - 1, 10**9, seed=1)
    assert np.array_equal(finer, edges[-1000:])


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (qn.Krapivsky(), "which node a step adds"),
        (qn.Price(2), "distinct targets"),
        (qn.Price(qn.Poisson(1), multi_edges=True), "varying m"),
        (qn.Price(reciprocity=0.1), "reciprocity"),
        (qn.Price(1, qn.Power(2)), "not linear"),
        (qn.Price(1, qn.Linear(qn.Uniform(0, 1))), "constant fitness"),
        (qn.Price(1, qn.Linear(-1)), "negative"),
    ],
)
def test_other_models_say_why_not(model, reason):
    with pytest.raises(ValueError, match=f"cannot be sharded: [^.]*{reason}"):
        model.shard(100, 0, 2, seed=1)


def test_bad_shards():
    with pytest.raises(ValueError, match="below count"):
        MODEL.shard(100, 2, 2, seed=1)
    with pytest.raises(ValueError, match="same seed"):
        MODEL.shard(100, 0, 2, seed=None)


def test_a_lazy_array_on_local_threads():
    lazy = qn.dask.edges(MODEL, 1000, seed=1, chunk_size=700)
    assert np.array_equal(lazy.compute(), MODEL.generate(1000, seed=1))
    assert qn.dask.edges(MODEL, 1, seed=1).compute().shape == (0, 2)
    huge = qn.dask.edges(qn.Price(), 10**10, seed=1, chunk_size=10**6)
    assert (huge.shape, huge[-1, 0].compute()) == ((10**10 - 1, 2), 10**10 - 1)


def test_a_second_run_finishes_the_missing_parts(tmp_path):
    def write(model=MODEL, folder=tmp_path / "net", n=1000, seed=1, chunk_size=700):
        return qn.dask.to_parquet(model, folder, n, seed=seed, chunk_size=chunk_size)

    parts = write()
    identities = [part.stat().st_ino for part in parts]
    parts[1].unlink()
    parts[3].write_bytes(parts[3].read_bytes()[:99])
    with pytest.raises(ValueError, match="1 of 5 parts are missing"):
        qn.load(tmp_path / "net")
    assert [part.stat().st_ino for part in write()][::2] == identities[::2]
    net = qn.load(tmp_path / "net")
    assert (net.model, net.seed, net.directed) == (MODEL, 1, False)
    assert np.array_equal(net, MODEL.generate(1000, seed=1))
    assert np.array_equal(pd.read_parquet(tmp_path / "net"), net)
    for change in ({"seed": 2}, {"n": 1001}, {"model": qn.Price()}, {"chunk_size": 99}):
        with pytest.raises(FileExistsError, match="holds another network"):
            write(**change)
    with pytest.raises(FileExistsError, match="must be empty"):
        write(folder=tmp_path)


def test_a_cluster_that_loses_a_worker(tmp_path):
    n, options = 2_000_000, {"seed": 1, "chunk_size": 20_000}
    expected = MODEL.generate(n, seed=1)
    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        LocalCluster(**settings) as cluster,
        Client(cluster) as client,
        ThreadPoolExecutor() as pool,
    ):
        doomed = min(client.run(os.getpid).values())
        writing = pool.submit(qn.dask.to_parquet, MODEL, tmp_path, n, **options)
        while len(list(tmp_path.glob("part-*"))) < 10 and not writing.done():
            time.sleep(0.002)
        os.kill(doomed, 9)
        assert len(list(tmp_path.glob("part-*"))) < 300
        assert len(writing.result(timeout=200)) == 300
        assert np.array_equal(qn.dask.edges(MODEL, n, seed=1, chunk_size=10**6).compute(), expected)
        assert doomed not in client.run(os.getpid).values()
    assert np.array_equal(qn.load(tmp_path), expected)
    assert len(list(tmp_path.iterdir())) == 301
