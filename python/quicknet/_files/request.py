"""The formats that can be read, and what their readers get."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import BinaryIO, NamedTuple, TypeAlias

from .._base.lazy import lazy
from .._convert.options import Options
from .._network.network import Network
from .decode import read_text, tidied


@dataclass(kw_only=True)
class Request(Options):
    #: Unpacked, seekable, and at its start.
    file: BinaryIO
    #: Whether a point in a number is sure to be no mark of thousands.
    has_plain_numbers: bool = False

    @lazy
    def text(self) -> bytes:
        """That of a table."""
        return tidied(read_text(self.file, self.hints.encoding))


#: What may come before the first element of XML, and before the first line of other text.
XML_START = rb"\s*(<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE[^\[>]*(\[.*?\])?\s*>\s*)*+"
COMMENTS = rb"\s*([#%][^\n]*\n\s*)*+"

Reader: TypeAlias = Callable[[Request], Network]


class Format(NamedTuple):
    read: Reader
    extensions: tuple[str, ...]
    #: A pattern for the start of a file: of its bytes if it `is_binary`, else of its text.
    opening: bytes | None
    is_binary: bool


FORMATS: dict[str, Format] = {}


def reader(
    name: str, *extensions: str, opening: bytes | None = None, is_binary: bool = False
) -> Callable[[Reader], Reader]:
    def register(read: Reader) -> Reader:
        FORMATS[name] = Format(read, extensions, opening, is_binary)
        return read

    return register
