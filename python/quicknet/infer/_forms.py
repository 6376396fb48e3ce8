"""A formula with unknowns."""

import functools
import re
from collections.abc import Mapping

import numpy as np

from .._base import checks as check
from .._base.types import Direction, Floats
from .._core import Expression

#: A name that is no function's, or a number, whose letters are no name.
_WORD = re.compile(r"\.?\d(?:[eE][+-]|[\w.])*|(?P<name>[^\W\d]\w*)\b(?!\s*\()")
_JUMP = re.compile(r"[%<>=]|//|\b(?:floor|ceil|if|and|or|not)\b")
_VARIABLES = {"k", "k_in", "k_out", "fitness", "age"}
_RESERVED = {"pi", "e", "if", "else", "and", "or", "not", *_VARIABLES}
#: A form keeps so many results, unless they are longer than this.
_KEPT, _LONG = 64, 1 << 15


def replaced(text: str, names: Mapping[str, str]) -> str:
    return _WORD.sub(lambda word: names.get(word["name"], word[0]), text)


def _evaluated(text: str, of_age: bool, at: Floats | bytes) -> Floats:
    return Expression(text, of_age).evaluate(np.frombuffer(at) if isinstance(at, bytes) else at, 0)


class Form:
    """A function of the degree in one direction, or without a direction one of age or idle time."""

    def __init__(self, text: str, direction: Direction | None) -> None:
        if not isinstance(text, str):
            name, example = ("form", "k**alpha + c") if direction else ("aging", "age**-beta")
            raise TypeError(f"{name} must be a formula such as {example!r}, got {check.show(text)}")
        self.text, self._direction, self._of_age = text, direction, direction is None
        #: A search asks for the same values several times.
        self._kept = functools.lru_cache(_KEPT)(_evaluated)
        self.is_continuous = not _JUMP.search(text)
        names = dict.fromkeys(word["name"] for word in _WORD.finditer(text) if word["name"])
        #: In any other formula, `idle` is an unknown like every name.
        self.is_by_idle = self._of_age and "idle" in names and "age" not in names
        self.unknowns = [
            name
            for name in names
            if name not in _RESERVED and not (self.is_by_idle and name == "idle")
        ]
        #: What the user is likely not to expect.
        self.misreading = (self._of_age and "idle" in self.unknowns) * (
            "idle is taken as an unknown here, since an aging is a formula in age or in idle, and "
            "not in both"
        )
        own = {"k", f"k_{direction}"} if direction else {"age"}
        shown = min(own) if direction else "age or idle,"
        if foreign := sorted(_VARIABLES.intersection(names) - own):
            advice = {"fitness": "scale=True", "age": "aging="}.get(foreign[0])
            raise ValueError(
                f"the formula {check.show(text)} may use {shown} and unknowns, "
                f"but not {foreign[0]}" + (f": pass {advice} for that" if advice else "")
            )
        try:
            # Numbers of the names' lengths keep the place of an error.
            Expression(replaced(text, {it: "0" * len(it) for it in self.unknowns}), self._of_age)
        except ValueError as error:
            own_text = f"formula {check.show(text)}: "
            raise ValueError(re.sub("formula '.*?': ", lambda _: own_text, str(error))) from None

    def written(self, values: Mapping[str, float], **more: str) -> str:
        """The text with numbers for the unknowns, and with `more` for other names."""
        numbers = {name: repr(float(values[name])) for name in self.unknowns}
        return replaced(
            self.text,
            more | {name: f"({it})" if it[0] == "-" else it for name, it in numbers.items()},
        )

    def without(self, name: str) -> "Form":
        """The same with 0 for an unknown."""
        if name not in self.unknowns:
            return self
        return Form(
            re.sub(r"\s*[+-]\s*0\s*$", "", replaced(self.text, {name: "0"})), self._direction
        )

    def __call__(self, values: Mapping[str, float], at: Floats) -> Floats:
        text = self.written(values)
        if len(at) > _LONG:
            return _evaluated(text, self._of_age, at)
        return self._kept(text, self._of_age, at.tobytes()).copy()

    def slope(self, values: Mapping[str, float], name: str, step: float, at: Floats) -> Floats:
        """The derivative by one unknown."""
        low, high = values[name] - step, values[name] + step
        return np.subtract(self({**values, name: high}, at), self({**values, name: low}, at)) / (
            high - low
        )
