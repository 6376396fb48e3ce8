"""`compare`, against networkx's measures."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import quicknet as qn
from quicknet._network import shape


def table(*nets):
    return pd.DataFrame(qn.compare(*nets).rows).set_index("measure")


def test_the_measures():
    net, other = (qn.Krapivsky(0.3, reciprocity=r).generate(45, seed=1) for r in (0.4, 0))
    rows = [(a, b) for a, b in net.edges.tolist() if a != b]
    arcs, graph = nx.DiGraph(rows), nx.Graph(rows)
    lengths = [it for _, each in nx.shortest_path_length(graph) for it in each.values() if it]
    expected = {
        "nodes": len(graph),
        "largest": max(k for _, k in graph.degree),
        "distinct": arcs.size() / len(rows),
        "mutual": nx.reciprocity(arcs),
        "clustering": nx.average_clustering(graph),
        "transitivity": nx.transitivity(graph),
        "assortativity": nx.degree_assortativity_coefficient(graph),
        "core": max(nx.core_number(graph).values()),
        "distance": np.mean(lengths),
        "component": max(map(len, nx.connected_components(graph))) / len(graph),
        "strong": max(map(len, nx.strongly_connected_components(arcs))) / len(graph),
    }
    found = table(qn.Network(1000 * net.edges), other)
    assert found["net"][[*expected]].to_dict() == pytest.approx(expected)
    theirs = nx.Graph([(a, b) for a, b in other.edges.tolist() if a != b])
    partners = ([k for _, k in it.degree] for it in (graph, theirs))
    assert found["gap"]["partners"] == pytest.approx(stats.ks_2samp(*partners).statistic)
    assert found["verdict"]["mutual"] == "far"
    assert found["net"]["eigenvalue"] == pytest.approx(
        nx.adjacency_spectrum(graph).real.max(), 1e-3
    )


def test_modularity_cores_and_outbreaks_against_igraph():
    net, random = (
        qn.BarabasiAlbert(qn.Poisson(4), triad=0.7).generate(3000, seed=1),
        np.random.default_rng(1),
    )
    found, graph = table(net, net)["net"], net.to_igraph()
    graph.delete_vertices(graph.vs(_degree=0))
    assert shape.Shape(net.edges, False).cores.tolist() == graph.coreness()
    assert found["modularity"] == pytest.approx(graph.community_multilevel().modularity, abs=0.02)
    kept = graph.subgraph_edges(np.flatnonzero(random.random(net.n_edges) < 0.2).tolist(), False)
    assert found["outbreak"] == pytest.approx(
        max(kept.components().sizes()) / graph.vcount(), abs=0.05
    )


def test_mixing():
    net, other = (
        qn.Network([(0, 1), (1, 2), (2, 3), (3, 3)], groups=it)
        for it in ([0, 0, 1, 1], [0, 1, 0, 0])
    )
    row = table(net, other).loc["mixing"]
    assert [row["net"], row["other"], row["gap"]] == pytest.approx([2 / 3, 1 / 3, 1 / 3])
    assert "mixing" not in table(net, qn.Network(net.edges)).index


def test_verdicts_and_notes():
    net, big = (qn.BarabasiAlbert(3).generate(n, seed=1) for n in (2000, 20_000))
    assert qn.compare(net, net).is_close
    assert not qn.compare(net, qn.BarabasiAlbert(3, triad=0.8).generate(2000, seed=1)).is_close
    verdicts = table(net, big)["verdict"]
    assert [*verdicts.index[verdicts == "not judged"]] == [
        *("nodes", "largest", "transitivity", "assortativity", "core", "distance", "eigenvalue")
    ]
    text = str(qn.compare(net, qn.Network(net.edges)))
    assert "measured as undirected" in text
    assert "Sampled: distance" in text


def test_times_and_the_plot():
    edges = qn.Krapivsky().generate(500, seed=1).edges
    steady, late = (qn.Network(edges, times=np.arange(len(edges)) ** it) for it in (1, 0.3))
    dated = qn.Network(edges, times=np.datetime64("2020-01-01") + steady.times)
    assert table(steady, dated)["gap"][["growth", "gaps"]].tolist() == [0, 0]
    assert table(steady, late)["verdict"]["growth"] == "far"
    for other, panels in [(late, 6), (qn.Network([(0, 1)]), 4)]:
        figure = qn.plot.comparison(qn.compare(steady, other), figure=Figure())
        assert [len(ax.lines) for ax in figure.axes] == [2] * panels


def test_sampled_triangles_agree_with_counted_ones(monkeypatch):
    net = qn.BarabasiAlbert(5, triad=0.5).generate(3000, seed=1)
    counted = table(net, net)["net"]
    monkeypatch.setattr(shape, "_MOST_STEPS", 0)
    assert "Sampled: clustering" in str(qn.compare(net, net))
    assert table(net, net)["net"].to_dict() == pytest.approx(counted.to_dict(), rel=0.02)


def test_bad_networks():
    net = qn.Price().generate(9, seed=1)
    with pytest.raises(ValueError, match="other must have an edge that is no loop"):
        qn.compare(net, qn.Network([(0, 0)]))
    with pytest.raises(TypeError, match="net must be a Network"):
        qn.compare("net.csv", net)
