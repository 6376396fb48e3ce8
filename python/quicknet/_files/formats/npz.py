"""``.npz``: ``edges``, any ``weights`` and ``times``, the per-node arrays, and ``quicknet``."""

import shutil
import tempfile
import zipfile
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any, BinaryIO

import numpy as np

from ..._base.file_objects import rewindable
from ..._network import origin
from ..._network.network import PER_NODE, Network
from ..._network.saving import writer
from ..._network.source import Source
from .. import record
from ..damage import reading
from ..request import Request, reader
from . import npy

_ARRAYS = {
    "edges",
    "weights",
    "times",
    "quicknet",
    "labels",
    "labels_json",
    "groups",
    *PER_NODE,
    *record.TIMES,
}


@writer(".npz")
def write(file: BinaryIO, source: Source) -> None:
    net = source.header
    arrays, seal = record.node_arrays(net), source.seal()
    columns = {"edges": net.edges, "weights": net.weights, "times": net.times}
    types = {name: it.dtype for name, it in columns.items() if it is not None}
    with rewindable(file) as file, zipfile.ZipFile(file, "w") as archive, ExitStack() as spools:

        def header(name: str, rows: int) -> bytes:
            return npy.header(types[name], (rows, 2) if name == "edges" else (rows,))

        def member(name: str) -> IO[bytes]:
            return archive.open(f"{name}.npy", "w", force_zip64=True)

        def spool() -> IO[bytes]:
            return spools.enter_context(tempfile.TemporaryFile(dir=Path(file.name).parent))

        for name, array in arrays.items():
            with member(name) as entry:
                np.lib.format.write_array(entry, array, allow_pickle=False)
        # A member starts with its length and only one is open at a time, so the rest waits on disk.
        waiting = {name: spool() for name in types if name != "edges" or source.count is None}
        with ExitStack() as direct:
            files = dict(waiting)
            if source.count is not None:
                files["edges"] = direct.enter_context(member("edges"))
                files["edges"].write(header("edges", source.count))
            for chunk in source:
                for name, own in files.items():
                    npy.append(own, getattr(chunk, name))
        for name, content in waiting.items():
            with member(name) as entry:
                entry.write(header(name, source.written))
                content.seek(0)
                shutil.copyfileobj(content, entry, 1 << 22)
        with member("quicknet") as entry:
            description = record.describe(net) | {"rows_crc32": vars(seal)}
            np.lib.format.write_array(entry, record.json_array(description))


@reader("npz", ".npz", opening=rb"PK\x03\x04", is_binary=True)
def read(request: Request) -> Network:
    request.hints.allow("a .npz file")
    with reading(".npz"):
        arrays = read_arrays(request.file)
        if "edges" not in arrays:
            raise ValueError("it needs an array named 'edges'")
        edges, weights = arrays["edges"], arrays.get("weights")
        times = None if request.hints.times is False else arrays.get("times")
        if "quicknet" in arrays:
            description = record.parse(arrays["quicknet"].tobytes())
            net = record.restore(description, edges, weights, times, arrays)
            origin.verify(net, description, is_rewritten=False)
            return net
        return npy.of_array(edges, request, weights=weights, times=times)


def read_arrays(file: BinaryIO) -> dict[str, Any]:
    """Those that a network can have. Each is read to its end, where its checksum is verified."""
    arrays = {}
    with zipfile.ZipFile(file) as archive:
        for entry in archive.infolist():
            # A damaged length can make the entries that follow pass for a comment.
            if b"PK\1\2" in entry.comment + entry.extra:
                raise ValueError("its table of contents is damaged")
            # Opening compares the name with its second copy.
            with archive.open(entry) as member:
                if (name := entry.filename.removesuffix(".npy")) in _ARRAYS:
                    arrays[name] = np.lib.format.read_array(member, allow_pickle=False)
                    if member.read(1):
                        raise ValueError(f"the array {name!r} is damaged: it has surplus bytes")
    return arrays
