"""The draws of one direction, and what the core says of them under given masses."""

import copy
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import memory
from .._base.cpu import USES_VECTORS
from .._base.lazy import lazy
from .._base.types import Direction, Floats, Ints
from ._ages import Ages, Kind, moments
from ._excluded import GREATEST_SHARES, Excluded
from ._mixture import Mixture, Odds
from ._steps import Data

Counts = NDArray[np.uint32]
NONE = np.empty(0)
_NO_GROUPS = np.empty(0, np.uint8)
#: Those that a rounded degree keeps.
_BITS = 12


class UnfittableError(ValueError):
    """These draws allow no fit of this form."""


class Question(NamedTuple):
    """What a history is read for."""

    direction: Direction
    distinct: bool | None = None
    scale: bool = False
    aging: Kind | None = None
    moves: tuple[str, ...] = ()
    groups: bool = False


class Tables(NamedTuple):
    """One number for each factor of the masses. A table is empty if the masses lack that factor."""

    by_degree: Floats
    by_node: Floats = NONE
    by_age: Floats = NONE
    #: By the group of the source, and then that of the target.
    by_pair: Floats = NONE


class Score(NamedTuple):
    log_likelihood: float
    #: An exposure times its factor is the number of draws that the factor is expected to get.
    exposures: Tables
    #: Those that it got. Beside moves, each counts with the preference's part in it.
    draws: Tables
    #: A bound on the relative error of any total mass.
    error: float
    odds: Odds | None = None
    #: Those parts, if they are not all 1.
    weights: Floats = NONE
    #: Whether so much of the mass is excluded that its shares are in doubt.
    is_too_rough: bool = False


class History:
    """Arrays by degree follow `degrees`, those by node their arrival, and those by age `ages`."""

    def __init__(
        self, data: Data, question: Question, tick: Callable[[], None], most_draws: int = 2**64 - 1
    ) -> None:
        self.data, self.question, self.tick, steps = data, question, tick, data.steps
        direction, distinct, scale, aging, moves, groups = question
        exclusion = data.exclusion(distinct)
        by_node = scale or groups or aging is not None
        if lists_draws := by_node or bool(moves):
            per_edge = 60 + 60 * by_node + 8 * len(moves) + 60 * groups
            needed = per_edge * len(steps.edges) * (1 + (direction == "total"))
            needed += (200 * by_node + 250 * bool(aging)) * steps.n_nodes
            memory.ensure(needed, f"the fits of {len(steps.edges):.1e} edges", "fit a part of them")
        if exclusion.loops or exclusion.repeats:
            per_end = (40 + 60 * exclusion.repeats) * (1 + 2 * by_node)
            needed = per_end * len(steps.edges) * (1 + (direction == "total"))
            memory.ensure(
                needed, f"the pairs of {len(steps.edges):.1e} edges", "fit a part of them"
            )
        own = None if aging is None else moments(steps, aging.by_clock)
        self._ranks = steps.dated_counts.ranks if by_node else np.empty(0, np.int64)
        lists: list[Any] = [self._ranks, (), (), (), (), ()]
        if steps.are_nodes_early:
            lists[1:3] = np.argsort(steps.counts.ranks), steps.counts.before
        if aging is not None and own is not None:
            lists[3:] = own.born, own.now, own.active if aging.by_idle else ()
        count, members = data.n_groups if groups else 1, data.groups if groups else None
        by_rank = _NO_GROUPS if members is None else members[np.argsort(self._ranks)]
        self._core, (by_class, presence), (listed, self._classes, origins), excluded = (
            _core.read_history(
                (steps.edges, steps.marks, steps.n_nodes),
                direction,
                (
                    steps.directed,
                    exclusion,
                    lists_draws,
                    (data.scored.start, data.scored.stop),
                    most_draws,
                ),
                [np.asarray(it, np.uint32) for it in lists],
                (NONE if own is None else own.times, by_rank, count),
                USES_VECTORS,
            )
        )
        self._count_degrees(by_class, presence)
        ends, self.n_nodes, self.n_groups = listed.astype(np.int64), 0, count * groups
        self._excluded_lists = excluded
        _, _, points, stops, _, _, excluded_origins = excluded
        #: For each excluded node, the draw at which it is listed.
        self._listed_at = (
            np.repeat(points, np.diff(stops, prepend=np.uint32(0))) if by_node else points
        )
        self.ages: Ages | None = None
        if aging is not None and own is not None:
            now = own.now[ends >> 1]
            now = np.append(now, now[self._listed_at])
            origins = np.append(origins, excluded_origins)
            self.ages = Ages(own, now, origins, len(ends), aging.is_continuous)
        self.mixture = Mixture(data, direction, moves, ends) if moves or groups else None
        #: For each draw, the rank of its node, and the groups of its other end and of its node.
        self._nodes, self._others, self._pairs = ends[:0], _NO_GROUPS, ends[:0]
        if by_node and len(ends):
            self.n_nodes = int(steps.dated_counts.after[ends.max() >> 1])
            self._nodes = self._ranks[steps.edges.ravel()[ends]]
        self._groups_by_rank = by_rank
        if members is not None:
            self._others = members[steps.edges.ravel()[ends ^ 1]]
            self._pairs = self._others.astype(np.intp) * count + by_rank[self._nodes]

    def _count_degrees(self, by_class: Counts, presence: Counts) -> None:
        subject = f"the masses of {len(by_class):.1e} degrees"
        memory.ensure(50 * len(by_class), subject, "fit a part of the edges")
        is_seen = presence > 0
        #: By class: its place among the degrees, counted from 1, or else 0.
        self._slots = np.cumsum(is_seen, dtype=np.uint32) * is_seen
        #: Those that some candidate of some draw has.
        self.degrees: Floats = np.subtract(np.flatnonzero(is_seen), 1, dtype=float)
        self._by_degree, self.n_draws = by_class[is_seen].astype(float), int(by_class.sum())
        #: For each degree, the draws in which a candidate has it.
        self.presence = presence[is_seen]
        #: Empty unless it is rounded. Then each degree stands for the true ones from this place on.
        self.starts = np.empty(0, np.intp)

    def _with(self, **changes: Any) -> "History":
        own = copy.copy(self)
        for name in ("draws", "needed", "_places", "_excluded"):
            vars(own).pop(name, None)
        vars(own).update(changes)
        return own

    def first(self, draws: int) -> "History":
        """The first steps, with at most so many draws."""
        part = History(self.data, self.question, self.tick, draws)
        return (part.rounded() or part) if len(self.starts) else part

    def rounded(self) -> "History | None":
        """The same draws with fewer degrees, or None if there are few already.

        A hub passes through as many degrees as it has edges. Here those that agree in their first
        bits are one, which lies in their middle.
        """
        if len(self.starts) or len(self.degrees) <= 4 << _BITS:
            return None
        octaves = np.arange(1, int(self.degrees[-1]).bit_length() - _BITS + 1)
        large = np.arange(1 << _BITS - 1, 1 << _BITS) << octaves[:, None]
        lows = np.searchsorted(self.degrees, np.append(np.arange(1 << _BITS), large))
        starts = np.unique(lows[lows < len(self.degrees)])
        sizes = np.diff(starts, append=len(self.degrees))
        slots = np.repeat(np.arange(len(starts) + 1, dtype=np.uint32), np.append(1, sizes))
        return self._with(
            degrees=np.add.reduceat(self.degrees, starts) / sizes,
            _by_degree=np.add.reduceat(self._by_degree, starts),
            _slots=slots[self._slots],
            starts=starts,
            presence=None,
        )

    def at_distance(self, distance: int) -> "History":
        assert self.ages is not None
        (ages := copy.copy(self.ages)).at_distance(distance)
        return self._with(ages=ages)

    def with_exact_ages(self) -> "History":
        return self._with(ages=self.ages.exact()) if self.ages and self.ages.is_rounded else self

    def by_id(self, by_node: Floats, default: float) -> Floats:
        """`default` is for the nodes that occur in no edge."""
        return np.append(by_node, default)[np.minimum(self._ranks, len(by_node))]

    @lazy
    def _places(self) -> tuple[Ints, Ints, Ints, Ints]:
        """Of each draw's factors in the tables."""
        degrees = self._slots[self._classes if self.mixture else []].astype(np.intp) - 1
        return degrees, self._nodes, self.ages.of_draw if self.ages else degrees[:0], self._pairs

    @lazy
    def _excluded(self) -> Excluded | None:
        draws, point_of_draw, points, stops, classes, ranks, _ = self._excluded_lists
        if not len(classes):
            return None
        pairs = ranks[:0]
        if self.n_groups:
            pairs = self._others[self._listed_at].astype(np.uint32) * self.n_groups
            pairs += self._groups_by_rank[ranks]
        ages = self.ages.of_excluded if self.ages else ranks[:0]
        places = self._slots[classes] - 1, ranks, ages, pairs
        greatest_share = GREATEST_SHARES[1 + self.ages.is_rounded if self.ages else 0]
        return Excluded(draws, point_of_draw, points, stops, places, greatest_share)

    def count(self, weights: Floats | None, of_targets: Floats | None = None) -> Tables:
        """The sums of a weight for each draw. `of_targets` has those that count for the
        affinities."""
        sizes = (
            len(self.degrees),
            self.n_nodes,
            len(self.ages.values) if self.ages else 0,
            self.n_groups**2,
        )
        each = zip(self._places, [weights] * 3 + [of_targets], sizes, strict=True)
        sums = (np.bincount(at, own, size) if len(at) else np.zeros(size) for at, own, size in each)
        return Tables(*(it.astype(float, copy=False) for it in sums))

    @lazy
    def draws(self) -> Tables:
        targets = self.mixture.are_targets.astype(float) if self.mixture else None
        return self.count(None, targets)._replace(by_degree=self._by_degree)

    @lazy
    def needed(self) -> Tables:
        """The draws that are impossible without a mass."""
        return self.count(self.mixture.need_mass.astype(float)) if self.mixture else self.draws

    def count_parts(self, weights: Floats, power: int = 1) -> Tables:
        """The sums of a power of the preference's part in each draw."""
        of_targets, weights = weights[:: 2 if self.n_groups else 1], weights
        whole = of_targets + weights[1::2] if self.n_groups else weights
        return self.count(
            whole if power == 1 else whole**power, of_targets**power if self.n_groups else None
        )

    def score(self, tables: Tables, is_exposed: bool = True) -> Score:
        """Unless `is_exposed`, the exposures and the draws may be empty."""
        self.tick()
        if self.n_groups and not len(tables.by_pair):
            tables = tables._replace(by_pair=np.ones(self.n_groups**2))
        if self.mixture is None and self._excluded is None:
            logs, exposures, error = self._pass(tables, None, NONE, is_exposed)
            return Score(self._log_masses(tables) - logs, exposures, self.draws, error)
        totals = np.empty((self.n_draws, 1 + bool(self.n_groups)))
        _, exposures, error = self._pass(tables, totals.ravel(), NONE, False)
        score = Score(-np.inf, exposures, self.draws, error)
        shares = NONE
        if excluded := self._excluded:
            shares = excluded.shares(tables, totals)
            remaining = totals[excluded.points] * (1 - shares)
            score = score._replace(is_too_rough=excluded.is_too_rough(shares))
        if self.mixture is None:
            assert excluded is not None
            logs = np.log(totals).sum() + (excluded.n_draws * np.log1p(-shares)).sum()
            score = score._replace(log_likelihood=self._log_masses(tables) - float(logs))
        else:
            if excluded:
                totals[excluded.draws] *= 1 - shares[excluded.point_of_draw]
            value, parts, odds = self.mixture.score(self._chances(tables, totals))
            score = score._replace(log_likelihood=value, odds=odds, weights=parts)
        if not is_exposed or not np.isfinite(score.log_likelihood):
            return score
        weights = np.ones(totals.size)
        if self.mixture:
            score = score._replace(draws=self.count_parts(score.weights))
            weights[:] = score.weights
        if not excluded:
            return score._replace(exposures=self._pass(tables, None, weights, True)[1])
        by_draw = weights.reshape(totals.shape)
        by_point = excluded.by_point(by_draw) if self.mixture else excluded.n_draws
        by_point = np.where(shares < excluded.greatest_share, by_point, 0)
        by_draw[excluded.points] += by_point * shares / (1 - shares)
        exposures = self._pass(tables, None, weights, True)[1]
        excluded.take_from(exposures, tables, np.where(by_point > 0, by_point / remaining, 0))
        return score._replace(exposures=exposures)

    def _log_masses(self, tables: Tables) -> float:
        """Their sum over the nodes that were drawn."""
        return sum(_log_product(*it) for it in zip(tables, self.draws, strict=True) if len(it[0]))

    def _chances(self, tables: Tables, totals: Floats) -> Floats:
        """Those of the draws by the preference, in the place of their totals."""
        masses, *others = (
            table.take(at) for table, at in zip(tables, self._places, strict=True) if len(table)
        )
        affinities = others.pop() if self.n_groups else None
        for factors in others:
            masses *= factors
        # A node without a mass has no chance, even where no other has any.
        chances = np.divide(masses[:, None], np.maximum(totals, 5e-324, out=totals), out=totals)
        if affinities is not None:
            chances[:, 0] = np.where(affinities > 0, chances[:, 0] * affinities, 0)
        return chances.ravel()

    def _pass(
        self, tables: Tables, totals: Floats | None, weights: Floats, is_exposed: bool
    ) -> tuple[float, Tables, float]:
        """As src/infer/draws.rs has it: the sum of the totals' logarithms, exposures, and the
        error."""
        masses = np.append(0.0, tables.by_degree)
        aim = np.empty(0) if totals is None else totals, weights, is_exposed
        if not any(map(len, tables[1:])):
            logs, by_slot = self._core.score(self._slots, masses, aim)
            return logs, Tables(by_slot[1:]), 0.0
        ages = self.ages if len(tables.by_age) else None
        scales = tables.by_node if len(tables.by_node) else np.ones(self.n_nodes)
        given = [
            masses[self._slots],
            scales,
            ages.for_grid(tables.by_age) if ages else NONE,
            tables.by_pair,
        ]
        logs, (by_class, by_node, by_age, by_pair), error = self._core.score_nodes(
            given, self._others, ages.grid if ages else None, aim
        )
        by_slot = np.bincount(self._slots, by_class).astype(float, copy=False)
        by_age = ages.from_grid(by_age) if ages and is_exposed else NONE
        return logs, Tables(by_slot[1:], by_node, by_age, by_pair), error


def _log_product(values: Floats, powers: Floats | Counts) -> float:
    logs = np.where(powers > 0, values, 1)
    np.log(logs, out=logs)
    return float(np.multiply(logs, powers, out=logs).sum())
