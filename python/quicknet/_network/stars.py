"""Whether a few hubs have broken away from all other nodes."""

import math
from typing import TYPE_CHECKING

import numpy as np

from .._base.types import Floats, Ints

if TYPE_CHECKING:
    from .degrees import DegreeCounts

#: A hub's degree is over this share of the nodes, or of the edges if those are fewer.
_SHARE_OF_HUB = 0.1
_MOST_HUBS = 200
_LEAST_EDGES = 50
#: Hubs form a star if a power law through so many other nodes gives them less than this chance.
_NODES_BESIDE_HUBS = 1000
_CHANCE_OF_HUBS = 2e-4
_EXPONENTS = np.linspace(1.05, 8, 700)


def hubs_of_star(data: "DegreeCounts") -> int:
    """How many there are, or 0 if it is no star. Nodes that bring m edges can make m hubs.

    Size alone does not tell: a true power law with an exponent near 2 or below has such hubs too.
    """
    if data.n_edges < _LEAST_EDGES:
        return 0
    is_linked = data.degrees > 0
    degrees = data.degrees[is_linked][::-1]
    counts = data.counts[is_linked][::-1]
    at_least = np.cumsum(counts)
    is_hub = degrees > _SHARE_OF_HUB * min(data.n_nodes, data.n_edges)
    is_hub &= (at_least <= _MOST_HUBS) & (2 * at_least < data.n_nodes)
    least_log_chance = math.log(_CHANCE_OF_HUBS)
    found = 0
    for place in np.flatnonzero(is_hub):
        hubs = int(at_least[place])
        expected = _expected(degrees[place + 1 :], counts[place + 1 :], hubs, degrees[place])
        log_chance = hubs * math.log(expected) - math.lgamma(hubs + 1)
        if log_chance < least_log_chance:
            least_log_chance = log_chance
            found = hubs
    return found


def _expected(degrees: Ints, counts: Ints, hubs: int, least: int) -> float:
    """The nodes of the `least` degree or more, by a power law through these falling degrees.

    Of the hubs, the fit knows only that they lie above these.
    """
    if not len(degrees):
        return 1e-300
    top = slice(np.searchsorted(np.cumsum(counts), _NODES_BESIDE_HUBS) + 1)
    degrees = degrees[top]
    counts = counts[top]
    totals = _rough_zeta(degrees[-1])
    nodes = counts.sum() + hubs
    log_likelihoods = hubs * np.log(_rough_zeta(degrees[0])) - nodes * np.log(totals)
    log_likelihoods -= _EXPONENTS * (counts @ np.log(degrees))
    best = np.argmax(log_likelihoods)
    return float(nodes * _rough_zeta(least)[best] / totals[best])


def _rough_zeta(start: float) -> Floats:
    """To three digits, and without scipy, which a least-squares fit does not need."""
    first = (float(start) + np.arange(20)[:, None]) ** -_EXPONENTS
    rest = (start + 19.5) ** (1 - _EXPONENTS) / (_EXPONENTS - 1)
    return np.asarray(first.sum(axis=0) + rest)
