"""A preference in the form that the core reads."""

import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._base import checks as check
from .._base.types import Floats
from .._parts.aging import curve
from .._parts.preferences import Custom, Joint, PowerSum, Preference, varying
from .rule import Rule

#: Stands for values that are not drawn yet.
_UNDRAWN = np.empty(0)


class SidePlan(NamedTuple):
    view: str
    form: str
    #: The terms of a polynomial, or a function.
    definition: Any
    fitness: float | Floats
    scale: float | Floats
    aging: tuple[str, float | Floats] | None


def plan_sides(rule: Rule, values: Mapping[str, Floats], n: int) -> list[SidePlan]:
    """Without `values` and with n = 0 this evaluates nothing, and serves for an estimate."""
    plans = []
    for view, preference, prefix in rule.sides:
        own = {name: values.get(prefix + name, _UNDRAWN) for name in varying(preference)}
        fitness = own.get("fitness", getattr(preference, "fitness", None))
        scale = own.get("scale", getattr(preference, "scale", 1.0))
        form, definition = _definition(preference, weighted=rule.weights is not None)
        fitness = 0.0 if fitness is None else fitness
        plans.append(SidePlan(view, form, definition, fitness, scale, curve(preference.aging, n)))
    first, last = plans[0], plans[-1]
    shared = first is not last and first.form == "degree" and first.definition is last.definition
    if shared and rule.weights is None:
        once = functools.cache(first.definition)
        return [plan._replace(definition=once) for plan in plans]
    return plans


def _definition(preference: Preference, weighted: bool) -> tuple[str, Any]:
    if isinstance(preference, PowerSum):
        return "polynomial", preference._terms
    if isinstance(preference, Joint):
        return "joint", preference.function
    assert isinstance(preference, Custom)
    function, fitness = preference.function, preference.fitness
    form = "degree" if fitness is None or isinstance(fitness, float) else "fitness"
    if not preference.vectorized:
        return form, (lambda k: function(k, fitness)) if isinstance(fitness, float) else function
    if form == "degree" and not weighted:
        return "table", lambda k: masses(preference, np.arange(k, k + min(k + 256, 2**16)))
    return form, lambda k, own=None: masses(preference, np.array([k]), own)[0]


def masses(preference: Custom, degrees: Any, fitness: float | None = None) -> Floats:
    """Calls a vectorized function, with the preference's own fitness unless one is given."""
    given = preference.fitness if fitness is None else fitness
    more = [] if given is None else [np.full(degrees.shape, given)]
    # Degrees that never occur may be outside the function's domain.
    with np.errstate(all="ignore"):
        result = np.asarray(preference.function(degrees.astype(np.float64), *more))
    if result.dtype.kind not in "biuf":
        raise TypeError(f"a vectorized function must return real numbers, got {check.show(result)}")
    if result.shape not in (degrees.shape, ()):
        raise ValueError(
            f"a vectorized function must return one mass per degree, got shape {result.shape} "
            f"for {len(degrees)} degrees"
        )
    return np.full(degrees.shape, result, np.float64)
