"""A network in the types of other libraries. Node i stays node i."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base import memory
from .._base.extras import require
from .._base.times import coarsened
from . import compressed
from .chunks import Chunk

if TYPE_CHECKING:
    from .network import Network


def igraph(net: "Network") -> Any:
    graph = require("igraph", "to_igraph()").Graph(n=net.n_nodes, directed=net.directed)
    graph.add_edges(_pairs(net))
    if net.weights is not None:
        graph.es["weight"] = net.weights.tolist()
    if net.times is not None:
        graph.es["time"] = time_objects(net.times)
    if net.node_times is not None:
        graph.vs["time"] = time_objects(net.node_times)
    if net.groups is not None:
        graph.vs["group"] = group_list(net)
    if labels := _labels(net):
        graph.vs["label"] = labels + [None] * (net.n_nodes - len(labels))
    return graph


def rustworkx(net: "Network") -> Any:
    rx = require("rustworkx", "to_rustworkx()")
    graph = rx.PyDiGraph() if net.directed else rx.PyGraph()
    labels = _labels(net)
    payloads = [*labels, *range(len(labels), net.n_nodes)]
    if net.groups is not None:
        payloads = [
            {"label": label, "group": group}
            for label, group in zip(payloads, group_list(net), strict=True)
        ]
    graph.add_nodes_from(payloads)
    if net.times is not None:
        graph.extend_from_weighted_edge_list(list(_pairs(net, _attributes(net))))
        return graph
    extend = getattr(graph, f"extend_from_{'' if net.weights is None else 'weighted_'}edge_list")
    try:
        extend(_rows(net))
    except TypeError:
        # Older versions take no iterator.
        extend(list(_rows(net)))
    return graph


def networkit(net: "Network") -> Any:
    graph = _networkit_edges(net)
    if net.groups is not None:
        attribute = graph.attachNodeAttribute("group", int)
        for node, group in enumerate(group_list(net)):
            attribute[node] = group
    return graph


def _networkit_edges(net: "Network") -> Any:
    nk = require("networkit", "to_networkit()")
    weighted = net.weights is not None
    if net.n_edges and net.times is None and hasattr(nk.graph, "GraphFromCsr"):
        # This makes each list of neighbours at its final size. It takes each entry for an edge.
        rows = _compressed_rows(net, mirrored=False)
        return nk.graph.GraphFromCsr(rows, directed=net.directed, weighted=weighted)
    graph = nk.Graph(net.n_nodes, weighted=weighted, directed=net.directed)
    if net.times is not None:
        # From here on, an edge gets the number of its row.
        graph.indexEdges()
    if net.n_edges:
        ends = tuple(column.astype(np.uint64) for column in net.edges.T)
        graph.addEdges(ends if net.weights is None else (net.weights.copy(), ends))
    if (times := net.times) is not None:
        reason, per_second = "NetworKit holds them as floats", 1.0
        if times.dtype.kind == "M":
            times, per_second = coarsened(times, "datetime64[us]", reason).astype(np.int64), 1e6
        attribute = graph.attachEdgeAttribute("time", float)
        for row, time in enumerate((coarsened(times, "float64", reason) / per_second).tolist()):
            attribute[row] = time
    return graph


def scipy(net: "Network") -> Any:
    sparse = require("scipy.sparse", "to_scipy()")
    # A loop stands once on the diagonal, as in networkx.
    rows = _compressed_rows(net, mirrored=not net.directed)
    matrix = sparse.csr_array((rows.data, rows.indices, rows.indptr), rows.shape)
    matrix.has_sorted_indices, matrix.has_canonical_format = True, not rows.repeats
    matrix.sum_duplicates()
    return matrix


def time_objects(times: NDArray[Any], as_text: bool = False) -> list[Any]:
    """Numbers, or else datetimes to the microsecond, or their ISO texts."""
    if times.dtype.kind == "M" and as_text:
        times = times.astype(str)
    elif times.dtype.kind == "M":
        times = coarsened(times, "datetime64[us]", "Python's datetime ends at the microsecond")
    return list(times.tolist())


def _attributes(net: "Network") -> Iterator[dict[str, Any]]:
    assert net.times is not None
    if net.weights is None:
        return ({"time": time} for time in time_objects(net.times))
    rows = zip(net.weights.tolist(), time_objects(net.times), strict=True)
    return ({"weight": weight, "time": time} for weight, time in rows)


def group_list(net: "Network") -> list[int]:
    return [] if net.groups is None else list(np.asarray(net.groups).tolist())


def _labels(net: "Network") -> list[Any]:
    return [] if net.labels is None else list(net.labels.tolist())


def _pairs(net: "Network", *columns: Iterable[Any]) -> Iterator[tuple[Any, ...]]:
    """Python's numbers are made as they are needed, and so never leave the cache."""
    ends = iter(np.require(net.edges, requirements=["C", "A"]).ravel().data)
    return zip(ends, ends, *columns, strict=True)


def _rows(net: "Network") -> Iterator[tuple[Any, ...]]:
    return _pairs(net) if net.weights is None else _pairs(net, net.weights.tolist())


def _sorted(net: "Network", mirrored: bool) -> compressed.Rows:
    most = net.n_edges * (1 + mirrored)
    # Older versions of scipy.sparse.csgraph misread indices of 64 bits.
    dtype = np.dtype(np.int32 if max(most, net.n_nodes) < 2**31 else np.int64)
    needed = compressed.needed_bytes(net.n_nodes, most, dtype.itemsize, net.weights is not None)
    memory.ensure(needed, f"the rows of {net.n_nodes:,} nodes", "work on net.edges")
    whole = [Chunk(net.edges, net.weights)]
    return compressed.sort(whole, net.n_nodes, ["both" if mirrored else "source"], dtype)[0]


def _compressed_rows(net: "Network", mirrored: bool) -> compressed.Rows:
    """With an entry per edge."""
    rows = _sorted(net, mirrored)
    data = np.ones(len(rows.indices), np.int64) if net.weights is None else rows.data
    return rows._replace(data=data, indptr=rows.indptr.astype(rows.indices.dtype, copy=False))


def has_repeats(net: "Network") -> bool:
    return _sorted(net, mirrored=not net.directed).repeats > 0
