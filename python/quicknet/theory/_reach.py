"""The chance that a node reaches each degree, and the total mass that decides it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.extras import require
from .._base.types import Floats
from ._errors import no_law
from ._masses import Mass

#: The degrees over which a sublinear law is summed. The rest of its tail is extrapolated.
_SUMMED = 1 << 16
_MOST_SUMMED = 1 << 24


def affine_reach(offset: float, rate: float) -> Callable[[int, Floats], Floats]:
    """For the mass k + offset, with c = rate."""
    betaln = require("scipy.special", "quicknet.theory").betaln

    def reach(start: int, k: Floats) -> Any:
        if start + offset <= 0 or rate == math.inf:
            return (k == start) * 1.0
        return np.exp(betaln(k + offset, rate) - betaln(start + offset, rate))

    return reach


def _survival(values: Floats, c: float) -> Floats:
    return np.cumprod(values / (values + c), dtype=np.float64)


def product_reach(mass: Mass, c: float, start: int, k: Floats) -> Floats:
    steps, size = k - start, 256
    while True:
        table = np.append(1.0, _survival(mass(start + np.arange(size, dtype=float)), c))
        if size >= steps.max(initial=0) or table[-1] < 1e-300:
            return np.where(steps <= size, table[np.minimum(steps, size).astype(int)], 0.0)
        if size >= _MOST_SUMMED:
            raise ValueError(f"this law is computed up to degree {size}, got {k.max():.0f}")
        size *= 4


def fixed_point(mass: Mass, births: dict[int, float], draws: float) -> float:
    first = min(births)
    values = mass(first + np.arange(_SUMMED, dtype=float))
    slope = max(values[-1] - values[_SUMMED // 2 - 1], 0) / (_SUMMED // 2)

    def excess(log_c: float) -> float:
        c, received = slope + math.exp(log_c), 0.0
        for start, share in births.items():
            reached = _survival(values[start - first :], c)
            # Beyond the sum, the mass is taken to go on in a straight line.
            received += share * (reached.sum() + reached[-1] * (values[-1] + slope) / (c - slope))
        return received - draws

    scale = math.log(values.max())
    if excess(scale - 30) <= 0:
        raise no_law("where the masses fall too fast for the nodes to take all edges")
    brentq = require("scipy.optimize", "quicknet.theory").brentq
    return slope + math.exp(brentq(excess, scale - 30, scale + 40 - min(math.log(draws), 0)))
