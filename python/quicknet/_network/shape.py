"""The usual measures of a network. Loops, and nodes without another edge, are left out."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.extras import require
from .._base.lazy import lazy
from .._base.types import Floats, Ints
from .._core import communities, core_numbers, count_triangles

#: With more steps than this to count them, the triangles are sampled, by about so many wedges.
_MOST_STEPS, _WEDGES = 1e9, 2_000_000
#: The searches for distances look at about this many pairs in all, but start from at least a few.
_MOST_SEARCHED, _LEAST_SOURCES = 5e7, 8
#: The chance that an outbreak passes along a pair, and the outbreaks that are averaged.
_INFECTION, _OUTBREAKS = 0.2, 3


def compact(edges: Ints) -> tuple[NDArray[np.int64], int]:
    """The edges with ids that have no gaps, in the same order, and the number of ids."""
    if edges.max(initial=0) > 4 * len(edges):
        ids, inverse = np.unique(edges, return_inverse=True)
        return inverse.reshape(-1, 2).astype(np.int64), len(ids)
    ranks = np.cumsum(np.bincount(edges.ravel(), minlength=1) > 0)
    return ranks[edges] - 1, int(ranks[-1])


def distinct(keys: NDArray[Any]) -> NDArray[Any]:
    """Sorted. Newer versions of `np.unique` hash them, which is far slower."""
    keys = np.sort(keys)
    return np.asarray(keys[np.append(True, keys[1:] != keys[:-1])[: len(keys)]])


def degree_class(degrees: NDArray[Any]) -> Ints:
    """There are two classes to each doubling."""
    return np.asarray(2 * np.log2(np.maximum(degrees, 1)), np.intp)


class Shape:
    """Each measure is worked out when it is first read.

    All but `degrees`, `distinct`, `mutual` and `strong` describe the simple undirected graph.
    """

    def __init__(self, edges: Ints, directed: bool, sources: int = 50) -> None:
        require("scipy.sparse.csgraph", "measuring a network", "twin")
        self._sparse = require("scipy.sparse", "measuring a network", "twin")
        self.edges, self.nodes = compact(edges[edges[:, 0] != edges[:, 1]])
        self.directed, self._sources = directed, sources
        source, target = self.edges.T
        self._keys = distinct(np.maximum(source, target) * self.nodes + np.minimum(source, target))
        self.pairs = np.column_stack(np.divmod(self._keys, max(self.nodes, 1)))
        self.partners = np.bincount(self.pairs.ravel(), minlength=self.nodes)
        #: The measures that were sampled, each with how.
        self.sampled: dict[str, str] = {}

    @lazy
    def graph(self) -> Any:
        return require("igraph", "a twin", "twin").Graph(self.nodes, self.pairs)

    @lazy
    def _for_the_core(self) -> tuple[int, NDArray[np.uint32]]:
        if max(self.nodes, len(self.pairs)) >= 2**31:
            raise ValueError("a network with 2**31 nodes or pairs is too large to be measured")
        return self.nodes, self.pairs.astype(np.uint32).ravel()

    def _matrix(self, edges: Ints) -> Any:
        ends = tuple(edges.astype(np.int32 if self.nodes < 2**31 else np.int64).T)
        return self._sparse.csr_array((np.ones(len(edges)), ends), (self.nodes,) * 2)

    @lazy
    def matrix(self) -> Any:
        half = self._matrix(self.pairs)
        return half + half.T

    @lazy
    def degrees(self) -> list[Ints]:
        """Out and in, or else the total. Repeats count."""
        ends = self.edges.T if self.directed else [self.edges.ravel()]
        return [np.bincount(each, minlength=self.nodes) for each in ends]

    @lazy
    def _arcs(self) -> int:
        return len(distinct(self.edges @ [self.nodes, 1]) if self.directed else self._keys)

    @property
    def distinct(self) -> float:
        return self._arcs / len(self.edges)

    @property
    def mutual(self) -> float:
        """The share of the distinct edges that have a reverse."""
        return 2 * (self._arcs - len(self.pairs)) / self._arcs

    @property
    def largest(self) -> int:
        return int(self.partners.max())

    @lazy
    def _wedges(self) -> Floats:
        return self.partners * (self.partners - 1.0) / 2

    @lazy
    def local_clustering(self) -> Floats:
        if self.partners[self.pairs].min(axis=1).sum() <= _MOST_STEPS:
            return np.asarray(count_triangles(*self._for_the_core) / np.maximum(self._wedges, 1))
        self.sampled["clustering and transitivity"] = "random pairs of each node's partners"
        return self._sampled_clustering()

    def _sampled_clustering(self) -> Floats:
        """Every node gets some trials, and those with many wedges get more."""
        shares = 1 / self.nodes + self._wedges / self._wedges.sum()
        trials = np.ceil(_WEDGES / 2 * shares).astype(np.intp) * (self.partners > 1)
        arcs = np.sort(np.append(self._keys, self.pairs @ [1, self.nodes]))
        nodes, random = np.repeat(np.arange(self.nodes), trials), np.random.default_rng(1)
        sizes, starts = self.partners[nodes], (np.cumsum(self.partners) - self.partners)[nodes]
        first = random.integers(sizes)
        second = (first + random.integers(1, sizes)) % sizes
        keys = arcs[starts + first] % self.nodes * self.nodes + arcs[starts + second] % self.nodes
        is_closed = arcs[np.searchsorted(arcs[:-1], keys)] == keys
        return np.asarray(np.bincount(nodes, is_closed, self.nodes) / np.maximum(trials, 1))

    @property
    def clustering(self) -> float:
        return float(self.local_clustering.mean())

    @property
    def transitivity(self) -> float:
        return float(self.local_clustering @ self._wedges / max(self._wedges.sum(), 1))

    def clustering_by_class(self) -> tuple[Floats, Ints]:
        """The mean in each class of partners, and its nodes."""
        classes = degree_class(self.partners)
        nodes = np.bincount(classes, minlength=64)
        return np.bincount(classes, self.local_clustering, 64) / np.maximum(nodes, 1), nodes

    @property
    def assortativity(self) -> float:
        """It is 0 if all nodes have as many partners."""
        off = self.partners - self.partners @ (1.0 * self.partners) / (2 * len(self.pairs))
        return float(off @ (self.matrix @ off) / max(self.partners @ off**2, 1e-9))

    def _components(self, edges: Ints, kind: str = "weak") -> Ints:
        return np.asarray(
            self._sparse.csgraph.connected_components(self._matrix(edges), True, kind)[1]
        )

    def _largest_share(self, components: Ints) -> float:
        return float(np.bincount(components).max() / self.nodes)

    @lazy
    def components(self) -> Ints:
        return self._components(self.pairs)

    @property
    def component(self) -> float:
        return self._largest_share(self.components)

    @lazy
    def strong(self) -> float:
        own = self._components(self.edges, "strong") if self.directed else self.components
        return self._largest_share(own)

    @property
    def outbreak(self) -> float:
        """The largest component under bond percolation."""
        kept = (
            np.random.default_rng(1).random((_OUTBREAKS, len(self.pairs)), np.float32) < _INFECTION
        )
        return float(
            np.mean([self._largest_share(self._components(self.pairs[it])) for it in kept])
        )

    @lazy
    def communities(self) -> Ints:
        """By the Louvain method."""
        return communities(*self._for_the_core).astype(np.intp)

    @property
    def modularity(self) -> float:
        shares = np.bincount(self.communities, self.partners) / (2 * len(self.pairs))
        return float(np.equal(*self.communities[self.pairs].T).mean() - shares @ shares)

    @lazy
    def depths(self) -> Ints:
        """How far each node is from the greatest hub of its component."""
        order = np.lexsort((-self.partners, self.components))
        hubs = order[np.diff(self.components[order], prepend=-1) > 0]
        found = self._sparse.csgraph.dijkstra(self.matrix, indices=hubs, min_only=True)
        return np.asarray(found, np.intp)

    @property
    def eigenvalue(self) -> float:
        """The largest of the adjacency matrix."""
        if self.partners.min() == self.largest:
            # The solver would then turn to a random state of its own.
            return self.largest
        solvers = require("scipy.sparse.linalg", "measuring a network", "twin")
        return float(
            solvers.eigsh(
                self.matrix, 1, which="LA", v0=1.0 * self.partners, ncv=min(8, self.nodes), tol=1e-3
            )[0][0]
        )

    @lazy
    def cores(self) -> Ints:
        return core_numbers(*self._for_the_core).astype(np.intp)

    @property
    def core(self) -> int:
        return int(self.cores.max())

    @lazy
    def distances(self) -> Floats:
        """The share of each distance, among the pairs that a path joins."""
        count = max(min(self._sources, int(_MOST_SEARCHED / len(self.pairs))), _LEAST_SOURCES)
        if count < self.nodes:
            self.sampled["distance"] = f"the paths from {count} random nodes"
        counts, places = np.zeros(self.nodes + 1), np.empty(self.nodes, np.intp)
        for source in np.random.default_rng(1).choice(self.nodes, min(count, self.nodes), False):
            order, parents = self._sparse.csgraph.breadth_first_order(self.matrix, source)
            places[order] = np.arange(len(order))
            parents, reached, distance = places[parents[order[1:]]], 1, 0
            while reached < len(order):
                before, reached = reached, 1 + int(parents.searchsorted(reached))
                distance += 1
                counts[distance] += reached - before
        return np.asarray(np.trim_zeros(counts, "b") / counts.sum())

    @property
    def distance(self) -> float:
        return float(self.distances @ np.arange(len(self.distances)))
