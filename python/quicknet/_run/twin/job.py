"""All that can be asked of a `Twin`."""

import functools
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from ..._base import checks as check
from ..._base import forks, memory, seeds
from ..._base.progress import Reporter
from ..._base.threads import checked_threads
from ..._base.types import Count, Direction, Ints, Progress, Seed
from ..._network.degrees import DegreeCounts, add_degrees, check_direction, check_group
from ..._network.network import Network
from ..._parts.twin_tables import Tables
from ..estimate import Estimate, check_countable
from ..growing import clear_own_frames
from ..job import id_type
from ..shards import bounds, checked_slice
from ..stream import EdgeStream, StreamOfRows
from .base import PER_EDGE, PER_NODE, PER_PAIR, Base
from .layout import Layout

_PER_BLOCK_PAIR, _PER_BLOCK, _SMALL = 8, 40, 1 << 24
#: The rows between two reports.
_STEP = 1 << 22


class TwinJob:
    #: It has no Python function.
    readings = None

    def __init__(
        self,
        model: Tables,
        n: Count,
        seed: Seed,
        initial: Any = None,
        method: str = "auto",
        threads: int | None = None,
        dtype: DTypeLike | None = None,
    ) -> None:
        if initial is not None:
            raise ValueError(
                "a Twin is made from its tables, and cannot grow from an initial network"
            )
        if check.choice("method", method, ("auto", "heap", "treap")) != "auto":
            raise ValueError(f"a Twin has no masses, so method must be 'auto', got {method!r}")
        self.model, self.n = model, check.whole("n", n)
        self.seed, self.threads = seeds.resolve(seed), checked_threads(threads)
        self.dtype, self.layout = id_type(dtype, self.n), Layout(model, self.n)
        self.has_values = model._private.groups is not None

    def estimate(self, chunk: int | None = None, base_edges: float | None = None) -> Estimate:
        model, layout, (pairs, edges) = self.model, self.layout, self.layout.pairs_and_edges
        edges = edges if base_edges is None else base_edges
        tables = _PER_BLOCK_PAIR * len(model.pairs) + _PER_BLOCK * len(model.closure)
        base = layout.replicas * (PER_NODE * layout.size + tables) + PER_PAIR * pairs
        base += (PER_EDGE + 60 * bool(model._private.distinct_times)) * edges
        edges, columns = (
            edges * layout.copies,
            (model.times is not None) + (model.weights is not None),
        )
        rows = (edges if chunk is None else min(edges, 2 * chunk)) * (
            2 * self.dtype.itemsize + 8 * columns
        )
        groups = layout.n * (self.has_values and chunk is None)
        found = Estimate(round(edges), int(base + rows * layout.is_lifted + groups) + _SMALL)
        found.index_bytes = int(base) if layout.is_lifted else None
        return found

    def bound(self, chunk: int | None) -> Estimate:
        with self._running(None, 0) as (base, _):
            return self.estimate(chunk, base.edges // self.layout.copies)

    def explain(self) -> str:
        size, layout = self.estimate(), self.layout
        lines = [
            'The sampler is "twin": each node in turn picks its older neighbours.',
            f"The nodes are dealt from {self.model!r}, to {layout.replicas:,} "
            f"replica{'s' * (layout.replicas > 1)}.",
            f"It makes about {size.edges:.3g} edges, in up to {size.peak_bytes / 1e6:,.1f} MB.",
        ]
        if layout.copies > 1:
            lines.insert(2, f"Those are the base of a lift with {layout.copies:,} copies.")
        if size.index_bytes is not None:
            lines.append(
                f"Streams and shards need only the base: {size.index_bytes / 1e6:,.1f} MB."
            )
        return "\n".join(lines)

    @contextmanager
    def _running(self, progress: Progress, chunk: int | None) -> Iterator[tuple[Base, Reporter]]:
        """Checks the size, and makes the base. That counts as the first copy of the nodes."""
        (edges, peak_bytes), layout = self.estimate(chunk), self.layout
        can_stream = layout.is_lifted and chunk is None
        subject, advice = f"{layout.n:.1e} nodes and {edges:.1e} edges", "use a smaller n"
        memory.ensure(peak_bytes - _SMALL, subject, advice + " or stream()" * can_stream)
        check_countable(self.n, edges)
        if (nodes := self.n // layout.copies) >= 2**31:
            raise ValueError(f"a twin's base must have fewer than 2**31 nodes, got {nodes:,}")
        try:
            with Reporter(progress, self.n) as report:
                callbacks = (lambda share: report(int(share * nodes))), report.reminder
                yield Base(layout, self.seed, self.threads, callbacks), report
        except BaseException as error:
            clear_own_frames(error)
            raise

    def _nodes_done(self, rows: int, edges: int) -> int:
        return max(self.n // self.layout.copies, self.n * rows // max(edges, 1))

    def generate(self, progress: Progress) -> Network:
        with self._running(progress, None) as (base, report):
            header, take = (
                base.header(self.dtype),
                partial(base.take, dtype=self.dtype, threads=self.threads),
            )
            columns: Any = take(range(base.edges if self.layout.copies == 1 else 0))
            if self.layout.copies > 1:
                columns = [
                    it if it is None else np.empty_like(it, shape=(base.edges, *it.shape[1:]))
                    for it in columns
                ]
                for start in range(0, base.edges, _STEP):
                    report(self._nodes_done(start, base.edges))
                    parts = take(range(start, min(start + _STEP, base.edges)))
                    for column, part in zip(columns, parts, strict=True):
                        if part is not None:
                            column[start : start + _STEP] = part
            net = Network._unchecked(columns[0], self.n, header.directed, columns[1])
            net.times, net.model, net.seed, net.method = columns[2], self.model, self.seed, "twin"
            net.groups, net.group_labels = header.groups, header.group_labels
            report(self.n)
            return net

    def stream(self, chunk_size: Count, progress: Progress) -> EdgeStream:
        size = check.whole("chunk_size", chunk_size, least=1)
        with self._running(progress if callable(progress) else None, size) as (base, _):
            return StreamOfRows(
                base.header(self.dtype),
                partial(base.take, dtype=self.dtype, threads=self.threads),
                (base.edges, size),
                self.threads,
                (progress, partial(self._nodes_done, edges=base.edges)),
            )

    def index_of_shards(self) -> Base:
        if not self.layout.is_lifted:
            raise ValueError(
                "a Twin without a hub_growth cannot be sharded, since each of its pairs depends on "
                "those before it: make it anew with infer.twin"
            )
        lock, made = _shared(self.model, self.n, self.seed)
        with lock:
            if not made:
                with self._running(None, 0) as (base, _):
                    made.append(base)
        return made[0]

    def shard(self, index: Count, count: Count) -> Ints:
        part, base = checked_slice(index, count), self.index_of_shards()
        return np.array(base.take(bounds(base.edges, *part), self.dtype, self.threads).edges)

    def degree_counts(
        self, direction: Direction, group: int | None, progress: Progress
    ) -> DegreeCounts:
        check_direction(direction, self.model.directed)
        groups = self.model._private.groups
        group = check_group(group, None if groups is None else max(groups) + 1)
        memory.ensure(
            17 * self.layout.n, f"the degrees of {self.layout.n:.1e} nodes", "use a smaller n"
        )
        stream, degrees = self.stream(_STEP, progress), np.zeros(self.n, np.int64)
        for edges in stream:
            add_degrees(degrees, edges, direction)
        return DegreeCounts._of_nodes(degrees, stream._most, direction, stream.groups, group)


@functools.lru_cache(maxsize=2)
def _shared(*twin: object) -> tuple[Any, list[Base]]:
    """The first thread that needs a base makes it."""
    return threading.RLock(), []


forks.in_each_child(_shared.cache_clear)
