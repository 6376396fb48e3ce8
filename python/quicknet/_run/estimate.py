"""The size of a run, before it starts."""

from typing import NamedTuple

import numpy as np

from .._parts.aging import ExponentialAging, PowerAging, is_active
from .._parts.preferences import Joint, varying
from .choose import Choice
from .rule import Rule, Side

#: Bytes per node of each index, without and with aging.
_INDEX_BYTES = {"heap": (32, 48), "treap": (40, 56), "bands": (40, 52)}
#: A hash set's load is at least 7/16, and it keeps a control byte per slot.
_SET_SLACK = 16 / 7


class Estimate(NamedTuple):
    """The expected size of a run.

    Attributes
    ----------
    edges : int
        The expected number of edges. It is an upper bound where steps can add nothing.
    peak_bytes : int
        About the most memory that the run takes, its result included.
    """

    edges: int
    peak_bytes: int


def expected_edges(rule: Rule, first_node: int, n: int) -> float:
    """The new edges, reversed ones included."""
    steps = min(n, 10**100) - first_node
    edges: float
    if steps <= 0:
        return 0
    if isinstance(rule.m, np.ndarray):
        counts = np.minimum(rule.m, np.arange(first_node, n)) if rule.distinct else rule.m
        edges = counts.sum(dtype=float)
    else:
        m = min(rule.m, 10**100) if isinstance(rule.m, int) else min(rule.edges_per_node, 1e100)
        # Until m nodes are present, a node with distinct targets links to all of them.
        short = int(min(max(m - first_node, 0), steps)) if rule.distinct else 0
        edges = short * first_node + short * (short - 1) // 2 + (steps - short) * m
    return edges * (1 + rule.reciprocity) if rule.reciprocity else edges


def peak_bytes(
    rule: Rule, choice: Choice, n: int, edges: float, id_size: int, rows: int | None
) -> int:
    """`rows` is how many edges a stream holds at once, or None if all are kept."""
    nodes = float(min(n, 10**100))
    held = edges if rows is None else min(edges, 2 * rows)
    total = held * (2 * id_size + 8 * (rule.weights is not None))
    for side, method in zip(rule.sides, choice.methods, strict=True):
        total += nodes * _bytes_per_node(side, method, id_size)
        if method == "copy" and not choice.batched:
            total += edges * id_size * (1 if rule.directed else 2)
        if method == "classes":
            total += min(edges, 2**20) * 8 * id_size
    varying_m = rule.m is not None and not isinstance(rule.m, int)
    if varying_m:
        total += nodes * (16 if rule.directed else 34)
    if choice.batched and choice.name == "copy":
        if rule.m is None:
            total += edges * 3 / 8
        elif rows is not None and (rule.distinct or varying_m):
            total += edges * id_size
    elif rule.m is not None:
        # The targets of one step wait in several lists.
        total += 64 * min(edges, rule.edges_per_node)
    if rule.drops_steps and not rule.multi_edges:
        total += edges * (2 * id_size + 1) * _SET_SLACK
    if rule.triad > 0:
        total += nodes * (16 + 8 * id_size) + edges * 4 * id_size
    return int(total) + 2**16


def _bytes_per_node(side: Side, method: str, id_size: int) -> float:
    preference, aging = side.preference, side.preference.aging
    # The engine copies per-node values.
    size = 16 * len(varying(preference))
    if method == "copy":
        return size * 18 / 16
    if method == "classes":
        return id_size
    size += 8 + 8 * isinstance(preference, Joint) + _INDEX_BYTES[method][is_active(aging)]
    if aging is not None and is_active(aging):
        falls = isinstance(aging, ExponentialAging) or (
            isinstance(aging, PowerAging) and aging.beta > 0
        )
        size += 8 if falls else 40
    return size
