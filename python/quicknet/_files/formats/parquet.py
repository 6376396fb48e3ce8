"""``.parquet``: columns ``source``, ``target`` and any ``weight`` and ``time``.

The description is in the schema's metadata. Per-node arrays are too large for that, as readers
limit the footer, and have other lengths than the columns. They stand as an ``.npz`` archive between
the leading magic bytes and the first row group, where other readers do not look.
"""

import io
import json
import zlib
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..._base.extras import require
from ..._base.times import coarsened
from ..._base.warn import warn
from ..._convert.tables import typed
from ..._convert.tables.hints import OF_TABLES
from ..._network import origin
from ..._network.chunks import Chunk, take
from ..._network.network import Network
from ..._network.saving import writer
from ..._network.source import Source
from .. import record
from ..damage import reading
from ..request import Request, reader
from . import npz

_KEY = b"quicknet"
_MAGIC = b"PAR1"
OPTIONS = {"use_dictionary": False, "write_page_checksum": True}


def libraries() -> tuple[Any, Any]:
    return require("pyarrow", "Parquet"), require("pyarrow.parquet", "Parquet")


@writer(".parquet")
def write(file: BinaryIO, source: Source, metadata: dict[bytes, str] | None = None) -> None:
    """`metadata` takes the place of the description."""
    pa, pq = libraries()
    net, archive = source.header, io.BytesIO()
    description = record.describe(net)
    if net.times is not None:
        description["times_dtype"] = net.times.dtype.name
    if arrays := record.node_arrays(net):
        np.savez(archive, **arrays)  # type: ignore[arg-type]
        checksum = zlib.crc32(archive.getbuffer())
        description["node_arrays"] = {"bytes": archive.tell(), "crc32": checksum}
    schema, seal = (
        pa.table(_columns(take(net, range(0)))).schema,
        None if metadata else source.seal(),
    )
    # Both write through one sink, which counts the bytes that the row groups' offsets refer to.
    sink = pa.PythonFile(file, mode="w")
    # A stored schema would hide the metadata that is added after the rows.
    with pq.ParquetWriter(sink, schema, store_schema=False, **OPTIONS) as writer:
        sink.write(archive.getvalue())
        for chunk in source:
            writer.write_table(pa.table(_columns(chunk), schema=schema))
        if seal is not None:
            metadata = {_KEY: json.dumps(description | {"rows_crc32": vars(seal)})}
        writer.add_key_value_metadata(metadata)


def _columns(chunk: Chunk) -> dict[str, NDArray[Any]]:
    return {name: in_its_unit(column) for name, column in chunk.columns.items()}


def in_its_unit(moments: NDArray[Any]) -> NDArray[Any]:
    """Parquet has days, and units from the millisecond down to the nanosecond."""
    if moments.dtype.kind != "M":
        return moments
    unit = np.datetime_data(moments.dtype)[0]
    unit = unit if unit in ("D", "us", "ns") else "ns" if unit in ("ps", "fs", "as") else "ms"
    return coarsened(moments, f"datetime64[{unit}]", "Parquet has nothing below the nanosecond")


def read_table(file: BinaryIO) -> tuple[Any, bool]:
    """With whether it has a dictionary, as the files of most programs do and ours never."""
    # Threads of pyarrow that read through Python can abort the process when it ends.
    options = {"page_checksum_verification": True, "pre_buffer": False}
    opened = libraries()[1].ParquetFile(file, **options)
    table, footer = opened.read(use_threads=False), opened.metadata
    if len(table) != footer.num_rows:
        raise ValueError(f"it is damaged: it has {len(table)} of {footer.num_rows} rows")
    return table, bool(table.num_columns and len(table)) and any(
        "DICTIONARY" in name for name in footer.row_group(0).column(0).encodings
    )


@reader("parquet", ".parquet", opening=rb"PAR1([\x00-\x08\x15]|PK\x03)", is_binary=True)
def read(request: Request) -> Network:
    hints = request.hints
    with reading("Parquet"):
        table, is_foreign = read_table(request.file)
        if (text := (table.schema.metadata or {}).get(_KEY)) is None:
            hints.allow("a Parquet file", *OF_TABLES)
            return typed.network(typed.of_arrow(table), hints, request.n_nodes, request.directed)
        hints.allow("a saved network", "times")
        edges, count, weights, moments, *_ = typed.columns(typed.of_arrow(table), hints)
        if edges.dtype.kind == "i" and str(table.schema.types[0]) == "int64":
            edges = edges.astype(np.int64, copy=False)
        description = record.parse(text)
        if moments is not None and "times_dtype" in description:
            moments = moments.astype(description["times_dtype"])
        arrays = _node_arrays(request.file, description)
        net = record.restore(description, edges[:count], weights, moments, arrays)
        origin.verify(net, description, is_foreign)
        return net


def _node_arrays(file: BinaryIO, description: dict[str, Any]) -> dict[str, Any]:
    if (stored := description.get("node_arrays")) is None:
        return {}
    size = min(stored["bytes"], file.seek(0, io.SEEK_END))
    file.seek(len(_MAGIC))
    if zlib.crc32(archive := file.read(size)) != stored["crc32"]:
        warn("the file has lost its labels and per-node values: it was rewritten or is damaged")
        return {}
    return npz.read_arrays(io.BytesIO(archive))
