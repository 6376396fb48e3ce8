"""The model of Barabási and Albert."""

from .._base import checks as check
from .._parts.preferences import Linear, PreferenceLike, needs_direction
from .._run.rule import Rule, Side
from .bases import Attachment, EdgeCountsLike, Weights


class BarabasiAlbert(Attachment):
    """An undirected network in which each new node links to `m` earlier ones.

    `m`, `multi_edges` and `weights` are as in `Price`.

    Parameters
    ----------
    preference : preference, str or callable
        The mass of a target, by its degree.
    triad : float
        Holme and Kim's probability that a further target is a neighbour of the last preferentially
        drawn one.
    """

    triad: float

    def __init__(
        self,
        m: EdgeCountsLike = 1,
        preference: PreferenceLike = Linear(0.0),
        *,
        multi_edges: bool = False,
        triad: float = 0.0,
        weights: Weights = None,
    ) -> None:
        self._define(m, preference, multi_edges, weights)
        if needs_direction(self.preference):
            raise ValueError(
                "a Joint preference, or a formula in k_in or k_out, needs in- and out-degrees, and "
                "BarabasiAlbert is undirected: use Price, or a function of degree"
            )
        self._set(triad=check.probability("triad", triad))
        sides = (Side("total", self.preference),)
        self._set(_rule=Rule(sides, self.multi_edges, self.weights, self.m, triad=self.triad))
