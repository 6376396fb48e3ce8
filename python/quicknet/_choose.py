"""The one place that chooses a sampler."""

from collections.abc import Mapping
from typing import NamedTuple

from ._preferences import Formula, affine, sees_degree_alone
from ._rule import Rule, Side

METHODS = ("auto", "heap", "treap")

#: Copying sums masses without checking them, which is safe between these.
_SMALL, _LARGE = 1e-100, 1e100


class Choice(NamedTuple):
    #: One for each side.
    methods: tuple[str, ...]
    #: Whether the engine works on batches of edges, and not step by step.
    batched: bool

    @property
    def name(self) -> str:
        return "bands" if "bands" in self.methods else self.methods[0]


def choose(
    rule: Rule,
    method: str,
    n: int,
    has_initial: bool,
    ranges: Mapping[str, tuple[float, float]],
) -> Choice:
    """`ranges` holds the least and greatest of each per-node parameter, once they are drawn."""
    if method != "auto":
        return Choice((method,) * len(rule.sides), batched=False)
    if rule.stepwise_option is None:
        # An undirected node is born with m edges, which a negative fitness may cancel.
        born = rule.m if isinstance(rule.m, int) and not (rule.directed or has_initial) else 0
        if all(_can_copy(rule, side, n, ranges, min(born, 2**62)) for side in rule.sides):
            return Choice(("copy",) * len(rule.sides), batched=True)
        if all(sees_degree_alone(side.preference) for side in rule.sides):
            return Choice(("classes",) * len(rule.sides), batched=True)
    copies = (rule.weights is None and _can_copy(rule, side, n, ranges, 0) for side in rule.sides)
    return Choice(tuple("copy" if can else "bands" for can in copies), batched=False)


def _can_copy(
    rule: Rule, side: Side, n: int, ranges: Mapping[str, tuple[float, float]], least_degree: int
) -> bool:
    preference = side.preference
    if not isinstance(preference, Formula) or (line := affine(preference)) is None:
        return False
    slope, intercept = line
    if not (slope == 0 or _SMALL < slope < _LARGE) or not abs(intercept) < _LARGE:
        return False
    if isinstance(preference.fitness, float):
        base = slope * least_degree + intercept + preference.fitness
        return base == 0 or _SMALL < base < _LARGE
    low, high = ranges.get(side.prefix + "fitness", (0.0, 0.0))
    # Distinct targets are redrawn on a repeat, which a node of huge fitness would make the rule.
    limit = slope * max(n / 16, 16) if rule.distinct else _LARGE
    return intercept + low >= 0 and intercept + high <= limit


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
