"""Every guess about an edge list, from its first lines. An option of `load` replaces each.

They are made in this order:

1. Comments are the lines that start with # or %.
2. The delimiter is the one that gives most rows of numbers.
3. A first line that counts the nodes and the rows below it is no edge.
4. The header and any title above it are told from the rows (`top`). A comment may be the header.
5. The columns get their `roles`.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ..._network.header import names_ends
from ..._network.spelling import ERRORS
from ..options import Hints
from . import roles
from .claims import KONECT
from .layout import Layout, Line, is_number, lines, split, starts_with_numbers
from .roles import SAMPLE, Roles
from .top import Top

DELIMITERS = (*"\t;,| ", "::")
_DECLARATION = re.compile(r'"?sep=([!-~\t])"?')
_QUOTED_FIELD = re.compile(r'(?<![^\t;,| ])"(?:[^"]|"")*"(?![^\t;,| \r\n])')
#: A comment that may be a row of hashtags.
_GLUED = re.compile(r"[#%][^\s#%].*[\s,;|]")


class Counts(NamedTuple):
    """A first line that may give the numbers of nodes and edges."""

    line: Line
    nodes: int
    edges: int
    #: False if it has two numbers as the rows do, of which the second may be a node.
    is_no_row: bool


class Survey(NamedTuple):
    #: Without the weights and the times, which `roles` describes.
    layout: Layout
    roles: Roles
    #: The header's names, if there is one.
    names: list[str] | None = None
    #: The comments and the title above the rows.
    remarks: Sequence[str] = ()
    counts: Counts | None = None


def survey(data: bytes, hints: Hints, with_counts: bool = True) -> Survey:
    sample, comments, delimiter = first_lines(data, hints)
    if not sample:
        remarks = [line.text for line in comments]
        return Survey(Layout(len(data), 1, ",", 2, 0, 1, None), Roles(0, 1), None, remarks)
    counts = None
    if with_counts and hints.header is not False:
        counts = _line_of_counts(data, sample, delimiter)
    if counts:
        table = Top(sample[1:], delimiter, replace(hints, header=None))
    else:
        table = Top(sample, delimiter, hints)
    first, header = table.first_row(names_ends)
    top = table.sample[:first]
    end_of_top = top[-1].number if top else counts.line.number if counts else 0
    first_line = table.sample[first].number if first < len(table.sample) else len(data)
    above = [line for line in comments if line.number < first_line]
    names = None if header is None else table.rows[header]
    if names is None and above and hints.header is None:
        # SNAP and numpy name the columns in a comment.
        last = split(above[-1].text.lstrip("#% " + (hints.marks or "")), delimiter)
        if len(last) == table.width and names_ends(last):
            names = last
            end_of_top = max(end_of_top, above[-1].number)
    is_konect = any(KONECT.match(line.text) for line in above[:1])
    if is_konect:
        end_of_top = max(end_of_top, above[-1].number)
    where = f"line {first_line if header is None else top[header].number}: "
    body = table.rows[first:]
    width = max(table.width, len(names or ()))
    if header is not None and hints.marks is None:
        below = (line for line in comments[: 2 * SAMPLE] if line.number > end_of_top)
        hashtags = (split(line.raw, delimiter) for line in below if _GLUED.match(line.text))
        body += [row for row in hashtags if len(row) == width]
    columns = [[row[at] if at < len(row) else "" for row in body] for at in range(width)]
    if names is not None:
        names = _aligned(names, columns, table.sample[first:], hints, where)
    found = roles.assign(names, columns, hints, where, is_konect)
    layout = Layout(
        # The core looks at each comment below the top, as it may be a row.
        *_start_after(data, end_of_top),
        delimiter=delimiter,
        width=width,
        source=found.source,
        target=found.target,
        weight=None,
        decimal=hints.decimal,
        ragged=names is not None or hints.columns is not None,
        text_labels=not table.numeric,
        has_header=header is not None,
        comments=hints.marks,
        keeps_labels=hints.labels is not None,
        skips_incomplete=bool(hints.skip_incomplete),
    )
    titles = [line for at, line in enumerate(top) if at != header]
    remarks = [line.text for line in sorted(above + titles)]
    return Survey(layout, found, names, remarks, counts)


def _aligned(
    names: list[str], columns: roles.Sample, rows: list[Line], hints: Hints, where: str
) -> list[str]:
    """A name for each column. R leaves out the first, above row names that are all different."""
    unnamed = [f"column {at + 1}" for at in range(len(names), len(columns))]
    is_short = len(unnamed) == 1 and len(set(columns[0])) == len(columns[0])
    if not (is_short and all(map(roles.may_be_nodes, columns[1:3]))):
        return [*names, *unnamed]
    if hints.columns and isinstance(hints.columns[0], int):
        return [*names, *unnamed] if 0 in hints.columns else ["", *names]
    are_quoted = all(row.text.startswith('"') for row in rows)
    if all(map(is_number, columns[0])) and (are_quoted or not any(map(is_number, columns[1]))):
        return ["", *names]
    raise ValueError(
        f"{where}the header is one name short; pass columns=[1, 2] if the first column has the "
        "names of the rows, as R writes them, and else columns=[0, 1]"
    )


def first_lines(data: bytes, hints: Hints) -> tuple[list[Line], list[Line], str]:
    """The first lines that are no comments, the comments, and the delimiter."""
    sample: list[Line] = []
    comments: list[Line] = []
    declared = None
    for line in lines(data):
        is_error = hints.marks is None and line.text.startswith(ERRORS)
        if hints.is_comment(line.text) and not is_error:
            comments.append(line)
        elif not sample and (found := _DECLARATION.fullmatch(line.raw.strip("\r\n"))):
            declared = found[1]
        elif line.text.strip('\t;," '):
            sample.append(line)
        if len(sample) == SAMPLE or (sample and len(comments) > 100 * SAMPLE):
            break
    if not sample and hints.marks is None:
        glued = (line for line in comments if _GLUED.match(line.text))
        sample = [line for line in glued if not names_ends(re.split(r"[\s,;|]+", line.text))]
        comments = [line for line in comments if line not in sample[:SAMPLE]]
    sample = sample[:SAMPLE]
    return sample, comments, hints.delimiter or declared or _delimiter(sample)


def _start_after(data: bytes, number: int) -> tuple[int, int]:
    """The byte and the number of the line that follows this one, and any declaration."""
    for line in lines(data):
        if line.number > number and not _DECLARATION.fullmatch(line.raw.strip("\r\n")):
            return line.start, line.number
    return len(data), number + 1


def _delimiter(sample: list[Line]) -> str:
    """The one that gives most rows of numbers, or else the first that splits most lines."""
    tables = {each: [split(line.raw, each) for line in sample] for each in DELIMITERS}
    numeric = {each: sum(map(starts_with_numbers, rows)) for each, rows in tables.items()}
    # Spaces around a comma leave the comma on the number before it.
    numeric[" "] -= sum(row[0].endswith(",") for row in tables[" "] if starts_with_numbers(row))
    best = max(DELIMITERS, key=lambda each: numeric[each])
    if 2 * numeric[best] >= len(sample):
        return best
    unquoted = [_QUOTED_FIELD.sub("x", line.raw) for line in sample]
    splits = {each: sum(len(split(line, each)) >= 2 for line in unquoted) for each in DELIMITERS}
    if all(len(row) == 3 and re.fullmatch(r"\d+,\d+", row[2]) for row in tables[" "][-5:]):
        splits[","] = 0
    fits = (each for each in DELIMITERS if 2 * splits[each] > len(sample))
    return next(fits, max(DELIMITERS, key=lambda each: splits[each]))


def _line_of_counts(data: bytes, sample: list[Line], delimiter: str) -> Counts | None:
    """The reader checks the counts against all rows, and asks again if they do not hold."""
    fields = split(sample[0].raw, delimiter)
    match = re.fullmatch(r"([1-9]\d{0,17})(?: \1)? ([1-9]\d{0,17})", " ".join(fields))
    if not match or len(sample) < 4:
        return None
    row = split(sample[1].raw, delimiter)
    nodes = int(match[1])
    edges = int(match[2])
    if not starts_with_numbers(row) or not len(sample) - 1 <= edges <= len(data) // 4:
        return None
    return Counts(sample[0], nodes, edges, len(row) > 2 or len(fields) > 2 or edges > nodes)
