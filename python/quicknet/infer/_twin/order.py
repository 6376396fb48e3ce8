"""The order in which a network's nodes were born."""

import numpy as np

from ..._base.types import Floats, Ints
from ..._network.shape import Shape

#: A network has few cycles if its largest strong component has at most this share of the nodes,
#: and at most that share of its edges runs against some order.
SMALL, FEW = 0.05, 0.025


def ranks(shape: Shape, first: Floats, is_local: bool) -> Ints:
    """By the moments of their `first` edges.

    Among equals, the local order takes next the node with the most neighbours among those before
    (maximum cardinality search). It keeps cliques and chains together. The other order starts at
    the hubs, and keeps paths short.
    """
    if is_local:
        ties = [-np.array(shape.graph.maximum_cardinality_search()[0])]
    else:
        ties = [-shape.partners, shape.depths]
    return np.argsort(np.lexsort((*ties, first)))


def firsts(shape: Shape, moments: Floats) -> Floats:
    first = np.full(shape.nodes, moments.max())
    np.minimum.at(first, shape.edges.ravel(), np.repeat(moments, 2))
    return first


def topological(shape: Shape, first: Floats, given: Ints) -> Ints:
    """Ranks near the given ones, by which nearly all edges run one way, if they can."""
    (later, earlier), ends = first[shape.edges].T, shape.edges
    if np.count_nonzero(later < earlier) > np.count_nonzero(later > earlier):
        (later, earlier), ends = (earlier, later), ends[:, ::-1]
    # A few edges against time are mistakes, and must not move all that they lead to.
    if np.mean(later < earlier) <= FEW / 2:
        ends = ends[later == earlier]
    return _in_postorder(given[ends], shape.nodes)[given]


def _in_postorder(edges: Ints, n: int) -> Ints:
    """By a depth-first search from each node in turn, which places its targets before it."""
    keys = np.sort(edges @ [n, 1])
    targets, bounds = (keys % n).tolist(), np.searchsorted(keys, np.arange(n + 1) * n).tolist()
    order, is_seen, path = [], [False] * n, [(n, iter(range(n)))]
    while path:
        node = next((it for it in path[-1][1] if not is_seen[it]), None)
        if node is None:
            order.append(path.pop()[0])
        else:
            is_seen[node] = True
            path.append((node, iter(targets[bounds[node] : bounds[node + 1]])))
    return np.argsort(order[:-1])
