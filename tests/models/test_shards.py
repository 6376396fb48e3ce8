"""Shards, alone and on Dask."""

import os
import time
from concurrent.futures import ThreadPoolExecutor

import dask.dataframe
import duckdb
import numpy as np
import pandas as pd
import polars
import pyarrow.parquet as pq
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
        qn.Krapivsky(),
        qn.Krapivsky(1.0, lambda k: k + 2),
        qn.Bollobas(),
        qn.Bollobas(0, 0.5, 0.5),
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
        (qn.Krapivsky(self_loops=False), "forbidden pairs"),
        (qn.Krapivsky(out_preference=qn.Power(2)), "not linear"),
        (qn.Bollobas(out_preference=qn.Linear(qn.Uniform(0, 1))), "constant fitness"),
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


def test_the_far_end_of_a_large_network_with_edge_steps():
    """With c = 1.7, a share x^(1 - 1/c) of the drawn ends are among the first x of nodes."""
    n = 10**8
    edges = qn.Krapivsky().shard(n, 4999, 5000, seed=1)
    assert edges[-1, 0] == n - 1
    is_new = edges[:, 0] > np.maximum.accumulate(np.append(n - 30_000, edges[:-1, 0]))
    assert is_new.mean() == pytest.approx(0.2, abs=0.006)
    for drawn in (edges[:, 1], edges[~is_new, 0]):
        for x in (1e-4, 0.01, 0.5):
            assert np.mean(drawn < x * n) == pytest.approx(x ** (1 - 1 / 1.7), abs=0.008)


def test_the_index_is_made_once(monkeypatch):
    made, real = [], qn._run.shards.StepIndex

    def counted(plan):
        made.append(plan.seed)
        return real(plan)

    counted.BYTES_PER_EDGE = real.BYTES_PER_EDGE
    monkeypatch.setattr(qn._run.shards, "StepIndex", counted)
    for seed in (991, 992):
        lazy = qn.dask.edges(qn.Bollobas(), 50_000, seed=seed, chunk_size=9999)
        assert np.array_equal(lazy.compute(), qn.Bollobas().generate(50_000, seed=seed))
    assert made == [991, 992]
    assert real.BYTES_PER_EDGE < 0.01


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
    for change in ({"seed": 2}, {"n": 1001}, {"model": qn.Price()}, {"chunk_size": 99}):
        with pytest.raises(FileExistsError, match="holds another network"):
            write(**change)
    with pytest.raises(FileExistsError, match="must be empty"):
        write(folder=tmp_path)


def test_other_libraries_open_a_folder_by_its_path(tmp_path):
    qn.dask.to_parquet(MODEL, tmp_path, 1000, seed=1, chunk_size=700)
    folder = str(tmp_path)
    for frame in (
        pq.read_table(folder).to_pandas(),
        pd.read_parquet(folder),
        polars.read_parquet(folder).to_numpy(),
        duckdb.read_parquet(folder).df(),
        dask.dataframe.read_parquet(folder).compute(),
    ):
        assert np.array_equal(frame, MODEL.generate(1000, seed=1))


def test_damaged_and_misplaced_parts_are_refused_and_then_replaced(tmp_path):
    def write():
        return qn.dask.to_parquet(MODEL, tmp_path, 30, seed=1, chunk_size=30)

    first, second, _ = write()
    whole, expected = first.read_bytes(), MODEL.generate(30, seed=1)
    places = range(4, len(whole), 7)
    flipped = (whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in places)
    refused = 0
    for content in (second.read_bytes(), *flipped):
        first.write_bytes(content)
        try:
            net = qn.load(tmp_path)
        except ValueError as error:
            refused += "part-00000.parquet is damaged" in str(error)
            write()
            net = qn.load(tmp_path)
        assert (net.edges.tolist(), net.seed, net.n_nodes) == (expected.edges.tolist(), 1, 30)
    assert refused > 30


def test_the_parts_of_another_tool_are_left_alone(tmp_path):
    for frame in (MODEL.generate(9).to_pandas(), pd.DataFrame({"price": [1]})):
        frame.to_parquet(tmp_path / "part-00000.parquet")
        with pytest.raises(FileExistsError, match="not written by quicknet"):
            qn.dask.to_parquet(MODEL, tmp_path, 9, seed=1)


@pytest.mark.parametrize("scheduler", ["threads", "synchronous"])
def test_progress_counts_parts_and_can_stop_a_run_of_very_many(scheduler, tmp_path):
    seen = []

    def stop_soon(done, total):
        seen.append((done, total))
        if done == 5:
            raise TimeoutError

    with dask.config.set(scheduler=scheduler), pytest.raises(TimeoutError):
        qn.dask.to_parquet(
            qn.Price(), tmp_path, 10**6 + 1, seed=1, chunk_size=10, progress=stop_soon
        )
    assert seen == [(done, 100_000) for done in range(6)]


def test_a_cluster_that_loses_a_worker(tmp_path):
    model, n, options = qn.Krapivsky(), 240_000, {"seed": 1, "chunk_size": 1000}
    expected = model.generate(n, seed=1)
    count = -(-expected.n_edges // 1000)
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
        writing = pool.submit(qn.dask.to_parquet, model, tmp_path, n, **options)
        while len(list(tmp_path.glob("part-*"))) < 10 and not writing.done():
            time.sleep(0.002)
        os.kill(doomed, 9)
        assert len(list(tmp_path.glob("part-*"))) < count
        assert len(writing.result(timeout=200)) == count
        assert np.array_equal(qn.dask.edges(model, n, seed=1, chunk_size=10**6).compute(), expected)
        assert doomed not in client.run(os.getpid).values()
    assert np.array_equal(qn.load(tmp_path), expected)
    assert len(list(tmp_path.iterdir())) == count
