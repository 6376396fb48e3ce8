"""The times and weights of a twin's tables, without any that few rows of the data have."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.types import Floats
from ..._parts.distributions import Empirical
from ..._run.twin.times import evenly_spaced
from .census import QUANTILES

#: A value is *rare* unless so many rows share it. The mean of so many rows stands in for it.
CROWD = 10


def usual_spans(rows: int) -> int:
    """Between the listed times."""
    return min(max(rows // CROWD, 1), QUANTILES)


def time_options(times: NDArray[Any]) -> dict[str, Any]:
    """Those of a `Twin`."""
    values = np.sort(times.view(np.int64) if times.dtype.kind == "M" else times)
    step = 0
    if values.dtype.kind != "f":
        step = int(np.gcd.reduce(np.diff(values.view(np.uint64))))
    elif (values == np.floor(values)).all() and abs(values).max() < 2**52:
        step = int(np.gcd.reduce(np.diff(values).astype(np.int64)))
    distinct, counts = np.unique(values, return_counts=True)
    rare = set(distinct[1:-1][counts[1:-1] < CROWD].tolist())
    spans = usual_spans(len(values))
    # Where nearly every step has a few rows, only longer spans have room for a time of their own.
    while (listed := _listed_times(values, spans, rare, step)) is None:
        spans //= 2
    listed_times = np.array(sorted(listed), values.dtype)
    return {"times": listed_times, "time_type": times.dtype.name, "time_step": step}


def _listed_times(values: NDArray[Any], spans: int, rare: set[Any], step: int) -> list[Any] | None:
    """The ends of spans with equal numbers of rows, or None if one has only rare times near it."""
    rows = evenly_spaced(np.arange(len(values)), spans + 1).tolist()
    listed = values[rows].tolist()
    for at in range(1, spans):
        if listed[at] in rare:
            crowd = values[rows[at] - CROWD // 2 :][:CROWD].tolist()
            halfway = [(rows[at] + rows[other]) // 2 for other in (at - 1, at + 1)]
            before, after = values[halfway].tolist()
            listed[at] = _stand_in(crowd, rare, step, before, after)
    return None if None in listed else listed


def _stand_in(crowd: list[Any], rare: set[Any], step: int, least: Any, greatest: Any) -> Any:
    """The value nearest to their mean that is not rare, or None if there is none in the range.

    With a `step`, it is whole steps from them.
    """
    first = crowd[0]
    rises = sum(value - first for value in crowd)
    mean = first + (rises // (len(crowd) * step) * step if step else rises / len(crowd))
    stride = step or (greatest - least) / (100 * CROWD)
    for strides in range(100 * CROWD):
        for value in (mean + strides * stride, mean - strides * stride):
            if least <= value <= greatest and value not in rare:
                return value
    return None


def weight_law(weights: Floats) -> Empirical:
    """Whole weights stay whole wherever a whole number is free."""
    values, counts = np.unique(weights, return_counts=True)
    least_count = CROWD if len(values) <= QUANTILES else max(CROWD, len(weights) // QUANTILES)
    is_kept = counts >= least_count
    others = np.repeat(values[~is_kept], counts[~is_kept])
    rare = set(values[counts < CROWD].tolist())
    values = values[is_kept]
    counts = counts[is_kept]
    if len(others) < CROWD:
        # Their mean would tell too much of them, so they count as the nearest common weights.
        nearest = abs(others[:, None] / 2 - values / 2).argmin(axis=1)
        return Empirical(values, counts + np.bincount(nearest, minlength=len(values)))
    are_whole = bool((weights % 1 == 0).all() and abs(weights).max() < 2**52)
    crowds = [part.tolist() for part in np.array_split(others, max(len(others) // least_count, 1))]
    means = [_mean_weight(crowd, rare, are_whole) for crowd in crowds]
    values, places = np.unique(np.append(values, means), return_inverse=True)
    return Empirical(values, np.bincount(places, np.append(counts, [*map(len, crowds)])))


def _mean_weight(crowd: list[float], rare: set[float], are_whole: bool) -> float:
    whole = _stand_in(crowd, rare, 1, crowd[0], crowd[-1]) if are_whole else None
    mean = sum(weight / len(crowd) for weight in crowd) if whole is None else whole
    while mean in rare:
        mean = mean + 0.5 if are_whole else float(np.nextafter(mean, np.inf))
    return float(mean)
