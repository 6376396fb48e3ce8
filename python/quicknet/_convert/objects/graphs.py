"""The graphs of networkx, igraph, rustworkx and NetworKit."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np

from ..._base.checks import is_number
from ..._network.network import Network
from .. import parts
from ..options import Options
from ..parts import Parts
from .frames import is_of

#: With the labels.
_Found: TypeAlias = tuple[Parts, list[Any]]


def _or_ids(labels: list[Any]) -> list[Any]:
    """As in a `Network`, the last nodes may have no label. If none has one, the ids serve."""
    known = [node for node, label in enumerate(labels) if label is not None]
    return labels[: known[-1] + 1] if known else list(range(len(labels)))


def _with_rows(directed: bool, nodes: list[Any], of_nodes: Any, edges: list[Any]) -> Parts:
    """Each edge is its two nodes and a mapping of attributes."""
    ids = {node: at for at, node in enumerate(nodes)}
    found = Parts(directed, nodes, [ids[end] for edge in edges for end in edge[:2]])
    found.of_nodes.add_rows(of_nodes)
    found.of_edges.add_rows(edge[2] for edge in edges)
    return found


def _networkx(graph: Any, _: Options) -> _Found:
    nodes = labels = list(graph)
    if all(isinstance(node, int | np.integer) and 0 <= node < len(nodes) for node in nodes):
        nodes.sort()
        labels = _or_ids([graph.nodes[node].get("label") for node in nodes])
    of_nodes, edges = (graph.nodes[node] for node in nodes), list(graph.edges(data=True))
    return _with_rows(graph.is_directed(), nodes, of_nodes, edges), labels


def _igraph(graph: Any, _: Options) -> _Found:
    found = Parts(graph.is_directed(), range(graph.vcount()), graph.get_edgelist())
    for items, attributes in ((graph.vs, found.of_nodes), (graph.es, found.of_edges)):
        for name in items.attributes():
            attributes.add_column(name, items[name])
    key = next((key for key in ("name", "label") if key in graph.vertex_attributes()), None)
    return found, list(found.ids) if key is None else _or_ids(graph.vs[key])


def _rustworkx(graph: Any, _: Options) -> _Found:
    nodes = list(graph.node_indices())
    labels = [node if graph[node] is None else graph[node] for node in nodes]
    of_nodes = [it if isinstance(it, Mapping) else {} for it in labels]
    if all(it.keys() == {"label", "group"} for it in of_nodes):
        labels = [it["label"] for it in of_nodes]
    edges = [
        (u, v, data if isinstance(data, Mapping) else {"weight": data} if is_number(data) else {})
        for u, v, data in graph.weighted_edge_list()
    ]
    directed = is_of(graph, "rustworkx", "PyDiGraph")
    return _with_rows(directed, nodes, of_nodes, edges), labels


def _networkit(graph: Any, options: Options) -> _Found:
    nodes, edges, keys = list(graph.iterNodes()), [], []

    def visit(u: int, v: int, weight: float, key: int) -> None:
        edges.append((u, v, {"weight": weight} if graph.isWeighted() else {}))
        keys.append(key)

    graph.forEdges(visit)
    found, hints = _with_rows(graph.isDirected(), nodes, (), edges), options.hints
    # It does not list its attributes, nor say their types.
    sides = [
        (
            graph.getNodeAttribute,
            found.of_nodes,
            nodes,
            ["group", options.node_times, options.node_groups],
        )
    ]
    if graph.hasEdgeIds():
        names = ["time", hints.times, *(hints.columns or ())[2:]]
        sides.append((graph.getEdgeAttribute, found.of_edges, keys, names))
    for get, attributes, items, names in sides:
        for name, kind in ((it, kind) for it in names for kind in (int, float, str)):
            with suppress(RuntimeError, ValueError):
                if isinstance(name, str):
                    values = dict(get(name, kind))
                    attributes.add_column(name, map(values.get, items))
    return found, nodes


_READERS: dict[tuple[str, str], Callable[[Any, Options], _Found]] = {
    ("networkx", "Graph"): _networkx,
    ("igraph", "Graph"): _igraph,
    ("rustworkx", "PyGraph"): _rustworkx,
    ("rustworkx", "PyDiGraph"): _rustworkx,
    ("networkit", "Graph"): _networkit,
}


def read(graph: Any, options: Options) -> Network | None:
    """None unless this is such a graph."""
    for (library, name), reader in _READERS.items():
        if is_of(graph, library, name):
            options.hints.allow("a graph", *parts.HINTS)
            found, labels = reader(graph, options)
            return parts.network(found, options, labels)
    return None
