"""Models as plain data.

Reading looks names up in fixed tables and passes numbers to constructors, and does nothing else.
"""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _checks as check
from ._aging import ExponentialAging, PowerAging
from ._distributions import Normal, Pareto, Poisson, Uniform
from ._extras import require
from ._model import Model
from ._models import BarabasiAlbert, Bollobas, Krapivsky, Price
from ._preferences import Linear, Polynomial, Power
from ._value import Value, arguments, is_scipy, parameters, scipy_parts

VERSION = 1
_MODELS = (Price, BarabasiAlbert, Krapivsky, Bollobas)
_PARTS = (Linear, Power, Polynomial, Pareto, Normal, Uniform, Poisson, PowerAging, ExponentialAging)
#: A model holds a preference, which holds a distribution.
_DEEPEST = 2
_SCIPY = "scipy.stats."


def to_dict(model: Model, with_scipy: bool = False) -> dict[str, Any]:
    """`with_scipy` is for network files, whose reader may import scipy."""
    return {"version": VERSION, "model": type(model).__name__, **_fields(model, with_scipy)}


def _fields(value: Value, with_scipy: bool) -> dict[str, Any]:
    given = arguments(value).items()
    return {name: _encode(name, item, with_scipy) for name, item in given if item is not None}


def _encode(name: str, value: Any, with_scipy: bool) -> Any:
    if type(value) in _PARTS:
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
            return {"type": _SCIPY + name_in_scipy, **numbers}
    kind = "a scipy distribution" if is_scipy(value) else "a Python function"
    raise ValueError(f"{name} holds {kind}, which cannot be written as data")


def model_from_dict(data: Mapping[str, Any]) -> Model:
    """The model that `Model.to_dict` describes. Keys that are left out take their defaults.

    Nothing is imported or evaluated, so `data` may come from anyone. Raises ValueError or TypeError
    naming any key or value that is wrong.
    """
    return from_dict(data, with_scipy=False)


def from_dict(data: object, with_scipy: bool) -> Model:
    if not isinstance(data, Mapping):
        raise TypeError(f"a configuration must be a mapping, got {check.show(data)}")
    fields = dict(data)
    version = fields.pop("version", VERSION)
    if type(version) is not int or version != VERSION:
        raise ValueError(
            f"this quicknet reads configurations of version {VERSION}, got {check.show(version)}"
        )
    model: Model = _build(_kind("model", fields.pop("model", None), _MODELS), fields, 0, with_scipy)
    return model


def _kind(key: str, name: object, kinds: tuple[type, ...]) -> type:
    plain = name.replace("-", "").replace("_", "").lower() if isinstance(name, str) else None
    for kind in kinds:
        if kind.__name__.lower() == plain:
            return kind
    listed = ", ".join(kind.__name__ for kind in kinds)
    raise ValueError(f"the key {key!r} must be one of {listed}, got {check.show(name)}")


def _build(kind: type, fields: dict[Any, Any], depth: int, with_scipy: bool) -> Any:
    known = parameters(kind)
    if unknown := [key for key in fields if key not in known]:
        raise ValueError(
            f"unknown key {', '.join(map(check.show, unknown[:10]))} in {kind.__name__}, "
            f"which takes {', '.join(known)}"
        )
    if missing := [
        k for k, each in known.items() if each.default is each.empty and k not in fields
    ]:
        raise ValueError(f"{kind.__name__} needs the key {', '.join(map(repr, missing))}")
    return kind(**{key: _decode(key, item, depth, with_scipy) for key, item in fields.items()})


def _decode(key: str, value: Any, depth: int, with_scipy: bool) -> Any:
    if not isinstance(value, Mapping):
        if not isinstance(value, int | float | str | list | tuple | np.number | None):
            raise TypeError(f"{key} must be plain data, got {check.show(value)}")
        if isinstance(value, list | tuple) and not all(map(check.is_number, value)):
            raise TypeError(f"a list for {key} must hold numbers only, got {check.show(value)}")
        return value
    if key == "coefficients":
        powers = {_power(power): factor for power, factor in value.items()}
        if len(powers) < len(value):
            raise ValueError(f"coefficients must name each power once, got {check.show(value)}")
        return powers
    if depth == _DEEPEST:
        raise ValueError(f"{key} must be a number, got {check.show(value)}")
    fields = dict(value)
    name = fields.pop("type", None)
    if with_scipy and isinstance(name, str) and name.startswith(_SCIPY):
        stats = require("scipy.stats", "a model with a scipy distribution")
        family = getattr(stats, name.removeprefix(_SCIPY), None)
        if isinstance(family, stats.rv_continuous | stats.rv_discrete):
            return family(**fields)
    return _build(_kind(f"{key}.type", name, _PARTS), fields, depth + 1, with_scipy)


def _power(text: Any) -> float:
    try:
        return float(text)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"a power must be a number, got {check.show(text)}") from None
