"""Writing a network in the format that the extension names."""

import functools
from collections.abc import Callable
from pathlib import PurePath
from typing import BinaryIO

from .._base import checks as check
from .._base.types import PathLike, StorageOptions
from . import text_writer
from .formats import gexf, graphml, matrix_market, npy, npz, parquet
from .place import place
from .source import Source

_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": " "}
_OTHERS: dict[str, Callable[[BinaryIO, Source], None]] = {
    ".npz": npz.write,
    ".parquet": parquet.write,
    ".npy": npy.write,
    ".mtx": matrix_market.write,
    ".graphml": graphml.write,
    ".gexf": gexf.write,
}


def writer_for(
    where: PathLike, header: bool | None, storage_options: StorageOptions = None
) -> Callable[[Source], int]:
    """Checks the request, and returns a function that carries it out and counts the edges."""
    path, header = (
        place(where, storage_options),
        None if header is None else check.flag("header", header),
    )
    name = path.name.lower()
    extension, gzipped = PurePath(name.removesuffix(".gz")).suffix, name.endswith(".gz")
    write: Callable[[BinaryIO, Source], None]
    if extension in _DELIMITERS:
        delimiter = _DELIMITERS[extension]
        write = functools.partial(
            text_writer.write, delimiter=delimiter, header=header, gzipped=gzipped
        )
    elif extension not in _OTHERS or gzipped:
        raise ValueError(
            f"the extension must be one of {', '.join(_OTHERS)}, or {', '.join(_DELIMITERS)} "
            f"with or without .gz, got {path.name!r}"
        )
    elif header:
        raise ValueError(f"header applies to {', '.join(_DELIMITERS)}, got {path.name!r}")
    else:
        write = _OTHERS[extension]

    def carry_out(source: Source) -> int:
        try:
            with path.replacing() as file:
                write(file, source)
        finally:
            source.close()
        return source.written

    return carry_out
