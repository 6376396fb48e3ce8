"""The limit law of a model's degrees."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.types import Direction, Floats
from .._models.bases import RuleModel
from .._models.model import Model
from .._network.degrees import check_direction, check_group
from .._network.row_order import NO_ISOLATED
from .._parts.aging import is_by_idle_time
from .._parts.preferences import Preference
from . import _groups as groups
from ._errors import NoTheoryError, no_law
from ._masses import check_sublinear, has_no_hub, mass_function, of_degree, slope_of
from ._reach import affine_reach, fixed_point, product_reach


@dataclass(frozen=True)
class DegreeLaw:
    """A limit degree distribution.

    Attributes
    ----------
    exponent : float or None
        ``P(k) ~ k**-exponent`` for large k, or None if the tail is no power law.
    c : float
        The total mass per preferential draw made.
    """

    exponent: float | None
    c: float
    #: The share of nodes that are born with each degree.
    _births: dict[int, float] = field(repr=False)
    #: The chance that a node of one degree reaches each of some higher ones.
    _reach: Callable[[int, Floats], Floats] = field(repr=False)
    _shift: int = field(repr=False)

    def ccdf(self, k: ArrayLike) -> Any:
        """The share of nodes with degree `k` or more."""
        degrees = np.ceil(check.numeric_array("k", k, "degrees")) - float(self._shift)
        check.every("k must be finite", np.ravel(k), np.isfinite(degrees).ravel())
        parts = (
            share * self._reach(start, np.maximum(degrees, start))
            for start, share in self._births.items()
        )
        return sum(parts)

    def pmf(self, k: ArrayLike) -> Any:
        """The share of nodes with degree `k`."""
        return self.ccdf(k) - self.ccdf(np.floor(np.asarray(k, float)) + 1)


def tail_exponent(
    model: Model, direction: Direction = "total", *, group: int | None = None
) -> float:
    """The exponent of `degree_law`. Raises `NoTheoryError` if there is no power law."""
    if (exponent := degree_law(model, direction, group=group).exponent) is None:
        raise NoTheoryError("there is no tail exponent: under a sublinear mass it is no power law")
    return exponent


def degree_law(
    model: Model, direction: Direction = "total", *, group: int | None = None
) -> DegreeLaw:
    """The limit law of the in-, out- or total degrees, or `NoTheoryError` saying why there is none.

    It is known for an affine or sublinear function of degree alone, with a constant `m` and without
    reciprocity, triads or weights. With groups the function must be affine. The law is then that of
    one `group`, or else of all nodes, with the `c` and `exponent` of the heaviest tail.
    """
    nodes = _nodes(model, direction)
    group = check_group(group, None if model.groups is None else len(model.groups.affinity))
    slope, births, shift = slope_of(nodes.preference), nodes.births, nodes.shift
    if slope <= 0 and model.groups is None:
        mass = mass_function(nodes.preference)
        check_sublinear(nodes.preference, mass)
        c = fixed_point(mass, births, nodes.draws)
        return DegreeLaw(None, c, births, lambda start, k: product_reach(mass, c, start, k), shift)
    if model.groups is None:
        parts = [(1.0, 1 + nodes.newborn / nodes.draws)]
    else:
        shares, rates = _group_rates(model, nodes)
        if group is not None and shares[group] == 0:
            raise no_law(f"for group {group}, whose share of the nodes is 0")
        chosen = np.flatnonzero(shares) if group is None else [group]
        if not rates[chosen].any():
            raise no_law("where new nodes never gain an edge")
        with np.errstate(divide="ignore"):
            parts = [(shares[at] / shares[chosen].sum(), float(1 / rates[at])) for at in chosen]
    offset = nodes.newborn - sum(degree * share for degree, share in births.items())
    reaches = [(share, affine_reach(offset, c)) for share, c in parts]

    def reach(start: int, k: Floats) -> Any:
        return sum(share * each(start, k) for share, each in reaches)

    c = min(c for _, c in parts)
    return DegreeLaw(1 + c, c * slope, births, reach, shift)


def degree_shares(model: Model, direction: Direction = "total") -> Floats:
    """Each group's share of all in-, out- or total degree, where `degree_law` is known."""
    nodes = _nodes(model, direction)
    if model.groups is None:
        raise ValueError("degree_shares needs a model with groups")
    shares, rates = _group_rates(model, nodes)
    born_with = nodes.shift + sum(degree * share for degree, share in nodes.births.items())
    degrees = shares * born_with + _group_masses(shares, rates, nodes) * rates
    return degrees / float(degrees.sum())


class _Nodes(NamedTuple):
    """The nodes as one side sees them."""

    view: Direction
    preference: Preference
    births: dict[int, float]
    #: Per node.
    draws: float
    #: The degree that counts, but that the preference does not see.
    shift: int

    @property
    def newborn(self) -> float:
        """The mean mass at birth over the slope, which must be positive."""
        masses = mass_function(self.preference)(np.array(list(self.births), float))
        return float(masses @ list(self.births.values())) / slope_of(self.preference)


def _nodes(model: Model, direction: Direction) -> _Nodes:
    if not isinstance(model, Model):
        raise TypeError(f"model must be a model, got {check.show(model)}")
    if not isinstance(model, RuleModel):
        raise no_law("for a Twin, whose degrees are in its tables")
    rule = model._rule
    check_direction(direction, rule.directed)
    for option in ("reciprocity", "triad", NO_ISOLATED, "weights", "window"):
        if option in rule.options:
            raise no_law(f"with {option.replace('window', 'a window')}")
    shift, side = 0, rule.sides[0]
    if isinstance(rule.m, int):
        if direction == "out":
            raise no_law("for Price's out-degrees, which all equal m")
        births, draws = {0 if rule.directed else rule.m: 1.0}, rule.m + 2 * rule.edge_steps_per_node
        shift = rule.m if rule.directed and direction == "total" else 0
    elif rule.m is not None:
        raise no_law("with a varying m")
    elif direction == "total":
        raise no_law("for the sum of in- and out-degree; ask for 'in' or 'out'")
    else:
        side, growth = rule.sides[direction == "out"], rule.alpha + rule.gamma
        own = rule.alpha if direction == "out" else rule.gamma
        births, draws = {0: 1 - own / growth, 1: own / growth}, (1 - own) / growth
        births = {degree: share for degree, share in births.items() if share > 0}
    if is_by_idle_time(side.preference.aging):
        raise no_law("with an aging by idle time")
    if (preference := of_degree(model, side)) is None:
        raise no_law("where the mass sees more than one degree, a value per node, or an age")
    if rule.drops_steps and not all(has_no_hub(of_degree(model, each)) for each in rule.sides):
        cause = "edge steps" if rule.edge_steps else "forbidden pairs"
        raise no_law(f"with {cause}, unless each preference is an affine or sublinear formula")
    if not mass_function(preference)(np.array(list(births), float)).any() or draws == 0:
        raise no_law("where new nodes never gain an edge")
    return _Nodes(side.view, preference, births, draws, shift)


def _group_rates(model: Model, nodes: _Nodes) -> tuple[Floats, Floats]:
    """Each group's share of the nodes, and its rate as `_groups` defines that."""
    assert isinstance(model, RuleModel)
    assert model.groups is not None
    rule = model._rule
    if (shares := model.groups.shares) is None:
        raise no_law("for listed members, since it needs the groups' shares")
    if slope_of(nodes.preference) <= 0:
        raise no_law("with groups, unless the mass is affine")
    born, affinity = shares * nodes.newborn, model.groups.affinity
    if isinstance(rule.m, int):
        m, steps = rule.m, rule.edge_steps_per_node
        return shares, groups.rates(born, affinity, steps, lambda own: m * shares + steps * own)
    alpha, gamma = (it / (rule.alpha + rule.gamma) for it in (rule.alpha, rule.gamma))
    between = max(rule.edges_per_node - 1, 0)
    if nodes.view == "out":
        return shares, groups.rates(born, affinity.T, between, lambda _: gamma * shares)
    sources = alpha * shares
    if between:
        out = _nodes(model, "out")
        masses = _group_masses(*_group_rates(model, out), out)
        sources = sources + between * masses / masses.sum()
    return shares, groups.rates(born, affinity, 0, lambda _: sources)


def _group_masses(shares: Floats, rates: Floats, nodes: _Nodes) -> Floats:
    return shares * nodes.newborn / np.where(shares > 0, 1 - rates, 1)
