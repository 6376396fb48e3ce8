"""The clock of a model and the pace of a forecast, from the times of a history."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.extras import require
from .._base.times import as_floats
from .._base.types import Floats
from .._network.steps import Steps
from .._parts.clock import Clock
from ._kinds import Outline

#: The pace of a history is read in so many windows, after this share of its edges.
_WINDOWS = 16
_START = 0.05
#: No pace brings fewer before the end of a forecast, unless some window was as slow.
_FEW_EDGES = 10
#: In standard errors.
_CLEARLY = 3


def fitted_clock(steps: Steps, shape: Outline) -> Clock:
    """The likeliest, if steps come as a Poisson process. Its rate never falls, so it never
    stops."""
    assert steps.times is not None
    first, options = steps.times[shape.start - 1], shape.options
    if "m" in options:
        times = steps.born[steps.is_dated & (steps.born > first)]
        count = len(times) / (1 - options.get("edge_steps", 0))
    else:
        times = steps.times[shape.start :]
        count = len(times) / (1 + options.get("reciprocity", 0))
    own, unit = as_floats(np.append(first, times), first)
    ends = np.unique(own := (own - own[0]) / unit)
    # What has one time came since the time before, as far as the data can tell.
    mean = ((ends[:-1] + ends[1:]) / 2)[np.searchsorted(ends, own[1:]) - 1].mean() / ends[-1]
    rise = 0.0
    if mean > 0.5 + 1e-6:
        solve = require("scipy.optimize", "quicknet.infer").brentq
        rise = solve(lambda it: -1 / np.expm1(-it) - 1 / it - min(mean, 0.99), 1e-6, 200)
    rate = count / ends[-1] * (rise / np.expm1(rise) if rise else 1)
    return Clock(float(f"{rate:.6g}"), float(f"{rise / ends[-1]:.6g}"), start=first)


def future_paces(times: NDArray[Any], horizon: float, count: int) -> tuple[Floats, float]:
    """Equally likely numbers of edges per unit of time after these times, and their growth.

    The log of the pace is taken for a random walk, with the steps that it has shown from window to
    window. It has a drift only where that is clear, and else never outdoes the busiest window.
    """
    distinct, counts = np.unique(times, return_counts=True)
    if len(distinct) < 2:
        raise ValueError("until= needs a pace, and all edges of this network have one time")
    moments, unit = as_floats(distinct, distinct[0])
    totals = np.cumsum(counts)
    first = min(int(np.searchsorted(totals, _START * len(times))), len(distinct) - 2)
    cuts = np.linspace(moments[first], moments[-1], min(_WINDOWS, len(distinct) - first - 1) + 1)
    width = (cuts[1] - cuts[0]) / unit
    logs = np.log(np.maximum(np.diff(np.interp(cuts, moments, totals)), 0.5) / width)
    moves = np.diff(logs) if len(logs) > 2 else np.zeros(2)
    spread = moves.std(ddof=1)
    drift = moves.mean() if moves.mean() > _CLEARLY * spread / len(moves) ** 0.5 else 0.0
    quantiles = require("scipy.special", "quicknet.infer").ndtri((np.arange(count) + 0.5) / count)
    # The mean of a random walk has a third of the variance of its end.
    levels = logs[-1] + quantiles * spread * (horizon / width / 3) ** 0.5
    if not drift:
        levels = np.minimum(levels, logs.max())
    # A clock that all but stands would run out of dates.
    levels = np.maximum(levels, min(logs.min(), np.log(_FEW_EDGES / horizon)))
    return np.exp(levels + drift / 2), float(drift / width)
