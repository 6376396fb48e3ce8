"""What a writer gets: a network whose edges come in chunks."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from .._base.types import Floats, Ints
from .._core import crc32, mark_nodes
from .chunks import CHUNK_SIZE, Chunk, Chunks, in_chunks
from .losses import HOLDS, Losses, Part

if TYPE_CHECKING:
    from .network import Network

#: Among more nodes, finding the isolated ones would take more memory than a stream may.
_MOST_WATCHED = 1 << 31


def checksum(array: NDArray[Any], so_far: int = 0) -> int:
    """The CRC-32 of the values, row by row in little-endian."""
    values = np.ascontiguousarray(array, array.dtype.newbyteorder("<"))
    return crc32(values.reshape(-1).view(np.uint8), so_far)


class Seal:
    """The checksums of the rows so far."""

    def __init__(self, id_bytes: int) -> None:
        self.id_bytes, self.edges, self.weights = id_bytes, 0, 0

    def add(self, edges: Ints, weights: Floats | None) -> None:
        self.edges = checksum(edges.astype(f"i{self.id_bytes}", copy=False), self.edges)
        if weights is not None:
            self.weights = checksum(np.asarray(weights, np.float64), self.weights)


@dataclass
class Source:
    #: Everything but the edges, weights and times, of which it tells only the types.
    header: "Network"
    _chunks: Chunks
    #: The number of edges, if it is known in advance.
    count: int | None
    threads: int | None = None
    written: int = 0
    losses: Losses = field(init=False)
    _loses_isolated: bool = False
    _seal: Seal | None = None

    @classmethod
    def of_network(cls, net: "Network", threads: int | None = None) -> Self:
        return cls(net, in_chunks(net, CHUNK_SIZE), net.n_edges, threads)

    @property
    def weighted(self) -> bool:
        return self.header.weights is not None

    def begin(self, extension: str, with_labels: bool) -> None:
        """Says in which format it is about to be written."""
        if not with_labels:
            self.header = copy.copy(self.header)
            self.header.labels = None
        self.losses = Losses(self.header, extension)
        self._loses_isolated = Part.ISOLATED_NODES not in HOLDS[extension]

    def seal(self) -> Seal:
        """It follows the rows that are written from now on."""
        self._seal = Seal(self.header.edges.dtype.itemsize)
        return self._seal

    def __iter__(self) -> Iterator[Chunk]:
        n_nodes = self.header.n_nodes
        is_open = self._loses_isolated and not self.header._has_edges_at_all_nodes
        is_watched = is_open and n_nodes <= _MOST_WATCHED
        # A bit for each node, and the spare ones of the last byte.
        has_edge = np.zeros(n_nodes // 8 + 1 if is_watched else 1, np.uint8)
        has_edge[-1] = 0xFF << n_nodes % 8 & 0xFF
        for chunk in self._chunks:
            self.written += len(chunk.edges)
            if self._seal is not None:
                self._seal.add(chunk.edges, chunk.weights)
            if is_watched:
                mark_nodes(has_edge, np.require(chunk.edges, requirements=["C", "A"]))
            yield chunk
        if is_open and has_edge.min() < 0xFF:
            self.losses.add(Part.ISOLATED_NODES, "" if is_watched else "that it may have")

    def close(self) -> None:
        self._chunks.close()
