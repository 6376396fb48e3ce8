"""The operators and functions that a formula has, and what each makes of its operands' terms."""

import functools
import itertools
import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from . import terms
from .terms import ATOM, CHOICE, COMPARISON, POWER, PRODUCT, SIGN, SUM, Obstacle, Path, Term

_BOOLS = frozenset({bool, np.bool_})
_INTS = frozenset({int, np.int64})


class Operation(NamedTuple):
    template: str
    level: int
    #: The level that each operand needs.
    operands: tuple[int, ...]
    #: A bound on an integer result, from those on the operands.
    bound: Callable[..., float] = lambda *bounds: max(bounds)
    #: Whether Python's own numbers can raise an error in it. Those of numpy only warn.
    is_risky: bool = False


def _infix(sign: str, level: int, *more: Any) -> Operation:
    left = level + (level == COMPARISON)
    return Operation(f"{{}} {sign} {{}}", level, (left, level + 1), *more)


def _call(name: str, operands: int = 1, is_risky: bool = False) -> Operation:
    template = f"{name}({', '.join(['{}'] * operands)})"
    return Operation(template, ATOM, (CHOICE,) * operands, is_risky=is_risky)


def _raised(base: float, exponent: float) -> float:
    return math.inf if max(base, exponent) > 2**53 or exponent > 16 else base**exponent


_ADD = _infix("+", SUM, operator.add)
_POWER = Operation("{}**{}", POWER, (ATOM, SIGN), _raised, is_risky=True)
_SAME = Operation("{}", ATOM, (ATOM,))
_LOG = _call("log", is_risky=True)
_MIN, _MAX = _call("min", 2), _call("max", 2)
_NOT = Operation("{} == 0", COMPARISON, (SUM,))
_TRUNCATE = Operation("floor({0}) if {0} >= 0 else ceil({0})", CHOICE, (SUM,))
_DIVISIONS = {sign: _infix(sign, PRODUCT, max, True) for sign in ("/", "//", "%")}

_ALIKE: list[tuple[Operation, list[Any]]] = [
    (_ADD, [operator.add, np.add]),
    (_infix("-", SUM, operator.add), [operator.sub, np.subtract]),
    (_infix("*", PRODUCT, operator.mul), [operator.mul, np.multiply]),
    (_DIVISIONS["/"], [operator.truediv, np.divide]),
    (_DIVISIONS["//"], [operator.floordiv, np.floor_divide]),
    (_DIVISIONS["%"], [operator.mod, np.mod]),
    (_POWER, [operator.pow, pow, math.pow, np.power, np.float_power]),
    (Operation("{}**2", POWER, (ATOM,), lambda bound: bound * bound), [np.square]),
    (Operation("2**{}", POWER, (SIGN,), is_risky=True), [math.exp2, np.exp2]),
    (Operation("-{}", SIGN, (SIGN,)), [operator.neg, np.negative]),
    (_SAME, [operator.pos, float, np.float64, np.asarray, np.array]),
    (_TRUNCATE, [int, math.trunc, np.trunc]),
    (_infix("<", COMPARISON), [operator.lt, np.less]),
    (_infix("<=", COMPARISON), [operator.le, np.less_equal]),
    (_infix(">", COMPARISON), [operator.gt, np.greater]),
    (_infix(">=", COMPARISON), [operator.ge, np.greater_equal]),
    (_infix("==", COMPARISON), [operator.eq, np.equal]),
    (_infix("!=", COMPARISON), [operator.ne, np.not_equal]),
    (Operation("{} != 0", COMPARISON, (SUM,)), [bool]),
    (_NOT, [operator.invert, np.logical_not]),
    (_MIN, [min, np.minimum, operator.and_]),
    (_MAX, [max, np.maximum, operator.or_]),
    (Operation("min({} != 0, {} != 0)", ATOM, (SUM, SUM)), [np.logical_and]),
    (Operation("max({} != 0, {} != 0)", ATOM, (SUM, SUM)), [np.logical_or]),
    (Operation("{1} if {0} else {2}", CHOICE, (COMPARISON, COMPARISON, CHOICE)), [np.where]),
    (Operation("1", ATOM, (CHOICE,)), [np.ones_like]),
    (Operation("0", ATOM, (CHOICE,)), [np.zeros_like]),
    (_call("abs"), [abs, math.fabs, np.abs, np.fabs]),
    (_LOG, [math.log, np.log]),
    *(
        (_call(name), [getattr(math, name), getattr(np, name)])
        for name in ("floor", "ceil", "tanh")
    ),
    *(
        (_call(name, is_risky=True), [getattr(math, name), getattr(np, name)])
        for name in ("sqrt", "exp", "log2", "log10", "log1p")
    ),
]
#: By the id of the real function.
OPERATIONS = {id(function): operation for operation, alike in _ALIKE for function in alike}
_FOR_SCALARS = {id(each) for each in [*vars(math).values(), min, max, float, int, bool]}
#: These evaluate only so many of their operands in a formula, and all of them in Python.
_EVALUATED = {id(np.where): 1, id(np.ones_like): 0, id(np.zeros_like): 0}


def apply(function: Any, operands: list[Term], path: Path) -> Term:
    operation = OPERATIONS[id(function)]
    if function is math.log and len(operands) == 2:
        operation = _call("log", 2, is_risky=True)
    if len(operands) != len(operation.operands):
        raise Obstacle(f"it calls {function.__name__} with {len(operands)} arguments")
    if id(function) in _FOR_SCALARS:
        path.need_scalars(f"it calls {function.__name__} on")
    types = _result_types(function, *(operand.types for operand in operands))
    if operation is _POWER and types & _INTS and not (operands[1].value or -1) >= 0:
        if np.int64 in types:
            raise Obstacle("it raises a numpy integer to a power that may be negative")
        types |= {float}
    if operation is _TRUNCATE and not operands[0].types & terms.FLOAT_TYPES:
        operation = _SAME
    from_float = all(each.types & terms.FLOAT_TYPES for each in operands)
    bound = math.inf if from_float else operation.bound(*map(_bound, operands))
    risks = frozenset().union(*(each.risks for each in operands[: _EVALUATED.get(id(function))]))
    if operation is _SAME:
        term = operands[0]._replace(types=types)
    else:
        text = operation.template.format(*map(Term.at, operands, operation.operands))
        is_safe = operation in _DIVISIONS.values() and operands[1].value
        is_risky = operation.is_risky and not is_safe and not types <= terms.NUMPY_TYPES
        term = Term(text, operation.level, types, bound, risks | {text} if is_risky else risks)
        if is_risky:
            path.risks.append(term)
    if types & terms.NUMPY_TYPES:
        # numpy's integers wrap around, and its functions refuse Python's beyond that.
        is_operator = getattr(function, "__module__", "") == "_operator"
        takes_any_int = is_operator and any(each.types <= terms.FLOAT_TYPES for each in operands)
        for each in () if takes_any_int else (*operands, term):
            if each.types & _INTS and each.bound >= 2**62:
                fits = f"sqrt(4e18 - abs({each.text}))"
                path.risks.append(Term(fits, ATOM, risks=each.risks | {fits}))
    return term


def _bound(term: Term) -> float:
    return term.bound if term.types & _INTS else 1


@functools.cache
def _result_types(function: Any, *operands: frozenset[type]) -> frozenset[type]:
    """Asks the real function, so that this follows the installed Python and numpy."""
    if function is min or function is max:
        return frozenset().union(*operands)
    operation = OPERATIONS[id(function)]
    if function in (operator.and_, operator.or_, operator.invert):
        allowed = {np.bool_} if function is operator.invert else _BOOLS
        if not all(types <= allowed for types in operands):
            raise Obstacle("it works on the bits of a number")
    samples = itertools.product(*([kind(2) for kind in types] for types in operands))
    results = (function(*sample) for sample in samples)
    types = frozenset(
        each.dtype.type if type(each) is np.ndarray else type(each) for each in results
    )
    if other := types - terms.NUMBER_TYPES:
        raise Obstacle(f"it computes in {next(iter(other)).__name__}")
    if (operation is _ADD and np.bool_ in types) or (
        operation is _POWER and np.bool_ in operands[0]
    ):
        raise Obstacle("it computes with numpy's booleans, whose arithmetic is not that of numbers")
    return types
