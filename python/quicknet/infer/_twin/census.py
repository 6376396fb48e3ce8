"""A network's nodes in order of birth, and its pairs."""

import numpy as np

from ..._base.times import elapsed
from ..._base.types import Floats, Ints
from ..._network.network import Network
from ..._network.shape import Shape, distinct
from ..._run.twin.times import evenly_spaced
from . import order

#: Of the times and the weights.
QUANTILES = 1000


class Census:
    """The nodes that have a neighbour are numbered from the oldest, and the pairs sorted."""

    def __init__(self, net: Network, sizes: Ints | None, is_ordered: bool, is_local: bool) -> None:
        """A node stands for so many. `is_local` says how nodes of one time are put in order."""
        self.directed, shape = net.directed, Shape(net.edges, net.directed)
        self.n, moments = shape.nodes, moments_of(net, is_ordered)
        ranks = order.ranks(shape, first := order.firsts(shape, moments), is_local)
        sides, self.has_roles = _sides(shape)
        has_few_cycles = net.directed and shape.strong <= max(order.SMALL, 1 / self.n)
        if has_few_cycles := has_few_cycles and not self.has_roles:
            ranks = order.topological(shape, first, ranks)
        #: With these numbers for its nodes.
        self.shape = Shape(ranks[shape.edges], net.directed)
        sources, targets = self.shape.edges.T
        self.young, self.old = self.shape.pairs.T
        pair_of = np.searchsorted(
            self.shape.pairs @ [self.n, 1],
            np.maximum(sources, targets) * self.n + np.minimum(sources, targets),
        )
        edges = np.bincount(pair_of)
        #: For each pair, the edges from its younger node and to it. An undirected edge goes forth,
        #: unless its columns hold two modes.
        self.back = np.bincount(pair_of[sources < targets], minlength=len(edges)) * (
            net.directed or self.has_roles
        )
        self.forth = edges - self.back
        few, many = sorted([self.forth, self.back], key=np.sum)
        self.is_acyclic = bool(has_few_cycles and few.sum() <= order.FEW * len(sources))
        if self.is_acyclic:
            many[:], few[:] = np.maximum(few, many), 0
        self.pair_of, self.clock = pair_of, _clock(moments, self.young[pair_of])
        ids = distinct(net.edges[net.edges[:, 0] != net.edges[:, 1]].ravel())[np.argsort(ranks)]
        self.loops, self.loners = _loops(net, ids)
        #: By node: its mode, its size and its group.
        self.kinds = np.zeros((self.n, 3), np.intp)
        self.kinds[ranks, 0], self.kinds[:, 1] = sides, 1 if sizes is None else sizes[ids]
        self.kinds[:, 2] = 0 if net.groups is None else net.groups[ids]


def moments_of(net: Network, is_ordered: bool) -> Floats:
    """Those of the edges that are no loops."""
    moments = 1.0 * is_ordered * np.arange(net.n_edges) if net.times is None else elapsed(net.times)
    return np.asarray(moments[net.edges[:, 0] != net.edges[:, 1]])


def _sides(shape: Shape) -> tuple[Ints, bool]:
    """Each node's mode, or else zeros; and whether the modes are the sources and the targets."""
    is_source, is_target = (np.bincount(ends, minlength=shape.nodes) > 0 for ends in shape.edges.T)
    if not (is_source & is_target).any():
        return is_target.astype(np.intp), True
    has_two, modes = shape.graph.is_bipartite(return_types=True)
    return np.array(modes if has_two else np.zeros(shape.nodes), np.intp), False


def _clock(moments: Floats, young: Ints) -> Floats:
    """For each edge about the share of edges before it, such that short gaps stay short.

    The edges of one time are spread until the next, in the order of their younger ends.
    """
    times, ties, sizes = np.unique(moments, return_inverse=True, return_counts=True)
    _, groups, counts = np.unique(
        ties * (young.max() + 1) + young, return_inverse=True, return_counts=True
    )
    before = (np.cumsum(counts) - counts)[groups] - (np.cumsum(sizes) - sizes)[ties]
    gaps = np.diff(times, append=times[-1] + ((times[-1] - times[0]) / len(times) or 1))
    spread = moments + before / sizes[ties] * gaps[ties]
    marks = evenly_spaced(np.sort(spread), QUANTILES + 1)
    return np.where(spread > marks[0], np.interp(spread, marks, np.linspace(0, 1, len(marks))), 0)


def _loops(net: Network, ids: Ints) -> tuple[Ints, Ints]:
    """Those of these nodes. For all other nodes, rows of a group, loops and a count."""
    looped = np.sort(net.edges[net.edges[:, 0] == net.edges[:, 1], 0])

    def loops(nodes: Ints) -> Ints:
        return np.searchsorted(looped, nodes, "right") - np.searchsorted(looped, nodes)

    # Without groups, there may be too many isolated nodes to list.
    others = np.setdiff1d(looped if net.groups is None else np.arange(net.n_nodes), ids)
    groups = 0 * others if net.groups is None else net.groups[others]
    rows, counts = np.unique(np.column_stack([groups, loops(others)]), axis=0, return_counts=True)
    if (isolated := net.n_nodes - len(ids) - len(others)) >= 2**31:
        raise ValueError(f"a twin takes fewer than 2**31 isolated nodes, got {isolated:,}")
    return loops(ids), np.vstack(
        [np.column_stack([rows, counts]), *[[0, 0, isolated]] * (isolated > 0)]
    )
