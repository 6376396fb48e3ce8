"""Data frames and Arrow tables."""

import sys
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.extras import require
from ..._network import header
from ..._network.network import Network
from ..._network.pairs import has_ends_in_index
from ..columns import Table, of_arrow, of_pandas, of_polars
from ..options import OF_TABLES, Hints, Options
from ..tables import matrices, typed


def is_of(data: object, library: str, name: str) -> bool:
    """A library is imported already if one of its objects exists."""
    return isinstance(data, getattr(sys.modules.get(library), name, ()))


def table_of(data: Any) -> Table | None:
    if is_of(data, "pandas", "Series") and data.index.nlevels > 1:
        # As a sum or a count by pairs leaves it.
        data = data.to_frame("weight" if data.dtype.kind in "iuf" else data.name)
    if is_of(data, "pandas", "DataFrame"):
        return of_pandas(data)
    if is_of(data, "polars", "DataFrame") or is_of(data, "polars", "LazyFrame"):
        return of_polars(data.collect() if hasattr(data, "collect") else data)
    is_column = any(is_of(data, it, "Series") for it in ("pandas", "polars"))
    if hasattr(type(data), "__arrow_c_stream__") and not is_column:
        return of_arrow(require("pyarrow", "an Arrow stream").table(data))
    return None


def read(table: Table, options: Options) -> Network:
    hints = options.hints
    hints.allow("a frame", *OF_TABLES)
    is_told = hints.columns is not None or hints.asks_for_times or hints.two_mode
    if not is_told and (net := _as_matrix(table, options)) is not None:
        return net
    table = _with_index(table, hints)
    if all(type(name) is int for name in table.names):
        # As in pandas, a number is then a column's name.
        def named(column: Any) -> Any:
            return str(column) if type(column) is int and column in table.names else column

        columns = hints.columns and list(map(named, hints.columns))
        times = [*map(named, hints.time_columns)] if hints.time_columns[1:] else named(hints.times)
        hints = replace(hints, columns=columns, times=times)
    return typed.network(table, hints, options.n_nodes, options.directed)


def _with_index(table: Table, hints: Hints) -> Table:
    """The levels of the index follow the columns, if any of them has a role."""
    if (index := table.index) is None:
        return table
    levels, asked = list(index.names), [*(hints.columns or ()), *hints.time_columns]
    has_ends = hints.columns is None and has_ends_in_index(table.names, index)
    if not has_ends and not any(it in levels and it not in table.names for it in asked):
        if (
            len(levels) > 1
            and hints.columns is None
            and not header.names_ends([*map(str, table.names)])
        ):
            raise ValueError(
                "the ends may be in the index or in the columns; pass columns=, or call "
                "reset_index() first"
            )
        return table
    names = [f"level {at}" if it is None else it for at, it in enumerate(levels)]
    every = [*map(str, table.names), *map(str, names)]
    ends = None
    if (
        has_ends
        and len(levels) == 2
        and header.find_ends(every, [True] * len(every)) == (None, None)
    ):
        ends = len(table.names), len(table.names) + 1
    of_index, width = (
        of_pandas(index.set_names(range(len(levels))).to_frame()),
        len(table.names),
    )

    def column(at: int, rows: int | None) -> Any:
        return table.column(at, rows) if at < width else of_index.column(at - width, rows)

    own = ["weight"] if table.names == [0] else table.names
    return Table([*own, *names], column, table.attrs, ends=ends)


def _as_matrix(table: Table, options: Options) -> Network | None:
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
