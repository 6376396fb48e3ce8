"""A model's degree distribution, without its edges."""

import numpy as np

from .._base import memory
from .._base.progress import Reporter
from .._base.types import Direction, Progress
from .._core import can_count, count_degrees
from .._network.chunks import CHUNK_SIZE
from .._network.degrees import DegreeCounts, add_degrees, check_direction, check_group
from .estimate import HUGE, check_countable, expected_edges
from .job import Job
from .plan import Plan
from .stream import EdgeStream

#: The chain follows the nodes of Price's opening, which have fewer than m edges, one by one.
_LARGEST_OPENING = 2000


def count(job: Job, direction: Direction, group: int | None, progress: Progress) -> DegreeCounts:
    rule = job.rule
    check_direction(direction, rule.directed)
    group = check_group(group, None if rule.groups is None else len(rule.groups.affinity))
    if job.n == 0 or group is not None:
        return _by_stream(job, direction, progress, group)
    outline = job.outline(chunk=0)
    sides = [side for side in outline.sides if side.view == direction]
    if not sides and _has_known_out_degrees(job):
        if direction == "out":
            return _out_degrees_of_price(job, progress)
        sides = outline.sides
    if sides and can_count(plan := outline._replace(sides=sides)):
        return _by_chain(job, plan, direction, progress)
    return _by_stream(job, direction, progress)


def _has_known_out_degrees(job: Job) -> bool:
    m, is_plain = job.rule.m, job.initial is None and not job.rule.options
    return is_plain and isinstance(m, int) and m < min(job.n, _LARGEST_OPENING)


def _by_chain(job: Job, plan: Plan, direction: Direction, progress: Progress) -> DegreeCounts:
    rule, report = job.rule, Reporter(progress, job.n)
    check_countable(job.n, expected_edges(rule, job.first_node, job.n))
    if job.timeline is not None:
        job.timeline.count_steps()
    if not isinstance(rule.m, int | None):
        memory.ensure(24 * job.n, f"the edge counts of {job.n:.1e} nodes", "use a constant m")
        plan = plan._replace(m=job.edge_counts())
    if len(rule.sides) == 1:
        job.check_isolated(plan)
    initial = job.opening[0].astype(np.int64)
    adds_out_degrees = direction != plan.sides[0].view
    if adds_out_degrees and isinstance(rule.m, int) and rule.distinct:
        initial = np.column_stack(np.tril_indices(rule.m, -1)).astype(np.int64)
        plan = plan._replace(first_node=rule.m)
    with report:
        report(plan.first_node)
        pairs, edges = count_degrees(plan, initial, adds_out_degrees, report)
        report(job.n)
    degrees, counts = np.array(pairs, np.int64).T
    return DegreeCounts(degrees, counts, n_edges=len(initial) + edges, direction=direction)


def _out_degrees_of_price(job: Job, progress: Progress) -> DegreeCounts:
    m, edges = int(job.rule.edges_per_node), expected_edges(job.rule, 1, job.n)
    check_countable(job.n, edges)
    opening = m if job.rule.distinct else 1
    with Reporter(progress, job.n) as report:
        report(job.n)
    counts = [1] * opening + [job.n - opening]
    return DegreeCounts([*range(opening), m], counts, n_edges=int(edges), direction="out")


def _by_stream(
    job: Job, direction: Direction, progress: Progress, group: int | None = None
) -> DegreeCounts:
    subject = f"the sampler and the degrees of {min(job.n, HUGE):.1e} nodes"
    memory.ensure(job.needed_bytes(CHUNK_SIZE) + 8 * min(job.n, HUGE), subject, "use a smaller n")
    degrees, edges = np.zeros(job.n, np.int64), 0
    for chunk in EdgeStream(job, CHUNK_SIZE, progress):
        add_degrees(degrees, chunk, direction)
        edges += len(chunk)
    return DegreeCounts._of_nodes(degrees, edges, direction, job.members, group)
