"""Edges in chunks, without the whole network in memory."""

import copy
import threading
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Any, Self

from numpy.typing import NDArray

from .._base import checks as check
from .._base.progress import Reporter
from .._base.types import Count, Floats, Ints, Progress
from .._core import Run
from .._network import to_arrow
from .._network.chunks import Chunk, Chunks, in_chunks
from .._network.network import Network
from .job import Job

_TAKING = threading.Lock()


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
        Likewise, if the model is a `Twin` with times.
    groups : ndarray or None
        The group of each of the n nodes.
    """

    weights: Floats | None = None
    times: NDArray[Any] | None = None
    #: The chunks that were iterated over, and whether an Arrow reader has taken the others.
    _done, _is_taken = 0, False
    #: Makes all chunks again, until the stream is closed.
    _again: Callable[[], Chunks] | None

    def __init__(self, job: Job, chunk_size: Count, progress: Progress) -> None:
        size = check.whole("chunk_size", chunk_size, least=1)
        report = Reporter(progress, job.n)
        self._again = partial(_anew, copy.copy(job), size, progress)
        job.values = {}
        run = job.start(job.plan(size), report.reminder)
        self.seed, self.method = job.seed, run.method
        self.groups = job.members
        #: The network without its edges.
        self._header = job.network(*job.allocate(0), run.method)
        most = job.initial_edges + run.most_edges
        #: The number of edges, if it is known in advance.
        self._count = None if job.rule.reciprocity or job.rule.drops_steps else most
        self._chunks = _chunks(job, run, size, report)

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Ints:
        edges, self.weights, self.times = next(self._chunks)
        self._done += not self._is_taken
        return edges

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The edges that are left, in the columns of `Network.to_pandas`. Needs pyarrow.

        The first reader uses the stream up. Each later one gets the same rows, made again.
        """
        if self._again is None:
            raise ValueError("this stream is closed")
        return to_arrow.export(self._header, self._for_a_reader(self._again), requested_schema)

    def _for_a_reader(self, again: Callable[[], Chunks]) -> Chunks:
        """DuckDB opens a stream for its schema alone, and reads it for each query and each join."""
        with _TAKING:
            is_first, self._is_taken = not self._is_taken, True
        # Unlike `yield from`, a loop leaves the chunks open if the reader stops early.
        for chunk in self._chunks if is_first else islice(again(), self._done, None):  # noqa: UP028
            yield chunk
        if self._again is None:
            raise ValueError("this stream was closed while it was read")

    def close(self) -> None:
        """Ends the stream and frees its memory."""
        self._chunks.close()
        self._header, self._again, self.weights, self.times = Network([]), None, None, None


class StreamOfWhole(EdgeStream):
    """The chunks of a network that is already made."""

    def __init__(self, net: Network, size: int) -> None:
        assert net.seed is not None
        assert net.method is not None
        self.seed, self.method, self.groups = net.seed, net.method, None
        self._header, self._count, self._again = net, net.n_edges, partial(in_chunks, net, size)
        self._chunks = self._again()


def _anew(unplanned: Job, size: int, progress: Progress) -> Chunks:
    (job := copy.copy(unplanned)).values = {}
    report = Reporter(progress, job.n)
    return _chunks(job, job.start(job.plan(size), report.reminder), size, report)


def _chunks(job: Job, run: Run, size: int, report: Reporter) -> Chunks:
    initial, initial_weights = job.opening
    most, done = len(initial) + run.most_edges, 0
    nodes: int | None = min(job.first_node, job.n)
    with report:
        while nodes is not None and done < most:
            edges, weights = job.allocate(min(size, most - done))
            given = slice(done, done + len(edges))
            at = len(initial[given])
            edges[:at] = initial[given]
            if weights is not None and initial_weights is not None:
                weights[:at] = initial_weights[given]
            while nodes is not None and at < len(edges):
                report(nodes)
                at, nodes = run.fill(edges, weights, at, report.reminder)
            done += at
            if at:
                yield Chunk(edges[:at], None if weights is None else weights[:at])
        report(job.n)
