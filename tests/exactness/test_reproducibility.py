"""One seed gives one network: in any process, on any threads and instructions, in any chunks."""

import hashlib
import json
import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import quicknet as qn
from quicknet._base.value import arguments

PINNED = Path(__file__).parents[1] / "data" / "pinned.json"

#: The batched runs are long enough to cross a round of the largest size.
TWIN = qn.Twin(
    [(0, 0, 1, 40, 0, 50), (1, 0, 2, 1, 1, 300), (1, 1, 3, 0, 0, 500)],
    [(0, 0, 1, 0, 1), (1, 0, 1, 1, 4), (1, 0, 2, 0, 3), (1, 1, 0, 1, 1)],
    [0.2, 0.6],
    locality=2.5,
    spread=0.2,
    births=[0, 0.3, 0.9],
    waits=[(0, 0, 3, 1), (1, 0, 1, 1)],
)
RUNS = {
    "copy": (qn.Price(), 2_500_000, "auto"),
    "copy, distinct": (qn.BarabasiAlbert(5), 500_000, "auto"),
    "copy, many repeats": (qn.Price(40, qn.Linear(0.5)), 10_000, "auto"),
    "copy, varying m": (qn.BarabasiAlbert(qn.Poisson(3)), 100_000, "auto"),
    "copy, multi": (qn.BarabasiAlbert(qn.Poisson(3), multi_edges=True), 100_000, "auto"),
    "copy, two sides": (qn.Bollobas(), 1_200_000, "auto"),
    "copy, own fitness": (qn.Krapivsky(0.5, qn.Linear(qn.Pareto(2, 1))), 200_000, "auto"),
    "classes": (qn.Price(1, qn.Power(0.5)), 2_200_000, "auto"),
    "classes, distinct": (qn.BarabasiAlbert(3, qn.Power(1.2)), 100_000, "auto"),
    "classes, one leader": (qn.BarabasiAlbert(1, qn.Power(1.5)), 300_000, "auto"),
    "classes, leaders": (qn.Price(3, qn.Power(1.8)), 100_000, "auto"),
    "classes, multi": (qn.Price(3, lambda k: sum([k, 1]), multi_edges=True), 100_000, "auto"),
    "classes, formula": (qn.Krapivsky(0.2, "k * log(k + 2)^0.3 + 1", math.sqrt), 50_000, "auto"),
    "classes, two sides": (qn.Krapivsky(0.2, qn.Power(1.1), qn.Power(0.9)), 250_000, "auto"),
    "uneven copy": (qn.Krapivsky(reciprocity=0.2, multi_edges=False), 150_000, "auto"),
    "uneven copy, edge steps": (qn.BarabasiAlbert(edge_steps=0.47), 400_000, "auto"),
    "uneven copy, varying m": (qn.BarabasiAlbert(qn.Poisson(3), edge_steps=0.4), 100_000, "auto"),
    "ends": (qn.Price(2, reciprocity=0.2), 20_000, "auto"),
    "tickets, triads": (
        qn.BarabasiAlbert(3, qn.Linear(scale=qn.Uniform(0, 1)), triad=0.3),
        20_000,
        "auto",
    ),
    "rejection, aging": (qn.Price(2, qn.Linear(aging=qn.PowerAging(1))), 20_000, "auto"),
    "tickets": (
        qn.Price(2, qn.Power(0.8, qn.Normal(1, 1)), weights=qn.Pareto(3, 1)),
        40_000,
        "auto",
    ),
    "rejection, aging, sublinear": (
        qn.Price(2, qn.Power(0.5, aging=qn.PowerAging(1))),
        20_000,
        "auto",
    ),
    "tickets, two sides": (
        qn.Bollobas(
            0.3, 0.5, 0.2, qn.Power(1.2, qn.Pareto(2, 1)), qn.Power(0.5, scale=qn.Uniform(0, 1))
        ),
        40_000,
        "auto",
    ),
    "tickets, cohorts": (qn.Price(2, qn.Power(1.1, aging=qn.ExponentialAging(99))), 10_000, "auto"),
    "tickets, idle time": (qn.Price(3, qn.Power(0.5, 2, aging="idle**-0.85")), 20_000, "auto"),
    "tickets, window": (
        qn.Krapivsky(0.3, qn.Linear(0.1), qn.Power(0.5), window=100),
        20_000,
        "auto",
    ),
    "rejection, window": (qn.BarabasiAlbert(3, qn.Linear(0.01), window=100), 20_000, "auto"),
    "rejection, clock": (
        qn.Price(3, qn.Linear(aging="exp(-age / 3)"), window=9, clock=qn.Clock(300, 0.1)),
        50_000,
        "auto",
    ),
    "tickets, clock": (
        qn.Krapivsky(0.4, qn.Linear(aging="1 / (idle + 1)"), clock=qn.Clock(300, 0.1)),
        10_000,
        "auto",
    ),
    "rejection, groups": (
        qn.BarabasiAlbert(3, groups=qn.Groups([[3, 1], [1, 2]])),
        800_000,
        "auto",
    ),
    "tickets, groups, two sides": (
        qn.Bollobas(reciprocity=[[0, 0.5], [0.2, 0.1]], groups=qn.Groups([[3, 1], [1, 2]])),
        30_000,
        "auto",
    ),
    "tickets, groups, edge steps": (
        qn.BarabasiAlbert(2, qn.Power(0.8), edge_steps=0.3, groups=qn.Groups(np.eye(3))),
        40_000,
        "auto",
    ),
    "rejection, many groups, sublinear": (
        qn.Price(2, qn.Power(0.7, scale=qn.Uniform(0, 1)), groups=qn.Groups(np.eye(20) + 0.01)),
        200_000,
        "auto",
    ),
    "rejection, gives up": (
        qn.Price(3, qn.Linear(aging="1 if age < 9 or age == 30000 else 1e-4"), window=9000),
        40_000,
        "auto",
    ),
    "twin": (TWIN, 50_000, "auto"),
    "twin, lifted": (
        qn.Twin(**arguments(TWIN) | {"hub_growth": 0.6, "spread": 0.9}),
        50_000,
        "auto",
    ),
    "heap": (qn.Price(1, qn.Power(0.7)), 70_000, "heap"),
    "treap": (qn.Krapivsky(), 3_000, "treap"),
}


def digest(edges):
    return hashlib.sha256(np.asarray(edges, "<i8").tobytes()).hexdigest()[:16]


def digests():
    return {name: digest(m.generate(n, seed=1, method=how)) for name, (m, n, how) in RUNS.items()}


@pytest.mark.parametrize("name", RUNS)
def test_pinned_output_on_any_threads_and_in_any_chunks(name):
    from statistics_of_runs import reached

    (model, n, method), pinned = RUNS[name], json.loads(PINNED.read_text())[name]
    assert name.startswith("twin") or reached(model, n, method=method) == name.split(",")[0]
    for threads in (1, 2, 3, 8):
        assert digest(model.generate(n, seed=1, method=method, threads=threads)) == pinned
    assert digest(model.generate(n, seed=1, method=method, dtype=np.int64)) == pinned
    for size in (997, 70_001):
        chunks = list(model.stream(n, seed=1, method=method, chunk_size=size))
        assert digest(np.concatenate(chunks)) == pinned
        assert {len(chunk) for chunk in chunks[:-1]} <= {size}


def test_another_process_without_vector_code():
    environment = os.environ | {"QUICKNET_SIMD": "0", "PYTHONHASHSEED": "7"}
    output = subprocess.check_output([sys.executable, __file__], env=environment)
    assert json.loads(output) == json.loads(PINNED.read_text())


@pytest.mark.parametrize("name", [name for name in RUNS if not name.startswith("twin")])
@pytest.mark.parametrize("initial", [None, [(1, 0), (2, 0), (2, 1), (5, 5)]])
def test_small_runs_edge_by_edge(name, initial):
    model, _, method = RUNS[name]
    for n in (6, 30, 110):
        net = model.generate(n, seed=2, method=method, initial=initial)
        stream = model.stream(n, seed=2, method=method, initial=initial, chunk_size=1)
        rows = [(edges, stream.weights) for edges in stream]
        assert np.array_equal(np.concatenate([edges for edges, _ in rows]), net.edges)
        assert net.weights is None or np.array_equal(np.hstack([w for _, w in rows]), net.weights)
        assert stream.method == net.method


@pytest.mark.parametrize(
    "preference",
    [
        qn.Power(0.5, scale=qn.Pareto(1.5, 1)),
        qn.Power(1.6, qn.Pareto(0.7, 1)),
        qn.Polynomial({1: -1, 0: 9000}, 0, scale=qn.Poisson(0.01)),
        qn.Polynomial({2: 1, 1: -6, 0: 9}, 0, scale=qn.Pareto(1, 1)),
    ],
)
def test_the_lottery_s_own_loop_does_what_single_steps_do(preference):
    for model in (
        qn.BarabasiAlbert(1, preference),
        qn.Bollobas(0.3, 0.3, 0.4, preference, preference),
    ):
        steps = model.stream(2500, seed=1, chunk_size=1)
        assert steps.method == "tickets"
        assert np.array_equal(np.concatenate(list(steps)), model.generate(2500, seed=1))


@pytest.mark.parametrize(
    "seed",
    [None, 0, 2**64, 2**200, np.uint64(2**63), np.random.SeedSequence(4), np.random.default_rng(4)],
)
@pytest.mark.parametrize("model", [qn.Price(2), qn.Price(2, qn.Linear(qn.Uniform(0, 1)))])
def test_the_recorded_seed_makes_the_network_again(model, seed):
    net = model.generate(200, seed=seed)
    assert type(net.seed) is int
    assert np.array_equal(model.generate(200, seed=net.seed), net)
    assert not np.array_equal(model.generate(200, seed=net.seed + 1), net)


def test_fresh_entropy_and_generators_advance():
    rng = np.random.default_rng(1)
    assert len({qn.Price().generate(3, seed=seed).seed for seed in (None, None, rng, rng)}) == 4


@pytest.mark.parametrize("model", [qn.Price(1, qn.Linear(scale=0)), qn.Price(1, lambda k: 1)])
def test_adjacent_seeds_are_unrelated(model):
    first, second = (model.generate(10**5, seed=seed).edges for seed in (1, 2))
    a, b = ((edges[:, 1] + 0.5) / edges[:, 0] for edges in (first, second))
    for shift in (-1, 0, 1):
        assert abs(np.corrcoef(a, np.roll(b, shift))[0, 1]) < 5 / 10**2.5


if __name__ == "__main__":
    print(json.dumps(digests(), indent=2))
