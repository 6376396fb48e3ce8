"""The graphs of other libraries as networks."""

import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import is_number
from .._parts.groups import MOST_GROUPS
from .network import Network


class _Parts(NamedTuple):
    directed: bool
    #: The nodes as the edges name them, in the order that gives them their ids.
    nodes: list[Any]
    labels: list[Any]
    #: Source, target, and weight or None.
    edges: list[tuple[Any, ...]]
    #: The attribute "group" of each node, or None.
    groups: list[Any]


def groups_of(values: list[Any]) -> list[int] | None:
    """None unless each node has a group's number. The attribute may well mean something else."""
    is_sound = all(is_number(it) and 0 <= it < MOST_GROUPS and it == int(it) for it in values)
    return [int(value) for value in values] if values and is_sound else None


def _or_ids(labels: list[Any]) -> list[Any]:
    """As in a `Network`, the last nodes may have no label. If none has one, the ids serve."""
    known = [node for node, label in enumerate(labels) if label is not None]
    return labels[: known[-1] + 1] if known else list(range(len(labels)))


def _networkx(graph: Any) -> _Parts:
    nodes = labels = list(graph)
    if all(isinstance(node, int | np.integer) and 0 <= node < len(nodes) for node in nodes):
        nodes.sort()
        labels = _or_ids([graph.nodes[node].get("label") for node in nodes])
    groups = [graph.nodes[node].get("group") for node in nodes]
    return _Parts(graph.is_directed(), nodes, labels, list(graph.edges(data="weight")), groups)


def _igraph(graph: Any) -> _Parts:
    nodes = list(range(graph.vcount()))
    key = next((key for key in ("name", "label") if key in graph.vertex_attributes()), None)
    labels = nodes if key is None else _or_ids(graph.vs[key])
    weights = graph.es["weight"] if graph.is_weighted() else [None] * graph.ecount()
    edges = [(*ends, weight) for ends, weight in zip(graph.get_edgelist(), weights, strict=True)]
    groups = graph.vs["group"] if "group" in graph.vertex_attributes() else []
    return _Parts(graph.is_directed(), nodes, labels, edges, groups)


def _rustworkx(graph: Any) -> _Parts:
    nodes = list(graph.node_indices())
    labels = [node if graph[node] is None else graph[node] for node in nodes]
    groups = [it.get("group") if isinstance(it, Mapping) else None for it in labels]
    if groups_of(groups) and all(it.keys() == {"label", "group"} for it in labels):
        labels = [it["label"] for it in labels]
    edges = [
        (
            u,
            v,
            data.get("weight") if isinstance(data, Mapping) else data if is_number(data) else None,
        )
        for u, v, data in graph.weighted_edge_list()
    ]
    return _Parts(
        isinstance(graph, sys.modules["rustworkx"].PyDiGraph), nodes, labels, edges, groups
    )


def _networkit(graph: Any) -> _Parts:
    nodes = list(graph.iterNodes())
    groups = []
    with suppress(RuntimeError, ValueError):
        attribute = graph.getNodeAttribute("group", int)
        groups = [attribute[node] for node in nodes]
    return _Parts(graph.isDirected(), nodes, nodes, list(graph.iterEdgesWeights()), groups)


_READERS: dict[tuple[str, str], Callable[[Any], _Parts]] = {
    ("networkx", "Graph"): _networkx,
    ("igraph", "Graph"): _igraph,
    ("rustworkx", "PyGraph"): _rustworkx,
    ("rustworkx", "PyDiGraph"): _rustworkx,
    ("networkit", "Graph"): _networkit,
}


def convert(graph: Any, weighted: bool) -> Network | None:
    """None unless this is a graph of a supported library, which is then already imported."""
    for (library, name), read in _READERS.items():
        if isinstance(graph, getattr(sys.modules.get(library), name, ())):
            return _network(read(graph), weighted)
    return None


def _network(parts: _Parts, weighted: bool) -> Network:
    ids = {node: i for i, node in enumerate(parts.nodes)}
    edges = np.array([(ids[u], ids[v]) for u, v, _ in parts.edges], np.int64).reshape(-1, 2)
    if not parts.directed:
        edges = np.sort(edges, axis=1)[:, ::-1]
    weights = (
        [1.0 if weight is None else weight for *_, weight in parts.edges] if weighted else None
    )
    return Network(
        edges,
        len(ids),
        directed=parts.directed,
        weights=weights,
        labels=parts.labels,
        groups=groups_of(parts.groups),
    )
