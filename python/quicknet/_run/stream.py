"""Edges in chunks, without the whole network in memory."""

from collections.abc import Generator
from typing import Any, Self

from numpy.typing import NDArray

from .._base import checks as check
from .._base.progress import Reporter
from .._base.types import Count, Floats, Ints, Progress
from .._core import Run
from .._network.network import Network
from .job import Job

CHUNK_SIZE = 1 << 20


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

    times: NDArray[Any] | None = None

    def __init__(self, job: Job, chunk_size: Count, progress: Progress) -> None:
        size = check.whole("chunk_size", chunk_size, least=1)
        report = Reporter(progress, job.n)
        run = job.start(job.plan(size), report.reminder)
        self.seed, self.method = job.seed, run.method
        self.groups = job.members
        self.weights: Floats | None = None
        #: The network without its edges.
        self._header = job.network(*job.allocate(0), run.method)
        most = job.initial_edges + run.most_edges
        #: The number of edges, if it is known in advance.
        self._count = None if job.rule.reciprocity or job.rule.drops_steps else most
        self._chunks = _chunks(job, run, size, report)

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Ints:
        edges, self.weights = next(self._chunks)
        return edges

    def close(self) -> None:
        """Ends the stream and frees its memory."""
        self._chunks.close()
        self._header._values, self.weights = {}, None


class StreamOfWhole(EdgeStream):
    """The chunks of a network that is already made."""

    def __init__(self, net: Network, size: int) -> None:
        assert net.seed is not None
        assert net.method is not None
        self.seed, self.method, self.groups, self.weights = net.seed, net.method, None, None
        self._header, self._count, self._chunks = net, net.n_edges, in_chunks(net, size)
        self._done = 0

    def __next__(self) -> Ints:
        edges = super().__next__()
        if self._header.times is not None:
            self.times = self._header.times[self._done : self._done + len(edges)]
        self._done += len(edges)
        return edges

    def close(self) -> None:
        self._chunks.close()
        self._header, self.weights, self.times = Network([]), None, None


def in_chunks(net: Network, size: int) -> Generator[tuple[Ints, Floats | None], None, None]:
    for start in range(0, net.n_edges, size):
        rows = slice(start, start + size)
        yield net.edges[rows], None if net.weights is None else net.weights[rows]


def _chunks(
    job: Job, run: Run, size: int, report: Reporter
) -> Generator[tuple[Ints, Floats | None], None, None]:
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
                yield edges[:at], None if weights is None else weights[:at]
        report(job.n)
