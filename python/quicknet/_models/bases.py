"""The two families of models, and the checks of the arguments that they share."""

from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.lazy import lazy
from .._base.types import Floats
from .._network.row_order import Traits
from .._parts.clock import ClockLike, WindowLike, checked_clock, checked_window
from .._parts.distributions import (
    Distribution,
    chance_of_no_more_than_zero,
    is_distribution,
)
from .._parts.edge_counts import EdgeCounts, checked_counts
from .._parts.groups import Groups, checked_groups, checked_reciprocity
from .._parts.preferences import Preference, as_preference
from .._run.rule import Rule, Side
from .._run.rule_job import RuleJob
from .._run.small import Shortcut, shortcut
from .model import Model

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
        window: WindowLike,
        clock: ClockLike,
    ) -> None:
        self._set(
            clock=(clock := checked_clock(clock)),
            groups=checked_groups(groups),
            m=checked_counts(m),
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
        window: WindowLike,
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
