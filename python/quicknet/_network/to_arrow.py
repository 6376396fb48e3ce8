"""Edges as an Arrow stream.

A reader's threads may go on after its query has returned, and even while the process ends. Whatever
needs the GIL then hangs or aborts. So the columns lie in Arrow's own memory, a network is handed
over whole, and chunks that Python has yet to make are stopped at exit.
"""

import atexit
import json
import threading
import time
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from .._base import forks, memory
from .._base.extras import require
from .._base.times import coarsened, in_a_plain_unit
from .chunks import CHUNK_SIZE, Chunk, in_chunks, take

if TYPE_CHECKING:
    from .network import Network

_END_OF_STREAM = bytes.fromhex("ffffffff 00000000")
#: In seconds: how long an exit waits for readers at most, and for one that has gone quiet.
_PATIENCE, _QUIET = 10, 0.25


#: The readers that have not let go: the time of each one's last batch, and the threads that are
#: making a batch for one.
_latest: dict[int, float] = {}
_making: set[int] = set()
_is_ending = False


class _Batches:
    """Arrow holds this until its reader lets go."""

    def __init__(self, batches: Iterator[Any]) -> None:
        self._batches, self._latest, _latest[id(self)] = batches, _latest, time.monotonic()

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Any:
        _making.add(thread := threading.get_ident())
        try:
            stop_if_ending()
            return next(self._batches)
        finally:
            _latest[id(self)] = time.monotonic()
            _making.discard(thread)

    def __del__(self) -> None:
        self._latest.pop(id(self), None)


def stop_if_ending() -> None:
    """Raises in a reader's thread. The main one may still read, in another handler of the exit."""
    if _is_ending and threading.get_ident() in _making - {threading.main_thread().ident}:
        raise RuntimeError("this stream was stopped, as the process is ending")


@atexit.register
def _stop_readers() -> None:
    global _is_ending
    _is_ending, deadline = True, time.monotonic() + _PATIENCE
    while (now := time.monotonic()) < deadline and (
        _making or now < max([-_QUIET, *_latest.values()]) + _QUIET
    ):
        time.sleep(0.005)


forks.in_each_child(_making.clear)


def of_network(net: "Network", requested_schema: object) -> object:
    columns = (net.edges, net.weights, net.times)
    chunks = in_chunks(net, CHUNK_SIZE)
    if not memory.has(2 * sum(it.nbytes for it in columns if it is not None)):
        return of_chunks(net, chunks, requested_schema)
    own = _schema(net)
    table = _pyarrow().Table.from_batches([_batch(chunk, own) for chunk in chunks], own)
    return table.__arrow_c_stream__(requested_schema)


def of_chunks(header: "Network", chunks: Iterable[Chunk], requested_schema: object) -> object:
    """No chunk is asked for before the reader does. `header` gives the types."""
    own = _schema(header)
    batches = _Batches(_batch(chunk, own) for chunk in chunks)
    reader = _pyarrow().RecordBatchReader.from_batches(own, batches)
    return reader.__arrow_c_stream__(requested_schema)


def encoded(header: "Network", chunks: Iterable[Chunk]) -> Iterator[bytes]:
    """In Arrow's IPC streaming format. A missing pyarrow shows at once."""
    own = _schema(header)
    batches = (_batch(chunk, own).serialize().to_pybytes() for chunk in chunks)
    return _after(own.serialize().to_pybytes(), batches)


def _after(schema: bytes, batches: Iterator[bytes]) -> Iterator[bytes]:
    """The first piece holds rows, so that it shows an early error of the run."""
    yield schema + next(batches, b"")
    yield from batches
    yield _END_OF_STREAM


def _schema(header: "Network") -> Any:
    empty, pa = _columns(take(header, range(0))), _pyarrow()
    # Under this key pandas keeps a frame's attrs in a Parquet file, and `load` looks for them.
    attrs = json.dumps({"n_nodes": header.n_nodes, "directed": header.directed})
    fields = [(name, pa.from_numpy_dtype(it.dtype)) for name, it in empty.items()]
    return pa.schema(fields, {"PANDAS_ATTRS": attrs})


def _pyarrow() -> Any:
    return require("pyarrow", "an Arrow stream", extra="parquet")


def _columns(chunk: Chunk) -> dict[str, NDArray[Any]]:
    times = None if chunk.times is None else _in_a_unit_of_arrow(chunk.times)
    return {name: np.asarray(it) for name, it in chunk._replace(times=times).columns.items()}


def _batch(chunk: Chunk, schema: Any) -> Any:
    pa, arrays = _pyarrow(), []
    for values, kind in zip(_columns(chunk).values(), schema.types, strict=True):
        buffer = pa.allocate_buffer(values.nbytes)
        np.frombuffer(buffer, values.dtype.newbyteorder("="))[:] = values
        arrays.append(pa.Array.from_buffers(kind, len(values), [None, buffer]))
    return pa.record_batch(arrays, schema=schema)


def _in_a_unit_of_arrow(times: NDArray[Any]) -> NDArray[Any]:
    """From the second to the nanosecond, as in pandas."""
    if times.dtype.kind != "M" or (unit := np.datetime_data(times.dtype)[0]) in ("ms", "us", "ns"):
        return in_a_plain_unit(times)
    unit = "ns" if unit in ("ps", "fs", "as") else "s"
    return coarsened(times, f"datetime64[{unit}]", "Arrow has nothing below the nanosecond")
