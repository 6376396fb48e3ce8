"""Exports as a table of nodes and a table of edges, each in parts."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks as check
from ..._base.place import Place
from ..._network.chunks import Chunk, take
from ..._network.export import FORMATS, Export, Format, Parts
from ..._network.network import Network
from ..._network.text import as_text
from .. import parts
from ..formats import folder as parquet_parts
from ..formats import parquet

_Columns = Mapping[str, NDArray[Any]]
#: What a spreadsheet takes for the start of a formula, and the mark that prevents it.
_FORMULA = re.compile(r"'|[\t\r\n]|\s*[-=+@\uff1d\uff0b\uff0d\uff20]")


def _write(extension: str, folder: Place, export: Export, rows: Parts) -> None:
    net, count = rows.header, parts.count(rows.edges, rows.size)
    columns = _node_columns(rows)
    if extension == ".csv":
        write_edges = partial(_write_edges_as_csv, rows)
        write_table = partial(_write_nodes_as_csv, rows.threads)
    else:
        if export.permute or export.shuffle:
            # Such rows are not those that the model and the seed give.
            net = Network._unchecked(net.edges, net.n_nodes, net.directed, None)
            net.times = rows.header.times
        description, write_table = parquet_parts.describe(net, count), partial(_write_parquet)
        columns = {name: _of_one_type(it) for name, it in columns.items()}
        write_edges = partial(parquet_parts.write_part, description, rows, ())
    write_nodes = partial(_write_nodes, write_table, rows, columns)
    share = 1 / (1 + net.n_nodes / (2 * rows.edges + 1))
    for name, write, size in [
        ("edges", write_edges, rows.edges),
        ("nodes", write_nodes, net.n_nodes),
    ]:
        table, report = (folder / name).make_folder(), export.stage(share if name == "edges" else 1)
        parts.write(table, parts.count(size, rows.size), extension, write, report, rows.on_dask)


def _node_columns(rows: Parts) -> _Columns:
    """All but the ids, in the order of the new ids."""
    net = rows.header
    given = {"label": _labels(net), "group": net.groups, "time": net.node_times, **net._values}
    columns = {name: np.asarray(it) for name, it in given.items() if it is not None}
    if columns and rows.node_seed is not None:
        old_ids = np.empty(net.n_nodes, np.intp)
        old_ids[rows.renamed(np.arange(net.n_nodes))] = np.arange(net.n_nodes)
        return {name: it[old_ids] for name, it in columns.items()}
    return columns


def _labels(net: Network) -> NDArray[Any] | None:
    """A node that has none gets None."""
    if net.labels is None or len(net.labels) == net.n_nodes:
        return net.labels
    return np.append(np.asarray(net.labels, object), np.full(net.n_nodes - len(net.labels), None))


def _write_nodes(
    write: Callable[[Place, _Columns], None],
    rows: Parts,
    columns: _Columns,
    part: Place,
    index: int,
) -> None:
    start, net = index * rows.size, rows.header
    ids = np.arange(start, min(start + rows.size, net.n_nodes), dtype=net.edges.dtype)
    write(part, {"id": ids} | {name: it[start:][: len(ids)] for name, it in columns.items()})


def _of_one_type(column: NDArray[Any]) -> Any:
    """Labels are whole numbers if all of them are, and else texts."""
    if column.dtype != object:
        return parquet.in_its_unit(column)
    pa = parquet.libraries()[0]
    if all(it is None or (type(it) is int and abs(it) < 2**63) for it in column):
        return pa.array(column, pa.int64())
    return pa.array([None if it is None else str(it) for it in column], pa.large_string())


def _write_parquet(part: Place, columns: _Columns) -> None:
    pa, pq = parquet.libraries()
    with part.replacing() as file:
        pq.write_table(pa.table(dict(columns)), file, **parquet.OPTIONS)


def _write_edges_as_csv(rows: Parts, part: Place, index: int) -> None:
    _write_csv(part, take(rows.header, range(0)).columns, rows(index), rows.threads)


def _write_nodes_as_csv(threads: int | None, part: Place, columns: _Columns) -> None:
    ids, *others = columns.values()
    fields = [np.frompyfunc(_field, 1, 1)(it) if it.dtype.kind in "OUS" else it for it in others]
    _write_csv(part, columns, [ids[:, None], *fields], threads)


def _write_csv(part: Place, names: _Columns, table: Chunk | list[Any], threads: int | None) -> None:
    with part.replacing() as file:
        file.write(f"{','.join(names)}\n".encode())
        file.writelines(as_text([table], ",", 0, threads))


def _field(label: Any) -> bytes:
    if label is None or check.is_number(label):
        return b"" if label is None else str(label).encode()
    text = "'" * bool(_FORMULA.match(str(label))) + str(label)
    return b'"%s"' % text.replace('"', '""').encode()


for _name in ("parquet", "csv"):
    _files = rf"(nodes|edges)/(part-\d+\.{_name})?"
    FORMATS[_name] = Format(partial(_write, f".{_name}"), _files, has_parts=True)
