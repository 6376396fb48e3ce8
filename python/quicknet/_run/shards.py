"""Any edges of a network, made without the others. src/bulk/copy/past.rs says how."""

import functools
import threading
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base import checks as check
from .._base import forks, memory
from .._base.types import Count, Ints
from .._core import ShardIndex
from .estimate import check_countable, expected_edges
from .growing import allocate
from .job import Job

#: Each redrawn edge and then its target, in order.
Redrawn: TypeAlias = NDArray[np.uintp]
NO_EDGES: Redrawn = np.empty(0, np.uintp)
#: A scan is kept if it is interrupted after so many edges, or after a hundredth of all.
_LEAST_SCAN = 1 << 26


class Index:
    """That of one network. The first thread that needs a part of it makes that."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.core: ShardIndex
        self.redrawn = NO_EDGES
        #: The edges that it serves so far. None until it has a core.
        self.known: int | None = None

    def with_list(self, redrawn: Redrawn) -> ShardIndex:
        # An array that has come from another process may lie anywhere.
        return self.core.with_list(np.require(redrawn, requirements="A"))

    def learn(self, redrawn: Redrawn, known: int) -> None:
        with self.lock:
            if known > (self.known or 0):
                self.core, self.redrawn, self.known = self.with_list(redrawn), redrawn, known

    def scan(self, job: Job, until: int, report: Callable[[int, int], object] = max) -> None:
        with self.lock:
            while (start := self.known or 0) < until:
                report(start, until)
                stop = min(until, start + max(_LEAST_SCAN, until // 100))
                found = self.core.scan(job.outline(chunk=0), start, stop)
                self.learn(np.concatenate([self.redrawn, found]), stop)


@functools.lru_cache(maxsize=2)
def _cached(*network: object) -> Index:
    return Index()


forks.in_each_child(_cached.cache_clear)


def index_of(job: Job) -> Index:
    """Raises ValueError if the model has no shards."""
    if job.index.obstacle:
        raise ValueError(
            f"this model cannot be sharded: {job.index.obstacle}. Shards need linear preferences "
            "with constant fitness, a constant m and no option; stream() serves every model"
        )
    check_countable(job.n, edges := expected_edges(job.rule, 1, job.n))
    index = _cached(job.model, tuple(job.readings.formulas.items()), job.n, job.seed, job.kept)
    with index.lock:
        if index.known is None:
            memory.ensure(job.index.size, f"the shards of {edges:.1e} edges", "use a smaller n")
            if job.timeline is not None:
                job.timeline.count_steps()
            index.core = ShardIndex(job.outline(chunk=0))
            index.known = index.core.known
    return index


def bounds(edges: int, index: int, count: int) -> range:
    return range(edges * index // count, edges * (index + 1) // count)


def checked_slice(index: Count, count: Count) -> tuple[int, int]:
    count, index = check.whole("count", count, least=1), check.whole("index", index)
    if index >= count:
        raise ValueError(f"index must be below count = {count}, got {index}")
    return index, count


def shard(job: Job, index: Count, count: Count) -> Ints:
    part = checked_slice(index, count)
    return take(job, bounds(index_of(job).core.edges, *part))


def take(job: Job, rows: range | NDArray[np.int64]) -> Ints:
    index, edges = index_of(job), allocate(job, range(len(rows)))[0].edges
    if isinstance(rows, range):
        first, order, until = rows.start, NO_EDGES, rows.stop
    else:
        first, order, until = 0, rows.view(np.uintp), index.core.edges
    index.scan(job, until)
    index.core.fill(job.outline(chunk=0), first, order, edges)
    return edges
