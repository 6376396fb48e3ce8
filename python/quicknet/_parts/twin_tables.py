"""The tables of a `Twin`, checked so that the core can trust them."""

from collections.abc import Mapping, Sized
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks as check
from .._base.types import Floats
from .twin_private import Private

Table = NDArray[np.int64]

MOST_BLOCKS = 256
#: Of any table or list.
MOST_ROWS = 20_000
#: The scale of a wait that takes no time, as in src/twin/timeline.rs.
AT_ONCE = 40
_MANY = 2**31


def _short(name: str, values: object) -> None:
    if isinstance(values, Sized) and len(values) > MOST_ROWS:
        raise ValueError(f"{name} may have {MOST_ROWS:,} entries, got {len(values):,}")


def shares(name: str, values: Any, least: int, most: int = MOST_ROWS) -> Floats:
    _short(name, values)
    array = check.reals(name, values)
    if not least <= len(array) <= most:
        raise ValueError(f"{name} must have {least} to {most:,} entries, got {len(array):,}")
    check.every(f"{name} must be in [0, 1]", array, (array >= 0) & (array <= 1))
    return array


def rising(name: str, values: NDArray[Any]) -> NDArray[Any]:
    check.every(f"{name} must not fall", values[1:], values[1:] >= values[:-1])
    return values


def table(name: str, rows: Any, limits: Mapping[str, int]) -> Table:
    """Sorted and read-only. Each column must be below its limit, and a count comes last."""
    _short(name, rows)
    columns = {**limits, "count": _MANY}
    expected = f"rows of {', '.join(columns)}"
    try:
        array = check.numeric_array(name, rows, expected)
    except TypeError as error:
        # numpy makes objects of numbers that are too large.
        raise ValueError(f"{error}, and all below 2**31") from None
    if array.shape == (0,):
        array = array.reshape(0, len(columns))
    if array.ndim != 2 or array.shape[1] != len(columns):
        raise ValueError(f"{name} must be {expected}, got an array of shape {array.shape}")
    for values, (column, limit) in zip(array.T, columns.items(), strict=True):
        least = int(column == "count")
        holds = (least <= values) & (values < limit) & (values == np.floor(values))
        check.every(
            f"{column} in {name} must be a whole number in [{least}, {limit})", values, holds
        )
    ordered: Table = np.ascontiguousarray(array[np.lexsort(array.T[::-1])], np.int64)
    ordered.flags.writeable = False
    return ordered


def node_table(rows: Any, blocks: int, periods: int) -> Table:
    limits = {
        "block": blocks,
        "period": periods,
        **dict.fromkeys(("older", "younger", "loops"), _MANY),
    }
    if not len(nodes := table("nodes", rows, limits)):
        raise ValueError("nodes must have at least one row, got none")
    return nodes


def pair_table(rows: Any, blocks: int) -> Table:
    limits = {"younger block": blocks, "older block": blocks, "forth": _MANY, "back": _MANY}
    pairs = table("pairs", rows, limits)
    edges = pairs[:, 2] + pairs[:, 3]
    check.every("forth + back in pairs must be at least 1", edges, edges > 0)
    return pairs


def wait_table(rows: Any) -> Table:
    return table("waits", rows, {"kind": 2, "class": 32, "scale": AT_ONCE + 1})


def time_list(times: Any, name: Any) -> NDArray[Any]:
    """As numbers: a date counts its unit from 1970."""
    kind = None
    if isinstance(name, str) and name.startswith(("int64", "uint64", "float64", "datetime64[")):
        with suppress(TypeError, ValueError):
            kind = np.dtype(name)
    if kind is None or kind.name != name:
        raise ValueError(
            "time_type must be int64, uint64, float64, or datetime64 with a unit, "
            f"got {check.show(name)}"
        )
    _short("times", times)
    if kind.kind == "f":
        values: NDArray[Any] = check.reals("times", times)
        check.every("times must be below 1e300 in size", values, abs(values) < 1e300)
    else:
        limits = np.iinfo(np.uint64 if kind.kind == "u" else np.int64)
        if not isinstance(times, list | tuple | np.ndarray) or np.ndim(times) != 1:
            raise TypeError(f"times must be a list of numbers, got {check.show(times)}")
        # The least int64 stands for no date at all.
        wholes = [check.whole("a time", it, limits.min + (kind.kind == "M")) for it in times]
        if max(wholes, default=0) > limits.max:
            raise ValueError(f"times must fit {name}, got {check.show(max(wholes))}")
        values = np.array(wholes, limits.dtype)
        values.flags.writeable = False
    if len(values) < 2:
        raise ValueError(f"times must have the first and the last time, got {len(values)} entries")
    return rising("times", values)


class Tables:
    """All that a run reads of a `Twin`."""

    nodes: Table
    pairs: Table
    closure: Floats
    directed: bool
    locality: float
    spread: float
    births: Floats
    waits: Table
    times: NDArray[Any] | None
    time_type: str
    time_step: float
    weights: Any
    hub_growth: float | None
    _private: Private

    @property
    def _sizes(self) -> Table:
        return np.array(self._private.sizes or [1] * len(self.closure), np.int64)

    @property
    def n_nodes(self) -> int:
        """Those that its table counts: about as many as the data had."""
        return int(self.nodes[:, -1] @ self._sizes[self.nodes[:, 0]])
