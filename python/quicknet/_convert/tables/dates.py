"""Dates from text. The core reads those in ISO form, and dateutil others that leave no doubt."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._base.extras import require
from ..._core import iso_dates
from ..options import Hints
from .layout import is_number

#: For each text its line, or other words for where it stands.
Places: TypeAlias = Sequence[int | str]

#: dateutil would take the year from today, and read a label such as T-1001 as a year.
_WITH_YEAR = re.compile(r"(?=\d|[A-Za-z]{3}).{0,60}?(?<![\d+])(?<!:\d\d[-.])\d{4}(?!\d).{0,60}$")
_THREE_NUMBERS = re.compile(r"(\d+)[-/. ]+(\d+)[-/. ]+(\d+)")
#: dateutil counts the hours of GMT+2 westward, and most writers eastward.
_DOUBTFUL_ZONE = re.compile(r"[A-Z]{3}[+-]\d")
#: As XML writes a day in some zone.
_ZONE_OF_A_DAY = re.compile(r"(?<=^\d{4}-\d\d-\d\d)(Z|[+-]\d\d:\d\d)$")
_NO_DATE = "is no date that can be read without doubt; pass time_format=, or times=False"
_NOT_ISO = np.iinfo(np.int64).min
_DAY = 86_400
_NANOSECONDS_IN = {"ms": 10**6, "us": 1000, "ns": 1}


def refusal(place: int | str, problem: str) -> ValueError:
    return ValueError(f"{f'line {place}' if isinstance(place, int) else place}: {problem}")


def are_dates(texts: Sequence[str]) -> bool:
    """Whether most of the first few are."""
    first = texts[:20]
    if all(map(str.isdecimal, first)):
        return False
    count = 0
    for text in first:
        with suppress(OverflowError, ValueError):
            count += bool(_parse(text, ignoretz=True))
    return 2 * count > len(first)


def read(texts: Sequence[str], places: Places, hints: Hints) -> NDArray[np.datetime64]:
    """In UTC, if they give a zone."""
    seconds, nanoseconds = iso_dates(texts)
    is_iso = seconds != _NOT_ISO
    form = hints.time_format
    others = range(len(texts)) if form else np.flatnonzero(~is_iso).tolist()
    is_day_first = not form and _has_the_day_first({at: texts[at] for at in others}, places)
    moments = {}
    for at in others:
        try:
            if form:
                moments[at] = _in_utc(datetime.strptime(texts[at], form))
                hints.used.add("time_format")
            else:
                moments[at] = _in_utc(_without_doubt(texts[at], is_day_first))
        except (OverflowError, ValueError, re.error) as error:
            if not is_iso[at]:
                problem = f"does not fit time_format= ({error})" if form else _NO_DATE
                raise refusal(places[at], f"the time {texts[at][:80]!r} {problem}") from None
    microseconds = np.array(list(moments.values()), "datetime64[us]").view(np.int64)
    seconds[list(moments)] = microseconds // 10**6
    nanoseconds[list(moments)] = microseconds % 10**6 * 1000
    return of_seconds(seconds, nanoseconds)


def _has_the_day_first(texts: dict[int, str], places: Places) -> bool:
    """Among dates that end with the year, only a day above 12 shows which number is the day."""
    pairs = {
        at: (int(numbers[1]), int(numbers[2]))
        for at, text in texts.items()
        if (numbers := _THREE_NUMBERS.search(text)) and len(numbers[3]) == 4
    }
    is_day_first = any(first > 12 for first, _ in pairs.values())
    is_month_first = any(second > 12 for _, second in pairs.values())
    unclear = [at for at, (first, second) in pairs.items() if first != second]
    if unclear and is_day_first == is_month_first:
        raise refusal(
            places[unclear[0]],
            f"the day and the month of {texts[unclear[0]]!r} could be swapped; pass time_format=",
        )
    return is_day_first


def _parse(text: str, **options: Any) -> datetime:
    if not _WITH_YEAR.match(text) or (is_number(text) and len(text) > 4 and text.count(".") < 2):
        raise ValueError(text)
    parser = require("dateutil.parser", "reading dates")
    moment: datetime = parser.parse(_ZONE_OF_A_DAY.sub("", text), default=datetime.min, **options)
    return moment


def _without_doubt(text: str, is_day_first: bool) -> datetime:
    numbers = _THREE_NUMBERS.match(text)
    month = int(numbers[2]) if numbers and len(numbers[1]) == 4 else None
    moment = _parse(text, dayfirst=is_day_first and month is None, tzinfos=_offset)
    # dateutil would take 2020-13-01 for a day in January.
    if month not in (None, moment.month) or _DOUBTFUL_ZONE.search(text):
        raise ValueError(text)
    return moment


def _offset(zone: str | None, offset: int | None) -> int | None:
    """A name such as CST stands for several zones."""
    if zone is not None and offset is None:
        raise ValueError(zone)
    return offset


def _in_utc(moment: datetime) -> datetime:
    return moment if moment.tzinfo is None else moment.astimezone(UTC).replace(tzinfo=None)


def of_seconds(seconds: NDArray[Any], nanoseconds: NDArray[Any]) -> NDArray[np.datetime64]:
    """Since 1970, in the coarsest unit that holds them. The first few have the `nanoseconds`."""
    if not nanoseconds.any():
        are_whole_days = not (seconds[:99] % _DAY).any() and not (seconds % _DAY).any()
        return (seconds // _DAY).view("M8[D]") if are_whole_days else seconds.view("M8[s]")
    unit = next(unit for unit, tick in _NANOSECONDS_IN.items() if not (nanoseconds % tick).any())
    if unit == "ns" and abs(seconds).max() >= 2**63 // 10**9:
        raise ValueError("times with nanoseconds must be from 1678 to 2261; or pass times=False")
    ticks = seconds * (10**9 // _NANOSECONDS_IN[unit])
    ticks[: len(nanoseconds)] += nanoseconds // _NANOSECONDS_IN[unit]
    return np.asarray(ticks.view(f"M8[{unit}]"))
