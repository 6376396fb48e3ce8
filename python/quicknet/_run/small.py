"""A shortcut for small networks, where the planning of a job would be most of the work."""

from typing import NamedTuple

from .._core import SmallRuns
from .._network.network import Network
from .._parts.preferences import PowerSum, sees_degree_alone
from .job import Job, grown, most_tiny_nodes
from .rule import HasRule


class Shortcut(NamedTuple):
    """A plan that holds for any seed and any n up to a limit, with no other argument given."""

    most_nodes: int
    runs: SmallRuns

    def generate(self, model: HasRule, n: int, seed: int) -> Network:
        edges, method = self.runs.grow(n, seed)
        return grown(model, edges, None, n, seed, method)


def shortcut(model: HasRule) -> Shortcut | None:
    rule, most_nodes = model._rule, int(most_tiny_nodes(model._rule))
    preferences = (side.preference for side in rule.sides)
    is_plain = all(isinstance(each, PowerSum) and sees_degree_alone(each) for each in preferences)
    if not is_plain or rule.option or not isinstance(rule.m, int | None) or most_nodes < 1:
        return None
    return Shortcut(most_nodes, SmallRuns(Job(model, 1, 0).plan(None)))
