"""Tiny runs of every model, method, preference and option against the brute-force oracle."""

import itertools
import json
import math
import os
import random
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import quicknet as qn
from quicknet._base.value import arguments

import oracle
from functions import in_python
from statistics_of_runs import LEVEL, draws_with_scipy, fit_to_law, outcomes, reached

RUNS = 2000
RECORD, RECORDS = (
    Path(__file__).parents[1] / "data" / "reached.json",
    "RECORD_METHODS" in os.environ,
)
REACHED = {} if RECORDS else json.loads(RECORD.read_text())
METHODS = ("auto", "heap", "treap")
#: The treap shares all but its index with the heap, so the long lists leave it to `make test-deep`.
in_two_tiers = pytest.mark.parametrize(
    "methods", [METHODS[:2], pytest.param(METHODS[2:], marks=pytest.mark.deep)], ids="+".join
)
FITNESS = np.array([0.3, 2.5, 0.0, 1.0, 4.0, 0.7, 1.5, 0.2])
SCALE = np.array([0.5, 3.0, 1.0, 0.0, 2.0, 0.25, 1.0, 6.0])
STAR = [(1, 0), (2, 0)]
TANGLE = [(0, 1), (0, 1), (2, 2), (1, 2), (2, 1)]
WEIGHTS = stats.randint(1, 3)

PREFERENCES = {
    "linear": lambda n, **aging: qn.Linear(0.7, scale=1.5, **aging),
    "no fitness": lambda n, **aging: qn.Linear(0, **aging),
    "no mass": lambda n, **aging: qn.Linear(0, scale=0, **aging),
    "sublinear": lambda n, **aging: qn.Power(0.5, 0.3, **aging),
    "superlinear": lambda n, **aging: qn.Power(2.2, **aging),
    "polynomial": lambda n, **aging: qn.Polynomial({2: 0.5, 1: -1.0}, 0.8, **aging),
    "affine polynomial": lambda n, **aging: qn.Polynomial({1: 2, 0: 3}, -1, scale=0.5, **aging),
    "falling function": lambda n, **aging: qn.Custom(lambda k: 1 / (1 + k) ** 2, **aging),
    "function with zeros": lambda n, **aging: qn.Custom(in_python(lambda k: k % 2), **aging),
    "vectorized": lambda n, **aging: qn.Custom(np.hypot, 0.5, vectorized=True, **aging),
    "linear, own fitness": lambda n, **aging: qn.Linear(FITNESS[:n], **aging),
    "own scale": lambda n, **aging: qn.Linear(0.5, scale=SCALE[:n], **aging),
    "power, own both": lambda n, **aging: qn.Power(1.5, FITNESS[:n], scale=SCALE[:n], **aging),
    "function, own fitness": lambda n, **aging: qn.Custom(lambda k, f: f**k, FITNESS[:n], **aging),
    "formula": lambda n, **aging: qn.Formula("k^1.5 + 0.4 if k < 2 else log(k)", **aging),
    "batches": lambda n, **aging: qn.Custom(np.hypot, FITNESS[:n], vectorized=True, **aging),
}
AGINGS = {
    "power": qn.PowerAging(1.5),
    "rising power": qn.PowerAging(-4),
    "exponential": qn.ExponentialAging(0.8),
    "underflowing": qn.ExponentialAging(1e-3),
    "peaked": lambda age: [1e-9, 5.0, 1.0, 0.2, 0.1, 0.0, 0.0][age - 1],
    "gappy": lambda age: age % 2 * age,
    "late": lambda age: float(age > 3),
    "formula": "age * exp(-age)",
    "formula of a power": "2 / age^2",
}
MODELS = {
    "Price": (6, lambda p: qn.Price(1, p)),
    "Price m=2": (5, lambda p: qn.Price(2, p)),
    "Price multi": (4, lambda p: qn.Price(2, p, multi_edges=True)),
    "BA": (6, lambda p: qn.BarabasiAlbert(1, p)),
    "BA m=2": (6, lambda p: qn.BarabasiAlbert(2, p)),
    "BA multi": (4, lambda p: qn.BarabasiAlbert(2, p, multi_edges=True)),
    "Krapivsky": (4, lambda p: qn.Krapivsky(0.7, p, qn.Linear(0.2))),
    "Krapivsky simple": (
        4,
        lambda p: qn.Krapivsky(0.6, qn.Linear(2), p, self_loops=False, multi_edges=False),
    ),
    "Bollobas": (4, lambda p: qn.Bollobas(0.4, 0.25, 0.35, p, p)),
}


def joint(n, **aging):
    return qn.Joint(lambda into, out: 0.2 + into**2 / (1 + out) + 2 * out, **aging)


def is_recording(model, n, initial, methods):
    """Holds each case to the method that it is known to reach, so that no method drops out unseen.

    `RECORD_METHODS=1 pytest -n 0 -m "" tests/exactness/test_{oracle,recent_activity,real_time}.py`
    writes the list anew.
    """
    case = os.environ["PYTEST_CURRENT_TEST"].split("::")[1].removesuffix(" (call)")
    for method in methods:
        found = reached(model, n, initial=initial, method=method)
        if method == "auto" and RECORDS:
            REACHED[case] = found
            RECORD.write_text(json.dumps(REACHED, indent=0, sort_keys=True) + "\n")
        assert found == (REACHED[case] if method == "auto" else method)
    return RECORDS


def check(model, n, initial=None, runs=RUNS, methods=METHODS):
    with_history = initial
    if getattr(initial, "times", None) is not None and model.clock is None:
        initial = initial.without_times()
    if is_recording(model, n, initial, methods):
        return
    law = oracle.law(model, n, with_history)
    assert sum(law.values()) > 0.5
    if draws_with_scipy(model):
        # scipy takes ten times as long over its draws as a tiny run does.
        runs //= 2
    for method in methods:
        seen = outcomes(model, n, runs, initial=initial, method=method)
        assert fit_to_law(seen, law) > LEVEL, method


@pytest.mark.parametrize("preference", PREFERENCES)
@pytest.mark.parametrize("model", MODELS)
@in_two_tiers
def test_each_model_and_preference(model, preference, methods):
    n, make = MODELS[model]
    check(make(PREFERENCES[preference](n)), n, methods=methods)


@pytest.mark.parametrize(
    "preference", ["linear", "no fitness", "superlinear", "linear, own fitness"]
)
@pytest.mark.parametrize("model", MODELS)
def test_from_an_initial_network(model, preference):
    initial = qn.Network(TANGLE, 4, directed="BA" not in model)
    n = 6 if model.startswith(("Price", "BA")) else 5
    check(MODELS[model][1](PREFERENCES[preference](n)), n, initial, runs=1000)


@pytest.mark.parametrize("aging", AGINGS)
@pytest.mark.parametrize(
    ("model", "preference"),
    [("Price", "linear"), ("Price", "no fitness"), ("BA m=2", "own scale"), ("Bollobas", "linear")],
)
def test_aging(model, preference, aging):
    n, make = MODELS[model]
    check(make(PREFERENCES[preference](n, aging=AGINGS[aging])), n)


@pytest.mark.parametrize(
    ("model", "n", "initial"),
    [
        (qn.BarabasiAlbert(3, qn.Linear(-2.5)), 6, None),
        (qn.BarabasiAlbert(2, qn.Linear(-2)), 5, None),
        (qn.BarabasiAlbert(2, qn.Linear(-1.5), multi_edges=True), 4, None),
        (qn.BarabasiAlbert(1, qn.Linear(-0.5)), 6, STAR),
        (qn.BarabasiAlbert(2, math.log), 6, None),
        (qn.BarabasiAlbert(4), 6, STAR),
        (qn.Price(1, qn.Linear(SCALE.max() / 2.5, scale=SCALE[:6])), 6, None),
        (qn.BarabasiAlbert(2, qn.Linear(SCALE.max() * 1.5, scale=SCALE[:5])), 5, None),
        (qn.BarabasiAlbert(2, "(k - 2) / 4"), 5, None),
        (qn.Price(1, qn.Formula("2 * (k + fitness) + 0.1", FITNESS[:6])), 6, None),
        (qn.Price(1, qn.Formula("fitness * (k + 3) + 0.1", SCALE[:6])), 6, None),
        (qn.Price(2, qn.Formula("k * fitness + k^2 + 0.2", SCALE[:5], aging="0.5^age")), 5, None),
        (qn.Price(1, qn.Custom(in_python(lambda k, f: f**k), FITNESS[:6])), 6, None),
        (qn.Price(1, qn.Joint(in_python(joint(0).function)), reciprocity=0.5), 5, None),
        (qn.Krapivsky(0.7, "k + 3 * k_out + 0.1", qn.Formula("k^2 + k_in * fitness", 4)), 4, None),
        (qn.Krapivsky(0.7, "k_out + 0.1", "k_out^2 + 0.3"), 4, None),
        (qn.Price(1, qn.Linear(5e-324, scale=5e-324)), 5, None),
        (qn.Price(3, qn.Linear(1e-30)), 6, [(1, 0), (2, 0), (3, 0)]),
        (qn.Price(2, qn.Linear([1e30, 1, 2, 3, 1])), 5, None),
        (qn.Price(2, qn.Linear(FITNESS[:5], scale=0), multi_edges=True), 5, STAR),
        (qn.Price(1, qn.Linear([0, 0, 0, 1, 0, 2], scale=0)), 6, None),
        (qn.BarabasiAlbert(2, qn.Linear(0, scale=SCALE[:5] + 0.5)), 5, None),
        (qn.BarabasiAlbert(2, qn.Linear(0, aging=qn.PowerAging(1))), 5, None),
        (
            qn.BarabasiAlbert(2, qn.Linear(1, aging=qn.ExponentialAging(1)), multi_edges=True),
            4,
            None,
        ),
        (qn.Price(1, qn.Linear(0.3, aging=qn.PowerAging(2)), reciprocity=0.5), 5, None),
        (qn.Price(1, qn.Power(0.3, 0.5, aging=qn.PowerAging(1))), 6, None),
        (qn.BarabasiAlbert(2, qn.Polynomial({0.2: 3, 0: 1}, -1, aging=qn.PowerAging(1))), 6, None),
        (qn.BarabasiAlbert([2, 0, 3, 1], qn.Linear(0.5), multi_edges=True), 5, None),
        (qn.BarabasiAlbert([2, 0, 2], qn.Linear(FITNESS[:6])), 6, STAR),
        (qn.BarabasiAlbert([0, 0, 2]), 4, None),
        (qn.BarabasiAlbert([1, 1, 5, 0, 2]), 6, None),
        (qn.BarabasiAlbert([0, 1, 5, 2], qn.Power(2)), 5, None),
        (qn.Price([2, 0, 3, 1], multi_edges=True), 5, None),
        (qn.BarabasiAlbert([2, 0, 3, 1], qn.Power(0.5), multi_edges=True), 5, None),
        (qn.Price(stats.binom(3, 0.4)), 4, None),
        (qn.BarabasiAlbert(stats.binom(2, 0.6), qn.Power(2), multi_edges=True), 4, None),
        (qn.Price(1, reciprocity=0.3), 5, None),
        (qn.Price(2, qn.Power(2), reciprocity=0.5), 4, None),
        (qn.Price(1, joint(0), reciprocity=0.5), 5, None),
        (qn.Krapivsky(0.7, reciprocity=0.4), 3, None),
        (qn.Krapivsky(0.5, reciprocity=0.6, multi_edges=False), 3, None),
        (qn.Krapivsky(0.6, self_loops=False), 4, None),
        (qn.Krapivsky(0.7, joint(0), joint(0)), 4, None),
        (qn.Krapivsky(1), 6, None),
        (qn.Bollobas(0, 0.3, 0.7, qn.Linear(0.5), qn.Linear(0.1)), 4, None),
        (qn.Bollobas(0.5, 0, 0.5, qn.Power(2), qn.Power(0.5)), 5, None),
        (qn.Bollobas(0, 0, 1), 6, None),
        (qn.BarabasiAlbert(2, triad=0.6), 6, [(1, 0), (2, 1), (3, 2)]),
        (qn.BarabasiAlbert(3, triad=1), 6, [(1, 0), (2, 0), (3, 2), (4, 3)]),
        (qn.BarabasiAlbert(3, qn.Power(2), triad=0.5), 5, [*TANGLE, (3, 0)]),
        (qn.BarabasiAlbert(3, triad=0.5, multi_edges=True), 4, STAR),
        (qn.BarabasiAlbert(1, weights=WEIGHTS), 5, None),
        (qn.Price(1, qn.Power(2), weights=WEIGHTS, reciprocity=0.5), 4, None),
        (qn.Price(1, weights=0.25), 6, qn.Network(STAR, weights=[3.0, 0.5])),
        (qn.Krapivsky(0.8, joint(0), lambda k: k + 0.1, weights=WEIGHTS), 3, None),
    ],
)
@in_two_tiers
@pytest.mark.one_in(2)
def test_each_option(model, n, initial, methods):
    check(model, n, initial, methods=methods)


@pytest.mark.parametrize(
    ("model", "n", "initial"),
    [
        (qn.Price(1, qn.Power(2)), 9, [(4, 0)] * 9),
        (qn.BarabasiAlbert(1, qn.Power(2)), 7, [(1, 0)] * 7 + [(0, 0), (2, 0), (3, 1)]),
        (
            qn.Price(2, qn.Power(3, 5)),
            8,
            [(4, 0)] * 14 + [(4, 1)] * 13 + [(4, 2)] * 11 + [(4, 3)] * 3,
        ),
        (qn.Price(3, qn.Power(2, 2)), 7, [(4, 0)] * 16 + [(4, 1)] * 14 + [(4, 2)] * 12),
    ],
)
def test_hubs_that_take_nearly_all_edges(model, n, initial):
    """From these starts, the degree classes begin with a streak."""
    check(model, n, initial, runs=15_000, methods=["auto"])


MEMBERS = [0, 1, 1, 2, 0, 1, 2, 0]
AFFINITIES = {
    "lopsided": [[1, 6, 0.5], [0.3, 1, 4], [5, 0.2, 1]],
    "with zeros": [[0, 3, 1], [0, 0, 0], [0, 0, 2]],
    "extreme": [[1e-300, 3e-300, 0], [1e300, 1e-300, 2e300], [1, 1e-9, 5e-324]],
}
ANSWERS = [[0.1, 0.9, 0], [0.3, 0.5, 0.8], [0, 0.2, 0.6]]


def groups(n, affinity="lopsided"):
    return qn.Groups(AFFINITIES[affinity], members=MEMBERS[:n])


def remade(model, **options):
    return type(model)(**arguments(model) | options)


@pytest.mark.parametrize(
    ("preference", "aging", "affinity"),
    [
        ("linear", None, "lopsided"),
        ("no fitness", None, "with zeros"),
        ("power, own both", None, "lopsided"),
        pytest.param("superlinear", None, "extreme", marks=pytest.mark.deep),
        pytest.param("linear", "power", "with zeros", marks=pytest.mark.deep),
    ],
)
@pytest.mark.parametrize("model", MODELS)
@in_two_tiers
def test_groups(model, preference, aging, affinity, methods):
    n, make = MODELS[model]
    plain = make(PREFERENCES[preference](n, aging=AGINGS.get(aging)))
    check(remade(plain, groups=groups(n, affinity)), n, methods=methods)


@pytest.mark.parametrize(
    ("model", "n", "initial"),
    [
        (qn.BarabasiAlbert(edge_steps=0.4), 5, None),
        (qn.BarabasiAlbert(1, qn.Linear(-0.6), edge_steps=0.47), 5, None),
        (qn.BarabasiAlbert(1, qn.Linear(-1), edge_steps=0.4), 5, None),
        (qn.BarabasiAlbert(1, qn.Linear(-0.9), edge_steps=0.4), 5, [(0, 1), (2, 2), (1, 0)]),
        (qn.BarabasiAlbert(1, qn.Linear(0.5), edge_steps=0.4), 5, [(0, 2)]),
        (qn.BarabasiAlbert(1, qn.Linear(FITNESS[:4]), edge_steps=0.4, multi_edges=True), 4, None),
        (qn.BarabasiAlbert(2, qn.Linear(-0.8), edge_steps=0.3), 5, None),
        (qn.BarabasiAlbert(2, qn.Linear(-0.9), edge_steps=0.3, multi_edges=True), 4, None),
        (qn.BarabasiAlbert(3, qn.Linear(FITNESS[:5]), edge_steps=0.3), 5, None),
        (qn.BarabasiAlbert([0, 3, 0, 2], qn.Linear(0), edge_steps=0.3), 5, None),
        (qn.BarabasiAlbert([2, 0, 2], qn.Linear(0.5), edge_steps=0.3, multi_edges=True), 4, None),
        (qn.BarabasiAlbert(1, triad=0.5, edge_steps=0.4, multi_edges=True), 4, None),
        (qn.BarabasiAlbert(2, qn.Linear(-0.8), triad=0.5), 6, None),
        (qn.BarabasiAlbert(2, qn.Linear(-1), multi_edges=True, triad=0.5), 4, None),
        (qn.BarabasiAlbert(1, qn.Power(2), edge_steps=0.3, multi_edges=True), 4, None),
        (qn.BarabasiAlbert(2, qn.Linear(1), edge_steps=0.5), 5, [(0, 1), (2, 2), (3, 1)]),
        (qn.BarabasiAlbert([0, 1, 2], qn.Linear(aging=AGINGS["power"]), edge_steps=0.5), 4, None),
        (qn.BarabasiAlbert(2, triad=1, edge_steps=0.4, multi_edges=True), 4, STAR),
        (qn.BarabasiAlbert(edge_steps=0.5, groups=groups(5)), 5, None),
        (qn.BarabasiAlbert(2, triad=0.5, groups=groups(6, "with zeros")), 6, [*STAR, (3, 1)]),
        (qn.Price(1, reciprocity=ANSWERS, groups=groups(5)), 5, None),
        (qn.Bollobas(0.4, 0.2, 0.4, reciprocity=ANSWERS, groups=groups(4)), 4, STAR),
        (qn.Price(3, qn.Linear(0), groups=groups(6)), 6, [(1, 0), (3, 2)]),
        (qn.Price(3, qn.Linear(1e-30), groups=groups(6)), 6, [(1, 0), (3, 0)]),
        (qn.BarabasiAlbert([1, 0, 2, 0], qn.Linear(1), groups=groups(5)), 5, None),
        (qn.BarabasiAlbert(2, qn.Linear(1), groups=groups(6)), 6, [*TANGLE * 9, (3, 0)]),
        (qn.Price(1, groups=groups(6, "extreme")), 6, None),
        (qn.Price(2, qn.Linear(1e-200, scale=1e-200), groups=groups(6, "extreme")), 6, None),
        (qn.Price(2, qn.Linear(aging=AGINGS["power"]), groups=groups(5)), 5, None),
        (qn.Price(2, qn.Linear(aging="exp(-age * 400)"), groups=groups(5, "with zeros")), 5, None),
        (
            qn.Price(1, qn.Linear(aging=AGINGS["underflowing"]), groups=groups(6, "with zeros")),
            6,
            None,
        ),
    ],
)
def test_edge_steps_and_groups_with_options(model, n, initial):
    check(model, n, initial)


@pytest.mark.parametrize("name", ["Price", "BA m=2", "Krapivsky", "Bollobas"])
def test_a_transposed_affinity_is_caught_and_an_even_one_is_no_groups(name):
    n, make = MODELS[name]
    plain, affinity = make(qn.Linear(0.7)), np.array(AFFINITIES["lopsided"])

    def grouped(matrix):
        return remade(plain, groups=qn.Groups(matrix, members=MEMBERS[:n]))

    assert (
        fit_to_law(outcomes(grouped(affinity.T), n, RUNS), oracle.law(grouped(affinity), n)) < LEVEL
    )
    assert fit_to_law(outcomes(grouped(0 * affinity + 0.3), n, RUNS), oracle.law(plain, n)) > LEVEL


FACTORS = {
    "scale": lambda n: {"scale": SCALE[:n] + 1},
    "fitness": lambda n: {"fitness": FITNESS[:n] + 1},
    "sublinear": lambda n: {"exponent": 0.5},
    "aging": lambda n: {"aging": qn.PowerAging(0.8)},
    "groups": lambda n: {
        "groups": qn.Groups(np.add(AFFINITIES["lopsided"], 1), members=MEMBERS[:n])
    },
    "sharp groups": lambda n: {"groups": qn.Groups(np.eye(8) + 0.15, members=MEMBERS[:n])},
    "window": lambda n: {"window": 2},
}
#: Alone, the first two have methods of their own. The others are left to the tickets.
UNSERVED = [
    *("fitness", "sublinear", "groups+sharp groups"),
    *("sublinear+window", "aging+sharp groups", "sharp groups+window"),
]
PAIRS = [*FACTORS, *map("+".join, itertools.combinations(FACTORS, 2))]


def with_factors(model, names):
    n, make = MODELS[model]
    given = {"exponent": 1, "fitness": 0.7}
    for name in names.split("+"):
        given |= FACTORS[name](n)
    options = {name: given.pop(name, None) for name in ("groups", "window")}
    return remade(make(qn.Power(**given)), **options), n


@pytest.mark.parametrize("names", [it for it in PAIRS if it not in UNSERVED])
@pytest.mark.parametrize(
    "model",
    [
        *("Price m=2", "BA m=2"),
        *(pytest.param(it, marks=pytest.mark.deep) for it in ("Price", "BA", "BA multi")),
    ],
)
def test_rejection_with_each_factor_and_each_pair(model, names):
    model, n = with_factors(model, names)
    assert reached(model, n) == "rejection"
    check(model, n, methods=["auto"])


@pytest.mark.parametrize("name", ["scale", "aging", "groups"])
def test_a_bound_that_is_too_low_is_caught(name):
    """Under such a bound, each factor acts as if it were cut off there."""
    model, n = with_factors("Price m=2", name)
    cut = {
        "scale": qn.Price(2, qn.Linear(0.7, scale=np.minimum(SCALE[:n] + 1, 2.5))),
        "aging": qn.Price(2, qn.Linear(0.7, aging=lambda age: min(age**-0.8, 0.7))),
        "groups": qn.Price(
            2,
            qn.Linear(0.7),
            groups=qn.Groups(np.add(AFFINITIES["lopsided"], 1).clip(0, 4), members=MEMBERS[:n]),
        ),
    }[name]
    assert reached(cut, n) == "rejection"
    assert fit_to_law(outcomes(cut, n, 4 * RUNS), oracle.law(model, n)) < LEVEL


def random_model(rng, agings=AGINGS):
    kind = rng.choice([qn.Price, qn.BarabasiAlbert, qn.Bollobas])
    choices = [*PREFERENCES.values(), *[joint] * 3 * (kind is not qn.BarabasiAlbert)]

    def preference():
        return rng.choice(choices)(
            5, aging=rng.choice([*[None] * (len(agings) // 2 + 1), *agings.values()])
        )

    options = {"multi_edges": rng.random() < 0.5, "weights": rng.choice([None, None, 2.0, WEIGHTS])}
    options["triad" if kind is qn.BarabasiAlbert else "reciprocity"] = rng.choice([0, 0.4, 1])
    if kind is qn.Bollobas:
        return kind(
            0.5, 0.1, 0.4, preference(), preference(), self_loops=rng.random() < 0.5, **options
        )
    return kind(rng.choice([1, 2, [3], stats.binom(2, 0.5)]), preference(), **options)


@pytest.mark.parametrize(
    "seed", [*range(20), *(pytest.param(it, marks=pytest.mark.deep) for it in range(20, 40))]
)
@pytest.mark.one_in(2)
def test_combinations_of_options(seed):
    check(random_model(random.Random(seed)), 5, [*STAR, (3, 1)], runs=800)


@pytest.mark.parametrize(
    "seed",
    [*range(100, 112), *(pytest.param(it, marks=pytest.mark.deep) for it in range(112, 160))],
)
@pytest.mark.one_in(2)
def test_combinations_with_groups_and_edge_steps(seed):
    rng = random.Random(seed)
    model, options = random_model(rng), {"groups": groups(5, rng.choice([*AFFINITIES]))}
    if isinstance(model, qn.BarabasiAlbert):
        options = {**rng.choice([options, options, {}]), "edge_steps": 0.25}
    elif rng.random() < 0.5:
        options["reciprocity"] = ANSWERS
    check(remade(model, **options), 5, [*STAR, (3, 1)], runs=800)


def test_a_swapped_direction_is_caught():
    model = qn.Krapivsky(0.6, qn.Linear(0.7), qn.Linear(0.2))
    seen = outcomes(model, 4, RUNS)
    assert fit_to_law(seen, oracle.law(model, 4)) > LEVEL

    def swap_edge_steps(edges):
        newest = np.maximum.accumulate([0, *(max(edge[:2]) for edge in edges)])
        return tuple((u, v, w) if u > newest[i] else (v, u, w) for i, (u, v, w) in enumerate(edges))

    swapped = type(seen)({swap_edge_steps(edges): count for edges, count in seen.items()})
    assert fit_to_law(swapped, oracle.law(model, 4)) < LEVEL


@pytest.mark.parametrize("name", MODELS)
def test_a_mass_that_is_off_by_one_is_caught(name):
    n, make = MODELS[name]
    seen = outcomes(make(qn.Custom(lambda k: k + 1.2)), n, 4 * RUNS)
    assert fit_to_law(seen, oracle.law(make(qn.Linear(0.2)), n)) < LEVEL


@pytest.mark.parametrize(
    ("model", "n", "initial"),
    [
        (qn.Price(2, triad=0.6), 6, None),
        (qn.Price(3, qn.Power(1.5, aging="1 / age"), triad=0.5), 6, None),
        (qn.Price(2, triad=0.7, reciprocity=0.5), 4, None),
        (qn.Price(3, triad=0.8, reciprocity=1, multi_edges=True), 4, None),
        (qn.Price(2, triad=0.9, window=1), 6, [(0, 1), (1, 0), (2, 1), (3, 0)]),
    ],
    ids=lambda it: repr(it) if isinstance(it, qn.Model) else "",
)
def test_triads_in_a_directed_network(model, n, initial):
    check(model, n, initial)


def linked(m, preference="k + 0.3", **options):
    return qn.Price(m, preference, isolated_nodes=False, **options)


@pytest.mark.parametrize(
    ("model", "n", "initial"),
    [
        (qn.Price(qn.Piecewise({0: 1, 3: stats.binom(2, 0.5), 4: 2})), 5, None),
        (qn.BarabasiAlbert(qn.Piecewise({0: 5, 4: 1, 5: stats.binom(2, 0.7)})), 6, STAR),
        (linked([1, 0, 2, 0, 0, 1, 3]), 8, None),
        (linked([0, 0, 3, 0, 2, 1], qn.Power(2, 0.2), multi_edges=True), 7, None),
        (linked([1, 2, 0, 3, 2], triad=0.6), 6, None),
        (linked([1, 0, 2, 0, 2], qn.Power(0.5, aging="1 / idle"), reciprocity=0.3), 6, None),
        (linked([1, 0, 2, 0, 3], qn.Linear(aging="1 / age"), groups=groups(6)), 6, None),
        (linked([1, 0, 2, 0, 3], qn.Linear(scale=SCALE[:6]), window=2), 6, None),
        (linked(stats.binom(2, 0.5)), 5, None),
        (linked(1), 9, [(3, 1)]),
        (linked(2, qn.Power(0.5)), 8, [(4, 1)]),
    ],
    ids=lambda it: repr(it) if isinstance(it, qn.Model) else "",
)
def test_a_changing_m_and_no_isolated_nodes(model, n, initial):
    check(model, n, initial)


def test_an_ignored_ban_on_isolated_nodes_is_caught():
    model = linked([1, 0, 2, 1])
    seen = outcomes(remade(model, isolated_nodes=True), 5, RUNS)
    assert fit_to_law(seen, oracle.law(model, 5)) < LEVEL
