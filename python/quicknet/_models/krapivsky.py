"""Krapivsky's model, which is the paper's."""

from numpy.typing import ArrayLike

from .._base import checks as check
from .._parts.clock import ClockLike, WindowLike
from .._parts.groups import Groups
from .._parts.preferences import Linear, PreferenceLike
from .bases import TwoSided, Weights


class Krapivsky(TwoSided):
    """A directed network that grows by node steps and edge steps.

    With probability `p` a new node links to a node drawn by `in_preference`. Otherwise an edge runs
    from a node drawn by `out_preference` to a node drawn by `in_preference`. `reciprocity`,
    `weights`, `groups`, `window` and `clock` are as in `Price`.

    Parameters
    ----------
    p : float
        The probability of a node step, in (0, 1].
    in_preference : preference, str or callable
        The mass of a target, by its in-degree.
    out_preference : preference, str or callable
        The mass of a source, by its out-degree.
    self_loops : bool
        If false, an edge step that draws a loop adds nothing.
    multi_edges : bool
        If false, an edge step that draws an existing edge adds nothing.
    """

    p: float

    def __init__(
        self,
        p: float = 0.2,
        in_preference: PreferenceLike = Linear(3.5),
        out_preference: PreferenceLike = Linear(1.8),
        *,
        self_loops: bool = True,
        multi_edges: bool = True,
        reciprocity: ArrayLike = 0.0,
        weights: Weights = None,
        groups: Groups | None = None,
        window: WindowLike = None,
        clock: ClockLike = None,
    ) -> None:
        self._set(p=check.real("p", p))
        if not 0 < self.p <= 1:
            reason = ": with p = 0 no node is ever added" if p == 0 else ""
            raise ValueError(f"p must be in (0, 1], got {p}{reason}")
        preferences = (in_preference, out_preference)
        self._define(
            (self.p, 0.0),
            preferences,
            self_loops,
            multi_edges,
            reciprocity,
            weights,
            groups,
            window,
            clock,
        )
