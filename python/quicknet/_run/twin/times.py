"""The times of a twin's edges, from their clocks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.types import Floats, Ints

_PART = 1 << 18
#: So many edges keep the pace within long spans even.
_MARKS = 1001


def of_clocks(
    clocks: Floats, listed: NDArray[Any], step: float, has_long_spans: bool
) -> NDArray[Any]:
    """They take the place of the clocks. Evenly spaced edges get the listed times."""
    times = clocks.view(listed.dtype)
    if len(clocks):
        marks = evenly_spaced(clocks, max(len(listed), _MARKS * has_long_spans))
        for part in (slice(at, at + _PART) for at in range(0, len(clocks), _PART)):
            places = np.interp(clocks[part], marks, np.linspace(0, len(listed) - 1, len(marks)))
            times[part] = _between(listed, places * (clocks[part] > marks[0]), step)
    return times


def evenly_spaced(values: NDArray[Any], count: int) -> NDArray[Any]:
    """From the first to the last."""
    return np.asarray(values[np.linspace(0, len(values) - 1, count).round().astype(np.intp)])


def _between(listed: NDArray[Any], places: Floats, step: float) -> NDArray[Any]:
    """On straight lines between the listed times, rounded down to whole steps."""
    before = places.astype(np.intp)
    low, high = listed[before], listed[np.minimum(before + 1, len(listed) - 1)]
    if listed.dtype.kind == "f":
        rise = (places - before) * (high - low)
        return np.asarray(np.minimum(low + (rise - rise % step if step else rise), high))
    # The gap between two int64 may need all 64 bits.
    gap = high.view(np.uint64) - low.view(np.uint64)
    rise = np.minimum(((places - before) * gap).astype(np.uint64), gap)
    rise -= rise % np.uint64(min(max(step, 1), 2**64 - 1))
    return np.asarray(low.view(np.uint64) + rise).view(listed.dtype)


def apart(edges: Ints, times: NDArray[Any], by_direction: bool) -> tuple[Ints, NDArray[Any]]:
    """Moves repeats on to the next times that occur, so that no two of a pair have the same.

    Returns the rows in their new order, and their times. Rows that find no time are left out.
    """
    distinct, places = np.unique(times, return_inverse=True)
    keys = (edges if by_direction else np.sort(edges, axis=1)) @ np.array([2**31, 1])
    rows = np.argsort(keys, kind="stable")
    _, firsts, pairs, counts = np.unique(keys[rows], True, True, True)
    earlier, gulf = np.arange(len(rows)) - firsts[pairs], pairs * (len(distinct) + len(rows))
    starts = np.maximum.accumulate(places[rows] - earlier + gulf) - gulf
    places[rows] = np.minimum(starts, len(distinct) - counts[pairs]) + earlier
    rows = np.argsort(places, kind="stable")[np.count_nonzero(places < 0) :]
    return rows, distinct[places[rows]]
