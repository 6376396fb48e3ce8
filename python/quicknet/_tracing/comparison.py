"""The last check of a formula: the real function must give the same answers."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._core import Expression
from .terms import Arguments, Obstacle

#: As in src/formula/range.rs.
_ROUNDING = 1e-12


def compare(
    expression: Expression, function: Callable[..., Any], arguments: Arguments, marks: list[float]
) -> None:
    """Raises `Obstacle` at the first difference. A threshold may lie at any of `marks`."""
    kinds = [kind for _, kind in arguments]
    probes = expression.probes([(name, kind is int) for name, kind in arguments], marks)
    with np.errstate(all="ignore"):
        for *given, expected in probes:
            values = [
                np.array([value]) if kind is np.float64 else kind(value)
                for kind, value in zip(kinds, given, strict=True)
            ]
            try:
                answer = function(*values)
                answer = answer.item() if type(answer) is np.ndarray else answer
                agrees = abs(float(answer) - expected) <= _ROUNDING * expected
            except Exception:
                agrees = False
            if not agrees:
                pairs = zip(arguments, given, strict=True)
                at = " and ".join(f"{name} = {value:.15g}" for (name, _), value in pairs)
                raise Obstacle(f"it differs from its formula at {at}")
