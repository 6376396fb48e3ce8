"""Networks in the objects of other libraries."""

import copy
import sys
from typing import Any

import numpy as np

from ..._network.network import Network
from ..options import Options
from ..tables import matrices
from . import frames, graphs


def _is_sparse(data: object) -> bool:
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(data))


def read_initial(data: Any, directed: bool) -> Network | None:
    """The nodes of a graph always have labels."""
    options = Options(directed=directed if _is_sparse(data) else None)
    if (net := graphs.read(data, options)) is None:
        return read(data, options)
    net.labels = np.arange(net.n_nodes) if net.labels is None else net.labels
    return net


def read(data: Any, options: Options | None = None) -> Network | None:
    """None if the data are of no known type."""
    options = options or Options()
    if isinstance(data, Network):
        options.hints.allow("a Network")
        net = copy.copy(data)
        if options.hints.times is False:
            net.times = net.node_times = None
        return net
    if _is_sparse(data):
        return _of_sparse(data, options)
    if (table := frames.table_of(data)) is not None:
        return frames.read(table, options)
    return graphs.read(data, options)


def _of_sparse(matrix: Any, options: Options) -> Network:
    options.hints.allow("a sparse matrix")
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"a matrix must be square, got the shape {matrix.shape}")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    edges = np.column_stack([entries.row, entries.col])
    return matrices.network(edges, entries.data, matrix.shape[0], options.directed)
