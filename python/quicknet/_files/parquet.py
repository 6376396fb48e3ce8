"""``.parquet``: columns ``source``, ``target`` and any ``weight`` and ``time``.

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
from .._network.network import Network, as_times
from . import npz, record
from .damage import reading
from .request import Request
from .source import Source
from .tables import labels, times
from .tables.header import find_columns, find_time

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
    if (moments := net.times) is not None:
        description["times_dtype"] = moments.dtype.name
        # Parquet has days, and units from the millisecond down to the nanosecond.
        if moments.dtype.kind == "M" and np.datetime_data(moments.dtype)[0] not in (
            "D",
            "us",
            "ns",
        ):
            moments = moments.astype("datetime64[ms]")
        fields.append(("time", pa.array(moments[:0]).type))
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
            if moments is not None:
                columns.append(moments[source.written - len(edges) : source.written])
            writer.write_table(pa.table(columns, schema=schema))


def read_table(file: BinaryIO) -> Any:
    # Threads of pyarrow that read through Python can abort the process when it ends.
    options = {"page_checksum_verification": True, "pre_buffer": False}
    opened = libraries()[1].ParquetFile(file, **options)
    table = opened.read(use_threads=False)
    if len(table) != opened.metadata.num_rows:
        raise ValueError(f"it is damaged: it has {len(table)} of {opened.metadata.num_rows} rows")
    return table


def read(request: Request) -> Network:
    hints = request.hints
    hints.allow("a Parquet file", "times")
    with reading("Parquet"):
        table = read_table(request.file)
        text, names = (table.schema.metadata or {}).get(_KEY), table.column_names
        time = hints.named_time(names) if len(names) > 2 or hints.times else None
        unread = find_time(names) if hints.times is False and len(names) > 2 else time
        source, target, weight = find_columns(
            names, "", None if unread is None else names.index(unread)
        )
        for column in (source, target):
            if table[column].null_count:
                raise ValueError(f"the column {names[column]!r} has missing values")
        edges = np.column_stack([table[source].to_numpy(), table[target].to_numpy()])
        weights = None if weight is None else table[weight].to_numpy()
        moments = None
        if time is not None:
            moments = times.or_warning(table[time].to_numpy(), time, hints.times is not None)
        if text is None:
            net = labels.network_of_values(edges, weights, request.n_nodes)
            net.times = None if moments is None else as_times(moments, net.n_edges)
            return net
        description = record.parse(text)
        if moments is not None and "times_dtype" in description:
            moments = moments.astype(description["times_dtype"])
        arrays = _node_arrays(request.file, description)
        return record.restore(description, edges, weights, moments, arrays)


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
