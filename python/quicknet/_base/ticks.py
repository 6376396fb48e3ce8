"""Moments and spans of time as whole ticks.

numpy compares two dates in the finer of their units, where one may overflow, and a float of days
cannot hold 13 minutes. Python's integers do neither.
"""

import datetime
import math
import re
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

#: The length of each of numpy's units, from the coarsest. Years and months have none.
_SECONDS = {"W": 604_800, "D": 86_400, "h": 3600, "m": 60, "s": 1} | {
    unit: Fraction(1, 1000**power)
    for power, unit in enumerate(("ms", "us", "ns", "ps", "fs", "as"), start=1)
}
_WHOLE_DAYS = ("Y", "M", "W", "D")
#: A span in the form of ISO 8601.
_SPAN = re.compile(
    r"P(?=T?\d)(?:(?P<D>\d{1,20})D)?"
    r"(?:T(?:(?P<h>\d{1,20})H)?(?:(?P<m>\d{1,20})M)?(?:(?P<s>\d{1,30}(?:\.\d{1,18})?)S)?)?"
)
#: A float of days is this much too short at most, relative to the span that it stands for.
_ROUNDING = Fraction(1, 2**52)


def in_ticks(times: Any) -> tuple[NDArray[np.int64], Fraction]:
    """Dates or spans as counts of ticks, and the seconds in one tick."""
    times = np.asarray(times)
    if times.dtype.kind == "M" and np.datetime_data(times.dtype)[0] not in _SECONDS:
        times = times.astype("datetime64[D]")
    unit, multiple = np.datetime_data(times.dtype)
    if unit not in _SECONDS:
        raise ValueError(f"a span must have a unit of fixed length, such as days, got {times!r}")
    return times.view(np.int64), Fraction(_SECONDS[unit] * multiple)


def seconds_of(time: np.datetime64 | np.timedelta64) -> Fraction:
    """A date counts from 1970."""
    count, tick = in_ticks(time)
    return int(count) * tick


def are_before(times: NDArray[Any], time: Any) -> NDArray[np.bool_]:
    if times.dtype.kind == "f":
        return np.asarray(times < time)
    if times.dtype.kind != "M":
        return _are_below(times, math.ceil(time))
    counts, tick = in_ticks(times)
    return _are_below(counts, math.ceil(seconds_of(time) / tick))


def are_up_to(times: NDArray[Any], time: Any) -> NDArray[np.bool_]:
    """A day, a month or a year lasts to its end."""
    if times.dtype.kind == "f":
        return np.asarray(times <= time)
    if times.dtype.kind != "M":
        return _are_below(times, math.floor(time) + 1)
    if np.datetime_data(time.dtype)[0] in _WHOLE_DAYS:
        return are_before(times, time + 1)
    counts, tick = in_ticks(times)
    return _are_below(counts, seconds_of(time) // tick + 1)


def _are_below(counts: NDArray[Any], bound: int) -> NDArray[np.bool_]:
    limits = np.iinfo(counts.dtype)
    if not limits.min <= bound <= limits.max:
        return np.full(len(counts), bound > limits.max)
    return np.asarray(counts < counts.dtype.type(bound))


def as_span(name: str, span: str | datetime.timedelta | np.timedelta64) -> np.timedelta64:
    """In the coarsest unit that holds it, so that equal spans have one form."""
    # pandas keeps a span's nanoseconds there.
    seconds = _seconds_of_span(name, getattr(span, "asm8", span))
    if seconds < 0:
        raise ValueError(f"{name} must not be negative, got {span!r}")
    unit: Any = next(unit for unit, tick in _SECONDS.items() if seconds % tick == 0)
    count = seconds // _SECONDS[unit]
    if count >= 2**63:
        raise ValueError(f"{name} is too long to be counted in {unit}, got {span!r}")
    return np.timedelta64(count, unit)


def _seconds_of_span(name: str, span: str | datetime.timedelta | np.timedelta64) -> Fraction:
    if isinstance(span, np.timedelta64):
        return seconds_of(span)
    if isinstance(span, datetime.timedelta):
        return Fraction(span // datetime.timedelta(microseconds=1), 10**6)
    parts = _SPAN.fullmatch(span)
    if parts is None:
        raise ValueError(f"{name} must be a span such as 'PT13M' or 'P2DT12H', got {span[:40]!r}")
    counts = parts.groupdict(default="0")
    return Fraction(sum(Fraction(count) * _SECONDS[unit] for unit, count in counts.items()))


def span_as_text(span: np.timedelta64) -> str:
    seconds, rest = divmod(seconds_of(span), 1)
    decimals = f".{int(rest * 10**18):018}".rstrip("0").rstrip(".")
    return f"PT{seconds}{decimals}S"


def span_in_days(span: np.timedelta64) -> float:
    return float(seconds_of(span) / _SECONDS["D"])


def ticks_within(span: float | np.timedelta64, times: NDArray[Any]) -> int:
    """How many ticks of these whole numbers or dates fit in it. Beside dates, a number is days."""
    if times.dtype.kind != "M":
        return math.floor(span)  # type: ignore[arg-type]
    tick = in_ticks(times[:0])[1]
    if isinstance(span, np.timedelta64):
        return seconds_of(span) // tick
    days = Fraction(span) if isinstance(span, int) else Fraction(span) * (1 + _ROUNDING)
    return days * _SECONDS["D"] // tick
