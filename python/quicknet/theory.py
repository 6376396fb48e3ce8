"""Limit degree laws, as the number of nodes grows without bound. Needs scipy.

Let c be the total mass over the number of preferential draws so far. In the limit, a node of degree
k and mass f(k) goes on to degree k + 1 with probability f(k) / (f(k) + c). For an affine f, c has a
closed form and the tail is a power law. For a sublinear f, c is the fixed point at which the nodes
receive as many edges as are drawn.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._base import checks as check
from ._base.extras import require
from ._base.types import Direction, Floats
from ._models.model import Model
from ._models.to_data import with_formulas
from ._network.degrees import check_direction
from ._parts.preferences import Formula, Joint, Polynomial, PowerSum, Preference, is_uniform
from ._run.readings import Readings
from ._run.rule import Side
from ._run.vectorized import masses

__all__ = ["DegreeLaw", "NoTheoryError", "degree_law", "tail_exponent"]

#: The degrees over which a sublinear law is summed. The rest of its tail is extrapolated.
_SUMMED = 1 << 16
_MOST_SUMMED = 1 << 24

_Mass = Callable[[Floats], Floats]


class NoTheoryError(ValueError):
    """quicknet knows no limit law for this model."""


@dataclass(frozen=True)
class DegreeLaw:
    """A limit degree distribution.

    Attributes
    ----------
    exponent : float or None
        ``P(k) ~ k**-exponent`` for large k, or None if the tail is no power law.
    c : float
        The total mass per preferential draw made.
    """

    exponent: float | None
    c: float
    #: The share of nodes that are born with each degree.
    _births: dict[int, float] = field(repr=False)
    #: The chance that a node of one degree reaches each of some higher ones.
    _reach: Callable[[int, Floats], Floats] = field(repr=False)
    _shift: int = field(repr=False)

    def ccdf(self, k: ArrayLike) -> Any:
        """The share of nodes with degree `k` or more."""
        degrees = np.ceil(check.numeric_array("k", k, "degrees")) - float(self._shift)
        check.every("k must be finite", np.ravel(k), np.isfinite(degrees).ravel())
        parts = (
            share * self._reach(start, np.maximum(degrees, start))
            for start, share in self._births.items()
        )
        return sum(parts)

    def pmf(self, k: ArrayLike) -> Any:
        """The share of nodes with degree `k`."""
        return self.ccdf(k) - self.ccdf(np.floor(np.asarray(k, float)) + 1)


def tail_exponent(model: Model, direction: Direction = "total") -> float:
    """The exponent of `degree_law`. Raises `NoTheoryError` if there is no power law."""
    if (exponent := degree_law(model, direction).exponent) is None:
        raise NoTheoryError("there is no tail exponent: under a sublinear mass it is no power law")
    return exponent


def degree_law(model: Model, direction: Direction = "total") -> DegreeLaw:
    """The limit law of the in-, out- or total degrees, or `NoTheoryError` saying why there is none.

    It is known for an affine or sublinear function of degree alone, with a constant `m` and without
    reciprocity, triads or weights.
    """
    if not isinstance(model, Model):
        raise TypeError(f"model must be a model, got {check.show(model)}")
    rule = model._rule
    check_direction(direction, rule.directed)
    if rule.option not in (None, "forbidden pairs"):
        raise _none(f"with {rule.option}")
    shift, side = 0, rule.sides[0]
    if isinstance(rule.m, int):
        if direction == "out":
            raise _none("for Price's out-degrees, which all equal m")
        births, draws = {0 if rule.directed else rule.m: 1.0}, float(rule.m)
        shift = rule.m if rule.directed and direction == "total" else 0
    elif rule.m is not None:
        raise _none("with a varying m")
    elif direction == "total":
        raise _none("for the sum of in- and out-degree; ask for 'in' or 'out'")
    else:
        side, growth = rule.sides[direction == "out"], rule.alpha + rule.gamma
        own = rule.alpha if direction == "out" else rule.gamma
        births, draws = {0: 1 - own / growth, 1: own / growth}, (1 - own) / growth
        births = {degree: share for degree, share in births.items() if share > 0}
    if (preference := _of_degree(model, side)) is None:
        raise _none("where the mass depends on more than one degree")
    if rule.drops_steps and not all(_has_no_hub(_of_degree(model, each)) for each in rule.sides):
        raise _none(
            "with forbidden pairs, unless both preferences are affine or sublinear formulas"
        )
    mass = _mass_function(preference)
    newborn = mass(np.array(list(births), float))
    if draws == 0 or not newborn.any():
        raise _none("where new nodes never gain an edge")
    if (slope := _slope(preference)) > 0:
        c = slope + float(newborn @ list(births.values())) / draws
        offset = float(newborn[0]) / slope - min(births)
        return DegreeLaw(1 + c / slope, c, births, _affine_reach(offset, c / slope), shift)
    _check_sublinear(preference, mass)
    c = _fixed_point(mass, births, draws)
    return DegreeLaw(None, c, births, lambda start, k: _product_reach(mass, c, start, k), shift)


def _none(case: str) -> NoTheoryError:
    return NoTheoryError(f"no limit law is known {case}")


def _of_degree(model: Model, side: Side) -> Preference | None:
    """The side's preference, as a sum of powers if it is one; None if it sees more than degree."""
    sides = with_formulas(model, Readings(model._rule).formulas)._rule.sides
    plain = next(each.preference for each in sides if each.view == side.view)
    if not is_uniform(plain) or isinstance(plain, Joint):
        return None
    if not isinstance(plain, Formula):
        return plain
    if ("k_in" if side.view == "out" else "k_out") in plain._expression.names:
        return None
    if terms := plain._expression.terms(_fitness(plain)):
        return Polynomial(dict(terms), 0.0)
    return plain if isinstance(side.preference, Joint) else side.preference


def _fitness(formula: Formula) -> float:
    return formula.fitness if isinstance(formula.fitness, float) else 0.0


def _slope(preference: Any) -> float:
    """The coefficient of k in an affine preference, and 0 for any other."""
    terms = dict(preference._terms) if isinstance(preference, PowerSum) else {}
    return float(terms[1.0] * preference.scale) if terms.keys() - {0.0} == {1.0} else 0.0


def _has_no_hub(preference: Preference | None) -> bool:
    """Whether no node keeps a share of all edges, so that forbidden pairs become rare."""
    return isinstance(preference, PowerSum) and all(power <= 1 for power, _ in preference._terms)


def _mass_function(preference: Any) -> _Mass:
    def mass(degrees: Floats) -> Floats:
        if isinstance(preference, PowerSum):
            with np.errstate(all="ignore"):
                total = sum((c * degrees**power for power, c in preference._terms), 0 * degrees)
                values = np.asarray(preference.scale * total + preference.fitness)  # type: ignore[operator]
        elif isinstance(preference, Formula):
            values = preference._expression.evaluate(degrees, _fitness(preference))
        elif preference.vectorized:
            values = masses(preference, degrees)
        else:
            more = [] if preference.fitness is None else [preference.fitness]
            values = np.array([preference.function(int(k), *more) for k in degrees], float)
        if not (sound := (values >= 0) & (values < np.inf)).all():
            raise _none(f"with mass {values[~sound][0]} at degree {degrees[~sound][0]:.0f}")
        return values

    return mass


def _check_sublinear(preference: Preference, mass: _Mass) -> None:
    if not isinstance(preference, PowerSum):
        try:
            near, far = mass(np.array([1e9, 1e12]))
        except (ArithmeticError, LookupError, ValueError) as error:
            raise _none("for a function that has no mass at very large degrees") from error
        is_sublinear = far <= near * 1e3**0.99
    else:
        is_sublinear = preference.scale == 0 or all(power < 1 for power, _ in preference._terms)
    if not is_sublinear:
        raise _none("unless the mass is sublinear, or an affine formula")


def _affine_reach(offset: float, rate: float) -> Callable[[int, Floats], Floats]:
    """For the mass k + offset, with c = rate."""
    betaln = require("scipy.special", "quicknet.theory").betaln

    def reach(start: int, k: Floats) -> Any:
        if start + offset <= 0:
            return (k == start) * 1.0
        return np.exp(betaln(k + offset, rate) - betaln(start + offset, rate))

    return reach


def _survival(values: Floats, c: float) -> Floats:
    return np.cumprod(values / (values + c), dtype=np.float64)


def _product_reach(mass: _Mass, c: float, start: int, k: Floats) -> Floats:
    steps, size = k - start, 256
    while True:
        table = np.append(1.0, _survival(mass(start + np.arange(size, dtype=float)), c))
        if size >= steps.max(initial=0) or table[-1] < 1e-300:
            return np.where(steps <= size, table[np.minimum(steps, size).astype(int)], 0.0)
        if size >= _MOST_SUMMED:
            raise ValueError(f"this law is computed up to degree {size}, got {k.max():.0f}")
        size *= 4


def _fixed_point(mass: _Mass, births: dict[int, float], draws: float) -> float:
    first = min(births)
    values = mass(first + np.arange(_SUMMED, dtype=float))
    slope = max(values[-1] - values[_SUMMED // 2 - 1], 0) / (_SUMMED // 2)

    def excess(log_c: float) -> float:
        c, received = slope + math.exp(log_c), 0.0
        for start, share in births.items():
            reached = _survival(values[start - first :], c)
            # Beyond the sum, the mass is taken to go on in a straight line.
            received += share * (reached.sum() + reached[-1] * (values[-1] + slope) / (c - slope))
        return received - draws

    scale = math.log(values.max())
    if excess(scale - 30) <= 0:
        raise _none("where the masses fall too fast for the nodes to take all edges")
    brentq = require("scipy.optimize", "quicknet.theory").brentq
    return slope + math.exp(brentq(excess, scale - 30, scale + 40 - min(math.log(draws), 0)))
