"""A model as plain data: a configuration."""

import sys
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from .._base import scipy_laws
from .._base.ticks import span_as_text
from .._base.value import Value, arguments
from .._core import Expression
from .._parts.aging import ExponentialAging, PowerAging, is_by_idle_time
from .._parts.clock import Clock
from .._parts.distributions import Empirical, Normal, Pareto, Poisson, Uniform
from .._parts.edge_counts import Piecewise
from .._parts.groups import Groups
from .._parts.preferences import Formula, Joint, Linear, Polynomial, Power, Preference

VERSION = 1
PARTS = (
    *(Linear, Power, Polynomial, Formula),
    *(Pareto, Normal, Uniform, Poisson, Empirical, Piecewise),
    *(PowerAging, ExponentialAging, Groups, Clock),
)
SCIPY = "scipy.stats."

_Model = TypeVar("_Model", bound=Value)


def to_dict(model: Value, with_scipy: bool = False) -> dict[str, Any]:
    return {"version": VERSION, "model": type(model).__name__, **_fields(model, with_scipy)}


def to_record(model: Value, formulas: Mapping[str, str]) -> dict[str, Any]:
    """For network files, whose reader may import scipy. Formulas replace the model's functions."""
    return to_dict(with_formulas(model, formulas), with_scipy=True)


def with_formulas(model: _Model, formulas: Mapping[str, str]) -> _Model:
    """`formulas` has names such as "preference" and "in_aging"."""
    if not formulas:
        return model
    given = arguments(model)
    for name, preference in given.items():
        if isinstance(preference, Preference):
            own = arguments(preference)
            own["aging"] = formulas.get(name.replace("preference", "aging"), own["aging"])
            if (text := formulas.get(name)) is None:
                given[name] = type(preference)(**own)
            else:
                names = Expression(text, of_age=False).names
                other = "k_in" if name.startswith("out_") else "k_out"
                is_idle = isinstance(preference, Joint) and is_by_idle_time(preference.aging)
                if is_idle and other not in names:
                    # A rise of either degree must still make a node active.
                    text = f"({text}) + 0 * {other}"
                given[name] = Formula(
                    text, own["fitness"] if "fitness" in names else None, aging=own["aging"]
                )
    return type(model)(**given)


def _fields(value: Value, with_scipy: bool) -> dict[str, Any]:
    given = arguments(value)
    # Without these keys, version 0.1 reads the configuration too.
    later = "triad" if type(value).__name__ == "Price" else "edge_steps"
    if given.get(later) == 0:
        del given[later]
    if given.get("isolated_nodes"):
        del given["isolated_nodes"]
    return {
        name: _encode(name, item, with_scipy) for name, item in given.items() if item is not None
    }


def _encode(name: str, value: Any, with_scipy: bool) -> Any:
    if type(value) in PARTS:
        return {"type": type(value).__name__, **_fields(value, with_scipy)}
    if isinstance(value, np.ndarray | np.datetime64):
        return (value.astype(str) if value.dtype.kind == "M" else value).tolist()
    if isinstance(value, np.timedelta64):
        return span_as_text(value)
    if isinstance(value, dict):
        return {
            repr(k).removesuffix(".0"): _encode(name, it, with_scipy) for k, it in value.items()
        }
    if isinstance(value, int | float | str):
        return value
    if with_scipy and scipy_laws.is_frozen(value):
        family, given = scipy_laws.parts(value)
        name_in_scipy = family.name or ""
        if type(getattr(sys.modules["scipy.stats"], name_in_scipy, None)) is type(family):
            numbers = {key: np.asarray(item).tolist() for key, item in given.items()}
            return {"type": SCIPY + name_in_scipy, **numbers}
    kind = "a scipy distribution" if scipy_laws.is_scipy(value) else "a Python function"
    raise ValueError(f"{name} holds {kind}, which cannot be written as data")
