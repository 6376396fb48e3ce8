"""The mass of the nodes that a draw cannot pick, as src/infer/excluded.rs lists them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.lazy import lazy
from .._base.types import Floats

Places = NDArray[np.uint32]
#: A share counts as no greater than this, since the rest would be lost in the totals' errors:
#: without an aging, with one, and with rounded ages.
GREATEST_SHARES = (1 - 1e-9, 0.999, 0.99)
#: Where so much is excluded, the share at one draw says little of that at the next.
_NEARLY_ALL = 0.99


@dataclass(frozen=True)
class Excluded:
    """Totals and weights have a row for each draw, and with groups two columns.

    The first is under the affinities, which are the last table, and the second without them.
    """

    draws: Places
    point_of_draw: Places
    points: Places
    stops: Places
    #: For each table, the place of each entry in it.
    places: tuple[Places, ...]
    greatest_share: float

    def _factors(self, tables: Sequence[Floats], column: int) -> list[int]:
        """The tables that count."""
        return [at for at, table in enumerate(tables[: len(tables) - column]) if len(table)]

    def shares(self, tables: Sequence[Floats], totals: Floats) -> Floats:
        """Of the total mass at each point."""
        shares = np.empty((len(self.points), totals.shape[1]))
        for column, masses in enumerate(shares.T):
            factors = [(tables[at], self.places[at]) for at in self._factors(tables, column)]
            masses[:] = _core.excluded_totals(self.stops, factors)
        shares /= np.maximum(totals[self.points], 5e-324)
        return shares.clip(0, self.greatest_share)

    @lazy
    def n_draws(self) -> Floats:
        """Those that take their share from each point, as a column."""
        return np.bincount(self.point_of_draw, minlength=len(self.points)).astype(float)[:, None]

    def by_point(self, weights: Floats) -> Floats:
        """The sums of those draws' weights."""
        columns = weights[self.draws].T
        return np.column_stack(
            [np.bincount(self.point_of_draw, column, len(self.points)) for column in columns]
        )

    def take_from(
        self, exposures: Sequence[Floats], tables: Sequence[Floats], weights: Floats
    ) -> None:
        """`weights` has each point's, over the mass that is not excluded there."""
        for column, by_point in enumerate(np.ascontiguousarray(weights.T)):
            counted = self._factors(tables, column)
            factors = [(tables[at], self.places[at]) for at in counted]
            for at, part in zip(
                counted, _core.excluded_exposures(self.stops, factors, by_point), strict=True
            ):
                exposures[at][:] -= part

    def is_too_rough(self, shares: Floats) -> bool:
        """Whether nearly all is excluded at many draws, whose shares are not known exactly."""
        greatest = shares.max(axis=1)
        borrowing = (self.n_draws - 1)[greatest >= _NEARLY_ALL].sum()
        capped = np.count_nonzero(greatest == self.greatest_share)
        return bool(borrowing + capped > 2 * len(self.draws) ** 0.5)
