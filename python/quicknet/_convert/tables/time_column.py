"""Which column of a table holds the times, from its name and its first values."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._base.times import are_unix_times, compact_form
from ..._network import header
from . import times
from .dates import are_dates
from .layout import is_number

#: By position, the first values of some columns, as text and without the missing ones.
Columns: TypeAlias = Mapping[int, Sequence[str]]

_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([AP]M|Z|[+-]\d\d:?\d\d)?", re.IGNORECASE)
#: In any form, also one that needs time_format=.
_SOME_DATE = re.compile(r"\b\d+[-/.:]\w+[-/.:]\d|\d [A-Za-z]{3}|[A-Za-z]{3} \d")


class TimeColumn(NamedTuple):
    position: int
    #: The column of the clock times, if this one has only the days.
    clock: int | None = None
    #: Whether only the size of its first numbers speaks for it. Weights may start out as large.
    is_by_size: bool = False

    @property
    def positions(self) -> tuple[int, ...]:
        return (self.position,) if self.clock is None else (self.position, self.clock)


def by_name(names: Sequence[str], columns: Columns, where: str) -> TimeColumn | None:
    """One that is plainly called so comes first, and one of years last."""
    years = [at for at in columns if header.is_year(names[at])]
    others = [at for at in columns if at not in years and holds_times(names[at], columns[at])]
    candidates = [at for at in others if header.is_time(names[at])] or others or years
    found = {with_its_clock(at, columns) for at in candidates}
    if candidates is years:
        # A year beside a month is only a part of the date.
        found |= {TimeColumn(at) for at in columns if years and header.is_in_a_year(names[at])}
    if len(places := {column.position for column in found}) > 1:
        raise ValueError(
            f"{where}the times may be in any of {[names[at] for at in sorted(places)]}; join those "
            "that belong together, or pass times= with one name, or times=False"
        )
    return found.pop() if found else None


def holds_times(name: str, texts: Sequence[str]) -> bool:
    if header.is_time(name) or header.ends_a_lifetime(name):
        return header.is_time(name)
    if header.is_lifetime(name) and any(is_number(it) or times.SET.match(it) for it in texts[:1]):
        return True
    if header.mentions_time(name):
        numbers = _numbers(texts)
        is_a_date = bool(texts) and not len(numbers) and _SOME_DATE.search(texts[0])
        if is_a_date or are_unix_times(numbers) or compact_form(numbers):
            return True
    return are_dates(texts) or (header.is_unit_of_time(name) and rise(texts))


def with_its_clock(position: int, columns: Columns) -> TimeColumn:
    """A column of dates alone and a neighbour of it with clock times alone belong together."""
    for step in (1, -1):
        for day, clock in ((position, position + step), (position - step, position)):
            if _are_clock_times(columns.get(clock, ())) and _are_days(columns.get(day, ())):
                return TimeColumn(day, clock)
    return TimeColumn(position)


def _are_clock_times(texts: Sequence[str]) -> bool:
    return bool(texts) and all(map(_CLOCK.fullmatch, texts))


def _are_days(texts: Sequence[str]) -> bool:
    has_clock = any(":" in times.MIDNIGHT.sub("", text) for text in texts)
    return not has_clock and (are_dates(texts) or compact_form(_numbers(texts)) == "%Y%m%d")


def by_values(columns: Columns, later: Sequence[int]) -> TimeColumn | None:
    """Among unnamed columns: the one of dates or of Unix times.

    Large ids look the same. So Unix times must be in a `later` column, or come first and rise.
    """
    with_dates = [at for at, texts in columns.items() if are_dates(texts)]
    if len(with_dates) == 1:
        return with_its_clock(with_dates[0], columns)
    unix = [at for at, texts in columns.items() if are_unix_times(_numbers(texts))]
    later_unix = [at for at in unix if at in later]
    if len(later_unix) == 1:
        return TimeColumn(later_unix[0], is_by_size=True)
    if unix and unix == [min(columns)] and rise(columns[unix[0]]):
        return TimeColumn(unix[0])
    return None


def rise(texts: Sequence[str]) -> bool:
    numbers = _numbers(texts)
    return bool(len(numbers) and numbers[0] < numbers[-1] and (numbers[:-1] <= numbers[1:]).all())


def _numbers(texts: Sequence[str]) -> NDArray[Any]:
    """Empty unless all are numbers."""
    with suppress(ValueError):
        return np.array([float(text.replace(",", ".")) for text in texts])
    return np.empty(0)
