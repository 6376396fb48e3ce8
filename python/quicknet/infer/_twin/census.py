"""A network's nodes in order of birth, and its pairs."""

import numpy as np
from numpy.typing import NDArray

from ..._base.types import Floats, Ints
from ..._network.network import Network
from ..._network.shape import Shape, compact
from ..._network.times import elapsed
from ..._run.twin import evenly_spaced

_LEAST_PAIRS = 10
#: Of the times and the weights.
QUANTILES = 1000


class Census:
    """The nodes that have a partner are numbered from the oldest, and the pairs sorted."""

    def __init__(self, net: Network, is_ordered: bool, is_local: bool) -> None:
        """`is_local` says how nodes that come at one time are put in order."""
        # Its arrays can be written to, so they are checked again.
        net = Network(net.edges, net.n_nodes, directed=net.directed, times=net.times)
        self.directed, is_loop = net.directed, net.edges[:, 0] == net.edges[:, 1]
        shape = Shape(net.edges, net.directed)
        if len(shape.pairs) < _LEAST_PAIRS:
            raise ValueError(
                f"a twin needs at least {_LEAST_PAIRS} linked pairs, got {len(shape.pairs)}"
            )
        moments = (
            1.0 * is_ordered * np.arange(net.n_edges) if net.times is None else elapsed(net.times)
        )
        self.n, moments = shape.nodes, moments[~is_loop]
        ranks = _ranks(shape, moments, is_local)
        #: With these numbers for its nodes.
        self.shape = Shape(ranks[shape.edges], net.directed, sources=24)
        sources, targets = self.shape.edges.T
        self.young, self.old = self.shape.pairs.T
        pair_of = np.searchsorted(
            self.shape.pairs @ [self.n, 1],
            np.maximum(sources, targets) * self.n + np.minimum(sources, targets),
        )
        self.sides, has_roles = _sides(self.shape)
        edges = np.bincount(pair_of)
        #: For each pair, the edges from its younger node and to it. An undirected edge goes forth,
        #: unless its columns hold two modes.
        self.back = np.bincount(pair_of[sources < targets], minlength=len(edges)) * (
            net.directed or has_roles
        )
        self.forth = edges - self.back
        self.pair_of, self.clock = pair_of, _clock(moments, self.young[pair_of])
        self.loops, self.loners = _loops(net, is_loop, ranks)


def _ranks(shape: Shape, moments: Floats, is_local: bool) -> Ints:
    """By their first edges.

    Among equals, the local order takes next the node with the most partners among those before. It
    keeps cliques and chains together. The other order starts at the hubs, and keeps paths short.
    """
    first = np.full(shape.nodes, moments.max())
    np.minimum.at(first, shape.edges.ravel(), np.repeat(moments, 2))
    if is_local:
        ties = [-np.array(shape.graph.maximum_cardinality_search()[0])]
    else:
        ties = [-shape.partners, _depths(shape)]
    return np.argsort(np.lexsort((*ties, first)))


def _depths(shape: Shape) -> Ints:
    """How far each node is from the greatest hub of its component."""
    components, graph = shape.components, shape.graph.copy()
    order = np.lexsort((-shape.partners, components))
    hubs = order[np.diff(components[order], prepend=-1) > 0]
    graph.add_vertices(1)
    graph.add_edges([(shape.nodes, hub) for hub in hubs.tolist()])
    return np.array(graph.distances(shape.nodes)[0][:-1])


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


def _loops(net: Network, is_loop: NDArray[np.bool_], ranks: Ints) -> tuple[Ints, dict[int, int]]:
    """The loops of each node with a partner. Of the others, how many have each number of loops."""
    edges, ids = compact(net.edges)
    loops = np.bincount(edges[is_loop, 0], minlength=ids)
    has_partner = np.bincount(edges[~is_loop].ravel(), minlength=ids) > 0
    numbers, counts = np.unique(loops[~has_partner], return_counts=True)
    loners = {0: net.n_nodes - ids} | dict(zip(numbers.tolist(), counts.tolist(), strict=True))
    return loops[has_partner][np.argsort(ranks)], {k: v for k, v in loners.items() if v}
