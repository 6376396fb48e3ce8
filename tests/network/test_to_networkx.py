"""The graphs that the core fills are those that networkx's own methods make."""

import collections
import datetime
import gc
import signal
import sys

import networkx as nx
import numpy as np
import pytest

import quicknet as qn
from quicknet._network import to_networkx

KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]


def inside(graph):
    """With the order of every dict."""
    tables = [graph.adj, *([graph.pred] if graph.is_directed() else [])]
    lists = [[(u, list(own.items())) for u, own in table.items()] for table in tables]
    return type(graph), list(graph.nodes(data=True)), lists


@pytest.fixture(autouse=True)
def _checked_anew():
    yield
    to_networkx.can_fill_directly.cache_clear()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("has_attributes", [False, True])
@pytest.mark.parametrize("dtype", [np.int32, np.int64])
def test_it_equals_the_public_way(kind, has_attributes, dtype):
    expected, rng = kind(), np.random.default_rng(1)
    expected.add_nodes_from(range(400))
    edges, days = [], []
    for u, v in (rng.integers(390, size=(3000, 2)) ** 2 // 390).tolist():
        if expected.is_multigraph() or not expected.has_edge(u, v):
            days.append(datetime.datetime(2021, 1, 1) + datetime.timedelta(len(edges)))
            expected.add_edge(
                u, v, **{"weight": len(edges) / 2, "time": days[-1]} if has_attributes else {}
            )
            edges.append((u, v))
    more = {}
    if has_attributes:
        more = {"weights": np.arange(len(edges)) / 2, "times": days, "labels": "abc"}
        more["groups"] = np.arange(400) % 3
        nx.set_node_attributes(expected, dict(enumerate("abc")), "label")
        nx.set_node_attributes(expected, {node: node % 3 for node in range(400)}, "group")
    net = qn.Network(np.array(edges, dtype), 400, directed=expected.is_directed(), **more)
    graph = net.to_networkx()
    assert to_networkx.can_fill_directly(kind)
    assert inside(graph) == inside(expected)
    for each in (graph, expected):
        # Both ends must share one dict, and no two edges may.
        for at, (*_, data) in enumerate(each.edges(data=True)):
            data["at"] = at
        each.add_edge(*edges[0])
        each.remove_node(1)
    assert inside(graph) == inside(expected)


@pytest.mark.parametrize("change", ["counts", "renames"])
def test_another_inside_is_noticed(change, monkeypatch):
    add = nx.Graph.add_edges_from

    def counting(self, edges):
        add(self, edges)
        self._count = self.number_of_edges()

    if change == "counts":
        monkeypatch.setattr(nx.Graph, "add_edges_from", counting)
    else:
        monkeypatch.setattr(nx.Graph, "adjlist_outer_dict_factory", collections.UserDict)
    to_networkx.can_fill_directly.cache_clear()
    graph = qn.BarabasiAlbert(2).generate(9, seed=1).to_networkx()
    assert not to_networkx.can_fill_directly(nx.Graph)
    assert graph.number_of_edges() == getattr(graph, "_count", 15) == 15
    assert type(qn.Network([(0, 1), (1, 0)], directed=False).to_networkx()) is nx.MultiGraph


@pytest.mark.parametrize("is_enabled", [True, False])
def test_the_collector_stays_as_it_was(is_enabled):
    net = qn.Network([(1, 0), (2, 1)])
    (gc.enable if is_enabled else gc.disable)()
    try:
        net.to_networkx()
        assert gc.isenabled() == is_enabled
        for stray in (-1, 3):
            net.edges[1, 1] = stray
            with pytest.raises(ValueError, match=f"node {stray}, which"):
                net.to_networkx()
            assert gc.isenabled() == is_enabled
    finally:
        gc.enable()


@pytest.mark.skipif(sys.platform == "win32", reason="needs a timer")
def test_a_signal_stops_it_and_sees_the_collector_on():
    def stop(_, frame):
        if frame.f_code.co_name == "_directly":
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise TimeoutError(gc.isenabled())

    net, earlier = qn.BarabasiAlbert(5).generate(10**6, seed=1), signal.signal(signal.SIGALRM, stop)
    to_networkx.can_fill_directly(nx.Graph)
    signal.setitimer(signal.ITIMER_REAL, 0.02, 0.02)
    try:
        with pytest.raises(TimeoutError, match="True"):
            net.to_networkx()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, earlier)
    assert gc.isenabled()


def test_a_graph_that_cannot_fit_is_refused():
    with pytest.raises(MemoryError, match="networkx graph"):
        qn.Network([], 10**11).to_networkx()
