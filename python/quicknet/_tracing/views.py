"""How a function sees everything but its arguments. Each read is noted, to be checked again."""

import collections
import functools
import inspect
import operator
import sys
import types
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, NoReturn

import numpy as np

from . import symbols
from .bytecode import checked_names
from .proxy import Proxy, inside
from .terms import NUMBER_TYPES, Obstacle

_CONSTANT_TYPES = NUMBER_TYPES | {str, type(None)}
_NAMED_TYPES = {types.CodeType, types.BuiltinFunctionType, np.ufunc, type(np.where), type}
_HARMLESS_DESCRIPTORS = (
    types.FunctionType,
    types.MemberDescriptorType,
    type(vars(collections.namedtuple("_", "field"))["field"]),
    staticmethod,
    classmethod,
    functools.partial,
)
_MISSING = object()
_MOST_ITEMS = 64

_Getter = Callable[[Any, Any], Any]


class Raised(Exception):
    """Stands for an exception that the function raises itself."""


class Read(NamedTuple):
    #: The number of the earlier read whose result this one looks into. The function itself is 0.
    owner: int
    get: _Getter
    key: Any
    summary: object


def _summary(value: object) -> object:
    """All that a translation can know of a value without another read."""
    kind = type(value)
    return (kind, value) if kind in _CONSTANT_TYPES or kind in _NAMED_TYPES else kind


def _get(get: _Getter, owner: object, key: object) -> Any:
    try:
        return get(owner, key)
    except (AttributeError, LookupError, TypeError, ValueError):
        return _MISSING


def still_hold(reads: list[Read], function: object) -> bool:
    values = [function]
    for owner, get, key, summary in reads:
        values.append(value := _get(get, values[owner], key))
        if _summary(value) != summary:
            return False
    return True


def _global(function: Any, name: str) -> Any:
    value = function.__globals__.get(name, _MISSING)
    return function.__builtins__.get(name, _MISSING) if value is _MISSING else value


def _applied(owner: object, function: Callable[[Any], Any]) -> Any:
    return function(owner)


class Reader:
    def __init__(self, function: object) -> None:
        self.values: list[Any] = [function]
        self.reads: list[Read] = []
        self.running: list[types.CodeType] = []

    def root(self) -> Any:
        return self.read(0, _applied, lambda function: function)

    def read(self, owner: int, get: _Getter, key: object) -> Any:
        """A number, text or None as it is, and anything else as a view."""
        value = _get(get, self.values[owner], key)
        self.values.append(value)
        self.reads.append(Read(owner, get, key, _summary(value)))
        if value is _MISSING or type(value) in _CONSTANT_TYPES:
            return value
        return View(Seen(self, len(self.reads)))

    def numbers(self) -> list[float]:
        """Those that were read, and those that stand in the code."""
        codes = [value for value in self.values if type(value) is types.CodeType]
        found = (*self.values, *(each for code in codes for each in code.co_consts))
        return [float(it) for it in found if type(it) in NUMBER_TYPES and -1e18 < it < 1e18]


def _present(value: Any) -> Any:
    if value is _MISSING:
        raise Obstacle("it reads something that does not exist")
    return value


class View(Proxy):
    """Stands for an object, of which only stored attributes and fixed items can be read.

    Its inside is a `Seen`.
    """

    __slots__ = ()

    def __getitem__(self, key: object) -> Any:
        return inside(self).item(key)

    def __iter__(self) -> Iterator[Any]:
        items: list[Any] = inside(self).items()
        return iter(items)

    def __call__(self, /, *given: Any, **options: Any) -> Any:
        return inside(self).call(given, options)

    def __bool__(self, *_: object) -> NoReturn:
        raise _refusal(inside(self).value)

    __eq__ = __hash__ = __repr__ = __contains__ = __index__ = __float__ = __bool__


def _refusal(value: object) -> Obstacle:
    return Obstacle(f"it computes with a {type(value).__name__}")


class Seen:
    """The result of one read."""

    def __init__(self, reader: Reader, at: int) -> None:
        self.reader, self.at, self.value = reader, at, reader.values[at]

    def read(self, get: _Getter, key: object) -> Any:
        return _present(self.reader.read(self.at, get, key))

    def attribute(self, name: str) -> Any:
        if not _is_stored(self.value, name):
            raise Obstacle(f"it uses {type(self.value).__name__}.{name}, which is no stored value")
        return self.read(getattr, name)

    def item(self, key: object) -> Any:
        kind = type(self.value)
        is_plain = kind in (dict, list, np.ndarray) or _is_tuple(kind)
        if not is_plain or type(key) not in (int, str):
            raise Obstacle("it looks a value up")
        return self.read(operator.getitem, key)

    def items(self) -> list[Any]:
        kind = type(self.value)
        if not (kind in (list, np.ndarray) or _is_tuple(kind)):
            raise _refusal(self.value)
        if (length := self.read(_applied, len)) > _MOST_ITEMS:
            raise Obstacle("it looks a value up")
        return [self.item(at) for at in range(length)]

    def keywords(self) -> dict[str, Any]:
        return {name: self.item(name) for name in self.read(_applied, " ".join).split()}

    def call(self, given: tuple[Any, ...], options: dict[str, Any]) -> Any:
        value, kind = self.value, type(self.value)
        if symbols.is_mathematical(value):
            return symbols.call(value, *given, **options)
        if kind is types.FunctionType:
            return self._call_a_copy(given, options)
        if kind is types.MethodType:
            method, owner = self.read(getattr, "__func__"), self.read(getattr, "__self__")
            return method(owner, *given, **options)
        if kind is functools.partial:
            options = inside(self.read(getattr, "keywords")).keywords() | options
            return self.read(getattr, "func")(*self.read(getattr, "args"), *given, **options)
        if kind is type and issubclass(value, Exception):
            return Raised()
        if type(inspect.getattr_static(kind, "__call__", None)) is types.FunctionType:
            return self.read(_applied, lambda it: type(it).__call__)(View(self), *given, **options)
        if value is isinstance or value is type:
            raise Obstacle("it tests a type")
        name = value.__name__ if kind in _NAMED_TYPES else f"a {kind.__name__}"
        raise Obstacle(f"it calls {name}, which formulas do not have")

    def _call_a_copy(self, given: tuple[Any, ...], options: dict[str, Any]) -> Any:
        reader, code = self.reader, inside(self.read(getattr, "__code__")).value
        if code in reader.running:
            raise Obstacle("it calls itself")
        found = {name: reader.read(self.at, _global, name) for name in checked_names(code)}
        scope = {name: value for name, value in found.items() if value is not _MISSING}
        scope["__builtins__"] = {"__import__": self._import}
        cells = (
            types.CellType(self.read(lambda it, at: it.__closure__[at].cell_contents, at))
            for at in range(len(code.co_freevars))
        )
        copy = types.FunctionType(code, scope, closure=tuple(cells))
        if (defaults := self.read(getattr, "__defaults__")) is not None:
            copy.__defaults__ = tuple(defaults)
        if code.co_kwonlyargcount and (named := self.read(getattr, "__kwdefaults__")) is not None:
            copy.__kwdefaults__ = inside(named).keywords()
        reader.running.append(code)
        try:
            return copy(*given, **options)
        finally:
            reader.running.pop()

    def _import(self, name: str, _: object, __: object, ___: object, level: int) -> Any:
        if level or name not in ("math", "numpy"):
            raise Obstacle(f"it imports {name}")
        return self.read(lambda _, name: sys.modules[name], name)


def _is_tuple(kind: Any) -> bool:
    """A tuple or a named one."""
    methods = ("__getitem__", "__iter__", "__len__")
    return all(getattr(kind, name, None) is getattr(tuple, name) for name in methods)


def _is_stored(owner: object, name: str) -> bool:
    """Whether reading the attribute runs none of the user's code."""
    if type(owner) is types.ModuleType:
        return name in vars(owner)
    if type(type(owner).__getattribute__) is not types.WrapperDescriptorType:
        return False
    found = inspect.getattr_static(owner, name, _MISSING)
    is_descriptor = hasattr(type(found), "__get__")
    return found is not _MISSING and (not is_descriptor or type(found) in _HARMLESS_DESCRIPTORS)
