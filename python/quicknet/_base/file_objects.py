"""A caller's binary file object, as a place to write to."""

import gzip
import inspect
import io
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO, cast

from .place import is_path

_NOT_ASYNC = "a file object must not be async: write in a thread, or send stream.encoded()"


def is_file_object(value: object) -> bool:
    """Some path objects have a `write` too, which replaces the file at each call."""
    is_open = hasattr(value, "closed")
    return callable(getattr(value, "write", None)) and (is_open or not is_path(value))


def compresses(file: object) -> bool:
    return isinstance(file, gzip.GzipFile)


class _Sink(io.RawIOBase):
    """It needs nothing of the file but `write`, and counts its positions from where that stands."""

    def __init__(self, file: Any) -> None:
        self._file, self._written = file, 0

    def writable(self) -> bool:
        return True

    def flush(self) -> None:
        if not getattr(self._file, "closed", False):
            getattr(self._file, "flush", bool)()

    def __del__(self) -> None:
        """The base class would flush."""

    def tell(self) -> int:
        return self._written

    def write(self, data: Any) -> int:
        # A copy, since the file may keep what it gets.
        size = len(rest := bytes(data))
        while rest:
            taken = self._file.write(rest)
            if inspect.isawaitable(taken):
                getattr(taken, "close", bool)()
                raise TypeError(_NOT_ASYNC)
            # Only a raw file may take less than all.
            if not isinstance(self._file, io.RawIOBase):
                break
            if not taken:
                raise BlockingIOError("the file takes no more bytes for now: pass one that blocks")
            rest = rest[taken:]
        self._written += size
        return size


def sink(file: Any) -> BinaryIO:
    if isinstance(file, io.TextIOBase):
        raise TypeError("a file object must be binary: open it with 'wb', or pass its .buffer")
    if inspect.iscoroutinefunction(file.write):
        raise TypeError(_NOT_ASYNC)
    return cast(BinaryIO, _Sink(file))


@contextmanager
def rewindable(file: BinaryIO, is_needed: bool = True) -> Iterator[BinaryIO]:
    """The same file, or if that cannot seek, a temporary one that is copied to it at the end."""
    if file.seekable() or not is_needed:
        yield file
        return
    with tempfile.NamedTemporaryFile() as spool:
        yield cast(BinaryIO, spool)
        spool.seek(0)
        shutil.copyfileobj(spool, file, 1 << 22)
