"""A preference in the form that the core reads."""

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._base.types import Floats
from .._core import Expression
from .._parts.aging import curve, is_by_idle_time
from .._parts.preferences import (
    Custom,
    Formula,
    Joint,
    PowerSum,
    Preference,
    sees_both_degrees,
    varying,
)
from .readings import Reading, Readings
from .rule import Rule
from .vectorized import at_once, masses

#: Stands for values that are not drawn yet.
_UNDRAWN = np.empty(0)


def _as_mass(value: Any, degree: float) -> float:
    try:
        # Unlike float(), this takes no text.
        return math.ldexp(value, 0)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
    except TypeError:
        at = f"{degree!r}".removesuffix(".0")
        raise TypeError(f"a mass must be a real number, got {value!r} at degree {at}") from None


class SidePlan(NamedTuple):
    view: str
    form: str
    #: The terms of a polynomial, a function, or an expression with the reading that it comes from.
    definition: Any
    fitness: float | Floats
    scale: float | Floats
    aging: tuple[str, Any] | None
    #: Under an aging by idle time, the degree whose rise makes a node active.
    idle: str | None
    #: For each initial node, the time from which it ages, unless the ids show that.
    since: Floats | None = None
    as_mass: Callable[[Any, float], float] = _as_mass


def plan_sides(
    rule: Rule, readings: Readings, values: Mapping[str, Floats], n: int
) -> list[SidePlan]:
    """Without `values` and with n = 0 this evaluates nothing, and serves for an estimate."""
    plans = []
    for view, preference, prefix in rule.sides:
        own = {name: values.get(prefix + name, _UNDRAWN) for name in varying(preference)}
        fitness = own.get("fitness", getattr(preference, "fitness", None))
        scale = own.get("scale", getattr(preference, "scale", 1.0))
        native = _native(readings.get(prefix + "preference"))
        form, definition = native or _definition(preference, rule)
        aging = _native(readings.get(prefix + "aging")) or curve(
            preference.aging, n, rule.clock is not None
        )
        idle = None
        if is_by_idle_time(preference.aging):
            idle = "total" if sees_both_degrees(preference, view) else view
        fitness = 0.0 if fitness is None else fitness
        plans.append(SidePlan(view, form, definition, fitness, scale, aging, idle))
    return plans


def _native(reading: Reading | None) -> tuple[str, tuple[Expression, Reading]] | None:
    return ("formula", (reading.expression, reading)) if reading and reading.expression else None


def _definition(preference: Preference, rule: Rule) -> tuple[str, Any]:
    if isinstance(preference, PowerSum):
        return "polynomial", preference._terms
    if isinstance(preference, Formula):
        return "formula", (preference._expression, None)
    if isinstance(preference, Joint):
        return "joint", preference.function
    assert isinstance(preference, Custom)
    form = "degree" if preference.fitness is None else "fitness"
    if not preference.vectorized:
        return form, preference.function
    # The core then foresees the next whole degree of each node.
    if rule.weights is not None or (rule.window_width and varying(preference)):
        return form, lambda k, own=None: masses(preference, np.array([k]), own)[0]
    if varying(preference):
        return "arrays", functools.partial(at_once, preference)
    return "table", lambda k: masses(preference, np.arange(k, k + min(k + 256, 2**16)))
