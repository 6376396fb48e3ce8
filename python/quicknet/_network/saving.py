"""Writing a network in the format that the extension names."""

import functools
from collections.abc import Callable
from contextlib import AbstractContextManager, closing, nullcontext
from typing import BinaryIO, TypeAlias, cast

from .._base import checks as check
from .._base import file_objects
from .._base.place import place
from .._base.types import PathLike, StorageOptions
from .source import Source

#: It gets a binary file and a `Source`; that of a table of text also gets `header`.
Writer: TypeAlias = Callable[..., None]

WRITERS: dict[str, tuple[Writer, bool]] = {}


def writer(extension: str, is_text: bool = False) -> Callable[[Writer], Writer]:
    return lambda write: WRITERS.setdefault(extension, (write, is_text))[0]


def writer_for(
    where: PathLike | BinaryIO,
    header: bool | None,
    storage_options: StorageOptions = None,
    format: str | None = None,
) -> Callable[[Source], int]:
    """Checks the request, and returns a function that carries it out and counts the edges."""
    opened: Callable[[], AbstractContextManager[BinaryIO]]
    if file_objects.is_file_object(where):
        if storage_options:
            raise ValueError("storage_options applies to URLs, got a file object")
        sink = file_objects.sink(where)
        opened = lambda: nullcontext(sink)  # noqa: E731
        name = str(getattr(where, "name", ""))
    else:
        path = place(cast(PathLike, where), storage_options)
        opened, name = path.replacing, path.name
    header = None if header is None else check.flag("header", header)
    formats = [extension[1:] for extension in WRITERS]
    name = name if format is None else f".{check.choice('format', format, formats)}"
    if (extension := next(filter(name.lower().endswith, WRITERS), None)) is None:
        if file_objects.is_file_object(where):
            raise ValueError(f"a file object needs format=, which is one of {', '.join(formats)}")
        raise ValueError(f"the extension must be one of {', '.join(WRITERS)}, got {name!r}")
    write, is_text = WRITERS[extension]
    if is_text:
        write = functools.partial(write, header=header)
    elif header:
        tables = ", ".join(name for name, (_, is_text) in WRITERS.items() if is_text)
        raise ValueError(f"header applies to {tables}, got {name!r}")

    def carry_out(source: Source) -> int:
        with closing(source), opened() as file:
            write(file, source)
            file.flush()
        return source.written

    return carry_out
