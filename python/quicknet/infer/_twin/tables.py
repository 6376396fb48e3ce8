"""Counts a network's nodes, pairs, waits, times and weights, in tables of limited size."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks as check
from ..._base.types import Floats, Ints
from ..._models.twin import Twin
from ..._network.network import Network
from ..._parts.distributions import Empirical
from ..._parts.twin_tables import AT_ONCE, Table
from ..._run.twin import evenly_spaced
from .census import QUANTILES, Census

#: With so many, a configuration stays under 1 MB.
_MOST_ROWS = 14_000
_PERIODS = (256, 128, 64, 32)
#: A pair that leaves its district breaks triangles. A large twin may lose about this much
#: clustering, but at least the other share of strangers is from anywhere.
_LOST_CLUSTERING, _LEAST_SPREAD = 0.008, 0.03


def untuned(net: Network, census: Census, cells: Ints) -> Twin:
    nodes, periods = _nodes(census, cells)
    pairs = _counted(cells[census.young], cells[census.old], census.forth, census.back)
    births = np.ones(census.n)
    np.minimum.at(births, census.shape.edges.ravel(), np.repeat(census.clock, 2))
    clustering = max(census.shape.clustering, census.shape.transitivity, 1e-9)
    return Twin(
        nodes,
        _thinned(pairs, pairs[:, 2] + pairs[:, 3]),
        np.zeros(cells.max() + 1),
        directed=net.directed,
        spread=round(min(max(_LOST_CLUSTERING / 3 / clustering, _LEAST_SPREAD), 1), 3),
        births=np.quantile(births, np.linspace(0, 1, periods + 1)).round(9),
        waits=_waits(census),
        weights=None if net.weights is None else _weights(check.reals("weights", net.weights)),
        **({} if net.times is None else _times(net.times)),
    )


def _counted(*columns: Ints) -> Table:
    """The distinct rows in order, each with its count."""
    rows = np.column_stack(columns)[np.lexsort(columns[::-1])]
    starts = np.flatnonzero(np.append(True, (rows[1:] != rows[:-1]).any(axis=1))[: len(rows)])
    return np.column_stack([rows[starts], np.diff(starts, append=len(rows))])


def _thinned(table: Table, sizes: Ints) -> Table:
    """Keeps the rows of most weight, and evenly spaced others that then stand for more."""
    if len(table) <= _MOST_ROWS:
        return table
    weights = np.asarray(table[:, -1] * sizes, float)
    falling = np.sort(weights)[::-1]
    bars = np.cumsum(falling[::-1])[::-1][:_MOST_ROWS] / np.arange(_MOST_ROWS, 0, -1)
    chances = np.minimum(weights / bars[np.argmax(falling[:_MOST_ROWS] <= bars)], 1)
    is_kept = np.diff(np.floor(np.cumsum(chances) + 0.5), prepend=0) > 0
    counts = table[is_kept, -1] / chances[is_kept]
    counts *= table[:, -1].sum() / counts.sum()
    kept: Table = table[is_kept]
    kept[:, -1] = np.maximum(np.diff(np.round(np.cumsum(counts)), prepend=0), 1)
    return kept


def _nodes(census: Census, cells: Ints) -> tuple[Table, int]:
    """The table, with as many periods as it has room for."""
    quotas = [np.bincount(ends, minlength=census.n) for ends in (census.young, census.old)]
    for periods in _PERIODS:
        table = _counted(cells, np.arange(census.n) * periods // census.n, *quotas, census.loops)
        if len(table) <= _MOST_ROWS:
            break
    if (isolated := census.loners.get(0, 0)) >= 2**31:
        raise ValueError(f"a twin takes fewer than 2**31 isolated nodes, got {isolated:,}")
    loners = [[cells.max(), periods - 1, 0, 0, *row] for row in census.loners.items()]
    table = np.vstack([table, *loners])
    return _thinned(table, 1 + table[:, 2:5].sum(axis=1)), periods


def _waits(census: Census) -> Table:
    starts = np.ones(len(census.young))
    np.minimum.at(starts, census.pair_of, census.clock)
    tables = []
    for kind, (owners, clock) in enumerate(
        [(census.young, starts), (census.pair_of, census.clock)]
    ):
        order = np.lexsort((clock, owners))
        owners, clock = owners[order], clock[order]
        left = (np.cumsum(np.bincount(owners))[owners] - np.arange(len(owners)) - 1)[:-1]
        shares = (np.diff(clock) / np.maximum(1 - clock[:-1], 1e-300))[left > 0]
        scales = np.where(shares > 0, -np.frexp(shares)[1], AT_ONCE).clip(0, AT_ONCE)
        classes = np.log2(left[left > 0]).astype(np.intp)
        tables.append(_counted(np.full(len(scales), kind), classes, scales))
    return np.vstack(tables)


def _times(times: NDArray[Any]) -> dict[str, Any]:
    values = np.sort(times.view(np.int64) if times.dtype.kind == "M" else times)
    step: float = 0
    if values.dtype.kind != "f":
        step = int(np.gcd.reduce(np.diff(values.view(np.uint64))))
    elif (values == np.floor(values)).all() and abs(values).max() < 2**52:
        step = int(np.gcd.reduce(np.diff(values).astype(np.int64)))
    listed = evenly_spaced(values, min(len(values), QUANTILES + 1))
    return {"times": listed, "time_type": times.dtype.name, "time_step": step}


def _weights(weights: Floats) -> Empirical:
    values, counts = np.unique(weights, return_counts=True)
    if len(values) > QUANTILES:
        middles = evenly_spaced(np.sort(weights), 2 * QUANTILES + 1)[1::2]
        values, counts = np.unique(middles, return_counts=True)
    return Empirical(values, counts)
