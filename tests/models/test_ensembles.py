"""Ensembles, and the plots."""

import multiprocessing
import operator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from distributed import Client
from matplotlib.figure import Figure
from scipy import stats

import quicknet as qn

MODELS = {p: qn.Krapivsky(p) for p in (0.2, 0.5, 0.8)}
EDGES = operator.attrgetter("n_edges")


def run(statistic=EDGES, **options):
    return qn.ensemble(MODELS, statistic, 300, **{"repeats": 5, "seed": 1} | options)


def test_the_executor_does_not_matter():
    expected = run()
    with ThreadPoolExecutor(3) as threads:
        assert run(executor=threads) == expected
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes:
        assert run(executor=processes) == expected
    with Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as client:
        assert run(executor=client) == expected
    assert run(seed=2) != expected


def test_tables_and_a_run_made_again():
    calls = []
    result = run(
        lambda net: {"edges": net.n_edges, "hub": net.degree.max()},
        progress=lambda *call: calls.append(call),
    )
    runs, summary = pd.DataFrame(result.runs), pd.DataFrame(result.summary)
    assert (runs.seed.nunique(), len(summary), calls[-1]) == (15, 6, (15, 15))
    for row in runs.itertuples():
        assert MODELS[row.model].generate(300, seed=row.seed).degree.max() == row.hub
    for row in summary.itertuples():
        values = runs[runs.model == row.model][row.statistic]
        assert (row.low, row.high) == pytest.approx(
            stats.ttest_1samp(values, 0).confidence_interval()
        )
    assert run(repeats=1).runs["seed"] == result.runs["seed"][::5]
    assert "0.2: edges = " in repr(result)


def test_a_failure_cancels_the_other_runs():
    seen = []
    with pytest.raises(ZeroDivisionError):
        qn.ensemble(qn.Price(), lambda net: seen.append(1) or 1 / 0, 200_000, repeats=2000)
    assert len(seen) < 2000


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"statistic": lambda net: net}, "a number or a dict"),
        ({"statistic": lambda net: {"seed": 1}}, "cannot be named 'seed'"),
        ({"statistic": lambda net: {net.seed: 1}}, "the same names"),
        ({"statistic": 3}, "must be a function"),
        ({"repeats": 0}, "at least 1"),
        ({"executor": 2}, "Executor or a Dask Client"),
    ],
)
def test_bad_ensembles(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        run(**options)


def test_the_ccdf_plot_draws_data_theory_and_fit():
    ax, counts = Figure().subplots(), qn.Price().degree_counts(10**5, "in", seed=1)
    law, fit = qn.theory.degree_law(qn.Price(), "in"), counts.fit_least_squares(5, 100)
    assert qn.plot.ccdf(counts, theory=law, fit=fit, ax=ax) is ax
    points, predicted, line = (each.get_xydata().T for each in ax.lines)
    assert np.array_equal(points, [counts.degrees[1:], counts.ccdf[1:]])
    assert np.allclose(predicted[1], law.ccdf(predicted[0]))
    assert np.polyfit(*np.log(line), 1)[0] == pytest.approx(1 - fit.exponent)
    assert (ax.get_xscale(), len(ax.get_legend().texts)) == ("log", 3)


def test_the_sweep_plot_draws_the_intervals():
    result = run()
    ax = qn.plot.sweep(result, xlabel="p", ax=Figure().subplots())
    bars = np.array(ax.containers[0][2][0].get_segments())
    assert np.allclose(bars[:, :, 1].T, [result.summary["low"], result.summary["high"]])
    assert bars[:, 0, 0].tolist() == list(MODELS)


@pytest.mark.parametrize("n", [1, 60])
def test_the_drawing_puts_neighbours_close(n):
    net = qn.Price().generate(n, seed=1)
    places = qn.plot.network(net, ax=Figure().subplots()).collections[-1].get_offsets().data
    assert places.shape == (n, 2)
    lengths = np.linalg.norm(places[net.edges[:, 0]] - places[net.edges[:, 1]], axis=1)
    assert (
        lengths.sum() <= 0.4 * net.n_edges * np.linalg.norm(places[:, None] - places, axis=2).mean()
    )
    with pytest.raises(ValueError, match="got 5000"):
        qn.plot.network(qn.Price().generate(5000))


def test_a_statistic_may_be_an_array():
    def history(net):
        return {"first": [net.until(it).degree[0] for it in (9, 49)], "edges": net.n_edges}

    model = qn.BarabasiAlbert(clock=qn.Clock())
    found = qn.ensemble(model, history, 50, repeats=6, seed=1)
    runs = [history(model.generate(50, seed=seed))["first"] for seed in found.runs["seed"]]
    assert np.array_equal(found.runs["first"], runs)
    assert found.summary["mean"][0] == pytest.approx(np.mean(runs, axis=0))
    assert found.summary["standard_error"][0] == pytest.approx(
        np.std(runs, axis=0, ddof=1) / 6**0.5
    )
    assert "first = <2 values>" in repr(found)
    with pytest.raises(ValueError, match="is an array"):
        qn.plot.sweep(found)
    with pytest.raises(ValueError, match="one shape in all runs"):
        qn.ensemble(model, lambda net: np.bincount(net.degree), 50, seed=1)
