"""Edges as an Arrow stream."""

import json
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.extras import require
from .chunks import Chunk
from .times import coarsened

if TYPE_CHECKING:
    from .network import Network

_NAMES = ("source", "target", "weight", "time")


def export(header: "Network", chunks: Iterable[Chunk], requested_schema: object) -> object:
    """No chunk is asked for before the reader does. `header` gives the types."""
    pa = require("pyarrow", "an Arrow stream", extra="parquet")

    def columns(chunk: Chunk) -> dict[str, Any]:
        times = None if chunk.times is None else _in_a_unit_of_arrow(chunk.times)
        named = zip(_NAMES, (*chunk.edges.T, chunk.weights, times), strict=True)
        return {name: np.ascontiguousarray(it) for name, it in named if it is not None}

    def batches() -> Iterator[Any]:
        for chunk in chunks:
            yield pa.record_batch(list(columns(chunk).values()), schema=schema)

    weights, times = (None if it is None else it[:0] for it in (header.weights, header.times))
    empty = columns(Chunk(header.edges[:0], weights, times))
    # Under this key pandas keeps a frame's attrs in a Parquet file, and `load` looks for them.
    attrs = json.dumps({"n_nodes": header.n_nodes, "directed": header.directed})
    fields = [(name, pa.from_numpy_dtype(it.dtype)) for name, it in empty.items()]
    schema = pa.schema(fields, {"PANDAS_ATTRS": attrs})
    return pa.RecordBatchReader.from_batches(schema, batches()).__arrow_c_stream__(requested_schema)


def _in_a_unit_of_arrow(times: NDArray[Any]) -> NDArray[Any]:
    """From the second to the nanosecond, as in pandas."""
    if times.dtype.kind != "M" or (unit := np.datetime_data(times.dtype)[0]) in ("ms", "us", "ns"):
        return times
    unit = "ns" if unit in ("ps", "fs", "as") else "s"
    return coarsened(times, f"datetime64[{unit}]", "Arrow has nothing below the nanosecond")
