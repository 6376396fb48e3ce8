"""What a writer gets: a network whose edges come in chunks."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from .._base.types import Floats, Ints
from .._base.warn import warn
from .._core import crc32
from .chunks import CHUNK_SIZE, Chunk, Chunks, in_chunks

if TYPE_CHECKING:
    from .network import Network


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
    _seal: Seal | None = None

    @classmethod
    def of_network(cls, net: "Network", threads: int | None = None) -> Self:
        return cls(net, in_chunks(net, CHUNK_SIZE), net.n_edges, threads)

    @property
    def weighted(self) -> bool:
        return self.header.weights is not None

    def warn_of_loss(self, extension: str, keeps_weights: bool) -> None:
        self.warn_of_groups(extension)
        lost = {
            "weights": self.weighted and not keeps_weights,
            "times": self.header.times is not None,
        }
        for name in filter(lost.__getitem__, lost):
            warn(f"{extension} holds no {name}; .npz, .parquet and edge lists do")

    def warn_of_groups(self, kind: str) -> None:
        if self.header._has_groups:
            warn(f"{kind} holds no groups; .npz, .parquet, .graphml and .gexf do")

    def seal(self) -> Seal:
        """It follows the rows that are written from now on."""
        self._seal = Seal(self.header.edges.dtype.itemsize)
        return self._seal

    def __iter__(self) -> Iterator[Chunk]:
        for chunk in self._chunks:
            self.written += len(chunk.edges)
            if self._seal is not None:
                self._seal.add(chunk.edges, chunk.weights)
            yield chunk

    def close(self) -> None:
        self._chunks.close()
