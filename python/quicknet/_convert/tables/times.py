"""Columns of times: numbers stay numbers, and dates become ``datetime64``."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.times import as_array, compact_form, may_lack_digits, with_all_digits
from ..options import Hints
from . import dates
from .dates import Places, refusal
from .layout import is_number

_WHOLE = re.compile(r"\s*([+-]?\d{1,99})(?:[.,]0*)?\s*")
#: A spreadsheet's numbers for the days from 1970 to 2064.
_SERIAL = (25_569, 60_000)
#: Gephi's sets of moments or of intervals.
SET = re.compile(r"<?[\[(].*[\])]>?", re.DOTALL)
#: A workbook and a frame give their days this clock time.
MIDNIGHT = re.compile("[T ]0?0:00(:00)?([.]0+)?$")


def of_values(values: Sequence[Any] | NDArray[Any], name: str, hints: Hints) -> NDArray[Any]:
    """The times of a typed column or attribute, of which none is missing."""
    array = as_array(values, may_round=False)
    if array.dtype.kind == "M":
        return array
    if array.dtype.kind in "iuf" and not hints.time_format:
        return of_numbers(array, name, hints)
    codes: dict[str, int] = {}
    rows = [codes.setdefault(str(value), len(codes)) for value in array.tolist()]
    return of_texts(list(codes), [f"in {name!r}"] * len(codes), name, hints)[rows]


def of_numbers(numbers: NDArray[Any], name: str, hints: Hints) -> NDArray[Any]:
    """They may spell dates, as 20240531 does. quicknet's own column, time, never does."""
    may_be_dates = name not in ("", "time") and hints.time_format is not False
    form = compact_form(numbers) if may_be_dates else None
    if may_be_dates and "date" in name.lower() and _are_serial_dates(numbers):
        raise ValueError(
            f"{name!r} may hold a spreadsheet's numbers for dates, such as {numbers[0]}: format "
            "those cells as dates, or pass time_format=False for numbers"
        )
    if form is None:
        return numbers
    if form != "%Y%m%d":
        raise ValueError(
            f"{name!r} may hold dates or numbers, such as {numbers[0]:.0f}; pass "
            f"time_format={form!r}, or time_format=False for numbers"
        )
    distinct, rows = np.unique(numbers.astype(np.int64), return_inverse=True)
    texts = [f"{day // 10_000}-{day // 100 % 100:02}-{day % 100:02}" for day in distinct.tolist()]
    return dates.read(texts, [f"in {name!r}"] * len(texts), hints)[rows]


def _are_serial_dates(numbers: NDArray[Any]) -> bool:
    return bool(len(numbers) and _SERIAL[0] <= numbers.min() <= numbers.max() <= _SERIAL[1])


def of_texts(texts: Sequence[str], places: Places, name: str, hints: Hints) -> NDArray[Any]:
    """Numbers or dates. Of a set of moments or of intervals, the first moment."""
    if hints.time_format:
        return dates.read(texts, places, hints)
    if any(map(SET.fullmatch, texts)):
        sets = [_members(text) for text in texts]
        members = [member for each in sets for member in each]
        owners = [place for place, each in zip(places, sets, strict=True) for _ in each]
        starts = np.cumsum([0, *map(len, sets[:-1])])
        return np.minimum.reduceat(of_texts(members, owners, name, hints), starts)
    for kind, dtype in ((int, np.int64), (float, np.float64)):
        with suppress(OverflowError, ValueError):
            numbers = np.array(list(map(kind, texts)), dtype)
            if np.isfinite(numbers).all():
                return of_numbers(with_digits(numbers, texts), name, hints)
    # A year may stand among fuller dates.
    words = [at for at, text in enumerate(texts) if not is_number(text)]
    if 0 < 2 * len(words) <= len(texts) and not dates.are_dates([texts[words[0]]]):
        problem = f"the time {texts[words[0]][:80]!r} is no number; correct it, or pass times=False"
        raise refusal(places[words[0]], problem)
    return dates.read(texts, places, hints)


def _members(text: str) -> list[str]:
    members = [member.strip('<>[]()" \t\n') for member in re.split("[,;]", text)]
    ends = ("", "infinity", "+infinity", "inf")
    return [member for member in members if member.lower() not in ends] or [""]


def with_clock(day: str, clock: str) -> str:
    return f"{MIDNIGHT.sub('', day)} {clock}"


def with_digits(numbers: NDArray[Any], texts: Sequence[str]) -> NDArray[Any]:
    """The numbers that these texts spell, with any digits that they have lost as floats."""
    if not may_lack_digits(numbers):
        return numbers
    pairs = zip(map(_WHOLE.fullmatch, texts), numbers, strict=True)
    exact = [int(whole[1]) if whole else number for whole, number in pairs]
    return with_all_digits(exact, numbers, may_round=False)
