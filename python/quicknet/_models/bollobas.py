"""The model of Bollobás, Borgs, Chayes and Riordan."""

import math

from numpy.typing import ArrayLike

from .._base import checks as check
from .._parts.clock import ClockLike, WindowLike
from .._parts.groups import Groups
from .._parts.preferences import Linear, PreferenceLike
from .bases import TwoSided, Weights


class Bollobas(TwoSided):
    """The directed model of Bollobás, Borgs, Chayes and Riordan.

    The preferences and the options are as in `Krapivsky`.

    Parameters
    ----------
    alpha : float
        The probability that a new node links to a node drawn by `in_preference`.
    beta : float
        The probability of an edge step, as in `Krapivsky`.
    gamma : float
        The probability that a node drawn by `out_preference` links to a new node.
    """

    alpha: float
    beta: float
    gamma: float

    def __init__(
        self,
        alpha: float = 0.41,
        beta: float = 0.54,
        gamma: float = 0.05,
        in_preference: PreferenceLike = Linear(0.2),
        out_preference: PreferenceLike = Linear(0.0),
        *,
        self_loops: bool = True,
        multi_edges: bool = True,
        reciprocity: ArrayLike = 0.0,
        weights: Weights = None,
        groups: Groups | None = None,
        window: WindowLike = None,
        clock: ClockLike = None,
    ) -> None:
        given = {"alpha": alpha, "beta": beta, "gamma": gamma}
        self._set(**{name: check.probability(name, value) for name, value in given.items()})
        total = self.alpha + self.beta + self.gamma
        # The tolerance admits probabilities that were rounded to single precision.
        if not math.isclose(total, 1, rel_tol=1e-7):
            raise ValueError(f"alpha + beta + gamma must be 1, got {alpha} + {beta} + {gamma}")
        if self.alpha + self.gamma == 0:
            raise ValueError("alpha + gamma must be positive, got 0: no node would ever be added")
        node_steps = (self.alpha / total, self.gamma / total)
        preferences = (in_preference, out_preference)
        self._define(
            node_steps,
            preferences,
            self_loops,
            multi_edges,
            reciprocity,
            weights,
            groups,
            window,
            clock,
        )
