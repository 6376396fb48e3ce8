"""One export: its checked arguments, its permutations, and what the writer of a format gets."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base import checks as check
from .._base import folders, memory, seeds
from .._base.cpu import USES_VECTORS
from .._base.place import Place, place
from .._base.progress import Reporter
from .._base.threads import checked_threads
from .._base.types import Count, PathLike, Progress, Seed, StorageOptions
from .._core import permute as permute_in_place
from . import chunks, compressed
from .chunks import Chunk
from .losses import Losses

if TYPE_CHECKING:
    from .network import Network

PART_SIZE = 1 << 22

#: Gives these rows of the network as it grew.
Take: TypeAlias = Callable[[range | NDArray[np.int64]], Chunk]
#: What the mark of an export says beside its format and its files.
Notes: TypeAlias = dict[str, Any]


class Format(NamedTuple):
    write: Callable[[Place, "Export", "Parts", Losses], Notes]
    #: Matches the paths within its folder.
    files: str
    #: If it sorts the edges in memory, the entries of each.
    entries: int = 0
    is_scrambled: bool = False
    #: Whether workers can write it side by side.
    has_parts: bool = False
    most_nodes: int = 2**63 - 1


FORMATS: dict[str, Format] = {}


@dataclass(frozen=True)
class Parts:
    """The rows of an export, `size` at a time. Those of a stream must be asked for in order."""

    #: Everything but the edges, weights and times, of which it tells only the types.
    header: "Network"
    take: Take
    #: Or a bound on them, and then the last parts may be empty.
    edges: int
    size: int
    threads: int | None
    #: Those of the permutations, if there are any.
    node_seed: int | None
    row_seed: int | None
    on_dask: bool

    def __call__(self, index: int) -> Chunk:
        rows: Any = range(index * self.size, min((index + 1) * self.size, self.edges))
        if self.row_seed is not None:
            rows = self._permuted(np.arange(rows.start, rows.stop), self.edges, self.row_seed)
        chunk = self.take(rows)
        if self.node_seed is None:
            return chunk
        return chunk._replace(edges=self.renamed(np.array(chunk.edges, order="C")))

    def renamed(self, ids: NDArray[Any]) -> NDArray[Any]:
        """It overwrites them."""
        seed = self.node_seed
        return ids if seed is None else self._permuted(ids, self.header.n_nodes, seed)

    def _permuted(self, values: NDArray[Any], size: int, seed: int) -> NDArray[Any]:
        permute_in_place(values, size, seed, self.threads, USES_VECTORS)
        return values

    def in_order(self, report: Callable[[int, int], object]) -> Iterator[Chunk]:
        for index in range(count := -(-self.edges // self.size)):
            yield self(index)
            report(index + 1, count)


class Export:
    def __init__(
        self,
        path: PathLike,
        format: str,
        seed: Seed,
        permute: bool,
        shuffle: bool,
        chunk_size: Count,
        threads: int | None,
        progress: Progress,
        storage_options: StorageOptions,
    ) -> None:
        self.name = check.choice("format", format, FORMATS)
        self.format, self._folder = FORMATS[format], place(path, storage_options)
        self.permute = check.flag("permute", permute) or self.format.is_scrambled
        self.shuffle = check.flag("shuffle", shuffle) or self.format.is_scrambled
        if self.shuffle and self.format.entries:
            raise ValueError(f"the format {format!r} has sorted edges, so it takes no shuffle")
        self.size, self.threads = check.whole("chunk_size", chunk_size, 1), checked_threads(threads)
        self.seed, self._report, self._done = seeds.resolve(seed), Reporter(progress, 100, "%"), 0
        self._contents = folders.Contents(self.name, self.format.files)
        folders.refuse_other_files(self._folder, self._contents)

    def admit(self, n: int, edges: int, is_weighted: bool, has_values: bool, own: float) -> None:
        """Raises unless the format and the memory can hold it. Its rows take `own` bytes."""
        if n > self.format.most_nodes:
            raise ValueError(
                f"the format {self.name!r} holds at most {self.format.most_nodes:,} nodes, "
                f"got {check.show(n)}"
            )
        needed = own + 96 * min(self.size, edges + n) + 16 * n * (self.permute and has_values)
        advice = "use a smaller n or chunk_size" + ", or do not shuffle" * self.shuffle
        if self.format.entries:
            entries, id_size = self.format.entries * edges, 4 if n <= 2**31 else 8
            needed += compressed.needed_bytes(n, entries, id_size, is_weighted)
            advice = f"{self.name!r} is sorted in memory, and 'parquet' and 'csv' are not"
        memory.ensure(needed, f"{n:.1e} nodes and {edges:.1e} edges", advice)

    def stage(self, share: float) -> Callable[[int, int], None]:
        """Reports on a stage that takes this share of the time that is left."""
        start = self._done

        def report(done: int, total: int) -> None:
            reached = start + int((99 - start) * share * done / max(total, 1))
            self._done = max(self._done, reached)
            self._report(self._done)

        return report

    @contextmanager
    def reporting(self) -> Iterator[None]:
        with self._report:
            self._report(0)
            yield

    def write(self, header: "Network", take: Take, edges: int, on_dask: bool = False) -> None:
        wanted = {"permute": self.permute, "shuffle": self.shuffle}
        nodes, rows = (seeds.derive(self.seed, it) if wanted[it] else None for it in wanted)
        threads = 1 if on_dask else self.threads
        parts = Parts(header, take, edges, self.size, threads, nodes, rows, on_dask)

        def fill(folder: Place) -> Notes:
            losses = Losses(header, self.name)
            notes = self.format.write(folder, self, parts, losses)
            losses.warn()
            self._report(100)
            return notes

        folders.write(self._folder, self._contents, fill)

    def write_network(self, net: "Network") -> None:
        self.write(net, lambda rows: chunks.take(net, rows), net.n_edges)
