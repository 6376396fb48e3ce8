"""Tables whose columns have types: frames, Arrow tables and Parquet files."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base import checks as check
from ..._base.times import are_unix_times, as_times, may_lack_digits
from ..._network import header
from ..._network.frame import LABELLED, ids_in_frame, restore_nodes
from ..._network.network import Network
from ..._network.spelling import MISSING
from ..columns import Table, as_objects
from ..options import Hints
from . import claims, doubts, labels, times
from .incomplete import are_missing, rows_with_times
from .roles import SAMPLE, Roles, assign


def _texts(values: NDArray[Any]) -> list[str]:
    values = values if values.ndim == 1 else as_objects(values.tolist())
    gaps = are_missing(values, marks=[""])
    return ["" if gap else str(value) for value, gap in zip(values, gaps, strict=True)]


class Columns(NamedTuple):
    #: The edges, and then a pair for the nodes of each incomplete row.
    ends: NDArray[Any]
    n_edges: int
    weights: NDArray[Any] | None
    times: NDArray[Any] | None
    kinds: NDArray[Any] | None
    roles: Roles


def columns(table: Table, hints: Hints) -> Columns:
    names = list(map(str, table.names))
    sample = [_texts(table.column(at, SAMPLE)) for at in range(len(names))]
    shown = dict(zip(table.ends or (), ("source", "target"), strict=False))
    roles = assign([shown.get(at, name) for at, name in enumerate(names)], sample, hints, "")
    if roles.time and roles.time.is_by_size:
        numbers = table.column(roles.time.position, None)
        if not are_unix_times(numbers[~are_missing(numbers)].astype(float)):
            roles = roles.with_weights_for_times()
    sources, has_source = _end(table, roles.source, hints)
    targets, has_target = _end(table, roles.target, hints)
    is_edge = has_source & has_target
    timed = {at: table.column(at, None) for at in (roles.time.positions if roles.time else ())}
    for at, values in timed.items():
        is_edge &= rows_with_times(values, names[at], hints)
    rows: Any = slice(None) if is_edge.all() else is_edge
    ends = side_by_side(sources[rows], targets[rows], hints)
    n_edges = len(ends)
    doubts.refuse_if_all_skipped(n_edges, len(is_edge) - n_edges)
    if n_edges < len(is_edge):
        lone = [sources[has_source & ~is_edge], targets[has_target & ~is_edge]]
        loops = [side_by_side(nodes, nodes, hints) for nodes in lone]
        ends = np.concatenate([pairs.astype(object) for pairs in (ends, *loops)])
    weights = moments = kinds = None
    if roles.weight is not None:
        weights = _weights(table.column(roles.weight, None)[rows], names[roles.weight])
    if roles.time is not None:
        values, *clocks = (values[rows] for values in timed.values())
        if clocks:
            values = as_objects(list(map(times.with_clock, _texts(values), _texts(clocks[0]))))
        name = "" if header.are_positions(names) else names[roles.time.position]
        moments = as_times(times.of_values(values, name, hints), n_edges)
    if roles.kind is not None:
        kinds = table.column(roles.kind, None)[rows]
    return Columns(ends, n_edges, weights, moments, kinds, roles)


def _end(table: Table, at: int, hints: Hints) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """A column of labels, and which rows have one."""
    values = table.column(at, None)
    if values.ndim > 1 or (len(values) and isinstance(values[0], np.ndarray)):
        raise ValueError("a label must be text, a number or a tuple, got a list")
    marks = MISSING if hints.labels is None else [""]
    gaps = are_missing(values, [] if table.attrs.get(LABELLED) else marks)
    if gaps.any() and not hints.skip_incomplete:
        mark = values[gaps.argmax()]
        other = (
            f", or labels='text' if {mark!r} is a node" if isinstance(mark, str) and mark else ""
        )
        raise ValueError(
            f"the column {str(table.names[at])!r} has missing values, first in row {gaps.argmax()} "
            f"from 0; pass skip_incomplete=True to skip such rows{other}"
        )
    return values, ~gaps


def side_by_side(sources: NDArray[Any], targets: NDArray[Any], hints: Hints) -> NDArray[Any]:
    """In a type that keeps their values apart."""
    both = sources, targets
    if hints.labels is None and any(map(may_lack_digits, both)):
        raise ValueError(labels.LOST_DIGITS)
    kind: Any = object
    if all(end.dtype.kind in "iu" for end in both):
        largest = max(max(int(end.max(initial=0)), -int(end.min(initial=0))) for end in both)
        kind = np.int32 if largest < 2**31 else np.int64 if largest < 2**63 else object
    elif all(end.dtype.kind == "f" for end in both):
        kind = float
    pairs = np.empty((len(sources), 2), kind)
    pairs[:, 0] = sources
    pairs[:, 1] = targets
    return pairs


def _weights(values: NDArray[Any], name: str) -> NDArray[Any]:
    try:
        if values.dtype.kind in "cmM":
            raise TypeError(f"its type is {values.dtype}")
        return check.reals("weights", values.astype(float, copy=False))
    except (OverflowError, TypeError, ValueError) as error:
        raise ValueError(
            f"the column {name!r} holds no weights ({error}); pass columns= with source and target "
            "alone to read none"
        ) from None


def network(table: Table, hints: Hints, n_nodes: int | None, directed: bool | None) -> Network:
    ends, n_edges, weights, moments, kinds, roles = columns(table, hints)
    names = list(map(str, table.names))
    ids = None
    if hints.labels is not None:
        ends = as_objects(list(map(str, ends.ravel().tolist())))
    elif n_nodes is None and (ids := ids_in_frame(ends, table.attrs)) is not None:
        ends = ids
        n_nodes = table.attrs["n_nodes"]
    net = labels.network_of_values(ends, n_nodes)
    if hints.labels is None and net.labels is not None and net.labels.dtype == object:
        labels.refuse_two_unicode_forms(net.labels.tolist())
    net.edges = net.edges[:n_edges]
    net.weights = weights
    net.times = moments
    if ids is not None:
        restore_nodes(net, table.attrs)
    else:
        doubts.settle(net, roles, names, hints)
    said = table.attrs.get("directed")
    if directed is None and kinds is not None:
        firsts = dict(zip(_texts(kinds)[::-1], range(n_edges, 0, -1), strict=True))
        said = claims.direction_of_column([(text.encode(), row) for text, row in firsts.items()])
    if said is None and header.show_direction(names[roles.source], names[roles.target]):
        said = True
    net = claims.apply(claims.Claims(said), net, hints)
    doubts.name_unread_columns(roles)
    return net
