"""A shortcut for small networks, where the planning of a job would be most of the work."""

from typing import Any, NamedTuple

from .._core import SmallRuns
from .._network.network import Network
from .._parts.preferences import Custom, Joint, is_uniform
from .growing import grown
from .job import Job, most_tiny_nodes
from .readings import Readings
from .rule import HasRule
from .sides import plan_sides


class Shortcut(NamedTuple):
    """A plan that holds for any seed and any n up to a limit, with no other argument but the
    `initial` that it was made for."""

    most_nodes: int
    runs: SmallRuns
    #: Python functions are read anew for each run.
    has_functions: bool

    def generate(self, model: Any, n: int, seed: int) -> Network:
        readings = Readings(model._rule) if self.has_functions else None
        sides = None if readings is None else plan_sides(model._rule, readings, {}, n)
        edges, method = self.runs.grow(n, seed, sides)
        net = grown(model, edges, None, n, seed, method)
        if readings:
            net._formulas = readings.formulas
        return net


def shortcut(model: HasRule, initial: Network | None = None) -> Shortcut | None:
    rule, most_nodes = model._rule, int(most_tiny_nodes(model._rule))
    is_plain = all(is_uniform(side.preference) for side in rule.sides)
    if not is_plain or rule.options or not isinstance(rule.m, int | None) or most_nodes < 1:
        return None
    job = Job(model, 1 if initial is None else initial.n_nodes, 0, initial)
    has_functions = any(isinstance(side.preference, Custom | Joint) for side in rule.sides)
    plan = job.without_sides() if has_functions else job.plan(None)
    return Shortcut(most_nodes, SmallRuns(plan, job.opening[0]), has_functions)
