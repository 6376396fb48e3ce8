"""Tables whose columns have types: frames, Arrow tables and Parquet files."""

import json
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base import checks as check
from ..._base.times import as_times, may_lack_digits
from ..._network import header
from ..._network.network import Network
from . import claims, incomplete, labels, roles, times
from .hints import Hints
from .layout import ERRORS


class Table(NamedTuple):
    names: list[Any]
    #: The first rows of a column, or all. A missing value is None, NaN or NaT.
    column: Callable[[int, int | None], NDArray[Any]]
    #: As `Network.to_pandas` sets them.
    attrs: Mapping[str, Any]
    #: The names of the rows.
    index: Any = None
    #: The positions of source and target, if something but their names shows them.
    ends: tuple[int, int] | None = None


def of_pandas(frame: Any) -> Table:
    def column(at: int, rows: int | None) -> NDArray[Any]:
        series = frame.iloc[:rows, at]
        if getattr(series.dtype, "tz", None) is not None:
            series = series.dt.tz_convert(None)
        if isinstance(series.dtype, np.dtype) and series.dtype != object:
            return np.asarray(series)
        if series.hasnans:
            values = np.array(series.astype(object))
            values[series.isna()] = None
            return values
        return np.asarray(
            series,
            getattr(series.dtype, "numpy_dtype", None) if series.dtype.kind in "iuf" else None,
        )

    return Table(list(frame.columns), column, frame.attrs, frame.index)


def of_polars(frame: Any) -> Table:
    def column(at: int, rows: int | None) -> NDArray[Any]:
        series = frame.to_series(at)[:rows]
        is_plain = series.dtype.is_temporal() or (
            series.dtype.is_numeric() and not series.null_count()
        )
        return np.asarray(series.to_numpy()) if is_plain else _objects(series.to_list())

    return Table(frame.columns, column, {})


def of_arrow(table: Any) -> Table:
    def column(at: int, rows: int | None) -> NDArray[Any]:
        values = table.column(at)[:rows]
        if values.null_count and not sys.modules["pyarrow"].types.is_temporal(values.type):
            return _objects(values.to_pylist())
        return np.asarray(values.to_numpy())

    metadata, attrs = table.schema.metadata or {}, {}
    with suppress(TypeError, ValueError):
        attrs.update(json.loads(metadata.get(b"PANDAS_ATTRS", "{}")))
    with suppress(AttributeError, TypeError, ValueError):
        attrs.update(json.loads(metadata.get(b"pandas", "{}")).get("attributes", {}))
    return Table(table.column_names, column, attrs)


def _objects(values: list[Any]) -> NDArray[Any]:
    """numpy would make floats of whole numbers with a gap among them."""
    return np.fromiter(values, object, len(values))


def are_missing(values: NDArray[Any], marks: Sequence[str] = ()) -> NDArray[np.bool_]:
    if values.dtype == object:
        gaps = {"", *marks}
        found = (
            it in gaps if isinstance(it, str) else it is None or it != it for it in values.tolist()
        )
        return np.fromiter(found, bool, len(values))
    return np.isnan(values) if values.dtype.kind in "fM" else np.zeros(len(values), bool)


def _texts(values: NDArray[Any]) -> list[str]:
    values = values if values.ndim == 1 else _objects(values.tolist())
    if values.dtype == object:
        values = _objects([it.tolist() if isinstance(it, np.ndarray) else it for it in values])
    return ["" if gap else str(it) for it, gap in zip(values, are_missing(values), strict=True)]


class Columns(NamedTuple):
    #: The edges, and then a loop for the node of each incomplete row.
    ends: NDArray[Any]
    n_edges: int
    weights: NDArray[Any] | None
    times: NDArray[Any] | None
    kinds: NDArray[Any] | None
    #: Those of the source and the target.
    names: list[str]


def columns(table: Table, hints: Hints) -> Columns:
    names = list(map(str, table.names))
    sample = [_texts(table.column(at, roles.SAMPLE)) for at in range(len(names))]
    shown = dict(zip(table.ends or (), ("source", "target"), strict=False))
    found = roles.assign([shown.get(*it) for it in enumerate(names)], sample, hints, "")
    ends = [table.column(at, None) for at in (found.source, found.target)]
    if any(it.ndim > 1 or (len(it) and isinstance(it[0], np.ndarray)) for it in ends):
        raise ValueError("a label must be text, a number or a tuple, got a list")
    gaps = [are_missing(it, ERRORS if hints.labels is None else ()) for it in ends]
    rows: Any = slice(None)
    for at, gap in zip((found.source, found.target), gaps, strict=True):
        if gap.any():
            if not hints.skip_incomplete:
                raise ValueError(
                    f"the column {names[at]!r} has missing values, first in row {gap.argmax()} "
                    "from 0; pass skip_incomplete=True to skip such rows"
                )
            rows = ~(gaps[0] | gaps[1])
    pairs = side_by_side(ends[0][rows], ends[1][rows])
    count, weight, moments = len(pairs), found.weight, None
    if not isinstance(rows, slice):
        lone = [side_by_side(*[own[~gap & ~rows]] * 2) for own, gap in zip(ends, gaps, strict=True)]
        pairs = np.concatenate([it.astype(object) for it in (pairs, *lone)])
    if (time := found.time) is not None:
        values = table.column(time.position, None)[rows]
        clocks = None if time.clock is None else _texts(table.column(time.clock, None)[rows])
        moments = times.or_warning(values, names[time.position], hints, clocks)
        may_be_weights = weight is None and not hints.columns and time.position > 1
        if moments is not None and not times.confirm(time, moments, may_be_weights):
            weight, moments = time.position, None
    weights = None if weight is None else _weights(table.column(weight, None)[rows], names[weight])
    kinds = None if found.kind is None else table.column(found.kind, None)[rows]
    if weight is not None and header.are_positions(names) and hints.leaves_roles_open:
        times.doubt_weights(np.asarray(weights), weight)
    return Columns(
        pairs, count, weights, moments, kinds, [names[found.source], names[found.target]]
    )


def side_by_side(sources: NDArray[Any], targets: NDArray[Any]) -> NDArray[Any]:
    """In a type that keeps their values apart."""
    both = sources, targets
    if any(map(may_lack_digits, both)):
        labels.warn_of_lost_digits()
    kind: Any = object
    if all(it.dtype.kind in "iu" for it in both):
        largest = max(max(int(it.max(initial=0)), -int(it.min(initial=0))) for it in both)
        kind = np.int32 if largest < 2**31 else np.int64 if largest < 2**63 else object
    elif all(it.dtype.kind == "f" for it in both):
        kind = float
    pairs = np.empty((len(sources), 2), kind)
    pairs[:, 0], pairs[:, 1] = both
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
    ends, count, weights, moments, kinds, names = columns(table, hints)
    said, nodes = table.attrs.get("directed"), table.attrs.get("n_nodes")
    if hints.labels is not None:
        ends = _objects(list(map(str, ends.ravel().tolist())))
    elif n_nodes is None and isinstance(nodes, int) and ends.dtype.kind == "i":
        # The columns may have been given other labels since.
        n_nodes = nodes if not ends.size or 0 <= ends.min() <= ends.max() < nodes else None
    net = labels.network_of_values(ends, None, n_nodes)
    net.edges, net.weights = net.edges[:count], weights
    net.times = None if moments is None else as_times(moments, count)
    if ends.size:
        incomplete.doubt_all_skipped(net)
    incomplete.settle_marks(net, hints)
    if directed is None and kinds is not None:
        firsts = dict(zip(_texts(kinds)[::-1], range(count, 0, -1), strict=True))
        said = claims.direction_of_column([(it.encode(), row) for it, row in firsts.items()])
    claims.doubt_one_mode(net, names, hints)
    net = claims.apply_hints(net, hints)
    net.directed = said is not False
    if net.labels is None and net.n_nodes == nodes and (kept := table.attrs.get("nodes")):
        net.labels, net.groups = getattr(kept, "labels", None), getattr(kept, "groups", None)
        if net.times is not None and (node_times := getattr(kept, "times", None)) is not None:
            # The frame's own times may have been changed.
            with suppress(TypeError, ValueError):
                net._date_nodes(node_times)
    return net
