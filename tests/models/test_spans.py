"""Windows and moments are exact to the tick, and an array of times goes on where it was."""

import datetime
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import quicknet as qn

START = np.datetime64("2020-01-01", "ns")


def grown(window, clock, method, n=400):
    model = qn.Price(1, qn.Linear(0.5), window=window, clock=clock)
    return model.generate(n, seed=1, method=method).edges


@pytest.mark.parametrize("method", ["heap", "auto"])
@pytest.mark.parametrize("unit", ["m", "s", "us", "ns"])
def test_a_window_sees_an_edge_that_is_exactly_as_old(unit, method):
    for minutes in range(1, 40):
        dates = (START + np.arange(400) * np.timedelta64(minutes, "m")).astype(f"M8[{unit}]")
        expected = grown(1, np.arange(400.0), method)
        span = datetime.timedelta(minutes=minutes)
        for window in (span, pd.Timedelta(span), f"PT{minutes}M", minutes / 1440):
            assert np.array_equal(grown(window, dates, method), expected), window


@pytest.mark.parametrize("method", ["heap", "auto"])
def test_a_window_counts_nanoseconds_over_many_years(method):
    gap = 10**16 + 1
    expected = {width: grown(width, np.arange(400.0), method) for width in (1, 2)}
    assert not np.array_equal(*expected.values())
    for window, width in [(2 * gap, 2), (2 * gap - 1, 1)]:
        dates = START + np.arange(400) * gap
        assert np.array_equal(grown(pd.Timedelta(window), dates, method), expected[width])


def test_a_span_survives_configurations_and_pickles():
    clock = qn.Clock(start="2020-01-01")
    for span in (pd.Timedelta(10**17 + 1), datetime.timedelta(minutes=13), np.timedelta64(0, "s")):
        model = qn.Price(window=span, clock=clock)
        assert model.window == span
        assert qn.model_from_dict(json.loads(json.dumps(model.to_dict()))) == model
        assert pickle.loads(pickle.dumps(model)) == model
    for bad in ("13 minutes", "P", np.timedelta64(1, "M"), -datetime.timedelta(1)):
        with pytest.raises(ValueError, match=r"span|negative"):
            qn.Price(window=bad, clock=clock)


MOMENTS = ["2020-02-29T23:59:59", "2020-03-01T00:00", "2020-03-01T17:00", "2020-03-02T00:00"]


@pytest.mark.parametrize("unit", ["s", "ns"])
@pytest.mark.parametrize(
    ("time", "edges"),
    [
        (datetime.date.max, 4),
        (datetime.datetime.max, 4),
        (datetime.date.min, 0),
        ("2020-03-01", 3),
        ("20200301", 3),
        (datetime.date(2020, 3, 1), 3),
        ("2020-02", 1),
        ("2020", 4),
        ("2020-03-01T00:00", 2),
        (pd.Timestamp("2020-03-01"), 2),
        (np.datetime64("2020-03-01T16:59:59.999999999"), 2),
    ],
)
def test_until_includes_the_whole_day(time, edges, unit):
    times = np.array(MOMENTS, f"M8[{unit}]")
    net = qn.Network([(1, 0), (2, 0), (3, 0), (4, 0)], node_times=np.append(times[0], times))
    then = net.until(time)
    assert (then.n_edges, then.n_nodes) == (edges, edges and edges + 1)


def test_until_keeps_all_digits_and_refuses_what_is_no_date():
    net = qn.Network([(1, 0), (2, 0)], times=[2**60, 2**60 + 1])
    assert [net.until(time).n_edges for time in (2.0**60, 10**30, -(10**30))] == [1, 2, 0]
    for text in ("202405", "1600000000", "20241332"):
        with pytest.raises(ValueError, match="must be a date"):
            qn.Network([(1, 0)], times=[START]).until(text)


def test_between_takes_any_date():
    net = qn.Price(clock=START + np.arange(500) * np.timedelta64(6, "h")).generate(500, seed=1)

    def draws(*span):
        return qn.infer.preference(net, "k + 1", between=span).n_draws

    assert draws(datetime.date.min, datetime.date.max) == draws(None, None)
    assert draws("2020-02-01", "20200229") == 4 * 29


@pytest.mark.parametrize("through", ["memory", ".npz", ".parquet"])
@pytest.mark.parametrize("ties", [1, 7])
@pytest.mark.parametrize(
    "make",
    [
        lambda clock: qn.Krapivsky(clock=clock),
        lambda clock: qn.Bollobas(multi_edges=False, reciprocity=0.3, clock=clock),
        lambda clock: qn.BarabasiAlbert(2, edge_steps=0.5, clock=clock),
    ],
)
def test_an_array_of_times_goes_on_at_its_next_entry(make, ties, through, tmp_path):
    """Under one seed, a clock that counts the steps shows which step made each row."""
    counting = make(np.arange(9000)).generate(300, seed=1)
    first = (model := make(np.arange(9000) // ties)).generate(300, seed=1)
    if through != "memory":
        first.save(tmp_path / f"net{through}")
        first = qn.load(tmp_path / f"net{through}")
    steps = make(np.arange(9000)).generate(600, seed=2, initial=counting).times
    assert np.array_equal(model.generate(600, seed=2, initial=first).times, steps // ties)
    assert 1 <= steps[counting.n_edges] - counting.times[-1] <= 2


@pytest.mark.parametrize("ties", [1, 7])
def test_an_array_of_times_goes_on_from_bare_times(ties):
    clock = np.arange(9000) // ties
    model = qn.Krapivsky(in_preference=qn.Linear(1, aging="1 / (age + 1)"), clock=clock)
    first = model.generate(300, seed=1)
    net = model.generate(600, seed=2, initial=qn.Network(first.edges, times=first.times))
    assert np.array_equal(net.times, clock[1 : net.n_edges + 1])
