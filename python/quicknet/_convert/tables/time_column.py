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
from .hints import Hints
from .layout import is_number

#: By position, the first values of some columns, as text and without the missing ones.
Columns: TypeAlias = Mapping[int, Sequence[str]]

_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([AP]M|Z|[+-]\d\d:?\d\d)?", re.IGNORECASE)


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
    """Among several, the one that tells the times of all the others more finely."""
    named = [at for at in columns if header.is_time(names[at]) and not header.is_year(names[at])]
    implied = [at for at in columns if _holds_times(names[at], columns[at])]
    candidates = named or implied
    if not candidates:
        return None
    finest = max(candidates, key=lambda at: (len(set(columns[at])), are_dates(columns[at])))
    if not all(_refines(columns[finest], columns[at]) for at in candidates):
        raise ValueError(
            f"{where}which of the columns {[names[at] for at in candidates]} has the times of the "
            "edges is unclear; pass times= with its name, or times=False"
        )
    parts = [names[at] for at in columns if header.is_part_of_a_year(names[at])]
    if header.is_year(names[finest]) and parts:
        raise ValueError(
            f"{where}the dates are spread over {[names[finest], *parts]}: join them in one column, "
            f"or pass times={names[finest]!r} for the years alone"
        )
    return with_its_clock(finest, columns)


def is_one(name: str, texts: Sequence[str]) -> bool:
    return header.is_time(name) or _holds_times(name, texts)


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


def _holds_times(name: str, texts: Sequence[str]) -> bool:
    """Whether it does, though it is not plainly called so."""
    if header.ends_a_lifetime(name):
        return False
    if header.is_lifetime(name) and texts:
        is_number_or_set = (is_number(text) or times.SET.fullmatch(text) for text in texts)
        return all(is_number_or_set) or are_dates(texts)
    numbers = _numbers(texts)
    if header.is_unit_of_time(name) and rise(texts):
        return True
    if header.mentions_time(name) and (are_unix_times(numbers) or compact_form(numbers)):
        return True
    return header.is_year(name) or are_dates(texts)


def _refines(fine: Sequence[str], coarse: Sequence[str]) -> bool:
    """Whether the rows of each coarse time lie together in the order of the fine ones."""
    if fine is coarse or _are_clock_times(fine) or _are_clock_times(coarse):
        return True
    with suppress(ValueError):
        # A time that is missing in one of them makes their lengths differ.
        ranks = [times.of_texts(texts, texts, "", Hints()) for texts in (fine, coarse)]
        in_order = ranks[1][np.lexsort(ranks[::-1])]
        return bool((in_order[:-1] <= in_order[1:]).all())
    return False


def refuse_a_doubtful_name(names: Sequence[str], where: str) -> None:
    """A pair such as from_year and to_year is of the ends, and not of the edge."""
    doubtful = [name for name in names if header.mentions_time(name)]
    if len(doubtful) == 1:
        raise ValueError(
            f"{where}the column {doubtful[0]!r} may hold the times of the edges; pass "
            f"times={doubtful[0]!r} or times=False"
        )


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
