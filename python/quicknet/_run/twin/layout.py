"""The replicas and copies of a twin of some size, and the nodes that each replica is dealt."""

import numpy as np

from ..._base.lazy import lazy
from ..._base.types import Floats
from ..._parts.twin_tables import Table, Tables
from ..estimate import HUGE

#: A base that is copied has at least as many replicas as give so many edges, within these bounds.
LEAST_REPLICAS, BASE_EDGES = (4, 16), 5_000_000
#: A node with this share of all pairs' ends is dealt to a small twin too.
_SHARE_OF_HUBS = 0.05
#: With so many older neighbours, one node more or less of its kind matters.
_MANY = 16


class Layout:
    def __init__(self, model: Tables, n: int) -> None:
        self.model, self.n, listed = model, min(n, HUGE), model.n_nodes
        self.is_lifted = model.hub_growth is not None
        self.replicas, self.copies = max((self.n + listed // 2) // listed, 1), 1
        if self.is_lifted:
            edges = max(self._pairs_and_edges(model.nodes)[1], 1) if self.n > listed else 1
            least = int(np.clip(BASE_EDGES // edges, *LEAST_REPLICAS))
            # Only with very small data can the first leave too many nodes over.
            for times in range(max(self.n // listed, 1), 0, -1):
                self.copies = max(times // least, 1)
                self.replicas = times // self.copies
                if 100 * (self.n % (self.replicas * self.copies)) <= self.n:
                    break
        #: The nodes of a replica, and those left over. Under a lift, these have no edge.
        self.size, self.rest = divmod(self.n, self.replicas * self.copies)

    @lazy
    def rosters(self) -> list[tuple[Table, int]]:
        """Tables of nodes, each with the number of replicas that it is dealt to."""
        larger = 0 if self.is_lifted else self.rest
        counts = {self.size: self.replicas - larger, self.size + 1: larger}
        return [(self._roster(size), count) for size, count in counts.items() if count]

    def _roster(self, size: int) -> Table:
        rows, listed = self.model.nodes.copy(), self.model.n_nodes
        older, counts, sizes = rows[:, 2], rows[:, 5], self.model._sizes[rows[:, 0]]
        ends, given = (1.0 * older + rows[:, 3]) * sizes, counts.copy()
        is_kept = (ends >= _SHARE_OF_HUBS * (ends @ given)) & (size < listed)
        is_kept &= 2 * (given @ (sizes * is_kept)) <= size
        left = size - int(given @ (sizes * is_kept))
        # From the largest, so that the rounding of each is made good by smaller ones.
        is_clique, scale = (sizes > 1) & ~is_kept, size / listed
        cliques = np.flatnonzero(is_clique)[np.argsort(-sizes[is_clique], kind="stable")]
        while True:
            counts[cliques] = np.diff(np.rint(np.cumsum(given[cliques]) * scale), prepend=0)
            if (used := int(counts[cliques] @ sizes[cliques])) <= left:
                break
            scale *= min(left / used, 0.99)
        left -= used
        if (is_single := ~is_clique & ~is_kept).any():
            counts[is_single] = _evenly(
                given[is_single], left, size >= listed or not self.is_lifted
            )
        if (
            self.is_lifted
            and size > listed
            and (dealt := (many := older >= _MANY) * 1.0 * older @ counts)
        ):
            scale = float(many * 1.0 * older @ given * size / listed / dealt)
            older[many] = np.minimum(np.rint(older[many] * scale), 2**31 - 1)
        return rows

    @lazy
    def pairs_and_edges(self) -> tuple[float, float]:
        """What to expect of the base."""
        most = (self.size if self.is_lifted else min(self.n, 2**31)) - 1
        found = sum(
            np.multiply(self._pairs_and_edges(rows, most), float(count))
            for rows, count in self.rosters
        )
        pairs, edges = np.maximum(found, 0).tolist()
        return pairs, min(max(self.wanted_edges or edges, edges / 2), 2 * edges)

    @property
    def wanted_edges(self) -> float | None:
        """What the repeats of the base are scaled to."""
        per_node = self.model._private.edges_per_node
        is_scaled = per_node and self.size >= self.model.n_nodes
        return per_node * (self.n / self.copies) if per_node and is_scaled else None

    def _pairs_and_edges(self, rows: Table, most_neighbours: int = 2**31) -> tuple[float, float]:
        sizes, blocks = 1.0 * self.model._sizes, len(self.model.closure)
        block, _, older, _, loops, count = rows.T
        young, old, forth, back, pairs = self.model.pairs.T
        stubs = np.bincount(block, 1.0 * count * np.minimum(older, most_neighbours), blocks)
        shares: Floats = stubs[young] * pairs / np.bincount(young, pairs, blocks)[young]
        made, nodes = shares * sizes[young] * sizes[old], count * sizes[block]
        within = nodes @ (sizes[block] - 1) / 2
        return within + max(made.sum(), stubs.sum()), within + made @ (forth + back) + nodes @ loops


def _evenly(counts: Table, size: int, rounds_up: bool) -> Table:
    """How many of each row's nodes are among `size` evenly spaced ones.

    The first are the hubs. With a few nodes too many, rounding up takes no hub twice. With a few
    too few, rounding down leaves none out.
    """
    listed, ends = int(counts.sum()), np.cumsum(counts).astype(object)
    taken = (ends - 1) * size // listed + 1 if rounds_up else -(-ends * size // listed)
    return np.diff([0, *np.minimum(taken[:-1], size), size]).astype(np.int64)
