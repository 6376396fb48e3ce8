"""Exports as a table of nodes and a table of edges, each in parts."""

import itertools
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.place import Place
from ..._network.chunks import Chunk, take
from ..._network.export import FORMATS, Export, Format, Notes, Parts
from ..._network.labels import Labels
from ..._network.losses import Losses, Part
from ..._network.network import Network
from ..._network.text import as_text, fields_of
from .. import parts, record
from ..formats import folder as parquet_parts
from ..formats import parquet

_Columns = Mapping[str, NDArray[Any]]
#: Writes the part of this index, and is told whether the later ones have been left out.
_WriteEdges = Callable[[Place, int, Chunk, bool], None]


def _write(extension: str, folder: Place, export: Export, rows: Parts, losses: Losses) -> Notes:
    net = rows.header
    count = parts.count(rows.edges, rows.size)
    described = net
    if export.permute or export.shuffle or extension == ".csv":
        # Scrambled rows are not those that the model and the seed give, and a CSV has no checksum.
        described = Network._unchecked(net.edges, net.n_nodes, net.directed, None)
        described.times = net.times
        described.group_labels = net.group_labels
        described._is_direction_assumed = net._is_direction_assumed
    columns = _node_columns(rows)
    if net._naming is not None and not net._naming.are_of_one_type:
        losses.add(Part.LABELS, "with their types")
    write_edges: _WriteEdges
    if extension == ".csv":
        write_edges = partial(_write_edges_as_csv, rows.threads)
        write_table = partial(_write_nodes_as_csv, rows.threads)
    else:
        description = parquet_parts.describe(described, count)
        write_edges = partial(parquet_parts.write_part, description, net._has_nanoseconds)
        write_table = partial(_write_nodes_as_parquet, net._has_nanoseconds)
    share = 1 / (1 + net.n_nodes / (2 * rows.edges + 1))
    edges = (folder / "edges").make_folder()
    n_edges = _write_edges(edges, extension, write_edges, rows, export.stage(share))
    write_nodes = partial(_write_nodes, write_table, rows, columns)
    nodes = (folder / "nodes").make_folder()
    node_parts = parts.count(net.n_nodes, rows.size)
    parts.write(nodes, node_parts, extension, write_nodes, export.stage(1), rows.on_dask)
    types = {name: _type_of(column) for name, column in columns.items()}
    return {
        "network": record.describe(described),
        "n_edges": n_edges,
        "edges": {name: it.dtype.name for name, it in take(net, range(0)).columns.items()},
        "nodes": types,
    }


def _write_edges(
    folder: Place,
    extension: str,
    write: _WriteEdges,
    rows: Parts,
    report: Callable[[int, int], None],
) -> int:
    """Returns their number."""
    count = parts.count(rows.edges, rows.size)
    if rows.on_dask:
        write_part = partial(_write_shard, write, rows)
        parts.write(folder, count, extension, write_part, report, on_dask=True)
        return rows.edges
    # A stream may end before its bound. Polars takes the columns of an empty CSV for text.
    n_edges = 0
    chunk = rows(0)
    for index in itertools.count():
        following = rows(index + 1) if index + 1 < count else None
        ends_early = following is not None and not len(following.edges)
        write(folder / parts.name(index, count, extension), index, chunk, ends_early)
        n_edges += len(chunk.edges)
        report(index + 1, count)
        if following is None or ends_early:
            break
        chunk = following
    return n_edges


def _write_shard(write: _WriteEdges, rows: Parts, part: Place, index: int) -> None:
    write(part, index, rows(index), False)


def _node_columns(rows: Parts) -> _Columns:
    """All but the ids, in the order of the new ids."""
    net = rows.header
    labels = net._given_labels
    if labels is not None:
        labels = Labels(labels, net.n_nodes).all()
    given = {"label": labels, "group": net.groups, "time": net.node_times, **net._values}
    columns = {name: np.asarray(values) for name, values in given.items() if values is not None}
    if columns and rows.node_seed is not None:
        old_ids = np.empty(net.n_nodes, np.intp)
        old_ids[rows.renamed(np.arange(net.n_nodes))] = np.arange(net.n_nodes)
        return {name: values[old_ids] for name, values in columns.items()}
    return columns


def _type_of(column: NDArray[Any]) -> str:
    """Labels are whole numbers if all of them are, and else texts."""
    if column.dtype != object:
        return column.dtype.name
    return "int" if all(type(label) is int for label in column) else "str"


def _write_nodes(
    write: Callable[[Place, _Columns], None],
    rows: Parts,
    columns: _Columns,
    part: Place,
    index: int,
) -> None:
    net = rows.header
    start = index * rows.size
    ids = np.arange(start, min(start + rows.size, net.n_nodes), dtype=net.edges.dtype)
    write(part, {"id": ids} | {name: it[start:][: len(ids)] for name, it in columns.items()})


def _write_nodes_as_parquet(has_nanoseconds: bool, part: Place, columns: _Columns) -> None:
    pa, pq = parquet.libraries()

    def of_one_type(column: NDArray[Any]) -> Any:
        if column.dtype != object:
            return parquet.in_its_unit(column, has_nanoseconds)
        texts = [None if label is None else str(label) for label in column]
        return pa.array(texts, pa.large_string())

    with part.replacing() as file:
        table = pa.table({name: of_one_type(column) for name, column in columns.items()})
        pq.write_table(table, file, **parquet.OPTIONS)


def _write_edges_as_csv(threads: int | None, part: Place, _: int, chunk: Chunk, __: bool) -> None:
    _write_csv(part, chunk.columns, chunk, threads)


def _write_nodes_as_csv(threads: int | None, part: Place, columns: _Columns) -> None:
    ids, *others = columns.values()
    fields = [_fields(column) if column.dtype == object else column for column in others]
    _write_csv(part, columns, [ids[:, None], *fields], threads)


def _fields(labels: NDArray[Any]) -> NDArray[Any]:
    fields = np.array(fields_of(labels, delimiter=None).tolist(), object)
    fields[[label is None for label in labels]] = b""
    return fields


def _write_csv(part: Place, names: _Columns, table: Chunk | list[Any], threads: int | None) -> None:
    with part.replacing() as file:
        file.write(f"{','.join(names)}\n".encode())
        file.writelines(as_text([table], ",", 0, threads))


for _name in ("parquet", "csv"):
    _files = rf"(nodes|edges)/(part-\d{{5,}}\.{_name})?"
    FORMATS[_name] = Format(partial(_write, f".{_name}"), _files, has_parts=True)
