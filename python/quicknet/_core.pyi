from collections.abc import Callable, Sequence
from typing import Any, Self, final

import numpy as np
from numpy.typing import NDArray

from ._convert.tables.layout import Layout
from ._run.plan import Plan
from ._run.sides import SidePlan

__all__ = [
    "VERSION",
    "AgeGrid",
    "Expression",
    "Fields",
    "History",
    "Lift",
    "Run",
    "ShardIndex",
    "SmallRuns",
    "Sorter",
    "add_degrees",
    "can_count",
    "communities",
    "core_numbers",
    "count_degrees",
    "count_triangles",
    "crc32",
    "deflate",
    "draw_for_each",
    "draw_into",
    "edge_index",
    "excluded_exposures",
    "excluded_totals",
    "explain",
    "fill_networkx",
    "foresee",
    "format_lists",
    "format_rows",
    "grow_batch",
    "grow_twin",
    "iso_dates",
    "mark_nodes",
    "mark_steps",
    "massless",
    "most_edges",
    "move_chances",
    "parse_rows",
    "permute",
    "read_history",
    "score_mixture",
    "split_fields",
    "steps_of_nodes",
    "time_steps",
]

VERSION: str

@final
class Expression:
    def __new__(cls, text: str, of_age: bool) -> Self: ...
    @property
    def names(self) -> list[str]: ...
    def hangs_on_rounding(self) -> bool: ...
    def probes(
        self, arguments: Sequence[tuple[str, bool]], marks: Sequence[float]
    ) -> list[list[float]]: ...
    def terms(self, fitness: float) -> list[tuple[float, float]] | None: ...
    def evaluate(self, degrees: NDArray[np.float64], fitness: float) -> NDArray[np.float64]: ...

@final
class AgeGrid:
    def __new__(cls, span: float, gap: float, are_whole: bool, distance: int) -> Self: ...
    def ages(self) -> NDArray[np.float64]: ...

@final
class History:
    def score(
        self, slots: NDArray[np.uint32], masses: NDArray[np.float64], aim: tuple[Any, Any, bool]
    ) -> tuple[float, NDArray[np.float64]]: ...
    def score_nodes(
        self,
        tables: Sequence[NDArray[np.float64]],
        others: NDArray[np.uint8],
        grid: AgeGrid | None,
        aim: tuple[Any, Any, bool],
    ) -> tuple[float, list[NDArray[np.float64]], float]: ...

@final
class Run:
    def __new__(
        cls,
        plan: Plan,
        initial: NDArray[Any],
        weights: NDArray[np.float64] | None,
        admit: Callable[[float], object] | None,
        remind: Callable[[], object] | None,
    ) -> Self: ...
    @property
    def most_edges(self) -> int: ...
    @property
    def method(self) -> str: ...
    @property
    def sampler(self) -> str: ...
    def fill(
        self,
        edges: NDArray[Any],
        weights: NDArray[np.float64] | None,
        steps: NDArray[np.int64] | None,
        at: int,
        remind: Callable[[], object] | None,
    ) -> tuple[int, int | None]: ...
    def has_overruled(self) -> bool: ...

@final
class ShardIndex:
    @staticmethod
    def outlook(plan: Plan) -> tuple[float, float]: ...
    def __new__(cls, plan: Plan) -> Self: ...
    @property
    def edges(self) -> int: ...
    @property
    def known(self) -> int: ...
    def with_list(self, redrawn: NDArray[np.uintp]) -> ShardIndex: ...
    def scan(self, plan: Plan, start: int, stop: int) -> NDArray[np.uintp]: ...
    def fill(self, plan: Plan, first: int, order: NDArray[Any], edges: NDArray[Any]) -> None: ...

@final
class Lift:
    def __new__(
        cls,
        edges: NDArray[np.int32],
        pieces: NDArray[np.uint32],
        hubs: list[int],
        rule: tuple[int, int, float, float, bool],
        seed: int,
    ) -> Self: ...
    def fill(
        self, first: int, order: NDArray[np.uintp], edges: NDArray[Any], threads: int | None
    ) -> None: ...

@final
class Fields:
    def __new__(
        cls,
        labels: NDArray[np.object_],
        delimiter: str | None,
        missing: set[str],
        prefix: str,
        first_new: int,
    ) -> Self: ...
    @property
    def n_texts(self) -> int: ...
    @property
    def n_like_numbers(self) -> int: ...
    @property
    def n_changed(self) -> int: ...
    @property
    def widest(self) -> int: ...
    def may_repeat(self) -> bool: ...
    def tolist(self) -> list[bytes]: ...

@final
class Sorter:
    def __new__(
        cls, nodes: int, under: str, is_simple: bool, threads: int | None, vector: bool
    ) -> Self: ...
    @property
    def entries(self) -> int: ...
    def add(self, edges: NDArray[Any], weights: NDArray[Any]) -> None: ...
    def finish(self, starts: NDArray[Any], columns: NDArray[Any], values: NDArray[Any]) -> int: ...

@final
class SmallRuns:
    def __new__(cls, plan: Plan, initial: NDArray[Any]) -> Self: ...
    def grow(
        self, n: int, seed: int, sides: list[SidePlan] | None
    ) -> tuple[NDArray[np.int32], str]: ...

def edge_index(edges: NDArray[Any], directed: bool) -> NDArray[np.int64]: ...
def grow_batch(
    plans: list[Plan], networks: tuple[NDArray[Any], ...], drawn: tuple[Any, ...]
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64], bool] | None: ...
def fill_networkx(
    graph: Any,
    predecessors: dict[int, Any] | None,
    is_multi: bool,
    n: int,
    edges: NDArray[Any],
    of_nodes: list[tuple[str, list[Any]]],
    of_edges: list[tuple[str, list[Any]]],
) -> bool: ...
def count_degrees(
    plan: Plan, initial: NDArray[Any], add_out_degrees: bool, report: Callable[[int], object]
) -> tuple[list[tuple[int, int]], int]: ...
def draw_into(
    name: str,
    parameters: NDArray[np.float64],
    seed: int,
    values: NDArray[np.float64],
    threads: int | None,
) -> None: ...
def draw_for_each(
    name: str,
    parameters: NDArray[np.float64],
    seeds: NDArray[Any],
    sizes: NDArray[Any],
    purpose: str,
    values: NDArray[np.float64],
    threads: int | None,
) -> None: ...
def permute(
    values: NDArray[Any], size: int, seed: int, threads: int | None, vector: bool
) -> None: ...
def format_rows(
    ids: NDArray[Any],
    per_row: int,
    columns: list[NDArray[Any]],
    style: tuple[str, int, Fields | None],
    text: NDArray[np.uint8],
    threads: int | None,
) -> list[tuple[int, int]]: ...
def iso_dates(texts: Sequence[str]) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...
def format_lists(numbers: NDArray[Any], breaks: NDArray[Any]) -> bytes: ...
def mark_nodes(bits: NDArray[np.uint8], edges: NDArray[Any]) -> None: ...
def add_degrees(degrees: NDArray[np.int64], edges: NDArray[Any], direction: str) -> None: ...
def read_history(
    rows: tuple[NDArray[Any], NDArray[np.uint8], int],
    direction: str,
    options: tuple[bool, tuple[bool, bool, bool, int], bool, tuple[int, int], int],
    nodes: Sequence[NDArray[np.uint32]],
    more: tuple[NDArray[np.float64], NDArray[np.uint8], int],
    vector: bool,
) -> tuple[
    History, list[NDArray[np.uint32]], list[NDArray[np.uint32]], list[NDArray[np.uint32]]
]: ...
def excluded_totals(
    stops: NDArray[np.uint32], factors: Sequence[tuple[NDArray[np.float64], NDArray[np.uint32]]]
) -> NDArray[np.float64]: ...
def excluded_exposures(
    stops: NDArray[np.uint32],
    factors: Sequence[tuple[NDArray[np.float64], NDArray[np.uint32]]],
    weights: NDArray[np.float64],
) -> list[NDArray[np.float64]]: ...
def move_chances(
    name: str, edges: NDArray[Any], n: int, is_directed: bool
) -> NDArray[np.float64]: ...
def score_mixture(
    kinds: NDArray[np.uint8], given: Sequence[NDArray[np.float64]], weights: NDArray[np.float64]
) -> tuple[float, list[float], list[float]]: ...
def grow_twin(
    given: dict[str, Any],
    base: dict[str, Any] | None,
    most_edges: int,
    seed: int,
    threads: int | None,
    callbacks: tuple[Callable[[float], None], Callable[[], None] | None],
) -> tuple[
    NDArray[np.int32], NDArray[np.float64], NDArray[np.uint32], NDArray[np.uint8], list[int]
]: ...
def count_triangles(nodes: int, pairs: NDArray[np.uint32]) -> NDArray[np.int64]: ...
def core_numbers(nodes: int, pairs: NDArray[np.uint32]) -> NDArray[np.uint32]: ...
def communities(nodes: int, pairs: NDArray[np.uint32]) -> NDArray[np.uint32]: ...
def mark_steps(
    edges: NDArray[Any], n: int, rules: tuple[int, int, bool, bool], marks: NDArray[np.uint8]
) -> None: ...
def crc32(bytes: NDArray[np.uint8], so_far: int) -> int: ...
def deflate(text: bytes, threads: int | None) -> list[bytes]: ...
def can_count(plan: Plan) -> bool: ...
def explain(plan: Plan) -> tuple[str, str]: ...
def foresee(plan: Plan, id_size: int) -> tuple[float, float]: ...
def massless(plan: Plan, nodes: NDArray[Any]) -> int: ...
def most_edges(plan: Plan, initial_edges: int) -> int: ...
def parse_rows(data: bytes, args: Layout, admit: Callable[[int], object]) -> tuple[Any, ...]: ...
def split_fields(line: str, delimiter: str) -> list[str] | None: ...
def steps_of_nodes(plan: Plan, initial_edges: int, first: int) -> NDArray[np.int64]: ...
def time_steps(
    steps: NDArray[np.float64], rate: float, growth: float, threads: int | None
) -> None: ...
