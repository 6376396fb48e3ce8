"""What an aging or a window needs to know of time, in the form that the core reads.

Time counts nodes, unless the run has a timeline. src/clock.rs says what the core does with it.
"""

import numpy as np

from .._base.ticks import in_ticks, ticks_within
from .._base.times import are_dates, as_floats
from .._base.types import Floats, Ints
from .._base.warn import warn
from .._network.steps import Steps
from .._parts.clock import Clock, Window
from .plan import ClockPlan, Plan, TickPlan
from .rule import Rule
from .sides import SidePlan
from .timeline import Timeline

_NONE = np.empty(0)
#: So many times stay in the cache.
_PART = 1 << 16
#: So many calls of a Python function take some seconds.
_MANY_CALLS = 1e7
SLOW_FUNCTION = (
    "under a clock, an aging that stays in Python is asked for every node whenever time moves on, "
    "so the run takes quadratic time: write it as a formula, or give the clock few whole times"
)


def needed_bytes(rule: Rule, n: float, edges: float, given: int, chunk: int | None) -> float:
    """For the times of a run, and for the history of so many initial nodes and edges."""
    past = 64 * given * (rule.needs_time or rule.clock is not None)
    if rule.clock is None:
        return past
    steps = n if rule.has_only_node_steps else n + edges
    rows = edges + 3 * n if chunk is None else min(edges, 2 * chunk)
    per_step = (32 if rule.needs_time else 0) + (0 if rule.window is None else 8)
    return past + 8 * rows + per_step * steps + min(32 * edges, 1 << 23)


def outlook(rule: Rule, n: float) -> ClockPlan | None:
    """For a plan that is not run: about the time between the last nodes."""
    if rule.clock is None or not rule.needs_time:
        return None
    steps = 1 / ((rule.alpha + rule.gamma) * (1 - rule.edge_steps))
    if isinstance(clock := rule.clock, Clock):
        pace = 1 / max(clock.rate + clock.growth * n * steps, clock.rate / 100)
    else:
        times, unit = as_floats(clock[:: max(len(clock) - 1, 1)], clock[:1])
        pace = np.ptp(times) / unit / len(clock) if len(clock) else 1
    return ClockPlan(_NONE, _NONE, _NONE, (False, 1, 1, False, 1, float(pace * steps) or 1.0))


def with_times(plan: Plan, past: Steps | None, timeline: Timeline | None, span: Window) -> Plan:
    """`past` is None without an initial network."""
    window, clock = plan.options.window, ClockPlan(_NONE, _NONE, _NONE, None)
    if timeline is not None:
        assert plan.clock is not None
        assert plan.clock.ages is not None
        first = timeline.born.min()
        times, unit = as_floats(timeline.listed, first)
        born = as_floats(timeline.node_times(), first)[0] if len(times) > plan.n else times
        made = active = np.sort(as_floats(timeline.given, first)[0])
        since, steps = times[: plan.first_node], times[plan.first_node :]
        ages = (*_ages(np.append(since, made), steps, unit), unit, plan.clock.ages[-1] * unit)
        clock = ClockPlan(born, steps if len(times) > plan.n else _NONE, _NONE, ages)
        plan = plan._replace(options=plan.options._replace(window=window and window * unit))
        if span is not None and timeline.dtype.kind != "f":
            clock = clock._replace(ticks=_ticks(timeline, span))
        is_asked = any(side.aging and side.aging[0] == "function" for side in plan.sides)
        if is_asked and not ages[3] and np.count_nonzero(np.diff(steps)) * plan.n > _MANY_CALLS:
            warn(SLOW_FUNCTION)
    elif past is not None:
        ranks, before, after = past.counts
        since, active = ranks.astype(float), (after - 1).astype(float)
        made = np.maximum(before, active, dtype=float)
    if past is None:
        return plan._replace(clock=clock)
    sides = [side._replace(since=_since(side, since, past.edges, active)) for side in plan.sides]
    return plan._replace(
        sides=sides, clock=clock._replace(initial=_NONE if window is None else made)
    )


def _ticks(timeline: Timeline, span: float | np.timedelta64) -> TickPlan:
    times = np.concatenate([timeline.listed, np.sort(timeline.given)])
    width = min(ticks_within(span, times), 2**64 - 1)
    counts = in_ticks(times)[0] if are_dates(times) else times
    return TickPlan(counts.view(np.uint64), len(timeline.born), width)


def _ages(given: Floats, steps: Floats, unit: float) -> tuple[bool, float, float, bool]:
    """Whether any is 0, the least other and the greatest, and whether they can be listed."""
    last, least, has_zero = given.max(), np.inf, False
    for at in range(0, len(steps), _PART):
        gaps = np.diff(steps[at : at + _PART], prepend=steps[at - 1] if at else last)
        if (own := gaps.min()) == 0:
            has_zero, own = True, gaps.min(where=gaps > 0, initial=np.inf)
        least = min(least, own)
    if has_zero:
        least = min(least, last - given.max(where=given < last, initial=-np.inf))
    greatest = float(steps[-1] - given.min()) if len(steps) else 0.0
    if greatest == np.inf:
        raise ValueError("the times of the clock are so far apart that their difference overflows")
    are_few = unit == 1 and greatest <= len(given) + len(steps) + 1024
    are_whole = are_few and all(
        np.array_equal(np.floor(it), it) for it in (given, steps[:9], steps)
    )
    return has_zero, min(float(least), greatest + 1), greatest, are_whole


def _since(side: SidePlan, born: Floats, edges: Ints, active: Floats) -> Floats | None:
    """The time from which each initial node ages, unless it is its own and the ids follow it."""
    if side.aging is None or (side.idle is None and (born[1:] >= born[:-1]).all()):
        return None
    since = born.copy()
    for end in {"in": [1], "out": [0], "total": [0, 1]}.get(side.idle or "", []):
        np.maximum.at(since, edges[:, end], active)
    return since
