"""Which columns of a table are source, target, weight and time, from its first rows.

An option comes first, then a column's name, then KONECT's order, and then its values.
"""

from collections.abc import Sequence
from itertools import filterfalse
from typing import NamedTuple, TypeAlias

from ..._network import header
from ..._network.spelling import MISSING
from ..options import Hints
from . import time_column
from .dates import are_dates
from .layout import is_fraction, is_number
from .time_column import Columns, TimeColumn

#: How many rows the guesses see.
SAMPLE = 300
#: The first values of each column, as text.
Sample: TypeAlias = Sequence[Sequence[str]]


class Roles(NamedTuple):
    source: int
    target: int
    weight: int | None = None
    time: TimeColumn | None = None
    #: The column that says of each edge whether it is directed.
    kind: int | None = None
    #: Whether the weight has its role by its place alone.
    is_weight_a_guess: bool = False
    #: The names of the columns that have no role.
    unread: Sequence[str] = ()

    def with_weights_for_times(self) -> "Roles":
        """For a column whose later numbers are too small for Unix times."""
        assert self.time is not None
        if self.weight is not None or not self.is_weight_a_guess:
            return self
        return self._replace(weight=self.time.position, time=None)


def assign(
    names: Sequence[str] | None, sample: Sample, hints: Hints, where: str, is_konect: bool = False
) -> Roles:
    """`sample` has an empty text for a missing value. `where` opens any message."""

    def position(column: int | str) -> int:
        if column not in (options := [*range(len(sample)), *(names or ())]):
            raise ValueError(f"{where}there is no column {column!r} among {options[:200]}")
        return column if isinstance(column, int) else list(names or ()).index(column)

    chosen = [position(column) for column in hints.columns or ()]
    told = [position(column) for column in hints.time_columns]
    if len({*told, *chosen}) < len(told + chosen):
        raise ValueError(f"times={hints.times!r} names a column twice, or one of columns=")
    filled = [[text for text in column if text not in MISSING] for column in sample]
    free = {
        at: texts
        for at, texts in enumerate(filled)
        if at not in chosen + told and not (names and header.is_no_name(names[at]))
    }
    time = TimeColumn(*told) if told else None  # type: ignore[arg-type]
    if names is not None and not header.are_positions(names):
        roles = _by_name(names, free, chosen, time, hints, where)
    else:
        # A spreadsheet's table may start some columns in.
        margin = next((at for at, column in enumerate(sample) if any(column[-5:])), 0)
        free = {at: texts for at, texts in free.items() if at >= margin}
        roles = _by_place(free, chosen, time, hints, where, is_konect)
    return roles._replace(time=None) if hints.times is False else roles


def may_be_nodes(texts: Sequence[str]) -> bool:
    return not (are_dates(texts) or any(map(is_fraction, texts)))


def _without(columns: Columns, *taken: int | None) -> Columns:
    return {at: texts for at, texts in columns.items() if at not in taken}


def _by_name(
    names: Sequence[str],
    free: Columns,
    chosen: list[int],
    time: TimeColumn | None,
    hints: Hints,
    where: str,
) -> Roles:
    kind = header.find_kind(names, free)
    free = _without(free, kind)
    ends: Sequence[int | None] = chosen[:2]
    if not chosen:
        free_names = [name if at in free else "" for at, name in enumerate(names)]
        fits = [at in free and may_be_nodes(free[at]) for at in range(len(names))]
        ends = header.find_ends(free_names, fits)
        free = _without(free, *ends)
    if hints.times is False:
        free = {
            at: texts for at, texts in free.items() if not time_column.holds_times(names[at], texts)
        }
    elif time is None and len(free) > ends.count(None):
        time = time_column.by_name(names, free, where)
    free = _without(free, *(time.positions if time else ()))
    if chosen:
        return Roles(chosen[0], chosen[1], chosen[2] if chosen[2:] else None, time, kind)
    weight = _weight(names, free)
    free = _without(free, weight)
    if kind is not None:
        free = {at: texts for at, texts in free.items() if names[at].lower() not in header.GEPHI}
    source, target = _with_the_rest(ends, names, free, where)
    unread = [names[at] for at in _without(free, source, target)]
    # Beside the times, a column such as year only repeats them.
    return Roles(source, target, weight, time, kind, unread=[*filterfalse(header.is_time, unread)])


def _weight(names: Sequence[str], free: Columns) -> int | None:
    name = header.find_weight([names[at] for at in free])
    numeric = (at for at in free if all(map(is_number, free[at])))
    mentioned = (at for at in numeric if header.mentions_weight(names[at]))
    return next((at for at in free if names[at] == name), next(mentioned, None))


def _with_the_rest(
    ends: Sequence[int | None], names: Sequence[str], free: Columns, where: str
) -> list[int]:
    """Ends without a known name are the columns that remain, if no others do."""
    missing = ends.count(None)
    rest = [
        at
        for at, texts in free.items()
        if may_be_nodes(texts)
        and not (header.is_row_number(names[at]) or header.ends_a_lifetime(names[at]))
    ]
    rest = rest if len(rest) >= missing else list(free)
    if missing and len(rest) != missing:
        raise ValueError(
            f"{where}which of the columns {list(names)[:50]} are source and target is unclear; "
            "pass columns=, or name them so"
        )
    return [rest.pop(0) if end is None else end for end in ends]


def _by_place(
    free: Columns,
    chosen: list[int],
    time: TimeColumn | None,
    hints: Hints,
    where: str,
    is_konect: bool,
) -> Roles:
    places = sorted([*free, *chosen])
    if time is None and is_konect:
        time = TimeColumn(places[3]) if len(places) == 4 and places[3] in free else None
    elif time is None and len(places) > 2:
        time = time_column.by_values(free, list(free) if chosen else places[2:])
        if time is None and hints.times is None:
            _refuse_leading_times(free, chosen, where)
        elif time and time.is_by_size and hints.times is False and len(places) == 3:
            time = None
    rest = chosen or list(_without(free, *(time.positions if time else ())))
    if not 2 <= len(rest) <= 3:
        raise ValueError(
            f"{where}which of {len(places)} unnamed columns are source, target and weight is "
            "unclear; pass columns=, with times= if one holds those"
        )
    is_guess = hints.leaves_roles_open and not is_konect
    return Roles(rest[0], rest[1], rest[2] if rest[2:] else None, time, None, is_guess)


def _refuse_leading_times(free: Columns, chosen: list[int], where: str) -> None:
    """Lists of contacts lead with the time. Their next two columns then share far more labels
    than the first two. Weights that happen to equal labels would also make some loops."""
    if 0 not in free or not time_column.rise(free[0]):
        return
    if not chosen:
        first, second, third = list(free.values())[:3]
        shared = len(set(second) & set(third))
        has_loops = 100 * sum(map(str.__eq__, second, third)) > len(second)
        if has_loops or shared <= 1 + len(set(second)) / 10 + 3 * len(set(first) & set(second)):
            return
    raise ValueError(f"{where}column 1 rises, and may hold the times; pass times=0 or times=False")
