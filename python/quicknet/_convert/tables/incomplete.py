"""Rows that lack an end or their time."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._network.network import Network
from ..._network.spelling import MISSING
from ..options import Hints


def is_missing(value: Any, marks: Collection[str] = MISSING) -> bool:
    if isinstance(value, str):
        return value in marks
    # pandas's NA is neither true nor false, and nor is an array.
    with suppress(TypeError, ValueError):
        return bool(value is None or value != value)
    return not isinstance(value, np.ndarray)


def are_missing(
    values: Sequence[Any] | NDArray[Any], marks: Collection[str] = MISSING
) -> NDArray[np.bool_]:
    if not isinstance(values, np.ndarray) or values.dtype.kind in "OU":
        return np.fromiter((is_missing(value, marks) for value in values), bool, len(values))
    return np.isnan(values) if values.dtype.kind in "fM" else np.zeros(len(values), bool)


def rows_with_times(
    values: Sequence[Any] | NDArray[Any], name: str, hints: Hints
) -> NDArray[np.bool_]:
    """Raises if any lacks one, unless such rows are to be skipped."""
    gaps = are_missing(values)
    if gaps.any() and not hints.skip_incomplete:
        raise ValueError(
            f"{np.count_nonzero(gaps):,} of the {len(gaps):,} edges have no {name!r}, first the "
            f"one at {gaps.argmax()} from 0; pass skip_incomplete=True to skip them, or times=False"
        )
    return ~gaps


def keep_rows(net: Network, rows: NDArray[np.bool_]) -> None:
    if rows.all():
        return
    net.edges = net.edges[rows]
    net.weights = None if net.weights is None else net.weights[rows]
    net.times = None if net.times is None else net.times[rows]
    # What grew a network no longer gives these rows, and its degrees are others.
    net.model = net._model_name = net.seed = net.method = None
    for name in ("degree", "in_degree", "out_degree"):
        vars(net).pop(name, None)
