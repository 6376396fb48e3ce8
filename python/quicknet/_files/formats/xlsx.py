"""Excel's workbooks. A sheet becomes the text of a table, and is then read as any other."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

from ..._base import memory
from ..._base.extras import require
from ..damage import reading
from ..request import Request

_OF_EDGES = re.compile(r"(?i)\s*(edge|link|tie|arc)s?[ _]?(list)?\s*")
_PART = 1 << 24


def as_text(request: Request) -> Request:
    """The lines of the text are the rows of the sheet."""
    hints = request.hints
    hints.allow("a workbook", "header", "columns", "times", "comments", "labels", "decimal")
    openpyxl, text = require("openpyxl", "reading a workbook", extra="formats"), io.BytesIO()
    with reading(".xlsx"):
        _check_parts(request)
        book = openpyxl.load_workbook(
            request.file, read_only=True, data_only=True, keep_links=False
        )
        with closing(book):
            for row in _rows(_sheet(book.worksheets, request.sheet)):
                line = "\t".join(_field(it, hints.decimal or ".") for it in row).encode()
                if (size := text.tell() + len(line) + 1) // _PART > text.tell() // _PART:
                    memory.ensure(3 * size, "the cells of this sheet", "save it as CSV")
                text.write(line + b"\n")
    text.seek(0)
    return replace(request, file=text, hints=replace(hints, delimiter="\t"), sheet=None)


def _check_parts(request: Request) -> None:
    with zipfile.ZipFile(request.file) as archive:
        parts = archive.infolist()
        memory.ensure(5 * sum(it.file_size for it in parts), "its sheets", "save one as CSV")
        for part in parts:
            with archive.open(part) as inner:
                if part.filename.endswith(
                    (".xml", ".rels")
                ) and b"<!DOCTYPE" in inner.read().replace(b"\0", b""):
                    raise ValueError("it may define XML entities, which can expand without limit")


def _sheet(sheets: list[Any], wanted: int | str | None) -> Any:
    names = [sheet.title for sheet in sheets]
    if wanted is not None:
        if wanted not in (*names, *range(len(names))):
            raise ValueError(f"sheet must be one of {names} or a position from 0, got {wanted!r}")
        return sheets[names.index(wanted) if isinstance(wanted, str) else wanted]
    filled = [it for it in sheets if any(cell is not None for row in _rows(it) for cell in row)]
    if len(filled) <= 1:
        return (filled or sheets)[0]
    if len(named := [sheet for sheet in filled if _OF_EDGES.fullmatch(sheet.title)]) == 1:
        return named[0]
    titles = [sheet.title for sheet in filled]
    raise ValueError(f"it has the sheets {titles}; pass sheet={titles[0]!r} or another")


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    # Some programs state a wrong size, which would cut the sheet short.
    sheet.reset_dimensions()
    yield from sheet.iter_rows(values_only=True)


def _field(value: Any, decimal: str) -> str:
    if isinstance(value, float):
        return str(value).replace(".", decimal)
    if isinstance(value, datetime.date):
        return value.isoformat()
    text = "" if value is None else re.sub(r"[\r\n]+", " ", str(value))
    return '"' + text.replace('"', '""') + '"' if '"' in text or "\t" in text else text
