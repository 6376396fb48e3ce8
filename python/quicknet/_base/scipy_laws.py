"""The two kinds of distribution in scipy.stats, recognised without importing it.

A *frozen* distribution is such as ``stats.gamma(2)``. A *random variable* is of the newer kind,
such as ``stats.Uniform(a=1, b=2)``.
"""

from typing import Any

import numpy as np


def is_frozen(value: object) -> bool:
    return hasattr(value, "rvs") and (hasattr(value, "dist") or getattr(value, "numargs", 1) == 0)


def is_random_variable(value: object) -> bool:
    return hasattr(value, "iccdf") and hasattr(value, "sample") and not isinstance(value, type)


def is_scipy(value: object) -> bool:
    return is_frozen(value) or is_random_variable(value)


def is_discrete(distribution: Any) -> bool:
    if is_frozen(distribution):
        return hasattr(parts(distribution)[0], "pmf")
    return any(kind.__name__ == "DiscreteDistribution" for kind in type(distribution).__mro__)


def parts(frozen: Any) -> tuple[Any, dict[str, Any]]:
    """Its family, and its parameters by name."""
    family = getattr(frozen, "dist", frozen)
    names = [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = dict(zip(names, getattr(frozen, "args", ()), strict=False))
    return family, given | getattr(frozen, "kwds", {})


def sample(distribution: Any, size: int, seed: int) -> Any:
    rng = np.random.default_rng(seed)
    if is_frozen(distribution):
        return distribution.rvs(size=size, random_state=rng)
    return distribution.sample(size, rng=rng)
