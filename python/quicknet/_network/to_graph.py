"""A network in the types of other libraries. Node i stays node i."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.extras import require

if TYPE_CHECKING:
    from .network import Network


def networkx(net: "Network") -> Any:
    nx = require("networkx", "to_networkx()")
    if (net.model is not None and net.model.multi_edges) or _has_repeats(net):
        graph = nx.MultiDiGraph() if net.directed else nx.MultiGraph()
    else:
        graph = nx.DiGraph() if net.directed else nx.Graph()
    graph.add_nodes_from(range(net.n_nodes))
    nx.set_node_attributes(graph, dict(enumerate(_labels(net))), "label")
    (graph.add_edges_from if net.weights is None else graph.add_weighted_edges_from)(_rows(net))
    return graph


def igraph(net: "Network") -> Any:
    graph = require("igraph", "to_igraph()").Graph(n=net.n_nodes, directed=net.directed)
    graph.add_edges(zip(*net.edges.T.tolist(), strict=True))
    if net.weights is not None:
        graph.es["weight"] = net.weights.tolist()
    if labels := _labels(net):
        graph.vs["label"] = labels + [None] * (net.n_nodes - len(labels))
    return graph


def rustworkx(net: "Network") -> Any:
    rx = require("rustworkx", "to_rustworkx()")
    graph = rx.PyDiGraph() if net.directed else rx.PyGraph()
    labels = _labels(net)
    graph.add_nodes_from([*labels, *range(len(labels), net.n_nodes)])
    if net.weights is None:
        graph.extend_from_edge_list(list(_rows(net)))
    else:
        graph.extend_from_weighted_edge_list(list(_rows(net)))
    return graph


def networkit(net: "Network") -> Any:
    nk = require("networkit", "to_networkit()")
    graph = nk.Graph(net.n_nodes, weighted=net.weights is not None, directed=net.directed)
    if net.n_edges:
        ends = tuple(column.astype(np.uint64) for column in net.edges.T)
        graph.addEdges(ends if net.weights is None else (net.weights.copy(), ends))
    return graph


def scipy(net: "Network") -> Any:
    sparse = require("scipy.sparse", "to_scipy()")
    values: Any = np.ones(net.n_edges, np.int64) if net.weights is None else net.weights
    edges = net.edges
    if not net.directed:
        # A loop stands once on the diagonal, as in networkx.
        mirrored = edges[:, 0] != edges[:, 1]
        edges = np.concatenate([edges, edges[mirrored, ::-1]])
        values = np.concatenate([values, values[mirrored]])
    return sparse.coo_array((values, tuple(edges.T)), shape=(net.n_nodes,) * 2).tocsr()


def pandas(net: "Network") -> Any:
    frame = require("pandas", "to_pandas()").DataFrame(
        net.edges, columns=["source", "target"], copy=True
    )
    if net.weights is not None:
        frame["weight"] = net.weights
    frame.attrs.update(n_nodes=net.n_nodes, directed=net.directed)
    return frame


def _labels(net: "Network") -> list[Any]:
    return [] if net.labels is None else list(net.labels.tolist())


def _rows(net: "Network") -> Iterator[tuple[Any, ...]]:
    weights = [] if net.weights is None else [net.weights.tolist()]
    return zip(*net.edges.T.tolist(), *weights, strict=True)


def _has_repeats(net: "Network") -> bool:
    pairs = net.edges if net.directed else np.sort(net.edges, axis=1)
    pairs = pairs[np.lexsort(pairs.T)]
    return bool((pairs[1:] == pairs[:-1]).all(axis=1).any())
