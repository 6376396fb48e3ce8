"""Factors of age that multiply a mass."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from .._base import checks as check
from .._base.types import Floats
from .._base.value import Value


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


Aging: TypeAlias = PowerAging | ExponentialAging | Callable[[int], float]


def checked_aging(aging: object) -> object:
    is_function = callable(aging) and not isinstance(aging, type)
    if not (aging is None or is_function or isinstance(aging, PowerAging | ExponentialAging)):
        raise TypeError(
            "aging must be PowerAging(beta), ExponentialAging(tau), a function of age or None, "
            f"got {check.show(aging)}"
        )
    return aging


def is_active(aging: Aging | None) -> bool:
    return aging is not None and not (isinstance(aging, PowerAging) and aging.beta == 0)


def curve(aging: Aging | None, n: int) -> tuple[str, float | Floats] | None:
    """The aging of a run of `n` nodes, as the engine takes it."""
    if aging is None or not is_active(aging):
        return None
    if isinstance(aging, PowerAging):
        return "power", aging.beta
    if isinstance(aging, ExponentialAging):
        return "exponential", aging.tau
    return "table", np.fromiter((_factor(aging, age) for age in range(1, n)), float, max(n - 1, 0))


def _factor(function: Callable[[int], float], age: int) -> float:
    factor = function(age)
    if type(factor) is not float:
        if not hasattr(factor, "__float__") or np.ndim(factor) or np.iscomplexobj(factor):
            raise TypeError(f"aging must give a real number, got {check.show(factor)} at age {age}")
        try:
            factor = float(factor)
        except OverflowError:
            factor = math.inf
    if not 0 <= factor < math.inf:
        raise ValueError(f"aging must be finite and not negative, got {factor} at age {age}")
    return factor
