"""Fits with a clock, and with nodes that are present before they have an edge."""

import numpy as np
import pytest
from likelihood import events, log_likelihood

import quicknet as qn
from quicknet import infer
from quicknet._cli import main

pytestmark = pytest.mark.filterwarnings("error::quicknet.infer.FitWarning")
YEARS = qn.Clock(30, 0.1, start=1980)
CITATIONS = qn.Price(4, qn.Linear(aging="exp(-age / 3)"), clock=YEARS)


def random_history(seed, rows=120):
    """With loops, repeats, ties, gaps, nodes without an edge, and ids and rows in no order."""
    rng = np.random.default_rng(seed)
    gaps = rng.pareto(0.8, rows) * (rng.random(rows) < 0.6)
    times = np.cumsum([gaps, np.ceil(gaps), np.ceil(gaps) * 3600][seed % 3])
    nodes = rng.integers(2 + np.arange(rows)[:, None] // 3, size=(rows, 2))
    ids, order = rng.permutation(rows // 3 + 2), rng.permutation(rows)
    born = times[(3 * np.argsort(ids) - rng.integers(3, 12, len(ids))).clip(0, rows - 1)]
    kind = [float, np.int64, np.int64][seed % 3]
    return qn.Network(
        ids[nodes][order],
        len(ids),
        directed=seed % 4 > 0,
        times=times[order].astype(kind),
        node_times=born.astype(kind) if seed % 5 < 3 else None,
    )


@pytest.mark.filterwarnings("ignore:The times are coarse")
@pytest.mark.parametrize("seed", range(20))
def test_the_likelihood_of_any_history(seed):
    net = random_history(seed)
    direction = "in" if seed % 4 > 1 else "total"
    for clock, name in [(True, "age"), (True, "idle"), (False, "age"), (False, "idle")]:
        rows = events(net, direction, clock=clock, by_idle=name == "idle")
        expected = log_likelihood(rows, lambda _, k, age: (k + 0.5) * age**0.3 / (2 + age))
        aging = f"{name}**0.3 / (2 + {name})"
        fit = infer.preference(net, "k + 0.5", direction, aging=aging, clock=clock)
        assert fit.accuracy < 1e-6
        assert fit.log_likelihood == pytest.approx(expected, abs=fit.n_draws * fit.accuracy + 1e-9)
    expected = log_likelihood(events(net, direction), lambda _, k, age: k + 0.5)
    assert infer.preference(net, "k + 0.5", direction).log_likelihood == pytest.approx(expected)


def test_the_peak_and_its_curvature():
    net = qn.Price(2, qn.Linear(aging="1 / (age + 0.1)"), clock=YEARS).generate(90, seed=1)
    fit = infer.preference(net, "k + 1", aging="(age + 0.1)**-beta", distinct=False)
    rows, error = [*events(net, "in", clock=True)], fit.standard_errors["beta"]
    low, peak, high = (
        log_likelihood(rows, lambda _, k, age, it=beta: (k + 1) * (age + 0.1) ** -it)
        for beta in fit.parameters["beta"] + error * np.array([-0.1, 0, 0.1])
    )
    assert abs(high - low) / 0.2 < 2e-3
    assert (2 * peak - low - high) / 0.1**2 == pytest.approx(1, rel=5e-3)


def test_dates_count_days():
    net = CITATIONS.generate(500, seed=1)
    hours = np.rint((net.node_times - 1980) * 2400).astype(np.int64)
    dates = np.datetime64("2001-01-01", "ns") + hours.astype("m8[h]")
    by_days, by_dates = (
        infer.preference(qn.Network(net.edges, node_times=it), aging="exp(-age / tau)", clock=True)
        for it in (hours / 24, dates)
    )
    assert by_dates.parameters == pytest.approx(by_days.parameters, rel=1e-4)
    assert by_dates.parameters["tau"] == pytest.approx(300, rel=0.15)


def test_counting_nodes_is_wrong_where_growth_speeds_up():
    net, options = CITATIONS.generate(4000, seed=1), {"aging": "exp(-age / tau)", "distinct": True}
    right, wrong = (infer.preference(net, clock=it, **options) for it in (True, False))
    for name, truth in {"alpha": 1, "c": 1, "tau": 3}.items():
        assert abs(right.parameters[name] - truth) < 3 * right.standard_errors[name]
    assert wrong.aic > right.aic + 100
    assert (right.clock, wrong.clock) == (True, False)


@pytest.mark.parametrize("runs", [12, pytest.param(400, marks=pytest.mark.deep)])
def test_intervals_cover_the_truth(runs):
    truth, covered = {"alpha": 1, "c": 1, "tau": 3}, []
    for seed in range(runs):
        net = CITATIONS.generate(600, seed=seed)
        fit = infer.preference(net, aging="exp(-age / tau)", clock=True, distinct=True, start=truth)
        covered.append(
            [abs(fit.parameters[it] - truth[it]) < 1.96 * fit.standard_errors[it] for it in truth]
        )
    shares = np.mean(covered, axis=0)
    assert shares.mean() >= 0.75 if runs < 100 else ((shares >= 0.9) & (shares <= 0.99)).all()


def test_the_free_form_and_a_fitness():
    fitness = qn.Empirical(np.random.default_rng(1).gamma(5, 0.2, 999))
    preference = qn.Formula("fitness * (k**0.7 + 1)", fitness, aging="exp(-age / 3)")
    net = qn.Price(4, preference, clock=YEARS).generate(700, seed=1)
    free = infer.preference(
        CITATIONS.generate(700, seed=1), "free", aging="exp(-age / tau)", clock=True, pool=100
    )
    own = infer.preference(net, "k**0.7 + 1", aging="exp(-age / tau)", clock=True, scale=True)
    assert all(abs(it.parameters["tau"] - 3) < 3 * it.standard_errors["tau"] for it in (free, own))
    assert np.corrcoef(own.scale, net.fitness)[0, 1] > 0.3


def test_a_node_is_a_candidate_before_its_first_edge():
    model = qn.Price(qn.Empirical([0, 6]), qn.Linear(aging="age**-0.7"))
    net = qn.Network(model.generate(4000, seed=1).edges, 4000, node_times=np.arange(4000))
    right = infer.preference(net, aging="age**-beta")
    wrong = infer.preference(qn.Network(net.edges, times=net.times), aging="age**-beta")
    assert abs(right.parameters["beta"] - 0.7) < 3 * right.standard_errors["beta"]
    assert abs(wrong.parameters["beta"] - 0.7) > 5 * wrong.standard_errors["beta"]


def test_coarse_times_get_a_warning():
    edges = qn.Price(3, qn.Linear(aging="age**-0.7")).generate(3000, seed=1).edges
    net = qn.Network(edges, times=edges[:, 0] // 300)
    with pytest.warns(infer.FitWarning, match="coarse.*clock=True"):
        infer.preference(net, aging="age**-beta", clock=False)
    by_default = infer.preference(net, aging="age**-beta")
    assert (by_default.clock, by_default.notes) == (True, ())
    with pytest.raises(ValueError, match="clock=True needs times"):
        infer.preference(qn.Network(edges), aging="age**-beta", clock=True, ordered=True)


def test_a_continued_network_is_fitted_with_the_history_of_its_start():
    model = qn.Price(3, qn.Linear(aging="idle**-0.8"))
    net = model.generate(400, seed=2, initial=model.generate(300, seed=1))
    timed = qn.Network(net.edges, node_times=np.arange(400))
    own, expected = (
        infer.preference(each, "k + 1", aging="idle**-0.8", **more).log_likelihood
        for each, more in [(net, {}), (timed, {"between": (300, None)})]
    )
    assert own == pytest.approx(expected)


def test_a_whole_model_gets_the_kind_of_age_that_fits(tmp_path, capsys):
    net = CITATIONS.generate(1500, seed=1)
    found = infer.model(net, aging=True)
    clock = found.model.clock
    assert found.fits["in"].clock
    assert (clock.rate, clock.growth, clock.start) == pytest.approx((30, 0.1, 1980), rel=0.03)
    assert found.compare(seed=1)["in"].is_close
    assert qn.model_from_dict(found.model.to_dict()) == found.model
    counted = qn.Price(4, qn.Linear(aging="exp(-age / 50)")).generate(1500, seed=1).edges
    qn.Network(counted, node_times=net.node_times).save(path := tmp_path / "net.npz")
    assert main(["fit", str(path), "--form", "k + 1", "--no-moves", "--regrown", "2", "-v"]) == 0
    report = capsys.readouterr().out
    assert "in time" in report
    assert "in time" not in next(line for line in report.splitlines() if line.startswith("*"))
    assert "Clock" not in report


def test_a_large_first_step_is_a_start():
    edges = qn.BarabasiAlbert(3).generate(1600, seed=1).edges
    net = qn.Network(edges, directed=False, times=edges[:, 0].clip(800))
    found = infer.model(net)
    regrown = found.compare(seed=1)["total"]
    assert (found.initial.n_nodes, found.model.m, regrown.is_close) == (801, 3, True)
    assert {it.n_edges for it in regrown.regrown} == {net.n_edges}
    assert infer.model(qn.Network(edges, directed=False, times=edges[:, 0])).initial is None


@pytest.mark.parametrize("has_groups", [False, True])
def test_a_long_history_under_an_aging_is_shared_among_threads(has_groups):
    groups = qn.Groups([[1, 0.3], [0.5, 1]])
    mass = qn.Power(0.5, aging="(1 + idle)**-0.6")
    net = qn.Krapivsky(0.003, mass, groups=groups, clock=qn.Clock(9)).generate(60, seed=1)
    assert net.n_edges > 2**14
    fit = infer.preference(
        net, "k**alpha + 1", aging="(1 + idle)**-beta", clock=True, groups=has_groups
    )
    (sources, targets), now = net.edges.T, net.times[:, None]
    hits = targets[:, None] == np.arange(60)
    degrees = hits.cumsum(axis=0) - hits
    last = np.maximum.accumulate(np.where(hits, now, net.node_times))
    idle = (now - np.vstack([net.node_times, last[:-1]])).clip(0)

    def at(alpha, beta, affinity):
        masses = (degrees**alpha + 1) * (1 + idle) ** -beta * (net.node_times < now)
        masses *= affinity[net.groups[sources]][:, net.groups]
        return np.log(masses[hits] / masses.sum(axis=1)).sum()

    best = np.array([*fit.parameters.values()])
    affinity = fit.affinity if has_groups else np.ones((2, 2))
    assert fit.log_likelihood == pytest.approx(peak := at(*best, affinity), abs=1e-3)
    for step in np.vstack([np.eye(2), -np.eye(2)]) / 500:
        assert at(*(best + step), affinity) < peak
        assert not has_groups or at(*best, affinity + np.diag(step)) < peak


def test_only_the_agings_that_gain_in_nodes_are_tried_where_time_is_dear(monkeypatch):
    net = qn.Price(2, qn.Linear(aging="idle**-1"), clock=qn.Clock(9, 0.05)).generate(1500, seed=1)
    net = qn.Network(net.edges, node_times=net.node_times)
    everything = infer.model(net, "k + 1", aging=True, moves=False)
    monkeypatch.setattr(infer._choice, "_MANY_TIMES", 1000)
    found = infer.model(net, "k + 1", aging=True, moves=False)
    assert sum(it.clock for it in found.candidates["in"]) < 3
    assert found.model == everything.model
