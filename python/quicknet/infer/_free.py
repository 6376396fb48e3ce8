"""The free form: one mass for each degree, or for each run of pooled degrees."""

from typing import NamedTuple

import numpy as np

from .._base.extras import require
from .._base.types import Floats, Ints
from ._history import Counts, History, UnfittableError

#: Stands for an infinite mass.
_BOUNDLESS = 1e14


class Free(NamedTuple):
    """Asks for the free form, with at least `pool` draws for each mass."""

    pool: int


class Bins:
    def __init__(self, history: History, pool: int) -> None:
        self.of_degree = _pooled(history.draws_by_degree, pool)
        self.draws = self.sum(history.draws_by_degree)
        #: A bin that wins every draw in which it takes part has no best mass.
        self.is_boundless = self.draws == self.sum(history.presence)
        self.is_fitted = (self.draws > 0) & ~self.is_boundless
        if not self.is_fitted.any():
            raise UnfittableError(
                "the free form needs draws among different degrees, and there are none"
            )
        #: The bin whose mass is 1.
        self.unit = int(np.argmax(self.draws * self.is_fitted))

    def sum(self, by_degree: Floats | Counts) -> Floats:
        return np.bincount(self.of_degree, by_degree).astype(float)

    def masses(self, fitted: Floats) -> Floats:
        """By degree, from those of the bins that are fitted."""
        masses = _BOUNDLESS * self.is_boundless
        masses[self.is_fitted] = fitted
        return np.asarray(masses[self.of_degree])

    def best(self, exposures: Floats) -> Floats:
        """The masses at which the fitted bins would get their draws, if the exposures held."""
        rates = self.draws / self.sum(exposures)
        return np.asarray(rates[self.is_fitted] / rates[self.unit])

    def intervals(self, exposures: Floats) -> Floats:
        """By degree. They are Jeffreys's 95% intervals for the ratio of two Poisson rates."""
        quantile, exposed = (
            require("scipy.special", "quicknet.infer").betaincinv,
            self.sum(exposures),
        )
        shares = quantile(self.draws[:, None] + 0.5, self.draws[self.unit] + 0.5, [0.025, 0.975])
        ends = shares / (1 - shares) * (exposed[self.unit] / exposed)[:, None]
        ends[self.draws == 0, 0], ends[self.unit] = 0, 1
        return np.asarray(ends[self.of_degree])


def _pooled(draws: Counts, least: int) -> Ints:
    """The bin of each degree. The last takes in what is left over."""
    if least == 0:
        return np.arange(len(draws))
    sums, opens = np.cumsum(draws), np.zeros(len(draws), np.int64)
    last = int(np.searchsorted(sums, least))
    while last < len(draws) and sums[-1] - sums[last] >= least:
        opens[last + 1] = 1
        last = int(np.searchsorted(sums, sums[last] + least))
    return np.cumsum(opens)
