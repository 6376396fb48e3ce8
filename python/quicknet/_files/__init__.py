"""Network files, in the format that their extension names."""

import functools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, BinaryIO, Literal

from .._base import checks as check
from .._base.types import Count, PathLike, StorageOptions
from .._network.network import Network
from . import edge_list, folder, matrix_market, npy, npz, parquet
from .layout import Hints
from .place import place
from .source import Source

__all__ = ["Source", "load", "writer_for"]

_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": " "}
_OTHERS = {".npz": npz, ".parquet": parquet, ".npy": npy, ".mtx": matrix_market}


def _extension(name: str) -> tuple[str, bool]:
    """The extension, and whether ".gz" follows it."""
    name = name.lower()
    return Path(name.removesuffix(".gz")).suffix, name.endswith(".gz")


def writer_for(
    where: PathLike, header: bool, storage_options: StorageOptions = None
) -> Callable[[Source], int]:
    """Checks the request, and returns a function that carries it out and counts the edges."""
    path, header = place(where, storage_options), check.flag("header", header)
    extension, gzipped = _extension(path.name)
    write: Callable[[BinaryIO, Source], None]
    if extension in _DELIMITERS:
        delimiter = _DELIMITERS[extension]
        write = functools.partial(
            edge_list.write, delimiter=delimiter, header=header, gzipped=gzipped
        )
    elif extension not in _OTHERS or gzipped:
        raise ValueError(
            f"the extension must be one of {', '.join(_OTHERS)}, or {', '.join(_DELIMITERS)} "
            f"with or without .gz, got {path.name!r}"
        )
    elif header:
        raise ValueError(f"header applies to {', '.join(_DELIMITERS)}, got {path.name!r}")
    else:
        write = _OTHERS[extension].write

    def carry_out(source: Source) -> int:
        try:
            with path.replacing() as file:
                write(file, source)
        finally:
            source.close()
        return source.written

    return carry_out


def load(
    path: PathLike,
    *,
    directed: bool | None = None,
    n_nodes: Count | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    columns: Sequence[int | str] | None = None,
    labels: Literal["text"] | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    storage_options: StorageOptions = None,
) -> Network:
    """Read a network from ``.npz``, ``.parquet``, ``.npy``, ``.mtx``, or an edge list.

    Any other extension is read as an edge list, whose layout is worked out. Where it is ambiguous,
    the ValueError gives the line and the option that settles it. Nothing is ever unpickled.

    Parameters
    ----------
    directed : bool, optional
        For a file that does not say. The default is then True.
    n_nodes : int, optional
        For a file that does not say: take its labels as ids below this, and so keep isolated nodes.
        By default the nodes are the labels that occur.
    delimiter : str, optional
        One character. A space stands for any run of spaces and tabs.
    header : bool, optional
        Whether the first row names the columns.
    columns : sequence, optional
        The source, target and, if there is one, weight column, by name or by position from 0.
    labels : "text", optional
        Keep every label as text, even if it looks like a number.
    decimal : {".", ","}, optional
        The decimal mark of the weights.
    encoding : str, optional
        Needed only for labels in a legacy code page other than Windows-1252.
    storage_options : mapping, optional
        If `path` is a URL: what fsspec needs to reach it, such as keys.
    """
    where = place(path, storage_options)
    directed = None if directed is None else check.flag("directed", directed)
    nodes = None if n_nodes is None else check.whole("n_nodes", n_nodes)
    hints = Hints(delimiter, header, columns, labels, decimal, encoding)
    reader: Any = folder if where.is_folder() else _OTHERS.get(_extension(where.name)[0])
    try:
        if reader and (given := [name for name, it in vars(hints).items() if it is not None]):
            raise ValueError(f"{given[0]}= applies to edge lists only")
        if reader is folder:
            net = folder.read(where)
        else:
            with where.open() as file:
                net = reader.read(file, nodes) if reader else edge_list.read(file, hints, nodes)
        if nodes not in (None, net.n_nodes):
            raise ValueError(f"it has {net.n_nodes} nodes, got n_nodes={nodes}")
        if directed is not None:
            if reader is not None and net._direction_known and directed != net.directed:
                raise ValueError(f"it records directed={net.directed}, got directed={directed}")
            net.directed, net._direction_known = directed, True
    except ValueError as error:
        raise ValueError(f"{where}: {error}") from error.__cause__
    return net
