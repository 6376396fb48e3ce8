"""A model as plain data: a configuration."""

import sys
from typing import Any

import numpy as np

from .._base.value import Value, arguments, is_scipy, scipy_parts
from .._parts.aging import ExponentialAging, PowerAging
from .._parts.distributions import Normal, Pareto, Poisson, Uniform
from .._parts.preferences import Linear, Polynomial, Power

VERSION = 1
PARTS = (Linear, Power, Polynomial, Pareto, Normal, Uniform, Poisson, PowerAging, ExponentialAging)
SCIPY = "scipy.stats."


def to_dict(model: Value, with_scipy: bool = False) -> dict[str, Any]:
    """`with_scipy` is for network files, whose reader may import scipy."""
    return {"version": VERSION, "model": type(model).__name__, **_fields(model, with_scipy)}


def _fields(value: Value, with_scipy: bool) -> dict[str, Any]:
    given = arguments(value).items()
    return {name: _encode(name, item, with_scipy) for name, item in given if item is not None}


def _encode(name: str, value: Any, with_scipy: bool) -> Any:
    if type(value) in PARTS:
        return {"type": type(value).__name__, **_fields(value, with_scipy)}
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, dict):
        return {repr(power).removesuffix(".0"): factor for power, factor in value.items()}
    if isinstance(value, int | float):
        return value
    if with_scipy and is_scipy(value):
        family, given = scipy_parts(value)
        name_in_scipy = family.name or ""
        if type(getattr(sys.modules["scipy.stats"], name_in_scipy, None)) is type(family):
            numbers = {key: np.asarray(item).tolist() for key, item in given.items()}
            return {"type": SCIPY + name_in_scipy, **numbers}
    kind = "a scipy distribution" if is_scipy(value) else "a Python function"
    raise ValueError(f"{name} holds {kind}, which cannot be written as data")
