"""The ages of a history: its moments, and the ages at which a fit evaluates an aging."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.times import as_floats
from .._base.types import Floats, Ints
from .._core import AgeGrid
from .._network.steps import Steps

#: With more draws than this, ages that agree but for the last bits of their floats count as one.
_MANY_DRAWS, _DROPPED_BITS = 4096, 44


class Kind(NamedTuple):
    """What a history has to know of an aging."""

    by_idle: bool
    by_clock: bool
    is_continuous: bool


class Moments(NamedTuple):
    """The times at which anything happens, from 0, and the places of some events among them."""

    times: Floats
    are_whole: bool
    #: An age is a difference of those times, times the first of these, over the second.
    unit: tuple[float, float]
    #: By id; and by row, that of its draws and that from which its ends are idle.
    born: Ints
    now: Ints
    active: Ints


def moments(steps: Steps, by_clock: bool) -> Moments:
    if not by_clock:
        ranks, before, after = steps.dated_counts
        return Moments(np.arange(steps.n_nodes + 1.0), True, (1, 1), ranks, before, after - 1)
    assert steps.times is not None
    distinct = np.sort(np.append(steps.times, steps.born))
    distinct = distinct[np.append(True, distinct[1:] != distinct[:-1])]
    born, now = (np.searchsorted(distinct, it) for it in (steps.born, steps.times))
    times, unit = as_floats(distinct, distinct[0])
    times = times - times[0]
    are_whole = bool(times[-1] < 2**53 and (times % 1 == 0).all())
    step = max(int(np.gcd.reduce(times.astype(np.int64))), 1) if are_whole else 1
    # Times that differ stay apart, even where their floats would not.
    bits, places = (times / step).view(np.int64), np.arange(len(times))
    times = (np.maximum.accumulate(bits - places) + places).view(float)
    return Moments(times, are_whole, (step, unit), born, now, now)


class Ages:
    """`values` has those of the draws, and then those at which the totals need the aging.

    After the first `n_draws`, `now` and `origins` go on with the nodes that are excluded.
    """

    def __init__(
        self, own: Moments, now: Ints, origins: NDArray[np.uint32], n_draws: int, is_rounded: bool
    ) -> None:
        self._arguments = own, now, origins, n_draws
        times = own.times[: now.max(initial=0) + 1]
        self._grid = times[-1], np.diff(times).min(initial=times[-1] or 1), own.are_whole
        ages = self._in_units(own.times[now] - own.times[origins])
        self.is_rounded = is_rounded and len(ages) > _MANY_DRAWS
        self.drawn, places = (
            _rounded(ages) if self.is_rounded else np.unique(ages, return_inverse=True)
        )
        #: For each draw, and for each excluded node, the place of its age.
        self.of_draw: Ints = places[:n_draws]
        self.of_excluded = places[n_draws:].astype(np.uint32)
        self.at_distance(2)

    def _in_units(self, ages: Floats) -> Floats:
        step, unit = self._arguments[0].unit
        return ages * step / unit

    def at_distance(self, distance: int) -> None:
        """A greater one makes the totals slower and more accurate."""
        self.distance, self.grid = distance, AgeGrid(*self._grid, distance)
        listed, places = np.unique(np.append(0, self.grid.ages().clip(0)), return_inverse=True)
        span, gap, _ = self._grid
        self.values = np.append(self.drawn, self._in_units(listed[1:]))
        #: The grid reaches a little beyond the ages that can occur. An aging need not be sound
        #: there.
        self.can_occur = np.append(self.drawn > 0, (gap <= listed[1:]) & (listed[1:] <= span))
        # An age of 0 has the place after all others.
        self._places = np.where(places > 0, places + len(self.drawn) - 1, len(self.values))[1:]

    def exact(self) -> "Ages":
        own = Ages(*self._arguments, is_rounded=False)
        own.at_distance(self.distance)
        return own

    def sound(self, factors: Floats) -> Floats:
        """With 0 where they are not finite and need not be."""
        return np.where(self.can_occur | np.isfinite(factors), factors, 0)

    def for_grid(self, factors: Floats) -> Floats:
        return np.append(factors, 0)[self._places]

    def from_grid(self, exposures: Floats) -> Floats:
        return np.bincount(self._places, exposures, len(self.values) + 1)[:-1].astype(float)


def _rounded(ages: Floats) -> tuple[Floats, Ints]:
    """Each stands for the mean of its own. The least and the greatest stay as they are."""
    keys = ages.view(np.int64) >> _DROPPED_BITS
    keys += 1 - keys.min()
    keys[ages == ages.max()] += 1
    keys[ages == ages.min()] = 0
    counts = np.bincount(keys)
    means = np.bincount(keys, ages)[counts > 0] / counts[counts > 0]
    means[[0, -1]] = ages.min(), ages.max()
    return means, (np.cumsum(counts > 0) - 1)[keys]


def span_of_ages(steps: Steps, by_clock: bool) -> tuple[float, float]:
    """The least and the greatest age that the history can show."""
    own = moments(steps, by_clock)
    step, unit = own.unit
    return float(np.diff(own.times).min() * step / unit), float(own.times[-1] * step / unit)
