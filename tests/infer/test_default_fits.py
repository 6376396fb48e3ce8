"""Fits with default arguments are right within their errors, or else refused."""

import warnings

import numpy as np
import pytest

import quicknet as qn
from quicknet import infer
from quicknet._cli import main

from statistics_of_runs import assert_right

CLOCK = qn.Clock(30, 0.1, start=1990)
SIMPLE = {"multi_edges": False, "self_loops": False}


def through_a_csv(net, path):
    """Without a clock, the steps get times that have nothing to do with the ages."""
    times = net.times
    if times is None:
        times = np.log(50.0 + net.edges.max(axis=1))
    with warnings.catch_warnings(action="ignore"):
        qn.Network(net.edges, directed=net.directed, times=times).save(path)
    return qn.load(path)


def assert_alpha(fits, truth):
    errors = [it.standard_errors["alpha"] for it in fits]
    assert_right([it.parameters["alpha"] for it in fits], errors, truth)


@pytest.mark.parametrize(
    ("model", "n", "direction", "alpha"),
    [
        (qn.Price(10, "k**1.5 + 1"), 1000, "in", 1.5),
        (qn.Bollobas(0.3, 0.5, 0.2, "k + 1", "k + 0.5", **SIMPLE), 3000, "out", 1),
        (qn.BarabasiAlbert(2, qn.Linear(1), edge_steps=0.7), 2000, "total", 1),
        (qn.BarabasiAlbert(2, "k**1.4 + 1", edge_steps=0.5, multi_edges=True), 1500, "total", 1.4),
    ],
)
def test_the_network_decides_which_pairs_could_be_drawn(model, n, direction, alpha):
    nets = [model.generate(n, seed=seed) for seed in range(100)]
    assert_alpha([infer.preference(it, direction=direction) for it in nets], alpha)
    wrong = [infer.preference(it, direction=direction, distinct=False) for it in nets[:25]]
    gaps = [(alpha - it.parameters["alpha"]) / it.standard_errors["alpha"] for it in wrong]
    assert np.mean(gaps) > 3 / len(gaps) ** 0.5


def test_forbidden_pairs_beside_groups():
    groups = qn.Groups([[1, 0.2], [0.2, 1]])
    net = qn.BarabasiAlbert(2, "k + 1", edge_steps=0.8, groups=groups).generate(3000, seed=1)
    fit = infer.preference(net)
    assert abs(fit.parameters["alpha"] - 1) < 3 * fit.standard_errors["alpha"]
    assert abs(fit.affinity - groups.affinity).max() < 0.02


@pytest.mark.parametrize(("aging", "clock"), [("exp(-age / 4)", CLOCK), ("exp(-age / 300)", None)])
def test_the_network_decides_the_kind_of_age(aging, clock, tmp_path):
    grown = qn.Price(4, qn.Power(0.7, 2, aging=aging), clock=clock).generate(3000, seed=1)
    net = through_a_csv(grown, tmp_path / "net.csv")
    fits = [infer.preference(it, aging="exp(-age / tau)") for it in (grown, net)]
    for fit in [*fits, infer.preference(grown), infer.model(net).fits["in"]]:
        assert fit.clock == (clock is not None)
        assert abs(fit.parameters["alpha"] - 0.7) < 3 * fit.standard_errors["alpha"] < 0.1


def test_what_a_network_records_is_fitted_or_refused():
    net = qn.Price(4, "k**0.5 + 1", triad=0.6).generate(3000, seed=1)
    assert infer.preference(net).shares["triad"] == pytest.approx(0.6, abs=0.04)
    assert "triad, which this fit leaves out" in infer.preference(net, moves=[]).notes[0]
    aged = qn.Price(3, qn.Linear(aging=qn.ExponentialAging(200))).generate(3000, seed=1)
    assert infer.preference(aged).parameters["tau"] == pytest.approx(200, rel=0.1)
    for model, message in [
        (qn.Price(3, window=50), "a window"),
        (qn.Price(3, qn.Linear(scale=qn.Uniform(0, 1))), "a scale per node"),
        (qn.Price(3, qn.Linear(qn.Uniform(0, 1))), "a fitness per node"),
        (qn.Price(3, qn.Linear(aging=lambda age: 1 / age)), "an aging that is a function"),
    ]:
        for fit in (infer.preference, infer.model):
            with pytest.raises(ValueError, match=message):
                fit(model.generate(300, seed=1))


@pytest.mark.filterwarnings("ignore::quicknet.infer.FitWarning")
def test_a_fitted_model_can_always_grow():
    ids = np.arange(900).reshape(30, 30)
    pairs = [np.stack([it[1:], it[:-1]], axis=-1).reshape(-1, 2) for it in (ids, ids.T)]
    grid = qn.Network(sorted(np.vstack(pairs).tolist()), directed=False)
    aged = qn.Network(qn.Price(2, qn.Linear(aging="1 / age")).generate(500, seed=1).edges)
    for net, options in [
        (grid, {}),
        (grid, {"form": "c - k", "start": {"c": 9}}),
        (aged, {"form": "exp(k / c)"}),
        (aged, {"form": "k + 1", "aging": "600 - age"}),
    ]:
        model = infer.model(net, ordered=True, **options).model
        assert model.generate(50_000, seed=1).n_edges > 50_000


@pytest.mark.parametrize(("alpha", "verdict"), [(1.6, "into a star"), (0.8, "stay like")])
def test_the_command_tries_the_model_at_a_larger_size(alpha, verdict, tmp_path, capsys):
    qn.Price(3, qn.Power(alpha, 30)).write(path := tmp_path / "net.npz", 3000, seed=1)
    assert main(["fit", str(path), "--no-aging", "--seed", "1"]) == 0
    assert verdict in capsys.readouterr().out


def random_case(rng):
    """A model, its alpha, and the formula of its aging."""
    alpha, m = round(rng.uniform(0.5, 1.5), 2), int(rng.choice([1, 2, 3, 5, 10, 20]))
    clock = CLOCK if rng.random() < 0.5 else None
    agings = [
        (None, None),
        ("age**-0.6", "age**-beta"),
        ("exp(-age / 5)" if clock else "exp(-age / 400)", "exp(-age / tau)"),
    ]
    aging, formula = agings[rng.integers(len(agings))]
    kind = [qn.Price, qn.BarabasiAlbert][rng.integers(2)]
    mass = qn.Power(alpha, rng.choice([1, 2, 5]), aging=aging)
    return kind(m, mass, multi_edges=bool(rng.integers(2)), clock=clock), alpha, formula


@pytest.mark.deep
@pytest.mark.filterwarnings("ignore::quicknet.infer.FitWarning")
@pytest.mark.parametrize("way", ["as grown", "from a file", "a whole model from a file"])
def test_a_sweep_of_random_models(way, tmp_path):
    rng, gaps, errors, count = np.random.default_rng(1), [], [], 200
    for seed in range(count):
        model, alpha, aging = random_case(rng)
        net = model.generate(3000, seed=seed)
        if way == "as grown":
            fit = infer.preference(net)
        elif way == "from a file":
            fit = infer.preference(through_a_csv(net, tmp_path / "net.csv"), aging=aging)
        else:
            fit = infer.model(through_a_csv(net, tmp_path / "net.csv")).best
        if fit.converged and "alpha" in fit.parameters:
            gaps.append(fit.parameters["alpha"] - alpha)
            errors.append(fit.standard_errors["alpha"])
    print(way, len(gaps), np.mean(gaps), np.mean(np.abs(gaps) < 1.96 * np.array(errors)))
    assert len(gaps) > 0.6 * count
    assert_right(gaps, errors, 0)
