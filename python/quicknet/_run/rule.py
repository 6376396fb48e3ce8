"""A model in the one form that the rest of the package reads."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from .._base.lazy import lazy
from .._base.ticks import span_in_days
from .._base.types import Direction, Floats
from .._network.row_order import NO_ISOLATED
from .._parts.aging import is_active
from .._parts.clock import AnyClock, Window
from .._parts.distributions import Distribution
from .._parts.edge_counts import EdgeCounts, mean_count
from .._parts.groups import Groups
from .._parts.preferences import Preference


class Side(NamedTuple):
    """How one end of an edge is drawn."""

    view: Direction
    preference: Preference
    #: What precedes "fitness" and "scale" in the names of the result's attributes.
    prefix: str = ""


@dataclass(frozen=True, eq=False)
class Rule:
    #: The side that draws targets, then the one that draws sources.
    sides: tuple[Side, ...]
    multi_edges: bool
    weights: float | Distribution | None
    #: The edges of a new node, or None in a model with edge steps.
    m: EdgeCounts | None = None
    #: The probabilities of a step with a new source and with a new target.
    alpha: float = 1.0
    gamma: float = 0.0
    self_loops: bool = True
    isolated_nodes: bool = True
    #: One number, or a matrix by the groups of source and target.
    reciprocities: float | Floats = 0.0
    triad: float = 0.0
    #: In an undirected model, the probability of a step between two nodes that are present.
    edge_steps: float = 0.0
    groups: Groups | None = None
    window: Window = None
    clock: AnyClock = None

    @lazy
    def reciprocity(self) -> float:
        """The greatest, if it differs by group."""
        given = self.reciprocities
        return given if isinstance(given, float) else float(given.max())

    @lazy
    def edge_steps_per_node(self) -> float:
        return self.edge_steps / (1 - self.edge_steps)

    @lazy
    def directed(self) -> bool:
        return self.sides[0].view != "total"

    @lazy
    def single_edge(self) -> bool:
        return isinstance(self.m, int) and self.m == 1

    @lazy
    def distinct(self) -> bool:
        """Whether some draws are without replacement."""
        return self.m is not None and not self.multi_edges and not self.single_edge

    @lazy
    def drops_steps(self) -> bool:
        """Whether an edge step may add nothing."""
        has_edge_steps = self.edge_steps > 0 or (self.m is None and self.alpha + self.gamma < 1)
        return has_edge_steps and not (self.self_loops and self.multi_edges)

    @lazy
    def needs_time(self) -> bool:
        """Whether time has a say in any draw."""
        return self.window is not None or any(is_active(it.preference.aging) for it in self.sides)

    @lazy
    def window_width(self) -> float | None:
        """In nodes, or in the clock's unit of time."""
        window = self.window
        return span_in_days(window) if isinstance(window, np.timedelta64) else window

    @lazy
    def has_only_node_steps(self) -> bool:
        return self.m is not None and not self.edge_steps

    @lazy
    def notes_steps(self) -> bool:
        """Whether a clock needs each edge's step, which neither its nodes nor its row show."""
        is_uneven = self.drops_steps or self.reciprocity > 0 or self.edge_steps > 0
        return self.clock is not None and is_uneven and not self.has_only_node_steps

    @lazy
    def options(self) -> list[str]:
        """The names of the options that are in effect."""
        options = {
            "groups": self.groups is not None,
            "edge steps": self.edge_steps > 0,
            "reciprocity": self.reciprocity > 0,
            "triad": self.triad > 0 and not self.single_edge,
            NO_ISOLATED: not self.isolated_nodes,
            "weights": self.weights is not None,
            "forbidden pairs": self.drops_steps,
            "window": self.window is not None,
            "clock": self.clock is not None,
        }
        return [name for name, is_set in options.items() if is_set]

    @lazy
    def edges_per_node(self) -> float:
        """The mean, before reciprocity and before any limit by the nodes present."""
        return self.mean_m + self.edge_steps_per_node

    @lazy
    def mean_m(self) -> float:
        return 1 / (self.alpha + self.gamma) if self.m is None else mean_count(self.m)


class HasRule(Protocol):
    """What a run needs of a model."""

    _rule: Rule

    def __hash__(self) -> int: ...
