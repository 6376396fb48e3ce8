"""The fits that are tried for one side of a model, and the choice among them."""

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ._fit import fit
from ._forms import Form
from ._history import History, Question, UnfittableError
from ._preference import kind_of
from ._result import PreferenceFit
from ._search import BOUNDARY
from ._steps import Data

#: A form with more unknowns must lower the AIC by more than this.
MARGIN = 10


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
        self.question, self._start = question, start
        self.read = functools.lru_cache(maxsize=1)(lambda own: History(data, own, tick))
        self.tried: dict[Candidate, PreferenceFit | None] = {}

    @property
    def fits(self) -> list[PreferenceFit]:
        fits = [each for each in self.tried.values() if each is not None]
        return [each for each in fits if each.aic < np.inf] or fits

    def forget(self, candidate: Candidate) -> None:
        """With any simpler form that it has led to."""
        for key in [it for it in self.tried if it.moves == candidate.moves]:
            del self.tried[key]

    def try_all(self, candidates: Iterable[Candidate], needed: str | None = None) -> None:
        """Only the `needed` form is meant to suit every network."""
        for each in candidates:
            with suppress(*[UnfittableError] * (each.form != needed)):
                self._try(each)

    def _try(self, own: Candidate) -> None:
        if own in self.tried:
            return
        self.tried[own], form = None, Form(own.form, self.question.direction)
        aging = None if own.aging is None else Form(own.aging, None)
        question = self.question._replace(
            aging=kind_of(aging, own.clock), moves=own.moves, groups=own.groups
        )
        # The same masses have been fitted before, if moves or groups are what is new.
        alike = [it for key, it in self.tried.items() if key[:3] == own[:3] and it and it.converged]
        start = {**(alike[-1].parameters if alike else {}), **self._start}
        self.tried[own] = found = fit(self.read(question), form, aging, start)
        if name := _ended_at_zero(found):
            simpler = own._replace(
                form=form.without(name).text, aging=aging.without(name).text if aging else None
            )
            self.try_all([simpler])


def _ended_at_zero(found: PreferenceFit) -> str | None:
    """An unknown that the search left at a boundary there, as c is if degree 0 draws nothing."""
    name = str(found.problem).partition(" ")[0]
    is_at_zero = BOUNDARY in str(found.problem) and abs(found.parameters.get(name, 1)) < 0.1
    return name if is_at_zero else None


def simplest(fits: Sequence[PreferenceFit]) -> PreferenceFit:
    """A fit with a problem wins if no other comes near it: those would be wrong in silence."""
    best = min(each.aic for each in fits)
    return min(
        (each for each in fits if each.aic <= best + MARGIN),
        key=lambda it: (not it.converged, len(it.parameters) + len(it.shares or ()), it.aic),
    )
