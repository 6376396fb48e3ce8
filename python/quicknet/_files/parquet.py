"""``.parquet``: columns ``source``, ``target`` and any ``weight``.

The description is in the schema's metadata. Per-node arrays are too large for that, as readers
limit the footer, and have other lengths than the columns. They stand as an ``.npz`` archive between
the leading magic bytes and the first row group, where other readers do not look.
"""

import io
import json
import warnings
import zlib
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from .._base.extras import require
from .._network.network import Network
from . import labels, record
from .damage import reading
from .header import find_columns
from .source import Source

#: Beside the parts of a partitioned network. Parquet readers skip names that start with "_".
MANIFEST = "_quicknet.json"
_KEY = b"quicknet"
_MAGIC = b"PAR1"


def libraries() -> tuple[Any, Any]:
    return require("pyarrow", "Parquet"), require("pyarrow.parquet", "Parquet")


def part_name(index: int, count: int) -> str:
    return f"part-{index:0{max(5, len(str(count)))}}.parquet"


def write(file: BinaryIO, source: Source, described: bool = True) -> None:
    pa, pq = libraries()
    net, archive = source.header, io.BytesIO()
    ids = pa.from_numpy_dtype(net.edges.dtype)
    fields = [("source", ids), ("target", ids), *[("weight", pa.float64())] * source.weighted]
    description = record.describe(net)
    if arrays := record.node_arrays(net):
        np.savez(archive, **arrays)  # type: ignore[arg-type]
        checksum = zlib.crc32(archive.getbuffer())
        description["node_arrays"] = {"bytes": archive.tell(), "crc32": checksum}
    schema = pa.schema(fields, {_KEY: json.dumps(description)} if described else None)
    # Both write through one sink, which counts the bytes that the row groups' offsets refer to.
    sink = pa.PythonFile(file, mode="w")
    with pq.ParquetWriter(sink, schema, use_dictionary=False, write_page_checksum=True) as writer:
        sink.write(archive.getvalue())
        for edges, weights in source:
            columns = [*edges.T, *([] if weights is None else [weights])]
            writer.write_table(pa.table(columns, schema=schema))


def read(path: Path, n_nodes: int | None) -> Network:
    pa, pq = libraries()
    description: dict[str, Any] | None
    with reading("Parquet"):
        if path.is_dir():
            description, parts = _parts(path)
            table = pa.concat_tables(pq.ParquetFile(part).read() for part in parts)
        else:
            with path.open("rb") as file:
                table = pq.ParquetFile(file, page_checksum_verification=True).read()
            text = (table.schema.metadata or {}).get(_KEY)
            description = None if text is None else record.parse(text)
        source, target, weight = find_columns(table.column_names, "")
        for column in (source, target):
            if table[column].null_count:
                raise ValueError(f"the column {table.column_names[column]!r} has missing values")
        edges = np.column_stack([table[source].to_numpy(), table[target].to_numpy()])
        weights = None if weight is None else table[weight].to_numpy()
        if description is None:
            return labels.network_of_values(edges, weights, n_nodes)
        return record.restore(description, edges, weights, _node_arrays(path, description))


def _parts(folder: Path) -> tuple[dict[str, Any], list[Path]]:
    if not (folder / MANIFEST).is_file():
        raise ValueError("this folder was not written by quicknet.dask.to_parquet")
    description = record.parse((folder / MANIFEST).read_bytes())
    count = description["parts"]
    parts = [folder / part_name(index, count) for index in range(count)]
    if missing := sum(not part.is_file() for part in parts):
        raise ValueError(f"{missing} of {count} parts are missing: run to_parquet again")
    return description, parts


def _node_arrays(path: Path, description: dict[str, Any]) -> dict[str, Any]:
    if (stored := description.get("node_arrays")) is None:
        return {}
    with path.open("rb") as file:
        file.seek(len(_MAGIC))
        archive = file.read(min(stored["bytes"], path.stat().st_size))
    if zlib.crc32(archive) != stored["crc32"]:
        warnings.warn(
            f"{path} has lost its labels and per-node values: it was rewritten or is damaged",
            stacklevel=4,
        )
        return {}
    return dict(np.load(io.BytesIO(archive), allow_pickle=False))
