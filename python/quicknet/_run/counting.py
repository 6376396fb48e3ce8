"""A model's degree distribution, without its edges."""

from dataclasses import replace

import numpy as np

from .._base import memory
from .._base.progress import Reporter
from .._base.types import Direction, Progress
from .._core import count_degrees
from .._network.degrees import DegreeCounts, add_degrees, check_direction
from .._parts.preferences import sees_degree_alone
from .choose import Choice
from .estimate import expected_edges
from .job import Job, check_countable
from .plan import plan_sides
from .rule import Side
from .stream import CHUNK_SIZE, EdgeStream

#: The chain follows the nodes of Price's opening, which have fewer than m edges, one by one.
_LARGEST_OPENING = 2000


def count(job: Job, direction: Direction, progress: Progress) -> DegreeCounts:
    rule = job.rule
    check_direction(direction, rule.directed)
    if rule.stepwise_option is None and job.n > 0:
        side = next((side for side in rule.sides if side.view == direction), None)
        if side is not None and sees_degree_alone(side.preference):
            return _by_chain(job, side, direction, progress)
        if (
            isinstance(rule.m, int)
            and job.initial is None
            and rule.m < min(job.n, _LARGEST_OPENING)
        ):
            if direction == "out":
                return _out_degrees_of_price(job, rule.m, progress)
            if sees_degree_alone(rule.sides[0].preference):
                return _by_chain(job, rule.sides[0], direction, progress)
    return _by_stream(job, direction, progress)


def _by_chain(job: Job, side: Side, direction: Direction, progress: Progress) -> DegreeCounts:
    rule, report = job.rule, Reporter(progress, job.n)
    check_countable(job.n, expected_edges(rule, job.first_node, job.n))
    if not isinstance(rule.m, int | None):
        memory.ensure(24 * job.n, f"the edge counts of {job.n:.1e} nodes", "use a constant m")
    sides = plan_sides(replace(rule, sides=(side,)), Choice(("classes",), batched=True), {}, job.n)
    plan = job.plan_with(sides, batched=True, streamed=True)
    initial = job.opening()[0].astype(np.int64)
    adds_out_degrees = direction != sides[0].view
    if adds_out_degrees and isinstance(rule.m, int) and rule.distinct:
        initial = np.column_stack(np.tril_indices(rule.m, -1)).astype(np.int64)
        plan = plan._replace(first_node=rule.m)
    with report:
        report(plan.first_node)
        pairs, edges = count_degrees(plan, initial, adds_out_degrees, report)
        report(job.n)
    degrees, counts = np.array(pairs, np.int64).T
    return DegreeCounts(degrees, counts, n_edges=len(initial) + edges, direction=direction)


def _out_degrees_of_price(job: Job, m: int, progress: Progress) -> DegreeCounts:
    edges = expected_edges(job.rule, 1, job.n)
    check_countable(job.n, edges)
    opening = m if job.rule.distinct else 1
    with Reporter(progress, job.n) as report:
        report(job.n)
    counts = [1] * opening + [job.n - opening]
    return DegreeCounts([*range(opening), m], counts, n_edges=int(edges), direction="out")


def _by_stream(job: Job, direction: Direction, progress: Progress) -> DegreeCounts:
    estimate = job.estimate(CHUNK_SIZE)
    subject = f"the sampler and the degrees of {min(job.n, 10**100):.1e} nodes"
    memory.ensure(estimate.peak_bytes + 8 * min(job.n, 10**100), subject, "use a smaller n")
    degrees, edges = np.zeros(job.n, np.int64), 0
    for chunk in EdgeStream(job, CHUNK_SIZE, progress):
        add_degrees(degrees, chunk, direction)
        edges += len(chunk)
    return DegreeCounts._of_nodes(degrees, edges, direction)
