"""Degree counts, exponents and theory."""

import math

import numpy as np
import powerlaw
import pytest
from scipy import special, stats

import quicknet as qn
from quicknet import theory

from statistics_of_runs import LEVEL, degree_profile, same_means


def counts_of(sample):
    return qn.DegreeCounts(*np.unique(sample, return_counts=True))


def test_counts_of_a_network():
    net = qn.Network([(1, 0), (2, 0), (3, 0), (3, 1)], 5)
    into = net.degree_counts("in")
    assert (into.degrees.tolist(), into.counts.tolist()) == ([0, 1, 3], [3, 1, 1])
    assert (into.ccdf.tolist(), into.largest_share) == ([1, 0.4, 0.2], 0.75)
    assert net.degree_counts().counts.tolist() == [1, 1, 2, 1]
    assert qn.Price().degree_counts(0).largest_share == 0
    with pytest.raises(ValueError, match="only 'total'"):
        qn.BarabasiAlbert().generate(5).degree_counts("in")
    with pytest.raises(ValueError, match="got 'both'"):
        qn.Price().degree_counts(5, "both")


@pytest.mark.parametrize("n", [3, 7, 400])
@pytest.mark.parametrize(
    ("model", "direction", "initial"),
    [
        *[(qn.Price(3, qn.Power(1.2)), direction, None) for direction in ("in", "out", "total")],
        *[(qn.Price(2, multi_edges=True), direction, None) for direction in ("out", "total")],
        *[(qn.Bollobas(), direction, [(0, 1), (1, 2)]) for direction in ("in", "out", "total")],
        (qn.Price(), "total", None),
        (qn.Price(2), "total", [(0, 1), (0, 2)]),
        (qn.Price(qn.Poisson(2)), "out", None),
        (qn.BarabasiAlbert(qn.Poisson(2), math.sqrt), "total", None),
        (qn.BarabasiAlbert(2, triad=0.9), "total", None),
        (qn.Krapivsky(0.5, qn.Linear(qn.Pareto(2, 1))), "in", None),
        (qn.Krapivsky(0.5, qn.Linear(qn.Pareto(2, 1))), "out", None),
    ],
)
def test_counts_of_a_model_have_the_law_of_its_networks(model, direction, initial, n):
    def described(counts):
        assert counts.degrees @ counts.counts == counts.n_edges * (1 + (direction == "total"))
        return [
            *degree_profile(np.repeat(counts.degrees, counts.counts))[3:6],
            counts.n_nodes,
            counts.n_edges,
        ]

    direct = [model.degree_counts(n, direction, seed=s, initial=initial) for s in range(150)]
    grown = [
        model.generate(n, seed=s, initial=initial).degree_counts(direction) for s in range(150, 300)
    ]
    assert same_means(list(map(described, direct)), list(map(described, grown))) > LEVEL


@pytest.mark.parametrize("exponent", [1.8, 2.5, 3.2])
def test_both_estimators_recover_a_known_exponent(exponent):
    sample = stats.zipf(exponent).rvs(10**6, random_state=1)
    counts = qn.DegreeCounts(*np.unique(sample, return_counts=True), n_edges=10**18)
    fit = counts.fit_likelihood()
    assert abs(fit.exponent - exponent) < 4 * fit.standard_error < 0.1
    pareto = stats.pareto(exponent - 1).rvs(10**6, random_state=1).astype(int)
    counts = qn.DegreeCounts(*np.unique(pareto, return_counts=True), n_edges=10**18)
    assert counts.fit_least_squares(2, 30).exponent == pytest.approx(exponent, abs=0.03)


def test_the_standard_error_is_the_spread_of_the_estimate():
    fits = [
        counts_of(stats.zipf(3).rvs(5000, random_state=s)).fit_likelihood(1, law="pure")
        for s in range(200)
    ]
    spread = np.std([fit.exponent for fit in fits])
    assert np.mean([fit.standard_error for fit in fits]) == pytest.approx(spread, rel=0.2)


@pytest.mark.filterwarnings("ignore")
def test_the_fitted_cut_off_agrees_with_powerlaw():
    rng = np.random.default_rng(1)
    tail = stats.zipf(2.4).rvs(400_000, random_state=rng)
    sample = np.concatenate([tail[tail >= 8], rng.integers(1, 8, 5000)])
    fit = counts_of(sample).fit_likelihood(law="pure")
    theirs = powerlaw.Fit(sample, discrete=True, estimate_discrete=False, verbose=False)
    assert fit.k_min == theirs.xmin >= 8
    assert fit.exponent == pytest.approx(theirs.power_law.alpha, abs=1e-3)


@pytest.mark.parametrize(
    ("model", "n", "message"),
    [
        (qn.Price(), 20, "too little data"),
        (qn.Price(), 0, "too little"),
        (qn.Price(1, qn.Power(1.4)), 10**5, "star"),
    ],
)
def test_no_number_without_a_basis(model, n, message):
    counts = model.degree_counts(n, "in", seed=1)
    for fit in (counts.fit_likelihood, lambda: counts.fit_least_squares(1, 1000)):
        with pytest.raises(ValueError, match=message):
            fit()


@pytest.mark.parametrize(
    ("model", "direction", "c", "exponent", "first", "shares"),
    [
        (qn.Price(), "in", 2, 3, 0, [2 / 3, 1 / 6, 1 / 15]),
        (qn.Price(), "total", 2, 3, 0, [0, 2 / 3, 1 / 6]),
        (qn.BarabasiAlbert(2), "total", 2, 3, 1, [0, 1 / 2, 1 / 5]),
        (qn.BarabasiAlbert(2, qn.Linear(-2, scale=2)), "total", 3, 2.5, 2, [3 / 5]),
        (qn.Krapivsky(), "in", 1.7, 2.7, 0, [0.32692, 0.18455, 0.11535, 0.07737]),
        (qn.Krapivsky(), "out", 1.7, 2.7, 1, [0.37778, 0.19232, 0.11244, 0.07196]),
        (qn.Price(1, qn.Power(0.5)), "in", 1.57769, None, 0, [0.61206, 0.17108, 0.08571, 0.04801]),
        (qn.Price(1, lambda k: k**0.5 + 1), "in", 1.57769, None, 0, [0.61206]),
        (qn.Price(1, qn.Linear(scale=0)), "in", 1, None, 0, [1 / 2, 1 / 4, 1 / 8]),
    ],
)
def test_theory_gives_the_known_values(model, direction, c, exponent, first, shares):
    law = theory.degree_law(model, direction)
    assert (law.c, law.exponent) == pytest.approx((c, exponent), abs=1e-5)
    assert law.pmf(first + np.arange(len(shares))) == pytest.approx(shares, abs=1e-5)
    assert (law.ccdf(0), law.pmf(2.5)) == (pytest.approx(1), 0)
    assert law.ccdf(10**9) < 1e-9


@pytest.mark.parametrize(
    ("model", "direction"),
    [
        (qn.Price(3, qn.Linear(2)), "in"),
        (qn.BarabasiAlbert(3, qn.Linear(-1)), "total"),
        (qn.BarabasiAlbert(2, math.log), "total"),
        (qn.Price(2, qn.Power(0.95)), "total"),
        (qn.Price(2, qn.Custom(special.expit, vectorized=True)), "in"),
        (qn.Krapivsky(0.5, multi_edges=False, self_loops=False), "out"),
        *[(qn.Bollobas(), direction) for direction in ("in", "out")],
        *[(qn.Bollobas(0.2, 0.5, 0.3, qn.Power(0.6), qn.Power(0.4, 0)), d) for d in ("in", "out")],
    ],
)
def test_theory_matches_simulation(model, direction):
    runs = [model.degree_counts(200_000, direction, seed=seed) for seed in range(8)]
    degrees = np.array([1, 2, 3, 4, 6, 9])
    shares = np.array(
        [[run.counts[run.degrees >= k].sum() / 200_000 for k in degrees] for run in runs]
    )
    # The allowance is for the finite size, whose effect falls slowly where the exponent is near 2.
    allowance = 5 * shares.std(axis=0, ddof=1) / 8**0.5 + 5e-4
    assert (
        abs(shares.mean(axis=0) - theory.degree_law(model, direction).ccdf(degrees)) < allowance
    ).all()


@pytest.mark.parametrize(
    ("model", "direction"),
    [
        (qn.Price(1, qn.Power(1.1)), "in"),
        (qn.Price(1, lambda k: sum([k, 1])), "in"),
        (qn.Price(1, "k + k_out"), "in"),
        (qn.Price(1, [1, 2].__getitem__), "in"),
        (qn.Price(1, qn.Linear(0)), "in"),
        (qn.Price(1, qn.Linear(-1)), "in"),
        (qn.Price(1, qn.Linear(qn.Pareto(2, 1))), "in"),
        (qn.Price(1, qn.Linear(aging=qn.PowerAging(1))), "in"),
        (qn.Price(3, lambda k: k < 2), "in"),
        (qn.Price(qn.Poisson(2)), "in"),
        (qn.Price(reciprocity=0.5), "in"),
        (qn.Price(), "out"),
        (qn.Krapivsky(), "total"),
        (qn.Krapivsky(1), "out"),
        (qn.Krapivsky(out_preference=qn.Power(2), multi_edges=False), "in"),
    ],
)
def test_theory_says_when_it_has_none(model, direction):
    with pytest.raises(theory.NoTheoryError, match="quicknet has no limit law"):
        theory.degree_law(model, direction)


def test_tail_exponents():
    assert theory.tail_exponent(qn.Bollobas(), "in") == pytest.approx(1 + (1 + 0.2 * 0.46) / 0.95)
    with pytest.raises(theory.NoTheoryError, match="no power law"):
        theory.tail_exponent(qn.Price(1, qn.Power(0.5)), "in")


def test_a_plain_array_with_a_large_but_lawful_hub():
    degrees = np.repeat([1, 2, 3, 4, 5, 300], [60, 20, 10, 5, 3, 1])
    assert qn.DegreeCounts(degrees).fit_likelihood(1).exponent == pytest.approx(2.1967, abs=1e-4)
    rng = np.random.default_rng(1)
    samples = [qn.DegreeCounts(rng.zipf(1.8, 3000)) for _ in range(200)]
    assert sum(sample.largest_share > 0.5 for sample in samples) > 100
    assert all(
        abs(sample.fit_likelihood(1, law="pure").exponent - 1.8) < 0.07 for sample in samples
    )


def test_the_bootstrap_is_uniform_on_power_laws_and_rules_out_another_law():
    rng = np.random.default_rng(1)
    tests = [
        qn.DegreeCounts(rng.zipf(2.3, 1000)).goodness_of_fit(2, repeats=39, seed=seed)
        for seed in range(60)
    ]
    assert np.mean([test.p_value for test in tests]) == pytest.approx(0.5, abs=0.13)
    assert qn.DegreeCounts(rng.geometric(0.2, 3000)).goodness_of_fit(2, seed=1).p_value == 0


def test_the_bootstrap_is_seeded_and_reports_progress():
    counts, seen = qn.DegreeCounts(np.random.default_rng(1).zipf(1.9, 500)), []
    test = counts.goodness_of_fit(repeats=20, progress=lambda *both: seen.append(both))
    assert test == counts.goodness_of_fit(repeats=20, seed=test.seed)
    assert (test.fit, seen) == (counts.fit_likelihood(), [(done, 20) for done in range(21)])


def test_a_statistic_that_fails_names_its_run():
    def fails_on_a_hub(net):
        return 1 / (net.in_degree.max() < 40).item()

    models = {"flat": qn.Price(1, "1"), "steep": qn.Price(1, "k**2 + 1")}
    with pytest.raises(ZeroDivisionError) as caught:
        qn.ensemble(models, fails_on_a_hub, 100, seed=1)
    (note,) = caught.value.__notes__
    assert "model 'steep'" in note
    assert models["steep"].generate(100, seed=int(note.rpartition("=")[2])).in_degree.max() >= 40
