"""A network's history: its rows in order of creation, cut into steps, and when its nodes came.

It is known if the network has times, or if quicknet grew it. Fits and `initial` both read it here.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.lazy import lazy
from .._base.types import Ints
from .._core import mark_steps
from .network import Network, Stage
from .row_order import NO_ISOLATED, Traits, traits, unexplained_rows

#: As in src/infer/steps.rs.
OPENS, ANSWERS = 1, 2
ANY_NUMBER = 2**62
#: In place of the most rows of a step, for a stage that is one step, or whose times show its steps.
_ONE_STEP = 0


class Counts(NamedTuple):
    """The history with time counted in nodes."""

    #: By id, the nodes that came before it.
    ranks: Ints
    #: By row, the nodes that were present before its step, and after it.
    before: Ints
    after: Ints


@dataclass(frozen=True)
class Steps:
    edges: Ints
    marks: NDArray[np.uint8]
    n_nodes: int
    directed: bool
    #: Where each row stands in the network, if not in its own place.
    order: Ints | None = None
    times: NDArray[Any] | None = None
    node_times: NDArray[Any] | None = None
    #: That of the model whose steps these are. Its new nodes came in the order of their ids.
    model: Traits | None = None
    #: Without times, the first stages of its growth, and the steps of one that had times.
    stages: tuple[Stage, ...] = ()
    opening: "Steps | None" = None

    @lazy
    def first_ends(self) -> Ints:
        """By id, where it first occurs if a row's target comes before its source."""
        first = np.full(self.n_nodes, self.edges.size)
        np.minimum.at(first, self.edges[:, ::-1].ravel(), np.arange(self.edges.size))
        return first

    @lazy
    def is_dated(self) -> NDArray[np.bool_]:
        """By id, whether the history says when it came. The others count as the oldest."""
        is_known = self.node_times is not None or self.model is not None
        return np.asarray(is_known | (self.first_ends < self.edges.size))

    @property
    def are_nodes_early(self) -> bool:
        """Whether a node is a candidate from its own time on, and not from its first edge."""
        return self.node_times is not None and not (
            self.model and NO_ISOLATED in self.model.options
        )

    @lazy
    def born(self) -> NDArray[Any]:
        """By id, its own time, or else that of its first edge."""
        assert self.times is not None
        if self.node_times is not None:
            return self.node_times
        return np.asarray(self.times[self.first_ends // 2 * self.is_dated])

    @lazy
    def counts(self) -> Counts:
        is_by_ids = self.times is None and (self.model or self.stages)
        return self._of_growth() if is_by_ids else self._of_rows()

    @lazy
    def dated_counts(self) -> Counts:
        """The same among the nodes that are dated. The others get the rank `n_nodes`."""
        (ranks, before, after), unknown = self.counts, np.count_nonzero(~self.is_dated)
        ranks = np.where(self.is_dated, ranks - unknown, self.n_nodes)
        return Counts(ranks, before - unknown, after - unknown) if unknown else self.counts

    def _of_rows(self) -> Counts:
        """Nodes of one step come as its rows name them, and then the others by their ids."""
        first, steps = self.first_ends, np.cumsum(self.marks == OPENS)
        now = steps if self.times is None else self.times
        if self.node_times is None:
            order = np.argsort(np.where(self.is_dated, first, -1), kind="stable")
            unknown = self.n_nodes - int(np.count_nonzero(self.is_dated))
            arrivals = now[first[order[unknown:]] // 2]
        else:
            is_named = first < self.edges.size * (self.model is None)
            is_named[is_named] = now[first[is_named] // 2] == self.node_times[is_named]
            order = np.lexsort((np.where(is_named, first, self.edges.size), self.node_times))
            unknown, arrivals = 0, self.node_times[order]
        ranks, moments = np.empty_like(order), now[self.marks == OPENS]
        ranks[order] = np.arange(self.n_nodes)
        before, after = (np.searchsorted(arrivals, moments, it) for it in ("left", "right"))
        return Counts(ranks, (before + unknown)[steps - 1], (after + unknown)[steps - 1])

    def _of_growth(self) -> Counts:
        after = np.maximum.accumulate(np.maximum(*self.edges.T)).astype(np.int64) + 1
        ranks, earlier = np.arange(self.n_nodes), np.append(1, after[:-1])[: len(after)]
        for stage in self.stages:
            if stage.most_rows <= _ONE_STEP:
                after[: stage.rows] = stage.nodes
            for each in (after, earlier):
                np.maximum(each[stage.rows :], stage.nodes, out=each[stage.rows :])
        is_open = self.marks == OPENS
        before = after - (after > earlier)[is_open][np.cumsum(is_open) - 1]
        if self.opening is not None:
            for whole, part in zip((ranks, before, after), self.opening.counts, strict=True):
                whole[: len(part)] = part
        return Counts(ranks, before, after)

    def in_place(self, by_row: NDArray[Any]) -> NDArray[Any]:
        """The same in the order of the network's own rows."""
        return by_row if self.order is None else by_row[np.argsort(self.order)]


def steps_of(net: Network) -> Steps | None:
    """None if its history is not known."""
    # Its arrays can be written to, so they are checked again.
    own = Network(net.edges, net.n_nodes, times=net.times, node_times=net.node_times)
    steps = Steps(own.edges, np.ones(net.n_edges, np.uint8), net.n_nodes, net.directed)
    model = traits(net)
    is_its_own = model and (own.times is None or "clock" in model.options)
    if model and is_its_own and unexplained_rows(net) <= net._initial_edges:
        steps = _by_stages(replace(steps, model=model), net)
    if own.times is None and not steps.model and _has_hidden_times(net):
        return _by_times(steps, *net._opening_times)  # type: ignore[misc]
    if own.times is None:
        return steps if steps.model else None
    return _by_times(steps, own.times, own.node_times)


def _has_hidden_times(net: Network) -> bool:
    """Whether it comes from `Network.without_times`."""
    return net._opening_times is not None and len(net._opening_times[0]) == net.n_edges


def one_step(net: Network) -> Steps:
    marks = np.zeros(net.n_edges, np.uint8)
    marks[:1] = OPENS
    stages = (Stage(net.n_edges, net.n_nodes, _ONE_STEP, False),)
    return Steps(net.edges, marks, net.n_nodes, net.directed, stages=stages)


def _by_times(steps: Steps, times: NDArray[Any], node_times: NDArray[Any] | None) -> Steps:
    order, edges, marks = None, steps.edges, steps.marks
    if (times[1:] < times[:-1]).any():
        order = np.argsort(times, kind="stable")
        edges, times, marks = edges[order], times[order], marks[order]
    marks[1:] = np.where(times[1:] != times[:-1], OPENS, marks[1:] & ANSWERS)
    marks[:1] = OPENS
    return replace(steps, edges=edges, marks=marks, order=order, times=times, node_times=node_times)


def _by_stages(steps: Steps, net: Network) -> Steps:
    stages = stages_of(net, is_by_rows=True)
    # Each call marks the rows before its stage as one step, so the later stages go first.
    for stage, start in reversed([*zip(stages, [0, *(it.rows for it in stages)], strict=False)]):
        start = start if stage.most_rows > _ONE_STEP else stage.rows
        rules = start, max(stage.most_rows, 1), stage.has_answers, net.directed
        mark_steps(steps.edges[: stage.rows], net.n_nodes, rules, steps.marks[: stage.rows])
    if net._opening_times is None:
        return replace(steps, stages=stages[:-1])
    rows, nodes, *_ = stages[0]
    first = Steps(steps.edges[:rows], steps.marks[:rows], nodes, net.directed)
    first = _by_times(first, *net._opening_times)
    steps.marks[:rows] = first.marks
    order = None if first.order is None else np.append(first.order, np.arange(rows, net.n_edges))
    edges = steps.edges if order is None else steps.edges[order]
    return replace(steps, edges=edges, order=order, stages=stages[:-1], opening=first)


def stages_of(net: Network, is_by_rows: bool = False) -> tuple[Stage, ...]:
    """What a network that grows on from it has to know of it. `is_by_rows` sets its times aside."""
    if (model := traits(net)) is None or (net.times is not None and not is_by_rows):
        return (Stage(net.n_edges, net.n_nodes, _ONE_STEP, False),)
    most_rows = 1 if model.is_two_sided else min(model.m or ANY_NUMBER, ANY_NUMBER)
    own = Stage(net.n_edges, net.n_nodes, most_rows, "reciprocity" in model.options)
    earlier = tuple(map(Stage._make, net._stages))
    if not earlier and (rows := min(net._initial_edges, net.n_edges)):
        # Before version 0.4, a network knew only the rows of its initial one.
        earlier = (Stage(rows, int(net.edges[:rows].max()) + 1, _ONE_STEP, False),)
    return (*earlier[: -1 if earlier and earlier[-1][2:] == own[2:] else None], own)
