"""The bytes of a text file as UTF-8."""

import io
import re
from typing import BinaryIO

from .._base import memory
from .._base.extras import require

_ADVICE = "pass encoding= with the one that it has, such as 'cp1252', 'cp1250' or 'utf-16-le'"


def decode(data: bytes, encoding: str | None, errors: str = "strict") -> bytes:
    """`encoding` or a byte-order mark decides, and else the data are UTF-8."""
    if encoding is None and data.isascii():
        return data
    try:
        if encoding is None:
            text: str = require("webencodings", "reading text").decode(data, "utf-8", errors)[0]
        else:
            text = data.decode(encoding, errors)
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise ValueError(f"line {line}: this is not {error.encoding}; {_ADVICE}") from None
    except LookupError:
        raise ValueError(f"{encoding!r} is an unknown encoding; {_ADVICE}") from None
    return text.removeprefix("\ufeff").encode()


def read_text(file: BinaryIO, encoding: str | None) -> bytes:
    """Its lines end in a line feed, which may follow a carriage return."""
    size = file.seek(0, io.SEEK_END)
    memory.ensure(2 * size, f"the {size:,} bytes of this file", "read it in parts with pyarrow")
    file.seek(0)
    data = decode(file.read(), encoding)
    if (at := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, at) + 1
        raise ValueError(
            f"line {line}: this is no text, as it holds a NUL byte; if it is, {_ADVICE}"
        )
    if b"\r" in data and data.count(b"\r") != data.count(b"\r\n"):
        data = re.sub(rb"\r+\n|\r", b"\n", data)
    return data.removesuffix(b"\x1a")


def tidied(data: bytes) -> bytes:
    """For tables. Files that were joined have a byte-order mark wherever one of them began."""
    if not data.isascii():
        for odd, plain in (("\ufeff", b""), ("\xa0", b" "), ("\u202f", b" ")):
            data = data.replace(odd.encode(), plain)
    return data
