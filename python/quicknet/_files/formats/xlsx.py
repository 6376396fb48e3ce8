"""Excel's workbooks. A sheet becomes the text of a table, and is then read as any other."""

import datetime
import io
import math
import re
import zipfile
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from ..._base import memory
from ..._base.extras import require
from ..._convert.options import OF_TABLES
from ..._convert.tables import labels
from ..._convert.tables.guesses import survey
from ..._convert.tables.roles import SAMPLE
from ..._network.network import Network
from ..damage import reading
from ..request import FORMATS, Request, reader
from . import matrix

_OF_EDGES = re.compile(r"(?i)\s*(edge|link|tie|arc)s?[ _]?(list)?\s*")
_PART = 1 << 24
#: A spreadsheet keeps 15 digits of a number.
_LEAST_ROUNDED = 1e15


@dataclass
class _Notes:
    """What the text of a sheet does not show."""

    has_fractions: bool = False
    rounded: set[int] = field(default_factory=set)
    #: The formulas without a stored value.
    unworked: list[Any] = field(default_factory=list)


@reader("xlsx")
def read(request: Request) -> Network:
    text, notes = _convert(request)
    _refuse_any(_that_matter(notes.unworked, text))
    net = FORMATS[matrix.table_format(text)].read(text)
    names = [] if net.labels is None or not notes.rounded else net.labels.tolist()
    names = [it[1] if isinstance(it, tuple) else it for it in names]
    is_rounded = not notes.rounded.isdisjoint(labels.whole(str(name)) for name in names)
    if is_rounded and request.hints.labels is None:
        raise ValueError(labels.LOST_DIGITS)
    return net


def as_text(request: Request) -> Request:
    text, notes = _convert(request)
    _refuse_any(notes.unworked)
    return text


def _convert(request: Request) -> tuple[Request, _Notes]:
    """The lines of the text are the rows of the sheet."""
    hints, text, notes = request.hints, io.BytesIO(), _Notes()
    hints.allow("a workbook", "header", "comments", "decimal", *OF_TABLES)
    openpyxl = require("openpyxl", "reading a workbook", extra="formats")

    def opened(has_values: bool) -> Any:
        options = {"read_only": True, "data_only": has_values, "keep_links": False}
        return closing(openpyxl.load_workbook(request.file, **options))

    with reading(".xlsx"):
        has_formulas, blank = _check_parts(request), set()
        with opened(has_values=True) as book:
            sheet = _sheet(book.worksheets, request.sheet)
            for cells in _rows(sheet):
                filled = [cell for cell in cells if cell.value is not None]
                fields = [""] * (filled[-1].column if filled else 0)
                for cell in filled:
                    fields[cell.column - 1] = _field(cell.value, hints.decimal or ".", notes)
                if has_formulas:
                    # A formula whose value is an empty text has the type "str".
                    blank |= {
                        it.coordinate for it in cells if it.value is None and it.data_type != "str"
                    }
                line = "\t".join(fields).encode()
                if (size := text.tell() + len(line) + 1) // _PART > text.tell() // _PART:
                    memory.ensure(3 * size, "the cells of this sheet", "save it as CSV")
                text.write(line + b"\n")
        if blank:
            with opened(has_values=False) as book:
                every = (cell for row in _rows(book[sheet.title]) for cell in row)
                notes.unworked = [
                    it for it in every if it.data_type == "f" and it.coordinate in blank
                ]
    text.seek(0)
    own = {"hints": replace(hints, delimiter="\t"), "has_plain_numbers": notes.has_fractions}
    return replace(request, file=text, sheet=None, **own), notes  # type: ignore[arg-type]


def _that_matter(cells: list[Any], text: Request) -> list[Any]:
    """Under a header, those of a title and of named columns without a role do not."""
    with suppress(ValueError):
        if cells and (found := survey(text.text, text.hints)).names is not None:
            layout = found.layout
            roles = found.roles
            used = {roles.source, roles.target, roles.weight, roles.kind}
            used.update(roles.time.positions if roles.time else ())
            idle = {at + 1 for at, name in enumerate(found.names) if name and at not in used}
            return [it for it in cells if it.row >= layout.first_line and it.column not in idle]
    return cells


def _refuse_any(formulas: list[Any]) -> None:
    if formulas:
        raise ValueError(
            f"the cell {formulas[0].coordinate} has a formula but no stored value: open the "
            "workbook in a spreadsheet program, and save it again"
        )


def _check_parts(request: Request) -> bool:
    """Returns whether there may be formulas."""
    has_formulas = False
    with zipfile.ZipFile(request.file) as archive:
        parts = archive.infolist()
        memory.ensure(5 * sum(it.file_size for it in parts), "its sheets", "save one as CSV")
        for part in parts:
            with archive.open(part) as inner:
                is_xml = part.filename.endswith((".xml", ".rels"))
                data = inner.read().replace(b"\0", b"") if is_xml else b""
            if b"<!DOCTYPE" in data:
                raise ValueError("it may define XML entities, which can expand without limit")
            has_formulas = has_formulas or re.search(rb"[<:]f[ />]", data) is not None
    return has_formulas


def _sheet(sheets: list[Any], wanted: int | str | None) -> Any:
    names = [sheet.title for sheet in sheets]
    if wanted is not None:
        if wanted not in (*names, *range(len(names))):
            raise ValueError(f"sheet must be one of {names} or a position from 0, got {wanted!r}")
        return sheets[names.index(wanted) if isinstance(wanted, str) else wanted]
    filled = [
        it for it in sheets if any(cell.value is not None for row in _rows(it) for cell in row)
    ]
    if len(filled) <= 1:
        return (filled or sheets)[0]
    if len(named := [sheet for sheet in filled if _OF_EDGES.fullmatch(sheet.title)]) == 1:
        return named[0]
    titles, likeliest = [sheet.title for sheet in filled], max(filled, key=_rows_like_edges)
    raise ValueError(f"it has the sheets {titles}; pass sheet={likeliest.title!r} or another")


def _rows_like_edges(sheet: Any) -> int:
    """Among its first rows: those with two values or more, none of them a sentence."""
    rows = ([str(it.value) for it in row if it.value is not None] for row in _rows(sheet))
    return sum(
        len(row) > 1 and max(it.count(" ") for it in row) < 4 for row in islice(rows, SAMPLE)
    )


def _rows(sheet: Any) -> Iterator[list[Any]]:
    """The cells that the file has. openpyxl pads each row up to its last one, which may be far."""
    padding = require("openpyxl.cell.read_only", "reading a workbook").EMPTY_CELL
    # Some programs state a wrong size, which would cut the sheet short.
    sheet.reset_dimensions()
    for row in sheet.iter_rows():
        yield [cell for cell in row if cell is not padding]


def _field(value: Any, decimal: str, notes: _Notes) -> str:
    if isinstance(value, int | float) and _LEAST_ROUNDED <= abs(value) < math.inf:
        notes.rounded.add(labels.whole(str(value)) or 0)
    if isinstance(value, float):
        notes.has_fractions |= not value.is_integer()
        return str(value).replace(".", decimal)
    if isinstance(value, datetime.date):
        return value.isoformat()
    text = "" if value is None else re.sub(r"[\r\n]+", " ", str(value))
    return '"' + text.replace('"', '""') + '"' if '"' in text or "\t" in text else text
