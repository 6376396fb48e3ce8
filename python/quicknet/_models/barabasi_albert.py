"""The model of Barabási and Albert."""

from .._base import checks as check
from .._parts.clock import ClockLike, WindowLike
from .._parts.edge_counts import EdgeCountsLike
from .._parts.groups import Groups
from .._parts.preferences import Linear, PreferenceLike, needs_direction
from .._run.rule import Rule, Side
from .bases import Attachment, Weights


class BarabasiAlbert(Attachment):
    """An undirected network in which each new node links to `m` earlier ones.

    `m`, `multi_edges`, `weights`, `groups`, `window` and `clock` are as in `Price`.

    Parameters
    ----------
    preference : preference, str or callable
        The mass of a target, by its degree.
    triad : float
        Holme and Kim's probability that a further target is a neighbour of the last preferentially
        drawn one.
    edge_steps : float
        The probability, below 1, that a step adds no node but draws two ends and links them. A loop
        adds nothing, nor does a repeat unless `multi_edges` allows it.
    """

    triad: float
    edge_steps: float

    def __init__(
        self,
        m: EdgeCountsLike = 1,
        preference: PreferenceLike = Linear(0.0),
        *,
        multi_edges: bool = False,
        triad: float = 0.0,
        weights: Weights = None,
        edge_steps: float = 0.0,
        groups: Groups | None = None,
        window: WindowLike = None,
        clock: ClockLike = None,
    ) -> None:
        self._define(m, preference, multi_edges, weights, groups, window, clock)
        if needs_direction(self.preference):
            raise ValueError(
                "a Joint preference, or a formula in k_in or k_out, needs in- and out-degrees, and "
                "BarabasiAlbert is undirected: use Price, or a function of degree"
            )
        self._set(
            triad=check.probability("triad", triad), edge_steps=check.real("edge_steps", edge_steps)
        )
        if not 0 <= self.edge_steps < 1:
            reason = ": with 1 no node is ever added" if edge_steps == 1 else ""
            raise ValueError(f"edge_steps must be in [0, 1), got {edge_steps}{reason}")
        rule = Rule(
            (Side("total", self.preference),),
            self.multi_edges,
            self.weights,
            self.m,
            self_loops=False,
            triad=self.triad,
            edge_steps=self.edge_steps,
            groups=groups,
            window=self.window,
            clock=self.clock,
        )
        self._set(_rule=rule)
