"""Columns of times: numbers stay numbers, and dates become ``datetime64``."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.times import as_array, may_lack_digits
from ..._base.warn import warn
from ..._network import header
from .hints import Hints
from .layout import is_number

#: Seconds from 1979 to 2099.
_UNIX = (3e8, 4.1e9)
_CLOCK = r"(?:[T ,]+(?P<clock>\d{1,2}:\d\d.*))?"
_YEAR_FIRST = re.compile(rf"(?P<year>\d{{4}})[-/.](?P<a>\d\d?)(?:[-/.](?P<b>\d\d?))?{_CLOCK}")
_YEAR = re.compile(r"[12]\d{3}")
_CLOCK_ALONE = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([AP]M|Z|[+-]\d\d:?\d\d)?", re.IGNORECASE)
#: As XML writes a day in some zone.
_ZONED_DAY = re.compile(r"(\d{4}-\d\d-\d\d)(Z|[+-]\d\d:\d\d)")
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
_DAY, _FRACTIONS = 86_400, (("ms", 10**6), ("us", 1000), ("ns", 1))
#: Fewer weights may well rise by chance.
_FEWEST_RISING = 6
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
    #: The column of the clock times, if this one has only the days.
    clock: int | None = None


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
    forms = _YEAR_FIRST, _YEAR_LAST, _WITH_NAME, _YEAR, _ZONED_DAY
    are_shaped = all(any(form.fullmatch(text) for form in forms) for text in texts)
    if not are_shaped or not are_text(texts):
        return False
    # Ids such as 2020-77 and "Room 1024" have the shape too.
    for day_first in (True, False):
        with suppress(OverflowError, ValueError):
            return bool([_moment(text, day_first) for text in texts[:20]])
    return False


def are_days(texts: Sequence[str]) -> bool:
    """A workbook gives its days the time 0:00."""
    return are_dates(texts) and not any(re.search(r"[1-9]\d?:|:\d?[1-9]", it) for it in texts)


def are_clock_times(texts: Sequence[str]) -> bool:
    return bool(texts) and all(map(_CLOCK_ALONE.fullmatch, texts))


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


def doubt_weights(weights: NDArray[Any], position: int) -> None:
    """For a column that is taken for the weights by its place alone."""
    if len(weights) >= _FEWEST_RISING and weights[0] < weights[-1]:
        rises, falls = (
            np.count_nonzero(it(weights[:-1], weights[1:])) for it in (np.less, np.greater)
        )
        are_years = 1500 <= weights.min() <= weights.max() <= 2100 and not (weights % 1).any()
        if are_years or (rises > 1 and 20 * falls <= rises):
            warn(
                f"column {position + 1} is taken for weights, but looks like times; pass "
                f"times={position} if it holds those, or times=False to confirm the weights"
            )


def of_seconds(seconds: NDArray[Any], nanoseconds: NDArray[Any]) -> NDArray[np.datetime64]:
    """Since 1970, in the coarsest unit that holds them. The first few have the `nanoseconds`."""
    if not nanoseconds.any():
        are_whole_days = not (seconds[:99] % _DAY).any() and not (seconds % _DAY).any()
        return (seconds // _DAY).view("M8[D]") if are_whole_days else seconds.view("M8[s]")
    unit, length = next(it for it in _FRACTIONS if not (nanoseconds % it[1]).any())
    if unit == "ns" and abs(seconds).max() >= 2**63 // 10**9:
        raise ValueError("times with nanoseconds must be from 1678 to 2261")
    ticks = seconds * (10**9 // length)
    ticks[: len(nanoseconds)] += nanoseconds // length
    return np.asarray(ticks.view(f"M8[{unit}]"))


def _of_moments(moments: list[datetime], finer: Sequence[int] | int = 0) -> NDArray[np.datetime64]:
    """Python's own dates end at the microsecond. `finer` has the nanoseconds beyond."""
    seconds, rest = np.divmod(np.array(moments, "datetime64[us]").view(np.int64), 10**6)
    return of_seconds(seconds, 1000 * rest + finer)


def with_clock(
    days: Sequence[str], clocks: Sequence[str], places: Sequence[str | int], form: str | None
) -> NDArray[Any]:
    """`form` is that of a day and its clock time, with a space between them."""
    pairs = zip(days, clocks, strict=True)
    texts = [
        f"{re.sub('[T ]00:00(:00)?([.]0+)?$', '', day)} {clock}".strip() for day, clock in pairs
    ]
    return of_texts(texts, places, form)


def _in_a_form(texts: Sequence[str], places: Sequence[str | int], form: str) -> NDArray[Any]:
    moments = []
    for text, place in zip(texts, places, strict=True):
        try:
            moments.append(_in_utc(datetime.strptime(text, form)))
        except (OverflowError, ValueError, re.error) as error:
            raise _refusal(
                place, f"the time {text!r} does not fit time_format= ({error})"
            ) from None
    return _of_moments(moments)


def dates(texts: Sequence[str], places: Sequence[str | int]) -> NDArray[np.datetime64]:
    """`places` has the line of each text, or other words for where it stands."""
    last = [(at, match) for at, text in enumerate(texts) if (match := _YEAR_LAST.fullmatch(text))]
    day_first, month_first = (any(int(match[it]) > 12 for _, match in last) for it in "ab")
    unclear = [at for at, match in last if int(match["a"]) != int(match["b"])]
    if unclear and day_first == month_first:
        problem = f"the day and the month of {texts[unclear[0]]!r} could be swapped"
        raise _refusal(places[unclear[0]], f"{problem}; pass time_format= or write the year first")
    moments = []
    for at, text in enumerate(texts):
        try:
            moments.append(_moment(text, day_first))
        except (OverflowError, ValueError):
            problem = f"the time {text!r} is no date of a known form; pass time_format="
            raise _refusal(places[at], problem if text else "the time is empty") from None
    finer = [int(it[1].ljust(3, "0")) if (it := _NANOSECONDS.search(text)) else 0 for text in texts]
    try:
        return _of_moments(moments, finer or 0)
    except ValueError as error:
        raise _refusal(places[finer.index(max(finer))], str(error)) from None


def _moment(text: str, day_first: bool) -> datetime:
    """In UTC, if the text gives a zone."""
    try:
        day = _ZONED_DAY.fullmatch(text)
        return _in_utc(datetime.fromisoformat(day[1] if day else text))
    except ValueError:
        return _in_utc(datetime.fromisoformat(_as_iso(text, day_first)))


def _in_utc(moment: datetime) -> datetime:
    return moment if moment.tzinfo is None else moment.astimezone(UTC).replace(tzinfo=None)


def _as_iso(text: str, day_first: bool) -> str:
    month: int | str
    if _YEAR.fullmatch(text):
        return f"{text}-01-01"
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


def of_values(
    values: Sequence[Any] | NDArray[Any], name: str, form: str | None = None
) -> NDArray[Any]:
    """The times of a typed column or attribute."""
    array = as_array(values)
    if array.dtype.kind in "iufM":
        if np.isnan(array).any():
            raise ValueError(f"some edges have no {name!r}")
        if form is None:
            return array
        if array.dtype.kind == "M":
            raise ValueError(f"time_format= applies to text, and {name!r} holds dates already")
    texts = ["" if value is None else str(value) for value in array.tolist()]
    if not all(texts):
        raise ValueError(f"some edges have no {name!r}")
    return of_texts(texts, [f"in {name!r}"] * len(texts), form)


def of_texts(
    texts: Sequence[str], places: Sequence[str | int], form: str | None = None
) -> NDArray[Any]:
    """Numbers or dates. Of a set of moments or of intervals, the first moment."""
    if form is not None:
        return _in_a_form(texts, places, form)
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
    # A year may stand among fuller dates.
    if 2 * sum(map(_is_plain_number, texts)) >= len(texts) and not are_dates(texts):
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
    values: Sequence[Any] | NDArray[Any],
    name: str,
    hints: Hints,
    clocks: Sequence[str] | None = None,
) -> NDArray[Any] | None:
    """`of_values`. Times that the user has not asked for do not keep the edges from loading."""
    try:
        if clocks is None:
            return of_values(values, name, hints.time_format)
        return with_clock(
            list(map(str, values)), clocks, [f"in {name!r}"] * len(clocks), hints.time_format
        )
    except ValueError as error:
        if hints.asks_for_times:
            raise
        warn_of_loss(error)
        return None


def warn_of_loss(error: ValueError) -> None:
    problem, _, option = str(error).partition("; pass ")
    advice = f"{option.partition(' ')[0]} to read them, or " * bool(option)
    warn(f"{problem}. So no times are read; pass {advice}times=False to confirm that")
