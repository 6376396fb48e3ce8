"""Factors of age or idle time that multiply a mass."""

import functools
import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from .._base import checks as check
from .._base.value import Value
from .._core import Expression

_TIES = ", which occurs since some steps have the same time: shift it, as in '(age + 1)**-0.5'"


class PowerAging(Value):
    """The factor ``age**-beta``. A negative `beta` favours old nodes."""

    beta: float

    def __init__(self, beta: float) -> None:
        self._set(beta=check.real("beta", beta))


class ExponentialAging(Value):
    """The factor ``exp(-age / tau)``."""

    tau: float

    def __init__(self, tau: float) -> None:
        self._set(tau=check.positive("tau", tau))


Aging: TypeAlias = PowerAging | ExponentialAging | str | Callable[[Any], float]


def checked_aging(aging: object) -> object:
    if isinstance(aging, str):
        Expression(aging, of_age=True)
        return str(aging)
    is_function = callable(aging) and not isinstance(aging, type)
    if not (aging is None or is_function or isinstance(aging, PowerAging | ExponentialAging)):
        raise TypeError(
            "aging must be PowerAging(beta), ExponentialAging(tau), a formula or a function of "
            f"age, or None, got {check.show(aging)}"
        )
    return aging


def is_active(aging: Aging | None) -> bool:
    return aging is not None and not (isinstance(aging, PowerAging) and aging.beta == 0)


def is_by_idle_time(aging: Aging | None) -> bool:
    return isinstance(aging, str) and "idle" in aging


def curve(aging: Aging | None, n: int, has_clock: bool) -> tuple[str, Any] | None:
    """The aging of a run of `n` nodes, as the engine takes it."""
    if aging is None or not is_active(aging):
        return None
    if isinstance(aging, PowerAging):
        return "power", aging.beta
    if isinstance(aging, ExponentialAging):
        return "exponential", aging.tau
    if isinstance(aging, str):
        return "formula", (Expression(aging, of_age=True), None)
    if has_clock:
        return "function", functools.partial(_at_real_age, aging)
    return "table", np.fromiter((factor(aging, age) for age in range(1, n)), float, max(n - 1, 0))


def _at_real_age(function: Callable[[Any], float], age: float) -> float:
    """A whole age is an int, as it is without a clock."""
    return factor(function, int(age) if age.is_integer() else age)


def factor(function: Callable[[Any], float], age: float) -> float:
    try:
        value = function(age)
    except (ValueError, ZeroDivisionError) as error:
        if age:
            raise
        raise ValueError(f"aging raised {error!r} at age 0{_TIES}") from error
    if type(value) is not float:
        if not hasattr(value, "__float__") or np.ndim(value) or np.iscomplexobj(value):
            raise TypeError(f"aging must give a real number, got {check.show(value)} at age {age}")
        try:
            value = float(value)
        except OverflowError:
            value = math.inf
    if not 0 <= value < math.inf:
        at = f"at age {age}" if age else f"at age 0{_TIES}"
        raise ValueError(f"aging must be finite and not negative, got {value} {at}")
    return value
