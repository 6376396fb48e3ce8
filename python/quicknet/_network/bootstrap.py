"""Clauset, Shalizi and Newman's test of whether a power law fits at all."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._base import checks as check
from .._base import seeds
from .._base.extras import require
from .._base.progress import Reporter
from .._base.types import Count, Floats, Progress, Seed
from .fit import ExponentFit, best_cutoff, fit_tail, likelihood

if TYPE_CHECKING:
    from .degrees import DegreeCounts

#: The counts of so many degrees from the cut-off are drawn at once. Beyond them, a rounded
#: continuous law differs from the discrete one by less than a part in 10^7.
_TABLED = 1 << 14


class GoodnessOfFit(NamedTuple):
    """The result of `DegreeCounts.goodness_of_fit`.

    Attributes
    ----------
    p_value : float
        The share of samples from the fitted law that lie at least as far from their own fit as
        the data do. Below 0.1, a power law is usually taken to be ruled out.
    distance : float
        The Kolmogorov–Smirnov distance of the data's tail from the fit.
    fit : ExponentFit
    repeats : int
    seed : int
        Gives the same result again.
    """

    p_value: float
    distance: float
    fit: ExponentFit
    repeats: int
    seed: int


def goodness_of_fit(
    data: "DegreeCounts", k_min: int | None, repeats: Count, seed: Seed, progress: Progress
) -> GoodnessOfFit:
    repeats, seed = check.whole("repeats", repeats, least=1), seeds.resolve(seed)
    fit, rng = likelihood(data, k_min), np.random.default_rng(seed)
    is_tail = data.degrees >= fit.k_min
    distance = _distance(data.degrees.astype(float), data.counts.astype(float), k_min)
    zeta = require("scipy.special", "a likelihood fit").zeta
    tabled = np.arange(fit.k_min, fit.k_min + _TABLED, dtype=float)
    tail = np.append(tabled**-fit.exponent, zeta(fit.exponent, tabled[-1] + 1))
    # Below the cut-off, a sample follows the data.
    shares = np.append(data.counts[~is_tail], fit.n_tail * tail / tail.sum()) / data.n_nodes
    degrees, as_far = np.append(data.degrees[~is_tail], tabled), 0
    with Reporter(progress, repeats, unit="sample") as report:
        for done in range(repeats):
            report(done)
            counts = rng.multinomial(data.n_nodes, shares)
            logs = np.minimum(rng.exponential(1 / (fit.exponent - 1), counts[-1]), 300)
            far, far_counts = np.unique(
                np.round((tabled[-1] + 0.5) * np.exp(logs)), return_counts=True
            )
            sample = np.append(degrees, far), np.append(counts[:-1], far_counts).astype(float)
            as_far += _distance(*sample, k_min) >= distance
        report(repeats)
    return GoodnessOfFit(as_far / repeats, distance, fit, repeats, seed)


def _distance(degrees: Floats, counts: Floats, k_min: int | None) -> float:
    """From the best fit, which is found anew for each sample."""
    used = (degrees >= (k_min or 1)) & (counts > 0)
    degrees, counts = degrees[used], counts[used]
    if not len(degrees):
        return 0.0
    start = best_cutoff(degrees, counts) if k_min is None else 0
    return float(fit_tail(degrees[start:], counts[start:], k_min or degrees[start])[1])
