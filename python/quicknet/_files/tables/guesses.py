"""Every guess about an edge list, from its first lines. An option of `load` replaces each.

They are made in this order:

1. Comments are the lines that start with # or %.
2. The delimiter is the one that gives most rows of numbers.
3. A first line that counts the nodes and the rows below it is no edge.
4. The header and any title above it are told from the rows (`top`). A comment may be the header.
5. The columns get their roles: by name (`header`), else by KONECT's order, else by their values.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from . import times
from .claims import KONECT
from .header import Columns, find_columns, find_kind, find_time, names_ends
from .hints import Hints
from .layout import Layout, Line, lines, split, starts_with_numbers
from .top import Table

_SAMPLE = 300
_DELIMITERS = "\t;,| "
_DECLARATION = re.compile(r'"?sep=([!-~\t])"?')
_QUOTED_FIELD = re.compile(r'(?<![^\t;,|])"(?:[^"]|"")*"(?![^\t;,|\r\n])')
#: A comment that may be a row of hashtags.
_GLUED = re.compile(r"[#%][^\s#%].*[\s,;|]")


class Survey(NamedTuple):
    #: Without the times, which `time` describes.
    layout: Layout
    #: The header's names, if there is one.
    names: list[str] | None = None
    #: The comments and the title above the rows.
    remarks: Sequence[str] = ()
    time: times.Column | None = None
    #: The column that says of each edge whether it is directed.
    kind: int | None = None
    #: A line that may give the numbers of nodes and edges, and those numbers.
    counts: tuple[Line, int, int] | None = None


def survey(data: bytes, hints: Hints, with_counts: bool = True) -> Survey:
    sample, comments, declared = _sample(data, hints)
    if not sample:
        return Survey(Layout(len(data), 1, ",", 2, 0, 1, None), None, [it.text for it in comments])
    delimiter = hints.delimiter or declared or _delimiter(sample)
    counts = (
        _line_of_counts(data, sample, delimiter) if with_counts and hints.header is None else None
    )
    table = Table(sample[counts is not None :], delimiter, hints)
    first, header = table.first_row()
    top = table.sample[:first]
    end_of_top = top[-1].number if top else counts[0].number if counts else 0
    first_line = table.sample[first].number if first < len(table.sample) else len(data)
    above = [line for line in comments if line.number < first_line]
    names = None if header is None else table.rows[header]
    if names is None and above and hints.header is None:
        # SNAP and numpy name the columns in a comment.
        last = split(above[-1].text.lstrip("#% " + (hints.marks or "")), delimiter)
        if len(last) == table.width and names_ends(last):
            names, end_of_top = last, max(end_of_top, above[-1].number)
    is_konect = any(KONECT.match(line.text) for line in above[:1])
    if is_konect:
        end_of_top = max(end_of_top, above[-1].number)
    # The core looks at each comment below the top, as it may be a row.
    start, start_line = _start_after(data, end_of_top)
    if names is not None and len(names) == table.width - 1:
        names = ["", *names]
    where = f"line {first_line if header is None else top[header].number}: "
    body, width = table.rows[first:], max(table.width, len(names or ()))
    if header is not None and hints.marks is None:
        below = (
            it for it in comments[: 2 * _SAMPLE] if it.number > end_of_top and _GLUED.match(it.text)
        )
        body += [row for line in below if len(row := split(line.raw, delimiter)) == width]
    kind = find_kind(names or (), body)
    columns, time = _roles(names, body, width, kind, hints, is_konect, where)
    layout = Layout(
        start,
        start_line,
        delimiter,
        width,
        columns.source,
        columns.target,
        columns.weight,
        decimal=hints.decimal,
        ragged=names is not None or hints.columns is not None,
        text_labels=not table.numeric,
        has_header=header is not None,
        comments=hints.marks,
    )
    titles = [line for at, line in enumerate(top) if at != header]
    remarks = [line.text for line in sorted(above + titles)]
    return Survey(layout, names, remarks, time, kind, counts)


def _sample(data: bytes, hints: Hints) -> tuple[list[Line], list[Line], str | None]:
    """The first lines that are no comments, the comments, and the delimiter that Excel declares."""
    sample: list[Line] = []
    comments: list[Line] = []
    declared = None
    for line in lines(data):
        if hints.is_comment(line.text):
            comments.append(line)
        elif not sample and (found := _DECLARATION.fullmatch(line.raw.strip("\r\n"))):
            declared = found[1]
        elif line.text.strip('\t;," '):
            sample.append(line)
        if len(sample) == _SAMPLE or (sample and len(comments) > 100 * _SAMPLE):
            break
    if not sample and hints.marks is None:
        glued = (line for line in comments if _GLUED.match(line.text))
        sample = [line for line in glued if not names_ends(re.split(r"[\s,;|]+", line.text))]
        comments = [line for line in comments if line not in sample[:_SAMPLE]]
    return sample[:_SAMPLE], comments, declared


def _start_after(data: bytes, number: int) -> tuple[int, int]:
    """The byte and the number of the line that follows this one, and any declaration."""
    for line in lines(data):
        if line.number > number and not _DECLARATION.fullmatch(line.raw.strip("\r\n")):
            return line.start, line.number
    return len(data), number + 1


def _delimiter(sample: list[Line]) -> str:
    """The one that gives most rows of numbers, or else the first that splits most lines."""
    tables = {each: [split(line.raw, each) for line in sample] for each in _DELIMITERS}
    numeric = {each: sum(map(starts_with_numbers, rows)) for each, rows in tables.items()}
    # Spaces around a comma leave the comma on the number before it.
    numeric[" "] -= sum(row[0].endswith(",") for row in tables[" "] if starts_with_numbers(row))
    best = max(_DELIMITERS, key=lambda each: numeric[each])
    if 2 * numeric[best] >= len(sample):
        return best
    unquoted = [_QUOTED_FIELD.sub("x", line.raw) for line in sample]
    splits = {each: sum(len(split(line, each)) >= 2 for line in unquoted) for each in _DELIMITERS}
    if all(len(row) == 3 and re.fullmatch(r"\d+,\d+", row[2]) for row in tables[" "][-5:]):
        splits[","] = 0
    fits = (each for each in _DELIMITERS if 2 * splits[each] > len(sample))
    return next(fits, max(_DELIMITERS, key=lambda each: splits[each]))


def _line_of_counts(
    data: bytes, sample: list[Line], delimiter: str
) -> tuple[Line, int, int] | None:
    """The reader checks the counts against all rows, and asks again if they do not hold."""
    match = re.fullmatch(
        r"([1-9]\d{0,17})(?: \1)? ([1-9]\d{0,17})", " ".join(split(sample[0].raw, delimiter))
    )
    if not match or len(sample) < 4 or not starts_with_numbers(split(sample[1].raw, delimiter)):
        return None
    nodes, edges = int(match[1]), int(match[2])
    is_possible = len(sample) - 1 <= edges <= len(data) // 4
    return (sample[0], nodes, edges) if is_possible else None


def _roles(
    names: list[str] | None,
    body: list[list[str]],
    width: int,
    kind: int | None,
    hints: Hints,
    is_konect: bool,
    where: str,
) -> tuple[Columns, times.Column | None]:
    def position(column: int | str) -> int:
        if column not in (options := [*range(width), *(names or ())]):
            raise ValueError(f"{where}there is no column {column!r} among {options}")
        return column if isinstance(column, int) else (names or []).index(column)

    def values(column: int) -> list[str]:
        return [row[column] for row in body if len(row) > column]

    chosen = [position(column) for column in hints.columns or ()]
    time, basis = None, times.Basis.NAME
    if hints.times is not None and hints.times is not False:
        time, basis = position(hints.times), times.Basis.OPTION
        if time in chosen:
            raise ValueError(f"times= and columns= both name the column {hints.times!r}")
    elif hints.times is None and names is not None:
        name = find_time([name for at, name in enumerate(names) if at not in chosen])
        time = None if name is None or width < 3 else names.index(name)
    if chosen:
        columns = Columns(chosen[0], chosen[1], chosen[2] if len(chosen) == 3 else None)
    elif names is not None:
        columns = find_columns(names, where, time, kind)
    else:
        # A spreadsheet's table may start some columns in.
        skip = min(
            (next((at for at, it in enumerate(row) if it), 0) for row in body[-5:]), default=0
        )
        rest = list(range(skip, width))
        if time is None and is_konect:
            time = rest[3] if len(rest) == 4 else None
        elif time is None and (hints.times is None or len(rest) == 4):
            time, basis = (
                _unnamed_time([values(at) for at in range(width)], rest),
                times.Basis.VALUES,
            )
        rest = [at for at in rest if at != time]
        if not 2 <= len(rest) <= 3:
            raise ValueError(
                f"{where}which of {width} unnamed columns are source, target and weight is "
                "unclear; pass columns="
            )
        columns = Columns(rest[0], rest[1], rest[2] if len(rest) == 3 else None)
    if time is None or hints.times is False:
        return columns, None
    return columns, times.Column(time, basis, times.are_text(values(time)))


def _unnamed_time(columns: list[list[str]], among: list[int]) -> int | None:
    """The one column that holds dates or Unix times. Large ids are no times."""
    if len(among) < 3:
        return None
    found = [at for at in among if times.look_like_times(columns[at])]
    if len(later := [at for at in found if at in among[2:]]) == 1:
        return later[0]
    # Lists of contacts lead with the time.
    leads = (
        found == among[:1] and len(set(first := columns[among[0]])) > 1 and first == sorted(first)
    )
    return among[0] if leads else None
