"""The columns of a frame or an Arrow table, as numpy arrays."""

import json
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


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
        return np.asarray(series.to_numpy()) if is_plain else as_objects(series.to_list())

    return Table(frame.columns, column, {})


def of_arrow(table: Any) -> Table:
    def column(at: int, rows: int | None) -> NDArray[Any]:
        values = table.column(at)[:rows]
        if values.null_count and not sys.modules["pyarrow"].types.is_temporal(values.type):
            return as_objects(values.to_pylist())
        return np.asarray(values.to_numpy())

    metadata, attrs = table.schema.metadata or {}, {}
    with suppress(TypeError, ValueError):
        attrs.update(json.loads(metadata.get(b"PANDAS_ATTRS", "{}")))
    with suppress(AttributeError, TypeError, ValueError):
        attrs.update(json.loads(metadata.get(b"pandas", "{}")).get("attributes", {}))
    return Table(table.column_names, column, attrs)


def as_objects(values: list[Any]) -> NDArray[Any]:
    """numpy would make floats of whole numbers with a gap among them."""
    return np.fromiter(values, object, len(values))
