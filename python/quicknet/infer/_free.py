"""Factors that follow no formula: a mass for each run of degrees, and an affinity for each two
groups.

Each is the rate at which it expects as many draws as it has got.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.extras import require
from .._base.types import Floats, Ints
from ._history import History, Score, Tables, UnfittableError

#: Stands for an infinite mass.
_BOUNDLESS = 1e14
#: Where moves explain a factor's draws better, it sinks until it has this many. It then counts as
#: 0.
_NO_DRAWS = 1e-9


class Free(NamedTuple):
    """Asks for the free form, with at least `pool` draws for each mass."""

    pool: int


class Rates:
    """Only their ratios matter, so each is relative to another, its unit."""

    #: The name of the table that they fill, and the rate of each of its entries.
    table: str
    of_entry: Ints
    draws: Floats
    is_fitted: NDArray[np.bool_]
    #: By rate, its unit, and its value unless it is fitted.
    units: Ints
    fixed: Floats
    #: Those of the fitted ones at the last fixed point, from which the next search starts.
    logs: Floats

    def sum(self, tables: Tables) -> Floats:
        return np.bincount(self.of_entry, getattr(tables, self.table)).astype(float)

    def values(self, fitted: Floats) -> Floats:
        """The table, from the rates that are fitted."""
        rates = self.fixed.copy()
        rates[self.is_fitted] = fitted
        return np.asarray(rates[self.of_entry])

    def best(self, logs: Floats, score: Score, squares: Tables | None) -> Floats:
        """The logarithms at which the fitted ones would get their draws, if the exposures held.

        Beside moves those draws follow the rate, as the `squares` of their parts show.
        """
        draws = self.sum(score.draws)
        best = np.log(draws / self.sum(score.exposures))
        if squares is not None:
            own, leverage = draws[self.is_fitted], (draws / self.sum(squares))[self.is_fitted]
            step = (best[self.is_fitted] - logs) * np.nan_to_num(leverage, nan=1)
            best[self.is_fitted] = logs + np.maximum(
                step.clip(-3, 3), np.log(_NO_DRAWS / own).clip(max=3)
            )
        return np.asarray((best - best[self.units])[self.is_fitted])

    def final(self, table: Floats, score: Score) -> Floats:
        has_sunk = self.is_fitted & (self.sum(score.draws) < 1e3 * _NO_DRAWS)
        return np.where(has_sunk[self.of_entry], 0, table)


class Bins(Rates):
    """The free form."""

    table = "by_degree"

    def __init__(self, history: History, pool: int) -> None:
        self.of_entry = _pooled(history.draws.by_degree, pool)
        self.draws = self.sum(history.draws)
        #: A bin that wins every draw in which it takes part has no best mass.
        self.is_boundless = self.draws == self.sum(Tables(history.presence.astype(float)))
        self.is_fitted = (self.draws > 0) & ~self.is_boundless
        if not self.is_fitted.any():
            raise UnfittableError(
                "the free form needs draws among different degrees, and there are none"
            )
        self.fixed, first = (
            _BOUNDLESS * self.is_boundless,
            history.score(Tables(history.degrees + 1)),
        )
        self.units = np.full(len(self.draws), np.argmax(self.sum(first.draws) * self.is_fitted))
        self.logs = self.best(self.fixed, first, None)

    def intervals(self, score: Score, squares: Tables) -> Floats:
        """By degree. They are Jeffreys's 95% intervals for the ratio of two Poisson rates.

        Draws that the preference has only a part in are worth the squares of those parts.
        """
        quantile, unit = require("scipy.special", "quicknet.infer").betaincinv, self.units[0]
        draws, exposed = self.sum(squares), self.sum(score.exposures)
        shares = quantile(draws[:, None] + 0.5, draws[unit] + 0.5, [0.025, 0.975])
        exposed *= np.where(
            draws > 1e-6, draws / self.sum(score.draws), draws[unit] / self.sum(score.draws)[unit]
        )
        ends = shares / (1 - shares) * (exposed[unit] / exposed)[:, None]
        ends[draws <= 1e-6, 0], ends[unit] = 0, 1
        return np.asarray(ends[self.of_entry])


class Affinities(Rates):
    """A row without any draw stays at 1."""

    table = "by_pair"

    def __init__(self, history: History) -> None:
        count, self.draws = history.n_groups, history.draws.by_pair
        rows, self.of_entry = self.draws.reshape(count, count), np.arange(count**2)
        self.units = np.repeat(count * np.arange(count) + rows.argmax(axis=1), count)
        self.is_fitted, self.fixed = (
            self.draws > 0,
            np.repeat(~rows.any(axis=1), count).astype(float),
        )
        self.logs = np.zeros(np.count_nonzero(self.is_fitted))


def _pooled(draws: Floats, least: int) -> Ints:
    """The bin of each degree. The last takes in what is left over."""
    if least == 0:
        return np.arange(len(draws))
    sums, opens = np.cumsum(draws), np.zeros(len(draws), np.int64)
    last = int(np.searchsorted(sums, least))
    while last < len(draws) and sums[-1] - sums[last] >= least:
        opens[last + 1] = 1
        last = int(np.searchsorted(sums, sums[last] + least))
    return np.cumsum(opens)
