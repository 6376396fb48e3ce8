"""Columns of times: numbers stay numbers, and dates become ``datetime64``."""

import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from enum import Enum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._network.times import as_array, may_lack_digits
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
_MONTHS = "january february march april may june july august september october november december"


class Basis(Enum):
    """Why a column is taken for the times."""

    OPTION, NAME, VALUES = range(3)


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


def look_like_times(texts: Sequence[str]) -> bool:
    with suppress(ValueError):
        return are_unix_times(np.array([float(text.replace(",", ".")) for text in texts]))
    forms = _YEAR_FIRST, _YEAR_LAST, _WITH_NAME
    return all(any(form.fullmatch(text) for form in forms) for text in texts)


def dates(texts: Sequence[str], places: Sequence[str | int]) -> NDArray[np.datetime64]:
    """`places` has the line of each text, or other words for where it stands."""

    def refusal(at: int, problem: str) -> ValueError:
        place = places[at]
        return ValueError(f"{f'line {place}' if isinstance(place, int) else place}: {problem}")

    last = [(at, match) for at, text in enumerate(texts) if (match := _YEAR_LAST.fullmatch(text))]
    day_first, month_first = (any(int(match[it]) > 12 for _, match in last) for it in "ab")
    unclear = [at for at, match in last if int(match["a"]) != int(match["b"])]
    if unclear and day_first == month_first:
        problem = f"the day and the month of {texts[unclear[0]]!r} could be swapped"
        raise refusal(unclear[0], f"{problem}; write dates as year-month-day")
    moments = []
    for at, text in enumerate(texts):
        try:
            moments.append(_moment(text, day_first))
        except (OverflowError, ValueError):
            problem = f"the time {text!r} is no date" if text else "the time is empty"
            raise refusal(at, problem) from None
    exact = np.array(moments, "datetime64[us]")
    # Python's own dates end at the microsecond.
    finer = [int(it[1].ljust(3, "0")) if (it := _NANOSECONDS.search(text)) else 0 for text in texts]
    if any(finer):
        if not 1678 <= min(moments).year <= max(moments).year <= 2261:
            raise refusal(
                finer.index(max(finer)), "times with nanoseconds must be from 1678 to 2261"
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
    for kind in (np.int64, np.float64):
        with suppress(OverflowError, ValueError):
            return of_values(with_digits(np.array(texts).astype(kind), texts), name)
    return dates(texts, [f"in {name!r}"] * len(texts))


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
    warnings.warn(f"{error}. So no times are read; pass times=False to confirm that", stacklevel=3)
