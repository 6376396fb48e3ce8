"""Round trips through the real libraries."""

import igraph
import networkit
import networkx as nx
import numpy as np
import pytest
import rustworkx as rx
from scipy.sparse import csgraph

import quicknet as qn

EDGES = [(1, 0), (2, 0), (2, 0), (2, 2), (4, 1)]
WEIGHTS = [1.5, 2.0, 0.25, 3.0, 7.0]


def rows(net):
    weights = [1.0] * net.n_edges if net.weights is None else net.weights
    return sorted(zip(map(tuple, net.edges.tolist()), weights, strict=True))


@pytest.mark.parametrize("library", ["networkx", "igraph", "rustworkx", "networkit"])
@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("weights", [None, WEIGHTS])
def test_round_trip(library, directed, weights):
    net = qn.Network(EDGES, 6, directed=directed, weights=weights)
    model = (qn.Price if directed else qn.BarabasiAlbert)(weights=1)
    back = model.generate(6, initial=getattr(net, f"to_{library}")())
    assert (back.n_nodes, rows(back), back.labels.tolist()) == (6, rows(net), list(range(6)))
    empty = getattr(model.generate(1), f"to_{library}")()
    assert model.generate(3, initial=empty).n_edges == 2


def test_networkx_types():
    assert type(qn.BarabasiAlbert(2).generate(9).to_networkx()) is nx.Graph
    assert type(qn.Price(2).generate(9).to_networkx()) is nx.DiGraph
    assert type(qn.Krapivsky().generate(1).to_networkx()) is nx.MultiDiGraph
    assert type(qn.Network([(0, 1), (1, 0)], directed=False).to_networkx()) is nx.MultiGraph


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("weights", [None, WEIGHTS])
def test_scipy_and_pandas(directed, weights):
    net = qn.Network(EDGES, 6, directed=directed, weights=weights)
    assert np.array_equal(net.to_scipy().toarray(), nx.to_numpy_array(net.to_networkx()))
    frame = net.to_pandas()
    assert np.array_equal(frame[["source", "target"]], EDGES)
    assert (list(frame["weight"]) if "weight" in frame else None) == weights
    assert frame.attrs == {"n_nodes": 6, "directed": directed}


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("weighted", [True, False])
@pytest.mark.parametrize("grown", [True, False])
def test_a_dense_network_keeps_every_edge(directed, weighted, grown):
    rng = np.random.default_rng(1)
    edges = rng.integers(60, size=(1500, 2)) ** 2 // 60
    if grown:
        edges = qn.BarabasiAlbert(7).generate(60, seed=1).edges
    weights = rng.integers(1, 9, len(edges)) if weighted else None
    net = qn.Network(edges, 62, directed=directed, weights=weights)
    expected = np.zeros((62, 62))
    np.add.at(expected, tuple(edges.T), weights if weighted else 1)
    if not directed:
        expected += expected.T - np.diag(expected.diagonal())
    matrix = net.to_scipy()
    assert np.array_equal(matrix.toarray(), expected)
    assert np.array_equal(matrix.indices, expected.nonzero()[1])
    graph = net.to_networkit()
    assert (graph.numberOfEdges(), graph.numberOfSelfLoops()) == (
        len(edges),
        np.equal(*edges.T).sum(),
    )
    assert [graph.weightedDegree(node) for node in range(62)] == list(expected.sum(axis=1))
    assert [graph.weightedDegreeIn(node) for node in range(62)] == list(expected.sum(axis=0))


@pytest.mark.parametrize("stray", [-1, 6])
def test_edges_that_were_changed_to_a_missing_node_are_refused(stray):
    net = qn.Network(np.array(EDGES), 6)
    net.edges[1, 1] = stray
    for convert in (net.to_scipy, net.to_networkit, net.degree_counts):
        with pytest.raises(ValueError, match=f"node {stray}, which"):
            convert()


def labelled_graphs():
    graph = nx.Graph([("b", (1, 2)), ((1, 2), 10**20)])
    graph.add_node("alone")
    yield graph, ["b", (1, 2), 10**20, "alone"], [(1, 0), (2, 1)]
    yield nx.Graph([(2, 0), (1, 2)]), [0, 1, 2], [(2, 0), (2, 1)]
    yield igraph.Graph.TupleList([("x", "y"), ("y", "z")]), ["x", "y", "z"], [(1, 0), (2, 1)]
    graph = rx.PyGraph()
    graph.add_nodes_from("pqr")
    graph.add_edge(0, 2, None)
    graph.remove_node(1)
    yield graph, ["p", "r"], [(1, 0)]
    graph = networkit.Graph(3)
    graph.addEdge(0, 2)
    graph.removeNode(1)
    yield graph, [0, 2], [(1, 0)]


@pytest.mark.parametrize(("graph", "labels", "edges"), list(labelled_graphs()))
def test_labels_map_the_initial_nodes_back(graph, labels, edges):
    net = qn.BarabasiAlbert().generate(10, seed=1, initial=graph)
    assert net.labels[: len(labels)].tolist() == labels
    labels = net.labels.tolist()
    assert len(set(labels)) == 10
    assert np.array_equal(net.edges[: len(edges)], edges)
    assert qn.BarabasiAlbert().generate(12, initial=net).labels[:10].tolist() == labels
    assert list(nx.get_node_attributes(net.to_networkx(), "label").values()) == labels
    assert (
        net.to_igraph().vs["label"][: len(labels)]
        == net.to_rustworkx().nodes()[: len(labels)]
        == labels
    )


def test_a_graph_of_the_other_direction_is_refused():
    with pytest.raises(ValueError, match="initial is undirected and the model is directed"):
        qn.Price().generate(10, initial=nx.path_graph(3))


@pytest.mark.parametrize("library", ["networkx", "igraph"])
def test_labels_come_back_from_a_graph(library):
    net = qn.Network(EDGES, 6, labels=["ann", (1, 2), 7])
    grown = qn.Price().generate(9, initial=getattr(net, f"to_{library}")())
    assert grown.labels[:3].tolist() == ["ann", (1, 2), 7]


@pytest.mark.parametrize("dtype", [np.int32, np.int64])
def test_a_matrix_has_narrow_indices_where_they_do(dtype):
    matrix = qn.BarabasiAlbert(2).generate(99, seed=1, dtype=dtype).to_scipy()
    assert (matrix.indices.dtype, matrix.indptr.dtype) == (np.int32, np.int32)
    assert csgraph.connected_components(matrix)[0] == 1
