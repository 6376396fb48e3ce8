"""The kinds of step in a history, and the model that has the same."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import memory
from .._base.types import Direction
from .._models.barabasi_albert import BarabasiAlbert
from .._models.bollobas import Bollobas
from .._models.model import Model
from .._models.price import Price
from .._network.row_order import NO_ISOLATED
from .._network.steps import ANSWERS, OPENS, Steps
from .._parts.edge_counts import Piecewise
from ._counts import at_least_one, fitted_counts
from ._steps import Data

#: A kind of edge with less than this share has no say in the choice of the model.
_RARE = 0.02
FROM_NEW, TO_NEW, BETWEEN, BOTH_NEW = (
    "from a new node",
    "to a new node",
    "between old nodes",
    "between new nodes",
)


@dataclass(frozen=True)
class Outline:
    """A model but for its preferences."""

    kind: type[Model]
    options: dict[str, Any]
    #: The name of the preference that draws each direction.
    sides: dict[Direction, str]
    #: The edges of each kind after the first step, without any answers.
    kinds: dict[str, int]
    left_out: list[str]
    #: The rows of the first step, or of the initial network.
    start: int

    @property
    def moves(self) -> set[str]:
        """Those that the model can make."""
        has = {"triad": self.options.get("m", 1) != 1, "reply": "reciprocity" in self.options}
        return {name for name, is_had in has.items() if is_had}

    @property
    def least_degree(self) -> int:
        """That of any candidate of the model's draws."""
        m: Any = self.options.get("m")
        if self.kind is not BarabasiAlbert:
            return 0
        if isinstance(m, int):
            return 1 if self.options["edge_steps"] else m
        laws: Any = m.pieces.values() if isinstance(m, Piecewise) else [m]
        return int(all(it.values.min() > 0 for it in laws))


class _Census:
    """The rows after the first step. In an undirected network the newer end is the source."""

    def __init__(self, data: Data, replies: NDArray[np.bool_] | None) -> None:
        steps = data.steps
        edges, step, n = steps.edges, np.cumsum(steps.marks == OPENS), steps.n_nodes
        first, (ranks, before, after) = steps.first_ends, steps.dated_counts
        if steps.node_times is None:
            is_new = step[first[edges] // 2] == step[:, None]
        else:
            is_new = ranks[edges] >= before[:, None]
        self.start = max(int(np.searchsorted(step, 2)), data.scored.start)
        is_late = np.arange(len(edges)) >= self.start
        is_answer = steps.marks == ANSWERS if replies is None else replies
        if not steps.directed:
            is_turned = ranks[edges[:, 0]] < ranks[edges[:, 1]]
            edges, is_new = (
                np.where(is_turned[:, None], it[:, ::-1], it) for it in (edges, is_new)
            )
        is_counted, is_loop = is_late & ~is_answer, edges[:, 0] == edges[:, 1]
        totals = np.bincount(is_new[is_counted] @ [2, 1], minlength=4).tolist()
        self.kinds = {
            FROM_NEW: totals[2],
            TO_NEW: totals[1],
            BETWEEN: totals[0],
            BOTH_NEW: totals[3],
        }
        self.total = max(sum(totals), 1)
        self.answers = int((is_answer & is_late).sum())
        self.loops = int((is_loop & is_counted).sum())
        # The nodes after the first step. Some networks also know those without an edge.
        late = steps.is_dated & (ranks >= after[: self.start].max(initial=1))
        if not late.any():
            raise ValueError(
                "a model needs nodes that arrive after the first step, and there are none"
            )
        #: Of each late node: the edges that it brought, and its rank.
        self.own = np.bincount(edges[is_counted & is_new[:, 0], 0], minlength=n)[late]
        self.ranks = ranks[late]
        #: How many of them came as a target, and as a source.
        self.arrivals = np.bincount(first[late & (first < edges.size)] % 2, minlength=2).tolist()


def outline(data: Data, replies: NDArray[np.bool_] | None, drift: bool) -> Outline:
    """`replies` are the rows that count as answers, in place of those that a model has made.
    Only with `drift` may m change."""
    steps = data.steps
    edges, n = steps.edges, steps.n_nodes
    memory.ensure(
        70 * len(edges) + 40 * n, f"the steps of {len(edges):.1e} edges", "fit a part of them"
    )
    census = _Census(data, replies)
    kinds, total = census.kinds, census.total
    starts = steps.dated_counts.before[: None if drift else 0]
    options: dict[str, Any] = {"multi_edges": data.has_repeats}
    if census.answers:
        options["reciprocity"] = min(census.answers / max(total - census.loops, 1), 1.0)
    kind: type[Model]
    sides: dict[Direction, str]
    if not steps.directed:
        knows_all = steps.model is not None or steps.node_times is not None
        own = census.own if knows_all else at_least_one(census.own)
        spare = max(total - int(own.sum()), 0) * (kinds[BETWEEN] > 0)
        options |= {
            "m": fitted_counts(own, census.ranks, starts),
            "edge_steps": spare / (spare + len(own)),
        }
        kind, sides = BarabasiAlbert, {"total": "preference"}
        kinds = {name: count for name, count in kinds.items() if name != TO_NEW}
    elif kinds[TO_NEW] + kinds[BETWEEN] < _RARE * total:
        options["m"] = fitted_counts(census.own, census.ranks, starts)
        options["isolated_nodes"] = _has_isolated_nodes(steps, census)
        kind, sides = Price, {"in": "preference"}
    else:
        as_target, as_source = census.arrivals
        room = max(total, as_source + as_target)
        options |= {
            "alpha": as_source / room,
            "beta": (room - as_source - as_target) / room,
            "gamma": as_target / room,
            "self_loops": data.has_loops,
        }
        kind, sides = Bollobas, {"in": "in_preference", "out": "out_preference"}
    return Outline(
        kind, options, sides, kinds, list(_left_out(census, kind, options)), census.start
    )


def _has_isolated_nodes(steps: Steps, census: _Census) -> bool:
    """Without times of their own, the nodes that bring no edge come as the targets of others."""
    if steps.model is not None:
        return NO_ISOLATED not in steps.model.options
    return steps.node_times is not None or bool(np.mean(census.own == 0) < _RARE)


def _left_out(census: _Census, kind: type[Model], options: dict[str, Any]) -> Iterator[str]:
    kinds, total = census.kinds.copy(), census.total
    if not options.get("isolated_nodes", True):
        kinds[BOTH_NEW] = max(kinds[BOTH_NEW] - int(np.sum(census.own == 0)), 0)
    for name in [TO_NEW, BETWEEN, BOTH_NEW] if kind is Price else [BOTH_NEW]:
        if kinds[name] == census.kinds[name] > 0:
            yield f"edges {name} ({kinds[name] / total:.2%} of all)"
        elif kinds[name]:
            yield f"{kinds[name]:,} of the {census.kinds[name]:,} edges {name}"
    if kind is Bollobas and (extra := total - kinds[BETWEEN] - len(census.own)) > 0:
        yield f"that a new node may bring several edges ({extra / total:.2%} of all are extras)"
    if kind is not Bollobas and census.loops:
        yield f"loops ({census.loops:,})"


def replies_in(data: Data) -> NDArray[np.bool_] | None:
    """The rows that first reverse an earlier one. None if they are rare, or a model has said
    which."""
    steps = data.steps
    if not steps.directed or (steps.marks == ANSWERS).any() or not len(steps.edges):
        return None
    keys, reverses = (
        steps.edges.astype(np.int64) @ it for it in ([steps.n_nodes, 1], [1, steps.n_nodes])
    )
    keys, rows = np.unique(keys, return_index=True)
    places = np.searchsorted(keys, reverses[rows]).clip(max=len(keys) - 1)
    replies = np.zeros(len(steps.edges), bool)
    replies[rows] = (keys[places] == reverses[rows]) & (rows[places] < rows)
    return replies if 2 * replies.mean() > _RARE else None
