"""The `m` of a model, from the edges that each node of a history has brought."""

import numpy as np
from numpy.typing import NDArray

from .._base.types import Ints
from .._parts.distributions import Empirical
from .._parts.edge_counts import Piecewise

#: The largest excursion of a Brownian bridge exceeds this with a chance of 1 in 20,000.
_SIGNIFICANT = 2.3
#: A piece has at least so many nodes, and this share of all.
_LEAST_NODES, _LEAST_SHARE = 100, 1 / 64


def fitted_counts(own: Ints, ranks: Ints, step_starts: Ints) -> int | Empirical | Piecewise:
    """`own` has the edges of the nodes with these ranks. A piece starts only with a step, since the
    order within one is not known."""
    if (most := int(own.max())) and ((own == most) | (own == np.minimum(most, ranks))).all():
        return most
    own, ranks = own[np.argsort(ranks)], np.sort(ranks)
    cuts = _changes(own, np.isin(ranks, step_starts), max(_LEAST_NODES, _LEAST_SHARE * len(own)))
    laws = [Empirical(*np.unique(it, return_counts=True)) for it in np.split(own, cuts)]
    return Piecewise(dict(zip([0, *ranks[cuts].tolist()], laws, strict=True))) if cuts else laws[0]


def _changes(counts: Ints, may_start: NDArray[np.bool_], least: float) -> list[int]:
    """Where their distribution changes: binary segmentation, by the rank test of Pettitt (1979)."""
    sizes = np.bincount(counts)
    # Each one's rank, with ties at their mean, less the mean of all ranks.
    scores = (np.cumsum(sizes) - sizes / 2)[counts] - len(counts) / 2
    places = np.arange(len(counts))
    is_allowed = may_start & (np.minimum(places, len(counts) - places) >= least)
    excursions = abs(np.cumsum(scores) - scores) * is_allowed
    if excursions[cut := int(excursions.argmax())] <= _SIGNIFICANT * np.linalg.norm(scores):
        return []
    before, after = (
        _changes(counts[it], may_start[it], least) for it in (slice(cut), slice(cut, None))
    )
    return [*before, cut, *(cut + it for it in after)]


def at_least_one(own: Ints) -> Ints:
    """Every node of an edge list has an edge. Those that brought none take one from the others."""
    counts, rich = np.maximum(own, 1), np.flatnonzero(own > 1)
    taken = min(int(np.sum(own == 0)), len(rich))
    counts[rich[np.arange(taken) * len(rich) // max(taken, 1)]] -= 1
    return np.asarray(counts)
