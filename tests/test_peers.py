"""Agreement in distribution with igraph and networkx, from their starts."""

import random

import igraph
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
