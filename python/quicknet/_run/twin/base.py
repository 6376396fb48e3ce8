"""The base of a twin, from which any rows of the twin follow."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import memory, seeds
from ..._base.lazy import lazy
from ..._base.times import have_nanoseconds
from ..._base.types import Members
from ..._core import Lift, grow_twin
from ..._network.chunks import Chunk
from ..._network.network import Network
from ..drawing import draw
from . import times as timing
from .layout import Layout

#: The most bytes that a base takes for each while it is made.
PER_NODE, PER_PAIR, PER_EDGE = 96, 60, 64
_IN_ORDER = np.empty(0, np.uintp)
#: Births at one moment are drawn apart by this much, so that their edges can have different times.
_LEAST_PERIOD = 1e-9


class Base:
    def __init__(
        self,
        layout: Layout,
        seed: int,
        threads: int | None,
        callbacks: tuple[Callable[[float], None], Callable[[], None] | None],
    ) -> None:
        self.layout, self.seed, model = layout, seed, layout.model
        private, is_large = model._private, layout.replicas * layout.copies > 1
        # A rare pair with very many edges can exceed any estimate.
        worst = layout.pairs_and_edges[0] * int(model.pairs[:, 2:4].max(initial=0))
        most_edges = memory.available() // PER_EDGE if worst > 1e6 else 2**62
        spacing = _LEAST_PERIOD * np.arange(len(model.births))
        tables = {
            "rosters": [(rows.ravel(), count) for rows, count in layout.rosters],
            "pairs": model.pairs.ravel(),
            "waits": model.waits.ravel(),
            "closure": model.closure,
            "births": (model.births + spacing) / (1 + spacing[-1]),
            "locality": model.locality,
            "spread": model.spread,
        }
        own = private._asdict() | {
            "sizes": model._sizes.tolist(),
            "edges": layout.wanted_edges,
            "lasting": private.lasting if is_large else None,
        }
        ends, clocks, pieces, self._blocks, hubs = grow_twin(
            tables,
            own if layout.is_lifted else None,
            most_edges,
            seeds.derive(seed, "twin"),
            threads,
            callbacks,
        )
        edges, times, weights = ends.reshape(-1, 2), None, None
        if model.times is not None:
            times = timing.of_clocks(clocks, model.times, model.time_step, private.has_long_spans)
            if private.distinct_times:
                rows, times = timing.apart(edges, times, private.distinct_times == "edges")
                edges, pieces = edges[rows], pieces[rows]
            times = times.view(model.time_type)
        if model.weights is not None:
            weights = draw(model.weights, len(edges), seeds.derive(seed, "weights"), threads)
        self._rows, self._lift = Chunk(edges, weights, times), None
        if model.hub_growth is not None and is_large:
            merges_sources = not private.has_one_time_per_source
            rule = layout.replicas, layout.copies, model.spread, model.hub_growth, merges_sources
            self._lift = Lift(edges.ravel(), pieces, hubs, rule, seeds.derive(seed, "lift"))
        #: Those of the twin.
        self.edges = len(edges) * layout.copies

    def take(
        self, rows: range | NDArray[np.int64], dtype: np.dtype[Any], threads: int | None
    ) -> Chunk:
        """The copies of an edge have its weight and its time."""
        copies, counts = self.layout.copies, None
        if isinstance(rows, range):
            first, order, own = (
                rows.start,
                _IN_ORDER,
                slice(rows.start // copies, -(-rows.stop // copies)),
            )
            if copies > 1:
                counts = np.diff(
                    (np.arange(own.start, own.stop + 1) * copies).clip(first, rows.stop)
                )
        else:
            first, order, own = 0, rows.view(np.uintp), rows // copies  # type: ignore[assignment]
        if self._lift is None:
            edges = self._rows.edges[own].astype(dtype, copy=False)
        else:
            self._lift.fill(first, order, edges := np.empty((len(rows), 2), dtype), threads)
        others = (
            None if it is None else it[own] if counts is None else it[own].repeat(counts)
            for it in self._rows[1:]
        )
        return Chunk(edges, *others)

    def header(self, dtype: np.dtype[Any]) -> Network:
        """The twin without its edges."""
        model, nothing = self.layout.model, self.take(range(0), dtype, 1)
        net = _Header._unchecked(nothing.edges, self.layout.n, model.directed, nothing.weights)
        net.times, net.model, net.seed, net.method = nothing.times, model, self.seed, "twin"
        if model._private.groups is not None:
            net._of_base = np.array(model._private.groups, np.uint8)[self._blocks]
            net._copies, net.group_labels = self.layout.copies, model._private.group_labels
        return net


class _Header(Network):
    """Its groups take memory only once they are read."""

    _of_base: Members | None = None
    _copies = 1

    @property
    def _has_groups(self) -> bool:
        return self._of_base is not None

    @property
    def _has_nanoseconds(self) -> bool:
        """Each time is a listed one and a whole number of steps."""
        model = self.model
        if model.times is None or not model.time_type.startswith("datetime64"):
            return False
        step = np.array([min(max(model.time_step, 1), 2**62)], np.int64)
        return have_nanoseconds(np.append(model.times.view(np.int64), step).view(model.time_type))

    @lazy
    def groups(self) -> Members | None:
        if self._of_base is None:
            return None
        memory.ensure(self.n_nodes, f"the groups of {self.n_nodes:.1e} nodes", "use a smaller n")
        groups, made = np.empty(self.n_nodes, np.uint8), len(self._of_base) * self._copies
        groups[:made].reshape(-1, self._copies)[:] = self._of_base[:, None]
        # The nodes that are left over have no edge, and take the groups of evenly spaced others.
        groups[made:] = timing.evenly_spaced(
            groups[:made] if made else np.zeros(1), self.n_nodes - made
        )
        return groups
