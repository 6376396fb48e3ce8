"""Fits recover what grew a network, and say when they cannot."""

import dataclasses
import pickle
import tomllib

import numpy as np
import pytest
from scipy import stats

import quicknet as qn
from quicknet import infer
from quicknet._cli import main

POWER = qn.Power(0.8, 2)
GAMMA = stats.gamma(5, scale=0.2)
TRUTH = {"alpha": 0.8, "c": 2, "beta": 0.7}
AGED = qn.Price(5, qn.Power(0.8, 2, aging=qn.PowerAging(0.7)))
IDLE = qn.Price(3, qn.Power(0.8, 2, aging="idle**-0.7"))
FIT = qn.Price(5, qn.Formula("fitness * (k**0.8 + 2)", GAMMA))
deep = pytest.mark.deep


def bare(net):
    """With its steps as times, and without the record of its model."""
    return qn.Network(net.edges, directed=net.directed, times=net.edges.max(axis=1))


@pytest.mark.parametrize(
    ("model", "n", "options"),
    [
        pytest.param(qn.Price(3, POWER), 1500, {"distinct": True}, marks=deep),
        (qn.Price(2, POWER), 1000, {"form": "k**0.8 + c", "distinct": True}),
        (qn.BarabasiAlbert(2, POWER, multi_edges=True), 3000, {"form": "k**alpha + 2"}),
        pytest.param(qn.Krapivsky(0.3, POWER), 1500, {}, marks=deep),
        pytest.param(
            qn.Bollobas(0.3, 0.4, 0.3, "k + 1", POWER), 3000, {"direction": "out"}, marks=deep
        ),
        pytest.param(
            qn.BarabasiAlbert(2, POWER, edge_steps=0.4), 20_000, {"distinct": True}, marks=deep
        ),
        pytest.param(qn.Krapivsky(0.3, POWER, reciprocity=0.3), 3000, {}, marks=deep),
        pytest.param(AGED, 1000, {"distinct": True, "aging": "age**-beta"}, marks=deep),
        pytest.param(IDLE, 1000, {"distinct": True, "aging": "idle**-beta"}, marks=deep),
        pytest.param(
            qn.Krapivsky(0.3, IDLE.preference), 1000, {"aging": "idle**-beta"}, marks=deep
        ),
        pytest.param(FIT, 2000, {"distinct": True, "scale": True}, marks=deep),
    ],
)
def test_intervals_cover_the_truth(model, n, options):
    fits = [infer.preference(model.generate(n, seed=seed), **options) for seed in range(200)]
    for name in fits[0].parameters:
        covered = [
            abs(it.parameters[name] - TRUTH[name]) < 1.96 * it.standard_errors[name] for it in fits
        ]
        print(name, np.mean(covered))
        assert 0.9 <= np.mean(covered) <= 0.99, name


def test_the_free_form_s_intervals_cover_the_truth():
    covered = []
    for seed in range(200):
        fit = infer.preference(
            qn.Price(2, POWER, multi_edges=True).generate(2000, seed=seed), "free"
        )
        truth, (low, high) = (fit.degrees**0.8 + 2) / 2, fit.intervals.T
        assert (fit.degrees[0], fit.masses[0]) == (0, 1)
        covered.append(((low < truth) & (truth < high))[[1, 3, 8, 15]])
    assert all(0.9 <= share <= 0.99 for share in np.mean(covered, axis=0))


def test_pooled_degrees_share_a_mass_and_grow_a_network():
    net = qn.Price(2, POWER).generate(5000, seed=1)
    fit = infer.preference(net, "free", pool=300)
    assert 10 < len(np.unique(fit.masses)) <= fit.n_draws / 300 < len(fit.degrees)
    twin = qn.Price(2, pickle.loads(pickle.dumps(fit.preference))).generate(5000, seed=2)
    assert np.mean(twin.in_degree == 0) == pytest.approx(np.mean(net.in_degree == 0), abs=0.03)


@pytest.mark.parametrize("n", [15_000, pytest.param(100_000, marks=deep)])
def test_a_fitness_is_found_and_inflates_the_exponent_if_ignored(n):
    net = FIT.generate(n, seed=1)
    fit = infer.preference(net, scale=True)
    assert fit.parameters["alpha"] == pytest.approx(0.8, abs=0.05)
    assert 3 < fit.prior_strength < 8
    assert np.corrcoef(fit.scale[:500], net.fitness[:500])[0, 1] > 0.8
    assert np.var(qn.Price(5, fit.preference).generate(n, seed=1).fitness) == pytest.approx(
        0.2, rel=0.3
    )
    plain = infer.preference(bare(net))
    assert plain.parameters["alpha"] > 0.9
    assert plain.aic > fit.aic + 100


@pytest.mark.parametrize("n", [5000, pytest.param(100_000, marks=deep)])
def test_an_aging_is_found_and_distorts_the_preference_if_ignored(n):
    net = AGED.generate(n, seed=1)
    assert infer.preference(net, aging="age**-beta").parameters == pytest.approx(TRUTH, rel=0.06)
    assert infer.preference(bare(net)).parameters["c"] > 10


@pytest.mark.parametrize(
    ("model", "options", "problem"),
    [
        (qn.Price(), {"form": "a * k + b"}, "cannot tell a and b apart"),
        (qn.Price(), {"form": "a * b * k + 1"}, "cannot tell a and b apart"),
        (qn.Price(), {"form": "a * (k + 1)"}, "do not determine a"),
        (qn.Price(), {"form": "k + 1 + 0 * a"}, "do not determine a"),
        (qn.Price(1, "1 / (k + 1)"), {"form": "k + c"}, "do not determine c|not converge"),
        (
            qn.Price(1, qn.Linear(aging="age")),
            {"aging": "exp(-age / abs(tau))"},
            "determine tau|not converge",
        ),
        (qn.Bollobas(), {"form": "k + c", "direction": "out"}, "c ended on a boundary"),
        (qn.Price(), {"form": "k"}, "the mass is 0 at degree 0"),
    ],
)
def test_a_fit_that_cannot_be_trusted_says_so(model, options, problem):
    with pytest.warns(infer.FitWarning, match=problem):
        fit = infer.preference(model.generate(2000, seed=1), **options)
    assert not fit.converged
    assert fit.problem in repr(fit)
    assert np.isnan(list(fit.standard_errors.values())).all()


NET = qn.Price(2).generate(300, seed=1)


@pytest.mark.parametrize(
    ("net", "options", "message"),
    [
        (qn.Network(NET.edges), {}, "ordered=True"),
        (qn.Network(NET.edges, times=np.zeros(NET.n_edges)), {}, "too few draws.*in 1 steps"),
        (qn.Network([]), {"ordered": True}, "too few draws"),
        (NET, {"direction": "out"}, "too few draws by out-degree: 0"),
        (qn.Price().generate(8), {}, "too few draws"),
        (qn.Price().generate(60), {"scale": True}, "last quarter"),
        (qn.BarabasiAlbert().generate(99), {"direction": "in"}, "only 'total'"),
        (qn.Price(weights=qn.Uniform(1, 2)).generate(99), {}, "strengths"),
        (qn.Price(3, multi_edges=True).generate(99, seed=1), {"distinct": True}, "twice"),
        (NET, {"form": "k**alpha"}, "impossible.*at degree 0"),
        (NET, {"form": "k - 1"}, "the mass is -1 at degree 0"),
        (NET, {"start": {"c": -3}}, "impossible.*c = -3"),
        (NET, {"start": {"gamma": 1}}, "the unknowns are"),
        (NET, {"form": "k**alpha +"}, r"character 11 of the formula 'k\*\*alpha \+'"),
        (NET, {"form": "sin(k)"}, "unknown name 'sin'"),
        (NET, {"form": "fitness * k"}, "scale=True"),
        (NET, {"form": "k_out + c"}, "not k_out"),
        (NET, {"aging": "k**-beta"}, "not k"),
        (NET, {"pool": 9}, "pool applies to the form 'free'"),
    ],
)
def test_what_cannot_be_fitted(net, options, message):
    with pytest.raises(ValueError, match=message):
        infer.preference(net, **options)


def test_weights_dates_and_wide_ids_change_nothing():
    dates = np.datetime64("2020-01-01") + NET.edges[:, 0]
    net = qn.Network(NET.edges.astype(np.int64), times=dates, weights=np.arange(NET.n_edges) - 5)
    fit = infer.preference(net, "1e0 * k_in**lambda + e * c1")
    assert fit.log_likelihood == pytest.approx(infer.preference(NET).log_likelihood)
    assert "weights play no part" in fit.notes[0]


def test_progress_rises_to_its_total_and_can_cancel():
    calls = []
    infer.preference(NET, progress=lambda *call: calls.append(call))
    assert [done for done, _ in calls] == list(range(len(calls)))
    assert [done == total for done, total in calls] == [False] * (len(calls) - 1) + [True]

    def cancel(done, _):
        if done == len(calls) - 3:
            raise KeyboardInterrupt

    for function in (infer.preference, infer.model):
        with pytest.raises(KeyboardInterrupt):
            function(NET, progress=cancel)


@pytest.mark.parametrize(
    "model",
    [
        qn.Price(3, "k + 2"),
        qn.Price(qn.Poisson(4), "k**0.6 + 1", reciprocity=0.2),
        qn.BarabasiAlbert(2, "k"),
        qn.BarabasiAlbert(1, "k - 0.5", edge_steps=0.4),
        qn.Krapivsky(),
        qn.Bollobas(),
        qn.Bollobas(0, 0, 1, "1", "k + 1"),
    ],
)
@pytest.mark.parametrize("is_bare", [False, True])
def test_a_twin_of_a_grown_network(model, is_bare, tmp_path):
    net = model.generate(6000, seed=1)
    if is_bare and not getattr(model, "reciprocity", 0):
        ids = np.random.default_rng(0).permutation(7000)
        net = qn.Network(ids[net.edges], directed=net.directed)
    found = infer.model(net, ordered=is_bare)
    assert type(found.model) is (qn.Bollobas if isinstance(model, qn.Krapivsky) else type(model))
    assert found.model.estimate(6000).edges == pytest.approx(net.n_edges, rel=0.03)
    assert all(each.is_close for each in found.compare(seed=1).values())
    assert qn.model_from_dict(found.model.to_dict()) == found.model
    found.model.write(tmp_path / "twin.npz", 50_000, seed=1)
    assert qn.load(tmp_path / "twin.npz").model == found.model


def test_equal_degrees_are_at_no_distance():
    out = infer.model(qn.Price(3).generate(700, seed=1)).compare(seed=1)["out"]
    assert (out.distance, out.twins_distance, out.is_close) == (0, 0, True)


def test_the_usual_agings_have_their_own_unknowns_and_never_explode():
    net = qn.Price(3, qn.Linear(aging="exp(age / 400)")).generate(1500, seed=1)
    found = infer.model(bare(net), "k**beta + rate", clock=False)
    _, power, exponential, _ = found.candidates["in"]
    assert list(power.parameters) == ["beta", "rate", "beta_"]
    assert exponential.parameters["rate_"] == pytest.approx(-1 / 400, rel=0.2)
    assert exponential.aic < power.aic - 10
    assert found.fits["in"] is power


def test_a_poor_twin_is_seen_to_be_poor():
    found = infer.model(qn.Price(3, "(k + 1) if k < 6 else 0.1").generate(6000, seed=1))
    assert "a poor match" in str(found.compare(seed=1)["in"])


def test_twins_that_differ_from_each_other_make_none_close():
    close = infer.model(NET).compare(seed=1)["in"]
    assert close.is_close
    assert not dataclasses.replace(close, distance=0.47, twins_distance=0.31).is_close
    stars = [qn.DegreeCounts([1] * 299 + [5000], n_edges=600, direction="in")] * 30
    assert (close.regrown, close.regrown_distance) == (close.twins, close.twins_distance)
    assert not dataclasses.replace(close, twins=[*close.twins, *stars]).is_close


def two_mode(edges):
    """Users arrive with one edge each, to an item that they draw or that is new."""
    rng, degrees, births, rows = np.random.default_rng(1), np.zeros(0), np.zeros(0), []
    for user in range(edges):
        nodes = user + len(degrees)
        if user % 10 == 0:
            item, degrees, births = len(degrees), np.append(degrees, 0), np.append(births, nodes)
        else:
            masses = degrees**0.7 * (nodes - births) ** -0.7
            item = rng.choice(len(degrees), p=masses / masses.sum())
        degrees[item] += 1
        rows.append((user, edges + item))
    return qn.Network(rows, times=np.arange(edges))


@pytest.mark.filterwarnings("error")
def test_an_unknown_that_ends_at_zero_is_dropped():
    fit = infer.model(two_mode(3000), aging=True).fits["in"]
    assert fit.title == "(k**alpha) * age**-beta"
    assert all(abs(fit.parameters[it] - 0.7) < 3 * fit.standard_errors[it] for it in fit.parameters)


def test_a_far_better_fit_with_a_problem_is_not_passed_over():
    net = qn.Price(5, qn.Formula("fitness * (k**0.8 + 1)", qn.Pareto(3, 1))).generate(1500, seed=1)
    with pytest.warns(infer.FitWarning, match="prior"):
        found = infer.model(net, scale=True)
    assert found.fits["in"].aic <= min(each.aic for each in found.candidates["in"]) + 10


@pytest.mark.parametrize("fitness", [qn.Uniform(0, 1), stats.lognorm(1), qn.Pareto(3, 1)])
def test_a_fitness_of_another_shape_is_named(fitness):
    net = qn.Price(5, qn.Formula("fitness * (k**0.8 + 1)", fitness)).generate(3000, seed=1)
    with pytest.warns(infer.FitWarning, match="prior of the fitness does not suit the data"):
        assert np.isnan(infer.preference(net, scale=True).standard_errors["alpha"])


@deep
@pytest.mark.filterwarnings("ignore::quicknet.infer.FitWarning")
@pytest.mark.parametrize(("n", "runs"), [(3000, 100), (20_000, 20)])
@pytest.mark.parametrize(
    "fitness", [qn.Uniform(0, 1), stats.lognorm(1), stats.lognorm(0.5), qn.Pareto(3, 1)]
)
def test_another_fitness_is_covered_or_named(fitness, n, runs):
    model, misses = qn.Price(5, qn.Formula("fitness * (k**0.8 + 1)", fitness)), 0
    for seed in range(runs):
        fit = infer.preference(model.generate(n, seed=seed), scale=True, distinct=True)
        is_covered = abs(fit.parameters["alpha"] - 0.8) < 1.96 * fit.standard_errors["alpha"]
        misses += not (is_covered or "does not suit the data" in str(fit.problem))
    assert misses <= 0.15 * runs


def test_a_twin_with_a_fitness_and_masses_below_the_degrees_seen():
    net = qn.BarabasiAlbert(qn.Empirical([0, 2], [1, 3]), qn.Linear(0, scale=GAMMA)).generate(
        1500, seed=1
    )
    found = infer.model(net, "k + c", scale=True)
    assert qn.model_from_dict(found.model.to_dict()) == found.model
    plain = qn.BarabasiAlbert(net.model.m, "k").generate(1500, seed=1)
    twin = infer.model(plain, "k - 0.9").model
    assert twin.preference.text == "max(k, 2) - 0.9"
    assert twin.generate(9000, seed=1).n_edges == pytest.approx(13_500, rel=0.05)


def test_an_empirical_distribution():
    values = (
        qn.Price(1, qn.Linear(qn.Empirical([0.5, 7, 2, 3], [1, 0, 6, 3])))
        .generate(50_000, seed=1)
        .fitness
    )
    drawn, counts = np.unique(values, return_counts=True)
    assert drawn.tolist() == [0.5, 2, 3]
    assert stats.chisquare(counts, [5000, 30_000, 15_000]).pvalue > 1e-6
    for make, message in [
        (lambda: qn.Empirical([]), "at least one"),
        (lambda: qn.Empirical([1], [1, 2]), "as many weights"),
        (lambda: qn.Empirical([1, 2], [0, 0]), "not all be 0"),
        (lambda: qn.Empirical([1, 2], [-1, 2]), "negative"),
        (lambda: qn.Price(qn.Empirical([1.5])), "whole"),
        (lambda: qn.Price(weights=qn.Empirical([0, 1])), "positive"),
    ]:
        with pytest.raises(ValueError, match=message):
            make()


def test_the_command(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    qn.Price(qn.Empirical([2, 5]), qn.Linear(2, aging="exp(-age / 300)")).write(
        "net.csv", 2000, seed=1, header=True
    )
    assert main(["fit", "net.csv"]) == 1
    assert "--ordered" in capsys.readouterr().err
    assert (
        main(
            [
                "fit",
                "net.csv",
                "--ordered",
                "-o",
                "model.toml",
                "--plot",
                "fit.png",
                "--seed",
                "1",
                "-v",
            ]
        )
        == 0
    )
    report = capsys.readouterr().out
    assert all(
        part in report for part in ("from a new node", "AIC", "±", "a close match", "leaves out")
    )
    assert "exp(-rate * age)" in next(line for line in report.splitlines() if line.startswith("*"))
    model = qn.model_from_dict(tomllib.loads((tmp_path / "model.toml").read_text()))
    assert model == infer.model(qn.load("net.csv"), aging=True, ordered=True).model
    assert (tmp_path / "fit.png").stat().st_size > 10_000
    assert (
        main(["fit", "net.csv", "--ordered", "--form", "k + c", "--no-aging", "-o", "model.json"])
        == 0
    )
    assert all(main(["run", name, "-n", "1e4"]) == 0 for name in ("model.toml", "model.json"))
    assert main(["fit", "net.csv", "-o", "model.yaml"]) == 2


def test_idle_time_is_found_and_the_command_says_what_hangs_on_it(tmp_path, capsys):
    net = IDLE.generate(4000, seed=1)
    found = infer.model(net, aging=True).fits["in"]
    assert found.aging == "idle**-beta"
    for name, truth in TRUTH.items():
        assert abs(found.parameters[name] - truth) < 3 * found.standard_errors[name] < truth
    assert infer.preference(net, aging="age**-beta").parameters["alpha"] > 1
    for grown, says in [(net, True), (qn.Price(3, POWER).generate(4000, seed=1), False)]:
        grown.save(tmp_path / "net.npz")
        assert main(["fit", str(tmp_path / "net.npz"), "--twins", "2", "--seed", "1"]) == 0
        assert ("depends much on the rest of the rule" in capsys.readouterr().out) == says


@pytest.mark.deep
def test_idle_time_beside_a_fitness_and_the_free_form():
    """Under a steeper mass, a few nodes would take nearly all draws, and say little of a prior."""
    model = qn.Price(5, qn.Formula("fitness * (k**0.5 + 2)", GAMMA, aging="idle**-0.3"))
    fit = infer.preference(model.generate(8000, seed=1), aging="idle**-beta", scale=True)
    assert 3 < fit.prior_strength < 8
    for name, truth in {"alpha": 0.5, "c": 2, "beta": 0.3}.items():
        assert abs(fit.parameters[name] - truth) < 3 * fit.standard_errors[name]
    free = infer.preference(IDLE.generate(4000, seed=1), "free", aging="idle**-beta", pool=300)
    assert free.parameters["beta"] == pytest.approx(0.7, abs=0.03)
    assert free.masses[9] / free.masses[1] == pytest.approx((9**0.8 + 2) / 3, rel=0.2)


def test_idle_is_an_unknown_beside_age_and_in_a_mass():
    net = AGED.generate(500, seed=1)
    assert [*infer.preference(net, "k + 2", aging="age**-idle").parameters] == ["idle"]
    assert [*infer.preference(net, "k + idle", aging="idle**-0.1").parameters] == ["idle"]


@pytest.mark.parametrize("clock", [None, qn.Clock(50)])
@pytest.mark.parametrize("is_bare", [False, True])
def test_an_m_that_rises_and_papers_that_come_with_their_first_citation(clock, is_bare):
    m = qn.Piecewise({0: qn.Empirical([0, 2]), 6000: qn.Empirical([0, 5, 8])})
    model = qn.Price(m, "k**0.8 + 2", isolated_nodes=False, clock=clock)
    net = model.generate(20_000, seed=1)
    if is_bare:
        net = qn.Network(net.edges, times=net.times)
    found = infer.model(net, "k**alpha + 2", ordered=is_bare and not clock)
    assert found.fits["in"].parameters["alpha"] == pytest.approx(0.8, abs=0.03)
    (_, early), (start, late) = found.model.m.pieces.items()
    assert (start, early.mean, late.mean) == pytest.approx((6000, 1, 13 / 3), rel=0.08)
    assert found.model.m.mean == late.mean
    steady = infer.model(net, "k + 2", moves=False, drift=False, ordered=is_bare and not clock)
    assert (type(steady.model.m), steady.model.m.mean) == (
        qn.Empirical,
        pytest.approx(10 / 3, 0.03),
    )
    assert not found.model.isolated_nodes
    assert "between new nodes" not in str(found.left_out)
    assert all(each.is_close for each in found.compare(seed=1).values())


def test_an_m_that_stays_has_no_pieces_nor_has_the_order_within_a_step():
    net = qn.Price(qn.Poisson(3), clock=np.arange(3000) // 1000).generate(3000, seed=1)
    order = np.argsort(net.out_degree[net.edges[:, 0]], kind="stable")
    by_counts = qn.Network(net.edges[order], times=net.times[order], node_times=net.node_times)
    for each in (qn.Price(qn.Poisson(3)).generate(3000, seed=1), by_counts):
        model = infer.model(each, "k + 1", moves=False).model
        assert (type(model.m), model.isolated_nodes) == (qn.Empirical, True)
