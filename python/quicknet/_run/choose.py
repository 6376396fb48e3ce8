"""The one place that chooses a sampler."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from .._parts.aging import ExponentialAging, PowerAging, is_active
from .._parts.preferences import PowerSum, affine, sees_degree_alone
from .rule import Rule, Side

METHODS = ("auto", "heap", "treap")

#: Copying sums masses without checking them, which is safe between these.
_SMALL, _LARGE = 1e-100, 1e100
#: Copying with a rejection step is chosen where at least one in this many trials must succeed.
_MOST_TRIALS = 32


class Spread(NamedTuple):
    """What the choice needs to know of a parameter's values."""

    low: float
    high: float
    #: The least mean over the first nodes, at a few sizes of the network.
    running_mean: float


class Choice(NamedTuple):
    #: One for each side.
    methods: tuple[str, ...]
    #: Whether the engine works on batches of edges, and not step by step.
    batched: bool

    @property
    def name(self) -> str:
        return "bands" if "bands" in self.methods else self.methods[0]


def choose(
    rule: Rule, method: str, n: int, has_initial: bool, spreads: Mapping[str, Spread]
) -> Choice:
    """`spreads` describes the per-node parameters. Until drawn, they are taken as mild."""
    if method != "auto":
        return Choice((method,) * len(rule.sides), batched=False)
    if rule.stepwise_option is None:
        if all(_can_copy(rule, side, n, has_initial, spreads, True) for side in rule.sides):
            return Choice(("copy",) * len(rule.sides), batched=True)
        if all(sees_degree_alone(side.preference) for side in rule.sides):
            return Choice(("classes",) * len(rule.sides), batched=True)
    copies = (_can_copy(rule, side, n, has_initial, spreads, False) for side in rule.sides)
    return Choice(tuple("copy" if can else "bands" for can in copies), batched=False)


def _can_copy(
    rule: Rule, side: Side, n: int, has_initial: bool, spreads: Mapping[str, Spread], batched: bool
) -> bool:
    preference = side.preference
    line = affine(preference)
    if not isinstance(preference, PowerSum) or line is None or rule.weights is not None:
        return False

    def spread(name: str) -> Spread:
        if isinstance(value := getattr(preference, name), float):
            return Spread(value, value, value)
        return spreads.get(side.prefix + name, Spread(1.0, 1.0, 1.0))

    fitness, scale = spread("fitness"), spread("scale")
    slope, intercept = scale.high * line[0], scale.high * line[1]
    shares_fitness, shares_scale = (
        isinstance(each, float) for each in (preference.fitness, preference.scale)
    )
    # Once draws begin, each undirected node has the m edges that it was born with.
    is_regular = isinstance(rule.m, int) and not has_initial
    born = min(rule.edges_per_node, 2.0**62) if is_regular and not rule.directed else 0
    # Only batches count those as part of the base, where they make room for a negative fitness.
    base = slope * born * batched + intercept + fitness.low
    if not _is_moderate(slope) or not abs(intercept) + fitness.high < _LARGE:
        return False
    if shares_fitness and not _is_moderate(base):
        return False
    # Distinct targets are redrawn on a repeat, which a node of huge fitness would make the rule.
    limit = slope * max(min(n, 2**62) / 16, 16) if rule.distinct else _LARGE
    if not shares_fitness and not 0 <= intercept + fitness.low <= intercept + fitness.high <= limit:
        return False
    if shares_scale and not is_active(preference.aging):
        return True
    ends = rule.edges_per_node * (1 if rule.directed and not rule.reciprocity else 2)
    sure = base + scale.running_mean * line[0] * born
    if batched or not 0 < slope * ends <= _MOST_TRIALS * sure:
        return False
    if not is_active(preference.aging):
        return scale.low >= 0 and line[1] == 0
    avoided = rule.edges_per_node if rule.distinct else 1
    return is_regular and shares_fitness and shares_scale and _falls_gently(preference, avoided)


def _is_moderate(value: float) -> bool:
    return value == 0 or _SMALL < value < _LARGE


def _falls_gently(preference: PowerSum, age: float) -> bool:
    """Whether aging never rises, and leaves a fair share of the mass at this age and the next."""
    match preference.aging:
        case PowerAging(beta=beta):
            return 0 < beta * math.log(age + 1) <= math.log(_MOST_TRIALS)
        case ExponentialAging(tau=tau):
            return age / tau <= math.log(_MOST_TRIALS)
    return False


def why_no_shards(rule: Rule) -> str | None:
    """Shards need every draw to be a quick function of its edge's number."""
    preference = rule.sides[0].preference
    if rule.m is None:
        return "which node a step adds depends on all steps before it"
    if not isinstance(rule.m, int):
        return "with a varying m, a node's first edge depends on all nodes before it"
    if rule.stepwise_option is not None:
        return f"with {rule.stepwise_option}, a step depends on what the steps before it drew"
    if rule.distinct:
        return "distinct targets depend on each other (multi_edges=True lifts that)"
    if not sees_degree_alone(preference):
        return "its masses depend on more than degree and a constant fitness"
    if affine(preference) is None:
        return "its preference is not linear, so a draw depends on all degrees"
    if choose(rule, "auto", 0, False, {}).name != "copy":
        return "its masses can be negative, or are of extreme size"
    return None
