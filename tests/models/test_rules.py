"""The rules of the models at their edges, and the inputs that have broken other generators."""

import math
from collections import Counter

import numpy as np
import pytest
from scipy import stats

import quicknet as qn

from statistics_of_runs import LEVEL

METHODS = ["auto", "heap", "treap"]
every_method = pytest.mark.parametrize("method", METHODS)


def near(samples, expected):
    samples = np.asarray(samples, float)
    error = samples.std(axis=0) / len(samples) ** 0.5
    return (abs(samples.mean(axis=0) - expected) <= 5 * error).all()


@every_method
def test_known_means(method):
    def runs(model, n, **options):
        return [model.generate(n, seed=seed, method=method, **options) for seed in range(2000)]

    assert near([net.degree for net in runs(qn.BarabasiAlbert(1), 3)], [1.5, 1.5, 1])
    assert near([net.degree for net in runs(qn.Price(1), 3)], [5 / 3, 4 / 3, 1])
    from_star = runs(qn.BarabasiAlbert(2), 4, initial=[(1, 0), (2, 0)])
    assert near([0 in net.edges[2:, 1] for net in from_star], 5 / 6)


@every_method
@pytest.mark.parametrize(
    ("model", "n", "edges"),
    [
        (qn.BarabasiAlbert(1), 7, 6),
        (qn.BarabasiAlbert(2), 25, 47),
        (qn.BarabasiAlbert(3, qn.Linear(-1)), 30, 84),
        (qn.BarabasiAlbert(2, math.log), 30, 57),
        (qn.BarabasiAlbert(10**30), 5, 10),
        (qn.Price(4, multi_edges=True), 6, 20),
        (qn.Price(10**30, multi_edges=True), 1, 0),
        (qn.Price([0, 0, 0], qn.Power(2)), 4, 0),
        (qn.Price(qn.Poisson(0)), 9, 0),
        (qn.Krapivsky(1e-300), 1, 0),
        *[(kind(), n, 0) for n in (0, 1) for kind in (qn.BarabasiAlbert, qn.Price, qn.Bollobas)],
        (qn.Price(2, qn.Power(2, qn.Uniform(0, 1), aging=math.sqrt), weights=2), 0, 0),
    ],
)
def test_sizes(model, n, edges, method):
    net = model.generate(n, seed=1, method=method)
    assert (net.n_nodes, net.edges.shape, net.degree.shape) == (n, (edges, 2), (n,))
    assert model.multi_edges or len(np.unique(net.edges, axis=0)) == edges
    assert model.estimate(n).edges == edges


@every_method
@pytest.mark.parametrize(
    "preference", [qn.Power(10), qn.Power(90, scale=np.ones(1002)), qn.Linear([1e40] + [0] * 1001)]
)
def test_a_dominant_hub_leaves_the_second_target_uniform(preference, method):
    star = np.column_stack([np.arange(1, 1001), np.zeros(1000, int)])
    model = qn.BarabasiAlbert(2, preference)
    pairs = [
        model.generate(1002, seed=s, initial=star, method=method).edges[-2:, 1] for s in range(300)
    ]
    first, second = np.transpose(pairs)
    assert not first.any()
    assert stats.chisquare(np.bincount((second - 1) // 100)).pvalue > LEVEL


@pytest.mark.parametrize(
    "preference",
    [
        qn.Power(10),
        qn.Linear(1e-30),
        qn.Linear(0),
        qn.Linear(0, scale=0),
        qn.Linear([1e30] + [1.0] * 49_999),
        qn.Linear(0, scale=[0.0] * 49_999 + [1.0]),
        lambda k: 1e200 if k % 2 else 1e-200,
        qn.Linear(aging=qn.ExponentialAging(1e-300)),
        qn.Linear(0, aging=qn.ExponentialAging(1)),
        qn.Linear(aging=qn.PowerAging(1e300)),
        qn.Linear(aging=qn.PowerAging(-300)),
        qn.Linear(aging=lambda age: float(age == 5000)),
        qn.Linear(aging=lambda age: 1.01**age if age < 60_000 else 0),
    ],
)
def test_extreme_masses_do_not_stall(preference):
    edges = qn.Price(3, preference).generate(50_000, seed=1).edges
    assert len(np.unique(edges.view(np.int64))) == 3 * 50_000 - 6


@every_method
def test_underflow_does_not_bias(method):
    edges = (
        qn.Price(2, qn.Linear(aging=qn.ExponentialAging(1e-3)))
        .generate(3000, method=method, seed=1)
        .edges
    )
    assert np.array_equal(edges[3:, 0] - edges[3:, 1], np.tile([1, 2], 2997))
    edges = (
        qn.Price(1, qn.Linear(0, aging=qn.ExponentialAging(1)))
        .generate(3000, method=method, seed=1)
        .edges
    )
    assert not edges[:, 1].any()


@every_method
@pytest.mark.parametrize(
    ("preference", "message"),
    [
        (qn.Power(-1), "got inf at degree 0"),
        (qn.Polynomial({1: -1}, 1.5), r"got -0\.5 at degree 2"),
        (qn.Linear(-0.5), r"got -0\.5 at degree 0"),
        (lambda k: math.nan if k == 3 else 1, "got nan at degree 3"),
        (lambda k: 10**400 if k else 1, "got inf at degree 1"),
        (qn.Custom(np.log, vectorized=True), "got -inf at degree 0"),
        (qn.Joint(lambda i, o: 1 - 2 * i * o), "got -1.0 at in-degree 1 and out-degree 1"),
        (qn.Linear(1e308), "overflows with mass 1e308 at degree"),
        (qn.Power(400), "got inf at degree 6"),
        (qn.Linear(aging=lambda age: 3 - age), "got -1.0 at age 4"),
    ],
)
def test_bad_masses_name_degree_and_value(preference, message, method):
    with pytest.raises(ValueError, match=message):
        qn.Price(1, preference).generate(1000, seed=1, method=method)


@every_method
@pytest.mark.parametrize(
    "make",
    [
        lambda f: qn.Price(2, f),
        lambda f: qn.BarabasiAlbert(3, f),
        lambda f: qn.BarabasiAlbert(3, f, multi_edges=True),
        lambda f: qn.Krapivsky(0.3, f, f),
    ],
)
def test_a_function_gets_each_degree_that_occurs_once_as_an_int(make, method):
    calls = []
    model = make(lambda k: calls.append(k) or k**1.2 + 1)
    net = model.generate(3000, seed=1, method=method)
    assert {type(k) for k in calls} == {int}
    assert max(Counter(calls).values()) == 1
    ends = {qn.Price: [[1]], qn.BarabasiAlbert: [[0, 1]], qn.Krapivsky: [[0], [1]]}[type(model)]
    steps = np.arange(net.n_edges) if isinstance(model, qn.Krapivsky) else net.edges[:, 0]
    occurring = {0} if net.directed else set()
    for columns in ends:
        degrees = Counter()
        for step in np.split(net.edges[:, columns], np.flatnonzero(np.diff(steps)) + 1)[:-1]:
            degrees.update(step.ravel().tolist())
            occurring |= {degrees[node] for node in step.ravel().tolist()}
    assert set(calls) <= occurring


@every_method
def test_no_mass_is_evaluated_without_a_choice(method):
    def refuse(k):
        raise AssertionError(k)

    edges = qn.BarabasiAlbert(3, refuse).generate(4, method=method).edges
    assert edges.tolist() == [[1, 0], [2, 0], [2, 1], [3, 0], [3, 1], [3, 2]]
    assert qn.Price(3, refuse, multi_edges=True).generate(2, method=method).n_edges == 3
    assert qn.Krapivsky(0.1, refuse, refuse).generate(2, method=method).edges[-1].tolist() == [1, 0]
    assert qn.Krapivsky(1, out_preference=refuse).generate(50, method=method).n_edges == 49


@every_method
def test_an_exception_of_a_function_arrives_unchanged(method):
    error = KeyError("mine")

    def fail(k):
        raise error

    for preference in (fail, qn.Custom(fail, vectorized=True), qn.Linear(aging=fail)):
        with pytest.raises(KeyError) as caught:
            qn.Krapivsky(out_preference=preference).generate(100, seed=1, method=method)
        assert caught.value is error


def test_a_vectorized_function_is_judged_only_where_degrees_occur():
    def function(k):
        assert (k.dtype, k.ndim) == (np.float64, 1)
        return np.sqrt(200 - k)

    vectorized = qn.Price(1, qn.Custom(function, vectorized=True)).generate(5000, seed=1)
    plain = qn.Price(1, lambda k: math.sqrt(200 - k)).generate(5000, seed=1)
    assert np.array_equal(vectorized.edges, plain.edges)


@every_method
@pytest.mark.parametrize(
    ("first", "second"),
    [
        (qn.Bollobas(0.2, 0.8, 0, qn.Linear(3.5), qn.Linear(1.8)), qn.Krapivsky()),
        (qn.Price(2, qn.Linear(aging=qn.PowerAging(0))), qn.Price(2)),
        (qn.Price(2, qn.Power(1)), qn.Price(2, qn.Polynomial({1: 1, 3: 0}))),
        (qn.Price(1, qn.Custom(math.hypot, 2)), qn.Price(1, lambda k: math.hypot(k, 2))),
        (qn.BarabasiAlbert(1, triad=0.5), qn.BarabasiAlbert(1)),
    ],
)
def test_reductions_give_the_same_edges(first, second, method):
    assert np.array_equal(*(each.generate(4000, seed=1, method=method) for each in (first, second)))


def test_constant_weight_one_is_unweighted():
    weighted = qn.Krapivsky(weights=qn.Uniform(1, 1)).generate(2000, seed=1, method="heap")
    assert np.array_equal(weighted, qn.Krapivsky().generate(2000, seed=1, method="heap"))
    assert (weighted.weights == 1).all()


@every_method
def test_forbidden_pairs_and_reciprocity(method):
    model = qn.Krapivsky(0.1, self_loops=False, multi_edges=False, reciprocity=1)
    edges = model.generate(500, seed=1, method=method).edges
    assert np.array_equal(edges[::2], edges[1::2, ::-1])
    assert len(np.unique(edges, axis=0)) == len(edges)
    assert edges[-2, 0] == 499 > edges[:-2].max()


@every_method
@pytest.mark.parametrize("kind", [qn.Price, qn.BarabasiAlbert, qn.Krapivsky])
def test_an_initial_network_leads_and_is_not_changed(kind, method):
    initial = np.asfortranarray([[0, 1], [0, 2], [4, 4], [0, 1]], np.uint8)
    before = initial.copy()
    for seed in (1, 2):
        net = kind().generate(40, seed=seed, initial=initial, method=method)
        assert np.array_equal(net.edges[:4], before)
        assert net.edges.max() == 39
    assert np.array_equal(initial, before)
    same = kind().generate(5, initial=initial, method=method)
    assert np.array_equal(same, before)
    assert not np.shares_memory(kind().generate(5, initial=same).edges, same.edges)


def test_continued_growth_keeps_fitness_and_weights():
    preference = qn.Linear(qn.Pareto(2, 1), scale=stats.gamma(2))
    model = qn.Krapivsky(0.5, preference, preference, weights=qn.Uniform(1, 2))
    first = model.generate(100, seed=1)
    second = model.generate(300, seed=2, initial=first)
    for name in ("in_fitness", "in_scale", "out_fitness", "out_scale"):
        assert np.array_equal(getattr(second, name)[:100], getattr(first, name))
    assert np.array_equal(second.weights[: first.n_edges], first.weights)
    assert not np.array_equal(first.in_fitness, first.out_fitness)
    again = model.generate(300, seed=1, initial=first)
    assert len(np.unique(again.weights)) == again.n_edges


@pytest.mark.parametrize(
    ("distribution", "law"),
    [
        (qn.Pareto(3.5, 2.5), stats.pareto(3.5, scale=2.5)),
        (qn.Normal(9, 1.5), stats.norm(9, 1.5)),
        (qn.Uniform(2, 5), stats.uniform(2, 3)),
        (stats.expon(scale=2), stats.expon(scale=2)),
    ],
)
def test_drawn_values_follow_their_distribution(distribution, law):
    fitness = qn.Price(1, qn.Linear(distribution)).generate(200_000, seed=1).fitness
    assert stats.kstest(fitness, law.cdf).pvalue > LEVEL
    assert len(np.unique(fitness)) == len(fitness)


def test_poisson_and_clipped_normal():
    net = qn.Price(qn.Poisson(3), qn.Linear(qn.Normal(1, 1)), multi_edges=True).generate(
        10**5, seed=1
    )
    assert near(net.out_degree[1:, None] == np.arange(6), stats.poisson.pmf(np.arange(6), 3))
    assert near(net.fitness == 0, stats.norm.cdf(-1))


def test_the_drawn_values_are_the_ones_in_use():
    for preference in (qn.Linear(stats.bernoulli(0.3)), qn.Power(2, stats.bernoulli(0.3))):
        net = qn.Price(1, preference).generate(5000, seed=1, initial=qn.Network([], 100))
        assert (net.fitness[net.edges[:, 1]] == 1).all()
