"""Price's model."""

from numpy.typing import ArrayLike

from .._base.types import Count, Floats
from .._parts.groups import Groups, checked_reciprocity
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
    reciprocity : float or matrix
        The probability that an edge is followed by its reverse. With groups, it may be a matrix by
        the groups of the edge's source and target.
    weights : distribution or number, optional
        The weight of each new edge. Preferences then see strength in place of degree.
    groups : Groups, optional
        Puts the nodes in groups, whose affinity multiplies each mass.
    window : int, optional
        Preferences see only the edges that were made since the `window`-th newest node came.
    """

    reciprocity: float | Floats

    def __init__(
        self,
        m: EdgeCountsLike = 1,
        preference: PreferenceLike = Linear(1.0),
        *,
        multi_edges: bool = False,
        reciprocity: ArrayLike = 0.0,
        weights: Weights = None,
        groups: Groups | None = None,
        window: Count | None = None,
    ) -> None:
        self._define(m, preference, multi_edges, weights, groups, window)
        self._set(reciprocity=checked_reciprocity(reciprocity, groups))
        sides = (Side("in", self.preference),)
        rule = Rule(
            sides,
            self.multi_edges,
            self.weights,
            self.m,
            reciprocities=self.reciprocity,
            groups=groups,
            window=self.window,
        )
        self._set(_rule=rule)
