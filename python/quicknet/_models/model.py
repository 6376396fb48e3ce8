"""What every model can do."""

from typing import Any, BinaryIO

from numpy.typing import ArrayLike, DTypeLike

from .._base import checks as check
from .._base import seeds
from .._base.types import (
    Count,
    Direction,
    ExportFormat,
    Ints,
    Method,
    PathLike,
    Progress,
    Seed,
    StorageOptions,
)
from .._base.value import Value
from .._network.chunks import CHUNK_SIZE
from .._network.degrees import DegreeCounts
from .._network.export import PART_SIZE, Export
from .._network.network import Network
from .._network.saving import writer_for
from .._parts.clock import AnyClock, Window
from .._parts.distributions import Distribution
from .._parts.groups import Groups
from .._run.estimate import Estimate
from .._run.rule_job import RuleJob
from .._run.small import Shortcut
from .._run.stream import EdgeStream
from .._run.twin.job import TwinJob
from .batch import Batch, batch
from .exporting import export
from .to_data import to_dict


class Model(Value):
    """The base class of all models: an immutable value that is checked when it is made."""

    multi_edges: bool
    weights: float | Distribution | None
    groups: Groups | None
    window: Window
    clock: AnyClock

    def _job(self, *args: Any, **named: Any) -> RuleJob | TwinJob:
        """One run, from n, seed, initial, method, threads and dtype. Models differ in this."""
        raise NotImplementedError

    @property
    def _shortcut(self) -> Shortcut | None:
        return None

    def generate(
        self,
        n: Count,
        *,
        seed: Seed = None,
        initial: Any = None,
        method: Method = "auto",
        threads: int | None = None,
        dtype: DTypeLike | None = None,
        progress: Progress = None,
    ) -> Network:
        """Grow a network.

        Parameters
        ----------
        n : int
            The nodes in the result, those of `initial` included.
        seed : int, SeedSequence, Generator or RandomState, optional
            By default fresh entropy. The result's `seed` makes the same network again.
        initial : Network, (E, 2) array, list of pairs, frame, graph or sparse matrix, optional
            The network to grow from, by default one node. Its edges come first in the result, which
            keeps its labels, weights, times and groups. If it was grown or has times, ages, idle
            times and the window go on from its history. Its times need a model with a clock.
        method : {"auto", "heap", "treap"}
            The fastest exact sampler, or one of the paper's two structures.
        threads : int, optional
            By default all cores. It never affects the result.
        dtype : int32 or int64, optional
            By default int32, unless the ids need int64.
        progress : bool or callable, optional
            True for a bar, or a function of (nodes done, n). An exception from it cancels the run.

        Raises
        ------
        ValueError
            If a mass is negative or not finite, or their total overflows.
        MemoryError
            If the run cannot fit, before it allocates.
        """
        is_plain = initial is None and threads is None and dtype is None and progress is None
        if is_plain and method == "auto" and type(n) is int:
            seed, small = seeds.resolve(seed), self._shortcut
            if small and 0 < n <= small.most_nodes and not seed >> 128:
                return small.generate(self, n, seed)
        return self._job(n, seed, initial, method, threads, dtype).generate(progress)

    def batch(self, sizes: ArrayLike, *, seed: Seed = None, threads: int | None = None) -> Batch:
        """Grow an independent network for each number of nodes, as one ``edge_index``.

        `seed` and `threads` are as in `generate`. Further sizes change no earlier network.
        """
        return batch(self, sizes, seed, threads)

    def stream(
        self,
        n: Count,
        *,
        seed: Seed = None,
        chunk_size: Count = CHUNK_SIZE,
        initial: Any = None,
        method: Method = "auto",
        threads: int | None = None,
        dtype: DTypeLike | None = None,
        progress: Progress = None,
    ) -> EdgeStream:
        """Iterate over the edges of `generate`, in arrays of `chunk_size` rows but for the last."""
        return self._job(n, seed, initial, method, threads, dtype).stream(chunk_size, progress)

    def write(
        self,
        path: PathLike | BinaryIO,
        n: Count,
        *,
        seed: Seed = None,
        format: str | None = None,
        header: bool | None = None,
        labels: bool = True,
        chunk_size: Count = CHUNK_SIZE,
        initial: Any = None,
        method: Method = "auto",
        threads: int | None = None,
        dtype: DTypeLike | None = None,
        progress: Progress = None,
        storage_options: StorageOptions = None,
    ) -> int:
        """Stream the network of `generate` to a file, as `Network.save` would. Returns the seed."""
        writer = writer_for(
            path, format=format, header=header, labels=labels, storage_options=storage_options
        )
        stream = self._job(n, seed, initial, method, threads, dtype).stream(chunk_size, progress)
        writer(stream._source())
        return stream.seed

    def export(
        self,
        path: PathLike,
        n: Count,
        format: ExportFormat,
        *,
        seed: Seed = None,
        permute: bool = False,
        shuffle: bool = False,
        chunk_size: Count = PART_SIZE,
        initial: Any = None,
        method: Method = "auto",
        threads: int | None = None,
        dtype: DTypeLike | None = None,
        progress: Progress = None,
        storage_options: StorageOptions = None,
    ) -> int:
        """Write the network of `generate` to a folder, as `Network.export` would. Returns the seed.

        "parquet", "csv" and "graph500" need only the memory of a stream. If the model has no
        shards, a shuffle holds the network in memory. If it has, the tables are made on any current
        Dask client.
        """
        request = Export(
            path, format, seed, permute, shuffle, chunk_size, threads, progress, storage_options
        )
        export(self._job(n, request.seed, initial, method, threads, dtype), request)
        return request.seed

    def shard(
        self,
        n: Count,
        index: Count,
        count: Count,
        *,
        seed: Seed,
        threads: int | None = None,
        dtype: DTypeLike | None = None,
    ) -> Ints:
        """Slice `index` of `count` nearly equal slices of the edges of `generate`.

        This needs a `Twin`, or linear preferences with constant fitness, a constant `m` and no
        option; other models raise ValueError. Time and memory follow the slice alone, once the
        process has made any index that the shards share. `explain` says what that costs.
        """
        job = self._job(n, seeds.resolve_shared(seed), threads=threads, dtype=dtype)
        return job.shard(index, count)

    def degree_counts(
        self,
        n: Count,
        direction: Direction = "total",
        *,
        group: int | None = None,
        seed: Seed = None,
        initial: Any = None,
        progress: Progress = None,
    ) -> DegreeCounts:
        """The degree distribution of a network of `n` nodes, with the same law as `generate`'s.

        No edge is kept. Nor is any node, if one function of degree alone decides the counts.
        With `group`, only the nodes of that group are counted.
        """
        return self._job(n, seed, initial).degree_counts(direction, group, progress)

    def estimate(
        self,
        n: Count,
        *,
        seed: Seed = None,
        initial: Any = None,
        method: Method = "auto",
        dtype: DTypeLike | None = None,
        chunk_size: Count | None = None,
    ) -> Estimate:
        """The edges and peak bytes of `generate`, or of `stream` given a `chunk_size`.

        Without a `seed` they are expected values, found at once. With the seed that the run will
        get they are bounds, and take time and memory that follow the run's size.
        """
        chunk = None if chunk_size is None else check.whole("chunk_size", chunk_size, least=1)
        if seed is None:
            return self._job(n, 0, initial, method, dtype=dtype).estimate(chunk)
        return self._job(n, seeds.resolve_shared(seed), initial, method, dtype=dtype).bound(chunk)

    def explain(self, n: Count, *, initial: Any = None, method: Method = "auto") -> str:
        """A few lines on how `generate` would run, to show why a run is slow.

        They name the sampler, and say of each function whether it runs natively, or else what
        stands in the way.
        """
        return self._job(n, 0, initial, method).explain()

    def to_dict(self) -> dict[str, Any]:
        """The model as data for JSON or TOML, which `model_from_dict` reads.

        Raises ValueError if it holds a Python function or a scipy distribution.
        """
        return to_dict(self)
