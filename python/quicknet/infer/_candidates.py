"""The fits that are tried for one side of a model."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ._fit import fit
from ._forms import Form
from ._history import History, Question, UnfittableError
from ._preference import kind_of, without_units
from ._result import PreferenceFit
from ._search import BOUNDARY
from ._steps import Data

_SOME_DEGREES = np.array([0.0, 1, 2, 7, 1000])


class Candidate(NamedTuple):
    form: str
    aging: str | None
    clock: bool
    moves: tuple[str, ...] = ()
    groups: bool = False

    @staticmethod
    def of(found: PreferenceFit) -> "Candidate":
        moves = tuple(found.shares or ())[1:]
        return Candidate(found.form, found.aging, found.clock, moves, found.affinity is not None)


class Side:
    """`start` has the user's starting values."""

    def __init__(
        self, data: Data, question: Question, start: Mapping[str, float], tick: Callable[[], None]
    ) -> None:
        self.data, self._question, self._start, self._tick = data, question, start, tick
        self.tried: dict[Candidate, PreferenceFit | None] = {}
        #: The last that was read. Candidates that differ only in their formulas share it.
        self.history = History(data, question, tick)
        #: For a form whose constant has ended at 0, the same without it. Degree 0 then has no draw,
        #: whatever else is fitted.
        self._shorter: dict[str, str] = {}

    @property
    def fits(self) -> list[PreferenceFit]:
        fits = [each for each in self.tried.values() if each is not None]
        return [each for each in fits if each.aic < np.inf] or fits

    def forget(self, moves: tuple[str, ...]) -> None:
        self.tried = {key: it for key, it in self.tried.items() if key.moves != moves}

    def try_all(self, candidates: Iterable[Candidate], needed: str | None = None) -> None:
        """Only the `needed` form is meant to suit every network."""
        for own in candidates:
            self.try_one(own._replace(form=self._shorter.get(own.form, own.form)), needed)

    def try_one(self, own: Candidate, needed: str | None = None) -> PreferenceFit | None:
        """If an unknown ends at 0, the same is tried without it."""
        if own in self.tried:
            return self.tried[own]
        form, self.tried[own] = Form(own.form, self._question.direction), None
        aging = None if own.aging is None else Form(own.aging, None)
        question = self._question._replace(
            aging=kind_of(aging, own.clock), moves=own.moves, groups=own.groups
        )
        if question != self.history.question:
            del self.history
            self.history = History(self.data, question, self._tick)
        with suppress(*[UnfittableError] * (own.form != needed)):
            self.tried[own] = fit(self.history, form, aging, {**self._near(own), **self._start})
        if (found := self.tried[own]) and (name := _ended_at_zero(found)):
            shorter = form.without(name)
            masses = shorter(found.parameters, _SOME_DEGREES)
            if masses[0] == 0 and not own.moves:
                self._shorter[own.form] = shorter.text
            text = "1" if (masses == masses[0]).all() else shorter.text
            rest = None if aging is None else aging.without(name).text
            self.try_one(own._replace(form=text, aging=rest))
        return found

    def _near(self, own: Candidate) -> dict[str, float]:
        """The estimates of the same formulas without moves or groups, or else with ages in nodes,
        or else those of the aging beside another form."""
        sound = {key: it for key, it in self.tried.items() if it and it.converged}
        if alike := [it for key, it in sound.items() if key[:3] == own[:3]]:
            return alike[-1].parameters
        if counted := sound.get(own._replace(clock=False)):
            return without_units(counted)
        beside = [it for key, it in self.tried.items() if it and key[1:] == own[1:]]
        if own.aging and own.moves and beside:
            return {name: beside[-1].parameters[name] for name in Form(own.aging, None).unknowns}
        return {}


def _ended_at_zero(found: PreferenceFit) -> str | None:
    """An unknown that the search left at a boundary there, as c is if degree 0 draws nothing."""
    name = str(found.problem).partition(" ")[0]
    is_at_zero = BOUNDARY in str(found.problem) and abs(found.parameters.get(name, 1)) < 0.1
    return name if is_at_zero else None
