"""Exponents with default arguments, against the exponents that theory gives."""

import numpy as np
import pytest
from scipy import stats

import quicknet as qn
from quicknet._base.digits import with_error
from quicknet._cli import main

from statistics_of_runs import assert_right

RUNS = [20, pytest.param(200, marks=pytest.mark.deep)]


def assert_exponent(samples, truth):
    fits = [it.fit_likelihood() for it in samples]
    assert_right([it.exponent for it in fits], [it.standard_error for it in fits], truth)


@pytest.mark.parametrize("runs", RUNS)
@pytest.mark.parametrize(
    ("model", "direction"),
    [
        (qn.BarabasiAlbert(3), "total"),
        (qn.BarabasiAlbert(10, qn.Linear(-7)), "total"),
        (qn.BarabasiAlbert(2, qn.Linear(8)), "total"),
        (qn.Price(1, qn.Linear(0.3)), "in"),
        (qn.Price(2, qn.Linear(10)), "in"),
        (qn.Krapivsky(), "in"),
        (qn.Krapivsky(), "out"),
        (qn.Bollobas(), "out"),
        (qn.Bollobas(0.4, 0.2, 0.4, qn.Linear(3.25)), "in"),
    ],
)
def test_the_linear_models(model, direction, runs):
    samples = (model.degree_counts(10**5, direction, seed=seed) for seed in range(runs))
    assert_exponent(samples, qn.theory.tail_exponent(model, direction))


@pytest.mark.parametrize("runs", RUNS)
@pytest.mark.parametrize("exponent", [2, 2.5, 3, 4])
def test_zipf_samples(exponent, runs):
    rng = np.random.default_rng(1)
    assert_exponent((qn.DegreeCounts(rng.zipf(exponent, 10**5)) for _ in range(runs)), exponent)


def test_waring_s_law_against_scipy_s():
    law = stats.betanbinom(1, 2.5, 4)
    counts = qn.DegreeCounts(law.rvs(5000, random_state=1))
    fit = counts.fit_likelihood(0, law="waring")

    def log_likelihood(exponent, shift):
        return counts.counts @ stats.betanbinom(1, exponent - 1, shift).logpmf(counts.degrees)

    peak = log_likelihood(fit.exponent, fit.shift)
    for step in [*np.eye(2) / 100, *np.eye(2) / -100]:
        assert log_likelihood(fit.exponent + step[0], fit.shift + step[1]) < peak
    assert (fit.law, fit.k_min, fit.n_tail) == ("waring", 0, 5000)
    assert abs(fit.exponent - 3.5) < 3 * fit.standard_error < 0.6


def test_the_bootstrap_follows_the_law():
    rng = np.random.default_rng(1)
    samples = [stats.betanbinom(1, 2.5, 4).rvs(1000, random_state=rng) + 1 for _ in range(30)]
    tests = [qn.DegreeCounts(it).goodness_of_fit(1, repeats=19, seed=1) for it in samples]
    assert np.mean([test.p_value for test in tests]) == pytest.approx(0.5, abs=0.18)
    assert qn.DegreeCounts(samples[0]).goodness_of_fit(1, law="pure", seed=1).p_value == 0


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        (lambda: qn.Price(2, "k**1.5 + 1").degree_counts(10**5, "in", seed=1), "star"),
        (lambda: qn.Price(20, "k**1.5 + 1").degree_counts(10**4, "in", seed=1), "star"),
        (lambda: qn.BarabasiAlbert(5, "k**1.3").degree_counts(10**5, seed=1), "star"),
        (lambda: qn.Price(5).generate(1000, seed=1).degree_counts("out"), "no tail"),
        (lambda: qn.DegreeCounts(np.random.default_rng(1).poisson(5, 10**5)), "too steeply"),
        (lambda: qn.Price(3, "1").degree_counts(10**5, "in", seed=1), "too steeply"),
    ],
)
def test_no_exponent_without_a_power_law_tail(counts, message):
    with pytest.raises(ValueError, match=message):
        counts().fit_likelihood()


def test_bad_laws_and_cut_offs():
    counts = qn.Price().degree_counts(10**4, "in", seed=1)
    with pytest.raises(ValueError, match="law must be"):
        counts.fit_likelihood(law="yule")
    with pytest.raises(ValueError, match="k_min"):
        counts.fit_likelihood(0, law="pure")


@pytest.mark.parametrize(("mass", "says"), [("k**0.6 + 1", True), ("k + 1", False)])
def test_analyze_says_when_a_stretched_exponential_is_better(mass, says, tmp_path, capsys):
    qn.BarabasiAlbert(3, mass).write(path := tmp_path / "net.npz", 50_000, seed=1)
    assert main(["analyze", str(path)]) == 0
    report = capsys.readouterr().out
    assert ("stretched exponential" in report) == says
    assert "least squares" not in report
    assert main(["analyze", str(path), "--range", "10", "100"]) == 0
    assert "least squares: exponent" in capsys.readouterr().out


def test_a_number_has_the_digits_that_its_error_leaves():
    assert with_error(2.89342, 0.0191) == "2.893 ± 0.019"
    assert with_error(2.89342, 0.052) == "2.89 ± 0.05"
    assert with_error(12345.6, 470) == "12,300 ± 500"
    assert with_error(2.89342, np.nan) == "2.89"
