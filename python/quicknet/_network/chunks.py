"""The edges of a network, some rows at a time."""

from collections.abc import Generator
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from numpy.typing import NDArray

from .._base.types import Floats, Ints

if TYPE_CHECKING:
    from .network import Network

CHUNK_SIZE = 1 << 20


class Chunk(NamedTuple):
    edges: Ints
    weights: Floats | None
    times: NDArray[Any] | None = None


Chunks: TypeAlias = Generator[Chunk, None, None]


def in_chunks(net: "Network", size: int) -> Chunks:
    for start in range(0, net.n_edges, size):
        rows = slice(start, start + size)
        weights, times = (None if it is None else it[rows] for it in (net.weights, net.times))
        yield Chunk(net.edges[rows], weights, times)
