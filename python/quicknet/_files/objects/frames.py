"""Data frames and Arrow tables."""

import sys
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.extras import require
from ..._network.network import Network
from ..request import Options
from ..tables import header, matrices, typed


def is_of(data: object, library: str, name: str) -> bool:
    """A library is imported already if one of its objects exists."""
    return isinstance(data, getattr(sys.modules.get(library), name, ()))


def table_of(data: Any) -> typed.Table | None:
    if is_of(data, "pandas", "DataFrame"):
        return typed.of_pandas(data)
    if is_of(data, "polars", "DataFrame") or is_of(data, "polars", "LazyFrame"):
        return typed.of_polars(data.collect() if hasattr(data, "collect") else data)
    is_column = any(is_of(data, it, "Series") for it in ("pandas", "polars"))
    if hasattr(type(data), "__arrow_c_stream__") and not is_column:
        return typed.of_arrow(require("pyarrow", "an Arrow stream").table(data))
    return None


def read(table: typed.Table, options: Options) -> Network:
    hints = options.hints
    hints.allow("a frame", "columns", "times", "labels")
    is_told = hints.columns is not None or hints.times not in (None, False)
    if not is_told and (net := _as_matrix(table, options)) is not None:
        return net
    if all(type(name) is int for name in table.names):
        # As in pandas, a number is then a column's name.
        def named(column: Any) -> Any:
            return str(column) if type(column) is int and column in table.names else column

        columns = hints.columns and list(map(named, hints.columns))
        hints = replace(hints, columns=columns, times=named(hints.times))
    return typed.network(table, hints, options.n_nodes, options.directed)


def _as_matrix(table: typed.Table, options: Options) -> Network | None:
    """If the index or the first column has the names of the other columns."""
    width = len(table.names)
    for first in (0, 1) if width else ():
        labels, rows = table.names[first:], table.column(0, width + 1) if first else table.index
        if rows is None or len(rows) != len(labels):
            continue
        names, row_names = list(map(str, labels)), list(map(str, rows))
        if matrices.is_labelled(names, row_names):
            places = {name: at for at, name in enumerate(names)}
            try:
                values = np.column_stack(
                    [table.column(at, None) for at in range(first, width)]
                ).astype(float)
            except (TypeError, ValueError):
                return None
            values = np.nan_to_num(
                values[np.argsort([places[it] for it in row_names])], posinf=np.inf, neginf=-np.inf
            )
            own = labels if options.hints.labels is None else names
            return matrices.network(
                np.argwhere(values), values[values != 0], len(own), options.directed, own
            )
    return None


def is_reversed(frame: Any) -> bool:
    """Whether the first of two columns is named as the target."""
    names = list(
        map(str, frame.column_names if hasattr(type(frame), "column_names") else frame.columns)
    )
    source, target = header.find_ends(names, [True, True])
    return source == 1 or target == 0
