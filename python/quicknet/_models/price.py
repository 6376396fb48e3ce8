"""Price's model."""

from .._base import checks as check
from .._parts.preferences import Linear, PreferenceLike
from .._run.rule import Rule, Side
from .bases import Attachment, EdgeCountsLike, Weights


class Price(Attachment):
    """A directed network in which each new node links to `m` earlier ones.

    Parameters
    ----------
    m : int, array or distribution
        Edges per new node: one count, a count for each new node, or a distribution of counts.
    preference : preference, str or callable
        The mass of a target, by its in-degree.
    multi_edges : bool
        Make `m` independent draws. By default a node links to min(m, nodes present) distinct nodes.
    reciprocity : float
        The probability that an edge is followed by its reverse.
    weights : distribution or number, optional
        The weight of each new edge. Preferences then see strength in place of degree.
    """

    reciprocity: float

    def __init__(
        self,
        m: EdgeCountsLike = 1,
        preference: PreferenceLike = Linear(1.0),
        *,
        multi_edges: bool = False,
        reciprocity: float = 0.0,
        weights: Weights = None,
    ) -> None:
        self._define(m, preference, multi_edges, weights)
        self._set(reciprocity=check.probability("reciprocity", reciprocity))
        sides = (Side("in", self.preference),)
        rule = Rule(sides, self.multi_edges, self.weights, self.m, reciprocity=self.reciprocity)
        self._set(_rule=rule)
