"""Price's model."""

from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.types import Floats
from .._parts.clock import ClockLike, WindowLike
from .._parts.edge_counts import EdgeCountsLike
from .._parts.groups import Groups, checked_reciprocity
from .._parts.preferences import Linear, PreferenceLike
from .._run.rule import Rule, Side
from .bases import Attachment, Weights


class Price(Attachment):
    """A directed network in which each new node links to `m` earlier ones.

    Parameters
    ----------
    m : int, array, distribution or Piecewise
        Edges per new node: one count, a count for each new node, or a distribution of counts, which
        may change as the network grows.
    preference : preference, str or callable
        The mass of a target, by its in-degree.
    multi_edges : bool
        Make `m` independent draws. By default a node links to min(m, nodes present) distinct nodes.
    isolated_nodes : bool
        If False, a new node first links to the nodes that have no edge, from the oldest, and draws
        only the rest of its `m` targets. That is so in a list of citations, where a paper that
        cites nothing comes with its first citation.
    triad : float
        The probability that a further target is a neighbour, in either direction, of the last
        preferentially drawn one, as when a paper copies references.
    reciprocity : float or matrix
        The probability that an edge is followed by its reverse. With groups, it may be a matrix by
        the groups of the edge's source and target.
    weights : distribution or number, optional
        The weight of each new edge. Preferences then see strength in place of degree.
    groups : Groups, optional
        Puts the nodes in groups, whose affinity multiplies each mass.
    window : number, optional
        Preferences see only the edges that were made since the `window`-th newest node came, or
        with a clock within that much time.
    clock : Clock or array, optional
        The time of each step. The network then has times, and ages are measured in them.
    """

    isolated_nodes: bool
    triad: float
    reciprocity: float | Floats

    def __init__(
        self,
        m: EdgeCountsLike = 1,
        preference: PreferenceLike = Linear(1.0),
        *,
        multi_edges: bool = False,
        isolated_nodes: bool = True,
        triad: float = 0.0,
        reciprocity: ArrayLike = 0.0,
        weights: Weights = None,
        groups: Groups | None = None,
        window: WindowLike = None,
        clock: ClockLike = None,
    ) -> None:
        self._define(m, preference, multi_edges, weights, groups, window, clock)
        self._set(
            isolated_nodes=check.flag("isolated_nodes", isolated_nodes),
            triad=check.probability("triad", triad),
            reciprocity=checked_reciprocity(reciprocity, groups),
        )
        sides = (Side("in", self.preference),)
        rule = Rule(
            sides,
            self.multi_edges,
            self.weights,
            self.m,
            reciprocities=self.reciprocity,
            isolated_nodes=self.isolated_nodes,
            triad=self.triad,
            groups=groups,
            window=self.window,
            clock=self.clock,
        )
        self._set(_rule=rule)
