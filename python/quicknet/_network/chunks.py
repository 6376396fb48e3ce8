"""The edges of a network, some rows at a time."""

from collections.abc import Generator
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from numpy.typing import NDArray

from .._base.types import Floats, Ints

if TYPE_CHECKING:
    from .network import Network

CHUNK_SIZE = 1 << 20
COLUMNS = ("source", "target", "weight", "time")


class Chunk(NamedTuple):
    edges: Ints
    weights: Floats | None
    times: NDArray[Any] | None = None

    @property
    def columns(self) -> dict[str, NDArray[Any]]:
        named = zip(COLUMNS, (*self.edges.T, self.weights, self.times), strict=True)
        return {name: it for name, it in named if it is not None}


Chunks: TypeAlias = Generator[Chunk, None, None]


def take(net: "Network", rows: range | NDArray[Any]) -> Chunk:
    def of(column: Any) -> Any:
        return column[rows.start : rows.stop] if isinstance(rows, range) else column.take(rows, 0)

    return Chunk(
        of(net.edges), *(None if it is None else of(it) for it in (net.weights, net.times))
    )


def in_chunks(net: "Network", size: int) -> Chunks:
    return (take(net, range(start, start + size)) for start in range(0, net.n_edges, size))
