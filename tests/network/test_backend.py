"""quicknet as a backend of networkx. `make test` runs this on the oldest networkx too."""

import inspect
import math
import os
import random
import subprocess
import sys
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from statistics_of_runs import LEVEL

RUNS = 4000
HAS_CREATE_USING = "create_using" in inspect.signature(nx.barabasi_albert_graph).parameters

OWN_GENERATOR = np.random.default_rng(1)


def lollipop():
    graph = nx.Graph([("a", "b"), ("b", 1), (1, 1)], name="start")
    graph.add_node("alone", colour="red")
    return graph


def loop_and_repeat():
    return nx.MultiDiGraph([(5, "x"), (5, "x"), (5, 5)])


#: A function among the options is called for each run.
CALLS = {
    "BA": ("barabasi_albert_graph", (6, 2), {}),
    "BA, a tree": ("barabasi_albert_graph", (5.5, 1), {}),
    "BA from a graph": ("barabasi_albert_graph", (6, 2), {"initial_graph": lollipop}),
    "BA from a path": (
        "barabasi_albert_graph",
        (5, 2),
        {"initial_graph": lambda: nx.path_graph(3)},
    ),
    "BA from a pair": (
        "barabasi_albert_graph",
        (5, 2),
        {"initial_graph": lambda: nx.MultiDiGraph([(0, 1), (0, 1), (1, 1)])},
    ),
    "dual": ("dual_barabasi_albert_graph", (5, 1, 2, 0.3), {}),
    "dual from a graph": (
        "dual_barabasi_albert_graph",
        (6, 2, 1, 0.6),
        {"initial_graph": lollipop},
    ),
    "dual, p = 0": ("dual_barabasi_albert_graph", (5, 3, 1, 0), {"initial_graph": lollipop}),
    "extended": ("extended_barabasi_albert_graph", (5, 2, 0, 0), {}),
    "cluster, p = 0": ("powerlaw_cluster_graph", (5, 2, 0), {}),
    "cluster, m = 1": ("powerlaw_cluster_graph", (5, 1, 0.5), {}),
    "gn": ("gn_graph", (5,), {}),
    "gn, a kernel": ("gn_graph", (5, lambda k: k**2), {}),
    "gn, a table": ("gn_graph", (5, [0, 1, 3, 0, 9].__getitem__), {}),
    "gnr": ("gnr_graph", (5, 0.6), {}),
    "gnr, p = 0": ("gnr_graph", (4, 0), {}),
    "scale free": ("scale_free_graph", (5, 0.5, 0.1, 0.4, 0, 0.7), {}),
    "scale free from a graph": (
        "scale_free_graph",
        (4, 0.4, 0.1, 0.5, 0),
        {"initial_graph": loop_and_repeat},
    ),
}


def outcomes(name, args, options, **backend):
    rng = random.Random(1 + len(backend))

    def outcome():
        own = {key: make() for key, make in options.items()}
        graph = getattr(nx, name)(*args, seed=rng, **own, **backend)
        edges = (it if graph.is_directed() else sorted(it, key=str) for it in graph.edges())
        return str([type(graph), graph.graph, graph.nodes(data=True), sorted(map(str, edges))])

    return Counter(outcome() for _ in range(RUNS))


def chance_of_one_law(first, second):
    """Rare outcomes share a cell."""
    both = first + second
    cells = [[first[it], second[it]] for it in both if both[it] >= 20]
    rest = RUNS - np.sum([[0, 0], *cells], axis=0)
    assert rest.sum() < RUNS
    return stats.chi2_contingency(cells + [rest] * bool(rest.any()))[1]


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.one_in(3)
def test_the_law_is_that_of_networkx(call):
    ours, theirs = outcomes(*CALLS[call], backend="quicknet"), outcomes(*CALLS[call])
    assert len(ours) > 1
    assert chance_of_one_law(ours, theirs) > LEVEL


def test_a_near_miss_would_be_noticed():
    """The first nodes of these two differ by one unit of mass."""
    ours = outcomes(*CALLS["extended"], backend="quicknet")
    assert chance_of_one_law(ours, outcomes(*CALLS["cluster, p = 0"])) < LEVEL


def test_a_large_graph_has_the_limit_law():
    graph = nx.barabasi_albert_graph(30_000, 3, seed=1, backend="quicknet")
    assert (type(graph), list(graph), graph.size()) == (nx.Graph, list(range(30_000)), 3 * 29_997)
    assert list(graph[0])[:3] == [1, 2, 3]
    shares = np.array(nx.degree_histogram(graph)[3:6]) / 30_000
    assert shares == pytest.approx([24 / (k * (k + 1) * (k + 2)) for k in (3, 4, 5)], abs=0.01)


@pytest.mark.parametrize("make", [int, random.Random, np.random.RandomState, np.random.default_rng])
def test_every_kind_of_seed(make):
    def edges(seed):
        return list(nx.barabasi_albert_graph(50, 2, seed, backend="quicknet").edges)

    shared = make(1)
    assert edges(shared) == edges(make(1)) != edges(make(2))
    assert (edges(shared) == edges(make(1))) == (make is int)


def test_the_global_generators_serve_as_seeds():
    for module, seed in ((random, None), (random, random), (np.random, np.random)):
        graphs = []
        for _ in range(2):
            module.seed(5)
            graphs += [list(nx.gn_graph(50, seed=seed, backend="quicknet").edges) for _ in range(2)]
        assert graphs[0] == graphs[2] != graphs[1] == graphs[3]


class Coloured(nx.Graph):
    def edge_attr_dict_factory(self):
        return {"colour": "red"}


def test_the_graphs_that_are_passed():
    for kind in (nx.DiGraph, nx.MultiDiGraph):
        given = kind([("old", "edge")])
        assert nx.gnr_graph(9, 0.5, given, backend="quicknet") is given
        assert (list(given), given.size()) == (list(range(9)), 8)
    start = nx.Graph([(0, 1, {"weight": 3})])
    grown = nx.barabasi_albert_graph(9, 1, initial_graph=start, backend="quicknet")
    assert (len(start), len(grown), grown[0][1]) == (2, 9, {"weight": 3})
    start = loop_and_repeat()
    assert nx.scale_free_graph(9, delta_in=0, initial_graph=start, backend="quicknet") is start
    if HAS_CREATE_USING:
        graph = nx.barabasi_albert_graph(9, 2, create_using=Coloured, backend="quicknet")
        assert (type(graph), graph[0][1]) == (Coloured, {"colour": "red"})


@pytest.mark.parametrize(
    ("name", "args", "options"),
    [
        ("barabasi_albert_graph", (3, 3), {}),
        ("barabasi_albert_graph", (9, 0), {}),
        ("barabasi_albert_graph", (9, 2.0), {}),
        ("barabasi_albert_graph", ("9", 2), {}),
        ("barabasi_albert_graph", (9, 2, "seed"), {}),
        ("barabasi_albert_graph", (9, 3), {"initial_graph": nx.path_graph(2)}),
        ("barabasi_albert_graph", (9, 2), {"initial_graph": nx.empty_graph(3)}),
        ("barabasi_albert_graph", (9, 2), {"create_using": nx.DiGraph}),
        (
            "barabasi_albert_graph",
            (9, 2),
            {"create_using": nx.MultiGraph(), "initial_graph": nx.path_graph(3)},
        ),
        ("dual_barabasi_albert_graph", (9, 1, 2, 1.5), {}),
        ("extended_barabasi_albert_graph", (9, 2, 0.5, 0.5), {}),
        ("powerlaw_cluster_graph", (9, 2, -1), {}),
        ("gn_graph", (9, lambda k: 0), {}),
        ("gn_graph", (9, lambda k: math.log(2 - k) + 1), {}),
        ("gn_graph", (9, None, nx.Graph), {}),
        ("gnr_graph", (9, 0.5, nx.freeze(nx.DiGraph())), {}),
        ("scale_free_graph", (9, 0.5, 0.5, 0.5), {}),
        ("scale_free_graph", (9,), {"delta_in": 0, "initial_graph": nx.path_graph(3)}),
    ],
)
def test_the_errors_are_those_of_networkx(name, args, options):
    if "create_using" in options and not HAS_CREATE_USING:
        pytest.skip("this networkx has no such argument")
    errors = []
    for backend in ({}, {"backend": "quicknet"}):
        with pytest.raises(
            (nx.NetworkXError, ArithmeticError, LookupError, TypeError, ValueError)
        ) as caught:
            getattr(nx, name)(*args, **options, **backend)
        errors.append((caught.type, str(caught.value)))
    assert errors[0] == errors[1]


def test_where_networkx_would_never_end():
    with pytest.raises(nx.NetworkXError, match="3 nodes with an edge"):
        nx.barabasi_albert_graph(9, 3, initial_graph=nx.Graph({0: [1], 2: []}), backend="quicknet")


@pytest.mark.parametrize(
    ("name", "args"),
    [
        ("barabasi_albert_graph", (9, 1, 1, nx.Graph([(1, 2)]))),
        ("extended_barabasi_albert_graph", (9, 2, 0.1, 0)),
        ("powerlaw_cluster_graph", (9, 2, 0.5)),
        ("gn_graph", (9, lambda k: k + random.random())),
        ("gn_graph", (9, lambda k: k ** random.uniform(0, 3))),
        ("gn_graph", (9, lambda k, own=OWN_GENERATOR.random: k ** own())),
        ("gn_graph", (9, lambda k: k * (1 + (random.random() < 1e-6)))),
        ("scale_free_graph", (9,)),
        ("gnc_graph", (9,)),
    ],
)
def test_other_laws_are_declined(name, args):
    """For a generator that the backend lacks, the oldest networkx raises a plain RuntimeError."""
    with pytest.raises(RuntimeError if name == "gnc_graph" else NotImplementedError):
        getattr(nx, name)(*args, backend="quicknet")


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    ("name", "args"),
    [
        ("barabasi_albert_graph", (200, 2)),
        ("dual_barabasi_albert_graph", (200, 1, 3, 0.25)),
        ("extended_barabasi_albert_graph", (200, 2, 0.0, 0.0)),
        ("powerlaw_cluster_graph", (200, 1, 0.5)),
        ("gn_graph", (200,)),
        ("gnr_graph", (200, 0.25)),
        ("scale_free_graph", (200, 0.5, 0.25, 0.25, 0, 0.5)),
    ],
)
@pytest.mark.parametrize("real", [Fraction, np.float16])
def test_other_kinds_of_number(name, args, real):
    odd = [real(it) if isinstance(it, float) else np.uint8(it) for it in args]
    first, second = (getattr(nx, name)(*it, seed=1, backend="quicknet") for it in (args, odd))
    assert list(first.edges) == list(second.edges)


PROGRAM = """
import sys, networkx as nx
own = nx.barabasi_albert_graph.orig_func(50, 2, __import__("random").Random(1))
print(nx.barabasi_albert_graph(50, 2, 1).edges == own.edges, "quicknet" in sys.modules)
print(len(nx.powerlaw_cluster_graph(50, 2, 0.5)), len(nx.path_graph(3)))
"""


def test_it_runs_only_when_it_is_asked_for():
    def run(**settings):
        command = [sys.executable, "-W", "error::RuntimeWarning", "-c", PROGRAM]
        return subprocess.check_output(command, env=os.environ | settings, text=True).split()

    assert run() == ["True", "False", "50", "3"]
    if hasattr(getattr(getattr(nx, "config", None), "backend_priority", None), "generators"):
        assert run(NETWORKX_BACKEND_PRIORITY_GENERATORS="quicknet") == ["False", "True", "50", "3"]
