"""The data of a fit: a network's steps, and which of them are scored."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from .._base import checks as check
from .._base import memory
from .._base.lazy import lazy
from .._base.ticks import are_before, are_up_to
from .._base.times import as_time, refuse_mixed
from .._base.types import Floats, Members
from .._core import mark_steps, move_chances
from .._network.network import Network
from .._network.row_order import traits
from .._network.steps import ANY_NUMBER, Steps, steps_of
from .._network.to_graph import has_repeats
from ._recorded import refuse_other_degrees

#: The excluded nodes of all draws are listed as long as that takes about so many entries.
_FEW_ENTRIES = 100_000
_LEAST_FINENESS = 3


class Exclusion(NamedTuple):
    """The pairs that cannot occur, as in src/infer/excluded.rs."""

    is_distinct: bool = False
    loops: bool = False
    repeats: bool = False
    fineness: int = _LEAST_FINENESS


@dataclass(frozen=True)
class Data:
    steps: Steps
    #: The rows whose draws count.
    scored: range
    groups: Members | None
    n_groups: int
    #: What the reading leaves out.
    notes: tuple[str, ...]
    _chances: dict[str, Floats] = field(default_factory=dict)

    @lazy
    def has_repeats(self) -> bool:
        steps = self.steps
        return has_repeats(Network._unchecked(steps.edges, steps.n_nodes, steps.directed, None))

    @lazy
    def has_loops(self) -> bool:
        return bool((self.steps.edges[:, 0] == self.steps.edges[:, 1]).any())

    def exclusion(self, distinct: bool | None) -> Exclusion:
        """Unless `distinct` is False, what never occurs in the network is taken as forbidden."""
        model = self.steps.model
        if distinct is False:
            return Exclusion()
        if distinct is None:
            distinct = not (model.multi_edges if model else self.has_repeats)
        if model and model.edge_steps == 0:
            return Exclusion(distinct)
        fineness = max(_FEW_ENTRIES // max(len(self.steps.edges), 1), _LEAST_FINENESS)
        return Exclusion(distinct, not self.has_loops, distinct and not self.has_repeats, fineness)

    def between(self, span: Any) -> "Data":
        """With only the draws from one time to another. None leaves an end open."""
        if isinstance(span, str) or not isinstance(span, Sequence | np.ndarray) or len(span) != 2:
            raise TypeError(f"between must be a first and a last time, got {check.show(span)}")
        if (times := self.steps.times) is None:
            raise ValueError("between= needs times, and this network has none")
        rows = [self.scored.start, self.scored.stop]
        for at, (time, are_earlier) in enumerate(zip(span, (are_before, are_up_to), strict=True)):
            if time is not None:
                refuse_mixed(between=(time := as_time("between", time)), **{"the network": times})
                rows[at] = int(np.count_nonzero(are_earlier(times, time)))
        if rows[0] >= rows[1]:
            raise ValueError(
                f"between is an empty span: no edge has a time from {span[0]} to {span[1]}"
                + (f", and the times run from {times[0]} to {times[-1]}" if len(times) else "")
            )
        return replace(self, scored=range(*rows))

    def chances(self, move: str) -> Floats:
        """As src/infer/moves/mod.rs lists them. They are found once."""
        if move not in self._chances:
            edges, n = self.steps.edges, self.steps.n_nodes
            memory.ensure(60 * len(edges), f"the moves of {len(edges):.1e} edges", "fit a part")
            self._chances[move] = move_chances(move, edges, n, self.steps.directed)
        return self._chances[move]


def read_steps(net: Network, ordered: bool) -> Data:
    ordered, size = (
        check.flag("ordered", ordered),
        f"{net.n_nodes:.1e} nodes and {net.n_edges:.1e} edges",
    )
    memory.ensure(25 * net.n_edges + 4 * net.n_nodes, f"the fits of {size}", "fit a part of them")
    refuse_other_degrees(net)
    steps = steps_of(net) or _in_row_order(net, ordered)
    notes = ["Degrees count edges, and the weights play no part."] * (net.weights is not None)
    if steps.times is not None:
        notes += ["The times decide the steps, and not the order of the rows."] * ordered
    # What came before a model's own steps has grown in some other way.
    first = min(net._initial_edges, net.n_edges) if steps.model and steps.times is None else 0
    groups = Network([], net.n_nodes, groups=net.groups).groups
    return Data(steps, range(first, net.n_edges), groups, net.n_groups or 1, tuple(notes))


def _in_row_order(net: Network, ordered: bool) -> Steps:
    if not ordered and traits(net):
        raise ValueError(
            "the rows of this network are not as its model made them, so their order says "
            "nothing: give it times, or pass ordered=True if they are in order of creation"
        )
    if not ordered:
        raise ValueError(
            "a fit needs the order in which the edges came, and this network has no times: "
            "load it with times= or node_times=, or pass ordered=True if its rows are in order of "
            "creation"
        )
    edges, marks = Network(net.edges, net.n_nodes).edges, np.ones(net.n_edges, np.uint8)
    mark_steps(edges, net.n_nodes, (0, ANY_NUMBER, False, net.directed), marks)
    return Steps(edges, marks, net.n_nodes, net.directed)
