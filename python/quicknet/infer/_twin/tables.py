"""Counts a network's nodes, pairs, waits, times and weights, in tables of limited size."""

import numpy as np

from ..._base import checks as check
from ..._base.types import Ints
from ..._models.twin import Twin
from ..._network.network import Network
from ..._parts.twin_private import Private
from ..._parts.twin_tables import AT_ONCE, MOST_BLOCKS, Table
from . import blurring, order
from .census import Census

#: With so many, a configuration stays under 1 MB.
_MOST_ROWS = 14_000
_PERIODS = (256, 128, 64, 32)


def untuned(
    net: Network, census: Census, blocks: Ints, private: Private, hub_growth: float
) -> Twin:
    """The census may be of `net` with its equivalent nodes contracted."""
    kinds = census.kinds[np.unique(blocks, return_index=True)[1], 1:].tolist()
    # A node without a neighbour goes to the last block that suits it.
    kinds += [[1, it] for it in np.unique(census.loners[:, 0]).tolist() if [1, it] not in kinds]
    if len(kinds) > MOST_BLOCKS:
        raise ValueError(
            f"a twin can keep {MOST_BLOCKS} groups, where each mode of a group counts, got "
            f"{len(kinds)}: merge some, or set net.groups = None"
        )
    sizes, groups = np.transpose(kinds).tolist()
    last = {group: at for at, (size, group) in enumerate(kinds) if size == 1}
    nodes, periods = _nodes(census, blocks, last)
    pairs = _counted(blocks[census.young], blocks[census.old], census.forth, census.back)
    timing = {} if net.times is None else blurring.time_options(net.times)
    private = private._replace(
        has_long_spans=bool(timing) and len(timing["times"]) <= blurring.usual_spans(net.n_edges),
        is_acyclic=census.is_acyclic,
        sizes=sizes if max(sizes) > 1 else None,
        groups=None if net.groups is None else groups,
    )
    return Twin(
        nodes,
        _thinned(pairs, pairs[:, 2] + pairs[:, 3]),
        np.zeros(len(kinds)),
        directed=net.directed,
        births=np.quantile(
            order.firsts(census.shape, census.clock), np.linspace(0, 1, periods + 1)
        ).round(9),
        waits=_waits(census),
        weights=None
        if net.weights is None
        else blurring.weight_law(check.reals("weights", net.weights)),
        hub_growth=hub_growth,
        private=private.text(),
        **timing,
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


def _nodes(census: Census, blocks: Ints, of_loners: dict[int, int]) -> tuple[Table, int]:
    """The table, with as many periods as it has room for."""
    quotas = [np.bincount(ends, minlength=census.n) for ends in (census.young, census.old)]
    for periods in _PERIODS:
        table = _counted(blocks, np.arange(census.n) * periods // census.n, *quotas, census.loops)
        if len(table) <= _MOST_ROWS:
            break
    loners = [[of_loners[group], periods - 1, 0, 0, *row] for group, *row in census.loners.tolist()]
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
