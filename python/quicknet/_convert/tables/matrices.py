"""An adjacency matrix as a network. Each entry but 0 is an edge from its row to its column."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks as check
from ..._network.network import Network
from .layout import is_number


def is_labelled(columns: Sequence[str], rows: Sequence[str]) -> bool:
    """Whether the rows, of which these may be only the first, are named as the columns are.

    pandas writes two or three edges in the same way, if they have no names.
    """
    are_positions = len(columns) <= 3 and all(map(is_number, columns)) and columns[:1] == ["0"]
    are_distinct = len(set(columns)) == len(columns) > 1 and len(set(rows)) == len(rows) > 1
    return are_distinct and set(rows) <= set(columns) and not are_positions


def network(
    edges: NDArray[Any], values: NDArray[Any], nodes: int, directed: bool | None, labels: Any = None
) -> Network:
    """A symmetric matrix is undirected, unless `directed` is True. No pair may stand twice."""
    if values.dtype.kind not in "biuf":
        raise ValueError(f"a matrix must hold real numbers, got {values.dtype}")
    weights = check.reals("the entries of a matrix", values.astype(float))
    edges, weights = edges[weights != 0], weights[weights != 0]
    sources, targets = edges.T
    if not directed:
        falling, rising = sources > targets, sources < targets
        if are_mirrored(edges, weights):
            edges, weights, directed = edges[~rising], weights[~rising], False
        elif directed is None:
            directed = True
        elif not falling.any():
            edges = edges[:, ::-1]
        elif rising.any():
            raise ValueError("with directed=False, a matrix must be symmetric or triangular")
    return Network(
        edges.astype(np.int32 if nodes <= 2**31 else np.int64),
        nodes,
        directed=directed,
        weights=None if (weights == 1).all() else weights,
        labels=None if labels is None or labels == list(range(nodes)) else labels,
    )


def are_mirrored(edges: NDArray[Any], *values: NDArray[Any] | None) -> bool:
    """Whether each edge has a reverse of its own, with the same values."""
    sources, targets = edges.T
    given = [column for column in values if column is not None]
    forth = [column[sources < targets] for column in (sources, targets, *given)]
    back = [column[sources > targets] for column in (targets, sources, *given)]
    if len(forth[0]) != len(back[0]):
        return False
    order, back_order = np.lexsort(forth), np.lexsort(back)
    return all(np.array_equal(a[order], b[back_order]) for a, b in zip(forth, back, strict=True))
