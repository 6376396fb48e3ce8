"""Writing one gzip member, compressed on all cores."""

import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import BinaryIO

from .._core import deflate

#: Deflate, with no name, no time and no operating system.
_HEADER = bytes.fromhex("1f8b 08 00 00000000 00 ff")
_LAST_BLOCK = bytes.fromhex("0300")
_AT_ONCE = 1 << 23


def write(file: BinaryIO, parts: Iterable[bytes | memoryview], threads: int | None) -> None:
    file.write(_HEADER)
    checksum = size = 0
    for text in _joined(parts):
        file.writelines(deflate(text, threads))
        checksum, size = zlib.crc32(text, checksum), size + len(text)
    file.write(_LAST_BLOCK + struct.pack("<II", checksum, size % 2**32))


def _joined(parts: Iterable[bytes | memoryview]) -> Iterator[bytes]:
    """In lengths that do not depend on how the parts were cut, so that neither does the file."""
    held = bytearray()
    for part in parts:
        held += part
        while len(held) >= _AT_ONCE:
            yield bytes(memoryview(held)[:_AT_ONCE])
            del held[:_AT_ONCE]
    yield bytes(held)
