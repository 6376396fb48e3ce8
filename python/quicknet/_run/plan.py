"""A checked run, in the form that the engine reads."""

import functools
import itertools
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._base import checks as check
from .._base.seeds import derive
from .._base.types import Floats, Ints
from .._parts.aging import curve
from .._parts.distributions import draw
from .._parts.preferences import Custom, Joint, PowerSum, Preference
from .choose import Choice
from .rule import Rule


class SidePlan(NamedTuple):
    view: str
    method: str
    form: str
    #: The terms of a polynomial, or a function.
    definition: Any
    fitness: float | Floats
    scale: float | Floats
    aging: tuple[str, float | Floats] | None


class Options(NamedTuple):
    self_loops: bool
    reciprocity: float
    triad: float
    weights: Callable[[], Floats] | None


class Plan(NamedTuple):
    first_node: int
    n: int
    m: int | Ints | None
    alpha: float
    gamma: float
    multi_edges: bool
    sides: list[SidePlan]
    #: None for the batch engines.
    options: Options | None
    seed: int
    streamed: bool
    threads: int | None
    vector: bool
    #: Whether the run is too short to be worth releasing the GIL.
    brief: bool


def plan_sides(rule: Rule, choice: Choice, values: Mapping[str, Floats], n: int) -> list[SidePlan]:
    plans = []
    for (view, preference, prefix), method in zip(rule.sides, choice.methods, strict=True):
        fitness = values.get(prefix + "fitness", getattr(preference, "fitness", None))
        scale = values.get(prefix + "scale", getattr(preference, "scale", 1.0))
        form, definition = _definition(preference, weighted=rule.weights is not None)
        aging = curve(preference.aging, n)
        fitness = 0.0 if fitness is None else fitness
        plans.append(SidePlan(view, method, form, definition, fitness, scale, aging))
    first, last = plans[0], plans[-1]
    shared = first is not last and first.form == "degree" and first.definition is last.definition
    if shared and rule.weights is None:
        once = functools.cache(first.definition)
        return [plan._replace(definition=once) for plan in plans]
    return plans


def plan_options(rule: Rule, seed: int) -> Options:
    weights = None if rule.weights is None else _weight_source(rule.weights, seed)
    return Options(rule.self_loops, rule.reciprocity, rule.triad, weights)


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


def _weight_source(weights: Any, seed: int) -> Callable[[], Floats]:
    blocks = itertools.count()

    def next_block() -> Floats:
        block = next(blocks)
        size = 64 << min(block, 10)
        if isinstance(weights, float):
            return np.full(size, weights)
        values = draw(weights, size, derive(seed, "weights", block), threads=1)
        if not 0 < values.min() <= values.max() < np.inf:
            bad = values[~((values > 0) & (values < np.inf))][0]
            raise ValueError(f"weights must be positive and finite, but {bad} was drawn")
        return values

    return next_block
