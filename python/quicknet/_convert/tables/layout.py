"""The layout of an edge list, and the rows that the core reads by it."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from numpy.typing import NDArray

from ..._base import memory
from ..._base.types import Floats, Ints
from ..._core import parse_rows, split_fields
from ..._network.spelling import BLANKS, ERRORS
from .labels import Found

_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|\.\d+)([eE][+-]?\d+)?")
#: A field in quotes, and a row in which one has a line break.
_QUOTED = rb'(?<![^,;\t|\n])"(?:[^"%s]++|"")*+"(?![^,;\t|\r\n])'
_ROW_OF_SEVERAL_LINES = re.compile(
    rb'(?m)^(?:%s|[^"\n]++)*+(?:%s[^"\n]*+)++' % (_QUOTED % b"\n", _QUOTED % b"")
)


class Layout(NamedTuple):
    """src/text/layout.rs says what each field means."""

    #: The byte at which the rows start.
    start: int
    first_line: int
    delimiter: str
    width: int
    source: int
    target: int
    weight: int | None
    time: int | None = None
    has_dates: bool = False
    timed: tuple[int, ...] = ()
    kind: int | None = None
    coded: tuple[int, ...] = ()
    decimal: str | None = None
    ragged: bool = False
    text_labels: bool = False
    has_header: bool = False
    comments: str | None = None
    is_fixed: bool = False
    blanks: tuple[str, ...] = BLANKS
    errors: tuple[str, ...] = ERRORS
    keeps_labels: bool = False
    skips_incomplete: bool = False


class Rows(NamedTuple):
    #: Source and target of each row in turn: plain numbers, or else positions in `found`.
    ends: Ints
    found: Found | None
    weights: Floats
    #: Dates are seconds since 1970, and the first few of them have `nanoseconds` too.
    times: NDArray[Any]
    nanoseconds: Ints
    coded: list[tuple[Found, Ints]]
    kinds: Found
    n_incomplete: int
    #: The pairs in `ends` that are edges. Each later one names the nodes of an incomplete row.
    n_edges: int


def parse(data: bytes, layout: Layout) -> Rows:
    def admit(needed: int) -> None:
        memory.ensure(needed, "the labels of this file", "number its nodes first")

    return Rows(*parse_rows(data, layout, admit))


class Line(NamedTuple):
    number: int
    start: int
    end: int
    raw: str

    @property
    def text(self) -> str:
        return self.raw.strip()

    def quoted(self) -> str:
        return f"line {self.number}: {self.text[:80]!r}"


def lines(data: bytes) -> Iterator[Line]:
    start = 0
    for number in itertools.count(1):
        if start >= len(data):
            return
        end = data.find(b"\n", start) + 1 or len(data)
        yield Line(number, start, end, data[start:end].decode())
        start = end


def with_joined_lines(data: bytes) -> bytes:
    """A line break within quotes becomes a space. Empty lines keep the later rows' numbers."""

    def joined(row: re.Match[bytes]) -> bytes:
        text = row[0].replace(b"\r\n", b"\n")
        return text.replace(b"\n", b" ") + b"\n" * text.count(b"\n")

    return _ROW_OF_SEVERAL_LINES.sub(joined, data) if b'"' in data else data


def split(text: str, delimiter: str) -> list[str]:
    return split_fields(text, delimiter) or []


def is_number(field: str) -> bool:
    return _NUMBER.fullmatch(field) is not None


def starts_with_numbers(row: list[str]) -> bool:
    filled = [field for field in row if field]
    return len(filled) >= 2 and is_number(filled[0]) and is_number(filled[1])


def is_fraction(field: str) -> bool:
    return is_number(field) and re.search(r"[.,]\d*[1-9]\d*$", field) is not None


def with_own_lines(message: str, numbers: Sequence[int]) -> str:
    """For a message about a text that was made from the file's lines with these numbers."""

    def own(line: re.Match[str]) -> str:
        return f"line {numbers[min(int(line[1]), len(numbers)) - 1]}"

    return re.sub(r"\bline (\d+)", own, message, count=1)
