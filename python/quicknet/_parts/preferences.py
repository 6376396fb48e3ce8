"""Preferences: the mass with which a node draws new edges."""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, TypeAlias

from .._base import checks as check
from .._base.value import Value
from .._core import Expression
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
    fitness : number, array or distribution
        One value for all nodes, a value per node, or a distribution to draw one per node from.
    scale : number, array or distribution
        Likewise.
    aging : PowerAging, ExponentialAging, str or callable, optional
        A factor of the node's age that multiplies the mass. A text may be in `idle` instead, the
        time since the node last gained an edge.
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


class Formula(Preference):
    """The mass that a text such as ``"fitness * (k + 1)**0.8"`` gives. It is parsed, never run.

    Parameters
    ----------
    text : str
        Python's arithmetic in `k`, in `fitness`, and in directed models in `k_in` and `k_out`.
    fitness : number, array or distribution, optional
        As in `Linear`. It must be given exactly if the text uses it.
    aging : PowerAging, ExponentialAging, str or callable, optional
    """

    text: str
    fitness: PerNode | None
    _expression: Expression

    def __init__(
        self, text: str, fitness: PerNodeLike | None = None, *, aging: Aging | None = None
    ) -> None:
        if not isinstance(text, str):
            raise TypeError(f"text must be a str, such as 'k + 1', got {check.show(text)}")
        self._set(
            _expression=Expression(text, of_age=False),
            text=str(text),
            fitness=None if fitness is None else per_node("fitness", fitness),
            aging=checked_aging(aging),
        )
        uses_fitness = "fitness" in self._expression.names
        if uses_fitness and fitness is None:
            raise ValueError(
                f"the formula {check.show(text)} uses fitness, but none is given: "
                "write Formula(text, fitness=...)"
            )
        if fitness is not None and not uses_fitness:
            raise ValueError(
                f"a fitness is given, but the formula {check.show(text)} does not use it"
            )


class Custom(Preference):
    """The mass ``function(k)``, or ``function(k, fitness)`` when a fitness is given.

    Parameters
    ----------
    function : callable
        A pure function. If it amounts to a `Formula`, it runs as one. Otherwise it gets degrees
        that occur, as ints, and each only once unless the fitness differs between nodes.
    fitness : number, array or distribution, optional
    vectorized : bool
        Call `function` with float64 arrays instead. These may hold degrees that never occur, whose
        masses are ignored.
    aging : PowerAging, ExponentialAging, str or callable, optional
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


PreferenceLike: TypeAlias = Preference | str | Callable[..., Any]


def as_preference(name: str, value: object) -> Preference:
    if isinstance(value, PowerSum | Formula | Custom | Joint):
        return value
    if isinstance(value, str):
        return Formula(value)
    if isinstance(value, type) and issubclass(value, Preference):
        raise TypeError(f"{name} must be an instance, as in {value.__name__}(...), got the class")
    if callable(value):
        return Custom(value)
    raise TypeError(
        f"{name} must be a preference such as Linear(1.0), a formula, or a function of degree, "
        f"got {check.show(value)}"
    )


def varying(preference: Preference) -> dict[str, Any]:
    """The parameters that differ from node to node."""
    values = {name: getattr(preference, name, None) for name in ("fitness", "scale")}
    return {k: v for k, v in values.items() if v is not None and not isinstance(v, float)}


def needs_direction(preference: Preference) -> bool:
    if isinstance(preference, Formula):
        return not {"k_in", "k_out"}.isdisjoint(preference._expression.names)
    return isinstance(preference, Joint)


def sees_both_degrees(preference: Preference, view: str) -> bool:
    if isinstance(preference, Formula):
        return ("k_in" if view == "out" else "k_out") in preference._expression.names
    return isinstance(preference, Joint)


def is_uniform(preference: Preference) -> bool:
    """Whether nodes differ by nothing but their degrees."""
    return not (varying(preference) or is_active(preference.aging))


def _function(function: object) -> object:
    if not callable(function):
        raise TypeError(f"function must be callable, got {check.show(function)}")
    return function
