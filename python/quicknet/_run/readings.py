"""A model's Python functions, as one run reads them."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._core import Expression
from .._parts.aging import factor
from .._parts.preferences import Custom, Joint
from .._tracing import Arguments, translate
from .rule import Rule
from .vectorized import masses

#: The order in which the core passes a formula's inputs.
_INPUTS = ("k", "k_in", "k_out", "fitness", "age")


class Reading:
    """One function, with its formula if it amounts to one."""

    def __init__(
        self,
        name: str,
        owner: Any,
        arguments: Arguments,
        formulas: dict[str, str],
        known: str | None,
    ) -> None:
        self._name, self._owner, self._arguments, self._formulas = name, owner, arguments, formulas
        of_age = name.endswith("aging")
        function: Callable[..., Any] = owner if of_age else owner.function
        self.expression: Expression | None
        #: Without an expression, the text says what stands in the way.
        self.text, self.expression = (
            translate(function, arguments) if known is None else (known, Expression(known, of_age))
        )
        if self.expression:
            formulas[name] = self.text

    def ask(self, inputs: list[float]) -> Any:
        """The function's own answer, which the core wants wherever the formula's could differ."""
        first, *more = (kind(inputs[_INPUTS.index(name)]) for name, kind in self._arguments)
        if self._name.endswith("aging"):
            return factor(self._owner, first)
        if getattr(self._owner, "vectorized", False):
            return masses(self._owner, np.array([first]), *more)[0]
        return self._owner.function(first, *more)

    def overrule(self) -> None:
        """The answer did differ, so the formula does not describe this run."""
        self._formulas.pop(self._name, None)


class Readings(dict[str, Reading]):
    """By names such as "preference" and "in_aging"."""

    def __init__(self, rule: Rule, known: Mapping[str, str] | None = None) -> None:
        """`known` has the formulas of an earlier run, which hold whatever has changed since."""
        self._known = known or {}
        #: What a file records in place of the functions.
        self.formulas: dict[str, str] = {}
        degree = int if rule.weights is None else float
        for _, preference, prefix in rule.sides:
            if isinstance(preference, Custom):
                first, second = (
                    (np.float64, np.float64) if preference.vectorized else (degree, float)
                )
                arguments: Arguments = (("k", first), ("fitness", second))
                self._read(
                    prefix + "preference",
                    preference,
                    arguments[: 1 + (preference.fitness is not None)],
                )
            elif isinstance(preference, Joint):
                self._read(prefix + "preference", preference, (("k_in", degree), ("k_out", degree)))
            if callable(preference.aging):
                self._read(
                    prefix + "aging",
                    preference.aging,
                    (("age", int if rule.clock is None else float),),
                )

    def _read(self, name: str, owner: Any, arguments: Arguments) -> None:
        self[name] = Reading(name, owner, arguments, self.formulas, self._known.get(name))


def changed(subject: str) -> ValueError:
    return ValueError(
        f"{subject} cannot be made again, as a Python function of its model now gives other "
        "answers: keep the values that the function reads, or bind them as in lambda k, a=a: k**a"
    )
