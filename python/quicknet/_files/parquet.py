"""``.parquet``: columns ``source``, ``target`` and any ``weight``.

The description is in the schema's metadata. Per-node arrays are too large for that, as readers
limit the footer, and have other lengths than the columns. They stand as an ``.npz`` archive between
the leading magic bytes and the first row group, where other readers do not look.
"""

import io
import json
import warnings
import zlib
from typing import Any, BinaryIO

import numpy as np

from .._base.extras import require
from .._network.network import Network
from . import labels, npz, record
from .damage import reading
from .header import find_columns
from .source import Source

_KEY = b"quicknet"
_MAGIC = b"PAR1"


def libraries() -> tuple[Any, Any]:
    return require("pyarrow", "Parquet"), require("pyarrow.parquet", "Parquet")


def write(file: BinaryIO, source: Source, metadata: dict[bytes, str] | None = None) -> None:
    """`metadata` takes the place of the description."""
    pa, pq = libraries()
    net, archive = source.header, io.BytesIO()
    ids = pa.from_numpy_dtype(net.edges.dtype)
    fields = [("source", ids), ("target", ids), *[("weight", pa.float64())] * source.weighted]
    description = record.describe(net)
    if arrays := record.node_arrays(net):
        np.savez(archive, **arrays)  # type: ignore[arg-type]
        checksum = zlib.crc32(archive.getbuffer())
        description["node_arrays"] = {"bytes": archive.tell(), "crc32": checksum}
    schema = pa.schema(fields, metadata or {_KEY: json.dumps(description)})
    # Both write through one sink, which counts the bytes that the row groups' offsets refer to.
    sink = pa.PythonFile(file, mode="w")
    with pq.ParquetWriter(sink, schema, use_dictionary=False, write_page_checksum=True) as writer:
        sink.write(archive.getvalue())
        for edges, weights in source:
            columns = [*edges.T, *([] if weights is None else [weights])]
            writer.write_table(pa.table(columns, schema=schema))


def read_table(file: BinaryIO) -> Any:
    # Threads of pyarrow that read through Python can abort the process when it ends.
    options = {"page_checksum_verification": True, "pre_buffer": False}
    opened = libraries()[1].ParquetFile(file, **options)
    table = opened.read(use_threads=False)
    if len(table) != opened.metadata.num_rows:
        raise ValueError(f"it is damaged: it has {len(table)} of {opened.metadata.num_rows} rows")
    return table


def read(file: BinaryIO, n_nodes: int | None) -> Network:
    with reading("Parquet"):
        table = read_table(file)
        text = (table.schema.metadata or {}).get(_KEY)
        source, target, weight = find_columns(table.column_names, "")
        for column in (source, target):
            if table[column].null_count:
                raise ValueError(f"the column {table.column_names[column]!r} has missing values")
        edges = np.column_stack([table[source].to_numpy(), table[target].to_numpy()])
        weights = None if weight is None else table[weight].to_numpy()
        if text is None:
            return labels.network_of_values(edges, weights, n_nodes)
        description = record.parse(text)
        return record.restore(description, edges, weights, _node_arrays(file, description))


def _node_arrays(file: BinaryIO, description: dict[str, Any]) -> dict[str, Any]:
    if (stored := description.get("node_arrays")) is None:
        return {}
    size = min(stored["bytes"], file.seek(0, io.SEEK_END))
    file.seek(len(_MAGIC))
    if zlib.crc32(archive := file.read(size)) != stored["crc32"]:
        warnings.warn(
            "the file has lost its labels and per-node values: it was rewritten or is damaged",
            stacklevel=4,
        )
        return {}
    return npz.read_arrays(io.BytesIO(archive))
