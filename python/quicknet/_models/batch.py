"""Many independent networks of one model, as one disjoint union."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks as check
from .._base import seeds
from .._base.threads import checked_threads, own_threads
from .._base.types import Floats, Members, Seed
from .._base.warn import warn
from .._core import VERSION
from .._network.network import Network
from .._network.source import checksum
from .._run import many
from .._run.job import Job
from .._run.readings import Readings, changed

if TYPE_CHECKING:
    from .model import Model

_Longs = NDArray[np.int64]
#: Below this many edges a run is mostly Python, which threads cannot share.
_LEAST_FOR_THREADS = 20_000


@dataclass(frozen=True, repr=False, eq=False)
class Batch(Sequence[Network]):
    """What `Model.batch` grew. ``batch[i]`` is network i, which its model makes from its seed.

    Attributes
    ----------
    edge_index : (2, E) ndarray
        Each network's `Network.edge_index` in turn, with its ids raised by its entry in `ptr`.
    ptr : ndarray
        The first node of each network, and then the number of all nodes.
    edge_ptr : ndarray
        Likewise, the first column of each.
    seeds : ndarray
        That of each network.
    seed : int
        Makes the whole batch again.
    model : Model
    weights, times : ndarray or None
        One per column of `edge_index`.
    node_times, groups, fitness, scale, in_fitness, in_scale, out_fitness, out_scale : ndarray or
    None
        Those of each network in turn, so that a node has its entry at its id.
    """

    edge_index: _Longs
    ptr: _Longs
    edge_ptr: _Longs
    seeds: _Longs
    seed: int
    model: "Model"
    #: What its Python functions amounted to, and if any ran in Python, what each network was.
    _formulas: Mapping[str, str] | None = None
    _checksums: list[int] | None = None
    #: That of quicknet. A seed may give another network in another.
    _version: str | None = None
    weights: Floats | None = None
    groups: Members | None = None
    fitness: Floats | None = None
    scale: Floats | None = None
    in_fitness: Floats | None = None
    in_scale: Floats | None = None
    out_fitness: Floats | None = None
    out_scale: Floats | None = None
    times: NDArray[Any] | None = None
    node_times: NDArray[Any] | None = None

    def __len__(self) -> int:
        return len(self.seeds)

    @overload
    def __getitem__(self, index: int) -> Network: ...
    @overload
    def __getitem__(self, index: slice) -> list[Network]: ...
    def __getitem__(self, index: int | slice) -> Network | list[Network]:
        try:
            at = range(len(self))[index]
        except IndexError:
            raise IndexError(f"the batch has {len(self):,} networks, got {index}") from None
        if isinstance(at, range):
            return [self[each] for each in at]
        n, seed = int(self.ptr[at + 1] - self.ptr[at]), int(self.seeds[at])
        if self._formulas:
            job: Any = self.model._job(n, seed)
            job.readings = Readings(job.rule, self._formulas)
            net: Network = job.generate(None)
        else:
            net = self.model.generate(n, seed=seed)
        if self._version != VERSION:
            return self._as_stored(at, net)
        if self._checksums is None:
            is_same = net._formulas == (self._formulas or {})
        else:
            is_same = checksum(net.edge_index() + self.ptr[at]) == self._checksums[at]
        if not is_same:
            raise changed(f"network {at} of this batch")
        return net

    def _as_stored(self, at: int, regrown: Network) -> Network:
        index = self.edge_index[:, self.edge_ptr[at] : self.edge_ptr[at + 1]] - self.ptr[at]
        if np.array_equal(index, regrown.edge_index()):
            return regrown
        warn(
            "this batch is from another version of quicknet, whose seeds gave other networks. So "
            "only its edges are read: install that version for any weights, times or values"
        )
        rows = index.shape[1]
        rows = rows if regrown.directed else (rows + np.count_nonzero(index[0] == index[1])) // 2
        return Network(index.T[:rows], regrown.n_nodes, directed=regrown.directed)

    def __repr__(self) -> str:
        size = f"{len(self):,} networks, {self.ptr[-1]:,} nodes, {self.edge_ptr[-1]:,} columns"
        return f"<Batch: {size}; {self.model!r}, seed={self.seed}>"


def batch(model: "Model", sizes: ArrayLike, seed: Seed, threads: int | None) -> Batch:
    given = check.numeric_array("sizes", sizes, expected := "a list of numbers of nodes")
    if given.ndim != 1:
        raise ValueError(f"sizes must be {expected}, got {check.show(sizes)}")
    nodes, threads = check.wholes("sizes", given).astype(np.int64), checked_threads(threads)
    root = seeds.resolve(seed)
    distinct, kinds, counts = np.unique(nodes, return_inverse=True, return_counts=True)
    jobs: list[Any] = [model._job(n, 0, threads=threads) for n in distinct.tolist()]
    estimates = [job.estimate(None) for job in jobs]
    edges = np.dot([float(it.edges) for it in estimates], counts)
    peak = max((it.peak_bytes for it in estimates), default=0)
    more = 24 * nodes.sum(dtype=float) * any(job.has_values for job in jobs)
    columns = (model.weights is not None) + (model.clock is not None)
    many.ensure_fits(len(nodes), edges, more + peak + 32 * edges * columns)
    if nodes.sum(dtype=float) >= 2**62:
        raise ValueError("the sizes of a batch must sum to less than 2**62")
    own = np.random.SeedSequence(root).generate_state(len(nodes), np.uint64) >> np.uint64(1)
    ptr, found = np.concatenate([[0], np.cumsum(nodes)]), None
    readings = jobs[0].readings if jobs else None
    formulas = dict(readings.formulas) if readings else None
    is_native = not readings
    if jobs and isinstance(jobs[0], Job) and model.clock is None and nodes.max() <= 2**31:
        found = many.grow(jobs, kinds, own, ptr)
        is_native = is_native or (
            found is not None and all(len(it.readings.formulas) == len(it.readings) for it in jobs)
        )
    if found is None:
        threads = 1 if edges < _LEAST_FOR_THREADS * len(nodes) else threads
        found = _one_by_one(model, ptr, own.tolist(), peak, threads)
    index, starts, arrays = found
    checksums = None if is_native else [checksum(index[:, a:b]) for a, b in pairwise(starts)]
    signed = own.view(np.int64)
    return Batch(index, ptr, starts, signed, root, model, formulas, checksums, VERSION, **arrays)


def _one_by_one(
    model: "Model", ptr: _Longs, own: list[int], peak: int, threads: int | None
) -> many.Union:
    options: dict[str, Any] = {"threads": threads}

    def grow(at: int) -> dict[str, NDArray[Any]]:
        net = model.generate(int(ptr[at + 1] - ptr[at]), seed=own[at], **options)
        arrays = {"edge_index": net.edge_index() + ptr[at], "groups": net.groups, **net._values}
        arrays["node_times"] = net.node_times
        for name in ("weights", "times"):
            if (column := getattr(net, name)) is not None:
                has_reverse = (net.edges[:, 0] != net.edges[:, 1]) & (not net.directed)
                arrays[name] = np.append(column, column[has_reverse])
        return {name: it for name, it in arrays.items() if it is not None}

    with ExitStack() as stack:
        if threads == 1 or len(own) < 2:
            parts = list(map(grow, range(len(own))))
        else:
            pool, stop = own_threads(stack, peak, threads)
            options = {"threads": 1, "progress": stop}
            parts = list(pool.map(grow, range(len(own))))
    starts = np.cumsum([0, *(part["edge_index"].shape[1] for part in parts)], dtype=np.int64)
    arrays = {name: np.hstack([it[name] for it in parts]) for first in parts[:1] for name in first}
    return many.Union(arrays.pop("edge_index", np.empty((2, 0), np.int64)), starts, arrays)
