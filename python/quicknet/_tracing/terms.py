"""Parts of a formula as text, and one path through a function's branches."""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

#: Python's levels of precedence, from the loosest.
CHOICE, COMPARISON, SUM, PRODUCT, SIGN, POWER, ATOM = range(7)

NUMPY_TYPES = frozenset({np.bool_, np.int64, np.float64})
NUMBER_TYPES = NUMPY_TYPES | {bool, int, float}
FLOAT_TYPES = frozenset({float, np.float64})

#: The name that each argument has in a formula, and its type. numpy's float64 stands for an array.
Arguments: TypeAlias = tuple[tuple[str, type], ...]

_LONGEST = 10_000
_MOST_CONDITIONS = 64
_GREATEST_DEGREE = 2.0**51


class Obstacle(Exception):
    """Why a function stays in Python, in words that can follow "because"."""


class Term(NamedTuple):
    text: str
    level: int
    #: The types that the function's own value may have here.
    types: frozenset[type] = frozenset({float})
    #: Its greatest magnitude, if it is an integer.
    bound: float = math.inf
    #: The parts that could raise an error, and that the formula evaluates along with this term.
    risks: frozenset[str] = frozenset()
    value: float | None = None

    def at(self, level: int) -> str:
        """The text, for a place that needs this level of precedence."""
        if len(self.text) > _LONGEST:
            raise Obstacle("its formula would be too long")
        return self.text if self.level >= level else f"({self.text})"


#: Where the function gives no number, the formula gives a bad mass, so that the function is asked.
BAD = Term("0 / 0", PRODUCT)


def variable(name: str, kind: type) -> Term:
    return Term(name, ATOM, frozenset({kind}), _GREATEST_DEGREE)


def constant(value: Any) -> Term:
    kind = type(value)
    number = float(value) if kind in FLOAT_TYPES else int(value)
    if kind not in FLOAT_TYPES and abs(number) > 2**53:
        raise Obstacle("it computes with an integer beyond 2**53")
    if not math.isfinite(number):
        raise Obstacle(f"it computes with {number}")
    text = repr(number).removesuffix(".0")
    level = SIGN if text.startswith("-") else ATOM
    return Term(text, level, frozenset({kind}), abs(number), value=number)


def choice(condition: Term, then: Term, otherwise: Term) -> Term:
    text = f"{then.at(COMPARISON)} if {condition.at(COMPARISON)} else {otherwise.at(CHOICE)}"
    return Term(text, CHOICE, risks=condition.risks)


class Path:
    """One call of the function. Its first conditions get the given answers, and the rest True."""

    def __init__(self, answers: list[bool], arguments: Arguments) -> None:
        self.answers = list(answers)
        self.conditions: list[Term] = []
        self.has_arrays = any(kind is np.float64 for _, kind in arguments)
        #: All that was computed on the way and could raise an error, in order.
        self.risks: list[Term] = []
        #: Whether a value was turned into text, which only an error message may do.
        self.has_printed = False

    def answer(self, condition: Term) -> bool:
        self.need_scalars("it branches on")
        texts = [each.text for each in self.conditions]
        if condition.text in texts:
            return self.answers[texts.index(condition.text)]
        if len(texts) == _MOST_CONDITIONS:
            raise Obstacle(f"it has more than {_MOST_CONDITIONS} branches")
        self.conditions.append(condition)
        if len(self.answers) == len(texts):
            self.answers.append(True)
        return self.answers[len(texts)]

    def need_scalars(self, action: str) -> None:
        if self.has_arrays:
            raise Obstacle(f"{action} an array")

    def result(self, term: Term) -> Term:
        """The returned term. Zero times each unused risk joins it, so that no error is lost."""
        if self.has_printed:
            raise Obstacle("it turns a number into text")
        covered = term.risks.union(*(condition.risks for condition in self.conditions))
        for risk in reversed(self.risks):
            if risk.text not in covered:
                term = Term(f"{term.at(SUM)} + 0 * {risk.at(SIGN)}", SUM)
                covered |= risk.risks
        return term
