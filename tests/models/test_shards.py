"""Shards, alone and on Dask."""

import os
import pickle
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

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
        qn.Price(3),
        qn.BarabasiAlbert(16),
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
    made, real = [], qn._run.shards.ShardIndex
    monkeypatch.setattr(qn._run.shards, "ShardIndex", lambda it: made.append(it.seed) or real(it))
    for seed in (991, 992):
        lazy = qn.dask.edges(qn.Bollobas(), 50_000, seed=seed, chunk_size=9999)
        assert np.array_equal(lazy.compute(), qn.Bollobas().generate(50_000, seed=seed))
    assert made == [991, 992]


@pytest.fixture
def short_memory(monkeypatch):
    """Replays keep only the forced edges, so that all later redraws must be listed."""
    monkeypatch.setattr(qn._run.job.Job, "kept", 1)


def random_model(random):
    m, fitness = int(random.choice([2, 3, 5, 16, 47, 48, 130])), random.choice([0, 0.05, 1, 40])
    if random.random() < 0.5:
        return qn.Price(m, qn.Linear(fitness))
    mass = random.choice([qn.Linear(fitness), qn.Linear(0.5 - m), qn.Linear(1, scale=0)])
    return qn.BarabasiAlbert(m, mass)


@pytest.mark.parametrize(
    "seeds", [range(60), pytest.param(range(60, 3000), marks=pytest.mark.deep)], ids=str
)
def test_distinct_targets_are_replayed_where_repeats_are_common(seeds, short_memory):
    listed = edges = 0
    for seed in seeds:
        random = np.random.default_rng(seed)
        model, count = random_model(random), int(random.integers(1, 9))
        n = int(model.m * random.choice([0.7, 1.2, 3]) + random.choice([0, 9, 6000]) / model.m)
        options = {"seed": seed, "threads": 1 + seed % 3, "dtype": [np.int32, np.int64][seed % 2]}
        expected = model.generate(n, **options).edges
        shards = {int(at): model.shard(n, at, count, **options) for at in random.permutation(count)}
        assert np.array_equal(np.concatenate([shards[at] for at in range(count)]), expected)
        chunks = list(model.stream(n, chunk_size=int(random.choice([7, 999, 10**6])), **options))
        assert np.array_equal(np.concatenate([expected[:0], *chunks]), expected)
        listed += len(model._job(n, seed).index_of_shards().redrawn) // 2
        edges += len(expected)
    assert listed > edges / 20


@pytest.mark.parametrize("model", [qn.BarabasiAlbert(16), qn.Price(5), qn.BarabasiAlbert(200)])
def test_past_the_kept_edges_the_list_is_about_as_long_as_foreseen(model):
    n = 7_000_000 // model.m
    expected, job = model.generate(n, seed=1).edges, model._job(n, 1)
    assert np.array_equal(model.shard(n, 6, 7, seed=1), expected[len(expected) * 6 // 7 :])
    assert np.array_equal(np.concatenate(list(model.stream(n, seed=1))), expected)
    assert 0.4 < len(job.index_of_shards().redrawn) / 2 / job.index.redrawn < 1.5


def test_estimate_and_explain_tell_of_the_index():
    model, n = qn.BarabasiAlbert(16), 10**11
    _, stream_bytes = size = model.estimate(n, chunk_size=2**20)
    assert 1e7 < size.index_bytes < stream_bytes < 1e8
    assert pickle.loads(pickle.dumps(size)).index_bytes == size.index_bytes
    assert f"index of up to {size.index_bytes / 1e6:.1f} MB, with about" in model.explain(n)
    assert qn.Krapivsky().estimate(10**9).index_bytes == pytest.approx(4e7, rel=0.01)
    assert (MODEL.estimate(n).index_bytes, MODEL.explain(n)[-25:]) == (
        0,
        "Its shards need no index.",
    )
    assert qn.Price(2, "k**2").estimate(99).index_bytes is None
    assert "no shards: its preference is not linear" in qn.Price(2, "k**2").explain(99)


def test_a_model_whose_list_would_be_too_long_says_so_and_still_streams():
    model, n = qn.Price(5, qn.Linear(0.01)), 10**8
    with pytest.raises(ValueError, match="their list would be too long"):
        model.shard(n, 0, 1000, seed=1)
    assert model.estimate(n, chunk_size=1000).peak_bytes == pytest.approx(20 * n, rel=0.01)
    assert "would be too long" in model.explain(n)
    assert np.array_equal(model.shard(999, 0, 1, seed=1), model.generate(999, seed=1))


def test_an_index_follows_what_a_function_means_now():
    model = qn.Price(3, lambda k: k + fitness)
    for fitness in (1, 9):  # noqa: B007
        assert np.array_equal(model.shard(999, 0, 1, seed=1), model.generate(999, seed=1))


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


@pytest.fixture(scope="module")
def cluster():
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with LocalCluster(dashboard_address=None, **settings) as cluster:
        yield cluster


def lose_a_worker(client, call, is_under_way):
    client.wait_for_workers(2)
    with ThreadPoolExecutor() as pool:
        doomed, running = min(client.run(os.getpid).values()), pool.submit(call)
        while not is_under_way() and not running.done():
            time.sleep(0.002)
        os.kill(doomed, 9)
        assert not running.done()
        return running.result(timeout=200)


@pytest.mark.deep
def test_a_cluster_that_loses_a_worker(cluster, tmp_path):
    model, n, options = qn.Krapivsky(), 120_000, {"seed": 1, "chunk_size": 1000}
    expected = model.generate(n, seed=1)
    with Client(cluster) as client:
        write = partial(qn.dask.to_parquet, model, tmp_path, n, **options)
        parts = lose_a_worker(client, write, lambda: len(list(tmp_path.glob("part-*"))) > 10)
        assert np.array_equal(qn.dask.edges(model, n, seed=1, chunk_size=10**6).compute(), expected)
    assert np.array_equal(qn.load(tmp_path), expected)
    assert len(list(tmp_path.iterdir())) == len(parts) == -(-expected.n_edges // 1000)


@pytest.mark.parametrize("stage", [range(3, 20), range(30, 80)], ids=["scans", "parts"])
@pytest.mark.one_in(2)
def test_a_cluster_shares_the_scans_and_the_tables(cluster, stage, tmp_path, monkeypatch):
    model, n, seen = qn.Price(5), 2_500_000, [0]
    options = {"seed": stage.start, "permute": True, "shuffle": True, "chunk_size": 500_000}
    with Client(cluster) as client, monkeypatch.context() as patch:
        patch.setattr(
            qn._run.shards.Index, "scan", lambda it, _, until, *__: seen.append(-until + it.known)
        )
        export = partial(model.export, tmp_path / "there", n, "parquet", **options)
        call = partial(export, progress=lambda done, _: seen.append(done))
        lose_a_worker(client, call, lambda: max(seen) in stage)
    # No scan was left to this process.
    assert min(seen) == 0
    model.generate(n, seed=stage.start).export(tmp_path / "here", "parquet", **options)
    for table in ("nodes", "edges"):
        there, here = (pq.read_table(tmp_path / it / table) for it in ("there", "here"))
        assert there.equals(here)
    assert sorted(it.name for it in tmp_path.iterdir()) == ["here", "there"]


def test_an_export_within_a_task_ends(tmp_path):
    def work():
        MODEL.export(tmp_path / "export", 999, "parquet", seed=1, chunk_size=500)
        qn.dask.to_parquet(MODEL, tmp_path / "parts", 999, seed=1, chunk_size=500)

    workers = {"n_workers": 1, "threads_per_worker": 1, "processes": False}
    with Client(host="127.0.0.1", protocol="tcp://", dashboard_address=None, **workers) as client:
        client.submit(work).result(timeout=60)
    for folder in ("export/edges", "parts"):
        assert np.array_equal(qn.load(tmp_path / folder), MODEL.generate(999, seed=1))
