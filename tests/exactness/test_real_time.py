"""Clocks, and runs that go on from a history, in tiny runs against the brute-force oracle."""

import math
from collections import Counter
from itertools import product

import numpy as np
import pytest
from test_oracle import RUNS, check

import quicknet as qn

import oracle
from functions import in_python
from statistics_of_runs import LEVEL, fit_to_law, outcomes

#: With ties and long gaps, as real and as whole numbers.
LEAPS = np.cumsum([0.5, 0, 0.4, 0, 6, 0.3, 0, 9, *[0.7, 0, 2.2] * 20])
YEARS = np.cumsum([1990, 0, 1, 0, 4, 1, 0, 3, *[1, 0, 2] * 20])
CLOCKS = {"growing": qn.Clock(0.5, 0.9, start=-3), "leaps": LEAPS, "years": YEARS}
#: An aging, and a window.
RULES = {
    "age": ("exp(-age / 1.5)", None),
    "peaked": ("age * exp(-age)", None),
    "idle": ("(idle + 0.2)**-1.5", None),
    "window": (None, 1.0),
    "function": (in_python(lambda age: 1.1 + math.cos(3 * age)), None),
    "idle in a window": ("1 if idle < 0.75 else 0.1", 2.5),
}
MODELS = {
    "Price": (6, lambda p, **it: qn.Price(1, p, **it)),
    "BA m=2": (6, lambda p, **it: qn.BarabasiAlbert(2, p, **it)),
    "Price, reciprocity": (5, lambda p, **it: qn.Price(1, p, reciprocity=0.4, **it)),
    "BA, edge steps": (4, lambda p, **it: qn.BarabasiAlbert(1, p, edge_steps=0.3, **it)),
    "Bollobas": (4, lambda p, **it: qn.Bollobas(0.5, 0.15, 0.35, p, p, **it)),
    "Krapivsky simple": (
        4,
        lambda p, **it: qn.Krapivsky(0.7, p, p, self_loops=False, multi_edges=False, **it),
    ),
}
#: Its ids are in no order of time, its rows neither, and node 1 has no edge.
PAST = {
    "edges": [(0, 3), (3, 2), (0, 2)],
    "times": [1.2, -2, 1.2],
    "node_times": [1.2, 0.3, -4, -2],
}


def make(name, rule, clock):
    (n, kind), (aging, window) = MODELS[name], RULES[rule]
    window = window if window is None or clock is not None else math.ceil(window)
    return kind(qn.Linear(0.3, aging=aging), window=window, clock=clock), n


@pytest.mark.parametrize(("name", "rule", "clock"), [*product(MODELS, RULES, CLOCKS)])
@pytest.mark.one_in(7)
def test_clocks(name, rule, clock):
    check(*make(name, rule, CLOCKS[clock]), runs=RUNS // 2, methods=("auto", "heap"))


@pytest.mark.parametrize(
    "aging", [qn.PowerAging(1.5), qn.PowerAging(-3), qn.ExponentialAging(1e-4)]
)
def test_the_built_in_agings(aging):
    check(qn.Price(2, qn.Linear(aging=aging), clock=CLOCKS["growing"]), 5)


@pytest.mark.parametrize("rule", ["age", "idle", "window"])
def test_ages_in_nodes_are_caught(rule):
    (wrong, n), (right, _) = (make("Price", rule, clock) for clock in (None, LEAPS))
    assert fit_to_law(outcomes(wrong, n, RUNS), oracle.law(right, n)) < LEVEL


@pytest.mark.parametrize("rule", ["age", "idle", "window"])
def test_the_plain_clock_counts_the_nodes_of_price_s_model(rule):
    (timed, n), (plain, _) = (make("Price", rule, clock) for clock in (qn.Clock(), None))
    assert fit_to_law(outcomes(timed, n, RUNS), oracle.law(plain, n)) > LEVEL


@pytest.mark.parametrize(
    ("name", "rule", "clock"),
    [*product(["Price", "BA m=2", "Bollobas"], RULES, [None, "growing", "leaps"])],
)
@pytest.mark.one_in(5)
def test_an_initial_network_with_times(name, rule, clock):
    model, _ = make(name, rule, CLOCKS.get(clock))
    given = PAST if rule != "age" else {"edges": [*PAST["edges"], (1, 0)], "times": [1, -2, 1, 1]}
    initial = qn.Network(**given, directed=name != "BA m=2")
    check(model, 6, initial, runs=RUNS // 2, methods=("auto", "heap"))


@pytest.mark.parametrize("clock", ["growing", "leaps"])
def test_an_initial_network_without_times(clock):
    check(make("Price", "idle in a window", CLOCKS[clock])[0], 6, [(1, 0), (2, 0), (2, 1)])


def stopped_and_continued(model, sizes, as_initial=lambda net: net):
    def run(seed):
        net = None
        for size in sizes:
            net = model.generate(size, seed=seed, initial=net and as_initial(net))
        return tuple((*pair, 1.0) for pair in net.edges.tolist())

    return Counter(map(run, range(RUNS // 2)))


@pytest.mark.parametrize(
    ("name", "rule", "clock"), [*product(MODELS, ["idle", "window"], [None, "growing"])]
)
@pytest.mark.one_in(5)
def test_a_run_that_is_stopped_twice_has_the_law_of_an_unbroken_one(name, rule, clock):
    model, n = make(name, rule, CLOCKS.get(clock))
    assert fit_to_law(stopped_and_continued(model, [n - 2, n - 1, n]), oracle.law(model, n)) > LEVEL


@pytest.mark.parametrize(("aging", "window"), [("idle**-4", None), (None, 1)])
def test_a_run_that_goes_on_from_an_array_has_not(aging, window):
    model, n = qn.Price(1, qn.Linear(0.3, aging=aging), window=window), 6
    seen = stopped_and_continued(model, [n - 1, n], np.asarray)
    assert fit_to_law(seen, oracle.law(model, n)) < LEVEL
