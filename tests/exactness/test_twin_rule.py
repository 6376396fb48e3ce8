"""Twins from tiny tables against the brute-force oracle, and their times against the rule."""

import functools
import json
from collections import Counter

import lift_oracle
import numpy as np
import pytest
from scipy import stats

import quicknet as qn
from quicknet._base.value import arguments
from quicknet._run.twin import layout

import twin_oracle
from statistics_of_runs import LEVEL, fit_to_law

PERIODS = np.linspace(0, 1, 8)


def in_turn(*nodes):
    """Each of these nodes has a period of its own."""
    return [(block, period, *quotas, 0, 1) for period, (block, *quotas) in enumerate(nodes)]


def twin(nodes, pairs, closure, **options):
    return qn.Twin(nodes, pairs, closure, births=PERIODS, **options)


CASES = {
    "the circle": (
        twin(
            in_turn((0, 0, 3), (0, 0, 1), (0, 1, 1), (1, 2, 0), (1, 1, 0)),
            [(0, 0, 1, 0, 1), (1, 0, 1, 0, 1)],
            [0, 0],
            locality=4,
        ),
        5,
    ),
    "triangles": (
        twin(
            in_turn((0, 0, 4), (1, 1, 2), (0, 1, 2), (1, 1, 2), (2, 3, 0), (2, 2, 0)),
            [
                (0, 0, 1, 0, 1),
                (0, 1, 1, 0, 1),
                (1, 0, 1, 0, 3),
                (1, 1, 1, 0, 1),
                (2, 0, 3, 0, 2),
                (2, 1, 1, 0, 3),
            ],
            [0, 0.5, 0.8],
        ),
        6,
    ),
    "repeats, loops and second turns": (
        twin(
            [(0, 0, 1, 2, 1, 1), (0, 0, 1, 1, 0, 2), (0, 1, 1, 1, 0, 1)],
            [(0, 0, 1, 0, 2), (0, 0, 1, 2, 1)],
            [0.3],
        ),
        4,
    ),
    "replicas": (
        twin(in_turn((0, 0, 2), (1, 1, 0), (1, 1, 0)), [(1, 0, 1, 0, 1)], [0, 0.5], spread=0.4),
        5,
    ),
    "fewer nodes": (
        twin(
            [(0, 0, 0, 40, 0, 3), (1, 1, 2, 3, 0, 2), (1, 2, 1, 0, 0, 5)],
            [(1, 0, 0, 1, 5), (1, 1, 1, 0, 2)],
            [0, 1],
        ),
        5,
    ),
}


def outcomes(model, n, runs=4000):
    nets = (model.generate(n, seed=seed) for seed in range(runs))
    return Counter(tuple(sorted(map(tuple, net.edges.tolist()))) for net in nets)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.one_in(2)
def test_the_pairs_and_their_edges(name):
    model, n = CASES[name]
    law = twin_oracle.law(model, n)
    assert sum(law.values()) == pytest.approx(1)
    assert len(law) > 3
    assert fit_to_law(outcomes(model, n), law) > LEVEL


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("the circle", {"locality": 1}),
        ("triangles", {"closure": [0, 0.5, 0.3]}),
        ("replicas", {"spread": 0.25}),
    ],
)
@pytest.mark.one_in(3)
def test_another_parameter_is_caught(name, change):
    model, n = CASES[name]
    other = qn.Twin(**arguments(model) | change)
    assert fit_to_law(outcomes(other, n), twin_oracle.law(model, n)) < LEVEL


def lifted(nodes, pairs, hub_growth, spread=1.0, **private):
    text = json.dumps({"version": 1, **private})
    closure = [0.5] * (1 + max(it[0] for it in nodes))
    return twin(in_turn(*nodes), pairs, closure, spread=spread, hub_growth=hub_growth, private=text)


ONE_BLOCK = [(0, 0, 1, 0, 1)]
#: With their replicas and copies.
LIFTS = {
    "mixing": (lifted([(0, 0, 2), (0, 1, 1), (0, 1, 1), (0, 2, 0)], ONE_BLOCK, 0), 2, 1),
    "chance triangles": (
        lifted([(0, 0, 2), (0, 1, 1), (0, 2, 0)], ONE_BLOCK, 0, lasting=0.5),
        1,
        3,
    ),
    "hubs": (lifted([(0, 0, 2), (0, 1, 1), (0, 2, 0)], ONE_BLOCK, 0.6, 0.7, lasting=0), 1, 3),
    "all at once": (lifted([(0, 0, 2), (0, 1, 0), (0, 1, 0)], ONE_BLOCK, 0.7, 0.8), 2, 2),
    "cliques, order and copied pairs": (
        lifted(
            [(0, 1, 0), (1, 0, 1), (0, 1, 2), (0, 1, 1), (0, 3, 0)],
            [(0, 0, 1, 0, 3), (0, 1, 1, 0, 1)],
            0,
            sizes=[1, 2],
            is_acyclic=True,
        ),
        1,
        1,
    ),
}


@functools.cache
def law_of_lift(name):
    return lift_oracle.law(*LIFTS[name])


def fit_of_lift(name, monkeypatch, **change):
    model, replicas, copies = LIFTS[name]
    monkeypatch.setattr(layout, "LEAST_REPLICAS", (replicas, replicas))
    other = qn.Twin(**arguments(model) | change)
    return fit_to_law(outcomes(other, model.n_nodes * replicas * copies, 2500), law_of_lift(name))


@pytest.mark.parametrize("name", LIFTS)
@pytest.mark.one_in(2)
def test_the_base_and_its_lift(name, monkeypatch):
    assert sum(law_of_lift(name).values()) == pytest.approx(1)
    assert len(law_of_lift(name)) > 3
    assert fit_of_lift(name, monkeypatch) > LEVEL


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("mixing", {"spread": 0.5}),
        ("chance triangles", {"private": '{"version": 1, "lasting": 0.8}'}),
        ("hubs", {"hub_growth": 0.3}),
    ],
)
@pytest.mark.one_in(3)
def test_another_lift_is_caught(name, change, monkeypatch):
    assert fit_of_lift(name, monkeypatch, **change) < LEVEL


def test_births_and_waits():
    """Each replica has one pair, with an edge each way. The times are nearly the clock's ranks."""
    n, rng = 40_000, np.random.default_rng(0)
    model = qn.Twin(
        [(0, 0, 0, 1, 0, 1), (1, 1, 1, 0, 0, 1)],
        [(1, 0, 1, 1, 1)],
        [0, 0],
        spread=0,
        births=[0, 0.2, 0.6],
        waits=[(1, 0, 0, 1), (1, 0, 3, 2), (1, 0, 40, 1), (0, 0, 9, 5)],
        times=np.linspace(0, 1, 1001),
    )
    net = model.generate(n, seed=1)
    rows = np.argsort(net.edges.max(axis=1), kind="stable").reshape(-1, 2)
    first = rng.uniform(0.2, 0.6, 10**6)
    shares = rng.choice([1, 1 / 8, 0], 10**6, p=[0.25, 0.5, 0.25]) * rng.uniform(0.5, 1, 10**6)
    clocks = np.column_stack([first, first + (1 - first) * shares])
    ranks = np.searchsorted(np.sort(clocks.ravel()), clocks) / clocks.size
    for ours, theirs in [
        (net.times[rows[:, 0]], ranks[:, 0]),
        (np.diff(net.times[rows]), np.diff(ranks)),
    ]:
        assert stats.ks_2samp(ours.ravel(), theirs.ravel()).pvalue > LEVEL
    goes_forth = np.diff(net.edges[rows[:, 0]]) < 0
    assert stats.binomtest(int(goes_forth.sum()), n // 2).pvalue > LEVEL
