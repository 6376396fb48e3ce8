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
#: A hub is a star if the tail of so many other nodes gives it less than this chance.
_TAIL_BESIDE_HUB, _CHANCE_OF_HUB = 1000, 2e-4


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
        start = best_cutoff(degrees, counts)
        degrees, counts, least = degrees[start:], counts[start:], int(degrees[start])
    exponent, _ = fit_tail(degrees, counts, least)
    if exponent > _EXPONENTS[1] - 0.01:
        raise ValueError(f"no exponent fits: from degree {least} up, counts fall too steeply")
    # The Fisher information per node is the second derivative of the log of the normaliser.
    step = min(1e-3, (exponent - 1) / 2)
    below, at, above = (_log_zeta(exponent + shift, least) for shift in (-step, 0, step))
    error = step / math.sqrt(counts.sum() * (below - 2 * at + above))
    return ExponentFit(exponent, error, least, int(degrees[-1]), int(counts.sum()), "likelihood")


def best_cutoff(degrees: Floats, counts: Floats) -> int:
    """The position of the positive degree from which on the fit is closest to the data."""
    tails = np.cumsum(counts[::-1])[::-1]
    starts = np.flatnonzero(tails[: 1 - _LEAST_DEGREES] >= _LEAST_NODES)
    if len(starts) > _MOST_CUTOFFS:
        starts = np.unique(np.geomspace(1, len(starts), _MOST_CUTOFFS).astype(int)) - 1
    return int(
        min(
            starts,
            key=lambda at: fit_tail(degrees[at:], counts[at:], float(degrees[at]))[1],
            default=0,
        )
    )


def _is_star(data: "DegreeCounts") -> bool:
    """Whether one node has most edges, and far more than the tail of the others would give it.

    The first alone is common in a true power law with an exponent near 2 or below.
    """
    if data.largest_share <= 0.5 or data.n_edges < _LEAST_NODES or data.counts[-1] > 1:
        return False
    others = (data.degrees > 0) & (data.degrees < data.largest)
    degrees, counts = data.degrees[others][::-1], data.counts[others][::-1]
    if len(degrees) < _LEAST_DEGREES - 1:
        return True
    top = slice(np.searchsorted(np.cumsum(counts), _TAIL_BESIDE_HUB) + 1)
    degrees, counts, exponents = degrees[top], counts[top], np.linspace(1.05, 8, 700)
    totals = _rough_zeta(exponents, degrees[-1])
    best = np.argmin(exponents * np.average(np.log(degrees), weights=counts) + np.log(totals))
    chance = counts.sum() * _rough_zeta(exponents, data.largest)[best] / totals[best]
    return bool(chance < _CHANCE_OF_HUB)


def _rough_zeta(exponents: Floats, start: float) -> Floats:
    """To three digits, and without scipy, which a least-squares fit does not need."""
    first = (float(start) + np.arange(20)[:, None]) ** -exponents
    return np.asarray(first.sum(axis=0) + (start + 19.5) ** (1 - exponents) / (exponents - 1))


def _check_enough(data: "DegreeCounts", used: "np.typing.NDArray[np.bool_]", where: str) -> None:
    if _is_star(data):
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


def fit_tail(degrees: Floats, counts: Floats, k_min: float) -> tuple[float, float]:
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
