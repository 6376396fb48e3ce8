"""Edges in chunks, without the whole network in memory."""

import copy
import inspect
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, islice
from typing import Any, Literal, Self, TypeAlias

from numpy.typing import NDArray

from .._base import checks as check
from .._base.progress import Reporter
from .._base.types import Count, Floats, Ints, Members, Progress
from .._core import Run
from .._network import text, to_arrow
from .._network.chunks import Chunk, Chunks
from .._network.network import Network
from .._network.source import Source, checksum
from . import growing
from .initial import own_copy
from .job import Job
from .readings import changed

#: By chunk. None if the model has no Python function.
_Checksums: TypeAlias = dict[int, int] | None


class EdgeStream:
    """An iterator over the edges of one network, as (k, 2) arrays. `Model.stream` makes it.

    Attributes
    ----------
    seed : int
        Makes the same network again.
    method : str
        The sampler that runs.
    weights : ndarray or None
        The weights of the chunk that was yielded last.
    times : ndarray or None
        Likewise, if the model has a clock or is a `Twin` with times.
    node_times : ndarray or None
        With a clock, the time of each of the n nodes. They take memory once they are read.
    groups : ndarray or None
        The group of each of the n nodes.
    labels : ndarray or None
        If `initial` has labels, that of each of the n nodes. They take memory once they are read.
    """

    weights: Floats | None = None
    times: NDArray[Any] | None = None
    #: The chunks that were iterated over.
    _done = 0
    #: Whether an Arrow reader has taken the others, and whether it has read them all.
    _is_taken = _is_used_up = False
    #: Makes all chunks again, until the stream is closed.
    _again: Callable[[], Chunks] | None
    #: Numbers the Arrow readers. Unlike a lock, it is safe in a fork.
    _turns: Iterator[int]

    def __init__(self, job: Job, chunk_size: Count, progress: Progress) -> None:
        size = check.whole("chunk_size", chunk_size, least=1)
        report = Reporter(progress, job.n)
        job.initial = job.initial and own_copy(job.initial)
        # All readers share the readings, and hold each chunk to what the first run made.
        checksums: _Checksums = {} if job.readings else None
        self._again = partial(_anew, copy.copy(job), size, progress, checksums)
        job.values = {}
        run = job.start(job.plan(size), report.reminder)
        self.seed, self.method, self._turns = job.seed, run.method, count()
        self._threads = job.threads
        #: The network without its edges.
        self._header = growing.header(job, run.method)
        self.groups = self._header.groups
        self._most = job.initial_edges + run.most_edges
        #: The number of edges, if it is known in advance.
        self._count = None if job.rule.reciprocity or job.rule.drops_steps else self._most
        self._chunks = _chunks(job, run, size, report, checksums)

    @property
    def labels(self) -> NDArray[Any] | None:
        return self._header.labels

    @property
    def node_times(self) -> NDArray[Any] | None:
        return self._header.node_times

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Ints:
        if self._is_used_up or self._again is None:
            raise StopIteration
        if self._is_taken:
            raise ValueError(
                "an Arrow reader has taken some rows of this stream, so a loop would miss them: "
                f"make the stream again, with seed={self.seed}"
            )
        try:
            chunk = next(self._chunks, None)
            if chunk is not None:
                edges, self.weights, self.times = chunk
                self._done += 1
                return edges
        except BaseException:
            # An exception ends a generator, which would then pass for one that has no more.
            if inspect.getgeneratorstate(self._chunks) != inspect.GEN_RUNNING:
                self._chunks = _after(self._done, self._again)
            raise
        raise StopIteration

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The edges that are left, in the columns of `Network.to_pandas`. Needs pyarrow.

        The first reader uses the stream up. Each later one gets the same rows, made again.
        """
        if self._again is None:
            raise ValueError("this stream is closed")
        return to_arrow.of_chunks(self._header, self._for_a_reader(self._again), requested_schema)

    def _for_a_reader(self, again: Callable[[], Chunks]) -> Chunks:
        """DuckDB opens a stream for its schema alone, and reads it for each query and each join."""
        self._is_taken, is_first = True, next(self._turns) == 0
        yield from self._chunks if is_first else _after(self._done, again)
        if self._again is None:
            raise ValueError("this stream was closed while it was read")
        self._is_used_up |= is_first

    def encoded(
        self, format: Literal["csv", "arrow"], *, header: bool | None = None, labels: bool = True
    ) -> Iterator[bytes]:
        """The edges that are left, with any weights and times, as the pieces of one file.

        "csv" is what `Model.write` writes, with the same `header` and `labels`. "arrow" is Arrow's
        IPC streaming format, and needs pyarrow.
        """
        format = check.choice("format", format, ("csv", "arrow"))
        header = None if header is None else check.flag("header", header)
        if self._again is None:
            raise ValueError("this stream is closed")
        source = Source(self._header, self._whole_chunks(), None, self._threads)
        source.begin(".csv", check.flag("labels", labels))
        if format == "csv":
            return (bytes(part) for part in text.edge_list(source, ",", header))
        if header is not None:
            raise ValueError("header applies to 'csv', got the format 'arrow'")
        return to_arrow.encoded(source.header, self._whole_chunks())

    def _whole_chunks(self) -> Chunks:
        yield from (Chunk(edges, self.weights, self.times) for edges in self)
        if self._again is None:
            raise ValueError("this stream was closed while it was read")

    def _source(self) -> Source:
        return Source(self._header, self._chunks, self._count, self._threads)

    def close(self) -> None:
        """Ends the stream and frees its memory."""
        self._header, self._again, self.weights, self.times = Network([]), None, None, None
        self._chunks.close()


class StreamOfRows(EdgeStream):
    """That of a network whose rows can be taken in any order."""

    def __init__(
        self,
        header: Network,
        take: Callable[[range], Chunk],
        sizes: tuple[int, int],
        threads: int | None,
        progress: tuple[Progress, Callable[[int], int]],
    ) -> None:
        """`sizes` are the rows of all and of a chunk. `progress` has the nodes of so many rows."""
        assert header.seed is not None
        assert header.method is not None
        (rows, size), (shown, nodes) = sizes, progress

        def chunks() -> Chunks:
            with Reporter(shown, header.n_nodes) as report:
                for start in range(0, rows, size):
                    to_arrow.stop_if_ending()
                    report(nodes(start))
                    yield take(range(start, min(start + size, rows)))
                report(header.n_nodes)

        # This checks the argument at once.
        Reporter(shown, 0)
        self.seed, self.method, self._turns = header.seed, header.method, count()
        self._header, self._count, self._most, self._again = header, rows, rows, chunks
        self._chunks, self._threads = chunks(), threads

    @property
    def groups(self) -> Members | None:  # type: ignore[override]
        return self._header.groups


def _after(done: int, again: Callable[[], Chunks]) -> Chunks:
    yield from islice(again(), done, None)


def _anew(unplanned: Job, size: int, progress: Progress, checksums: _Checksums) -> Chunks:
    (job := copy.copy(unplanned)).values = {}
    report = Reporter(progress, job.n)
    return _chunks(job, job.start(job.plan(size), report.reminder), size, report, checksums)


def _chunks(job: Job, run: Run, size: int, report: Reporter, checksums: _Checksums) -> Chunks:
    most, done = job.initial_edges + run.most_edges, 0
    nodes: int | None = min(job.first_node, job.n)
    with report:
        while nodes is not None and done < most:
            rows, at = growing.allocate(job, range(done, min(done + size, most)))
            while nodes is not None and at < len(rows.edges):
                to_arrow.stop_if_ending()
                report(nodes)
                at, nodes = job.fill(run, rows, at, report)
            if checksums is not None:
                found, place = checksum(rows.edges[:at]), done // size
                if checksums.setdefault(place, found) != found:
                    raise changed("this stream")
            done += at
            if at:
                filled: Any = (it if it is None else it[:at] for it in rows)
                yield growing.completed(job, Chunk(*filled), range(done - at, done))
        report(job.n)
