"""Columns of times: numbers stay numbers, and dates become ``datetime64``."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.warn import warn
from ..._network.times import as_array, may_lack_digits
from . import header
from .layout import is_number

#: Seconds from 1979 to 2099.
_UNIX = (3e8, 4.1e9)
_CLOCK = r"(?:[T ,]+(?P<clock>\d{1,2}:\d\d.*))?"
_YEAR_FIRST = re.compile(rf"(?P<year>\d{{4}})[-/.](?P<a>\d\d?)(?:[-/.](?P<b>\d\d?))?{_CLOCK}")
_YEAR_LAST = re.compile(rf"(?P<a>\d\d?)[-/.](?P<b>\d\d?)[-/.](?P<year>\d{{4}}){_CLOCK}")
_WITH_NAME = re.compile(
    rf"(?:(?P<before>\d\d?)[-. ]+)?(?P<name>[a-z]{{3,9}})[-. ]+(?:(?P<after>\d\d?),? +)?"
    rf"(?P<year>\d{{4}}){_CLOCK}",
    re.IGNORECASE,
)
_NANOSECONDS = re.compile(r"\d[.,]\d{6}(\d{1,3})")
_WHOLE = re.compile(r"\s*([+-]?\d{1,99})(?:[.,]0*)?\s*")
#: Gephi's sets of moments or of intervals.
_SET = re.compile(r"<?[\[(].*[\])]>?", re.DOTALL)
_MONTHS = "january february march april may june july august september october november december"


class Basis(Enum):
    """Why a column is taken for the times."""

    OPTION = auto()
    #: Its name, or dates, which can be nothing else.
    NAME = auto()
    #: Numbers of the size of Unix times.
    VALUES = auto()
    #: It comes first, and rises.
    ORDER = auto()


class Column(NamedTuple):
    position: int
    basis: Basis
    is_text: bool


def are_unix_times(values: NDArray[Any]) -> bool:
    """Nine in ten suffice, as real lists have a 0 here and there."""
    with np.errstate(invalid="ignore"):
        shares = (
            np.count_nonzero((_UNIX[0] * unit <= values) & (values <= _UNIX[1] * unit))
            for unit in (1, 1000)
        )
        return any(10 * count >= 9 * len(values) > 0 for count in shares)


def are_text(texts: Sequence[str]) -> bool:
    return not all(is_number(text) and text.count(".") < 2 for text in texts)


def _as_floats(texts: Sequence[str]) -> NDArray[Any]:
    """Empty unless all are numbers."""
    with suppress(ValueError):
        return np.array([float(text.replace(",", ".")) for text in texts])
    return np.empty(0)


def are_unix_texts(texts: Sequence[str]) -> bool:
    return are_unix_times(_as_floats(texts))


def rise(texts: Sequence[str]) -> bool:
    numbers = _as_floats(texts)
    return bool(len(numbers) and numbers[0] < numbers[-1] and (numbers[:-1] <= numbers[1:]).all())


def are_dates(texts: Sequence[str]) -> bool:
    forms = _YEAR_FIRST, _YEAR_LAST, _WITH_NAME
    are_shaped = all(any(form.fullmatch(text) for form in forms) for text in texts)
    if not are_shaped or not are_text(texts):
        return False
    # Ids such as 2020-77 and "Room 1024" have the shape too.
    for day_first in (True, False):
        with suppress(OverflowError, ValueError):
            return bool([_moment(text, day_first) for text in texts[:20]])
    return False


def are_implied(name: str, texts: Sequence[str]) -> bool:
    """Whether a column holds times, though it is not plainly called so."""
    if header.is_lifetime(name) and texts:
        return all(is_number(it) or _SET.fullmatch(it) for it in texts) or are_dates(texts)
    if header.is_unit_of_time(name) and rise(texts):
        return True
    return are_dates(texts) or (header.mentions_time(name) and are_unix_texts(texts))


def confirm(column: Column, values: NDArray[Any], may_be_weights: bool) -> bool:
    """Whether all values bear out a guess from the first. It then gets its warning."""
    if column.basis == Basis.VALUES and may_be_weights and not are_unix_times(values):
        return False
    if column.basis in (Basis.VALUES, Basis.ORDER):
        warn(
            f"column {column.position + 1} is taken for {'Unix ' * (column.basis == Basis.VALUES)}"
            f"times; pass times=False if it holds none, or times={column.position} to confirm that"
        )
    return True


def dates(texts: Sequence[str], places: Sequence[str | int]) -> NDArray[np.datetime64]:
    """`places` has the line of each text, or other words for where it stands."""
    last = [(at, match) for at, text in enumerate(texts) if (match := _YEAR_LAST.fullmatch(text))]
    day_first, month_first = (any(int(match[it]) > 12 for _, match in last) for it in "ab")
    unclear = [at for at, match in last if int(match["a"]) != int(match["b"])]
    if unclear and day_first == month_first:
        problem = f"the day and the month of {texts[unclear[0]]!r} could be swapped"
        raise _refusal(places[unclear[0]], f"{problem}; write dates as year-month-day")
    moments = []
    for at, text in enumerate(texts):
        try:
            moments.append(_moment(text, day_first))
        except (OverflowError, ValueError):
            problem = f"the time {text!r} is no date" if text else "the time is empty"
            raise _refusal(places[at], problem) from None
    exact = np.array(moments, "datetime64[us]")
    # Python's own dates end at the microsecond.
    finer = [int(it[1].ljust(3, "0")) if (it := _NANOSECONDS.search(text)) else 0 for text in texts]
    if any(finer):
        if not 1678 <= min(moments).year <= max(moments).year <= 2261:
            raise _refusal(
                places[finer.index(max(finer))], "times with nanoseconds must be from 1678 to 2261"
            )
        return np.asarray(exact + np.array(finer, "timedelta64[ns]"))
    coarser = (exact.astype(f"datetime64[{unit}]") for unit in ("D", "s", "ms", "us"))
    return next(each for each in coarser if np.array_equal(each, exact))


def _moment(text: str, day_first: bool) -> datetime:
    """In UTC, if the text gives a zone."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        moment = datetime.fromisoformat(_as_iso(text, day_first))
    return moment if moment.tzinfo is None else moment.astimezone(UTC).replace(tzinfo=None)


def _as_iso(text: str, day_first: bool) -> str:
    month: int | str
    if match := _YEAR_FIRST.fullmatch(text):
        month, day = match["a"], match["b"] or "1"
    elif match := _YEAR_LAST.fullmatch(text):
        month, day = (match["b"], match["a"]) if day_first else (match["a"], match["b"])
    elif match := _WITH_NAME.fullmatch(text):
        month = 1 + [it.startswith(match["name"].lower()) for it in _MONTHS.split()].index(True)
        day = match["before"] or match["after"] or "1"
    else:
        raise ValueError(text)
    hours, rest = (match["clock"] or "0:00").upper().replace("UTC", "Z").split(":", 1)
    hour, rest = int(hours), rest.replace(" ", "")
    if rest.endswith(("AM", "PM")):
        hour, rest = hour % 12 + 12 * rest.endswith("PM"), rest[:-2]
    return f"{match['year']}-{int(month):02}-{int(day):02}T{hour:02}:{rest}"


def with_digits(numbers: NDArray[Any], texts: Sequence[str]) -> NDArray[Any]:
    """The numbers that these texts spell, with any digits that they have lost as floats."""
    if not may_lack_digits(numbers):
        return numbers
    wholes = map(_WHOLE.fullmatch, texts)
    return as_array([int(it[1]) if it else own for it, own in zip(wholes, numbers, strict=True)])


def of_values(values: Sequence[Any] | NDArray[Any], name: str) -> NDArray[Any]:
    """The times of a typed column or attribute."""
    array = as_array(values)
    if array.dtype.kind in "iufM":
        if np.isnan(array).any():
            raise ValueError(f"some edges have no {name!r}")
        return array
    texts = ["" if value is None else str(value) for value in array.tolist()]
    if not all(texts):
        raise ValueError(f"some edges have no {name!r}")
    return of_texts(texts, [f"in {name!r}"] * len(texts))


def of_texts(texts: Sequence[str], places: Sequence[str | int]) -> NDArray[Any]:
    """Numbers or dates. Of a set of moments or of intervals, the first moment."""
    if any(text[:1] in ("<", "[", "(") for text in texts):
        sets = [_members(text) for text in texts]
        owners = [place for place, each in zip(places, sets, strict=True) for _ in each]
        starts = np.cumsum([0, *map(len, sets[:-1])])
        return np.minimum.reduceat(_of_texts([it for each in sets for it in each], owners), starts)
    return _of_texts(texts, places)


def _members(text: str) -> list[str]:
    if not _SET.fullmatch(text):
        return [text]
    members = [it.strip('<>[]()" \t\n') for it in re.split("[,;]", text)]
    return [it for it in members if it.lower() not in ("", "infinity", "+infinity", "inf")] or [""]


def _of_texts(texts: Sequence[str], places: Sequence[str | int]) -> NDArray[Any]:
    for kind in (int, float):
        with suppress(OverflowError, ValueError):
            numbers = np.array(list(map(kind, texts)), np.int64 if kind is int else float)
            if np.isfinite(numbers).all():
                return with_digits(numbers, texts)
    if 2 * sum(map(_is_plain_number, texts)) >= len(texts):
        at = next(at for at, text in enumerate(texts) if not _is_plain_number(text))
        problem = f"the time {texts[at]!r} is no number" if texts[at] else "the time is empty"
        raise _refusal(places[at], problem)
    return dates(texts, places)


def _is_plain_number(text: str) -> bool:
    with suppress(ValueError):
        return bool(np.isfinite(float(text)))
    return False


def _refusal(place: str | int, problem: str) -> ValueError:
    return ValueError(f"{f'line {place}' if isinstance(place, int) else place}: {problem}")


def or_warning(
    values: Sequence[Any] | NDArray[Any], name: str, is_asked: bool
) -> NDArray[Any] | None:
    """`of_values`. Times that the user has not asked for do not keep the edges from loading."""
    try:
        return of_values(values, name)
    except ValueError as error:
        if is_asked:
            raise
        warn_of_loss(error)
        return None


def warn_of_loss(error: ValueError) -> None:
    warn(f"{error}. So no times are read; pass times=False to confirm that")
