"""The time of each step of a model."""

import datetime
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks as check
from .._base.ticks import as_span
from .._base.times import as_time, as_times
from .._base.value import Value


class Clock(Value):
    """Steps at a rate that grows exponentially.

    Step s has the time ``start + log(1 + growth * s / rate) / growth``, which is
    ``start + s / rate`` without growth. Step 0 is the arrival of node 0.

    Parameters
    ----------
    rate : float
        The steps per unit of time, at the start.
    growth : float
        The relative rise of that rate per unit of time. Below 0, there are only
        ``rate / -growth`` steps.
    start : number, date or ISO text
        With a date, the network has dates, and the unit of time is a day.
    """

    rate: float
    growth: float
    start: Any

    def __init__(self, rate: float = 1, growth: float = 0, *, start: Any = 0) -> None:
        start = as_time("start", start)
        self._set(
            rate=check.positive("rate", rate),
            growth=check.real("growth", growth),
            start=check.real("start", start) if check.is_number(start) else start,
        )


AnyClock: TypeAlias = Clock | NDArray[Any] | None
ClockLike: TypeAlias = Clock | ArrayLike | None
Window: TypeAlias = float | np.timedelta64 | None
WindowLike: TypeAlias = Window | datetime.timedelta | str


def checked_clock(clock: Any) -> AnyClock:
    if clock is None or isinstance(clock, Clock):
        return clock
    if not isinstance(clock, list | tuple) and np.ndim(clock) == 0:
        raise TypeError(
            f"clock must be a Clock or an array with a time for each step, got {check.show(clock)}"
        )
    if len(clock) and any(isinstance(it, str) for it in clock):
        clock = np.array([as_time("each time of clock", it) for it in clock])
    times = as_times(clock, None, "clock")
    if (falls := times[1:] < times[:-1]).any():
        at = int(falls.argmax()) + 1
        raise ValueError(
            f"the times of clock must never fall, got {times[at]} after {times[at - 1]} at index "
            f"{at}: sort them"
        )
    times = times + 0.0 if times.dtype.kind == "f" else times
    times.flags.writeable = False
    return times


def checked_window(window: Any, clock: AnyClock) -> Window:
    """A count of nodes, or with a clock a span of time."""
    if window is None or clock is None:
        return None if window is None else check.whole("window", window, least=1)
    if isinstance(window, datetime.timedelta | np.timedelta64 | str):
        if not np.issubdtype(np.asarray(getattr(clock, "start", clock)).dtype, "M8"):
            raise TypeError(
                f"window must be a number, as the clock has no dates, got {check.show(window)}"
            )
        return as_span("window", window)
    width = check.not_negative("window", window)
    return int(width) if width.is_integer() else width
