"""One run of a `Twin`. src/twin/ makes its edges; their times and weights are added here."""

from typing import Any, NoReturn

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._base import checks as check
from .._base import memory, seeds
from .._base.lazy import lazy
from .._base.progress import Reporter
from .._base.threads import checked_threads
from .._base.types import Count, Direction, Floats, Progress, Seed
from .._core import grow_twin
from .._network.degrees import DegreeCounts, check_direction, check_group
from .._network.network import Network
from .._parts.twin_tables import Tables
from .drawing import draw
from .estimate import HUGE, Estimate
from .job import clear_own_frames, id_type
from .stream import EdgeStream, StreamOfWhole

#: The most bytes that the core holds for each.
_PER_NODE, _PER_PAIR, _PER_EDGE, _PER_LINK, _PER_WARD = 72, 28, 42, 8, 40
_PART = 1 << 18


class TwinJob:
    #: It has no Python function, and its nodes have only ids.
    readings, has_values = None, False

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
            raise ValueError("a Twin is made whole, and cannot grow from an initial network")
        if check.choice("method", method, ("auto", "heap", "treap")) != "auto":
            raise ValueError(f"a Twin has no masses, so method must be 'auto', got {method!r}")
        self.model, self.n = model, check.whole("n", n)
        self.seed, self.threads = seeds.resolve(seed), checked_threads(threads)
        self.dtype = id_type(dtype, self.n)
        self.districts = max((self.n + model.n_nodes // 2) // model.n_nodes, 1)

    @lazy
    def _pairs_and_edges(self) -> tuple[float, float]:
        model, n = self.model, min(self.n, HUGE)
        cell, _, older, _, loops, count = model.nodes.T
        young, _, forth, back, pairs = model.pairs.T
        cells, size = len(model.closure), min(self.n // self.districts, HUGE)
        # As the core deals them. One district stands for all, which differ by a node at most.
        taken = np.minimum(np.floor((np.cumsum(count) - 1) / model.n_nodes * size) + 1, size)
        dealt = np.diff([0, *taken[:-1], float(size)]) * (n / max(size, 1))
        wanted = np.bincount(cell, dealt * np.minimum(older, min(n, 2**31) - 1), cells)
        listed = np.bincount(young, pairs, cells)
        edges = np.bincount(young, pairs * (1.0 * forth + back), cells)
        return float(wanted.sum()), float(wanted @ (edges / np.maximum(listed, 1)) + dealt @ loops)

    def stream(self, chunk_size: Count, progress: Progress) -> EdgeStream:
        size = check.whole("chunk_size", chunk_size, least=1)
        return StreamOfWhole(self.generate(progress), size, self.threads)

    def shard(self, *_: Count) -> NoReturn:
        raise ValueError("a Twin cannot be sharded: each of its pairs depends on those before it")

    index_of_shards = shard

    def degree_counts(
        self, direction: Direction, group: int | None, progress: Progress
    ) -> DegreeCounts:
        check_direction(direction, self.model.directed)
        check_group(group, None)
        return self.generate(progress).degree_counts(direction)

    def bound(self, chunk: int | None) -> Estimate:
        return self.estimate(chunk, self.generate(None).n_edges)

    def estimate(self, _chunk: int | None = None, edges: float | None = None) -> Estimate:
        pairs, expected = self._pairs_and_edges
        edges = expected if edges is None else edges
        tables = _PER_LINK * len(self.model.pairs) + _PER_WARD * len(self.model.closure)
        own = _PER_NODE * min(self.n, HUGE) + _PER_PAIR * pairs + min(self.districts, HUGE) * tables
        return Estimate(round(edges), int(own + _PER_EDGE * edges) + (1 << 24))

    def explain(self) -> str:
        edges, peak_bytes = self.estimate()
        return (
            'The sampler is "twin": each node in turn picks its older partners, on one thread.\n'
            f"The nodes are dealt from {self.model!r}, to {self.districts:,} "
            f"district{'s' * (self.districts > 1)}.\n"
            f"It makes about {edges:.3g} edges, in up to {peak_bytes / 1e6:,.1f} MB."
        )

    def generate(self, progress: Progress) -> Network:
        edges, peak_bytes = self.estimate()
        subject = f"{min(self.n, HUGE):.1e} nodes and {edges:.1e} edges"
        memory.ensure(peak_bytes - (1 << 24), subject, "use a smaller n")
        if self.n >= 2**31:
            raise ValueError(f"a twin must have fewer than 2**31 nodes, got {check.show(self.n)}")
        try:
            with Reporter(progress, self.n) as report:
                net = self._grow(report)
                report(self.n)
                return net
        except BaseException as error:
            clear_own_frames(error)
            raise

    def _grow(self, report: Reporter) -> Network:
        model = self.model
        # A rare pair with very many edges can exceed any estimate.
        worst = self._pairs_and_edges[0] * int(model.pairs[:, 2:4].max(initial=0))
        ends, clocks = grow_twin(
            [each.ravel() for each in (model.nodes, model.pairs, model.waits)],
            [model.closure, model.births],
            (model.locality, model.spread),
            (self.n, memory.available() // _PER_EDGE if worst > 1e6 else 2**62),
            seeds.derive(self.seed, "twin"),
            self.threads,
            (report, report.reminder),
        )
        edges, weights = ends.reshape(-1, 2).astype(self.dtype, copy=False), None
        if model.weights is not None:
            seed = seeds.derive(self.seed, "weights")
            weights = draw(model.weights, len(edges), seed, self.threads)
        net = Network._unchecked(edges, self.n, model.directed, weights)
        net.model, net.seed, net.method = model, self.seed, "twin"
        if model.times is not None:
            net.times = _times(clocks, model.times, model.time_step).view(model.time_type)
        return net


def _times(clocks: Floats, listed: NDArray[Any], step: float) -> NDArray[Any]:
    """They take the place of the clocks. Evenly spaced edges get the listed times."""
    times = clocks.view(listed.dtype)
    if len(clocks):
        marks = evenly_spaced(clocks, len(listed))
        for part in (slice(at, at + _PART) for at in range(0, len(clocks), _PART)):
            places = np.interp(clocks[part], marks, np.arange(len(marks)))
            times[part] = _between(listed, places * (clocks[part] > marks[0]), step)
    return times


def evenly_spaced(values: NDArray[Any], count: int) -> NDArray[Any]:
    """From the first to the last."""
    return np.asarray(values[np.linspace(0, len(values) - 1, count).round().astype(np.intp)])


def _between(listed: NDArray[Any], places: Floats, step: float) -> NDArray[Any]:
    """On straight lines between the listed times, rounded down to whole steps."""
    before = places.astype(np.intp)
    low, high = listed[before], listed[np.minimum(before + 1, len(listed) - 1)]
    if listed.dtype.kind == "f":
        rise = (places - before) * (high - low)
        return np.asarray(np.minimum(low + (rise - rise % step if step else rise), high))
    # The gap between two int64 may need all 64 bits.
    gap = high.view(np.uint64) - low.view(np.uint64)
    rise = np.minimum(((places - before) * gap).astype(np.uint64), gap)
    rise -= rise % np.uint64(min(max(step, 1), 2**64 - 1))
    return np.asarray(low.view(np.uint64) + rise).view(listed.dtype)
