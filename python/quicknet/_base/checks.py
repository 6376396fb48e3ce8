"""Checks of single arguments. Each error gives the rule and the value."""

import math
import numbers
import reprlib
from collections.abc import Collection
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .types import Floats

T = TypeVar("T")


def show(value: object) -> str:
    """A short text for a value of any size."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, int) and value.bit_length() > 128:
        return f"about {'-' * (value < 0)}1e{int(math.log10(abs(value)))}"
    return reprlib.repr(value)


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool | np.timedelta64)


def real(name: str, value: Any) -> float:
    if not is_number(value):
        raise TypeError(f"{name} must be a number, got {show(value)}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise ValueError(f"{name} must be finite, got {show(value)}")
    return number


def positive(name: str, value: Any) -> float:
    if (number := real(name, value)) <= 0:
        raise ValueError(f"{name} must be positive, got {show(value)}")
    return number


def not_negative(name: str, value: Any) -> float:
    if (number := real(name, value)) < 0:
        raise ValueError(f"{name} must not be negative, got {show(value)}")
    return number


def probability(name: str, value: Any) -> float:
    if not 0 <= (number := real(name, value)) <= 1:
        raise ValueError(f"{name} must be in [0, 1], got {show(value)}")
    return number


def whole(name: str, value: Any, least: int = 0) -> int:
    if type(value) is not int:
        if not is_number(value):
            raise TypeError(f"{name} must be a whole number, got {show(value)}")
        if not isinstance(value, numbers.Integral) and not real(name, value).is_integer():
            raise ValueError(f"{name} must be a whole number, got {show(value)}")
    if value < least:
        raise ValueError(f"{name} must be at least {least}, got {show(value)}")
    return int(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, got {show(value)}")
    return bool(value)


def choice(name: str, value: T, options: Collection[object]) -> T:
    if not isinstance(value, str) or value not in options:
        listed = ", ".join(map(repr, options))
        raise ValueError(f"{name} must be one of {listed}, got {show(value)}")
    return value


def numeric_array(name: str, value: Any, expected: str) -> NDArray[Any]:
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} must be {expected}, got {show(value)}") from error
    if array.dtype.kind not in "iuf" or np.ma.is_masked(value):
        raise TypeError(f"{name} must be {expected}, got {show(value)}")
    return array


def every(rule: str, values: NDArray[Any], holds: NDArray[np.bool_]) -> None:
    if not holds.all():
        at = np.unravel_index(np.argmin(holds), holds.shape)
        raise ValueError(f"{rule}, got {show(values[at])} at index {at[0]}")


def reals(name: str, value: Any, expected: str = "an array of numbers") -> Floats:
    """A read-only copy, in one dimension, of finite numbers."""
    array = numeric_array(name, value, expected).astype(np.float64)
    if array.ndim != 1:
        raise ValueError(f"{name} must be {expected}, got an array of shape {array.shape}")
    every(f"{name} must be finite", array, np.isfinite(array))
    array.flags.writeable = False
    return array


def wholes(name: str, values: NDArray[Any]) -> NDArray[Any]:
    """The same array, once it is known to hold whole numbers that fit the engine's."""
    if values.dtype.kind == "f":
        every(f"{name} must be whole numbers", values, values == np.floor(values))
    if values.size and not 0 <= values.min().item() <= values.max().item() < 2**62:
        every(f"{name} must be in [0, 2**62)", values, (values >= 0) & (values < 2.0**62))
    return values
