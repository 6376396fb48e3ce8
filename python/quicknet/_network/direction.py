"""Whether a network that was read as directed is known to be."""

from typing import TYPE_CHECKING

import numpy as np

from . import compressed
from .chunks import Chunk

if TYPE_CHECKING:
    from .network import Network

#: Most networks that have a mutual pair show one within so many rows.
_FIRST_ROWS = 1 << 16


def is_direction_in_doubt(net: "Network") -> bool:
    """A list of undirected edges names each pair in one order only."""
    if not (net._is_direction_assumed and net.directed and net.n_edges):
        return False
    return not (_has_a_mutual_pair(net, _FIRST_ROWS) or _has_a_mutual_pair(net, net.n_edges))


def refuse_doubtful_direction(net: "Network") -> None:
    if is_direction_in_doubt(net):
        raise ValueError(
            "nothing shows whether this network is directed, and the result depends on it: when "
            "you load it, pass directed=True or directed=False"
        )


def _has_a_mutual_pair(net: "Network", rows: int) -> bool:
    def count_pairs(under: compressed.Under) -> int:
        chunk = Chunk(net.edges[:rows], None)
        (matrix,) = compressed.sort([chunk], net.n_nodes, [under], np.int64, is_simple=True)
        return len(matrix.indices)

    return count_pairs("lesser") < count_pairs("source")
