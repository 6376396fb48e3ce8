"""The size of a run, before it starts."""

from typing import NamedTuple

import numpy as np

from .._base import checks as check
from .._base.types import Ints
from .._parts.edge_counts import Piecewise, mean_count
from .rule import Rule

#: Sizes are cut off here, so that their products stay within a float.
HUGE = 10**100
#: Up to here, the core's floating-point step arithmetic is exact.
MOST_EDGES = 2**50


class _Size(NamedTuple):
    edges: int
    peak_bytes: int


class Estimate(_Size):
    """The size of a run: what to expect, or with a seed, a bound.

    Attributes
    ----------
    edges : int
        Steps that add nothing count too, and a reciprocity by group counts at its greatest.
    peak_bytes : int
        About the most memory that the run takes, its result included.
    index_bytes : int or None
        About the memory of the index that its shards share; None if it has no shards. It is no
        part of the tuple.
    """

    index_bytes: int | None = None

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}, index_bytes={self.index_bytes})"


class IndexOutlook(NamedTuple):
    """What the shards of a run need."""

    #: Why it has none, or else None.
    obstacle: str | None
    size: float = 0
    redrawn: float = 0


def expected_edges(rule: Rule, first_node: int, n: int, counts: Ints | None = None) -> float:
    """The new edges, reversed ones included. `counts` are the new nodes' own, once drawn."""
    steps = min(n, HUGE) - first_node
    edges: float
    if steps <= 0:
        return 0
    if (counts := rule.m if isinstance(rule.m, np.ndarray) else counts) is not None:
        # Only the first nodes can ask for more distinct targets than there are.
        first = counts[: max(int(counts.max()) - first_node, 0) if rule.distinct else 0]
        granted = np.minimum(first, np.arange(first_node, first_node + len(first)))
        edges = granted.sum(dtype=float) + counts[len(first) :].sum(dtype=float)
    elif isinstance(rule.m, Piecewise):
        spans = rule.m._spans(first_node, first_node + steps)
        edges = sum(_edges_of(a, b - a, mean_count(law), rule.distinct) for a, b, law in spans)
    else:
        m = min(rule.m, HUGE) if isinstance(rule.m, int) else min(rule.mean_m, 1e100)
        edges = _edges_of(first_node, steps, m, rule.distinct)
    if rule.edge_steps:
        edges += steps * rule.edge_steps_per_node
    return edges * (1 + rule.reciprocity) if rule.reciprocity else edges


def _edges_of(first_node: int, steps: int, m: float, is_distinct: bool) -> float:
    # Until m nodes are present, a node with distinct targets links to all of them.
    short = int(min(max(m - first_node, 0), steps)) if is_distinct else 0
    return short * first_node + short * (short - 1) // 2 + (steps - short) * m


def widest_step(rule: Rule, n: int, counts: Ints | None = None) -> float:
    """The most edges of one new node; their mean while they are not drawn."""
    counts = rule.m if isinstance(rule.m, np.ndarray) else counts
    asked = rule.mean_m if counts is None else float(counts.max(initial=0))
    return min(asked, n) if rule.distinct else asked


def check_countable(n: int, edges: float) -> None:
    if max(n, edges) > MOST_EDGES:
        raise ValueError(
            f"a network can have at most 2**50 nodes and edges, got n = {check.show(n)} "
            f"and about {edges:.1e} edges"
        )
