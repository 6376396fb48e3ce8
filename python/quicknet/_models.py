"""The four growth models."""

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _checks as check
from ._distributions import (
    Distribution,
    Poisson,
    ScipyDistribution,
    chance_of_no_more_than_zero,
    is_distribution,
)
from ._model import Model
from ._preferences import Joint, Linear, Preference, PreferenceLike, as_preference
from ._rule import Rule, Side
from ._types import Count, Ints
from ._value import scipy_parts

EdgeCounts: TypeAlias = int | Ints | Poisson | ScipyDistribution
EdgeCountsLike: TypeAlias = Count | Sequence[int] | NDArray[Any] | Poisson | ScipyDistribution
Weights: TypeAlias = float | Distribution | None


class _Attachment(Model):
    m: EdgeCounts
    preference: Preference

    def _define(self, m: object, preference: object, multi_edges: bool, weights: Weights) -> None:
        self._set(
            m=_edge_counts(m),
            preference=as_preference("preference", preference),
            multi_edges=check.flag("multi_edges", multi_edges),
            weights=_weights(weights),
        )


class Price(_Attachment):
    """A directed network in which each new node links to `m` earlier ones.

    Parameters
    ----------
    m : int, array or distribution
        Edges per new node: one count, a count for each new node, or a distribution of counts.
    preference : preference or callable
        The mass of a target, by its in-degree.
    multi_edges : bool
        Make `m` independent draws. By default a node links to min(m, nodes present) distinct nodes.
    reciprocity : float
        The probability that an edge is followed by its reverse.
    weights : distribution or number, optional
        The weight of each new edge. Preferences then see strength in place of degree.
    """

    reciprocity: float

    def __init__(
        self,
        m: EdgeCountsLike = 1,
        preference: PreferenceLike = Linear(1.0),
        *,
        multi_edges: bool = False,
        reciprocity: float = 0.0,
        weights: Weights = None,
    ) -> None:
        self._define(m, preference, multi_edges, weights)
        self._set(reciprocity=check.probability("reciprocity", reciprocity))
        sides = (Side("in", self.preference),)
        rule = Rule(sides, self.multi_edges, self.weights, self.m, reciprocity=self.reciprocity)
        self._set(_rule=rule)


class BarabasiAlbert(_Attachment):
    """An undirected network in which each new node links to `m` earlier ones.

    Parameters
    ----------
    m, multi_edges, weights
        As in `Price`.
    preference : preference or callable
        The mass of a target, by its degree.
    triad : float
        Holme and Kim's probability that a further target is a neighbour of the last preferentially
        drawn one.
    """

    triad: float

    def __init__(
        self,
        m: EdgeCountsLike = 1,
        preference: PreferenceLike = Linear(0.0),
        *,
        multi_edges: bool = False,
        triad: float = 0.0,
        weights: Weights = None,
    ) -> None:
        self._define(m, preference, multi_edges, weights)
        if isinstance(preference, Joint):
            raise ValueError(
                "a Joint preference needs in- and out-degrees, and BarabasiAlbert is undirected: "
                "use Price, or a function of degree"
            )
        self._set(triad=check.probability("triad", triad))
        sides = (Side("total", self.preference),)
        self._set(_rule=Rule(sides, self.multi_edges, self.weights, self.m, triad=self.triad))


class _TwoSided(Model):
    in_preference: Preference
    out_preference: Preference
    self_loops: bool
    reciprocity: float

    def _define(
        self,
        node_steps: tuple[float, float],
        preferences: tuple[object, object],
        self_loops: bool,
        multi_edges: bool,
        reciprocity: float,
        weights: Weights,
    ) -> None:
        self._set(
            in_preference=as_preference("in_preference", preferences[0]),
            out_preference=as_preference("out_preference", preferences[1]),
            self_loops=check.flag("self_loops", self_loops),
            multi_edges=check.flag("multi_edges", multi_edges),
            reciprocity=check.probability("reciprocity", reciprocity),
            weights=_weights(weights),
        )
        rule = Rule(
            (Side("in", self.in_preference, "in_"), Side("out", self.out_preference, "out_")),
            self.multi_edges,
            self.weights,
            alpha=node_steps[0],
            gamma=node_steps[1],
            self_loops=self.self_loops,
            reciprocity=self.reciprocity,
        )
        self._set(_rule=rule)


class Krapivsky(_TwoSided):
    """A directed network that grows by node steps and edge steps.

    With probability `p` a new node links to a node drawn by `in_preference`. Otherwise an edge runs
    from a node drawn by `out_preference` to a node drawn by `in_preference`.

    Parameters
    ----------
    p : float
        The probability of a node step, in (0, 1].
    in_preference, out_preference : preference or callable
        The mass of a target by its in-degree, and of a source by its out-degree.
    self_loops, multi_edges : bool
        If false, an edge step that draws such a pair adds nothing.
    reciprocity, weights
        As in `Price`.
    """

    p: float

    def __init__(
        self,
        p: float = 0.2,
        in_preference: PreferenceLike = Linear(3.5),
        out_preference: PreferenceLike = Linear(1.8),
        *,
        self_loops: bool = True,
        multi_edges: bool = True,
        reciprocity: float = 0.0,
        weights: Weights = None,
    ) -> None:
        self._set(p=check.real("p", p))
        if not 0 < self.p <= 1:
            reason = ": with p = 0 no node is ever added" if p == 0 else ""
            raise ValueError(f"p must be in (0, 1], got {p}{reason}")
        preferences = (in_preference, out_preference)
        self._define((self.p, 0.0), preferences, self_loops, multi_edges, reciprocity, weights)


class Bollobas(_TwoSided):
    """The directed model of Bollobás, Borgs, Chayes and Riordan.

    Parameters
    ----------
    alpha : float
        The probability that a new node links to a node drawn by `in_preference`.
    beta : float
        The probability of an edge step, as in `Krapivsky`.
    gamma : float
        The probability that a node drawn by `out_preference` links to a new node.
    in_preference, out_preference, self_loops, multi_edges, reciprocity, weights
        As in `Krapivsky`.
    """

    alpha: float
    beta: float
    gamma: float

    def __init__(
        self,
        alpha: float = 0.41,
        beta: float = 0.54,
        gamma: float = 0.05,
        in_preference: PreferenceLike = Linear(0.2),
        out_preference: PreferenceLike = Linear(0.0),
        *,
        self_loops: bool = True,
        multi_edges: bool = True,
        reciprocity: float = 0.0,
        weights: Weights = None,
    ) -> None:
        given = {"alpha": alpha, "beta": beta, "gamma": gamma}
        self._set(**{name: check.probability(name, value) for name, value in given.items()})
        total = self.alpha + self.beta + self.gamma
        # The tolerance admits probabilities that were rounded to single precision.
        if not math.isclose(total, 1, rel_tol=1e-7):
            raise ValueError(f"alpha + beta + gamma must be 1, got {alpha} + {beta} + {gamma}")
        if self.alpha + self.gamma == 0:
            raise ValueError("alpha + gamma must be positive, got 0: no node would ever be added")
        node_steps = (self.alpha / total, self.gamma / total)
        preferences = (in_preference, out_preference)
        self._define(node_steps, preferences, self_loops, multi_edges, reciprocity, weights)


def _edge_counts(m: Any) -> object:
    if check.is_number(m):
        return check.whole("m", m, least=1)
    if is_distribution("m", m):
        if not isinstance(m, Poisson) and not _is_scipy_count(m):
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
    if not hasattr(m, "support") or not hasattr(scipy_parts(m)[0], "pmf"):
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
