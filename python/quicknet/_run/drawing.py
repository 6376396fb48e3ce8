"""What a run draws before the core does: per-node values, groups and edge counts."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._base import scipy_laws
from .._base.seeds import derive
from .._base.types import Floats
from .._base.value import arguments
from .._core import draw_for_each, draw_into
from .._parts.distributions import BuiltIn, Distribution, Empirical, cumulative
from .._parts.edge_counts import CountDistribution, Piecewise

#: Values drawn under one derived seed, between two chances to interrupt.
_PART, _SCIPY_PART, _MEMBERS_PART = 1 << 22, 1 << 16, 1 << 18


class Law(NamedTuple):
    """A distribution that the core knows."""

    name: str
    parameters: Floats


class Shares(NamedTuple):
    """The distribution of the nodes' groups."""

    shares: Floats


def _law(given: Distribution | Shares) -> tuple[Law | None, int, DTypeLike]:
    """With the size of its parts, and the type of its values."""
    if isinstance(given, Shares):
        listed = np.append(cumulative(given.shares), np.arange(len(given.shares), dtype=float))
        return Law("Empirical", listed), _MEMBERS_PART, np.uint8
    if isinstance(given, Empirical):
        return Law("Empirical", np.append(given._cumulative, given.values)), _PART, float
    if isinstance(given, BuiltIn):
        return Law(type(given).__name__, np.array([*arguments(given).values()])), _PART, float
    return None, _SCIPY_PART, float


def draw(given: Any, size: int, seed: int, threads: int | None = 1) -> NDArray[Any]:
    law, step, kind = _law(given)
    values, spare = np.empty(size, kind), np.empty(0 if kind is float else min(size, step))
    for start in range(0, size, step):
        part, key = values[start : start + step], derive(seed, start)
        if law is None:
            part[:] = scipy_laws.sample(given, len(part), key)
        elif kind is float:
            draw_into(*law, key, part, threads)
        else:
            draw_into(*law, key, spare[: len(part)], threads)
            part[:] = spare[: len(part)]
    return values


def draw_for_runs(
    given: Any, sizes: NDArray[np.int64], seeds: NDArray[Any], purpose: str, threads: int | None
) -> NDArray[Any]:
    """What `draw` gives each of many runs for one purpose, end to end."""
    (law, step, kind), values, ends = _law(given), np.empty(sizes.sum()), np.cumsum(sizes)
    if law is not None:
        draw_for_each(*law, seeds, sizes.view(np.uintp), purpose, values, threads)
    for at in np.flatnonzero(sizes > (step if law else 0)):
        seed = derive(int(seeds[at]), purpose)
        values[ends[at] - sizes[at] : ends[at]] = draw(given, int(sizes[at]), seed, threads)
    return values.astype(kind, copy=False)


def draws_of_m(m: Any, first: int, n: int) -> list[tuple[int, int, CountDistribution, str]]:
    """The nodes that share a distribution, from the first to the end, with their seed's purpose."""
    if isinstance(m, Piecewise):
        return [(*span, f"m from {span[0]}") for span in m._spans(first, n)]
    return [(first, max(first, n), m, "m")]


def law_of_weights(weights: Any) -> Law | Callable[[tuple[int, int]], Floats]:
    """A function gets a size and a seed."""
    if isinstance(weights, float):
        return Law("Uniform", np.full(2, weights))
    return _law(weights)[0] or partial(_draw_weights, weights)


def _draw_weights(weights: Distribution, size_and_seed: tuple[int, int]) -> Floats:
    return draw(weights, *size_and_seed)
