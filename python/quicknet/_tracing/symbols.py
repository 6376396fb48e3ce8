"""What a function gets in place of its arguments, and the calls that it may make on them."""

import functools
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from .operations import OPERATIONS, apply
from .proxy import Proxy, inside
from .terms import NUMBER_TYPES, NUMPY_TYPES, Obstacle, Path, Term, constant


@dataclass
class Unknown:
    #: None once it has been changed in place.
    term: Term | None
    path: Path

    def attribute(self, name: str) -> Any:
        if name == "astype" and term_of(symbol := Symbol(self)).types <= NUMPY_TYPES:
            return lambda dtype: call(np.array, symbol, dtype=dtype)
        raise Obstacle(f"it reads the attribute {name} of a number")


class Symbol(Proxy):
    """Stands for a number that depends on the arguments. Its inside is an `Unknown`."""

    __slots__ = ()

    def __bool__(self) -> bool:
        return bool(inside(self).path.answer(term_of(self)))

    def __index__(self) -> NoReturn:
        raise Obstacle("it looks a value up")

    __hash__ = __index__

    def __repr__(self) -> str:
        inside(self).path.has_printed = True
        return "?"

    def __format__(self, _: str) -> str:
        return repr(self)


def term_of(value: object) -> Term:
    if type(value) in NUMBER_TYPES:
        return constant(value)
    if type(value) is not Symbol:
        raise Obstacle("it computes with something other than an int or a float")
    unknown: Unknown = inside(value)
    if unknown.term is None:
        raise Obstacle("it changes an array in place while another name holds it")
    return unknown.term


def _operate(function: Any, *operands: Any) -> Any:
    path = next((inside(each).path for each in operands if type(each) is Symbol), None)
    if path is None:
        return function(*operands)
    return Symbol(Unknown(apply(function, [term_of(each) for each in operands], path), path))


def _in_place(function: Any, left: Symbol, right: object) -> Any:
    result, types = _operate(function, left, right), term_of(left).types
    if types & NUMPY_TYPES:
        if term_of(result).types != types:
            raise Obstacle("it changes the type of an array in place")
        inside(left).term = None
    return result


def _define(name: str, method: Callable[..., Any], function: Any) -> None:
    setattr(Symbol, f"__{name}__", lambda *operands: method(function, *operands))


for _name in ("neg", "pos", "invert", "lt", "le", "gt", "ge", "eq", "ne"):
    _define(_name, _operate, getattr(operator, _name))
for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "and", "or"):
    _function = getattr(operator, f"__{_name}__")
    _define(_name, _operate, _function)
    _define(f"r{_name}", lambda function, a, b: _operate(function, b, a), _function)
    _define(f"i{_name}", _in_place, _function)


def is_mathematical(function: object) -> bool:
    """Whether `call` takes it. Such a function has no side effect on numbers."""
    is_numpy_ufunc = type(function) is np.ufunc and vars(np).get(function.__name__) is function
    return id(function) in OPERATIONS or id(function) in _OTHERS or is_numpy_ufunc


_OTHERS = {id(each) for each in [*filter(callable, vars(math).values()), np.clip, round]}


def call(function: Any, *given: Any, **options: Any) -> Any:
    operands = list(given)
    if function in (np.asarray, np.array) and len(operands) + len(options) == 2:
        dtype = operands.pop() if len(operands) == 2 else options.pop("dtype", None)
        # A type arrives in a view.
        real = getattr(inside(dtype), "value", None) if isinstance(dtype, Proxy) else None
        if real is not float and real is not np.float64:
            raise Obstacle("it converts to another type than float")
        if function is np.array or term_of(operands[0]).types != {np.float64}:
            return _operate(np.float64, *operands)
    if options:
        raise Obstacle(f"it calls {function.__name__} with {next(iter(options))}=")
    if function is np.clip and len(operands) == 3:
        value, low, high = operands
        value = call(np.maximum, value, value if low is None else low)
        return value if high is None else call(np.minimum, value, high)
    if function in (min, max) and len(operands) != 2:
        values = given[0] if len(given) == 1 else given
        return functools.reduce(functools.partial(call, function), values)
    if not any(type(each) is Symbol for each in operands):
        if not all(type(each) in NUMBER_TYPES for each in operands):
            raise Obstacle(f"it calls {function.__name__} on something other than numbers")
        return _plain(function(*operands))
    if id(function) not in OPERATIONS:
        raise Obstacle(f"it calls {function.__name__}, which formulas do not have")
    if function in _NO_LIMIT and type(operands[1]) is float and operands[1] == _NO_LIMIT[function]:
        return operands[0] if function in (min, max) else _operate(np.float64, operands[0])
    if function in (np.asarray, np.float64) and term_of(operands[0]).types == {np.float64}:
        # It is the same array, which matters if it is changed in place.
        return operands[0]
    return _operate(function, *operands)


_NO_LIMIT = {min: math.inf, np.minimum: math.inf, max: -math.inf, np.maximum: -math.inf}


def _plain(result: Any) -> Any:
    if type(result) not in NUMBER_TYPES:
        raise Obstacle(f"it computes in {type(result).__name__}")
    return result
