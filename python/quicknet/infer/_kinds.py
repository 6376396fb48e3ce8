"""The kinds of step in a history, and the model that has the same."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.types import Direction, Ints
from .._models.barabasi_albert import BarabasiAlbert
from .._models.bollobas import Bollobas
from .._models.model import Model
from .._models.price import Price
from .._network.network import Network
from .._network.to_graph import has_repeats
from .._parts.distributions import Empirical
from ._steps import ANSWERS, OPENS, Steps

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

    @property
    def distinct(self) -> bool:
        return "m" in self.options and not self.options["multi_edges"]

    @property
    def least_degree(self) -> int:
        """That of any candidate of the model's draws."""
        m: Any = self.options.get("m")
        if self.kind is not BarabasiAlbert:
            return 0
        return (
            m
            if isinstance(m, int) and not self.options["edge_steps"]
            else int(np.min(getattr(m, "values", m)) > 0)
        )


def outline(steps: Steps) -> Outline:
    edges, step = steps.edges, np.cumsum(steps.marks == OPENS)
    first = np.full(steps.n_nodes, edges.size)
    # A row's target comes before its source.
    np.minimum.at(first, edges[:, ::-1].ravel(), np.arange(edges.size))
    is_new = step[first[edges] // 2] == step[:, None]
    ranks = (
        np.arange(steps.n_nodes) if steps.is_grown else np.argsort(np.argsort(first, kind="stable"))
    )
    if not steps.directed:
        is_turned = ranks[edges[:, 0]] < ranks[edges[:, 1]]
        edges, is_new = (np.where(is_turned[:, None], it[:, ::-1], it) for it in (edges, is_new))
    is_counted, is_loop = (step > 1) & (steps.marks != ANSWERS), edges[:, 0] == edges[:, 1]
    totals = np.bincount(is_new[is_counted] @ [2, 1], minlength=4).tolist()
    kinds = {FROM_NEW: totals[2], TO_NEW: totals[1], BETWEEN: totals[0], BOTH_NEW: totals[3]}
    total = max(sum(totals), 1)
    options: dict[str, Any] = {
        "multi_edges": has_repeats(Network._unchecked(edges, steps.n_nodes, steps.directed, None))
    }
    if answers := int(((steps.marks == ANSWERS) & (step > 1)).sum()):
        options["reciprocity"] = answers / int((is_counted & ~is_loop).sum())
    # The nodes that come after the first step. A grown network also knows those without an edge.
    late = ranks > ranks[edges[step == 1]].max(initial=0)
    late &= steps.is_grown | (first < edges.size)
    if not late.any():
        raise ValueError("a model needs nodes that arrive after the first step, and there are none")
    own = np.bincount(edges[is_counted & is_new[:, 0], 0], minlength=steps.n_nodes)[late]
    unknown = [BOTH_NEW]
    kind: type[Model]
    sides: dict[Direction, str]
    if not steps.directed:
        own = own if steps.is_grown else _at_least_one(own)
        spare = max(total - int(own.sum()), 0) * (kinds[BETWEEN] > 0)
        options |= {"m": _edge_counts(own, ranks[late]), "edge_steps": spare / (spare + len(own))}
        kind, sides = BarabasiAlbert, {"total": "preference"}
        del kinds[TO_NEW]
    elif kinds[TO_NEW] + kinds[BETWEEN] < _RARE * total:
        options["m"], unknown = _edge_counts(own, ranks[late]), [TO_NEW, BETWEEN, BOTH_NEW]
        kind, sides = Price, {"in": "preference"}
    else:
        as_source, as_target = (
            int((late & (first < edges.size) & (first % 2 == it)).sum()) for it in (1, 0)
        )
        room = max(total, as_source + as_target)
        shares = as_source / room, (room - as_source - as_target) / room, as_target / room
        options |= dict(
            zip(("alpha", "beta", "gamma"), shares, strict=True), self_loops=bool(is_loop.any())
        )
        kind, sides = Bollobas, {"in": "in_preference", "out": "out_preference"}
    left_out = [
        f"edges {name} ({kinds[name] / total:.2%} of all)" for name in unknown if kinds[name]
    ]
    if kind is Bollobas and (extra := total - kinds[BETWEEN] - len(own)) > 0:
        left_out.append(
            f"that a new node may bring several edges ({extra / total:.2%} of all are such extras)"
        )
    if kind is not Bollobas and (loops := int((is_loop & is_counted).sum())):
        left_out.append(f"loops ({loops:,})")
    if (
        steps.directed
        and not answers
        and (mutual := _mutual_share(edges[~is_loop], steps.n_nodes)) > _RARE
    ):
        left_out.append(f"reciprocity ({mutual:.0%} of the edges have a reverse)")
    return Outline(
        kind,
        options,
        sides,
        kinds,
        [*left_out, "clustering, communities, and any change of the rule over time"],
    )


def _at_least_one(own: Ints) -> Ints:
    """Every node of an edge list has an edge. Those that brought none take one from the others."""
    counts, rich = np.maximum(own, 1), np.flatnonzero(own > 1)
    taken = min(int(np.sum(own == 0)), len(rich))
    counts[rich[np.arange(taken) * len(rich) // max(taken, 1)]] -= 1
    return np.asarray(counts)


def _edge_counts(own: Ints, ranks: Ints) -> int | Empirical:
    if (most := int(own.max())) and ((own == most) | (own == np.minimum(most, ranks))).all():
        return most
    return Empirical(*np.unique(own, return_counts=True))


def _mutual_share(edges: Ints, n: int) -> float:
    keys, reverses = (edges.astype(np.int64) @ order for order in ([n, 1], [1, n]))
    keys, reverses = np.append(np.sort(keys), n * n), np.sort(reverses)
    return float((keys[np.searchsorted(keys, reverses)] == reverses).sum() / max(len(edges), 1))
