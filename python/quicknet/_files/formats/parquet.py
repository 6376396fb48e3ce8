"""``.parquet``: columns ``source``, ``target`` and any ``weight`` and ``time``.

The description is in the schema's metadata. Per-node arrays are too large for that, as readers
limit the footer, and have other lengths than the columns. They stand as an ``.npz`` archive between
the leading magic bytes and the first row group, where other readers do not look.
"""

import io
import json
import zlib
from functools import partial
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..._base.extras import require
from ..._base.times import coarsened
from ..._convert.columns import of_arrow
from ..._convert.options import OF_TABLES
from ..._convert.tables import doubts, typed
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
def write(
    file: BinaryIO,
    source: Source,
    metadata: dict[bytes, str] | None = None,
    has_nanoseconds: bool = False,
) -> None:
    """A part has `metadata` in place of the description, and the unit of the other parts."""
    pa, pq = libraries()
    net, archive = source.header, io.BytesIO()
    description = record.describe(net)
    if net.times is not None:
        description["times_dtype"] = net.times.dtype.name
    if arrays := record.node_arrays(net):
        np.savez(archive, **arrays)  # type: ignore[arg-type]
        checksum = zlib.crc32(archive.getbuffer())
        description["node_arrays"] = {"bytes": archive.tell(), "crc32": checksum}
    has_nanoseconds = has_nanoseconds or net._has_nanoseconds
    schema = pa.table(_columns(take(net, range(0)), has_nanoseconds)).schema
    seal = None if metadata else source.seal()
    # Both write through one sink, which counts the bytes that the row groups' offsets refer to.
    sink = pa.PythonFile(file, mode="w")
    # A stored schema would hide the metadata that is added after the rows.
    with pq.ParquetWriter(sink, schema, store_schema=False, **OPTIONS) as writer:
        sink.write(archive.getvalue())
        for chunk in source:
            writer.write_table(pa.table(_columns(chunk, has_nanoseconds), schema=schema))
        if seal is not None:
            metadata = {_KEY: json.dumps(description | {"rows_crc32": vars(seal)})}
        writer.add_key_value_metadata(metadata)


def _columns(chunk: Chunk, has_nanoseconds: bool) -> dict[str, NDArray[Any]]:
    return {name: in_its_unit(column, has_nanoseconds) for name, column in chunk.columns.items()}


def in_its_unit(moments: NDArray[Any], has_nanoseconds: bool) -> NDArray[Any]:
    """Parquet has days, milliseconds, microseconds and nanoseconds. Spark refuses the last."""
    if moments.dtype.kind != "M":
        return moments
    unit = np.datetime_data(moments.dtype)[0]
    if unit in ("ns", "ps", "fs", "as"):
        unit = "ns" if has_nanoseconds else "us"
    elif unit not in ("D", "us"):
        unit = "ms"
    return coarsened(moments, f"datetime64[{unit}]", "Parquet has nothing below the nanosecond")


def read_table(file: BinaryIO) -> tuple[Any, bool]:
    """With whether it has a dictionary, as the files of most programs do and ours never."""
    # Threads of pyarrow that read through Python can abort the process when it ends.
    options = {"page_checksum_verification": True, "pre_buffer": False}
    parquet_file = partial(libraries()[1].ParquetFile, file, **options)
    # In nanoseconds, the dates of Spark and Hive wrap around before 1678 and after 2261.
    opened = parquet_file(coerce_int96_timestamp_unit="us")
    table = opened.read(use_threads=False)
    footer = opened.metadata
    for name in (column.path for column in opened.schema if column.physical_type == "INT96"):
        if name in table.column_names:
            fine = parquet_file().read([name], use_threads=False)[name]
            if _is_finer(fine.to_numpy(), table[name].to_numpy()):
                table = table.set_column(table.column_names.index(name), name, fine)
    if len(table) != footer.num_rows:
        raise ValueError(f"it is damaged: it has {len(table)} of {footer.num_rows} rows")
    return table, bool(table.num_columns and len(table)) and any(
        "DICTIONARY" in name for name in footer.row_group(0).column(0).encodings
    )


def _is_finer(nanoseconds: NDArray[Any], microseconds: NDArray[Any]) -> bool:
    """Whether they are the same dates, with more digits."""
    is_date = ~np.isnat(microseconds)
    wholes, rest = np.divmod(nanoseconds[is_date].view(np.int64), 1000)
    return bool(rest.any()) and np.array_equal(wholes, microseconds[is_date].view(np.int64))


@reader("parquet", ".parquet", opening=rb"PAR1([\x00-\x08\x15]|PK\x03)", is_binary=True)
def read(request: Request) -> Network:
    hints = request.hints
    with reading("Parquet"):
        table, is_foreign = read_table(request.file)
        if (text := (table.schema.metadata or {}).get(_KEY)) is None:
            hints.allow("a Parquet file", *OF_TABLES)
            return typed.network(of_arrow(table), hints, request.n_nodes, request.directed)
        hints.allow("a saved network", "times")
        edges, count, weights, moments, _, roles = typed.columns(of_arrow(table), hints)
        doubts.name_unread_columns(roles)
        if edges.dtype.kind == "i" and str(table.schema.types[0]) == "int64":
            edges = edges.astype(np.int64, copy=False)
        description = record.parse(text)
        if moments is not None and "times_dtype" in description:
            moments = moments.astype(description["times_dtype"])
        arrays = _node_arrays(request.file, description, hints.strict)
        net = record.restore(description, edges[:count], weights, moments, arrays)
        origin.verify(net, description, is_foreign)
        return net


def _node_arrays(file: BinaryIO, description: dict[str, Any], strict: bool) -> dict[str, Any]:
    if (stored := description.get("node_arrays")) is None:
        return {}
    size = min(stored["bytes"], file.seek(0, io.SEEK_END))
    file.seek(len(_MAGIC))
    if zlib.crc32(archive := file.read(size)) != stored["crc32"]:
        if strict:
            raise ValueError(
                "it has lost its labels and per-node values, as it was rewritten or is damaged; "
                "pass strict=False to read the edges by their ids"
            )
        return {}
    return npz.read_arrays(io.BytesIO(archive))
