"""One run of a model: its checked arguments, its drawn parameters and its engine."""

import math
import os
import traceback
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from .._base import checks as check
from .._base import memory, seeds
from .._base.progress import Reporter
from .._base.types import Count, Floats, Ints, Progress, Seed
from .._core import Run
from .._network.network import Network
from .._parts.distributions import draw
from .._parts.preferences import varying
from .choose import METHODS, Choice, Spread, choose
from .estimate import Estimate, expected_edges, peak_bytes
from .initial import as_initial
from .plan import Plan, SidePlan, plan_options, plan_sides
from .rule import HasRule, Rule

#: Up to here, the engine's floating-point step arithmetic is exact.
_MOST_EDGES = 2**50
#: A run with fewer edges and nodes takes well under a millisecond and a megabyte.
_BRIEF = 2000
_VECTOR = os.environ.get("QUICKNET_SIMD") != "0"
_INT32, _INT64 = np.dtype(np.int32), np.dtype(np.int64)
_NO_EDGES = {dtype: np.empty((0, 2), dtype) for dtype in (_INT32, _INT64)}


class Job:
    """Making one checks the arguments and allocates nothing that follows n."""

    choice: Choice
    #: The per-node parameters, by the names of the result's attributes.
    values: dict[str, Floats]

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
        self.threads = None if threads is None else min(check.whole("threads", threads, 1), 1024)
        self.dtype = _id_type(dtype, n)
        self.initial = None if initial is None else as_initial(initial, self.rule, n)
        self.first_node = 1 if self.initial is None else self.initial.n_nodes
        self.initial_edges = 0 if self.initial is None else self.initial.n_edges
        if isinstance(self.rule.m, np.ndarray):
            _check_length("m", self.rule.m, max(n - self.first_node, 0), "new node")
        self.seed = seeds.resolve(seed)
        self.brief = n <= most_brief_nodes(self.rule) and self.initial_edges < _BRIEF

    def estimate(self, rows: int | None, choice: Choice | None = None) -> Estimate:
        """`rows` is how many edges a stream holds at once, or None if all are kept."""
        edges = self.initial_edges + expected_edges(self.rule, self.first_node, self.n)
        choice = choice or choose(self.rule, self.method, self.n, self.initial is not None, {})
        peak = peak_bytes(self.rule, choice, self.n, edges, self.dtype.itemsize, rows)
        return Estimate(round(edges), peak)

    def _ensure_fits(self, estimate: Estimate, rows: int | None, taken: int = 0) -> None:
        subject = f"{min(self.n, 10**100):.1e} nodes and {estimate.edges:.1e} edges"
        advice = "use stream() or degree_counts()" if rows is None else "use a smaller n"
        memory.ensure(estimate.peak_bytes - taken, subject, advice)
        check_countable(self.n, estimate.edges)

    def plan(self, rows: int | None) -> Plan:
        """Makes sure that the run fits in memory, then draws its per-node parameters."""
        if not self.brief:
            self._ensure_fits(self.estimate(rows), rows)
        sides = self._sides(rows)
        return self.plan_with(sides, self.choice.batched, rows is not None)

    def plan_with(self, sides: list[SidePlan], batched: bool, streamed: bool) -> Plan:
        rule, n, m = self.rule, self.n, self.rule.m
        if isinstance(m, int):
            # An m that exceeds the engine's integers changes nothing in a run that fits.
            m = min(m, _MOST_EDGES)
        elif m is not None:
            m = self._edge_counts()
        return Plan(
            self.first_node,
            n or 1,
            m,
            rule.alpha,
            rule.gamma,
            rule.multi_edges or (m is None and not rule.drops_steps),
            sides,
            None if batched else plan_options(rule, self._own_seed("weights")),
            self.seed if self.seed < 2**128 else seeds.derive(self.seed),
            streamed,
            self.threads,
            _VECTOR,
            self.brief,
        )

    def _own_seed(self, purpose: str) -> int:
        """Growth that is continued under the same seed must not repeat its draws."""
        return seeds.derive(self.seed, purpose, self.first_node, self.initial_edges)

    def _edge_counts(self) -> Ints:
        m: Any = self.rule.m
        if not isinstance(m, np.ndarray):
            steps = max(self.n - self.first_node, 0)
            m = check.wholes("the counts of m", draw(m, steps, self._own_seed("m"), self.threads))
        if not self.rule.distinct:
            check_countable(self.n, m.sum(dtype=float))
        return np.asarray(m, np.int64)

    def _sides(self, rows: int | None) -> list[SidePlan]:
        rule, self.values = self.rule, {}
        for side in rule.sides:
            for name, given in varying(side.preference).items():
                self.values[side.prefix + name] = self._per_node(side.prefix + name, given)
        spreads = {name: _spread(name, values) for name, values in self.values.items() if self.n}
        self.choice = choose(rule, self.method, self.n, self.initial is not None, spreads)
        if spreads and self.choice.name == "bands":
            # The drawn values may have ruled out the sampler of the first estimate.
            taken = sum(values.nbytes for values in self.values.values())
            self._ensure_fits(self.estimate(rows, self.choice), rows, taken)
        return plan_sides(rule, self.choice, self.values, self.n)

    def _per_node(self, name: str, given: Any) -> Floats:
        if isinstance(given, np.ndarray):
            _check_length(name, given, self.n, "node")
            return given
        values = draw(given, self.n, seeds.derive(self.seed, name), self.threads)
        if self.initial is not None and (kept := self.initial._values.get(name)) is not None:
            values[: len(kept)] = kept
        return values

    def opening(self) -> tuple[Ints, Floats | None]:
        """The initial edges in the result's type, and their weights if the model has any."""
        edges, weights = _NO_EDGES[self.dtype], None
        if self.initial is not None:
            edges = np.ascontiguousarray(self.initial.edges, self.dtype)
            weights = self.initial.weights
        if self.rule.weights is None:
            return edges, None
        return edges, np.ones(len(edges)) if weights is None else weights

    def allocate(self, rows: int) -> tuple[Ints, Floats | None]:
        if rows > _BRIEF:
            row = 2 * self.dtype.itemsize + 8 * (self.rule.weights is not None)
            memory.ensure(rows * row, f"{rows:.1e} edges", "use stream(), or smaller chunks")
        weights = None if self.rule.weights is None else np.zeros(rows)
        return np.zeros((rows, 2), self.dtype), weights

    def network(self, edges: Ints, weights: Floats | None) -> Network:
        net = grown(self.model, edges, weights, self.n, self.seed, self.choice.name)
        net._values = self.values
        if self.initial is not None:
            net.labels = self.initial.labels
        return net

    def generate(self, progress: Progress) -> Network:
        try:
            with Reporter(progress, self.n) as report:
                return self._grow(report)
        except BaseException as error:
            # A traceback would keep the arrays and the engine for as long as it is held.
            self.values = {}
            _clear_own_frames(error)
            raise

    def _grow(self, report: Reporter) -> Network:
        initial, initial_weights = self.opening()
        run, at = Run(self.plan(None), initial, initial_weights), len(initial)
        edges, weights = self.allocate(at + run.most_edges)
        if at:
            edges[:at] = initial
            if weights is not None:
                weights[:at] = initial_weights
        nodes: int | None = min(self.first_node, self.n)
        while nodes is not None:
            report(nodes)
            at, nodes = run.fill(edges, weights, at)
        report(self.n)
        if at < len(edges):
            edges.resize((at, 2), refcheck=False)
            if weights is not None:
                weights.resize(at, refcheck=False)
        return self.network(edges, weights)


def grown(
    model: Any, edges: Ints, weights: Floats | None, n: int, seed: int, method: str
) -> Network:
    """A network that records what made it."""
    net = Network._unchecked(edges, n, model._rule.directed, weights)
    net.model, net.seed, net.method = model, seed, method
    return net


def _clear_own_frames(error: BaseException) -> None:
    """The frames of the user's functions stay whole, for a debugger."""
    for frame, _ in traceback.walk_tb(error.__traceback__):
        if frame.f_globals.get("__name__", "").startswith("quicknet."):
            # A frame that still runs refuses: our caller, or another thread's with the same error.
            with suppress(RuntimeError):
                frame.clear()


def most_brief_nodes(rule: Rule) -> float:
    # The margin covers the luck of a run with few node steps.
    return _BRIEF / max(rule.edges_per_node, 1) - 16


def check_countable(n: int, edges: float) -> None:
    if max(n, edges) > _MOST_EDGES:
        raise ValueError(
            f"a network can have at most 2**50 nodes and edges, got n = {check.show(n)} "
            f"and about {edges:.1e} edges"
        )


def _spread(name: str, values: Floats) -> Spread:
    low, high = float(values.min()), float(values.max())
    if not math.isfinite(low) or not math.isfinite(high):
        check.every(f"{name} must be finite", values, np.isfinite(values))
    if not name.endswith("scale") or high > 1e200:
        return Spread(low, high, low)
    sizes = (1 << power for power in range(6, max(len(values).bit_length(), 7), 2))
    return Spread(low, high, min(float(values[:size].mean()) for size in sizes))


def _check_length(name: str, values: Any, expected: int, each: str) -> None:
    if len(values) != expected:
        raise ValueError(
            f"{name} must have one value per {each}, {check.show(expected)} in all, "
            f"got {len(values)}"
        )


def _id_type(dtype: DTypeLike | None, n: int) -> np.dtype[Any]:
    if dtype is None:
        return _INT32 if n <= 2**31 else _INT64
    if (resolved := np.dtype(dtype)) not in _NO_EDGES:
        raise ValueError(f"dtype must be int32 or int64, got {resolved}")
    if resolved == _INT32 and n > 2**31:
        raise ValueError(f"dtype int32 holds the ids of 2**31 nodes, got n = {check.show(n)}")
    return resolved
