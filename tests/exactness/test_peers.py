"""Agreement in distribution with other libraries, from their starts."""

import json
import random
import shutil
import subprocess

import fnss
import igraph
import networkit as nk
import networkx as nx
import numpy as np
import pytest
from scipy import stats

import quicknet as qn

from statistics_of_runs import LEVEL, degree_profile, same_means

RUNS = 100


def agree(model, n, theirs, statistic=lambda net: degree_profile(net.degree), initial=None):
    """`theirs` gives a list of edges for a seed."""
    directed = not isinstance(model, qn.BarabasiAlbert)
    ours = [statistic(model.generate(n, seed=seed, initial=initial)) for seed in range(RUNS)]
    others = [
        statistic(qn.Network(list(theirs(seed)), n, directed=directed)) for seed in range(RUNS)
    ]
    return same_means(ours, others) > LEVEL


def igraph_barabasi(*args, **options):
    def edges(seed):
        igraph.set_random_number_generator(random.Random(seed))
        return igraph.Graph.Barabasi(*args, **options).get_edgelist()

    return edges


@pytest.mark.parametrize("multi_edges", [False, True])
@pytest.mark.parametrize("power", [0.5, 1.0, 1.3])
@pytest.mark.parametrize("kind", [qn.Price, qn.BarabasiAlbert])
def test_igraph(kind, power, multi_edges):
    implementation = "psumtree_multiple" if multi_edges else "psumtree"
    theirs = igraph_barabasi(
        2000,
        3,
        directed=kind is qn.Price,
        power=power,
        zero_appeal=0.5,
        implementation=implementation,
    )
    assert agree(kind(3, qn.Power(power, 0.5), multi_edges=multi_edges), 2000, theirs)


def test_igraph_with_an_out_degree_sequence():
    counts = np.minimum(np.random.default_rng(0).poisson(2, 2000), np.arange(2000))
    theirs = igraph_barabasi(2000, counts.tolist(), directed=True)
    assert agree(qn.Price(counts[1:]), 2000, theirs)
    assert not agree(qn.Price(counts[1:], qn.Linear(1.3)), 2000, theirs)


def test_scale_free_graph():
    def both(net):
        return [*degree_profile(net.in_degree), *degree_profile(net.out_degree), net.n_edges]

    cycle = [(0, 1), (1, 2), (2, 0)]
    assert agree(
        qn.Bollobas(), 1500, lambda s: nx.scale_free_graph(1500, seed=s).edges(), both, cycle
    )


def test_gn_graph():
    model = qn.Price(1, qn.Joint(lambda into, out: (into + out) ** 0.7))
    assert agree(model, 400, lambda s: nx.gn_graph(400, lambda k: k**0.7, seed=s).edges())


def test_barabasi_albert_graph():
    def theirs(seed):
        return nx.barabasi_albert_graph(1500, 3, seed=seed).edges()

    assert agree(qn.BarabasiAlbert(3), 1500, theirs, initial=nx.star_graph(3))


def test_dual_barabasi_albert_graph():
    def theirs(seed):
        return nx.dual_barabasi_albert_graph(1500, 1, 4, 0.3, seed=seed).edges()

    m = stats.rv_discrete(values=([1, 4], [0.3, 0.7]))
    assert agree(qn.BarabasiAlbert(m), 1500, theirs, initial=nx.star_graph(4))


@pytest.mark.parametrize("triad", [0.3, 0.9])
def test_powerlaw_cluster_graph(triad):
    """With m = 2 the rules differ only in the start, and in the order of preferential draws."""

    def clustering(net):
        return net.to_igraph().transitivity_avglocal_undirected(mode="zero")

    def theirs(seed):
        return nx.powerlaw_cluster_graph(1500, 2, triad, seed=seed).edges()

    assert agree(qn.BarabasiAlbert(2, triad=triad), 1500, theirs, clustering, [(2, 0), (2, 1)])


def test_igraph_with_outpref():
    theirs = igraph_barabasi(1500, 2, directed=True, outpref=True, power=0.8, zero_appeal=0.5)
    assert agree(qn.Price(2, "(k_in + k_out)**0.8 + 0.5"), 1500, theirs)


def test_extended_barabasi_albert_graph_without_its_extensions():
    def theirs(seed):
        return nx.extended_barabasi_albert_graph(800, 2, 0, 0, seed=seed).edges()

    start = qn.Network([], 2, directed=False)
    assert agree(qn.BarabasiAlbert(2, qn.Linear(1)), 800, theirs, initial=start)


def test_gnr_graph():
    def theirs(seed):
        return [(0, 0), *nx.gnr_graph(1500, 0.6, seed=seed).edges()]

    model = qn.Price(1, qn.Linear(0.4 / 0.6))
    assert agree(model, 1500, theirs, initial=[(0, 0)])
    assert not agree(qn.Price(1, qn.Linear(0.6 / 0.4)), 1500, theirs, initial=[(0, 0)])


def test_dorogovtsev_mendes():
    def theirs(seed):
        nk.setSeed(seed, False)
        events = nk.generators.DynamicDorogovtsevMendesGenerator().generate(997)
        return [
            (it.u, it.v) for it in events if it.type == nk.dynamics.GraphEventType.EDGE_ADDITION
        ]

    def statistic(net):
        return [*degree_profile(net.degree), net.to_igraph().transitivity_undirected()]

    assert agree(qn.BarabasiAlbert(2, triad=1), 1000, theirs, statistic)


@pytest.mark.deep
def test_glp_topology():
    """It redraws the loops and repeats that quicknet drops. After a long path they are rare."""

    def theirs(seed):
        return fnss.glp_topology(330, 1, 200, 0.4, 0.6, seed=seed).edges()

    path = [(node + 1, node) for node in range(199)]
    assert agree(qn.BarabasiAlbert(1, qn.Linear(-0.6), edge_steps=0.4), 330, theirs, initial=path)
    assert not agree(
        qn.BarabasiAlbert(1, qn.Linear(0.6), edge_steps=0.4), 330, theirs, initial=path
    )


def test_pafit_s_repeated_edges():
    """Its rule gives about 1,250 repeats at this size, and a largest in-degree of about 1,780."""
    model = qn.Price(5, lambda k: (k or 1) ** 1.0, multi_edges=True)
    nets = [model.generate(1000, seed=seed, initial=[(1, 0)]) for seed in range(RUNS)]
    found = [(net.n_edges - len(np.unique(net, axis=0)), net.in_degree.max()) for net in nets]
    assert np.mean(found, axis=0) == pytest.approx([1250, 1780], rel=0.15)


def outside(command, probe, script):
    """The lists of edges that another interpreter prints, one per line."""
    if (
        not shutil.which(command[0])
        or subprocess.run([*command, probe], capture_output=True).returncode
    ):
        pytest.skip(f"{probe} fails in {command[0]}")
    lines = subprocess.check_output([*command, f"{probe}\n{script}"], text=True).splitlines()
    return lambda seed: np.reshape(json.loads(lines[seed]), (-1, 2))


@pytest.mark.deep
@pytest.mark.parametrize("start", [None, [(1, 0), (2, 0), (3, 2)]])
@pytest.mark.parametrize("kind", [qn.Price, qn.BarabasiAlbert])
def test_graph_tool(kind, start):
    script = f"""
for seed in range({RUNS}):
    gt.seed_rng(seed + 1)
    graph, start = gt.Graph(directed={kind is qn.Price}), {start}
    graph.add_edge_list(start or [])
    n = 1500 - graph.num_vertices()
    graph = gt.price_network(n, 2, 0.5, 0.8, graph.is_directed(), graph if start else None)
    print(graph.get_edges().tolist())
"""
    theirs = outside(["/usr/bin/python3", "-c"], "import graph_tool.all as gt", script)
    assert agree(kind(2, qn.Power(0.8, 0.5)), 1500, theirs, initial=start)


TYPES = np.arange(600) % 3 % 2


@pytest.mark.deep
@pytest.mark.parametrize(
    ("call", "model"),
    [
        (
            "sample_cit_cit_types(600, 2, types, rbind(c(1, 4), c(0.5, 1)))",
            qn.Price(2, "1", multi_edges=True, groups=qn.Groups([[1, 4], [0.5, 1]], members=TYPES)),
        ),
        (
            "sample_cit_types(600, 2, types, c(1, 4))",
            qn.Price(2, qn.Linear(np.array([1, 4])[TYPES], scale=0), multi_edges=True),
        ),
    ],
    ids=["citing and cited", "cited"],
)
def test_igraph_s_citation_types(call, model):
    def statistic(net):
        return [*degree_profile(net.degree), *np.bincount(TYPES[net.edges] @ [2, 1])]

    # Newer versions count the types from 1.
    old, new = (call.replace(" types,", f" 0:599 %% 3 %% 2 + {first},") for first in (0, 1))
    assert agree(model, 600, in_r(f"tryCatch({old}, error = function(e) {new})"), statistic)


def test_igraph_s_recent_degree_in_python():
    """It has no `zero_appeal`, so new nodes gain edges only if their own count. Those stay."""

    def theirs(seed):
        igraph.set_random_number_generator(random.Random(seed))
        graph = igraph.Graph.Recent_Degree(600, 1, 4, outpref=True, directed=True, power=4)
        return graph.get_edgelist()

    preference = qn.Formula("(k + fitness)**4", np.arange(600).clip(0, 1))
    assert agree(qn.Price(1, preference, window=3), 600, theirs, idle_times)
    assert not agree(qn.Price(1, preference, window=4), 600, theirs, idle_times)


def in_r(call):
    script = f"""
for (seed in 1:{RUNS}) {{
    set.seed(seed)
    cat("[", paste(t(as_edgelist({call})) - 1, collapse = ","), "]\\n")
}}"""
    return outside(["Rscript", "-e"], "library(igraph)", script)


def idle_times(net):
    """Statistics of the targets' idle times, after the first third of the edges."""
    last, times = list(range(net.n_nodes)), []
    for source, target in net.edges.tolist():
        times.append(source - last[target])
        last[target] = source
    times = np.array(times[len(times) // 3 :])
    return [
        np.mean((low < times) & (times <= high)) for low, high in [(1, 4), (4, 101), (101, 303)]
    ]


@pytest.mark.deep
def test_igraph_s_recent_degree_with_an_appeal():
    theirs = in_r("sample_pa_age(600, 1.2, 0, m = 2, zero.deg.appeal = 0.01, time.window = 4)")
    preference = qn.Power(1.2, 0.01)
    assert agree(qn.Price(2, preference, multi_edges=True, window=3), 600, theirs, idle_times)
    assert not agree(qn.Price(2, preference, multi_edges=True, window=4), 600, theirs, idle_times)


@pytest.mark.deep
def test_igraph_s_last_citation():
    """The rules differ for nodes that are long without an edge. Here each gets one at once."""
    theirs = in_r("sample_last_cit(1000, 3, agebins = 10, pref = c((1:10)^-1, 1e5))")

    def ours(clock):
        return qn.Price(3, qn.Formula("1 if k else 1e5", aging=f"1 / ceil({clock} / 101)"))

    assert agree(ours("idle"), 1000, theirs, idle_times)
    assert not agree(ours("age"), 1000, theirs, idle_times)
