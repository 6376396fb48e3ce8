"""The times of nodes. An edge without a time of its own gets the later time of its two ends."""

from typing import Any

import numpy as np

from .._base import checks as check
from .._base.times import are_dates, as_times
from .._convert.options import Hints
from .._convert.tables import incomplete, times
from .._network import header
from .._network.network import Network
from .node_values import Kind, NodeValues

_ADVICE = "pass times=False to give each edge the later time of its ends"


def _apply(net: Network, given: NodeValues, hints: Hints) -> None:
    moments = times.of_values(given.values, given.name, hints)
    # The ranks of the times, so that their type plays no part.
    distinct, ranks = np.unique(as_times(moments, len(given.nodes)), return_inverse=True)
    earliest = np.full(net.n_nodes, len(distinct))
    np.minimum.at(earliest, np.array(given.nodes, np.int64), ranks)
    later = earliest[net.edges].max(axis=1)
    if not (is_dated := later < len(distinct)).all():
        lacking = np.intersect1d(np.flatnonzero(earliest == len(distinct)), net.edges[~is_dated])
        problem = (
            f"{len(lacking):,} of the {net.n_nodes:,} nodes have an edge but no time, such as "
            f"{check.show(given.labels[lacking[0]])}"
        )
        if not is_dated.any():
            raise ValueError(f"{problem}, so no edge has one: node_times must go by the labels")
        if not hints.skip_incomplete:
            count = np.count_nonzero(~is_dated)
            raise ValueError(f"{problem}; pass skip_incomplete=True to skip their {count:,} edges")
        incomplete.keep_rows(net, is_dated)
    of_later_ends = distinct[later[is_dated]]
    if net.times is None:
        net.times = of_later_ends
    elif net.n_edges:
        _refuse_a_conflict(net, of_later_ends, given.labels)
    # A node without a time has no edge by now, and so counts as one of the last.
    net.node_times = distinct[np.minimum(earliest, len(distinct) - 1)] if len(distinct) else None


def _refuse_a_conflict(net: Network, of_later_ends: Any, labels: list[Any]) -> None:
    assert net.times is not None
    if are_dates(net.times) != are_dates(of_later_ends):
        raise ValueError(
            f"an edge has the time {net.times[0]} and a node {of_later_ends[0]}, which cannot be "
            f"compared; {_ADVICE}, or time_format='%Y' to read years as dates"
        )
    if (is_early := net.times < of_later_ends).any():
        row = is_early.argmax()
        source, target = (check.show(labels[node]) for node in net.edges[row])
        raise ValueError(
            f"{np.count_nonzero(is_early):,} edges are earlier than one of their ends, such as "
            f"that from {source} to {target} at {net.times[row]}; {_ADVICE}"
        )


TIMES = Kind("time", header.find_time, header.mentions_time, _apply, adds_nodes=True)
