"""The shards of a network, in a form that other processes can make."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Self, cast

import numpy as np
from numpy.typing import NDArray

from .._base import tasks
from .._network.chunks import Chunk
from .._network.network import Network
from .._run import growing, shards
from .._run.shards import NO_EDGES, Redrawn
from .._run.twin.job import TwinJob
from .to_data import with_formulas

if TYPE_CHECKING:
    from .model import Model

#: The edges of one task of a scan.
_LONGEST_SCAN = 1 << 30


@dataclass(frozen=True, eq=False)
class Shards:
    model: "Model"
    n: int
    seed: int
    dtype: np.dtype[Any]
    #: Those of one task.
    threads: int | None
    edges: int = 0

    @staticmethod
    def of(job: Any, threads: int | None) -> "Shards":
        """Raises ValueError if the model has no shards."""
        if isinstance(job, TwinJob):
            edges, model = job.index_of_shards().edges, cast("Model", job.model)
            return _Lifted(model, job.n, job.seed, job.dtype, threads, edges)
        # The workers get formulas, so that all of them see what a function means now.
        model = with_formulas(job.model, job.readings.formulas if job.readings else {})
        edges = shards.index_of(
            cast(Any, model._job(job.n, job.seed, threads=job.threads))
        ).core.edges
        return _Replayed(model, job.n, job.seed, job.dtype, threads, edges)

    def _job(self, threads: int | None) -> Any:
        return self.model._job(self.n, self.seed, threads=threads, dtype=self.dtype)

    def _index(self) -> Any:
        # While one thread starts the index, the worker's others wait. So it may use all cores.
        return self._job(None).index_of_shards()

    @property
    def header(self) -> Network:
        raise NotImplementedError

    def take(self, rows: range | NDArray[np.int64]) -> Chunk:
        raise NotImplementedError

    def indexed(self, threads: int | None, report: Callable[[int, int], object] = max) -> Self:
        """With any part of the index that the workers are to be sent."""
        return self


class _Lifted(Shards):
    """Each process makes the twin's base for itself."""

    @property
    def header(self) -> Network:
        return cast(Network, self._index().header(self.dtype))

    def take(self, rows: range | NDArray[np.int64]) -> Chunk:
        return cast(Chunk, self._index().take(rows, self.dtype, self.threads))


@dataclass(frozen=True, eq=False)
class _Replayed(Shards):
    redrawn: Redrawn | None = None

    @property
    def header(self) -> Network:
        return growing.header(self._job(self.threads), "copy")

    def take(self, rows: range | NDArray[np.int64]) -> Chunk:
        assert self.redrawn is not None
        self._index().learn(self.redrawn, self.edges)
        job = self._job(self.threads)
        return growing.completed(job, Chunk(shards.take(job, rows), None), rows)

    def indexed(self, threads: int | None, report: Callable[[int, int], object] = max) -> Self:
        """With all its redrawn edges, which any current Dask client helps to find."""
        index = self._index()
        if (client := tasks.current_client()) is not None:
            most_tasks = 4 * max(sum(client.nthreads().values()), 1)
            while (start := index.known or 0) < self.edges:
                stop, told = min(2 * start, self.edges), partial(report, start, self.edges)
                count = min(most_tasks, -(-4 * (stop - start) // index.core.known))
                count = max(count, -(-(stop - start) // _LONGEST_SCAN))
                cuts = [start + (stop - start) * at // count for at in range(count + 1)]
                index.learn(self._settle(index.redrawn, list(pairwise(cuts)), told), stop)
        index.scan(self._job(threads), self.edges, report)
        return replace(self, redrawn=index.redrawn)

    def _settle(
        self, earlier: Redrawn, spans: list[tuple[int, int]], told: Callable[[], object]
    ) -> Redrawn:
        """Scans some spans side by side, each against what the last pass found in the others.

        A span's finding is right if no span before it has changed its own in this pass.
        """
        found = dict.fromkeys(spans, NO_EDGES)

        def note(result: tuple[tuple[int, int], Redrawn]) -> None:
            found[result[0]] = result[1]
            told()

        while spans:
            before, listed = dict(found), np.concatenate([earlier, *found.values()])
            tasks.run_all(partial(self._scan, listed), [range(*it) for it in spans], note)
            changed = (it for it in spans if not np.array_equal(found[it], before[it]))
            spans = spans[spans.index(next(changed, spans[-1])) + 1 :]
        return np.concatenate([earlier, *found.values()])

    def _scan(self, listed: Redrawn, span: range) -> tuple[tuple[int, int], Redrawn]:
        core, plan = self._index().with_list(listed), self._job(1).outline(chunk=0)
        return (span.start, span.stop), core.scan(plan, span.start, span.stop)
