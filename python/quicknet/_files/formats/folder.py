"""A network as a folder of Parquet parts.

The folder holds nothing but its parts, since Polars refuses any other file. So each part carries
the network's description, its own index, and a checksum of those and of its edges.
"""

import json
import re
import zlib
from collections.abc import Callable, Container
from contextlib import suppress
from fnmatch import fnmatch
from typing import Any

import numpy as np

from ..._base import memory
from ..._base.atomic import LEFTOVERS
from ..._base.place import Place
from ..._convert.options import Options
from ..._network import origin
from ..._network.chunks import COLUMNS, Chunk
from ..._network.network import Network
from ..._network.source import Source, checksum
from .. import parts, record
from ..damage import reading
from . import dataset, parquet

#: Version 0.1 kept the description in this file.
_MANIFEST = "_quicknet.json"
_KEY, _CHECKSUM = b"quicknet_part", b"quicknet_crc32"
_ENDS_EARLY = "is_last"
_PART = re.compile(r"part-\d{5,}\.parquet")
_REPAIR = "run to_parquet or export again"

Description = dict[str, Any]


class _ForeignPartError(ValueError):
    pass


def describe(header: Network, count: int) -> Description:
    times = {} if header.times is None else {"times_dtype": header.times.dtype.name}
    return record.describe(header) | times | {"parts": count}


def write_missing_part(
    description: Description,
    has_nanoseconds: bool,
    make: Callable[[int], Chunk],
    found: Container[str],
    part: Place,
    index: int,
) -> None:
    """Of the parts that were `found`, a sound one stays."""
    with suppress(FileNotFoundError, ValueError):
        if part.name in found and _read_part(part)[1] == description | {"part": index}:
            return
    write_part(description, has_nanoseconds, part, index, make(index), ends_early=False)


def write_part(
    description: Description,
    has_nanoseconds: bool,
    part: Place,
    index: int,
    chunk: Chunk,
    ends_early: bool,
) -> None:
    """A stream may end before its last part, and the part at which it does says so."""
    text = json.dumps(description | {"part": index} | ({_ENDS_EARLY: True} if ends_early else {}))
    metadata = {_KEY: text, _CHECKSUM: _checksum(text.encode(), chunk)}
    net = Network._unchecked(chunk.edges, description["n_nodes"], True, chunk.weights)
    net.times = chunk.times
    with part.replacing() as file:
        parquet.write(file, Source.of_network(net), metadata, has_nanoseconds)


def _checksum(text: bytes, chunk: Chunk) -> str:
    """Times have only the checksums of their pages."""
    found = checksum(chunk.edges, zlib.crc32(text))
    return str(found if chunk.weights is None else checksum(chunk.weights, found))


def _read_rows(part: Place) -> tuple[Chunk, dict[bytes, bytes], bool]:
    """With the metadata, and whether another program wrote the part."""
    with part.open() as file, reading("Parquet"):
        table, is_rewritten = parquet.read_table(file)
        if (names := table.column_names)[:2] == ["source", "target"] and {*names} <= {*COLUMNS}:
            found: list[Any] = [table[it].to_numpy() if it in names else None for it in COLUMNS]
            rows = Chunk(np.column_stack(found[:2]), *found[2:])
            return rows, table.schema.metadata or {}, is_rewritten
    raise _ForeignPartError(f"it has the columns {names}")


def _read_part(part: Place) -> tuple[Chunk, Description]:
    rows, metadata, _ = _read_rows(part)
    if _KEY not in metadata:
        raise _ForeignPartError("it has no description")
    if metadata.get(_CHECKSUM) != _checksum(metadata[_KEY], rows).encode():
        raise ValueError("its checksum is wrong")
    return rows, record.parse(metadata[_KEY])


def _describe(folder: Place, names: list[str]) -> Description | None:
    """By the first sound part. None if there are no parts, or only damaged ones."""
    if _MANIFEST in names:
        with (folder / _MANIFEST).open() as file, reading("JSON"):
            return record.parse(file.read())
    foreign = None
    for name in filter(_PART.fullmatch, names):
        try:
            _, description = _read_part(folder / name)
        except _ForeignPartError:
            foreign = name
        except ValueError:
            continue
        else:
            return {
                key: value for key, value in description.items() if key not in ("part", _ENDS_EARLY)
            }
    if foreign:
        raise _ForeignPartError(f"{foreign} was not written by quicknet.dask.to_parquet")
    return None


def description_of(folder: Place) -> Description | None:
    """None unless quicknet wrote its parts."""
    with suppress(_ForeignPartError):
        return _describe(folder, folder.names())
    return None


def claim(folder: Place, description: Description) -> set[str]:
    """Refuses a folder that holds anything but this network. Returns the names in it."""
    names = [name for name in folder.names() if not fnmatch(name, LEFTOVERS)]
    try:
        found = _describe(folder, names)
    except _ForeignPartError as error:
        raise FileExistsError(f"{folder} must be empty or hold this network: {error}") from None
    if found is not None:
        for key, value in description.items():
            if found.get(key) != value:
                raise FileExistsError(
                    f"{folder} holds another network: its {key} is {found.get(key)}, not {value}"
                )
    elif other := next((name for name in names if not _is_own(name, description["parts"])), None):
        raise FileExistsError(f"{folder} must be empty or hold this network, but has {other}")
    return set(names)


def _is_own(name: str, count: int) -> bool:
    index = int(name[5:-8]) if _PART.fullmatch(name) else count
    return index < count and name == parts.name(index, count)


def _ends_early(part: Place, index: int) -> bool:
    with suppress(ValueError):
        description = _read_part(part)[1]
        return description["part"] == index and _ENDS_EARLY in description
    return False


def read(folder: Place, options: Options) -> Network:
    names = folder.names()
    try:
        description = _describe(folder, names)
    except _ForeignPartError:
        return dataset.read(folder, options)
    if description is None:
        if any(map(_PART.fullmatch, names)):
            raise ValueError(f"no part of it is sound: {_REPAIR}")
        return dataset.read(folder, options)
    options.hints.allow("a folder of quicknet")
    with reading("Parquet"):
        bound = description["parts"]
        present = [name for name in names if _is_own(name, bound)]
        count = len(present)
        if count < bound and not (present and _ends_early(folder / present[-1], count - 1)):
            raise ValueError(f"{bound - count} of {bound} parts are missing: {_REPAIR}")
    chunks, is_rewritten = [], False
    for index in range(count):
        part = folder / parts.name(index, bound)
        try:
            if _MANIFEST in names:
                rows, _, is_foreign = _read_rows(part)
                is_rewritten |= is_foreign
            else:
                rows, found = _read_part(part)
                found.pop(_ENDS_EARLY, None)
                if found != description | {"part": index}:
                    raise ValueError("it belongs elsewhere")
        except ValueError as error:
            raise ValueError(f"{part.name} is damaged, as {error}: {_REPAIR}") from error
        if index == 0:
            size = sum(it.nbytes for it in rows if it is not None)
            subject = f"{count} parts of {len(rows.edges):,} edges"
            memory.ensure(2 * count * size, subject, "read them with Dask or pyarrow")
        chunks.append(rows)
    with reading("Parquet"):
        columns: list[Any] = [
            None if it[0] is None else np.concatenate(it) for it in zip(*chunks, strict=True)
        ]
        edges, weights, times = columns
        times = None if times is None else times.astype(description["times_dtype"])
        net = record.restore(description, edges, weights, times, {})
    if times is not None and getattr(net.model, "clock", None) is not None and not net._stages:
        net.node_times = net.model._job(net.n_nodes, net.seed).timeline.node_times()
    if _MANIFEST in names:
        # These parts have no checksums.
        origin.verify(net, description | {"initial_edges": 0}, is_rewritten)
    return net
