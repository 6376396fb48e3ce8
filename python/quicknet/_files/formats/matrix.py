"""A square table with the labels of the nodes above it and to its left."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._convert.tables import matrices
from ..._convert.tables.guesses import first_lines
from ..._convert.tables.layout import Layout, Line, is_number, lines, parse, split, with_own_lines
from ..._convert.tables.roles import SAMPLE
from ..._convert.tables.top import MOST_TITLE_LINES
from ..._network.header import names_ends
from ..._network.network import Network
from ..request import Request, reader


def _header(request: Request) -> tuple[Line, list[str], str] | None:
    """Its line, the labels in it, and the delimiter."""
    sample, _, delimiter = first_lines(request.text, request.hints)
    rows = [split(line.raw, delimiter) for line in sample]
    margin = min((next((at for at, it in enumerate(row) if it), 0) for row in rows[-2:]), default=0)
    rows = [row[margin:] or [""] for row in rows]
    for at, row in enumerate(rows[:MOST_TITLE_LINES]):
        body = rows[at + 1 :]
        # R leaves out the corner.
        for names in (row[1:], row) if max(map(len, body), default=0) > len(row) else (row[1:],):
            if _heads_a_matrix(row, names, body, is_cut=len(sample) == SAMPLE):
                return sample[at], names, delimiter
    return None


def _heads_a_matrix(row: list[str], names: list[str], body: list[list[str]], is_cut: bool) -> bool:
    firsts = [each[0] for each in body]
    if not row[0] and len(set(names)) == len(names) and not any(map(is_number, names)):
        # This is no list of edges, so what is wrong with it is told in the terms of a matrix.
        return 2 * len(set(firsts) & set(names)) > max(len(body), 2)
    is_square = len(body) == len(names) or (is_cut and len(body) < len(names))
    # A few edges among numbers can look the same.
    is_sure = not row[0] or len(names) > 3 or not (any(map(is_number, row)) or names_ends(row))
    has_entries = all(is_number(it) for each in body[:3] for it in each[1:] if it)
    return is_square and is_sure and has_entries and matrices.is_labelled(names, firsts)


def recognises(request: Request) -> bool:
    hints = request.hints
    is_told = hints.columns is not None or hints.header is False or hints.asks_for_times
    return not is_told and _header(request) is not None


@reader("matrix")
def read(request: Request) -> Network:
    hints = request.hints
    hints.allow("a matrix", "encoding", "delimiter", "comments", "labels", "decimal", "header")
    if hints.header is False or (found := _header(request)) is None:
        raise ValueError(
            "a matrix must have the same labels above its columns and before its rows, each once"
        )
    top, names, delimiter = found
    places = {name: at for at, name in enumerate(names)}
    rows = []
    for line in lines(request.text):
        fields = split(line.raw, delimiter) if line.number > top.number else []
        fields = fields[next((at for at, it in enumerate(fields) if it), 0) :]
        if fields and (fields[0] in places or not hints.is_comment(line.text)):
            if fields[0] not in places or len(fields) > len(names) + 1:
                raise ValueError(f"{line.quoted()} is no row of this matrix, or repeats one")
            if len(fields) <= len(names) and (
                delimiter == " " or line.raw.count(delimiter) < len(names)
            ):
                raise ValueError(f"{line.quoted()} has fewer than {len(names)} entries")
            rows.append((line.number, places.pop(fields[0]), _not_zero(fields[1:])))
    if places:
        raise ValueError(f"this matrix has no row for {next(iter(places))!r}")
    own: list[Any] = names
    if hints.labels is None and all(re.fullmatch(r"0|-?[1-9]\d{0,17}", it) for it in names):
        own = list(map(int, names))
    return matrices.network(*entries(rows, hints.decimal), len(names), request.directed, own)


def _not_zero(fields: list[str]) -> list[tuple[int, str]]:
    return [(at, field) for at, field in enumerate(fields) if field not in ("", "0", "0.0")]


def entries(
    rows: Iterable[tuple[int, int, list[tuple[int, str]]]], decimal: str | None
) -> tuple[NDArray[Any], NDArray[Any]]:
    """The pairs and their values, from each row's line, its node, and its columns and texts."""
    listed = [(line, f"{node}\t{at}\t{it}\n") for line, node, row in rows for at, it in row]
    layout = Layout(0, 1, "\t", 3, 0, 1, 2, decimal=decimal, is_fixed=True)
    try:
        found = parse("".join(text for _, text in listed).encode(), layout)
    except ValueError as error:
        raise ValueError(with_own_lines(str(error), [line for line, _ in listed])) from None
    return np.reshape(found.ends, (-1, 2)), found.weights


def table_format(request: Request) -> str:
    return "matrix" if recognises(request) else "edgelist"
