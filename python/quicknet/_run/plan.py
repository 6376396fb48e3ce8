"""A checked run, in the form that the core reads. src/plan.rs says what each field means."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.types import Floats, Ints, Members
from .sides import SidePlan


class Options(NamedTuple):
    self_loops: bool
    multi_edges: bool
    isolated_nodes: bool
    reciprocity: float
    triad: float
    edge_steps: float
    window: float | None
    notes_steps: bool
    #: Their law and their seed.
    weights: tuple[Any, int] | None


class GroupPlan(NamedTuple):
    members: Members
    affinity: Floats
    reciprocity: Floats


class TickPlan(NamedTuple):
    times: NDArray[np.uint64]
    first_step: int
    width: int


class ClockPlan(NamedTuple):
    born: Floats
    steps: Floats
    initial: Floats
    #: None if time counts nodes.
    ages: tuple[bool, float, float, bool, float, float] | None
    ticks: TickPlan | None = None


class Size(NamedTuple):
    nodes: float
    edges: float
    edges_per_node: float
    widest_step: float
    chunk: float | None


class Plan(NamedTuple):
    first_node: int
    n: int
    has_initial: bool
    has_isolated: bool
    m: int | Ints | None
    alpha: float
    gamma: float
    sides: list[SidePlan]
    options: Options
    clock: ClockPlan | None
    groups: GroupPlan | None
    size: Size
    method: str | None
    kept: int | None
    seed: int
    threads: int | None
    vector: bool
    #: Whether the run is too short to be worth releasing the GIL.
    keep_gil: bool
