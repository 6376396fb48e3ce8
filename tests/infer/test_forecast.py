"""Forecasts, against the futures that the true model gives."""

import numpy as np
import pandas as pd
import pytest

import quicknet as qn
from quicknet import infer
from quicknet._cli import main

TRUTH = qn.Price(3, qn.Linear(aging="exp(-age / 3)"), clock=qn.Clock(20, 0.15, start=1990))


def test_one_step_gains_what_the_masses_say():
    net = qn.Network([(1, 0), (2, 0), (3, 1)])
    table = infer.forecast(net, n=5, model=qn.Price(1, "k + 0.01"), runs=2000, seed=1)
    assert table["mean"] == pytest.approx([2 / 3, 1 / 3, 0, 0], abs=0.04)
    assert (table["low"].tolist(), table["high"].tolist()) == ([0, 0, 0, 0], [1, 1, 0, 0])
    assert pd.DataFrame(table)["label"].tolist() == [0, 1, 2, 3]


def test_a_given_clock_sets_the_steps_until_a_time():
    net = qn.Network([(1, 0)], times=np.array(["2020-01-01"], "M8[D]"))
    # Only node 0 ever has a mass, so each step gives it one edge.
    model = qn.Price(1, "k", clock=qn.Clock(0.4, start="2020-01-01"))
    table = infer.forecast(net, until="2020-01", model=model, runs=5, seed=1)
    assert table["mean"].sum() == pytest.approx(int(31 * 0.4))


@pytest.mark.parametrize("end", ["until", "n"])
def test_the_future_of_a_network_whose_ids_are_in_no_order(end):
    grown = TRUTH.generate(4000, seed=1)
    ids = np.random.default_rng(1).permutation(4000)
    net = qn.Network(ids[grown.edges], times=grown.times)
    past = net.until(2010)
    options = {"until": net.times.max()} if end == "until" else {"n": 4000}
    table = infer.forecast(past, seed=1, runs=100, **options)
    real = net.in_degree[table["label"]] - past.in_degree
    by_truth = infer.forecast(past, seed=2, runs=100, model=TRUTH, **options)
    ours, best = (np.corrcoef(it["mean"], real)[0, 1] for it in (table, by_truth))
    assert ours > best - 0.02 > 0.5
    assert table["mean"].sum() == pytest.approx(real.sum(), rel=0.05)
    assert np.mean((table["low"] <= real) & (real <= table["high"])) > 0.9


def test_an_uneven_pace_widens_the_intervals():
    edges = qn.Price(2).generate(1600, seed=1).edges
    gaps = np.repeat([1, 4, 1, 1, 6, 2, 1, 3], 200)
    widths = []
    for own in (gaps, np.full(1600, gaps.mean())):
        net = qn.Network(edges, node_times=np.cumsum(own))
        table = infer.forecast(net, until=2 * gaps.sum(), runs=40, seed=1)
        widths.append((table["high"] - table["low"])[0] / table["mean"][0])
    assert widths[0] > 2 * widths[1]


def test_it_is_seeded_and_reports_progress():
    net, seen = TRUTH.generate(300, seed=1), []
    options = {"until": 2000, "model": TRUTH, "runs": 10, "seed": 1}
    table = infer.forecast(net, **options, progress=lambda *both: seen.append(both))
    assert pd.DataFrame(table).equals(pd.DataFrame(infer.forecast(net, **options)))
    assert seen[-1] == (10, 10)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({}, ValueError, "either until= or n="),
        ({"until": 2020, "n": 900}, ValueError, "either until= or n="),
        ({"n": 300}, ValueError, "above the 300 nodes"),
        ({"until": 1991}, ValueError, "after the last time"),
        ({"until": "2030-01-01"}, (TypeError, ValueError), "date"),
        ({"until": 9000}, MemoryError, "earlier time"),
        ({"until": 2020, "model": qn.Price()}, ValueError, "with a Clock"),
        ({"n": 900, "model": "price"}, TypeError, "model must be"),
        ({"n": 900, "model": TRUTH, "ordered": True}, ValueError, "there is none"),
        ({"n": 900, "runs": 1}, ValueError, "runs"),
    ],
)
def test_bad_arguments(options, error, message):
    with pytest.raises(error, match=message):
        infer.forecast(TRUTH.generate(300, seed=1), **options)


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    grown = TRUTH.generate(400, seed=1)
    net = qn.Network(grown.edges, times=grown.times, labels=[f"=a,{it}" for it in range(400)])
    net.save("net.csv")
    flags = ["--until", "2001", "--runs", "20", "--seed", "1"]
    assert main(["forecast", "net.csv", *flags, "-o", "gains.csv"]) == 0
    assert "greatest gains in in-degree" in capsys.readouterr().out
    expected = infer.forecast(qn.load("net.csv"), until=2001, runs=20, seed=1)
    written = pd.read_csv("gains.csv")
    assert written["label"].tolist() == [f"'{it}" for it in expected["label"]]
    for name in ("mean", "low", "high"):
        assert written[name].to_numpy() == pytest.approx(expected[name])
    assert main(["fit", "net.csv", "-o", "model.toml", "--regrown", "2"]) == 0
    assert main(["forecast", "net.csv", "-n", "500", "--model", "model.toml"]) == 0
    assert main(["forecast", "net.csv", *flags, "-o", "net.csv"]) == 2
    assert main(["forecast", "net.csv"]) == 2
