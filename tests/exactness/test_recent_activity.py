"""Idle time and the window, in tiny runs against the brute-force oracle."""

import random

import pytest
from test_oracle import (
    AFFINITIES,
    MODELS,
    PREFERENCES,
    RUNS,
    STAR,
    TANGLE,
    WEIGHTS,
    check,
    groups,
    in_two_tiers,
    joint,
    random_model,
    remade,
)

import quicknet as qn

import oracle
from statistics_of_runs import LEVEL, fit_to_law, outcomes

IDLE = {
    "power": "idle**-2",
    "rising": "idle**3",
    "peaked": "5 if idle == 2 else 1e-9 if idle == 1 else 0.3",
    "gappy": "idle % 2 * idle",
}
deep = pytest.mark.deep


@pytest.mark.parametrize(
    ("preference", "aging"),
    [
        ("linear", "power"),
        ("power, own both", "peaked"),
        pytest.param("sublinear", "rising", marks=deep),
        pytest.param("function with zeros", "gappy", marks=deep),
    ],
)
@pytest.mark.parametrize("model", MODELS)
@in_two_tiers
def test_idle_time(model, preference, aging, methods):
    n, make = MODELS[model]
    check(make(PREFERENCES[preference](n, aging=IDLE[aging])), n, methods=methods)


@pytest.mark.parametrize(
    ("preference", "window"),
    [
        ("linear", 1),
        ("superlinear", 2),
        pytest.param("no fitness", 2, marks=deep),
        pytest.param("own scale", 1, marks=deep),
        pytest.param("batches", 1, marks=deep),
    ],
)
@pytest.mark.parametrize("model", MODELS)
@in_two_tiers
def test_a_window(model, preference, window, methods):
    n, make = MODELS[model]
    check(remade(make(PREFERENCES[preference](n)), window=window), n, methods=methods)


IN_ONLY = qn.Joint(lambda into, out: into + 0.5, aging="idle**-3")


@pytest.mark.parametrize(
    ("model", "n", "initial"),
    [
        (qn.Price(1, qn.Linear(aging="idle**-2")), 6, qn.Network(STAR, 4)),
        (qn.Price(1, qn.Linear(0.2), window=2), 6, TANGLE),
        (qn.Price([0, 0, 2], qn.Linear(0.2, aging="idle"), window=3), 6, STAR),
        (qn.BarabasiAlbert(2, qn.Linear(0.2), window=2), 7, qn.Network(STAR, 4, directed=False)),
        (qn.BarabasiAlbert([1, 2, 0, 2], multi_edges=True, window=1), 5, None),
        (qn.Price([2, 0, 2], qn.Linear(0.3), window=2), 6, STAR),
        (qn.Price(1, joint(6, aging="idle**-2"), window=2), 6, None),
        (qn.Price(1, joint(5), weights=WEIGHTS, window=1), 5, None),
        (qn.Price(1, qn.Linear(0.3, aging="1 / idle"), reciprocity=0.4, window=1), 5, None),
        (qn.Price(2, qn.Linear(0.3), groups=groups(6), window=1), 6, None),
        (qn.Price(1, qn.Linear(0.3, aging="idle**-2"), groups=groups(6, "with zeros")), 6, None),
        (qn.Price(1, qn.Linear(0.3, aging=qn.PowerAging(1)), window=1), 6, None),
        (qn.Krapivsky(0.6, IN_ONLY, "k + 1"), 4, STAR),
        (qn.Krapivsky(0.6, "k + 1", qn.Formula("k + k_in + 1", aging="idle**-3")), 4, None),
        (qn.Price(2, qn.Power(0.5, 0.2), window=1), 6, None),
        (qn.BarabasiAlbert(2, window=1), 6, None),
        (qn.BarabasiAlbert([1, 0, 1, 3], window=1), 5, None),
        (qn.BarabasiAlbert(2, triad=0.5, window=1), 6, None),
        (qn.BarabasiAlbert(edge_steps=0.4, window=1), 5, None),
        (qn.BarabasiAlbert(1, qn.Linear(aging="idle**-2"), edge_steps=0.4), 5, None),
    ],
)
def test_with_other_options(model, n, initial):
    check(model, n, initial)


@pytest.mark.parametrize(
    "seed", [*range(200, 208), *(pytest.param(it, marks=deep) for it in range(208, 280))]
)
def test_combinations(seed):
    rng = random.Random(seed)
    model = random_model(rng, IDLE)
    options = {"window": rng.choice([None, 1, 2])}
    if rng.random() < 0.3:
        options["groups"] = groups(5, rng.choice([*AFFINITIES]))
    check(remade(model, **options), 5, [*STAR, (3, 1)], runs=800)


@pytest.mark.parametrize("name", ["Price", "BA m=2", "Krapivsky", "Bollobas"])
def test_an_idle_time_that_is_never_reset_and_a_window_that_is_too_long_are_caught(name):
    n, make = MODELS[name]
    idle, aged = (make(qn.Linear(0.3, aging=f"{it}**-3")) for it in ("idle", "age"))
    short, long = (remade(make(qn.Linear(0.1)), window=it) for it in (1, 2))
    for right, wrong in [(idle, aged), (short, long)]:
        assert fit_to_law(outcomes(wrong, n, 4 * RUNS), oracle.law(right, n)) < LEVEL
