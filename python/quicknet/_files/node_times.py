"""The times of nodes. An edge gets the later time of its two ends."""

from typing import Any

import numpy as np

from .._base import checks as check
from .._base.times import as_times
from .._base.warn import warn
from .._convert.options import Options
from .._convert.tables import incomplete, times
from .._convert.tables.layout import is_number
from .._network import header
from .._network.network import Network
from .node_values import Kind


def _apply(
    net: Network, options: Options, names: list[Any], nodes: list[int], given: list[Any]
) -> None:
    owners = np.array(nodes, np.int64)
    moments = as_times(times.of_values(given, "node_times", options.time_format), len(given))
    # The ranks of the times, so that their type plays no part.
    distinct, ranks = np.unique(moments, return_inverse=True)
    earliest = np.full(net.n_nodes, len(distinct))
    np.minimum.at(earliest, owners, ranks)
    if len(twice := np.unique(owners[ranks != earliest[owners]])):
        warn(
            f"{len(twice):,} nodes have several times, such as {names[twice[0]]!r}; the earliest "
            "counts"
        )
    later = earliest[net.edges].max(axis=1)
    if not (is_dated := later < len(distinct)).all():
        lacking = np.intersect1d(np.flatnonzero(earliest == len(distinct)), net.edges[~is_dated])
        problem = (
            f"{len(lacking):,} of the {net.n_nodes:,} nodes have an edge but no time, such as "
            f"{check.show(names[lacking[0]])}"
        )
        if not is_dated.any():
            raise ValueError(f"{problem}, so no edge has one: node_times must go by the labels")
        if not options.hints.skip_incomplete:
            count = np.count_nonzero(~is_dated)
            raise ValueError(f"{problem}; pass skip_incomplete=True to skip their {count:,} edges")
        incomplete.keep_rows(net, is_dated)
    net.times = distinct[later[is_dated]]
    # A node without a time has no edge by now, and so counts as one of the last.
    net.node_times = distinct[np.minimum(earliest, len(distinct) - 1)] if len(distinct) else None


def _is_time(text: str) -> bool:
    return is_number(text) or times.are_dates([text])


TIMES = Kind("time", header.find_time, header.mentions_time, _is_time, _apply, adds_nodes=True)
