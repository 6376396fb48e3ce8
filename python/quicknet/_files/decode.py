"""The bytes of a text file as UTF-8, whatever encoded them."""

import codecs
import io
import re
from typing import BinaryIO, NamedTuple

from .._base import memory
from .._base.warn import warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)

_DECLARATION = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)""")


class Text(NamedTuple):
    data: bytes
    #: Whether the file was no Unicode, and was taken to be Windows-1252.
    guessed: bool = False


def read_text(file: BinaryIO, encoding: str | None) -> Text:
    size = file.seek(0, io.SEEK_END)
    memory.ensure(2 * size, f"the {size:,} bytes of this file", "read it in parts with pyarrow")
    file.seek(0)
    data, guessed = file.read(), False
    encoding = encoding or _unicode_encoding(data) or _declared_encoding(data)
    if encoding is not None or not data.isascii():
        try:
            text = data.decode(encoding or "utf-8")
        except UnicodeDecodeError as error:
            if encoding is not None:
                line = data[: error.start].decode(encoding, "replace").count("\n") + 1
                raise ValueError(f"line {line}: this is not {encoding}: {error.reason}") from None
            text, guessed = data.decode("cp1252", "replace"), True
        except LookupError:
            raise ValueError(f"encoding must name a text encoding, got {encoding!r}") from None
        data = text.removeprefix("\ufeff").encode()
    if (at := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, at) + 1
        raise ValueError(f"line {line}: this is no text, as it holds a NUL byte")
    if b"\r" in data and data.count(b"\r") != data.count(b"\r\n"):
        data = re.sub(rb"\r+\n|\r", b"\n", data)
    return Text(data.removesuffix(b"\x1a"), guessed)


def tidied(text: Text) -> Text:
    """For tables. Files that were joined have a byte-order mark wherever one of them began."""
    data = text.data
    if not data.isascii():
        for odd, plain in (("\ufeff", b""), ("\xa0", b" "), ("\u202f", b" ")):
            data = data.replace(odd.encode(), plain)
    return text._replace(data=data)


def _declared_encoding(data: bytes) -> str | None:
    """That of an XML file. Where the declaration can be read as ASCII, it is no UTF-16."""
    if not (found := _DECLARATION.match(data)) or found[1].lower().startswith((b"utf", b"ucs")):
        return None
    try:
        b"x".decode(name := found[1].decode(), "replace")
    except LookupError:
        raise ValueError(f"it declares the unknown encoding {name!r}; pass encoding=") from None
    if not data.isascii() and data.decode(errors="ignore").encode() == data:
        warn(f"it is read as the {name} that it declares, but looks like UTF-8; pass encoding=")
    return name


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero bytes of its digits, delimiters and line ends.
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > 4 * min(even, odd) and max(even, odd) * 16 > len(data[:4096]):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
