"""Works out an edge list's delimiter, header and columns from its first lines."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .._base import checks as check
from .._core import split_fields
from .header import find_columns, names_ends

_SAMPLE = 300
_DELIMITERS = "\t;,| "
_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|\.\d+)([eE][+-]?\d+)?")


@dataclass(frozen=True)
class Hints:
    """What the user has said about an edge list."""

    delimiter: str | None
    header: bool | None
    columns: Sequence[int | str] | None
    labels: str | None
    decimal: str | None
    encoding: str | None

    def __post_init__(self) -> None:
        delimiter, columns = self.delimiter, self.columns
        if delimiter is not None and not re.fullmatch(r"[\t !$-/:-@\[-`{-~]", str(delimiter)):
            raise ValueError(f"delimiter must be a tab, a space or one sign, got {delimiter!r}")
        if self.header is not None:
            check.flag("header", self.header)
        if columns is not None and not (
            isinstance(columns, list | tuple) and len(set(columns)) == len(columns) in (2, 3)
        ):
            raise ValueError(f"columns must list 2 or 3 different columns, got {columns!r}")
        for name, options in (("labels", ["text"]), ("decimal", [".", ","])):
            if getattr(self, name) is not None:
                check.choice(name, getattr(self, name), options)


class Layout(NamedTuple):
    #: The byte and the line at which the rows start.
    start: int
    first_line: int
    delimiter: str
    width: int
    source: int
    target: int
    weight: int | None
    decimal: str | None = None
    #: Whether a row may leave the unused columns at its end empty.
    ragged: bool = False
    text_labels: bool = False


class Line(NamedTuple):
    number: int
    start: int
    end: int
    raw: str

    @property
    def text(self) -> str:
        return self.raw.strip()


class Survey(NamedTuple):
    layout: Layout
    #: The header's names, if there is one.
    names: list[str] | None
    #: The comments above the rows.
    comments: list[str]


def lines(data: bytes, start: int) -> Iterator[Line]:
    for number in itertools.count(1):
        if start >= len(data):
            return
        end = data.find(b"\n", start) + 1 or len(data)
        yield Line(number, start, end, data[start:end].decode())
        start = end


def survey(data: bytes, hints: Hints) -> Survey:
    sample: list[Line] = []
    comments: list[Line] = []
    delimiter, declared_at = hints.delimiter, 0
    for line in lines(data, 0):
        if line.text.startswith(("#", "%")):
            comments.append(line)
        elif not sample and (
            declared := re.fullmatch(r'"?sep=([!-~\t])"?', line.raw.strip("\r\n"))
        ):
            delimiter, declared_at = delimiter or declared[1], line.number
        elif line.text.strip('\t;," '):
            sample.append(line)
            if len(sample) == _SAMPLE:
                break
    if not sample:
        return Survey(Layout(len(data), 1, ",", 2, 0, 1, None), None, [c.text for c in comments])
    table = _Table(sample, delimiter or _delimiter(sample), hints)
    first, header = table.first_row()
    start = sample[first] if first < len(sample) else Line(sample[-1].number + 1, len(data), 0, "")
    above = [line for line in comments if line.number < start.number]
    names = None if header is None else table.rows[header]
    if names is None and above and hints.header is None:
        # SNAP and numpy name the columns in a comment.
        last = _split(above[-1].text.lstrip("#% "), table.delimiter)
        if len(last) == table.width and names_ends(last):
            names, above = last, above[:-1]
    if names is None and first == 0 and above:
        # The parser refuses a comment that could be a row.
        start = next((line for line in above if line.number > declared_at), start)
    if names is not None and len(names) == table.width - 1:
        names = ["", *names]
    where = f"line {(start if header is None else sample[header]).number}: "
    konect = any(line.text.startswith("%") for line in above)
    source, target, weight = _columns(names, table, hints.columns, konect, where)
    layout = Layout(
        start.start,
        start.number,
        table.delimiter,
        max(table.width, len(names or ())),
        source,
        target,
        weight,
        hints.decimal,
        ragged=names is not None or hints.columns is not None,
        text_labels=not table.numeric,
    )
    return Survey(layout, names, [line.text for line in above])


def _split(text: str, delimiter: str) -> list[str]:
    return split_fields(text, delimiter) or []


def _is_number(field: str) -> bool:
    return _NUMBER.fullmatch(field) is not None


def _starts_with_numbers(row: list[str]) -> bool:
    filled = [field for field in row if field]
    return len(filled) >= 2 and _is_number(filled[0]) and _is_number(filled[1])


def _delimiter(sample: list[Line]) -> str:
    """The one that gives most rows of numbers, or else the first that splits most lines."""
    tables = {each: [_split(line.raw, each) for line in sample] for each in _DELIMITERS}
    numeric = {each: sum(map(_starts_with_numbers, rows)) for each, rows in tables.items()}
    # Spaces around a comma leave the comma on the number before it.
    numeric[" "] -= sum(row[0].endswith(",") for row in tables[" "] if _starts_with_numbers(row))
    best = max(_DELIMITERS, key=lambda each: numeric[each])
    if 2 * numeric[best] >= len(sample):
        return best
    split = {each: sum(len(row) >= 2 for row in rows) for each, rows in tables.items()}
    if all(len(row) == 3 and re.fullmatch(r"\d+,\d+", row[2]) for row in tables[" "][-5:]):
        split[","] = 0
    fits = (each for each in _DELIMITERS if 2 * split[each] > len(sample))
    return next(fits, max(_DELIMITERS, key=lambda each: split[each]))


class _Table:
    """The sample, split into fields."""

    def __init__(self, sample: list[Line], delimiter: str, hints: Hints) -> None:
        self.sample, self.delimiter, self.hints = sample, delimiter, hints
        self.rows = [_without_remark(_split(line.raw, delimiter)) for line in sample]
        counted = [row for row in self.rows if _starts_with_numbers(row)]
        self.numeric = bool(counted) and 2 * len(counted) >= len(sample) - 3
        body = counted if self.numeric else self.rows[::-1]
        self.width = max(2, Counter(map(len, body)).most_common(1)[0][0])

    def first_row(self) -> tuple[int, int | None]:
        """The positions of the first row of edges, and of the header if there is one."""
        rows, told = self.rows, self.hints.header
        header: int | None
        named = next((at for at, row in enumerate(rows[:20]) if self._is_header(row)), None)
        if named is not None and told is not False:
            first, header = named + 1, named
        elif self.numeric and told is None and self.hints.labels is None:
            first = next(at for at, row in enumerate(rows) if _starts_with_numbers(row))
            above = rows[first - 1] if first else []
            if first == 0 and rows[0][0] == "" and len(rows) > 1 and rows[1][0]:
                # pandas heads its row numbers with nothing, and unnamed columns with numbers.
                return 1, 0
            fits = len(above) == self.width and not any(map(_is_number, above[:2]))
            header = first - 1 if fits else None
        else:
            first = next((at for at, row in enumerate(rows) if len(row) == self.width), 0)
            is_header = self._heads_numbers(first) if told is None else told
            first, header = (first + 1, first) if is_header else (first, None)
        for at in range(first if header is None else header):
            if not self._is_title(at, header, sure=named is not None):
                line = self.sample[at]
                raise ValueError(
                    f"line {line.number}: {line.text[:80]!r} may be a title or a row of edges; "
                    "put # before a title, or pass header=False and labels='text' for mixed labels"
                )
        return first, header

    def _is_header(self, row: list[str]) -> bool:
        wanted = [name for name in self.hints.columns or () if isinstance(name, str)]
        if wanted:
            return set(wanted) <= set(row)
        has_words = not any(map(_is_number, row))
        return (
            has_words
            and len(row) >= self.width - 1
            and names_ends(row)
            and (self.delimiter != " " or len(row) <= self.width)
        )

    def _heads_numbers(self, at: int) -> bool:
        """Whether a row has a word above a column of numbers."""
        return any(
            not _is_number(field)
            and len(self.rows) > at + 1
            and all(_is_number("".join(row[i : i + 1])) for row in self.rows[at + 1 :])
            and (i >= 2 or len(self.rows) > at + 3)
            for i, field in enumerate(self.rows[at])
        )

    def _is_title(self, at: int, header: int | None, sure: bool) -> bool:
        row = self.rows[at]
        if sure:
            return not _starts_with_numbers(row) or not all(map(_is_number, row))
        if self.numeric:
            is_damaged_row = row and _is_number(row[0]) and len(row) <= self.width
            looks_like_row = len(row) == self.width and (
                self.delimiter != " " or any(map(_is_number, row[:2]))
            )
            if header is not None and " " in "".join(row) and not is_damaged_row:
                # Words above a header are a title, even if they hold the delimiter.
                return True
            mixed = _starts_with_numbers(re.split(r"[\s,;|]+", self.sample[at].text))
            return not (is_damaged_row or looks_like_row or mixed)
        stands_apart = self.sample[at + 1].number > self.sample[at].number + 1
        return header is not None or stands_apart


def _without_remark(row: list[str]) -> list[str]:
    remark = next((at for at in range(2, len(row)) if row[at] in ("#", "%")), len(row))
    return row[:remark]


def _columns(
    names: list[str] | None,
    table: _Table,
    wanted: Sequence[int | str] | None,
    konect: bool,
    where: str,
) -> tuple[int, int, int | None]:
    if wanted is not None:
        options = [*range(max(table.width, len(names or ()))), *(names or ())]
        if missing := [column for column in wanted if column not in options]:
            raise ValueError(f"{where}there is no column {missing[0]!r} among {options}")
        at = [c if isinstance(c, int) else (names or []).index(c) for c in wanted]
        return at[0], at[1], at[2] if len(at) == 3 else None
    if names is not None:
        return find_columns(names, where)
    # A spreadsheet's table may start some columns in.
    skip = min(next((at for at, field in enumerate(row) if field), 0) for row in table.rows[-5:])
    # KONECT's fourth column is a time.
    if table.width - skip > (4 if konect else 3):
        raise ValueError(
            f"{where}which of {table.width} unnamed columns are source, target and weight is "
            "unclear; pass columns="
        )
    return skip, skip + 1, skip + 2 if table.width - skip > 2 else None
