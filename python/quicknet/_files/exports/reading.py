"""The network in an export's tables of nodes and edges."""

import csv
import io
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import folders
from ..._base.place import Place
from ..._convert.options import Hints, Options
from ..._convert.tables import times
from ..._network.network import PER_NODE, Network
from ..._network.spelling import unmarked
from .. import record
from ..damage import reading
from ..formats import edge_list, folder, parquet
from ..request import Request

_PART = re.compile(r"(nodes|edges)/part-\d{5,}\.(parquet|csv)")
_WHOLE = re.compile(r"0|-?[1-9]\d*")
_REPAIR = "export it again"

Mark = dict[str, Any]


def find(where: Place) -> tuple[Place, Mark] | None:
    """The export that is this folder or has it as a table, and its mark."""
    root = where.parent if where.name in ("nodes", "edges") else where
    mark = folders.read_mark(root) or _mark_of_version_0_4(root)
    return None if mark is None else (root, mark)


def _mark_of_version_0_4(root: Place) -> Mark | None:
    """That version wrote none."""
    if any((root / table).kind() != "folder" for table in ("nodes", "edges")):
        return None
    paths = [path for path in folders.paths(root) if path.startswith(("nodes/", "edges/"))]
    if not all(map(_PART.fullmatch, paths)):
        return None
    mark: Mark = {"format": paths[0].rpartition(".")[2], "files": paths}
    if mark["format"] == "csv":
        return mark if _csv_columns(root / paths[-1]).keys() >= {"id"} else None
    description = folder.description_of(root / "edges")
    return None if description is None else mark | {"network": description}


def read(root: Place, mark: Mark, options: Options) -> Network:
    options.hints.allow("an export")
    format = mark.get("format")
    if format not in ("parquet", "csv"):
        raise ValueError(
            f"this is an export in the format {format!r}, and load reads those in 'parquet' and "
            "'csv'" + (", or the file graph.metis" if format == "metis" else "")
        )
    if "files" not in mark:
        raise ValueError(f"this export was never finished: {_REPAIR}")
    present = [path for path in folders.paths(root) if path.startswith(("nodes/", "edges/"))]
    if changed := set(present).symmetric_difference(mark["files"]):
        raise ValueError(f"{min(changed)} is missing, or is no part of this export: {_REPAIR}")
    node_parts = [root / path for path in present if path.startswith("nodes/")]
    with reading("export"):
        if format == "parquet":
            nodes = _joined([_parquet_columns(part) for part in node_parts])
            net = folder.read(root / "edges", Options())
        else:
            nodes = _joined([_csv_columns(part) for part in node_parts])
            edge_parts = [root / path for path in present if path.startswith("edges/")]
            net = _csv_edges(edge_parts, len(nodes["id"]), mark)
        has_all_nodes = np.array_equal(nodes["id"].astype(np.int64), np.arange(net.n_nodes))
        if not has_all_nodes or mark.get("n_edges", net.n_edges) != net.n_edges:
            raise ValueError(f"its tables have lost, gained or moved some rows: {_REPAIR}")
        _describe_nodes(net, nodes, mark)
    if options.hints.times is False:
        net.times = net.node_times = None
    return net


def _joined(parts: list[dict[str, NDArray[Any]]]) -> dict[str, NDArray[Any]]:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _parquet_columns(part: Place) -> dict[str, NDArray[Any]]:
    with part.open() as file:
        table = parquet.read_table(file)[0]
    columns = {name: table[name].to_numpy() for name in table.column_names}
    if "label" in columns and table["label"].null_count:
        columns["label"] = np.array(table["label"].to_pylist(), object)
    return columns


def _csv_columns(part: Place) -> dict[str, NDArray[Any]]:
    """A label may span lines, which the core does not read."""
    with part.open() as file:
        names, *rows = csv.reader(io.StringIO(file.read().decode(), newline=""))
    return {name: np.array([row[at] for row in rows], object) for at, name in enumerate(names)}


def _csv_edges(parts: list[Place], n_nodes: int, mark: Mark) -> Network:
    def networks() -> Iterator[Network]:
        for part in parts:
            with part.open() as file:
                yield edge_list.read(Request(Hints(header=True), n_nodes, file=file))

    pieces = list(networks())
    edges = np.concatenate([piece.edges for piece in pieces])
    types = mark.get("edges", {})
    weights = moments = None
    if pieces[0].weights is not None:
        weights = np.concatenate([np.asarray(piece.weights) for piece in pieces])
    if pieces[0].times is not None:
        moments = np.concatenate([_as_type(piece.times, types.get("time")) for piece in pieces])
    if "network" in mark:
        return record.restore(mark["network"], edges, weights, moments, {})
    net = Network(edges, n_nodes, weights=weights, times=moments)
    net._direction_known = False
    net._is_direction_assumed = True
    return net


def _as_type(values: Any, name: str | None) -> NDArray[Any]:
    return np.asarray(values if name is None else values.astype(name))


def _describe_nodes(net: Network, columns: dict[str, NDArray[Any]], mark: Mark) -> None:
    types = mark.get("nodes", {})
    labels = groups = None
    if "label" in columns:
        labels = _labels(columns["label"].tolist(), types.get("label"), mark["format"] == "csv")
    if "group" in columns:
        groups = columns["group"].astype(np.int64)
    checked = Network([], net.n_nodes, labels=labels, groups=groups)
    net.labels = checked.labels
    net.groups = checked.groups
    if groups is not None:
        net.group_labels = record.group_labels(mark.get("network", {}))
    net._values = {name: columns[name].astype(float) for name in PER_NODE if name in columns}
    if "time" in columns:
        net._date_nodes(_as_type(times.of_values(columns["time"], "", Hints()), types.get("time")))


def _labels(fields: list[Any], kind: str | None, is_csv: bool) -> list[Any]:
    # Version 0.4 gave no label to a node that grew onto the network.
    while kind is None and fields and fields[-1] in (None, ""):
        fields.pop()
    if kind is None and is_csv and all(map(_WHOLE.fullmatch, fields)):
        kind = "int"
    if kind is not None and kind != "str":
        return list(map(int, fields))
    return list(map(unmarked, fields)) if is_csv else fields
