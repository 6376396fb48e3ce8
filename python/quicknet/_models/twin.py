"""A model that is made of tables of another network."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .._base import checks as check
from .._base import seeds
from .._base.types import Count, Direction, Floats, Ints, Method, Progress, Seed
from .._network.chunks import CHUNK_SIZE
from .._network.degrees import DegreeCounts, check_direction, check_group
from .._network.network import Network
from .._parts import twin_tables as tables
from .._parts.distributions import Empirical
from .._run.estimate import Estimate
from .._run.stream import EdgeStream, StreamOfWhole
from .._run.twin import TwinJob
from .model import Model

NO_SHARDS = "a Twin cannot be sharded: each of its pairs depends on those before it"


class Twin(Model):
    """Networks like a real one, of any size. `infer.twin` makes such a model.

    Its nodes are sorted into a few *cells*, and its tables count them and their pairs. The manual's
    page on twins states the rule.

    Parameters
    ----------
    nodes : rows of cell, period, older, younger, loops, count
        How many nodes are born in a period, and have so many older and younger partners.
    pairs : rows of younger cell, older cell, forth, back, count
        How many pairs have so many edges from the younger node, and to it.
    closure : array
        For each cell, the chance that a node seeks a partner among its partners' partners.
    directed : bool
    locality : float
        From 1. The greater, the nearer the other partners are.
    spread : float
        In a large twin, the chance that such a partner may be from any district.
    births : array
        The clock, from 0 to 1, at the start of each period and at the end of the last.
    waits : rows of kind, class, scale, count
        The waits between a node's pairs, and between a pair's edges.
    times : array, optional
        The times of evenly spaced edges, from the first to the last.
    time_type : str
        Their numpy type.
    time_step : number
        All times differ by multiples of it, unless it is 0.
    weights : Empirical, optional
    """

    nodes: tables.Table
    pairs: tables.Table
    closure: Floats
    directed: bool
    locality: float
    spread: float
    births: Floats
    waits: tables.Table
    times: NDArray[Any] | None
    time_type: str
    time_step: float
    weights: Empirical | None

    def __init__(
        self,
        nodes: ArrayLike,
        pairs: ArrayLike,
        closure: ArrayLike,
        *,
        directed: bool = True,
        locality: float = 1.0,
        spread: float = 1.0,
        births: ArrayLike = (0.0, 1.0),
        waits: ArrayLike = (),
        times: ArrayLike | None = None,
        time_type: str = "float64",
        time_step: float = 0,
        weights: Empirical | None = None,
    ) -> None:
        closure = tables.shares("closure", closure, 1, tables.MOST_CELLS)
        births = tables.rising("births", tables.shares("births", births, 2))
        if check.real("locality", locality) < 1:
            raise ValueError(f"locality must be at least 1, got {locality}")
        if not isinstance(weights, Empirical | None):
            raise TypeError(f"weights must be an Empirical or None, got {check.show(weights)}")
        if times is None and (time_type != "float64" or time_step != 0):
            raise ValueError("time_type and time_step need times, got none")
        self._set(
            nodes=tables.node_table(nodes, len(closure), len(births) - 1),
            pairs=tables.pair_table(pairs, len(closure)),
            closure=closure,
            directed=check.flag("directed", directed),
            locality=float(locality),
            spread=check.probability("spread", spread),
            births=births,
            waits=tables.wait_table(waits),
            times=None if times is None else tables.time_list(times, time_type),
            time_type=time_type,
            time_step=(check.not_negative if time_type == "float64" else check.whole)(
                "time_step", time_step
            ),
            weights=weights,
            groups=None,
            window=None,
        )
        forms = self.pairs[:, 2:4] if directed else self.pairs[:, 2:4].sum(axis=1)
        self._set(multi_edges=bool((forms > 1).any() or (self.nodes[:, 4] > 1).any()))

    @property
    def n_nodes(self) -> int:
        """Those that its table counts: about as many as the data had."""
        return int(self.nodes[:, -1].sum())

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
        """As `Model.generate`. A twin takes no `initial`, and no other `method`."""
        return TwinJob(self, n, seed, initial, method, threads, dtype).generate(progress)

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
        """As `Model.stream`, but it saves no memory: a twin is made whole, and then sorted."""
        size = check.whole("chunk_size", chunk_size, least=1)
        job = TwinJob(self, n, seed, initial, method, threads, dtype)
        return StreamOfWhole(job.generate(progress), size)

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
        """Raises ValueError."""
        raise ValueError(NO_SHARDS)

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
        """The degree distribution of the network that `generate` makes."""
        check_direction(direction, self.directed)
        check_group(group, None)
        net = self.generate(n, seed=seed, initial=initial, progress=progress)
        return net.degree_counts(direction)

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
        """As `Model.estimate`. With a seed, it makes the network to count its edges."""
        if chunk_size is not None:
            check.whole("chunk_size", chunk_size, least=1)
        if seed is None:
            return TwinJob(self, n, 0, initial, method, None, dtype).estimate()
        job = TwinJob(self, n, seeds.resolve_shared(seed), initial, method, None, dtype)
        return job.estimate(job.generate(None).n_edges)

    def explain(self, n: Count, *, initial: Any = None, method: Method = "auto") -> str:
        """A few lines on how `generate` would run."""
        return TwinJob(self, n, 0, initial, method, None, None).explain()

    def __repr__(self) -> str:
        cells = len(np.unique(self.nodes[:, 0]))
        return f"Twin(<tables of {self.n_nodes:,} nodes in {cells} cells>)"
