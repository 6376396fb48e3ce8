"""In runs long enough for batches, cohorts and hubs, each draw has its chance given the run so far.

Beside each drawn node we draw a *rival*, by a law q that we know. Told only the two nodes, one
would take v for the drawn one with odds mass(v) / q(v). That needs no total mass, so it serves any
rule. For any feature of a node, the drawn one's value less its expectation is a martingale.
"""

from itertools import combinations

import numpy as np
import pytest
from scipy import stats

import quicknet as qn

from functions import in_python
from statistics_of_runs import LEVEL, reached

#: Some rivals are ends of this many last rows.
LATELY = 100


class History:
    """Sums of a value per row, over the rows before some row that have some key."""

    def __init__(self, keys, values):
        places = keys * len(keys) + np.arange(len(keys))
        order = np.argsort(places)
        self.places, self.sums = places[order], np.append(0, np.cumsum(values[order]))
        self.keys, self.rows = keys[order], order

    def __call__(self, keys, before, since=0):
        ends = (self.find(keys, at) for at in (before, since))
        return np.subtract(*(self.sums[end] for end in ends))

    def find(self, keys, row):
        wanted = keys * len(self.places) + row
        # Searches in rising order stay in the cache, and are several times as fast.
        order, found = np.argsort(wanted), np.empty(len(wanted), np.int64)
        found[order] = np.searchsorted(self.places, wanted[order])
        return found

    def latest(self, keys, before):
        """The last of those rows, or else -1."""
        at = self.find(keys, before) - 1
        return np.where((at >= 0) & (self.keys[at] == keys), self.rows[at], -1)


def drawn_rows(net, end):
    """The rows whose end was drawn; the first row of each one's step; and the nodes present."""
    (sources, targets), rows = net.edges.T, np.arange(net.n_edges)
    if isinstance(net.model, qn.Price | qn.BarabasiAlbert):
        newest = np.maximum.accumulate(sources)
        is_drawn, first, present = sources > targets, np.searchsorted(newest, newest), newest
        if getattr(net.model, "edge_steps", 0):
            is_drawn &= rows < first + net.model.m
        if not getattr(net.model, "isolated_nodes", True):
            first_ends = np.unique(net.edges, return_index=True)[1]
            is_drawn[first_ends[first_ends % 2 == 1] // 2] = False
    else:
        assert net.model.reciprocity in (0, 1)
        first, present = rows, np.append(0, np.maximum.accumulate(net.edges.max(axis=1))[:-1]) + 1
        is_drawn = (net.edges[:, end] < present) & (rows % (1 + net.model.reciprocity) == 0)
    rows = rows[is_drawn & (present > 1000)]
    return rows, first[rows], present[rows].astype(np.int64)


def scores(net, mass, end=1, window=None):
    """A standard score for each of some features. The end "between" is either of an edge step.

    A window must not come with undirected edge steps.
    """
    edges, model, rng = net.edges.astype(np.int64), net.model, np.random.default_rng(0)
    if end == "between":
        newest, end = np.maximum.accumulate(edges[:, 0]), 1
        is_between = np.arange(len(edges)) >= np.searchsorted(newest, newest) + model.m
        rows = first = np.flatnonzero(is_between & (newest > 1000))
        present, turned = newest[rows] + 1, rows[rng.random(len(rows)) < 0.5]
        edges[turned] = edges[turned, ::-1]
    else:
        rows, first, present = drawn_rows(net, end)

    def key(a, b):
        return (
            a * net.n_nodes + b
            if net.directed
            else np.maximum(a, b) * net.n_nodes + np.minimum(a, b)
        )

    ones = np.ones(len(edges))
    out, into = (History(it, ones if net.weights is None else net.weights) for it in edges.T)
    counts, pairs = History(edges[:, end], ones), History(key(*edges.T), ones)
    prefix = ["out_", "in_"][end] * isinstance(model, qn.Krapivsky | qn.Bollobas)
    own = [getattr(net, prefix + name) for name in ("fitness", "scale")]
    own = next((each for each in own if each is not None), np.ones(net.n_nodes))

    newest = np.maximum.accumulate(edges.max(axis=1))
    is_one_sided = isinstance(model, qn.Price | qn.BarabasiAlbert)
    before = newest if is_one_sided else np.append(0, newest[:-1]) + 1
    born, made, active, now = np.arange(net.n_nodes), before, newest, present
    if net.times is not None:
        born, made, active, now = net.node_times, net.times, net.times, net.times[rows]
    since = np.searchsorted(made, now - window) if window else 0

    def describe(nodes):
        degrees, age = (out(nodes, first, since), into(nodes, first, since)), present - nodes
        gains = out.latest(nodes, first), into.latest(nodes, first)
        gain = gains[end] if net.directed else np.maximum(*gains)
        idle = present - np.where(gain < 0, nodes, newest[gain])
        spans = {
            "age": now - born[nodes],
            "idle": now - np.where(gain < 0, born[nodes], active[gain]),
        }
        k = degrees[end] if net.directed else sum(degrees)
        pair = [nodes, edges[rows, 1]] if end == 0 else [edges[rows, 0], nodes]
        allowed = model.multi_edges | (pairs(key(*pair), rows) == 0)
        allowed &= getattr(model, "self_loops", False) | (pair[0] != pair[1])
        q = 1 / present + np.log1p(1 / age) / np.log1p(present) + counts(nodes, first) / first
        q += counts(nodes, first, first - LATELY) / LATELY
        features = [k > least for least in (0, 1, 2, 5, 20, 300, 5000)]
        features += [age > least for least in (1, 15, 31, 100, 1000, 10_000)]
        features += [np.log1p(k), np.log(age), nodes % 16, nodes % 64, np.log1p(own[nodes])]
        features += [np.log1p(degrees[1 - end]), np.log(idle)]
        features += [idle > least for least in (1, 5, 30, 1000)]
        if net.times is not None:
            features += [*map(np.log1p, spans.values()), *(it == 0 for it in spans.values())]
        if net.groups is not None:
            is_known = (end == 1) | (edges[rows, 1] >= present)
            factors = model.groups.affinity[net.groups[pair[0]], net.groups[pair[1]]]
            factors = np.where(is_known, factors, 1)
            allowed = allowed * factors
            features += [factors, net.groups[nodes], net.groups[nodes] == 0]
        masses = mass(k=k, other=degrees[1 - end], f=own[nodes], **spans)
        return allowed * masses / q, np.array(features)

    rivals = [
        rng.integers(present),
        present - ((present + 1) ** rng.random(len(rows))).astype(np.int64),
        edges[rng.integers(first), end],
        edges[rng.integers(first - LATELY, first), end],
    ]
    (odds, ours), (rival_odds, theirs) = map(
        describe, (edges[rows, end], np.choose(rng.integers(4, size=len(rows)), rivals))
    )
    assert (odds > 0).all()
    wrong, gaps = rival_odds / (odds + rival_odds), ours - theirs
    # Pairs whose outcome is nearly sure would make the sum far from normal.
    gaps *= abs(wrong - 0.5) < 0.499
    spreads = np.sqrt(gaps**2 @ (wrong * (1 - wrong)))
    return (gaps @ wrong)[spreads > 5] / spreads[spreads > 5]


def holds(net, mass, end=1, window=None):
    found = scores(net, mass, end, window or net.model.window)
    assert len(found) >= 3
    return abs(found).max() < stats.norm.isf(LEVEL / 2)


UNIFORM, PARETO = qn.Uniform(0, 1), qn.Pareto(1.5, 1)
LOG_NORMAL = "exp(-log(age / 300)^2 / 2) / age"
THREE = qn.Groups([[1, 0.2, 3], [0.1, 2, 0.5], [0.4, 0.3, 1]], [0.7, 0.25, 0.05])
MANY = qn.Groups(np.eye(60) + np.eye(60, k=7) / 3)
ONE_SIDED = {
    "rejection, groups": (qn.Price(3, groups=THREE), lambda k, **_: k + 1),
    "rejection, many groups": (qn.BarabasiAlbert(1, groups=MANY), lambda k, **_: k),
    "tickets, groups, edge steps": (
        qn.BarabasiAlbert(2, edge_steps=0.3, groups=THREE),
        lambda k, **_: k,
    ),
    "tickets, groups": (
        qn.Price(2, qn.Power(0.7, PARETO), groups=MANY),
        lambda k, f, **_: k**0.7 + f,
    ),
    "tickets, groups, hubs": (qn.Price(3, qn.Power(1.4), groups=THREE), lambda k, **_: k**1.4 + 1),
    "cohorts, groups": (
        qn.Price(2, qn.Power(1.05, aging=qn.PowerAging(1)), groups=THREE),
        lambda k, age, **_: (k**1.05 + 1) / age,
    ),
    "cohorts, give up for groups": (
        qn.Price(1, qn.Linear(aging=qn.PowerAging(0.5)), groups=MANY),
        lambda k, age, **_: (k + 1) / age**0.5,
    ),
    "copy": (qn.Price(3), lambda k, **_: k + 1),
    "copy, wide steps": (qn.BarabasiAlbert(40), lambda k, **_: k),
    "copy, varying m": (qn.BarabasiAlbert(qn.Poisson(4), qn.Linear(0.5)), lambda k, **_: k + 0.5),
    "copy, varying m, own fitness": (
        qn.BarabasiAlbert(qn.Empirical([0, 1, 30], [3, 9, 1]), qn.Linear(PARETO), multi_edges=True),
        lambda k, f, **_: k + f,
    ),
    "rejection, groups, varying m": (
        qn.BarabasiAlbert(qn.Poisson(3), "k + 1", groups=THREE),
        lambda k, **_: k + 1,
    ),
    "classes, hubs set apart": (qn.BarabasiAlbert(4, qn.Power(1.3)), lambda k, **_: k**1.3 + 1),
    "classes, one leader": (qn.Price(1, qn.Power(1.35)), lambda k, **_: k**1.35 + 1),
    "classes, leaders": (qn.BarabasiAlbert(4, qn.Power(1.7)), lambda k, **_: k**1.7 + 1),
    "classes, a hub in Python": (
        qn.Price(2, in_python(lambda k: k**1.2 + k % 3 + 1)),
        lambda k, **_: k**1.2 + k % 3 + 1,
    ),
    "ends": (qn.Price(2, reciprocity=0.3), lambda k, **_: k + 1),
    "ends, own fitness": (
        qn.Price(1, qn.Linear(PARETO), reciprocity=0.3),
        lambda k, f, **_: k + f,
    ),
    "rejection, own scale": (qn.Price(2, qn.Linear(scale=UNIFORM)), lambda k, f, **_: f * k + 1),
    "rejection, aging": (
        qn.Price(3, qn.Linear(aging=qn.PowerAging(0.5))),
        lambda k, age, **_: (k + 1) / age**0.5,
    ),
    "rejection, aging, undirected": (
        qn.BarabasiAlbert(2, qn.Linear(0, aging=qn.ExponentialAging(300))),
        lambda k, age, **_: k * np.exp(-age / 300),
    ),
    "rejection, aging, sublinear": (
        qn.Price(1, qn.Power(0.5, aging=qn.PowerAging(1))),
        lambda k, age, **_: (k**0.5 + 1) / age,
    ),
    "rejection, aging, sublinear, undirected": (
        qn.BarabasiAlbert(2, qn.Polynomial({0.3: 2, 1: 0.5}, 0, aging=qn.PowerAging(0.4))),
        lambda k, age, **_: (2 * k**0.3 + k / 2) / age**0.4,
    ),
    "tickets, falling, one edge a step": (
        qn.BarabasiAlbert(1, qn.Power(-1, 0, scale=UNIFORM)),
        lambda k, f, **_: f / k,
    ),
    "tickets": (qn.Price(1, qn.Power(0.5, scale=PARETO)), lambda k, f, **_: f * k**0.5 + 1),
    "tickets, hubs left out": (qn.Price(3, qn.Power(1.4, PARETO)), lambda k, f, **_: k**1.4 + f),
    "tickets, heavy tail": (
        qn.Price(2, qn.Linear(scale=qn.Pareto(0.8, 1))),
        lambda k, f, **_: f * k + 1,
    ),
    "tickets, falling": (
        qn.Price(2, qn.Formula("fitness * 9^(k % 3) / (k + 1)^2", UNIFORM)),
        lambda k, f, **_: f * 9 ** (k % 3) / (k + 1) ** 2,
    ),
    "tickets, weights": (
        qn.BarabasiAlbert(2, qn.Power(1.1), weights=PARETO),
        lambda k, **_: k**1.1 + 1,
    ),
    "tickets, joint": (
        qn.Price(1, qn.Joint(lambda i, o: i + 3 * o + 0.5), reciprocity=0.4),
        lambda k, other, **_: k + 3 * other + 0.5,
    ),
    "cohorts": (
        qn.Price(1, qn.Power(1.05, aging=qn.PowerAging(1))),
        lambda k, age, **_: (k**1.05 + 1) / age,
    ),
    "cohorts, citations": (
        qn.Price(4, qn.Formula("fitness * (k + 3)", PARETO, aging=LOG_NORMAL)),
        lambda k, f, age, **_: f * (k + 3) * np.exp(-(np.log(age / 300) ** 2) / 2) / age,
    ),
    "cohorts, hubs": (
        qn.Price(3, qn.Power(1.5, aging=qn.PowerAging(0.8))),
        lambda k, age, **_: (k**1.5 + 1) / age**0.8,
    ),
    "cohorts, rising": (
        qn.Price(1, qn.Power(0.3, aging=qn.PowerAging(-2)), reciprocity=0.1),
        lambda k, age, **_: (k**0.3 + 1) * age**2,
    ),
    "rejection, rising": (
        qn.Price(1, qn.Power(0.3, aging=qn.PowerAging(-2))),
        lambda k, age, **_: (k**0.3 + 1) * age**2,
    ),
    "idle": (
        qn.Price(5, qn.Power(0.5, 2, aging="idle**-0.85")),
        lambda k, idle, **_: (k**0.5 + 2) / idle**0.85,
    ),
    "idle, hubs": (
        qn.BarabasiAlbert(2, qn.Power(1.1, PARETO, aging="idle**-0.3")),
        lambda k, f, idle, **_: (k**1.1 + f) / idle**0.3,
    ),
    "idle, rising and falling": (
        qn.Price(3, qn.Linear(aging=LOG_NORMAL.replace("age", "idle")), groups=THREE),
        lambda k, idle, **_: (k + 1) * np.exp(-(np.log(idle / 300) ** 2) / 2) / idle,
    ),
    "idle, cohorts give up": (
        qn.Price(2, qn.Power(0.5, aging="1 if 3000 < idle < 3020 else 1e-5")),
        lambda k, idle, **_: (k**0.5 + 1) * np.where(abs(idle - 3010) < 10, 1, 1e-5),
    ),
    "rejection, window": (qn.Price(5, qn.Linear(0.01), window=1000), lambda k, **_: k + 0.01),
    "rejection, short window": (
        qn.BarabasiAlbert(2, qn.Linear(1e-4), window=5),
        lambda k, **_: k + 1e-4,
    ),
    "rejection, window, varying m": (
        qn.BarabasiAlbert(qn.Poisson(3), qn.Linear(0.05), multi_edges=True, window=2000),
        lambda k, **_: k + 0.05,
    ),
    "rejection, long window": (qn.Price(5, qn.Linear(0.5), window=20_000), lambda k, **_: k + 0.5),
    "rejection, window, own fitness": (
        qn.BarabasiAlbert(2, qn.Linear(qn.Uniform(0, 1e-3)), window=20),
        lambda k, f, **_: k + f,
    ),
    "tickets, window": (
        qn.Price(2, qn.Power(0.7, 0.1), groups=THREE, window=2000),
        lambda k, **_: k**0.7 + 0.1,
    ),
    "cohorts, window": (
        qn.Price(2, qn.Power(1.5, 0.1), weights=PARETO, window=3000),
        lambda k, **_: abs(k) ** 1.5 + 0.1,
    ),
    "idle, window": (
        qn.Price(2, qn.Linear(0.1, aging="idle**-0.5"), window=50),
        lambda k, idle, **_: (k + 0.1) / idle**0.5,
    ),
    "ends, window": (
        qn.BarabasiAlbert(2, qn.Linear(qn.Pareto(2.5, 1)), window=500),
        lambda k, f, **_: k + f,
    ),
    "rejection, gives up, and so do the cohorts": (
        qn.Price(1, qn.Power(0.5, aging="1 if 3000 < age < 3020 else 1e-5")),
        lambda k, age, **_: (k**0.5 + 1) * np.where(abs(age - 3010) < 10, 1, 1e-5),
    ),
    "rejection, gives up within a window": (
        qn.BarabasiAlbert(
            2, qn.Linear(0.1, aging="1 if age < 3 or age == 9000 else 1e-4"), window=99
        ),
        lambda k, age, **_: (k + 0.1) * np.where((age < 3) | (age == 9000), 1, 1e-4),
    ),
    "rejection, wide steps": (
        qn.BarabasiAlbert(60, qn.Linear(-20), groups=THREE),
        lambda k, **_: k - 20,
    ),
    "rejection, sublinear, many groups": (
        qn.Price(2, qn.Power(0.7, UNIFORM), groups=MANY),
        lambda k, f, **_: k**0.7 + f,
    ),
    "rejection, rising and falling": (
        qn.Price(qn.Poisson(3), qn.Linear(2, aging=LOG_NORMAL)),
        lambda k, age, **_: (k + 2) * np.exp(-(np.log(age / 300) ** 2) / 2) / age,
    ),
}
#: The variants of the tickets.
METHODS = {"cohorts": "tickets", "idle": "tickets"}


@pytest.mark.parametrize("name", ONE_SIDED)
@pytest.mark.one_in(2)
def test_targets(name):
    model, mass = ONE_SIDED[name]
    m = getattr(model.m, "mean", model.m)
    n, method = min(150_000, int(600_000 // m)), name.split(",")[0]
    assert reached(model, n) == METHODS.get(method, method)
    assert holds(model.generate(n, seed=1), mass)


@pytest.mark.parametrize(
    ("preference", "mass"),
    [
        ("k + 1", lambda k, **_: k + 1),
        (qn.Power(1.1, aging="1 / age"), lambda k, age, **_: (k**1.1 + 1) / age),
        (qn.Power(0.6, aging="idle**-0.5"), lambda k, idle, **_: (k**0.6 + 1) / idle**0.5),
    ],
    ids=["linear", "age", "idle"],
)
def test_the_targets_after_the_isolated_nodes(preference, mass):
    m = qn.Piecewise({0: qn.Empirical([0, 3]), 20_000: qn.Empirical([0, 30], [9, 1])})
    assert holds(qn.Price(m, preference, isolated_nodes=False).generate(60_000, seed=1), mass)


def with_factors(kind, names):
    """A linear mass with the named factors, and that mass."""
    scale, beta = UNIFORM if "scale" in names else 1, 0.6 * ("aging" in names)
    groups = qn.Groups([[1, 0.4], [0.7, 1.5]], [0.7, 0.3]) if "groups" in names else None
    preference = qn.Polynomial(
        {1: 1, 0: 0.5}, 0, scale=scale, aging=qn.PowerAging(beta) if beta else None
    )
    model = kind(3, preference, groups=groups, window=30_000 if "window" in names else None)
    return model, lambda k, f, age, **_: f * (k + 0.5) / age**beta


@pytest.mark.parametrize("names", combinations(["scale", "groups", "aging", "window"], 2), ids=str)
@pytest.mark.parametrize(
    "kind", [qn.BarabasiAlbert, pytest.param(qn.Price, marks=pytest.mark.deep)]
)
def test_rejection_with_each_pair_of_factors(kind, names):
    model, mass = with_factors(kind, names)
    assert reached(model, 80_000) == "rejection"
    assert holds(model.generate(80_000, seed=1), mass)


def test_a_bound_that_is_too_low_is_caught():
    """Under such a bound, each factor acts as if it were cut off there."""
    scale = np.random.default_rng(1).random(150_000)
    net = qn.Price(2, qn.Linear(0.5, scale=scale.clip(0, 0.85))).generate(len(scale), seed=1)
    net._values["scale"] = scale
    assert holds(net, lambda k, f, **_: f.clip(0, 0.85) * k + 0.5)
    assert not holds(net, lambda k, f, **_: f * k + 0.5)


@pytest.mark.parametrize(("m", "fitness"), [(1, 0), (1, -0.6), (1, 2), (2, -0.9), (5, 0)])
@pytest.mark.one_in(2)
def test_edge_steps(m, fitness):
    model = qn.BarabasiAlbert(m, qn.Linear(fitness), edge_steps=0.47)
    assert reached(model, 80_000) == "uneven copy"
    net = model.generate(80_000, seed=1)
    for end in (1, "between"):
        assert holds(net, lambda k, **_: k + fitness, end)
        assert not holds(net, lambda k, **_: k + fitness + 0.2 * (2 + fitness) * m, end)


@pytest.mark.parametrize(
    ("power", "options", "method"),
    [
        (1, {}, "copy"),
        (1, {"self_loops": False, "reciprocity": 1}, "uneven copy"),
        (1, {"multi_edges": False}, "uneven copy"),
        (1, {"groups": THREE}, "tickets"),
        (1, {"self_loops": False}, "uneven copy"),
        (1.1, {}, "tickets"),
        (1.1, {"self_loops": False, "reciprocity": 1}, "tickets"),
        (1.1, {"multi_edges": False, "self_loops": False}, "tickets"),
    ],
)
@pytest.mark.one_in(2)
def test_both_ends(power, options, method):
    preferences = qn.Power(power, 0.5), qn.Power(power, PARETO)
    net = qn.Bollobas(0.3, 0.6, 0.1, *preferences, **options).generate(100_000, seed=1)
    assert reached(net.model, 100_000) == method
    assert holds(net, lambda k, **_: k**power + 0.5)
    assert holds(net, lambda k, f, **_: k**power + f, end=0)


@pytest.mark.parametrize("window", [None, 200])
def test_both_ends_by_idle_time(window):
    preferences = qn.Power(0.8, 0.5, aging="idle**-0.7"), qn.Linear(0.02)
    net = qn.Bollobas(0.2, 0.7, 0.1, *preferences, window=window).generate(60_000, seed=1)
    assert reached(net.model, 60_000) == "tickets"
    assert holds(net, lambda k, idle, **_: (k**0.8 + 0.5) / idle**0.7)
    assert holds(net, lambda k, **_: k + 0.02, end=0)


def test_a_window_that_is_one_too_long_is_caught():
    model = qn.BarabasiAlbert(2, qn.Linear(1e-4), window=6)
    assert not holds(model.generate(150_000, seed=1), lambda k, **_: k + 1e-4, window=5)


@pytest.mark.parametrize(
    "name", ["tickets", "rejection, groups", "idle, rising and falling", "idle, window"]
)
def test_the_heap(name):
    model, mass = ONE_SIDED[name]
    assert holds(model.generate(60_000 if "idle" in name else 150_000, seed=1, method="heap"), mass)


@pytest.mark.parametrize(
    ("name", "mass"),
    [
        ("tickets", lambda k, f, **_: f * k**0.5 + 1.15),
        ("cohorts", lambda k, age, **_: (k**1.05 + 1) / age**1.02),
        ("cohorts", lambda k, age, **_: (k**1.05 + 1) / (age + 0.5)),
        ("idle", lambda k, age, **_: (k**0.5 + 2) / age**0.85),
        ("idle", lambda k, idle, **_: (k**0.5 + 2) / (idle + 0.5) ** 0.85),
        ("rejection, aging, sublinear", lambda k, age, **_: (k**0.65 + 1) / age),
    ],
)
@pytest.mark.one_in(2)
def test_a_slightly_wrong_mass_is_caught(name, mass):
    assert not holds(ONE_SIDED[name][0].generate(150_000, seed=1), mass)


def ticking(steps):
    """Times that speed up, and come in ties, bursts and long gaps."""
    rng = np.random.default_rng(1)
    gaps = rng.pareto(1.5, steps) * (rng.random(steps) < 0.3) / (30 + np.arange(steps) / 300)
    return np.cumsum(gaps + 40 * (rng.random(steps) < 1e-4))


CLOCKS = {
    "growing": qn.Clock(300, 0.1, start=1980),
    "uneven": ticking(150_000),
    "years": 1900 + np.arange(150_000) // 900,
}
#: The exponent, the aging and the window, and that aging as a function.
IN_TIME = {
    "rejection, age": (1, "exp(-age / 3)", None, lambda age, **_: np.exp(-age / 3)),
    "rejection, peaked": (
        0.7,
        "(age + 0.1) / (age + 2)**3",
        None,
        lambda age, **_: (age + 0.1) / (age + 2) ** 3,
    ),
    "tickets, age": (1.05, "1 / (age + 0.05)", None, lambda age, **_: 1 / (age + 0.05)),
    "tickets, idle": (0.5, "(idle + 0.01)**-0.8", None, lambda idle, **_: (idle + 0.01) ** -0.8),
    "rejection, window": (1, None, 2, lambda **_: 1),
    "tickets, peaked, window": (
        1.05,
        "0.01 + (2 < age < 5)",
        3,
        lambda age, **_: 0.01 + (abs(age - 3.5) < 1.5),
    ),
}


def in_time(name, clock):
    power, aging, window, factor = IN_TIME[name]
    model = qn.Price(2, qn.Power(power, 0.5, aging=aging), window=window, clock=clock)
    return model, lambda k, **it: (k**power + 0.5) * factor(**it)


@pytest.mark.parametrize("name", IN_TIME)
@pytest.mark.parametrize(
    "clock", ["uneven", *(pytest.param(it, marks=pytest.mark.deep) for it in ("growing", "years"))]
)
def test_real_time(name, clock):
    model, mass = in_time(name, CLOCKS[clock])
    assert reached(model, 50_000) == name.split(",")[0]
    assert holds(model.generate(50_000, seed=1), mass)


def test_real_time_on_the_heap_and_on_both_sides():
    model, mass = in_time("rejection, peaked", CLOCKS["uneven"])
    assert holds(model.generate(30_000, seed=1, method="heap"), mass)
    preferences = qn.Linear(0.5, aging="(idle + 0.01)**-0.7"), qn.Linear(aging="exp(-age / 9)")
    net = qn.Bollobas(0.3, 0.6, 0.1, *preferences, clock=CLOCKS["uneven"]).generate(30_000, seed=1)
    assert holds(net, lambda k, idle, **_: (k + 0.5) / (idle + 0.01) ** 0.7)
    assert holds(net, lambda k, age, **_: (k + 1) * np.exp(-age / 9), end=0)


@pytest.mark.parametrize("name", ["tickets, age", "tickets, idle"])
def test_ages_in_nodes_are_caught(name):
    model, mass = in_time(name, None)
    net = model.generate(30_000, seed=1)
    net.node_times = CLOCKS["uneven"][: net.n_nodes]
    net.times = net.node_times[net.edges[:, 0]]
    assert not holds(net, mass)


def test_a_triad_closes_on_a_uniformly_drawn_neighbour():
    edges = qn.BarabasiAlbert(2, triad=1).generate(100_000, seed=1).edges
    neighbours, shares = {0: {1: 0}, 1: {0: 0}}, []
    for node, anchor, _, other in edges[1:].reshape(-1, 4).tolist():
        shares.append((neighbours[anchor][other], len(neighbours[anchor])))
        neighbours[node] = {anchor: 0, other: 1}
        for target in (anchor, other):
            neighbours[target][node] = len(neighbours[target])
    ranks, sizes = np.transpose(shares)
    smoothed = (ranks + np.random.default_rng(0).random(len(ranks))) / sizes
    assert stats.kstest(smoothed, "uniform").pvalue > LEVEL
