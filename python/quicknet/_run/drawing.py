"""What a run draws before the core does: per-node values, groups, edge counts and weights."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from .._base import scipy_laws
from .._base.seeds import derive
from .._base.types import Floats, Members
from .._base.value import arguments
from .._core import draw_into
from .._parts.distributions import BuiltIn, Distribution, Empirical, cumulative

#: Values drawn under one derived seed, between two chances to interrupt.
_PART = 1 << 22
_SCIPY_PART = 1 << 16
_MEMBERS_PART = 1 << 18


def draw(distribution: Distribution, size: int, seed: int, threads: int | None) -> Floats:
    values = np.empty(size)
    step = _PART if isinstance(distribution, BuiltIn) else _SCIPY_PART
    for start in range(0, size, step):
        part, key = values[start : start + step], derive(seed, start)
        if isinstance(distribution, Empirical):
            draw_into("cumulative", distribution._cumulative, key, part, threads)
            part[:] = distribution.values[part.astype(np.intp)]
        elif isinstance(distribution, BuiltIn):
            given = np.array(list(arguments(distribution).values()))
            draw_into(type(distribution).__name__, given, key, part, threads)
        else:
            part[:] = scipy_laws.sample(distribution, len(part), key)
    return values


def weight_source(weights: Any, seed: int) -> Callable[[], Floats]:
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


def draw_members(shares: Floats, size: int, seed: int, threads: int | None) -> Members:
    members, part = np.empty(size, np.uint8), np.empty(min(size, _MEMBERS_PART))
    sums = cumulative(shares)
    for start in range(0, size, _MEMBERS_PART):
        part = part[: size - start]
        draw_into("cumulative", sums, derive(seed, start), part, threads)
        members[start : start + len(part)] = part
    return members
