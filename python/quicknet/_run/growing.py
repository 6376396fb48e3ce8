"""The arrays of a run, and the network that they become."""

import traceback
from contextlib import suppress
from typing import Any

import numpy as np

from .._base import memory
from .._base.progress import Reporter
from .._base.types import Floats, Ints, Progress
from .._network.chunks import Chunk
from .._network.network import Network
from .initial import pass_on
from .job import TINY, Job
from .plan import Plan
from .timeline import Header


def allocate(job: Job, rows: range) -> tuple[Chunk, int]:
    """Room for these rows, and how many of them the initial network has filled.

    The place of the times holds any steps that the core notes.
    """
    rule, (initial, initial_weights) = job.rule, job.opening
    if (size := len(rows)) > TINY:
        row = 2 * job.dtype.itemsize + 8 * ((rule.weights is not None) + (rule.clock is not None))
        memory.ensure(size * row, f"{size:.1e} edges", "use stream(), or smaller chunks")
    edges, weights = (
        np.zeros((size, 2), job.dtype),
        None if rule.weights is None else np.zeros(size),
    )
    if at := max(min(len(initial), rows.stop) - rows.start, 0):
        edges[:at] = initial[rows.start : rows.stop]
        if weights is not None and initial_weights is not None:
            weights[:at] = initial_weights[rows.start : rows.stop]
    return Chunk(edges, weights, np.zeros(size, np.int64) if rule.notes_steps else None), at


def completed(job: Job, filled: Chunk, rows: range | Ints) -> Chunk:
    """With their times, and with any weights of the initial network that the model does not use."""
    if filled.weights is None and job.initial is not None and job.initial.weights is not None:
        assert isinstance(rows, range)
        weights = np.ones(len(rows))
        given = job.initial.weights[rows.start : rows.stop]
        weights[: len(given)] = given
        filled = filled._replace(weights=weights)
    if job.timeline is None:
        return filled
    return filled._replace(times=job.timeline.of_rows(filled.edges, rows, filled.times))


def network(job: Job, rows: Chunk, method: str, kind: type[Network] = Network) -> Network:
    net = grown(job.model, rows.edges, rows.weights, job.n, job.seed, method, kind)
    net._values, net._formulas = job.values, job.readings.formulas
    if rows.times is not None:
        net.times = rows.times
    if job.timeline is not None and not job.rule.has_only_node_steps:
        net._used_entries = job.timeline.used_entries
    if job.members is not None:
        net.groups = job.members
    if job.initial is not None:
        pass_on(job.initial, net)
    return net


def header(job: Job, method: str) -> Network:
    """The network without its edges."""
    nothing = completed(job, allocate(job, range(0))[0], range(0))
    net = network(job, nothing, method, Network if job.timeline is None else Header)
    if isinstance(net, Header) and job.timeline is not None:
        net._timeline = job.timeline
    return net


def generate(job: Job, progress: Progress) -> Network:
    try:
        with Reporter(progress, job.n) as report:
            return grow(job, job.plan(None), report)
    except BaseException as error:
        # A traceback would keep the arrays and the engine for as long as it is held.
        job.values, job.members = {}, None
        vars(job).pop("_timeline", None)
        clear_own_frames(error)
        raise


def grow(job: Job, plan: Plan, report: Reporter) -> Network:
    run = job.start(plan, report.reminder)
    (rows, at), method = allocate(job, range(job.initial_edges + run.most_edges)), run.method
    nodes: int | None = min(job.first_node, job.n)
    while nodes is not None:
        report(nodes)
        at, nodes = job.fill(run, rows, at, report)
    del run
    for column in rows if at < len(rows.edges) else ():
        if column is not None:
            column.resize((at, *column.shape[1:]), refcheck=False)
    node_times = None if job.timeline is None else job.timeline.node_times()[: job.n]
    net = network(job, completed(job, rows, range(at)), method)
    if node_times is not None:
        net.node_times = node_times
    report(job.n)
    return net


def grown(
    model: Any,
    edges: Ints,
    weights: Floats | None,
    n: int,
    seed: int,
    method: str,
    kind: type[Network] = Network,
) -> Network:
    """A network that records what made it."""
    net = kind._unchecked(edges, n, model._rule.directed, weights)
    net.model, net.seed, net.method = model, seed, method
    return net


def clear_own_frames(error: BaseException) -> None:
    """The frames of the user's functions stay whole, for a debugger."""
    for frame, _ in traceback.walk_tb(error.__traceback__):
        if frame.f_globals.get("__name__", "").startswith(("quicknet.", "numpy.")):
            # A frame that still runs refuses: our caller, or another thread's with the same error.
            with suppress(RuntimeError):
                frame.clear()
