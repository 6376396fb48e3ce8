"""Preferences: the mass with which a node draws new edges."""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, TypeAlias

from .._base import checks as check
from .._base.value import Value
from .aging import Aging, checked_aging, is_active
from .distributions import PerNode, PerNodeLike, per_node


class Preference(Value):
    """The base class of all preferences."""

    aging: Aging | None


class PowerSum(Preference):
    """``scale * sum(coefficient * k**power) + fitness``, which the engine evaluates itself."""

    fitness: PerNode
    scale: PerNode
    #: Pairs of power and non-zero coefficient.
    _terms: tuple[tuple[float, float], ...]

    def _define(
        self,
        terms: Mapping[float, float],
        fitness: PerNodeLike,
        scale: PerNodeLike,
        aging: Aging | None,
    ) -> None:
        self._set(
            _terms=tuple(sorted(term for term in terms.items() if term[1] != 0)),
            fitness=per_node("fitness", fitness),
            scale=per_node("scale", scale),
            aging=checked_aging(aging),
        )


class Linear(PowerSum):
    """The mass ``scale * k + fitness`` at degree k.

    Parameters
    ----------
    fitness, scale : number, array or distribution
        One value for all nodes, a value per node, or a distribution to draw one per node from.
    aging : PowerAging, ExponentialAging or callable, optional
        A factor of the node's age that multiplies the mass.
    """

    def __init__(
        self, fitness: PerNodeLike = 1.0, *, scale: PerNodeLike = 1.0, aging: Aging | None = None
    ) -> None:
        self._define({1.0: 1.0}, fitness, scale, aging)


class Power(PowerSum):
    """The mass ``scale * k**exponent + fitness``, with ``0**0 = 1``. See `Linear`."""

    exponent: float

    def __init__(
        self,
        exponent: float,
        fitness: PerNodeLike = 1.0,
        *,
        scale: PerNodeLike = 1.0,
        aging: Aging | None = None,
    ) -> None:
        self._set(exponent=check.real("exponent", exponent))
        self._define({self.exponent: 1.0}, fitness, scale, aging)


class Polynomial(PowerSum):
    """The mass ``scale * sum(c * k**p for p, c in coefficients.items()) + fitness``.

    Powers may be any real numbers. See `Linear` for the other parameters.
    """

    coefficients: Mapping[float, float]

    def __init__(
        self,
        coefficients: Mapping[Any, float],
        fitness: PerNodeLike = 1.0,
        *,
        scale: PerNodeLike = 1.0,
        aging: Aging | None = None,
    ) -> None:
        if not isinstance(coefficients, Mapping):
            raise TypeError(
                "coefficients must map powers to coefficients, as in {2: 0.5, 1: 1.0}, "
                f"got {check.show(coefficients)}"
            )
        if not coefficients:
            raise ValueError("coefficients must hold at least one power, got {}")
        terms = {
            check.real("a power", power): check.real("a coefficient", coefficient)
            for power, coefficient in coefficients.items()
        }
        self._set(coefficients=MappingProxyType(terms))
        self._define(terms, fitness, scale, aging)


class Custom(Preference):
    """The mass ``function(k)``, or ``function(k, fitness)`` when a fitness is given.

    Parameters
    ----------
    function : callable
        A pure function. It gets degrees that occur, as ints, and each only once unless the fitness
        differs between nodes.
    fitness : number, array or distribution, optional
    vectorized : bool
        Call `function` with float64 arrays instead. These may hold degrees that never occur, whose
        masses are ignored.
    aging : PowerAging, ExponentialAging or callable, optional
    """

    function: Callable[..., Any]
    fitness: PerNode | None
    vectorized: bool

    def __init__(
        self,
        function: Callable[..., Any],
        fitness: PerNodeLike | None = None,
        *,
        vectorized: bool = False,
        aging: Aging | None = None,
    ) -> None:
        self._set(
            function=_function(function),
            fitness=None if fitness is None else per_node("fitness", fitness),
            vectorized=check.flag("vectorized", vectorized),
            aging=checked_aging(aging),
        )


class Joint(Preference):
    """The mass ``function(in_degree, out_degree)``, for directed models."""

    function: Callable[..., Any]

    def __init__(self, function: Callable[..., Any], *, aging: Aging | None = None) -> None:
        self._set(function=_function(function), aging=checked_aging(aging))


PreferenceLike: TypeAlias = Preference | Callable[..., Any]


def as_preference(name: str, value: object) -> Preference:
    if isinstance(value, PowerSum | Custom | Joint):
        return value
    if isinstance(value, type) and issubclass(value, Preference):
        raise TypeError(f"{name} must be an instance, as in {value.__name__}(...), got the class")
    if callable(value):
        return Custom(value)
    raise TypeError(
        f"{name} must be a preference such as Linear(1.0), or a function of degree, "
        f"got {check.show(value)}"
    )


def varying(preference: Preference) -> dict[str, Any]:
    """The parameters that differ from node to node."""
    values = {name: getattr(preference, name, None) for name in ("fitness", "scale")}
    return {k: v for k, v in values.items() if v is not None and not isinstance(v, float)}


def sees_degree_alone(preference: Preference) -> bool:
    return not (isinstance(preference, Joint) or varying(preference) or is_active(preference.aging))


def affine(preference: Preference) -> tuple[float, float] | None:
    """The coefficients of k and of 1, if this is a formula without other powers."""
    if not isinstance(preference, PowerSum) or not dict(preference._terms).keys() <= {0.0, 1.0}:
        return None
    terms = dict(preference._terms)
    return terms.get(1.0, 0.0), terms.get(0.0, 0.0)


def _function(function: object) -> object:
    if not callable(function):
        raise TypeError(f"function must be callable, got {check.show(function)}")
    return function
