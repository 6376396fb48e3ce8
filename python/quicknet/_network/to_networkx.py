"""A network as a networkx graph.

The core fills the graph's dicts directly. That leans on networkx's inside, so each class is first
filled both ways with a sample. If the results differ, only networkx's own methods are used.
"""

import pickle
from functools import cache, cached_property  # noqa: TID251
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from .._base import memory
from .._base.extras import require
from .._base.types import Ints
from .._core import fill_networkx
from .to_graph import group_list, time_objects

if TYPE_CHECKING:
    from .network import Network

#: The name of each attribute, and its values for the first nodes or edges.
Columns: TypeAlias = list[tuple[str, list[Any]]]
_PER_NODE, _PER_EDGE, _PER_DICT = 450, 150, 230


def convert(net: "Network") -> Any:
    nx = require("networkx", "to_networkx()")
    simple, multi = (nx.DiGraph, nx.MultiDiGraph) if net.directed else (nx.Graph, nx.MultiGraph)
    of_nodes: Columns = [("label", net.labels.tolist())] if net.labels is not None else []
    of_nodes += [("group", group_list(net))] if net.groups is not None else []
    of_nodes += [("time", time_objects(net.node_times))] if net.node_times is not None else []
    of_edges: Columns = [("weight", net.weights.tolist())] if net.weights is not None else []
    of_edges += [("time", time_objects(net.times))] if net.times is not None else []
    for name, values in of_edges:
        if len(values) != net.n_edges:
            raise ValueError(f"{net.n_edges} edges need as many {name}s, got {len(values)}")
    contents = net.n_nodes, net.edges, of_nodes, of_edges
    if (net.model is None or not net.model.multi_edges) and fill(graph := simple(), *contents):
        return graph
    fill(graph := multi(), *contents)
    return graph


def fill(graph: Any, n: int, edges: Ints, of_nodes: Columns, of_edges: Columns) -> bool:
    """Gives an empty graph the nodes 0 to n - 1, and the edges. False if some of those merge."""
    per_edge = _PER_EDGE + _PER_DICT * (graph.is_multigraph() + bool(of_edges))
    subject = f"a networkx graph of {n:,} nodes and {len(edges):,} edges"
    memory.ensure(_PER_NODE * n + per_edge * len(edges), f"the dicts of {subject}", "use net.edges")
    way = _directly if can_fill_directly(graph.__class__) else _publicly
    return way(graph, n, edges, of_nodes, of_edges)


def _directly(graph: Any, n: int, edges: Ints, of_nodes: Columns, of_edges: Columns) -> bool:
    predecessors = graph._pred if graph.is_directed() else None
    if not (edges.flags.c_contiguous and edges.flags.aligned):
        edges = edges.copy()
    return fill_networkx(graph, predecessors, graph.is_multigraph(), n, edges, of_nodes, of_edges)


def _publicly(graph: Any, n: int, edges: Ints, of_nodes: Columns, of_edges: Columns) -> bool:
    if len(edges) and not 0 <= (low := edges.min()) <= (high := edges.max()) < n:
        raise ValueError(f"an edge names node {low if low < 0 else high}, which the network lacks")

    def attributes(columns: Columns, at: int) -> dict[str, Any]:
        return {name: values[at] for name, values in columns if at < len(values)}

    graph.add_nodes_from((node, attributes(of_nodes, node)) for node in range(n))
    rows = enumerate(edges.tolist())
    graph.add_edges_from((u, v, attributes(of_edges, row)) for row, (u, v) in rows)
    return bool(graph.number_of_edges() == len(edges))


@cache
def can_fill_directly(kind: type) -> bool:
    """A subclass may have its own kinds of dict, or do more for each edge."""
    nx = require("networkx", "to_networkx()")
    if kind not in (nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph):
        return False
    rows = [(2, 0), (1, 1), (3, 2), (0, 1)] + [(0, 2), (1, 1), (2, 0)] * kind().is_multigraph()
    sample = 5, np.array(rows), [("label", ["a", "b"])], [("weight", [*range(len(rows))])]
    try:
        states = [_state(graph) for way in (_directly, _publicly) if way(graph := kind(), *sample)]
    except Exception:
        return False
    return len(states) == 2 and states[0] == states[1]


def _state(graph: Any) -> bytes:
    """All that it holds, but for its views. A pickle also shows the order, and what is shared."""
    views = [
        name
        for name in vars(graph)
        if isinstance(getattr(type(graph), name, None), cached_property)
    ]
    inside = sorted(item for item in vars(graph).items() if item[0] not in views)
    return pickle.dumps([inside, list(graph.nodes(data=True)), list(graph.edges(data=True))])
