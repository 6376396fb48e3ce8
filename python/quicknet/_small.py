"""A shortcut for small networks, where the planning of a job would be most of the work."""

from typing import TYPE_CHECKING, NamedTuple

from . import _core
from ._job import Job, most_brief_nodes
from ._network import Network
from ._plan import Plan
from ._preferences import Formula, sees_degree_alone

if TYPE_CHECKING:
    from ._model import Model


class Shortcut(NamedTuple):
    """A plan that holds for any seed and any n up to a limit, with no other argument given."""

    most_nodes: int
    plan: Plan
    method: str

    def generate(self, model: "Model", n: int, seed: int) -> Network:
        edges = _core.grow_small(self.plan, n, seed)
        net = Network._unchecked(edges, n, model._rule.directed, None)
        net.model, net.seed, net.method = model, seed, self.method
        return net


def shortcut(model: "Model") -> Shortcut | None:
    rule, most_nodes = model._rule, int(most_brief_nodes(model._rule))
    preferences = (side.preference for side in rule.sides)
    is_plain = all(isinstance(each, Formula) and sees_degree_alone(each) for each in preferences)
    if not is_plain or rule.stepwise_option or not isinstance(rule.m, int | None) or most_nodes < 1:
        return None
    job = Job(model, 1, 0)
    return Shortcut(most_nodes, job.plan(None), job.choice.name)
