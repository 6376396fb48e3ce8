"""The moves beside the preference, and the shares under which the draws are likeliest.

src/infer/mixture.rs has the likelihood. A move's odds are its share over the preference's.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base import checks as check
from .._base.types import Direction, Floats, Ints
from .._core import score_mixture
from ._steps import Data

MOVES = ("triad", "reply", "repeat")
#: As in src/infer/mixture.rs and src/infer/moves/mod.rs.
_FIRST, _SECOND, _PLAIN, _CLOSED = 1, 2, 3, -1.0
#: Of the squared distance to the best odds, in standard errors.
_TOLERANCE = 1e-14
_MOST_STEPS, _GREATEST_ODDS = 200, 1e9


class Odds(NamedTuple):
    values: Floats
    #: The second derivatives of the log-likelihood.
    curvature: Floats

    @property
    def shares(self) -> Floats:
        """The preference's comes first."""
        return np.asarray(np.append(1, self.values) / (1 + self.values.sum()))

    def errors(self, shifts: Floats) -> Floats:
        """Those of the shares. Each row of `shifts` is an independent error of the odds."""
        free, covariance = np.ix_(self.values > 0, self.values > 0), np.zeros_like(self.curvature)
        covariance[free] = np.linalg.pinv(-self.curvature[free]) + (shifts.T @ shifts)[free]
        slopes = (np.eye(len(self.shares))[:, 1:] - self.shares[:, None]) * self.shares[0]
        return np.asarray(np.diag(slopes @ covariance @ slopes.T).clip(0) ** 0.5)


def possible_moves(directed: bool) -> list[str]:
    """Every move that a network can have. Only a directed edge can be a reply."""
    return [it for it in MOVES if directed or it != "reply"]


def checked_moves(moves: Any, directed: bool) -> tuple[str, ...]:
    names = () if moves is None else (moves,) if isinstance(moves, str) else moves
    if not isinstance(names, Sequence | set | frozenset):
        raise TypeError(f"moves must be a list such as ['triad', 'reply'], got {check.show(moves)}")
    own = [check.choice("each move", name, MOVES) for name in names]
    if len({*own}) < len(own):
        raise ValueError(f"moves must name each move once, got {own}")
    if "reply" in own and not directed:
        raise ValueError("the move 'reply' needs a directed network: in this one, use 'repeat'")
    return tuple(own if isinstance(names, Sequence) else sorted(own))


class Mixture:
    def __init__(self, data: Data, direction: Direction, moves: Sequence[str], ends: Ints) -> None:
        """`ends` has the place of each draw among the ends of all rows."""
        self._kinds, directed = np.zeros(len(ends), np.uint8), data.steps.directed
        if not directed:
            firsts = np.flatnonzero(ends[:-1] >> 1 == ends[1:] >> 1)
            self._kinds[firsts], self._kinds[firsts + 1] = _FIRST, _SECOND
        elif direction == "total":
            self._kinds[ends & 1 == 0] = _PLAIN
        self._chances = np.empty((len(ends), len(moves)))
        for column, move in zip(self._chances.T, moves, strict=True):
            column[:] = data.chances(move)[ends >> directed]
        #: Whether each draw is a target's.
        self.are_targets = self._kinds != _PLAIN
        self._chances[~self.are_targets] = _CLOSED
        self._odds: Floats = np.where((self._chances > 0).any(axis=0), 0.3, 0.0)
        self._start = self._odds

    @property
    def need_mass(self) -> NDArray[np.bool_]:
        """The draws that nothing but the preference can explain."""
        return np.asarray(~(self._chances > 0).any(axis=1))

    def score(self, preference: Floats) -> tuple[float, Floats, Odds]:
        """The log-likelihood under the best odds, and the weight of each of these chances.

        The search is Newton's, from the last odds that were found.
        """
        weights, count = np.empty(len(preference)), len(self._odds)

        def at(odds: Floats) -> tuple[float, Floats, Floats]:
            given = [self._chances.ravel(), preference, odds]
            value, slopes, curves = score_mixture(self._kinds, given, weights)
            is_sound = np.isfinite([value, *slopes, *curves]).all()
            return (
                value if is_sound else -np.inf,
                np.array(slopes),
                np.reshape(curves, (count, count)),
            )

        value, slopes, curves = at(odds := self._odds)
        if value == -np.inf and count:
            value, slopes, curves = at(odds := self._start)
        for _ in range(_MOST_STEPS * (value > -np.inf)):
            step = _newtons_step(odds, slopes, curves)
            if slopes @ step < _TOLERANCE:
                break
            while (found := at(trial := (odds + step).clip(0, _GREATEST_ODDS)))[0] < value - 1e-6:
                step /= 4
            if np.array_equal(trial, odds):
                break
            odds, (value, slopes, curves) = trial, found
        self._odds = odds if value > -np.inf else self._odds
        return value, weights, Odds(odds, curves)


def _newtons_step(odds: Floats, slopes: Floats, curves: Floats) -> Floats:
    """Odds stay at a boundary that they would cross. Where the surface is no hill, it goes
    uphill."""
    is_free, step = np.where(slopes > 0, odds < _GREATEST_ODDS, odds > 0), np.zeros(len(odds))
    while is_free.any():
        sizes = np.sqrt(np.maximum(abs(np.diag(curves)[is_free]), 1e-300))
        values, axes = np.linalg.eigh(curves[np.ix_(is_free, is_free)] / np.outer(sizes, sizes))
        step[:] = 0
        step[is_free] = axes @ (axes.T @ (slopes[is_free] / sizes) / abs(values).clip(1e-8)) / sizes
        if not (crosses := (odds == 0) & (step < 0)).any():
            break
        is_free &= ~crosses
    return step * is_free
