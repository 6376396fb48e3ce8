"""Estimates of a power law's exponent."""

import math
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from .._base import checks as check
from .._base.extras import require
from .._base.types import Floats

if TYPE_CHECKING:
    from .degrees import DegreeCounts

_LEAST_NODES = 50
_LEAST_DEGREES = 5
#: Beyond this many candidates for the cut-off, they are thinned evenly on a log scale.
_MOST_CUTOFFS = 500
_EXPONENTS = (1.0001, 25.0)


class ExponentFit(NamedTuple):
    """A fit of ``P(k) ~ k**-exponent``.

    Attributes
    ----------
    exponent : float
    standard_error : float or None
        For the given cut-off. Least squares has none, because the points of a CCDF are not
        independent: repeat the run for an error bar.
    k_min, k_max : int
        The least and the greatest degree used.
    n_tail : int
        The nodes between them.
    method : {"least squares", "likelihood"}
    """

    exponent: float
    standard_error: float | None
    k_min: int
    k_max: int
    n_tail: int
    method: Literal["least squares", "likelihood"]


def least_squares(data: "DegreeCounts", k_min: float, k_max: float) -> ExponentFit:
    if not check.positive("k_min", k_min) < check.real("k_max", min(k_max, 1e300)):
        raise ValueError(f"k_min must be below k_max, got {k_min} and {k_max}")
    used = (data.degrees >= k_min) & (data.degrees <= k_max)
    _check_enough(data, used, f"from degree {k_min:g} to {k_max:g}")
    degrees, nodes = data.degrees[used], int(data.counts[used].sum())
    slope = float(np.polyfit(np.log(degrees), np.log(data.ccdf[used]), 1)[0])
    return ExponentFit(1 - slope, None, int(degrees[0]), int(degrees[-1]), nodes, "least squares")


def likelihood(data: "DegreeCounts", k_min: int | None) -> ExponentFit:
    least = 1 if k_min is None else check.whole("k_min", k_min, least=1)
    used = data.degrees >= least
    _check_enough(data, used, f"from degree {least} up")
    degrees, counts = data.degrees[used].astype(float), data.counts[used].astype(float)
    if k_min is None:
        tails = np.cumsum(counts[::-1])[::-1]
        starts = np.flatnonzero(tails[: 1 - _LEAST_DEGREES] >= _LEAST_NODES)
        if len(starts) > _MOST_CUTOFFS:
            starts = np.unique(np.geomspace(1, len(starts), _MOST_CUTOFFS).astype(int)) - 1
        start = min(starts, key=lambda at: _fit_tail(degrees[at:], counts[at:], degrees[at])[1])
        degrees, counts, least = degrees[start:], counts[start:], int(degrees[start])
    exponent, _ = _fit_tail(degrees, counts, least)
    if exponent > _EXPONENTS[1] - 0.01:
        raise ValueError(f"no exponent fits: from degree {least} up, counts fall too steeply")
    # The Fisher information per node is the second derivative of the log of the normaliser.
    step = min(1e-3, (exponent - 1) / 2)
    below, at, above = (_log_zeta(exponent + shift, least) for shift in (-step, 0, step))
    error = step / math.sqrt(counts.sum() * (below - 2 * at + above))
    return ExponentFit(exponent, error, least, int(degrees[-1]), int(counts.sum()), "likelihood")


def _check_enough(data: "DegreeCounts", used: "np.typing.NDArray[np.bool_]", where: str) -> None:
    if data.largest_share > 0.5 and data.n_edges >= _LEAST_NODES:
        raise ValueError(
            f"no exponent fits a star: one node has {data.largest_share:.0%} of the edges"
        )
    nodes, distinct = int(data.counts[used].sum()), int(used.sum())
    if nodes < _LEAST_NODES or distinct < _LEAST_DEGREES:
        raise ValueError(
            f"too little data: an exponent needs {_LEAST_NODES} nodes of {_LEAST_DEGREES} distinct "
            f"degrees {where}, got {nodes} of {distinct}"
        )


def _log_zeta(exponent: float, k_min: float) -> float:
    zeta = require("scipy.special", "a likelihood fit").zeta
    return math.log(max(zeta(exponent, k_min), 1e-300))


def _fit_tail(degrees: Floats, counts: Floats, k_min: float) -> tuple[float, float]:
    """The best exponent, and the Kolmogorov–Smirnov distance of its law from the data."""
    optimize = require("scipy.optimize", "a likelihood fit")
    zeta = require("scipy.special", "a likelihood fit").zeta
    shares = counts / counts.sum()
    mean_log = shares @ np.log(degrees)
    exponent = optimize.minimize_scalar(
        lambda exponent: exponent * mean_log + _log_zeta(exponent, k_min),
        bounds=_EXPONENTS,
        options={"xatol": 1e-7},
    ).x
    at_least, total = np.cumsum(shares[::-1])[::-1], zeta(exponent, k_min)
    # Both sides of each step of the data's CCDF.
    before = at_least - zeta(exponent, degrees) / total
    after = at_least - shares - zeta(exponent, degrees + 1) / total
    return float(exponent), max(abs(before).max(), abs(after).max())
