"""The size of a run, before it starts."""

from typing import NamedTuple

import numpy as np

from .._base import checks as check
from .rule import Rule

#: Sizes are cut off here, so that their products stay within a float.
HUGE = 10**100
#: Up to here, the core's floating-point step arithmetic is exact.
MOST_EDGES = 2**50


class Estimate(NamedTuple):
    """The expected size of a run.

    Attributes
    ----------
    edges : int
        The expected number of edges. It is an upper bound where steps can add nothing, and
        where the reciprocity differs by group.
    peak_bytes : int
        About the most memory that the run takes, its result included.
    """

    edges: int
    peak_bytes: int


def expected_edges(rule: Rule, first_node: int, n: int) -> float:
    """The new edges, reversed ones included."""
    steps = min(n, HUGE) - first_node
    edges: float
    if steps <= 0:
        return 0
    if isinstance(rule.m, np.ndarray):
        counts = np.minimum(rule.m, np.arange(first_node, n)) if rule.distinct else rule.m
        edges = counts.sum(dtype=float)
    else:
        m = min(rule.m, HUGE) if isinstance(rule.m, int) else min(rule.mean_m, 1e100)
        # Until m nodes are present, a node with distinct targets links to all of them.
        short = int(min(max(m - first_node, 0), steps)) if rule.distinct else 0
        edges = short * first_node + short * (short - 1) // 2 + (steps - short) * m
    if rule.edge_steps:
        edges += steps * rule.edge_steps_per_node
    return edges * (1 + rule.reciprocity) if rule.reciprocity else edges


def check_countable(n: int, edges: float) -> None:
    if max(n, edges) > MOST_EDGES:
        raise ValueError(
            f"a network can have at most 2**50 nodes and edges, got n = {check.show(n)} "
            f"and about {edges:.1e} edges"
        )
