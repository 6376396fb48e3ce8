"""Edges sorted into the compressed rows of a matrix."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._base.cpu import USES_VECTORS
from .._base.types import Ints
from .._core import Sorter
from .chunks import Chunk

#: The end in whose row an edge stands. Under both, a loop stands once.
Under: TypeAlias = Literal["source", "target", "both", "lesser"]
_NO_WEIGHTS = np.empty(0)


class Rows(NamedTuple):
    """With the names that scipy gives the parts. Each row is sorted."""

    #: Empty without weights.
    data: NDArray[Any]
    indices: Ints
    indptr: Ints
    shape: tuple[int, int]
    #: The entries that repeat another, or did.
    repeats: int


def needed_bytes(n: int, entries: float, id_size: int, is_weighted: bool) -> float:
    return 16 * n + entries * (6 + id_size + 16 * is_weighted)


def sort(
    chunks: Iterable[Chunk],
    n: int,
    under: Sequence[Under],
    dtype: DTypeLike,
    is_simple: bool = False,
    threads: int | None = None,
) -> list[Rows]:
    """A matrix for each of `under`. A simple one has no loop, and only the first of any repeats."""
    sorters = [Sorter(n, it, is_simple, threads, USES_VECTORS) for it in under]
    is_weighted, found = False, []
    for edges, weights, _ in chunks:
        is_weighted = weights is not None
        weights = np.require(weights if is_weighted else _NO_WEIGHTS, float, ["C", "A"])
        for sorter in sorters:
            sorter.add(np.require(edges, requirements=["C", "A"]), weights)
    for sorter in sorters:
        starts, columns = np.zeros(n + 1, np.int64), np.empty(sorter.entries, dtype)
        values = np.empty(len(columns) * is_weighted)
        repeats = sorter.finish(starts.view(np.uintp), columns, values)
        found.append(Rows(values[: starts[-1]], columns[: starts[-1]], starts, (n, n), repeats))
    return found
