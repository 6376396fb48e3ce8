"""The likelihood and its maximum, against sums that are written straight from docs/inference.md."""

import itertools
import math
from collections import Counter, defaultdict

import numpy as np
import pytest
from scipy import optimize

import quicknet as qn


def draws_of(steps, direction, directed, distinct=False, ranks=None, clock_name="age"):
    """Yields each drawn node, and the degree and age or idle time of each of its candidates."""
    degrees, order, last, pairs = {}, {}, {}, set()
    rows = [tuple(edge if directed else sorted(edge)) for step in steps for edge in step]
    bars_loops = distinct and all(u != v for u, v in rows)
    bars_repeats = distinct and len(set(rows)) == len(rows)

    def is_barred(node, other, end):
        pair = (other, node) if end == 1 else (node, other)
        is_repeat = pair in pairs or (not directed and pair[::-1] in pairs)
        return (bars_loops and node == other) or (bars_repeats and is_repeat)

    for step in steps:
        taken = defaultdict(set)
        clock = len(order) if ranks is None else max(ranks, *itertools.chain(*step))
        for edge in step:
            for end in {"in": [1], "out": [0], "total": [1, 0]}[direction]:
                node, other = edge[end], edge[1 - end]
                is_target = distinct and other not in degrees and (end == 1 or not directed)
                ways = step if directed else [*step, *(it[::-1] for it in step)]
                takes_all = 1 < len(degrees) == sum(u == other and v in degrees for u, v in ways)
                if node not in degrees or (is_target and takes_all):
                    continue
                among = {v: (k, clock - last.get(v, order[v])) for v, k in degrees.items()}
                if other in degrees:
                    among = {v: it for v, it in among.items() if not is_barred(v, other, end)}
                elif is_target:
                    among = {v: it for v, it in among.items() if v not in taken[other]}
                    taken[other].add(node)
                yield node, among
            pairs.add(tuple(edge))
        for source, target in step:
            for node, counts in ((target, direction != "out"), (source, direction != "in")):
                order.setdefault(node, len(order) if ranks is None else node)
                degrees[node] = degrees.get(node, 0) + counts
        if clock_name == "idle":
            ends = {"in": [1], "out": [0], "total": [0, 1]}[direction]
            last |= dict.fromkeys((edge[end] for edge in step for end in ends), max(order.values()))
        ranks = None if ranks is None else max(degrees) + 1


def brute_force(draws, mass):
    return math.fsum(
        math.log(mass(node, *among[node]) / math.fsum(mass(v, *it) for v, it in among.items()))
        for node, among in draws
    )


def by_time(edges, times):
    return [
        [edge for edge, own in zip(edges, times, strict=True) if own == time]
        for time in sorted(set(times))
    ]


def random_history(rng, rows=150, spans=(12, 60, 9999)):
    """With loops, repeats, ties, shuffled rows, and ids in no order."""
    ids = rng.permutation(rows + 9)
    edges = ids[rng.integers(2 + np.arange(rows)[:, None] // rng.integers(1, 4), size=(rows, 2))]
    times = np.sort(rng.integers(rng.choice(spans), size=rows))
    order = rng.permutation(rows)
    return edges[order].tolist(), times[order].tolist()


@pytest.mark.parametrize("seed", range(46))
def test_any_history_with_times(seed):
    """The last ones have over a hundred draws in a step."""
    rng = np.random.default_rng(seed)
    edges, times = random_history(rng) if seed < 40 else random_history(rng, 700, [3])
    directed, distinct = seed % 4 > 0, seed % 3 == 0
    direction = ["total", "in", "out", "total"][seed % 4]
    if distinct:
        rows = {(frozenset(edge), time): edge for edge, time in zip(edges, times, strict=True)}
        edges, times = list(rows.values()), [time for _, time in rows]
    net = qn.Network(edges, directed=directed, times=times)
    for clock in (None, "age", "idle"):
        draws = list(draws_of(by_time(edges, times), direction, directed, distinct, None, clock))
        aging = clock and f"{clock} * 0.9^{clock}"
        factor = (lambda age: age * 0.9**age) if clock else (lambda age: 1)
        fit = qn.infer.preference(
            net, "k**1.3 + k % 2 + 0.4", direction, aging=aging, distinct=distinct, clock=False
        )
        expected = brute_force(draws, lambda _, k, age, g=factor: (k**1.3 + k % 2 + 0.4) * g(age))
        assert fit.log_likelihood == pytest.approx(expected, abs=1e-7 if aging is None else 1e-4)
        assert (fit.n_draws, fit.aic) == (len(draws), -2 * fit.log_likelihood)


@pytest.mark.parametrize("seed", range(8))
def test_the_peak_where_pairs_that_exist_are_no_candidates(seed):
    edges, times = random_history(np.random.default_rng(seed), 130, [40, 9999])
    directed, direction = seed % 4 > 0, ["total", "in", "out", "total"][seed % 4]
    rows = {frozenset(edge): (edge, time) for edge, time in zip(edges, times, strict=True)}
    edges, times = zip(*(row for ends, row in rows.items() if len(ends) > seed // 4), strict=True)
    net = qn.Network(edges, directed=directed, times=times)
    fit = qn.infer.preference(net, "(k + 1)**alpha", direction, aging="idle**-beta", clock=False)
    draws = list(draws_of(by_time(edges, times), direction, directed, True, None, "idle"))

    def at(x):
        return brute_force(draws, lambda _, k, idle: (k + 1) ** x[0] * idle ** -x[1])

    best = np.array([*fit.parameters.values()])
    assert fit.log_likelihood == pytest.approx(at(best), abs=1e-4)
    assert optimize.minimize(lambda x: -at(x), best).x == pytest.approx(best, abs=1e-3)


def test_the_shares_at_some_draws_stand_for_those_at_all(monkeypatch):
    net = qn.BarabasiAlbert(2, qn.Linear(1), edge_steps=0.7).generate(8000, seed=1)
    quick = qn.infer.preference(net)
    monkeypatch.setattr(qn.infer._steps, "_LEAST_FINENESS", 10**6)
    exact = qn.infer.preference(net)
    assert quick.log_likelihood != exact.log_likelihood
    for name, error in exact.standard_errors.items():
        assert quick.parameters[name] == pytest.approx(exact.parameters[name], abs=error / 2)


def test_ordered_rows_are_steps_but_for_those_of_one_new_source():
    steps = [
        [(1, 0)],
        [(2, 0), (2, 1), (2, 2)],
        [(1, 2)],
        [(1, 0)],
        [(3, 4), (3, 0)],
        [(4, 3)],
        [(3, 1)],
    ]
    net = qn.Network(list(itertools.chain(*steps)))
    expected = brute_force(draws_of(steps, "total", True), lambda _, k, age: k * k)
    assert qn.infer.preference(net, "k * k", "total", ordered=True).log_likelihood == pytest.approx(
        expected
    )
    edges = qn.BarabasiAlbert(3).generate(50, seed=1).edges
    turned = np.vstack([edges[:1], edges[1:, ::-1]])
    fits = [
        qn.infer.preference(qn.Network(it, directed=False), "k", ordered=True)
        for it in (edges, turned)
    ]
    assert fits[0].log_likelihood == pytest.approx(fits[1].log_likelihood)


@pytest.mark.parametrize(
    ("model", "direction"),
    [
        (qn.Price(3), "in"),
        (qn.Price(qn.Poisson(1.5), reciprocity=0.3), "in"),
        (qn.BarabasiAlbert(2, "k**2"), "total"),
        (qn.Bollobas(), "out"),
    ],
)
@pytest.mark.parametrize("initial", [None, [(0, 1), (2, 1), (2, 0), (0, 2)]])
@pytest.mark.parametrize("clock", ["age", "idle"])
def test_a_grown_network_is_read_by_its_model_s_steps(model, direction, initial, clock, tmp_path):
    net = model.generate(120, seed=1, initial=initial)
    rows, is_single = net.edges[len(initial or ()) :].tolist(), isinstance(model, qn.Bollobas)
    steps = (
        [[row] for row in rows]
        if is_single
        else [list(it) for _, it in itertools.groupby(rows, max)]
    )
    draws = draws_of(
        [initial, *steps] if initial else steps, direction, net.directed, not is_single, 0, clock
    )
    expected = brute_force(draws, lambda _, k, age: (k + 0.5) / age)
    net.save(tmp_path / "net.npz")
    nameless = qn.load(tmp_path / "net.npz")
    nameless.model = None
    for each in (net, nameless):
        fit = qn.infer.preference(each, "k + 0.5", direction, aging=f"1 / {clock}", distinct=True)
        assert fit.log_likelihood == pytest.approx(expected, abs=1e-4)


def test_an_answer_is_no_draw():
    net = qn.Krapivsky(reciprocity=1, self_loops=False).generate(200, seed=1)
    assert qn.infer.preference(net, "k + 1").n_draws == net.n_edges // 2 - 1


def test_a_dominant_hub_loses_no_precision():
    net = qn.Price(2, "k**12 + 1").generate(300, seed=1)
    draws = draws_of(
        [list(it) for _, it in itertools.groupby(net.edges.tolist(), max)], "in", True, True
    )
    expected = brute_force(draws, lambda _, k, age: k**7 + 1)
    assert qn.infer.preference(net, "k**7 + 1", distinct=True).log_likelihood == pytest.approx(
        expected, abs=1e-8
    )


def degrees_before(targets):
    """Of each row's target."""
    before, order = np.empty(len(targets)), np.argsort(targets, kind="stable")
    before[order] = np.arange(len(targets)) - np.searchsorted(targets[order], targets[order])
    return before


def test_a_long_history_in_parts():
    """Under k + c the total is known in closed form."""
    net = qn.Price().generate(700_000, seed=1)
    before, rows = degrees_before(net.edges[:, 1]), np.arange(1, net.n_edges)

    def slope(c):
        return (1 / (before[1:] + c) - (rows + 1) / (rows + c * (rows + 1))).sum()

    c, fit = optimize.brentq(slope, 0.5, 2), qn.infer.preference(net, "k + c")
    assert fit.parameters["c"] == pytest.approx(c, abs=1e-6)
    assert fit.standard_errors["c"] == pytest.approx((-slope(c + 1e-6) / 1e-6) ** -0.5, rel=1e-3)
    assert fit.log_likelihood == pytest.approx(
        np.log((before[1:] + c) / (rows + c * (rows + 1))).sum(), abs=1e-5
    )


@pytest.mark.parametrize(
    ("form", "mass", "start"),
    [
        ("k**a + 1", lambda k, a: k**a + 1, 1),
        (
            "(k**1.2 + 1) * (1 + a * (k % 2))",
            lambda k, a: (k**1.2 + 1) * (1 + a * (k % 2)),
            0,
        ),
        # It is continuous, but has a spike that is lost if the degrees are rounded.
        (
            "k**a + 1 - 50000 * max(0, 1 - 2 * abs(k - 20000))",
            lambda k, a: k**a + 1 - 50000 * (k == 20000),
            1.3,
        ),
    ],
)
def test_a_long_history_with_a_hub(form, mass, start):
    """With one edge for each node, the total is a running sum."""
    net = qn.Price(1, qn.Power(1.2)).generate(400_000, seed=1)
    before = degrees_before(net.edges[:, 1])
    assert before.max() > 50_000

    def at(a):
        rises = mass(before + 1, a) - mass(before, a) + mass(0, a)
        totals = np.cumsum(rises, dtype=np.longdouble) + mass(0, a)
        return float(np.log(mass(before[1:], a) / totals[:-1]).sum())

    fit = qn.infer.preference(net, form, start={"a": start})
    a, error = fit.parameters["a"], fit.standard_errors["a"]
    low, peak, high = (at(a + step * error) for step in (-0.1, 0, 0.1))
    assert fit.log_likelihood == pytest.approx(peak, abs=1e-6)
    assert abs(high - low) / 0.2 < 1e-3
    assert (2 * peak - low - high) / 0.1**2 == pytest.approx(1, rel=5e-3)
    assert fit.degrees.tolist() == list(range(np.bincount(net.edges[:-1, 1]).max() + 1))
    np.testing.assert_allclose(fit.masses, mass(fit.degrees, a), rtol=1e-14)


def test_a_long_history_in_which_a_dominant_hub_is_left_out():
    """Each node links to node 0, and then to the newest node, whose degree is still 0."""
    n = 300_000
    sources = np.arange(2, n)
    rows = np.column_stack([sources, 0 * sources, sources, sources - 1]).reshape(-1, 2)
    net = qn.Network(np.vstack([[(1, 0)], rows]))
    fit = qn.infer.preference(net, "k**4 + 0.3", distinct=True, ordered=True)
    hub, others = (sources - 1.0) ** 4 + 0.3, (sources - 2) * 1.3 + 0.3
    # Node 2 takes both of the nodes that there are.
    expected = math.fsum((np.log(hub / (hub + others)) + np.log(0.3 / others))[1:])
    assert fit.log_likelihood == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("aging", "factor", "worst"),
    [
        ("age**-1.5", lambda age: age**-1.5, 1e-6),
        ("exp(-age / 40)", lambda age: np.exp(-age / 40), 1e-6),
        ("age**3", lambda age: age**3, 1e-6),
        ("exp(-log(age / 300)^2 * 2)", lambda age: np.exp(-(np.log(age / 300) ** 2) * 2), 1e-6),
        ("1 if age < 2500 else 0.5", lambda age: np.where(age < 2500, 1, 0.5), 1e-2),
    ],
)
@pytest.mark.parametrize("clock", ["age", "idle"])
def test_aging_is_as_accurate_as_it_says(aging, factor, worst, clock):
    aging = aging.replace("age", clock)
    net = qn.Price(1, qn.Linear(aging=aging)).generate(5000, seed=1)
    degrees, last, expected = np.zeros(5000), np.arange(5000.0), 0
    for source, target in net.edges:
        masses = (degrees[:source] + 1) * factor(source - last[:source])
        expected += np.log(masses[target] / masses.sum())
        degrees[target] += 1
        last[target] = source if clock == "idle" else target
    fit = qn.infer.preference(net, "k + 1", aging=aging)
    assert fit.accuracy < worst
    assert abs(fit.log_likelihood - expected) <= fit.n_draws * fit.accuracy + 1e-8


@pytest.fixture(scope="module", params=["age", "idle"])
def small(request):
    preference = qn.Power(0.8, scale=qn.Uniform(0, 2), aging=qn.PowerAging(0.5))
    net = qn.Price(3, preference, multi_edges=True).generate(130, seed=1)
    steps = [list(it) for _, it in itertools.groupby(net.edges.tolist(), max)]
    net = qn.Network(net.edges, times=net.edges[:, 0])
    return net, list(draws_of(steps, "in", True, clock_name=request.param)), request.param


def test_estimates_and_errors_are_the_peak_and_its_curvature(small):
    net, draws, clock = small
    fit = qn.infer.preference(net, "(k + 1)**alpha", aging=f"{clock}**-beta", clock=False)
    best, steps = np.array([fit.parameters["alpha"], fit.parameters["beta"]]), 1e-3 * np.eye(2)

    def at(x):
        return brute_force(draws, lambda _, k, age: (k + 1) ** x[0] * age ** -x[1])

    hessian = [
        [at(best + a + b) - at(best + a - b) - at(best - a + b) + at(best - a - b) for a in steps]
        for b in steps
    ]
    covariance = np.linalg.inv(-np.array(hessian) / 4e-6)
    assert abs(covariance @ [(at(best + a) - at(best - a)) / 2e-3 for a in steps]).max() < 1e-4
    assert list(fit.standard_errors.values()) == pytest.approx(np.diag(covariance) ** 0.5, rel=5e-3)
    assert fit.aic == pytest.approx(4 - 2 * at(best))
    again = qn.infer.preference(net, fit.preference.text, aging=fit.preference.aging, clock=False)
    assert again.log_likelihood == pytest.approx(fit.log_likelihood)


@pytest.mark.parametrize("scale", [False, True])
@pytest.mark.parametrize("aging", [False, True])
def test_each_free_mass_and_each_fitness_expects_the_draws_that_it_got(small, aging, scale):
    net, draws, clock = small
    fit = qn.infer.preference(
        net, "free", aging=f"{clock}**-beta" if aging else None, clock=False, scale=scale
    )
    masses, own = (
        dict(zip(fit.degrees, fit.masses, strict=True)),
        fit.scale if scale else np.ones(130),
    )

    def mass(node, k, age):
        return masses.get(k, 1e14) * own[node] * age ** -fit.parameters.get("beta", 0)

    by_degree, by_node = Counter(), np.zeros(130)
    for drawn, among in draws:
        total = sum(mass(node, *it) for node, it in among.items())
        for node, (k, age) in among.items():
            excess = (node == drawn) - mass(node, k, age) / total
            by_degree[k] += excess
            by_node[node] += excess
    assert fit.log_likelihood == pytest.approx(brute_force(draws, mass))
    assert max(map(abs, by_degree.values())) < 1e-4
    assert not scale or by_node == pytest.approx(fit.prior_strength * (own - 1), abs=1e-4)
