"""One run of a model: its checked arguments, its drawn parameters and its engine."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from .._base import checks as check
from .._base import memory, seeds
from .._base.cpu import USES_VECTORS
from .._base.lazy import lazy
from .._base.progress import Reporter
from .._base.threads import checked_threads
from .._base.types import METHODS, Count, Floats, Ints, Members, Seed
from .._base.warn import warn
from .._core import Run, ShardIndex, foresee, massless, most_edges
from .._network.chunks import Chunk
from .._network.steps import Steps
from .._parts.preferences import varying
from . import ages
from .drawing import draw, draws_of_m, law_of_weights
from .estimate import (
    HUGE,
    MOST_EDGES,
    Estimate,
    IndexOutlook,
    check_countable,
    expected_edges,
    widest_step,
)
from .grouping import assign, plan_groups
from .initial import as_initial, bytes_passed_on, past_of
from .plan import Options, Plan, Size
from .readings import Readings
from .rule import HasRule, Rule
from .sides import SidePlan, plan_sides
from .timeline import Timeline

#: A run with fewer edges and nodes is tiny: it takes well under a millisecond and a megabyte.
TINY = 2000
#: Tossing the coins of so many steps takes a few seconds.
_MOST_COUNTED = 1e10
_INT32, _INT64 = np.dtype(np.int32), np.dtype(np.int64)
_NO_EDGES = {dtype: np.empty((0, 2), dtype) for dtype in (_INT32, _INT64)}
_NO_COUNTS = np.empty(0, np.int64)
OVERRULED = (
    "some edges join groups whose affinity is 0, since too few other nodes had any mass: grow from "
    "an initial network with m such nodes in each group, or add a constant to the preference"
)


class Job:
    """Making one checks the arguments and allocates nothing that follows n."""

    #: Tests set this, so that small networks have a list of redrawn edges.
    kept: int | None = None

    def __init__(
        self,
        model: HasRule,
        n: Count,
        seed: Seed,
        initial: Any = None,
        method: str = "auto",
        threads: int | None = None,
        dtype: DTypeLike | None = None,
    ) -> None:
        self.model, self.rule = model, model._rule
        self.n = n = check.whole("n", n)
        self.method = check.choice("method", method, METHODS)
        self.threads = checked_threads(threads)
        self.dtype = id_type(dtype, n)
        self.initial = None if initial is None else as_initial(initial, self.rule, n)
        self.first_node = 1 if self.initial is None else self.initial.n_nodes
        self.initial_edges = 0 if self.initial is None else self.initial.n_edges
        if isinstance(self.rule.m, np.ndarray):
            check_length("m", self.rule.m, max(n - self.first_node, 0), "new node")
        if self.rule.groups is not None and self.rule.groups.members is not None:
            check_length("members", self.rule.groups.members, n, "node")
        self.seed = seeds.resolve(seed)
        self._size_up(None)
        #: The per-node parameters once they are drawn, by the names of the result's attributes.
        self.values: dict[str, Floats] = {}
        self.members: Members | None = None
        #: The warnings that it has given, or is not to give.
        self.said: set[str] = set()

    def _size_up(self, counts: Ints | None) -> None:
        rule, n = self.rule, self.n
        self._edges = self.initial_edges + expected_edges(rule, self.first_node, n, counts)
        self._widest_step = widest_step(rule, n, counts)
        self.is_tiny = n <= most_tiny_nodes(rule) and self._edges < 2 * TINY

    @lazy
    def readings(self) -> Readings:
        return Readings(self.rule)

    @lazy
    def _has_isolated(self) -> bool:
        """It matters only where there are edge steps."""
        rule, net = self.rule, self.initial
        if net is None or not rule.edge_steps:
            return False
        return net.n_nodes > 2 * net.n_edges or not net._count("total").all()

    @lazy
    def past(self) -> Steps | None:
        return None if self.initial is None else past_of(self.initial)

    @property
    def timeline(self) -> Timeline | None:
        return None if self.rule.clock is None else self._timeline

    @lazy
    def _timeline(self) -> Timeline:
        used = None if self.initial is None else self.initial._used_entries
        return Timeline(self.rule, self.without_sides(), self.past, used)

    def outline(self, chunk: int | None) -> Plan:
        """The plan before anything is drawn. `chunk` is a stream's, or None to keep all edges."""
        return self._plan(plan_sides(self.rule, self.readings, {}, 0), _NO_COUNTS, chunk)

    def with_a_sample(self) -> Plan:
        """The same with the values of the first nodes, on whose spread the sampler depends."""
        values = {
            side.prefix + name: draw(given, min(self.n, 1 << 16), self.seed, 1)
            if not isinstance(given, np.ndarray)
            else given
            for side in self.rule.sides
            for name, given in varying(side.preference).items()
        }
        return self._plan(plan_sides(self.rule, self.readings, values, 0), _NO_COUNTS, None)

    def template(self) -> Plan:
        """The plan of a whole run, without what the seed decides."""
        return self._plan(plan_sides(self.rule, self.readings, {}, self.n), _NO_COUNTS, None)

    def without_sides(self) -> Plan:
        return self._plan([], _NO_COUNTS, None)

    def estimate(self, chunk: int | None) -> Estimate:
        return self._estimate(self._foresee(chunk))

    def bound(self, chunk: int | None) -> Estimate:
        """The size under this job's seed, which draws all that the size depends on."""
        rule = self.rule
        check_countable(self.n, self._edges)
        has_coins = rule.m is None or rule.edge_steps or rule.reciprocity
        if has_coins and self._edges > _MOST_COUNTED:
            raise ValueError(
                "an estimate with a seed goes through every step, and so allows "
                f"{_MOST_COUNTED:.0e} edges, got about {self._edges:.1e}: pass no seed"
            )
        arrays = sum(len(varying(side.preference)) for side in rule.sides)
        arrays += 3 * (not isinstance(rule.m, int | None))
        memory.ensure(8 * arrays * self.n, f"the draws of {self.n:.1e} nodes", "pass no seed")
        self._draw_values()
        counts = self.edge_counts()
        sides = plan_sides(rule, self.readings, self.values, 0)
        if has_coins:
            new = most_edges(self._plan(sides, counts, chunk), self.initial_edges)
            self._edges = self.initial_edges + new
        return self._estimate(self._foresee(chunk, self._plan(sides, counts, chunk)))

    def _estimate(self, sizes: tuple[float, float]) -> Estimate:
        found = Estimate(round(self._edges), int(sum(sizes)))
        found.index_bytes = None if self.index.obstacle else int(self.index.size)
        return found

    @lazy
    def index(self) -> IndexOutlook:
        try:
            return IndexOutlook(None, *ShardIndex.outlook(self.outline(chunk=0)))
        except ValueError as error:
            return IndexOutlook(str(error))

    def needed_bytes(self, chunk: int | None) -> float:
        """The estimate without the tables of masses, which few runs fill."""
        return self._foresee(chunk)[0]

    def _foresee(self, chunk: int | None, plan: Plan | None = None) -> tuple[float, float]:
        needed, spare = foresee(plan or self.outline(chunk), self.dtype.itemsize)
        given = self.first_node + self.initial_edges
        n = min(self.n, HUGE)
        needed += ages.needed_bytes(self.rule, n, self._edges, given, chunk)
        rows = self._edges if chunk is None else min(self._edges, 2 * chunk)
        return needed + bytes_passed_on(self.initial, self.rule, n, rows), spare

    def plan(self, chunk: int | None) -> Plan:
        """Makes sure that the run fits in memory, then draws its parameters."""
        if not self.is_tiny:
            self._ensure_fits(self.needed_bytes(chunk), chunk)
            check_countable(self.n, self._edges)
        self._draw_values()
        if self.rule.groups is not None:
            self.members = assign(self.rule.groups, self.n, self.seed, self.initial, self.threads)
        sides = plan_sides(self.rule, self.readings, self.values, self.n)
        plan = self._plan(sides, self.edge_counts(), chunk)
        self.check_isolated(plan)
        if self.rule.clock is not None:
            self._timeline.count_steps()
        elif self.initial is None:
            return plan
        if not self.rule.needs_time:
            return plan
        return ages.with_times(plan, self.past, self.timeline, self.rule.window)

    def check_isolated(self, plan: Plan) -> None:
        """Warns of the nodes of `initial` that no draw will ever give."""
        net, is_moot = self.initial, self.n == self.first_node or not self.rule.isolated_nodes
        if net is None or is_moot or "isolated" in self.said:
            return
        # Without any edge, the first step is a uniform draw, and may take all nodes.
        taken = 0 if net.n_edges else min(self._widest_step, self.rule.mean_m)
        isolated = np.flatnonzero(net._count("total") == 0).view(np.uintp)
        if len(isolated) > taken and (count := massless(plan, isolated)) > taken:
            self._say(
                "isolated",
                f"{count:,} isolated nodes of initial have the mass 0, so they are never drawn "
                "while another node has any: add a constant to the preference, as in 'k + 1'",
            )

    def fill(self, run: Run, rows: Chunk, at: int, report: Reporter) -> tuple[int, int | None]:
        reached = run.fill(*rows, at, report.reminder)
        if self.members is not None and run.has_overruled():
            self._say("affinity", OVERRULED)
        return reached

    def _say(self, topic: str, text: str) -> None:
        if topic not in self.said:
            self.said.add(topic)
            warn(text)

    def _draw_values(self) -> None:
        for side in self.rule.sides:
            for name, given in varying(side.preference).items():
                self.values[side.prefix + name] = self._per_node(side.prefix + name, given)

    def start(self, plan: Plan, remind: Callable[[], None] | None = None) -> Run:
        def admit(peak_bytes: float) -> None:
            # What was drawn may call for more edges or another sampler than the first estimate
            # had. The values are allocated by now.
            taken = sum(values.nbytes for values in self.values.values())
            self._ensure_fits(peak_bytes - taken, plan.size.chunk)

        has_drawn = self.values or isinstance(plan.m, np.ndarray)
        edges, weights = self.opening
        if self.rule.window is not None and self.past and (order := self.past.order) is not None:
            # They leave the window in this order.
            edges, weights = edges[order], None if weights is None else weights[order]
        return Run(plan, edges, weights, admit if has_drawn else None, remind)

    def _ensure_fits(self, peak_bytes: float, chunk: float | None) -> None:
        subject = f"{min(self.n, HUGE):.1e} nodes and {self._edges:.1e} edges"
        advice = "use stream() or degree_counts()" if chunk is None else "use a smaller n"
        memory.ensure(peak_bytes, subject, advice)

    def _plan(self, sides: list[SidePlan], counts: Ints, chunk: int | None) -> Plan:
        rule, n, m = self.rule, self.n, self.rule.m
        weights = None
        if rule.weights is not None:
            weights = law_of_weights(rule.weights), self._own_seed("weights")
        # A number that exceeds the core's integers changes nothing in a run that can start.
        return Plan(
            min(self.first_node, MOST_EDGES),
            min(n or 1, MOST_EDGES),
            self.initial is not None,
            self._has_isolated,
            min(m, MOST_EDGES) if isinstance(m, int) else None if m is None else counts,
            rule.alpha,
            rule.gamma,
            sides,
            Options(
                rule.self_loops,
                rule.multi_edges,
                rule.isolated_nodes,
                rule.reciprocity,
                rule.triad,
                rule.edge_steps,
                rule.window_width and min(rule.window_width, HUGE),
                rule.notes_steps,
                weights,
            ),
            ages.outlook(rule, min(n, HUGE)),
            plan_groups(rule, self.members),
            Size(
                min(n, HUGE),
                self._edges,
                rule.edges_per_node,
                self._widest_step,
                chunk and min(chunk, HUGE),
            ),
            None if self.method == "auto" else self.method,
            self.kept,
            self.seed if self.seed < 2**128 else seeds.derive(self.seed),
            self.threads,
            USES_VECTORS,
            self.is_tiny,
        )

    def _own_seed(self, purpose: str) -> int:
        """Growth that is continued under the same seed must not repeat its draws."""
        return seeds.derive(self.seed, purpose, self.first_node, self.initial_edges)

    def edge_counts(self) -> Ints:
        """The edges of each new node, if they vary. The job's size then follows them."""
        m: Any = self.rule.m
        if isinstance(m, int | None):
            return _NO_COUNTS
        if not isinstance(m, np.ndarray):
            first, own = self.first_node, np.empty(max(self.n - self.first_node, 0), np.int64)
            for start, end, law, purpose in draws_of_m(m, first, self.n):
                drawn = draw(law, end - start, self._own_seed(purpose), self.threads)
                own[start - first : end - first] = check.wholes("the counts of m", drawn)
            self._size_up(m := own)
        check_countable(self.n, self._edges)
        return np.asarray(m)

    def _per_node(self, name: str, given: Any) -> Floats:
        if isinstance(given, np.ndarray):
            check_length(name, given, self.n, "node")
            return given
        values = draw(given, self.n, seeds.derive(self.seed, name), self.threads)
        if self.initial is not None and (kept := self.initial._values.get(name)) is not None:
            values[: len(kept)] = kept
        check.every(f"{name} must be finite", values, np.isfinite(values))
        return values

    @lazy
    def opening(self) -> tuple[Ints, Floats | None]:
        """The initial edges in the result's type, and their weights if the model has any."""
        edges, weights = _NO_EDGES[self.dtype], None
        if self.initial is not None:
            edges = np.require(self.initial.edges, self.dtype, ["C", "A"])
            weights = self.initial.weights
        if self.rule.weights is None:
            return edges, None
        return edges, np.ones(len(edges)) if weights is None else np.require(
            weights, float, ["C", "A"]
        )


def most_tiny_nodes(rule: Rule) -> float:
    # The margin covers the luck of a run with few node steps.
    return TINY / max(rule.edges_per_node, 1) - 16


def check_length(name: str, values: Any, expected: int, each: str) -> None:
    if len(values) != expected:
        raise ValueError(
            f"{name} must have one value per {each}, {check.show(expected)} in all, "
            f"got {len(values)}"
        )


def id_type(dtype: DTypeLike | None, n: int) -> np.dtype[Any]:
    if dtype is None:
        return _INT32 if n <= 2**31 else _INT64
    if (resolved := np.dtype(dtype)) not in _NO_EDGES:
        raise ValueError(f"dtype must be int32 or int64, got {resolved}")
    if resolved == _INT32 and n > 2**31:
        raise ValueError(f"dtype int32 holds the ids of 2**31 nodes, got n = {check.show(n)}")
    return resolved
