"""A folder of Parquet parts that another program wrote, such as Spark, Dask or DuckDB."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote

from ..._base import memory
from ..._base.place import Place
from ..._convert.columns import of_arrow
from ..._convert.options import OF_TABLES, Options
from ..._convert.tables import typed
from ..._network.network import Network
from ..damage import reading
from . import parquet

#: Such a log says which of the parts still count.
_LOGS = {"_delta_log", ".hoodie"}
#: What Spark and DuckDB call the folder of the rows that lack a value.
_NULLS = ("__HIVE_DEFAULT_PARTITION__", "NULL")
_WHOLE = re.compile(r"0|-?[1-9]\d{0,17}")


def read(folder: Place, options: Options) -> Network:
    options.hints.allow("a folder", *OF_TABLES)
    tables: list[Any] = []
    parts = list(_parts(folder, {}))
    has_texts: defaultdict[str, bool] = defaultdict(bool)
    for name, text in (pair for _, values in parts for pair in values.items()):
        has_texts[name] |= text not in _NULLS and not _WHOLE.fullmatch(text)
    for part, values in parts:
        try:
            with part.open() as file, reading("Parquet"):
                table = parquet.read_table(file)[0]
        except ValueError as error:
            raise ValueError(f"{part.name}: {error}") from error.__cause__
        for name in values.keys() - table.column_names:
            value = _typed(values[name], has_texts[name])
            table = table.append_column(name, parquet.libraries()[0].repeat(value, len(table)))
        if tables and set(table.column_names) != set(first := tables[0].column_names):
            raise ValueError(
                f"{part.name} has the columns {table.column_names}, and others {first}"
            )
        tables.append(table)
        memory.ensure(2 * sum(it.nbytes for it in tables), "its parts", "read them with Dask")
    if not tables:
        raise ValueError("this folder holds no Parquet parts")
    with reading("Parquet"):
        whole = parquet.libraries()[0].concat_tables(tables, promote_options="permissive")
    return typed.network(of_arrow(whole), options.hints, options.n_nodes, options.directed)


def _typed(text: str, is_among_texts: bool) -> Any:
    """A value from the name of a folder."""
    arrow = parquet.libraries()[0]
    if is_among_texts:
        return arrow.scalar(None if text in _NULLS else text, arrow.string())
    return arrow.scalar(None if text in _NULLS else int(text), arrow.int64())


def _parts(folder: Place, values: dict[str, Any]) -> Iterator[tuple[Place, dict[str, Any]]]:
    """In the order of their numbers. A folder such as year=2020 gives its parts a column."""
    if logs := _LOGS.intersection(names := folder.names()):
        raise ValueError(f"its {logs.pop()} says which parts count: pass a frame of this table")
    for name in sorted(names, key=lambda it: re.sub(r"\d+", lambda run: run[0].zfill(30), it)):
        if name.startswith((".", "_")):
            continue
        if not (folder / name).is_folder():
            yield folder / name, values
        elif pair := re.fullmatch(r"(.+?)=(.*)", unquote(name)):
            yield from _parts(folder / name, values | {pair[1]: pair[2]})
        else:
            raise ValueError(f"it holds the folder {name!r}, which is not named like year=2020")
