"""Writing a network in the format that the extension names."""

import functools
from collections.abc import Callable
from contextlib import AbstractContextManager, closing, nullcontext
from typing import BinaryIO, TypeAlias, cast

from .._base import checks as check
from .._base import file_objects
from .._base.place import place
from .._base.types import PathLike, StorageOptions
from .losses import HOLDS, Part
from .source import Source

#: It gets a binary file and a `Source`; that of a table of text also gets `header`.
Writer: TypeAlias = Callable[..., None]

WRITERS: dict[str, tuple[Writer, bool]] = {}


def writer(extension: str, is_text: bool = False) -> Callable[[Writer], Writer]:
    return lambda write: WRITERS.setdefault(extension, (write, is_text))[0]


def writer_for(
    where: PathLike | BinaryIO,
    *,
    format: str | None = None,
    header: bool | None = None,
    labels: bool = True,
    storage_options: StorageOptions = None,
) -> Callable[[Source], int]:
    """Checks the request, and returns a function that carries it out and counts the edges."""
    opened: Callable[[], AbstractContextManager[BinaryIO]]
    if is_object := file_objects.is_file_object(where):
        if storage_options:
            raise ValueError("storage_options applies to URLs, got a file object")
        sink = file_objects.sink(where)
        opened = lambda: nullcontext(sink)  # noqa: E731
        name = str(getattr(where, "name", ""))
    else:
        path = place(cast(PathLike, where), storage_options)
        opened = path.replacing
        name = path.name
    formats = [extension[1:] for extension in WRITERS]
    if format is not None:
        name = f".{check.choice('format', format, formats)}"
    if is_object and file_objects.compresses(where):
        name = name.removesuffix(".gz").removesuffix(".GZ")
    if (extension := next(filter(name.lower().endswith, WRITERS), None)) is None:
        if is_object:
            raise ValueError(f"a file object needs format=, which is one of {', '.join(formats)}")
        raise ValueError(f"the extension must be one of {', '.join(WRITERS)}, got {name!r}")
    write, is_text = WRITERS[extension]
    header = None if header is None else check.flag("header", header)
    if is_text:
        write = functools.partial(write, header=header)
    elif header:
        tables = ", ".join(name for name, (_, is_text) in WRITERS.items() if is_text)
        raise ValueError(f"header applies to {tables}, got {name!r}")
    labels = check.flag("labels", labels)

    def carry_out(source: Source) -> int:
        with closing(source):
            source.begin(extension, labels)
            if source.header._naming is not None and Part.LABELS not in HOLDS[extension]:
                raise ValueError(
                    f"{extension} holds only ids, and this network has labels: save it as .npz or "
                    ".csv, or pass labels=False to write the ids"
                )
            with opened() as file:
                write(file, source)
                file.flush()
                source.losses.warn()
        return source.written

    return carry_out
