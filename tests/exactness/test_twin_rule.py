"""Twins from tiny tables against the brute-force oracle, and their times against the rule."""

from collections import Counter

import numpy as np
import pytest
from scipy import stats

import quicknet as qn
from quicknet._base.value import arguments

import twin_oracle
from statistics_of_runs import LEVEL, fit_to_law

PERIODS = np.linspace(0, 1, 8)


def in_turn(*nodes):
    """Each of these nodes has a period of its own."""
    return [(cell, period, *quotas, 0, 1) for period, (cell, *quotas) in enumerate(nodes)]


def twin(nodes, pairs, closure, **options):
    return qn.Twin(nodes, pairs, closure, births=PERIODS, **options)


CASES = {
    "the ring": (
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
    "districts": (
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
def test_the_pairs_and_their_edges(name):
    model, n = CASES[name]
    law = twin_oracle.law(model, n)
    assert sum(law.values()) == pytest.approx(1)
    assert len(law) > 3
    assert fit_to_law(outcomes(model, n), law) > LEVEL


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("the ring", {"locality": 1}),
        ("triangles", {"closure": [0, 0.5, 0.3]}),
        ("districts", {"spread": 0.25}),
    ],
)
def test_another_parameter_is_caught(name, change):
    model, n = CASES[name]
    other = qn.Twin(**arguments(model) | change)
    assert fit_to_law(outcomes(other, n), twin_oracle.law(model, n)) < LEVEL


def test_births_and_waits():
    """Each district has one pair, with an edge each way. The times are nearly the clock's ranks."""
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
