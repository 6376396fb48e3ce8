"""Structurally equivalent nodes (Lorrain and White 1971) that are linked to each other.

The authors of one paper who wrote no other are such a clique. A twin treats it as one node, and so
keeps far more triangles than triadic closure can make.
"""

import numpy as np

from ..._base.types import Ints
from ..._network.network import Network
from ..._network.shape import Shape, distinct
from ..._parts.twin_private import MOST_EQUIVALENT

LEAST_PAIRS = 10
#: It pays if it spares this share of the nodes. Each size and group then needs a block.
_LEAST_SPARED, _MOST_KINDS = 0.1, 64


def contracted(net: Network, shape: Shape) -> tuple[Network, Ints | None]:
    """The network with one node for each such clique, and their sizes; or else as it is."""
    ids = distinct(net.edges[net.edges[:, 0] != net.edges[:, 1]].ravel())
    if net.directed or net.n_nodes > 2 * len(ids):
        return net, None
    # A sum of random words over a node and its neighbours names that set.
    words = np.random.default_rng(1).integers(2**63, size=shape.nodes + 256)
    groups = np.zeros(shape.nodes, np.intp) if net.groups is None else net.groups[ids]
    names = words[: shape.nodes] + words[shape.nodes :][groups]
    np.add.at(names, shape.pairs.ravel(), words[shape.pairs[:, ::-1].ravel()])
    _, firsts, counts = np.unique(names, return_index=True, return_counts=True)
    # One node of a clique without other neighbours stays apart, so that a pair is left of it.
    names[firsts[counts > shape.partners[firsts]]] += 1
    _, firsts, counts = np.unique(names, return_index=True, return_counts=True)
    sizes = np.ones(net.n_nodes, np.intp)
    sizes[ids] = 0
    sizes[ids[firsts]] = counts
    if (
        len(firsts) > (1 - _LEAST_SPARED) * shape.nodes
        or np.count_nonzero(sizes[ids[shape.pairs]].all(axis=1)) < LEAST_PAIRS
        or len(distinct(256 * counts + groups[firsts])) > _MOST_KINDS
        or counts.max() > MOST_EQUIVALENT
    ):
        return net, None
    stays, rows = sizes > 0, sizes[net.edges].all(axis=1)
    return Network(
        (np.cumsum(stays) - 1)[net.edges[rows]],
        int(stays.sum()),
        directed=False,
        times=None if net.times is None else net.times[rows],
        groups=None if net.groups is None else net.groups[stays],
    ), sizes[stays]
