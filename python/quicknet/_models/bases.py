"""The two families of models, and the checks of the arguments that they share."""

import numbers
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks as check
from .._base import scipy_laws
from .._base.lazy import lazy
from .._base.types import Count, Floats, Ints
from .._network.row_order import Traits
from .._parts.clock import ClockLike, checked_clock, checked_window
from .._parts.distributions import (
    Distribution,
    Empirical,
    Poisson,
    ScipyDistribution,
    chance_of_no_more_than_zero,
    is_distribution,
)
from .._parts.groups import Groups, checked_groups, checked_reciprocity
from .._parts.preferences import Preference, as_preference
from .._run.rule import Rule, Side
from .._run.rule_job import RuleJob
from .._run.small import Shortcut, shortcut
from .model import Model

EdgeCounts: TypeAlias = int | Ints | Poisson | Empirical | ScipyDistribution
EdgeCountsLike: TypeAlias = (
    Count | Sequence[int] | NDArray[Any] | Poisson | Empirical | ScipyDistribution
)
Weights: TypeAlias = float | Distribution | None


class RuleModel(Model):
    """A model that grows step by step, by preferential attachment."""

    _rule: Rule

    def _job(self, *args: Any, **named: Any) -> RuleJob:
        return RuleJob(self, *args, **named)

    @lazy
    def _shortcut(self) -> Shortcut | None:
        return shortcut(self)

    @property
    def _traits(self) -> Traits:
        rule = self._rule
        edge_steps = max(1 - rule.alpha - rule.gamma, 0) if rule.m is None else rule.edge_steps
        m, options = rule.m if isinstance(rule.m, int) else None, rule.options
        return Traits(rule.m is None, m, edge_steps, rule.multi_edges, options)


class Attachment(RuleModel):
    """A model in which every step adds a node with `m` edges."""

    m: EdgeCounts
    preference: Preference

    def _define(
        self,
        m: object,
        preference: object,
        multi_edges: bool,
        weights: Weights,
        groups: Groups | None,
        window: float | None,
        clock: ClockLike,
    ) -> None:
        self._set(
            clock=(clock := checked_clock(clock)),
            groups=checked_groups(groups),
            m=_edge_counts(m),
            preference=as_preference("preference", preference),
            multi_edges=check.flag("multi_edges", multi_edges),
            weights=_weights(weights),
            window=checked_window(window, clock),
        )


class TwoSided(RuleModel):
    """A model in which every step adds one edge, and either of its ends may be drawn."""

    in_preference: Preference
    out_preference: Preference
    self_loops: bool
    reciprocity: float | Floats

    def _define(
        self,
        node_steps: tuple[float, float],
        preferences: tuple[object, object],
        self_loops: bool,
        multi_edges: bool,
        reciprocity: ArrayLike,
        weights: Weights,
        groups: Groups | None,
        window: float | None,
        clock: ClockLike,
    ) -> None:
        self._set(
            clock=(clock := checked_clock(clock)),
            groups=checked_groups(groups),
            in_preference=as_preference("in_preference", preferences[0]),
            out_preference=as_preference("out_preference", preferences[1]),
            self_loops=check.flag("self_loops", self_loops),
            multi_edges=check.flag("multi_edges", multi_edges),
            reciprocity=checked_reciprocity(reciprocity, groups),
            weights=_weights(weights),
            window=checked_window(window, clock),
        )
        rule = Rule(
            (Side("in", self.in_preference, "in_"), Side("out", self.out_preference, "out_")),
            self.multi_edges,
            self.weights,
            alpha=node_steps[0],
            gamma=node_steps[1],
            self_loops=self.self_loops,
            reciprocities=self.reciprocity,
            groups=groups,
            window=self.window,
            clock=self.clock,
        )
        self._set(_rule=rule)


def _edge_counts(m: Any) -> object:
    if check.is_number(m):
        if m > 0 and not isinstance(m, numbers.Integral) and (low := int(check.real("m", m))) != m:
            share = float(m) - low
            raise ValueError(
                f"m must be a whole number, got {check.show(m)}: for that mean, pass "
                f"Poisson({float(m):g}) or Empirical({[low, low + 1]}, [{1 - share:g}, {share:g}])"
            )
        return check.whole("m", m, least=1)
    if is_distribution("m", m):
        if isinstance(m, Empirical):
            check.wholes("the values of m", m.values)
        elif not isinstance(m, Poisson) and not _is_scipy_count(m):
            raise ValueError(
                "a distribution of m must give whole numbers from 0, as Poisson and the discrete "
                f"ones of scipy.stats do, got {check.show(m)}"
            )
        return m
    expected = "a whole number, one per new node, or a (frozen) distribution"
    counts = check.wholes("the counts of m", check.reals("m", m, expected)).astype(np.int64)
    counts.flags.writeable = False
    return counts


def _is_scipy_count(m: Any) -> bool:
    if not hasattr(m, "support") or not scipy_laws.is_discrete(m):
        return False
    low = float(m.support()[0])
    return low >= 0 and low.is_integer()


def _weights(weights: Any) -> object:
    if weights is None:
        return None
    if check.is_number(weights):
        return check.positive("weights", weights)
    if not is_distribution("weights", weights):
        raise TypeError(f"weights must be a distribution or a number, got {check.show(weights)}")
    if (chance := chance_of_no_more_than_zero(weights)) > 0.01:
        raise ValueError(
            f"weights must be positive, but this distribution gives 0 or less with probability "
            f"{chance:.2g}: shift it, or take one such as Uniform or Pareto"
        )
    return weights
