"""The clock of a model, from the times of a history."""

import numpy as np

from .._base.extras import require
from .._base.times import as_floats
from .._network.steps import Steps
from .._parts.clock import Clock
from ._kinds import Outline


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
