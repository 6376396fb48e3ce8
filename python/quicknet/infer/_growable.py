"""A fitted preference that holds beyond what the data show, so that its model can always grow."""

from collections.abc import Iterable

import numpy as np

from .._base.types import Floats
from .._core import Expression
from .._network.steps import OPENS, Steps
from .._parts.preferences import Formula, Preference
from ._ages import span_of_ages
from ._forms import replaced
from ._result import PreferenceFit
from ._steps import Data

#: No run gets this many times beyond the data's degrees or ages.
_FAR = 1e9
#: A sum of many masses must not overflow.
_GREATEST = 1e140
_DEGREES = ("k", "k_in", "k_out")
_AGES = ("age", "idle")


def growable(found: PreferenceFit, least_degree: int, data: Data) -> Preference:
    """Where a formula fails outside the degrees or ages that were seen, it stays level there."""
    given = found.preference
    assert isinstance(given, Formula)
    text = given.text
    (least, greatest) = found.degrees[[0, -1]].tolist()
    if not _are_sound(given._expression.evaluate(np.arange(least_degree, least, dtype=float), 1.0)):
        text = _bounded(text, _DEGREES, "max", least)
    if not _are_sound(given._expression.evaluate(_beyond(greatest).round(), 1.0)):
        text = _bounded(text, _DEGREES, "min", greatest)
    aging = (
        None if given.aging is None else _for_all_ages(str(given.aging), found.clock, data.steps)
    )
    return Formula(text, given.fitness, aging=aging)


def _for_all_ages(aging: str, by_clock: bool, steps: Steps) -> str:
    """Coarse times do not show the least ages that a clock gives."""
    least, span = span_of_ages(steps, by_clock)
    if by_clock and np.sum(steps.marks == OPENS) < np.count_nonzero(steps.is_dated) / 2:
        aging = _bounded(aging, _AGES, "max", least)
    if not _are_sound(Expression(aging, True).evaluate(_beyond(span), 0)):
        aging = _bounded(aging, _AGES, "min", span * (1 - 1e-5))
    return aging


def _beyond(greatest: float) -> Floats:
    return (greatest or 1) * np.geomspace(1, _FAR, 2000)


def _are_sound(values: Floats) -> bool:
    return bool(((values >= 0) & (values < _GREATEST)).all())


def _bounded(text: str, names: Iterable[str], function: str, bound: float) -> str:
    shown = bound if isinstance(bound, int) else f"{bound:.6g}"
    return replaced(text, {name: f"{function}({name}, {shown})" for name in names})
