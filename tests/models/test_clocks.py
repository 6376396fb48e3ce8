"""The times that a clock gives, wherever a network goes."""

import datetime
import json
import math
import pickle

import numpy as np
import pandas as pd
import pytest

import quicknet as qn
from quicknet._base.value import arguments
from quicknet._cli import main

from functions import in_python

YEARS = qn.Clock(30, 0.1, start=1980)
DAYS = qn.Clock(24, start="2024-02-28")
MODELS = [
    qn.Price(3),
    qn.Price(qn.Poisson(1), "k**0.5 + 1", reciprocity=0.3, weights=qn.Uniform(1, 2)),
    qn.BarabasiAlbert(2, edge_steps=0.4),
    qn.BarabasiAlbert(qn.Poisson(2), "k + 1", edge_steps=0.4),
    qn.BarabasiAlbert(2, "k**0.5", edge_steps=0.4, triad=0.5),
    qn.Krapivsky(),
    qn.Krapivsky(reciprocity=0.3, multi_edges=False),
    qn.Bollobas(in_preference="k**1.2 + 1", self_loops=False),
]


def timed(model, clock, **more):
    return type(model)(**arguments(model) | {"clock": clock} | more)


def test_the_times_of_the_steps():
    net = qn.Price(2, clock=YEARS).generate(50, seed=1)
    expected = [1980 + math.log(1 + 0.1 * step / 30) / 0.1 for step in range(50)]
    assert net.node_times == pytest.approx(expected, rel=1e-15)
    assert np.array_equal(net.times, net.node_times[net.edges[:, 0]])
    assert qn.Price(clock=qn.Clock(4)).generate(3).node_times.tolist() == [0, 0.25, 0.5]
    assert qn.Price(clock=DAYS).generate(49).times[-1] == np.datetime64("2024-03-01")
    for array in ([3, 3, 2**60 + 1, 2**61], np.array(["2001-01", "2001-01", "2003-05"], "M8")):
        net = qn.Price(1, qn.Linear(aging="1 / (1 + age)"), clock=array).generate(3)
        assert np.array_equal(net.node_times, array[:3])
        assert net.times.dtype == np.asarray(array).dtype
    assert [len(qn.Price(clock=YEARS).generate(n).node_times) for n in (0, 1)] == [0, 1]
    assert qn.Price().generate(9).node_times is None


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("method", ["auto", "heap"])
def test_a_clock_changes_no_edge_and_each_has_the_time_of_its_step(model, method):
    clocked = timed(model, qn.Clock())
    net, plain = (it.generate(3000, seed=1, method=method) for it in (clocked, model))
    assert np.array_equal(net.edges, plain.edges)
    # Each row has the time of the step that adds its newer end, or of one between that and the
    # next.
    newest = np.searchsorted(net.node_times, net.times, "right") - 1
    is_of_node = net.node_times[newest] == net.times
    assert np.array_equal(net.edges.max(axis=1)[is_of_node], newest[is_of_node])
    assert (net.edges.max(axis=1) <= newest).all()
    others = net.times[~is_of_node]
    assert len(others) - len(np.unique(others)) <= len(others) * getattr(model, "reciprocity", 0)
    share = getattr(model, "p", getattr(model, "alpha", 1) + getattr(model, "gamma", 0))
    steps = 3000 / share / (1 - getattr(model, "edge_steps", 0))
    assert net.node_times[-1] == pytest.approx(steps, rel=0.06)
    stream = clocked.stream(3000, seed=1, chunk_size=700, method=method)
    assert np.array_equal(np.concatenate([stream.times for _ in stream]), net.times)
    assert np.array_equal(stream.node_times, net.node_times)


def assert_same_times(net, other):
    assert np.array_equal(net.edges, other.edges)
    assert np.array_equal(net.times, other.times)
    assert np.array_equal(net.node_times, other.node_times)


@pytest.mark.parametrize(
    "clock", [YEARS, DAYS, np.arange(900) // 7], ids=["years", "days", "array"]
)
@pytest.mark.parametrize("model", [qn.BarabasiAlbert(2), qn.Krapivsky(0.5)])
def test_files_shards_and_exports_carry_both(model, clock, tmp_path):
    net = (model := timed(model, clock)).generate(200, seed=1)
    assert qn.model_from_dict(json.loads(json.dumps(model.to_dict()))) == model
    assert pickle.loads(pickle.dumps(model)) == model
    for extension in ("npz", "parquet", "graphml", "gexf"):
        model.write(path := tmp_path / f"net.{extension}", 200, seed=1, chunk_size=70)
        loaded = qn.load(path)
        loaded.edges = loaded.edges if net.directed else -np.sort(-loaded.edges)
        assert_same_times(net, loaded)
    qn.dask.to_parquet(model, tmp_path / "parts", 200, seed=1, chunk_size=90)
    for other in (tmp_path / "parts", net.to_pandas(), net.to_igraph()):
        assert_same_times(net, qn.load(other))
    assert np.array_equal(qn.load(net.to_networkx()).node_times, net.node_times)
    model.export(tmp_path / "out", 200, "parquet", seed=1, permute=True, shuffle=True)
    nodes, edges = (pd.read_parquet(tmp_path / "out" / it) for it in ("nodes", "edges"))
    old = np.argsort(np.argsort(nodes.time.to_numpy(), kind="stable"))
    assert np.array_equal(np.sort(nodes.time), net.node_times)
    rows = (
        net.node_times[old[edges.source]],
        net.node_times[old[edges.target]],
        edges.time.to_numpy(),
    )
    assert sorted(zip(*rows, strict=True)) == sorted(
        zip(*net.node_times[net.edges.T], net.times, strict=True)
    )
    batch = model.batch([30, 50], seed=1)
    assert np.array_equal(batch.node_times[30:], batch[1].node_times)
    assert np.array_equal(batch.times[: batch[0].n_edges], batch[0].times)


def test_the_lag_stays_level_while_growth_speeds_up():
    model = qn.Price(5, qn.Linear(aging="exp(-age / 3)"), clock=qn.Clock(100, 0.1))
    net = model.generate(150_000, seed=1)
    lags = net.times - net.node_times[net.edges[:, 1]]
    early, late = (lags[abs(net.times - it) < 2].mean() for it in (35, 48))
    assert late == pytest.approx(early, rel=0.05)


@pytest.mark.parametrize("unit", ["s", "ms", "ns"])
def test_a_window_of_dates_ends_exactly(unit):
    dates = np.datetime64("2020-01-01", unit) + np.arange(400) * np.timedelta64(8, "h")
    nets = [
        qn.Price(1, qn.Linear(1e-9), window=window, clock=clock).generate(
            400, seed=1, method="heap"
        )
        for window, clock in [(3, None), (1, dates), (datetime.timedelta(hours=24), dates)]
    ]
    assert all(np.array_equal(nets[0], net) for net in nets)


@pytest.mark.parametrize("model", [MODELS[0], MODELS[2], MODELS[6]])
@pytest.mark.parametrize("clock", [YEARS, DAYS], ids=["years", "days"])
def test_a_continued_run_keeps_its_times_and_its_pace(model, clock):
    first = (model := timed(model, clock)).generate(500, seed=1)
    net = model.generate(1500, seed=2, initial=first)
    assert_same_times(first, net.until(first.times[-1]))
    assert net.times[first.n_edges] > first.times[-1]
    every = qn.Price(clock=clock).generate(20_000, seed=1).node_times
    assert np.isin(net.times, every).all()
    stream = model.stream(1500, seed=2, initial=first, chunk_size=999)
    assert np.array_equal(np.concatenate([stream.times for _ in stream]), net.times)


def test_a_clock_goes_on_from_any_time():
    initial = qn.Network([(1, 0), (2, 0)], times=[1989, 1990])
    net = qn.Price(clock=YEARS).generate(4, initial=initial)
    assert net.node_times == pytest.approx(
        [1989, 1989, 1990, 1990 + math.log1p(0.1 / (30 * math.e)) / 0.1], rel=1e-14
    )
    assert qn.Price(clock=YEARS).generate(3, initial=[(1, 0)]).node_times[:2].tolist() == [1980] * 2
    assert qn.Price(clock=[5, 6, 8, 9]).generate(4, initial=[(1, 0)]).times.tolist() == [6, 8, 9]
    dated = qn.Network([(1, 0)], times=[datetime.date(2020, 1, 1)])
    assert qn.Price(clock=qn.Clock(2)).generate(4, initial=dated).times[-1] == np.datetime64(
        "2020-01-02"
    )
    with pytest.raises(ValueError, match=r"without a clock.*without_times"):
        qn.Price().generate(4, initial=initial)


@pytest.mark.parametrize("extension", [None, "npz", "parquet"])
def test_a_history_outlasts_a_model_without_a_clock(extension, tmp_path):
    """Its ages are those of the same network with times."""
    grown = qn.Price(2).generate(300, seed=1)
    ids, rows = (np.random.default_rng(1).permutation(it) for it in (300, grown.n_edges))
    loaded = qn.Network(ids[grown.edges][rows], node_times=np.argsort(ids))
    net = qn.Price(2).generate(400, seed=1, initial=loaded.without_times())
    if extension:
        net.save(tmp_path / f"net.{extension}")
        net = qn.load(tmp_path / f"net.{extension}")
    same = qn.Network(net.edges, node_times=np.append(np.argsort(ids), np.arange(300, 400)))
    for aging, window in [("exp(-age / 99)", None), ("idle**-0.5", 150)]:
        model = qn.Price(2, qn.Linear(aging=aging), window=window)
        own, expected, bare = (
            model.generate(600, seed=1, initial=it) for it in (net, same.without_times(), net.edges)
        )
        assert np.array_equal(own, expected)
        assert not np.array_equal(own, bare)


def grow(clock, aging=None, n=9, **options):
    return qn.Price(1, qn.Linear(aging=aging), clock=clock).generate(n, **options)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: qn.Clock(0), ValueError, "rate must be positive"),
        (lambda: qn.Clock(growth=math.nan), ValueError, "growth must be finite"),
        (lambda: qn.Clock(start="soon"), ValueError, "start must be a date"),
        (lambda: qn.Clock(start=None), TypeError, "a number or a date"),
        (lambda: grow(True), TypeError, "must be a Clock or an array"),
        (lambda: grow([1, 3, 2]), ValueError, "never fall, got 2 after 3 at index 2"),
        (lambda: grow([1, math.nan]), ValueError, "clock must be finite, got nan at index 1"),
        (lambda: grow([[1, 2]]), ValueError, "one dimension"),
        (lambda: grow([1, 2, 3]), ValueError, "runs out: it has 3 times, and this run needs 9"),
        (lambda: qn.Krapivsky(clock=range(99)).shard(99, 0, 2, seed=1), ValueError, "runs out"),
        (lambda: grow(qn.Clock(4, -1)), ValueError, "slows to a stop"),
        (lambda: grow(qn.Clock(1e-12, start="2000")), ValueError, "leaves the range"),
        (lambda: grow([0] * 9, "age**-1"), ValueError, "inf at age 0.*same time"),
        (lambda: grow([0.5] * 9, "1 / idle"), ValueError, "inf at idle time 0"),
        (lambda: grow([0] * 9, qn.PowerAging(1)), ValueError, "inf at age 0"),
        (lambda: grow([0] * 9, lambda age: 1 / age), ValueError, "ZeroDivisionError.*age 0"),
        (lambda: grow(YEARS, "0.1 - age"), ValueError, "not negative, got -"),
        (lambda: grow(YEARS, in_python(lambda age: -age)), ValueError, "not negative, got -"),
        (lambda: grow(range(9), initial=grow(YEARS, n=3)), ValueError, "must never fall"),
        (lambda: grow(YEARS, initial=grow(DAYS, n=3)), TypeError, "initial has dates"),
        (lambda: grow(qn.Clock(1, 1), initial=grow(YEARS, n=3)), ValueError, "would be inf"),
        (lambda: qn.Price(window=1.5), ValueError, "whole number"),
        (lambda: qn.Price(window=-1, clock=YEARS), ValueError, "not be negative"),
    ],
)
def test_errors(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_a_function_that_stays_in_python_says_what_it_costs():
    def stop(age):
        raise InterruptedError

    with pytest.warns(UserWarning, match="quadratic time"), pytest.raises(InterruptedError):
        grow(YEARS, stop, 5000)
    assert "quadratic" in qn.Price(1, qn.Linear(aging=stop), clock=YEARS).explain(9)
    asked = []
    grow(np.arange(5000) // 500, lambda age: asked.append(age) or 1, 5000)
    assert sorted({*asked}) == [*range(10)]
    assert len(asked) < 99


def test_the_command(tmp_path):
    flags = ["--rate", "30", "--growth", "0.1", "--start", "1980", "--window", "1.5", "-n", "99"]
    assert main(["price", *flags, "-e", str(path := tmp_path / "net.npz")]) == 0
    assert qn.load(path).model == qn.Price(window=1.5, clock=YEARS)
    (config := tmp_path / "model.toml").write_text('model = "Price"\nclock = {start = 2024-02-28}')
    assert main(["run", str(config), "-n", "3", "-e", str(path := tmp_path / "net.csv")]) == 0
    assert qn.load(path).times[-1] == np.datetime64("2024-03-01")
