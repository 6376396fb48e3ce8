"""Immutable values that compare, hash, print and pickle by their constructor's arguments."""

import functools
import inspect
import sys
from collections.abc import Callable, Hashable, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from .scipy_laws import is_frozen, is_random_variable, parts


class Value:
    def _set(self, **fields: object) -> None:
        self.__dict__.update(fields)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot be changed; make a new one")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __eq__(self, other: object) -> bool:
        return _identity(self) == _identity(other) if isinstance(other, Value) else NotImplemented

    def __hash__(self) -> int:
        return hash(_identity(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(type(self), **arguments(self)), ()

    def __repr__(self) -> str:
        shown = [
            f"{name}={_describe(value)}"
            for (name, value), parameter in zip(
                arguments(self).items(), parameters(type(self)).values(), strict=True
            )
            if parameter.kind != parameter.KEYWORD_ONLY
            or _identity(value) != _identity(parameter.default)
        ]
        return f"{type(self).__name__}({', '.join(shown)})"


_signature: Callable[[type], inspect.Signature] = functools.cache(inspect.signature)


def parameters(cls: type) -> Mapping[str, inspect.Parameter]:
    return _signature(cls).parameters


def arguments(value: Value) -> dict[str, Any]:
    """The arguments that make this value again."""
    fields = {name: getattr(value, name) for name in parameters(type(value))}
    return {k: dict(v) if isinstance(v, MappingProxyType) else v for k, v in fields.items()}


def _identity(value: Any) -> object:
    if isinstance(value, Value):
        return type(value), _identity(arguments(value))
    if isinstance(value, dict):
        return tuple((key, _identity(value[key])) for key in sorted(value))
    if isinstance(value, np.ndarray):
        if value.dtype.kind == "M":
            return value.dtype, value.tobytes()
        # Adding zero gives -0.0 the bytes of 0.0.
        return value.shape, (value + 0).tobytes()
    if isinstance(value, np.timedelta64):
        # numpy counts it among the integers, and takes 2 for 2 days.
        return value.dtype, value.tobytes()
    if is_random_variable(value):
        with np.printoptions(floatmode="unique", threshold=sys.maxsize):
            return type(value), repr(value)
    if is_frozen(value):
        family, given = parts(value)
        data = [getattr(family, name, None) for name in ("xk", "pk", "_hbins", "_hpdf")]
        return type(family), _identity(given), *map(_identity, data)
    return value if isinstance(value, Hashable) else id(value)


def _describe(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return (
            repr(value.tolist())
            if value.size <= 9 and len(value) <= 6
            else f"<{value.size:,} values>"
        )
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_describe(it)}" for key, it in value.items()) + "}"
    if is_random_variable(value):
        return " ".join(str(value).split())
    if is_frozen(value):
        family, given = parts(value)
        return f"{family.name}({', '.join(f'{k}={v}' for k, v in given.items())})"
    if callable(value):
        return str(getattr(value, "__name__", type(value).__name__))
    return repr(value)
