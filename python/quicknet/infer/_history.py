"""The draws of one direction, and what the core says of them under given masses."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base import memory
from .._base.types import Direction, Floats
from ._steps import Steps

NONE = np.empty(0)


class UnfittableError(ValueError):
    """These draws allow no fit of this form."""


class Score(NamedTuple):
    """An exposure times its factor is the number of draws that the factor is expected to get."""

    log_likelihood: float
    by_degree: Floats
    by_node: Floats
    by_age: Floats
    #: The greatest relative error that was found in a total mass.
    error: float


class History:
    """Arrays by degree follow `degrees`, those by node their arrival. Ages start at 1."""

    def __init__(
        self,
        steps: Steps,
        direction: Direction,
        distinct: bool,
        by_node: bool,
        tick: Callable[[], None],
        most_draws: int | None = None,
    ) -> None:
        if by_node:
            needed = 60 * len(steps.edges) + 200 * steps.n_nodes
            memory.ensure(
                needed,
                f"the aging or fitness of {steps.n_nodes:.1e} nodes",
                "fit a part of the edges",
            )
        self._arguments = steps, direction, distinct, by_node, tick
        options = steps.directed, distinct, by_node, steps.is_grown
        self._core = _core.History(
            steps.edges, steps.marks, steps.n_nodes, direction, options, most_draws
        )
        by_class, self.draws_by_node, self.draws_by_age, presence = self._core.counts()
        self._classes, self._n_classes, self.tick = np.flatnonzero(presence), len(presence), tick
        #: Those that some candidate of some draw has.
        self.degrees = self._classes - 1
        self.draws_by_degree: Floats = by_class[self._classes]
        #: For each degree, the draws in which a candidate has it.
        self.presence: Floats = presence[self._classes]
        self.n_draws = int(by_class.sum())
        #: Under aging, a greater one makes the totals slower and more accurate.
        self.distance = 2

    def first(self, draws: int) -> "History":
        """The first steps, with at most so many draws."""
        return History(*self._arguments, draws)

    @cached_property
    def ages(self) -> Floats:
        return np.arange(1.0, len(self.draws_by_age) + 1)

    def by_id(self, by_node: Floats, default: float) -> Floats:
        """`default` is for the nodes that occur in no edge."""
        return np.append(by_node, default)[np.minimum(self._core.ranks(), len(by_node))]

    def score(self, masses: Floats, scales: Floats = NONE, factors: Floats = NONE) -> Score:
        self.tick()
        table = np.zeros(self._n_classes)
        table[self._classes] = masses
        if len(scales) or len(factors):
            every = scales if len(scales) else np.ones(len(self.draws_by_node))
            totals, exposures, error = self._core.score_nodes(
                table, every, factors[::-1].copy(), self.distance
            )
            by_class, by_node, by_age = exposures
        else:
            (totals, by_class), by_node, by_age, error = self._core.score(table), NONE, NONE, 0.0
        parts = (
            (self.draws_by_degree, masses),
            (self.draws_by_node, scales),
            (self.draws_by_age, factors),
        )
        own = sum(
            (draws * np.log(np.where(draws > 0, values, 1))).sum()
            for draws, values in parts
            if len(values)
        )
        return Score(float(own - totals), by_class[self._classes], by_node, by_age[::-1], error)
