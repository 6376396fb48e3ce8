"""Clauset, Shalizi and Newman's test of whether a power law fits at all."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._base import checks as check
from .._base import seeds
from .._base.progress import Reporter
from .._base.types import Count, Floats, Progress, Seed
from .fit import ExponentFit, LawName, TooSteepError, law_of, least_degree, likelihood, search
from .tails import Tail

if TYPE_CHECKING:
    from .degrees import DegreeCounts

#: The counts of so many degrees from the cut-off are drawn at once. Beyond them, a rounded
#: continuous law differs from the discrete one by less than a part in 10^6.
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
    data: "DegreeCounts",
    k_min: int | None,
    law: LawName,
    repeats: Count,
    seed: Seed,
    progress: Progress,
) -> GoodnessOfFit:
    repeats = check.whole("repeats", repeats, least=1)
    seed = seeds.resolve(seed)
    try:
        fit = likelihood(data, k_min, law)
    except TooSteepError:
        if k_min is None or k_min == 0 or law != "auto":
            raise
        # Waring's law has turned into an exponential, so only the pure one is a power law to test.
        law = "pure"
        fit = likelihood(data, k_min, law)
    distance = _distance(data.degrees.astype(float), data.counts.astype(float), k_min, law)
    samples = _samples(data, fit, np.random.default_rng(seed))
    as_far = 0
    with Reporter(progress, repeats, unit="sample") as report:
        for done in range(repeats):
            report(done)
            as_far += _distance(*next(samples), k_min, law) >= distance
        report(repeats)
    return GoodnessOfFit(as_far / repeats, distance, fit, repeats, seed)


def _samples(
    data: "DegreeCounts", fit: ExponentFit, rng: "np.random.Generator"
) -> Iterator[tuple[Floats, Floats]]:
    """Degrees and counts. They follow the data below the cut-off, and the fit from there on."""
    is_below = data.degrees < fit.k_min
    law = law_of(fit)
    tabled = np.arange(fit.k_min, fit.k_min + _TABLED, dtype=float)
    in_tail = np.append(np.exp(law.log_pmf(tabled)), law.ccdf(tabled[-1:] + 1))
    shares = np.append(data.counts[is_below], fit.n_tail * in_tail / in_tail.sum()) / data.n_nodes
    degrees = np.append(data.degrees[is_below], tabled)
    # Far out, Waring's law is a pure one of the degree plus this.
    offset = 0 if fit.shift is None else fit.shift + (fit.exponent - 1) / 2
    while True:
        counts = rng.multinomial(data.n_nodes, shares)
        logs = np.minimum(rng.exponential(1 / (fit.exponent - 1), counts[-1]), 300)
        beyond = np.round((tabled[-1] + 0.5 + offset) * np.exp(logs) - offset)
        far, far_counts = np.unique(beyond, return_counts=True)
        yield np.append(degrees, far), np.append(counts[:-1], far_counts).astype(float)


def _distance(degrees: Floats, counts: Floats, k_min: int | None, law: LawName) -> float:
    """From the best fit, which is found anew for each sample."""
    least = least_degree(k_min, law)
    used = (degrees >= least) & (counts > 0)
    if not used.any():
        return 0.0
    found = search(Tail(least, degrees[used], counts[used]), law, has_cutoff=k_min is not None)
    return np.inf if found is None else found[1].distance(found[0])
