"""The log-likelihood as a function of the formulas' unknowns.

Free masses, affinities and the nodes' fitness are too many to be searched for. For given unknowns
they are the fixed point at which each expects as many draws as it has got. The moves have their
best shares.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._base.extras import require
from .._base.types import Floats, Ints
from ._forms import Form
from ._free import Affinities, Bins, Free, Rates
from ._history import NONE, History, Score, Tables

#: Of the distance to the fixed point, in standard errors.
_TOLERANCE = 1e-6
#: Beside moves, a rare degree's mass can creep up without end. Only a search needs it nearer.
_WITH_MOVES = 1e-2
_MOST_PASSES, _MOST_PLAIN_PASSES = 500, 40


class Point(NamedTuple):
    #: The log-likelihood, with any fitness integrated out.
    value: float
    score: Score
    tables: Tables
    #: Whether the fixed point was reached.
    is_settled: bool


class Likelihood:
    def __init__(self, history: History, form: Form | Free, aging: Form | None) -> None:
        self.history, self.form, self.aging = history, form, aging
        self._formulas = [each for each in (form, aging) if isinstance(each, Form)]
        self.unknowns = list(dict.fromkeys(name for it in self._formulas for name in it.unknowns))
        self.bins = Bins(history, form.pool) if isinstance(form, Free) else None
        self.affinities = Affinities(history) if history.n_groups else None
        self.rates: list[Rates] = [it for it in (self.bins, self.affinities) if it is not None]
        #: The shape of the fitness's gamma prior, or None for no fitness.
        self.strength: float | None = None
        self._log_scales = np.zeros(history.n_nodes)
        #: The draws of each node, as the first pass with a fitness has counted them.
        self._own_draws: tuple[Floats, Ints] | None = None

    @property
    def is_dear(self) -> bool:
        """Whether a pass takes so long that a search should spare them."""
        return bool(self.aging or self.history.mixture) and self.history.n_draws > 10_000

    def of_first(self, draws: int) -> "Likelihood":
        return Likelihood(self.history.first(draws), self.form, self.aging)

    def rounded(self) -> "Likelihood | None":
        """Nearly the same function, if there is one that needs far fewer masses."""
        if (
            isinstance(self.form, Form)
            and self.form.is_continuous
            and (history := self.history.rounded())
        ):
            return Likelihood(history, self.form, self.aging)
        return None

    def tables(self, values: Mapping[str, float]) -> Tables:
        """Without any fitness."""
        tables = {it.table: it.values(np.exp(it.logs)) for it in self.rates}
        if isinstance(self.form, Form):
            tables["by_degree"] = self.form(values, self.history.degrees)
        if self.aging is not None and (ages := self.history.ages) is not None:
            tables["by_age"] = ages.sound(self.aging(values, ages.values))
        return Tables(**tables)

    def of_formulas(self, values: Mapping[str, float]) -> Floats:
        """All masses and factors that can occur."""
        tables, ages = self.tables(values), self.history.ages
        return np.append(
            tables.by_degree, tables.by_age[ages.can_occur] if self.aging and ages else []
        )

    def flaw(self, tables: Tables, is_zero_bad: bool = True) -> str | None:
        """Why these make the history impossible, if they do."""
        history, noun = self.history, "idle time" if self.aging and self.aging.is_by_idle else "age"
        parts: list[Any] = [
            ("by_degree", "the mass is {:g} at degree {:.0f}", history.degrees, True)
        ]
        if len(tables.by_age) and (ages := history.ages):
            parts.append(
                ("by_age", f"the aging is {{:g}} at {noun} {{:.7g}}", ages.values, ages.can_occur)
            )
        for name, text, places, counts in parts:
            values, draws = getattr(tables, name), getattr(history.needed, name)
            is_bad = ~((values >= 0) & (values < np.inf)) | (
                (values == 0) & (draws > 0) & is_zero_bad
            )
            if (is_bad := is_bad & counts).any():
                at = int(np.where(is_bad, places, np.inf).argmin())
                drawn = f", which has {draws[at]:,.0f} of the draws" if values[at] == 0 else ""
                return str(text.format(values[at], places[at]) + drawn)
        return None

    def __call__(
        self, values: Mapping[str, float], tolerance: float = _TOLERANCE, has_gradient: bool = True
    ) -> Point | None:
        """None where the history is impossible. It is cheaper without what a gradient needs."""
        if self.flaw(tables := self.tables(values)):
            return None
        if self.bins and self.history.question.moves and not self.unknowns:
            tolerance = max(tolerance, _WITH_MOVES)
        if not self.rates and self.strength is None:
            score = self.history.score(tables, has_gradient)
            point = Point(score.log_likelihood, score, tables, True)
        else:
            point = self._settle(tables, tolerance)
        return point if np.isfinite(point.value) else None

    def _slopes(self, values: Mapping[str, float], sizes: Floats) -> Iterator[tuple[int, Floats]]:
        """For each table that a formula gives: its place, and a row of derivatives by each unknown.

        `sizes` has the unknowns' orders of magnitude.
        """
        ages = self.history.ages
        for table, form, places in [
            (0, self.form, self.history.degrees),
            (2, self.aging, ages.values if ages else NONE),
        ]:
            if isinstance(form, Form) and form.unknowns:
                slopes = np.zeros((len(self.unknowns), len(places)))
                for at in map(self.unknowns.index, form.unknowns):
                    slopes[at] = form.slope(values, self.unknowns[at], 1e-6 * sizes[at], places)
                yield table, ages.sound(slopes) if table and ages else slopes

    def gradient(self, values: Mapping[str, float], point: Point, sizes: Floats) -> Floats:
        gradient = np.zeros(len(self.unknowns))
        for at, slopes in self._slopes(values, sizes):
            draws, exposures = point.score.draws[at], point.score.exposures[at]
            gradient += (
                slopes * (draws / np.where(draws > 0, point.tables[at], 1) - exposures)
            ).sum(axis=1)
        return gradient

    def effects(self, values: Mapping[str, float], sizes: Floats, is_centred: bool) -> Floats:
        """The mean products of the unknowns' effects on the log-masses of the draws.

        An effect on all masses alike changes no draw, and is left out if they are centred.
        """
        products, tables = np.zeros((len(self.unknowns),) * 2), self.tables(values)
        for at, slopes in self._slopes(values, sizes):
            shares = self.history.draws[at] * (tables[at] > 0) / self.history.n_draws
            effects = slopes[:, shares > 0] / tables[at][shares > 0]
            effects -= is_centred * (effects @ shares[shares > 0])[:, None]
            products += (effects * shares[shares > 0]) @ effects.T
        return np.nan_to_num(products, posinf=0, neginf=0)

    def _settle(self, tables: Tables, tolerance: float) -> Point:
        history, rates, strength = self.history, self.rates, self.strength
        of_nodes = NONE if strength is None else history.draws.by_node + strength
        draws = [*(it.draws[it.is_fitted] for it in rates), of_nodes]
        # In these units, every logarithm has a standard error of about 1.
        units, cuts = np.sqrt(np.concatenate(draws)), np.cumsum([len(it) for it in draws])[:-1]
        last: list[Any] = []

        def excess(scaled: Floats) -> Floats:
            *logs, scales = np.split(np.clip(scaled / units, -60, 60), cuts)
            filled = {it.table: it.values(np.exp(own)) for it, own in zip(rates, logs, strict=True)}
            score = history.score(own := tables._replace(by_node=np.exp(scales), **filled))
            last[:] = [scaled, Point(score.log_likelihood, score, own, False)]
            if not np.isfinite(score.log_likelihood):
                return scaled * np.nan
            squares = history.count_parts(score.weights, 2) if history.mixture and rates else None
            best = [it.best(own, score, squares) for it, own in zip(rates, logs, strict=True)]
            if strength is not None:
                means = (score.draws.by_node + strength) / (strength + score.exposures.by_node)
                best.append(np.log(means / means.mean()))
            return np.asarray(scaled - units * np.concatenate(best))

        start = units * np.concatenate(
            [*(it.logs for it in rates), self._log_scales[: len(of_nodes)]]
        )
        # Rates that sink do so at a steady pace, which tells the solver nothing.
        for _ in range(_MOST_PLAIN_PASSES * bool(history.mixture and rates)):
            if not np.isfinite(step := excess(start)).all():
                return last[1]  # type: ignore[no-any-return]
            start = start - step
            if abs(step / units).max() < 0.5:
                break
        options = {
            "ftol": 0,
            "fatol": tolerance,
            "maxfev": _MOST_PASSES,
            "fnorm": lambda it: abs(it).max(),
        }
        found = require("scipy.optimize", "quicknet.infer").root(
            excess, start, method="df-sane", options=options
        )
        if not np.array_equal(last[0], found.x):
            excess(found.x)
        point: Point = last[1]
        if not np.isfinite(point.value):
            return point
        *logs, self._log_scales[: len(of_nodes)] = np.split(found.x / units, cuts)
        for each, own in zip(rates, logs, strict=True):
            each.logs = own
        return point._replace(
            value=point.value + self._prior(point), is_settled=bool(found.success)
        )

    def _prior(self, point: Point) -> float:
        """What integrating the fitness out adds, if each node's draws are taken as Poisson's."""
        if (a := self.strength) is None:
            return 0.0
        if self._own_draws is None:
            self._own_draws = np.unique(point.score.draws.by_node.round(2), return_counts=True)
        shapes, scales = a + np.append(0, self._own_draws[0]), point.tables.by_node
        gammaln = require("scipy.special", "quicknet.infer").gammaln
        widths = gammaln(shapes) - shapes * np.log(shapes) + shapes
        return float(
            a * (np.log(scales) - scales + 1).sum() + self._own_draws[1] @ (widths[1:] - widths[0])
        )
