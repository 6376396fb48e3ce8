"""The fits that are tried for one side of a model, and the choice among them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from itertools import groupby
from queue import SimpleQueue
from typing import NamedTuple, TypeAlias

import numpy as np

from .._base.threads import own_threads
from ._fit import fit
from ._forms import Form
from ._history import History, Question, UnfittableError
from ._preference import kind_of
from ._result import PreferenceFit
from ._search import BOUNDARY
from ._steps import Data

#: A form with more unknowns must lower the AIC by more than this.
MARGIN = 10
#: With fewer, a fit is mostly Python, which threads cannot share.
_MANY_EDGES = 20_000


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


Tried: TypeAlias = dict[Candidate, PreferenceFit | None]


class Side:
    """`start` has the user's starting values."""

    def __init__(
        self, data: Data, question: Question, start: Mapping[str, float], tick: Callable[[], None]
    ) -> None:
        self._data, self._question, self._start, self._tick = data, question, start, tick
        self.tried: Tried = {}

    def history(self) -> History:
        return History(self._data, self._question, self._tick)

    @property
    def fits(self) -> list[PreferenceFit]:
        fits = [each for each in self.tried.values() if each is not None]
        return [each for each in fits if each.aic < np.inf] or fits

    def forget(self, moves: tuple[str, ...]) -> None:
        self.tried = {key: it for key, it in self.tried.items() if key.moves != moves}

    def try_all(self, candidates: Iterable[Candidate], needed: str | None = None) -> None:
        """Only the `needed` form is meant to suit every network."""
        # An unknown that has ended at 0 with ages in nodes is left out at once with ages in time.
        candidates = (
            self._simpler(it, self.tried.get(it._replace(clock=False))) for it in candidates
        )
        new = [it for it in dict.fromkeys(candidates) if it not in self.tried]
        # Forms that differ in nothing else share a history.
        batches = [[*alike] for _, alike in groupby(new, lambda it: it[1:])]
        tasks = [partial(self._try, each, needed) for each in batches]
        for found in _side_by_side(tasks, len(self._data.steps.edges), self._tick):
            self.tried |= found

    def _simpler(self, own: Candidate, found: PreferenceFit | None) -> Candidate:
        """Without any unknown that this fit has left at 0."""
        if found is None or (name := _ended_at_zero(found)) is None:
            return own
        aging = None if own.aging is None else Form(own.aging, None).without(name).text
        return own._replace(
            form=Form(own.form, self._question.direction).without(name).text, aging=aging
        )

    def _near(self, own: Candidate) -> dict[str, float]:
        """The estimates of the same formulas without moves or groups, or else with ages in nodes.

        The unknowns of an exponential have the unit of its ages.
        """
        sound = {key: it for key, it in self.tried.items() if it and it.converged}
        if alike := [it for key, it in sound.items() if key[:3] == own[:3]]:
            return alike[-1].parameters
        counted = sound.get(own._replace(clock=False))
        names = Form(own.form, self._question.direction).unknowns
        is_power = "exp" not in str(own.aging)
        return (
            {k: it for k, it in counted.parameters.items() if is_power or k in names}
            if counted
            else {}
        )

    def _try(self, queue: list[Candidate], needed: str | None, tick: Callable[[], None]) -> Tried:
        _, text, clock, moves, groups = queue[0]
        kind = kind_of(None if text is None else Form(text, None), clock)
        history = History(
            self._data, self._question._replace(aging=kind, moves=moves, groups=groups), tick
        )
        tried: Tried = dict.fromkeys(queue)
        for own in queue:
            form, aging = (
                Form(own.form, self._question.direction),
                None if own.aging is None else Form(own.aging, None),
            )
            with suppress(*[UnfittableError] * (own.form != needed)):
                tried[own] = found = fit(history, form, aging, {**self._near(own), **self._start})
                simpler = self._simpler(own, found)
                queue += [simpler] * (simpler not in queue)
        return tried


def _side_by_side(
    tasks: Sequence[Callable[[Callable[[], None]], Tried]], edges: int, tick: Callable[[], None]
) -> list[Tried]:
    """Each task gets a function to call at each pass. `tick` is called on this thread alone."""
    if len(tasks) < 2 or edges < _MANY_EDGES:
        return [task(tick) for task in tasks]
    passes: SimpleQueue[bool] = SimpleQueue()
    with ExitStack() as stack:
        pool, stop_if_over = own_threads(stack, 400 * edges)

        def own_tick() -> None:
            stop_if_over(0, 0)
            passes.put(True)

        def run(task: Callable[[Callable[[], None]], Tried]) -> Tried:
            try:
                with np.errstate(all="ignore"):
                    own_tick()
                    return task(own_tick)
            finally:
                passes.put(False)

        futures = [pool.submit(run, task) for task in tasks]
        for _ in futures:
            while passes.get():
                tick()
        return [future.result() for future in futures]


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
