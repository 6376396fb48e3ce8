"""The times of one run with a clock: those of its initial network, its steps, edges and nodes."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks as check
from .._base import memory
from .._base.lazy import lazy
from .._base.times import are_dates, as_floats, coarsened, converted, have_nanoseconds, refuse_mixed
from .._base.types import Ints
from .._core import steps_of_nodes, time_steps
from .._network.network import Network
from .._network.steps import Steps
from .._parts.clock import Clock
from .plan import Plan
from .rule import Rule

Times = NDArray[Any]
#: The rows that get their times at once, so that what lies between stays in the cache.
_PART = 1 << 17


class Timeline:
    """The new steps are numbered from 0. `plan` is one of the run, of which only the steps
    count. `used` is the number of entries of a clock that the initial network has used, if known.
    """

    def __init__(self, rule: Rule, plan: Plan, past: Steps | None, used: int | None) -> None:
        clock: Any = rule.clock
        self._clock, self._plan, self._is_by_node = clock, plan, rule.has_only_node_steps
        self._has_answers, nodes = rule.reciprocity > 0, plan.first_node
        #: The clock's own number for the first new step.
        self._first, rows = 1 if isinstance(clock, Clock) else nodes, len(past.edges) if past else 0
        if past is not None and past.times is not None:
            given = past.born, past.in_place(past.times)
            last = max(times.max() for times in given if len(times))
            if isinstance(clock, Clock):
                self._go_on_by_rate(last)
            else:
                self._go_on_in_array(last, past.times, used)
        elif isinstance(clock, Clock):
            given = np.full(nodes, clock.start), np.full(rows, clock.start)
        else:
            self._check_length(0)
            given = clock[:1], clock[:0]
            if past is not None:
                given = clock[past.counts.ranks], clock[past.in_place(past.counts.after) - 1]
        own = np.dtype("M8[us]" if are_dates(given[0]) else float)
        if isinstance(self._clock, Clock):
            self.dtype = np.result_type(own, given[0], np.asarray(self._clock.start))
        else:
            self.dtype = np.result_type(clock, *given)
        #: Those of the initial nodes and rows.
        self.born, self.given = (self._as_own(it) for it in given)

    def _as_own(self, times: Times) -> Times:
        if are_dates(times):
            return converted(times, self.dtype.name)
        # Adding zero turns -0 into 0.
        return np.asarray(coarsened(times, self.dtype.name, "those of the clock are floats") + 0)

    def _go_on_in_array(self, last: Any, given: Times, used: int | None) -> None:
        """Finds the first entry that the initial network, whose edges have the `given` times, has
        not used."""
        clock = self._clock
        refuse_mixed(clock=clock, initial=last)
        if used and used <= len(clock) and clock[used - 1] == last:
            self._first = max(self._first, used)
        elif not self._is_by_node:
            # Entry 0 is the arrival of node 0, which makes no edge.
            earlier = max(int(np.searchsorted(clock, last, "left")), 1)
            through = int(np.searchsorted(clock, last, "right"))
            reached = min(earlier + int(np.count_nonzero(given == last)), through)
            self._first = max(self._first, reached)
        if len(clock) > self._first and clock[self._first] < last:
            raise ValueError(
                f"times must never fall, but initial ends at {last}, and the clock goes on at "
                f"{clock[self._first]}: initial uses up one entry for each of its nodes"
            )

    def _go_on_by_rate(self, last: Any) -> None:
        """Sets the clock to the last time of the initial network."""
        clock = self._clock
        if clock.growth or are_dates(clock.start):
            refuse_mixed(**{"the start of the clock": clock.start}, initial=last)
        elapsed: Any = last - clock.start if are_dates(last) == are_dates(clock.start) else math.nan
        elapsed = float(elapsed / np.timedelta64(1, "D") if are_dates(clock.start) else elapsed)
        with np.errstate(all="ignore"):
            rise = np.expm1(clock.growth * elapsed) if clock.growth else 0.0
            step = np.round(clock.rate * (rise / clock.growth if clock.growth else elapsed))
            rate = clock.rate * (np.exp(clock.growth * elapsed) if clock.growth else 1)
        self.dtype = np.result_type("M8[us]" if are_dates(last) else float, last)
        # If that is one of the clock's own times, the next are too, to the last bit.
        if 0 <= step < 2**50 and self._of_law(np.array([step]))[0] == last:
            self._first = int(step) + 1
        elif 0 < rate < math.inf:
            self._clock = Clock(float(rate), clock.growth, start=last)
        else:
            raise ValueError(
                f"the rate of the clock would be {rate:g} at the end of initial, which is {last}: "
                "give it a start near that time"
            )

    def _of_law(self, steps: NDArray[np.float64]) -> Times:
        """It overwrites them."""
        clock = self._clock
        time_steps(steps, clock.rate, clock.growth, self._plan.threads)
        if not are_dates(clock.start):
            steps += clock.start
            return steps
        start = converted(np.array([clock.start]), self.dtype.name)
        steps *= as_floats(start, start[0])[1]
        if not (abs(steps[-1:] + start.view("i8")) < 9.2e18).all():
            return np.full(len(steps), "NaT", self.dtype)
        return np.asarray((np.rint(steps).astype("i8") + start.view("i8")).view(self.dtype))

    def count_steps(self) -> int:
        """Raises unless the clock has a time for each."""
        first, n = self._plan.first_node, self._plan.n
        steps = n - first if self._is_by_node or n == first else int(self._steps_of(n - 1)[0]) + 1
        if not isinstance(self._clock, Clock):
            self._check_length(steps)
        elif not np.isfinite(self._of_law(np.array([self._first + steps - 1.0]))).all():
            cause = "slows to a stop" if self._clock.growth < 0 else "leaves the range of times"
            raise ValueError(f"the clock {cause} before the last of this run's {steps:,} steps")
        return steps

    @property
    def has_nanoseconds(self) -> bool:
        if isinstance(self._clock, Clock):
            return self.dtype.kind == "M" and not np.can_cast(self.dtype, "M8[us]")
        return have_nanoseconds(self._clock, self.born, self.given)

    @lazy
    def used_entries(self) -> int | None:
        """How many entries of an array the run has used at its end."""
        return None if isinstance(self._clock, Clock) else self._first + self.count_steps()

    def _check_length(self, steps: int) -> None:
        if len(self._clock) < self._first + steps:
            raise ValueError(
                f"the clock runs out: it has {len(self._clock):,} times, and this run needs "
                f"{check.show(self._first + steps)}, one for each step and each node of its start"
            )

    def _steps_of(self, first_node: int) -> Ints:
        return steps_of_nodes(self._plan, len(self.given), first_node)

    @lazy
    def listed(self) -> Times:
        """Those of the initial nodes, and then of all steps."""
        nodes, size = len(self.born), len(self.born) + self.count_steps()
        memory.ensure(8 * size, f"the times of {size:.1e} steps", "use a smaller n")
        if isinstance(self._clock, Clock):
            first = self._first - nodes
            times = self._of_law(np.arange(first, first + size, dtype=float))
        else:
            times = np.array(self._as_own(self._clock[self._first - nodes :][:size]))
        times[:nodes] = self.born
        return times

    def of_steps(self, steps: Ints) -> Times:
        if "listed" in vars(self):
            return np.asarray(self.listed[len(self.born) :].take(steps))
        if isinstance(self._clock, Clock):
            return self._of_law(np.add(steps, self._first, dtype=float))
        return self._as_own(self._clock[self._first :].take(steps))

    def of_rows(self, edges: Ints, rows: range | Ints, noted: Ints | None = None) -> Times:
        """`noted` has the steps that the core has noted, and is overwritten."""
        times = np.empty(len(edges), self.dtype) if noted is None else noted.view(self.dtype)
        given = self.given[rows.start : rows.stop] if isinstance(rows, range) else self.given
        times[: len(given)] = given
        for part in (slice(at, at + _PART) for at in range(len(given), len(edges), _PART)):
            if noted is not None:
                steps = noted[part]
            elif self._is_by_node:
                sources = np.maximum(*edges[part].T) if self._has_answers else edges[part, 0]
                if "listed" in vars(self):
                    self.listed.take(sources, out=times[part], mode="clip")
                    continue
                steps = np.subtract(sources, len(self.born), dtype=np.int64)
            else:
                own = rows[part]
                steps = np.arange(own.start, own.stop) if isinstance(own, range) else own
                steps = steps - len(self.given)
            times[part] = self.of_steps(steps)
        return times

    def node_times(self) -> Times:
        """If each step adds a node, this is `listed` itself."""
        if self._is_by_node:
            return self.listed
        subject = f"the times of {self._plan.n:.1e} nodes"
        memory.ensure(24 * self._plan.n, subject, "use a smaller n")
        return np.concatenate([self.born, self.of_steps(self._steps_of(len(self.born)))])


class Header(Network):
    """A network with a clock, without its edges. Its nodes' times take memory once they are
    read."""

    _timeline: Timeline

    @property
    def _has_node_times(self) -> bool:
        return True

    @property
    def _has_nanoseconds(self) -> bool:
        return self._timeline.has_nanoseconds

    @lazy
    def node_times(self) -> Times:
        return self._timeline.node_times()[: self.n_nodes].copy()
