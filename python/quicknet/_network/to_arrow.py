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
from .frame import LABELLED
from .labels import refuse_shared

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
    columns_of = _Columns(net)
    table = _pyarrow().Table.from_batches(list(map(columns_of.batch, chunks)), columns_of.schema)
    return table.__arrow_c_stream__(requested_schema)


def of_chunks(header: "Network", chunks: Iterable[Chunk], requested_schema: object) -> object:
    """No chunk is asked for before the reader does. `header` gives the types."""
    columns = _Columns(header)
    batches = _Batches(map(columns.batch, chunks))
    reader = _pyarrow().RecordBatchReader.from_batches(columns.schema, batches)
    return reader.__arrow_c_stream__(requested_schema)


def encoded(header: "Network", chunks: Iterable[Chunk]) -> Iterator[bytes]:
    """In Arrow's IPC streaming format. A missing pyarrow shows at once."""
    columns = _Columns(header)
    batches = (columns.batch(chunk).serialize().to_pybytes() for chunk in chunks)
    return _after(columns.schema.serialize().to_pybytes(), batches)


def _after(schema: bytes, batches: Iterator[bytes]) -> Iterator[bytes]:
    """The first piece holds rows, so that it shows an early error of the run."""
    yield schema + next(batches, b"")
    yield from batches
    yield _END_OF_STREAM


def _pyarrow() -> Any:
    return require("pyarrow", "an Arrow stream", extra="parquet")


class _Columns:
    """Makes the batches of one network. Its labels are int64 if all fit that, and else text."""

    def __init__(self, header: "Network") -> None:
        self._labels = header._naming
        self._texts = None
        attrs: dict[str, Any] = {"n_nodes": header.n_nodes, "directed": header.directed}
        if (labels := self._labels) is not None:
            given = labels.given.tolist() if labels.are_numbers else labels.texts()
            refuse_shared(given, "use to_pandas(labels=False) for the ids")
            if not labels.are_numbers:
                self._texts = _pyarrow().array(given, _pyarrow().large_string())
            attrs[LABELLED] = True
        # Under this key pandas keeps a frame's attrs in a Parquet file, and `load` looks for them.
        metadata = {"PANDAS_ATTRS": json.dumps(attrs)}
        arrays = self._arrays(take(header, range(0)))
        self.schema = _pyarrow().schema([(name, it.type) for name, it in arrays.items()], metadata)

    def batch(self, chunk: Chunk) -> Any:
        return _pyarrow().record_batch(list(self._arrays(chunk).values()), schema=self.schema)

    def _arrays(self, chunk: Chunk) -> dict[str, Any]:
        times = None if chunk.times is None else _in_a_unit_of_arrow(chunk.times)
        columns = chunk._replace(times=times).columns
        ends = {name: self._ends(columns.pop(name)) for name in ("source", "target")}
        return ends | {name: _copied(np.asarray(values)) for name, values in columns.items()}

    def _ends(self, nodes: NDArray[Any]) -> Any:
        if self._labels is None:
            return _copied(nodes)
        if self._texts is None:
            return _copied(self._labels.of(nodes))
        is_new = nodes >= len(self._texts)
        if not is_new.any():
            return self._texts.take(_copied(nodes))
        new, places = np.unique(nodes[is_new], return_inverse=True)
        new_texts = _pyarrow().array(self._labels.of(new).tolist(), self._texts.type)
        nodes = nodes.astype(np.int64)
        nodes[is_new] = len(self._texts) + places
        return _pyarrow().concat_arrays([self._texts, new_texts]).take(_copied(nodes))


def _copied(values: NDArray[Any]) -> Any:
    pa = _pyarrow()
    buffer = pa.allocate_buffer(values.nbytes)
    np.frombuffer(buffer, values.dtype.newbyteorder("="))[:] = values
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, buffer])


def _in_a_unit_of_arrow(times: NDArray[Any]) -> NDArray[Any]:
    """From the second to the nanosecond, as in pandas."""
    if times.dtype.kind != "M" or (unit := np.datetime_data(times.dtype)[0]) in ("ms", "us", "ns"):
        return in_a_plain_unit(times)
    unit = "ns" if unit in ("ps", "fs", "as") else "s"
    return coarsened(times, f"datetime64[{unit}]", "Arrow has nothing below the nanosecond")
