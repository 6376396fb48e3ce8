"""The times of edges and nodes. Equal times are one step of a history, so none merge in silence."""

import datetime
import numbers
import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import checks as check

#: Seconds from 1979 to 2099.
_UNIX = (3e8, 4.1e9)
#: Fewer weights may well rise by chance.
_FEWEST_RISING = 6
#: The forms in which a whole number may spell a date, by its digits.
_COMPACT = {6: "%Y%m", 8: "%Y%m%d", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}


def as_times(times: ArrayLike, count: int | None, name: str = "times") -> NDArray[Any]:
    """A checked copy, as int64, float64 or datetime64; as uint64 if int64 is too small."""
    array = as_array(times)
    if array.dtype == object and all(isinstance(it, datetime.date) for it in array.flat):
        # pandas's timestamps may have nanoseconds.
        is_fine = any(getattr(it, "nanosecond", 0) for it in array.flat)
        moments = [getattr(it, "asm8", it) for it in array.flat] if is_fine else array
        array = np.array(moments, "datetime64[ns]" if is_fine else "datetime64[us]")
    if array.dtype.kind not in "iufM":
        raise TypeError(f"{name} must be numbers or datetime64, got {check.show(times)}")
    if count is None and array.ndim != 1:
        raise ValueError(f"{name} must have one dimension, got shape {array.shape}")
    if count is not None and array.shape != (count,):
        owners = "nodes" if name == "node_times" else "edges"
        raise ValueError(f"{count} {owners} need as many {name}, got shape {array.shape}")
    check.every(f"{name} must be finite", array, np.isfinite(array))
    if array.dtype.kind == "M" or (array.dtype.kind == "u" and array.max(initial=0) >= 2**63):
        return array
    return array.astype(np.float64 if array.dtype.kind == "f" else np.int64, copy=False)


def as_time(name: str, time: Any) -> Any:
    """A finite number, or a datetime64 from a date or its ISO text."""
    if check.is_number(time):
        return int(time) if isinstance(time, numbers.Integral) else check.real(name, time)
    if isinstance(time, str):
        time = _date_of_text(name, time)
    elif isinstance(time, datetime.datetime) and time.tzinfo is not None:
        time = time.astimezone(datetime.UTC).replace(tzinfo=None)
    if not isinstance(time, datetime.date | np.datetime64):
        raise TypeError(f"{name} must be a number or a date, got {check.show(time)}")
    if np.isnat(moment := np.datetime64(getattr(time, "asm8", time))):
        raise ValueError(f"{name} must be a date, got NaT")
    return moment


def _date_of_text(name: str, text: str) -> Any:
    with suppress(ValueError):
        # numpy would take 20240531 for a year.
        is_compact = re.match(r"\s*\d{5}", text) is not None
        if not is_compact:
            return np.datetime64(text)
        if text.isdecimal():
            return datetime.date.fromisoformat(text)
    raise ValueError(f"{name} must be a date such as '2024-05-31', got {check.show(text)}")


def are_dates(times: Any) -> bool:
    return np.asarray(times).dtype.kind == "M"


def refuse_mixed(**named: Any) -> None:
    """Dates cannot be set beside numbers."""
    if len({*map(are_dates, named.values())}) > 1:
        dates, others = sorted(named, key=lambda it: not are_dates(named[it]))
        raise TypeError(f"{dates} has dates and {others} has numbers: give both in one way")


def as_floats(times: NDArray[Any], first: Any) -> tuple[NDArray[np.float64], float]:
    """Floats whose differences are those of the times, and the difference that is 1, or a day.

    `first` is an earlier time of their type. Whole numbers are subtracted before they are rounded.
    """
    if times.dtype.kind == "f":
        return times, 1.0
    if not are_dates(times):
        return (times.view("u8") - np.array(first, times.dtype).view("u8")).astype(float), 1.0
    unit: Any = np.datetime_data(times.dtype)[0]
    unit = "D" if unit in "YMW" else "ns" if unit in ("ps", "fs", "as") else unit
    whole, start = (np.array(it, f"M8[{unit}]").view("i8") for it in (times, first))
    return as_floats(whole, start)[0], float(np.timedelta64(1, "D") / np.timedelta64(1, unit))


def as_array(values: Any, may_round: bool = True) -> NDArray[Any]:
    """A copy. numpy alone makes floats of a list whose numbers have no other type in common."""
    # An array of texts would give each the room of the longest.
    has_texts = isinstance(values, list | tuple) and any(isinstance(it, str) for it in values)
    array = np.fromiter(values, object, len(values)) if has_texts else np.array(values)
    is_numeric = array.ndim == 1 and array.dtype.kind in "fO" and not hasattr(values, "dtype")
    if is_numeric and all(map(check.is_number, values)):
        with suppress(OverflowError):
            return with_all_digits(values, array.astype(float), may_round)
    return array


def may_lack_digits(floats: NDArray[Any]) -> bool:
    """Whether these are floats too large to tell all whole numbers apart."""
    if floats.dtype.kind != "f" or not floats.size:
        return False
    limit = 2.0 ** (np.finfo(floats.dtype).nmant + 1)
    return bool(floats.max() >= limit or floats.min() <= -limit)


def with_all_digits(values: Sequence[Any], floats: NDArray[Any], may_round: bool) -> NDArray[Any]:
    """`floats` are the same values. They serve where no integer type does."""
    if not may_lack_digits(floats) or not np.isfinite(floats).all():
        return floats
    exact = [int(it) if isinstance(it, numbers.Integral) else float(it) for it in values]
    if any(type(it) is int for it in exact) and all(it == int(it) for it in exact):
        for kind in (np.int64, np.uint64):
            if np.iinfo(kind).min <= min(exact) and max(exact) <= np.iinfo(kind).max:
                return np.array([int(it) for it in exact], kind)
    if not may_round and len(np.unique(floats)) < len(set(exact)):
        raise ValueError(
            "some times are whole numbers too large for floats, and no integer type holds them "
            "all: round those with a fraction, or pass times=False"
        )
    _warn_if_fewer(len(set(exact)), floats, "no integer type holds them all, so they are floats")
    return floats


def are_unix_times(numbers: NDArray[Any]) -> bool:
    """From seconds to nanoseconds. Nine in ten suffice, as real lists have a 0 here and there."""
    with np.errstate(invalid="ignore"):
        counts = (
            np.count_nonzero((_UNIX[0] * ticks <= numbers) & (numbers <= _UNIX[1] * ticks))
            for ticks in (1, 1e3, 1e6, 1e9)
        )
        return any(10 * count >= 9 * len(numbers) > 0 for count in counts)


def compact_form(numbers: NDArray[Any]) -> str | None:
    """The form in which most of the first of these numbers spell dates, from 1000 to 2199."""
    first = numbers[:100].tolist()
    texts = [f"{number:.0f}" for number in first if number % 1 == 0]
    form = _COMPACT.get(len(texts[0])) if texts else None
    if form is None:
        return None
    count = 0
    for text in texts:
        with suppress(ValueError):
            date = datetime.datetime.strptime(text, form)
            count += 1000 <= date.year < 2200 and date.strftime(form) == text
    return form if 10 * count >= 7 * len(first) and not (numbers % 1).any() else None


def resemble_times(weights: NDArray[Any]) -> bool:
    """Whether they are dates or years, or nearly always rise."""
    if compact_form(weights) == _COMPACT[8]:
        return True
    if len(weights) < _FEWEST_RISING:
        return False
    if 1500 <= weights.min() < weights.max() <= 2100 and not (weights % 1).any():
        return True
    rises = np.count_nonzero(weights[:-1] < weights[1:])
    falls = np.count_nonzero(weights[:-1] > weights[1:])
    return bool(rises > 1 and 20 * falls <= rises)


def elapsed(times: NDArray[Any]) -> NDArray[np.float64]:
    """Since the first time. Whole numbers are subtracted before they are rounded."""
    if times.dtype.kind == "f":
        return np.asarray(times - times.min())
    return np.asarray(times.view("u8") - times.min(keepdims=True).view("u8"), float)


def in_a_plain_unit(times: NDArray[Any]) -> NDArray[Any]:
    """Other libraries know no unit such as 10ms, and some read it as ms."""
    if times.dtype.kind != "M":
        return times
    return converted(times, f"datetime64[{np.datetime_data(times.dtype)[0]}]")


def in_a_unit_of_iso(times: NDArray[Any]) -> NDArray[Any]:
    """A text has a whole date, and any clock time with its seconds."""
    if times.dtype.kind != "M":
        return times
    unit = np.datetime_data(times.dtype)[0]
    plain = "D" if unit in ("Y", "M", "W") else "s" if unit in ("h", "m") else unit
    return times.astype(f"M8[{plain}]", copy=False)


def have_nanoseconds(*arrays: NDArray[Any] | None) -> bool:
    """Whether some are dates that microseconds cannot hold."""
    return any(
        not np.can_cast(times.dtype, "M8[us]") and (times.astype("M8[us]") != times).any()
        for times in arrays
        if times is not None and are_dates(times)
    )


def converted(times: NDArray[Any], kind: str) -> NDArray[Any]:
    """numpy wraps a date around in silence if it is beyond the range of a finer unit."""
    if times.dtype.kind == "M" and len(times) and times.dtype != kind:
        ends, is_finer = np.array([times.min(), times.max()]), np.can_cast(times.dtype, kind)
        with suppress(OverflowError):
            if not is_finer or (ends.astype(kind).astype(times.dtype) == ends).all():
                return times.astype(kind)
        raise ValueError(f"these times of type {times.dtype} are beyond the range of {kind}")
    return times.astype(kind, copy=False)


def coarsened(times: NDArray[Any], kind: str, reason: str) -> NDArray[Any]:
    """The times in another type, with a warning if that makes some equal."""
    coarse = converted(times, kind)
    with np.errstate(invalid="ignore"):
        if not np.array_equal(coarse.astype(times.dtype), times):
            _warn_if_fewer(len(np.unique(times)), coarse, reason)
    return coarse


def _warn_if_fewer(distinct: int, coarse: NDArray[Any], reason: str) -> None:
    if (left := len(np.unique(coarse))) < distinct:
        warnings.warn(f"{distinct:,} different times have become {left:,}: {reason}", stacklevel=5)
