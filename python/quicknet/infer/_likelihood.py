"""The log-likelihood as a function of the formulas' unknowns.

Free masses and the nodes' fitness are too many to be searched for. For given unknowns they are the
fixed point at which each expects as many draws as it has got.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._base.extras import require
from .._base.types import Floats
from ._forms import Form
from ._free import Bins, Free
from ._history import NONE, History, Score

#: Of the distance to the fixed point, in standard errors.
_TOLERANCE = 1e-6
_MOST_PASSES = 500


class Point(NamedTuple):
    #: The log-likelihood, with any fitness integrated out.
    value: float
    score: Score
    masses: Floats
    scales: Floats
    factors: Floats
    #: Whether the fixed point was reached.
    is_settled: bool


class Likelihood:
    def __init__(self, history: History, form: Form | Free, aging: Form | None) -> None:
        self.history, self.form, self.aging = history, form, aging
        self._formulas = [each for each in (form, aging) if isinstance(each, Form)]
        self.unknowns = list(dict.fromkeys(name for it in self._formulas for name in it.unknowns))
        self.bins = Bins(history, form.pool) if isinstance(form, Free) else None
        #: The shape of the fitness's gamma prior, or None for no fitness.
        self.strength: float | None = None
        self._draws = history.draws_by_degree, history.draws_by_age
        # The logarithms at the last fixed point, from which the next search starts.
        self._log_masses = NONE
        self._log_scales = np.zeros(len(history.draws_by_node))
        if self.bins is not None:
            self._log_masses = np.log(self.bins.best(history.score(history.degrees + 1).by_degree))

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

    def tables(self, values: Mapping[str, float]) -> tuple[Floats, Floats]:
        """The masses by degree and the factors by age."""
        factors = NONE if self.aging is None else self.aging(values, self.history.ages)
        if isinstance(self.form, Form):
            return self.form(values, self.history.degrees), factors
        assert self.bins is not None
        return self.bins.masses(np.exp(self._log_masses)), factors

    def flaw(self, masses: Floats, factors: Floats) -> str | None:
        """Why these make the history impossible, if they do."""
        history = self.history
        clock = "idle time" if self.aging and self.aging.is_by_idle else "age"
        for values, draws, name, places in (
            (masses, history.draws_by_degree, "the mass is {} at degree {}", history.degrees),
            (
                factors,
                history.draws_by_age[: len(factors)],
                f"the aging is {{}} at {clock} {{}}",
                range(1, len(factors) + 1),
            ),
        ):
            is_bad = ~((values >= 0) & (values < np.inf)) | ((values == 0) & (draws > 0))
            if is_bad.any():
                at = int(is_bad.argmax())
                drawn = f", which has {draws[at]:,.0f} of the draws" if values[at] == 0 else ""
                return name.format(f"{values[at]:g}", f"{places[at]:.0f}") + drawn
        return None

    def __call__(self, values: Mapping[str, float], tolerance: float = _TOLERANCE) -> Point | None:
        """None where the history is impossible."""
        masses, factors = self.tables(values)
        if self.flaw(masses, factors):
            return None
        if self.bins is None and self.strength is None:
            score = self.history.score(masses, NONE, factors)
            point = Point(score.log_likelihood, score, masses, NONE, factors, True)
        else:
            point = self._settle(masses, factors, tolerance)
        return point if np.isfinite(point.value) else None

    def _slopes(self, values: Mapping[str, float], sizes: Floats) -> Iterator[tuple[int, Floats]]:
        """For the masses (0) and the factors (1), if a formula gives them: a row of derivatives by
        each unknown. `sizes` has the unknowns' orders of magnitude."""
        for table, (form, places) in enumerate(
            [(self.form, self.history.degrees), (self.aging, self.history.ages)]
        ):
            if isinstance(form, Form) and form.unknowns:
                slopes = np.zeros((len(self.unknowns), len(places)))
                for at in map(self.unknowns.index, form.unknowns):
                    slopes[at] = form.slope(values, self.unknowns[at], 1e-6 * sizes[at], places)
                yield table, slopes

    def gradient(self, values: Mapping[str, float], point: Point, sizes: Floats) -> Floats:
        tables, exposures = (
            (point.masses, point.factors),
            (point.score.by_degree, point.score.by_age),
        )
        gradient = np.zeros(len(self.unknowns))
        for at, slopes in self._slopes(values, sizes):
            draws = self._draws[at]
            gradient += (slopes * (draws / np.where(draws > 0, tables[at], 1) - exposures[at])).sum(
                axis=1
            )
        return gradient

    def effects(self, values: Mapping[str, float], sizes: Floats, is_centred: bool) -> Floats:
        """The mean products of the unknowns' effects on the log-masses of the draws.

        An effect on all masses alike changes no draw, and is left out if they are centred.
        """
        products, tables = np.zeros((len(self.unknowns),) * 2), self.tables(values)
        for at, slopes in self._slopes(values, sizes):
            shares = self._draws[at] / self.history.n_draws
            effects = slopes[:, shares > 0] / tables[at][shares > 0]
            effects -= is_centred * (effects @ shares[shares > 0])[:, None]
            products += (effects * shares[shares > 0]) @ effects.T
        return np.nan_to_num(products, posinf=0, neginf=0)

    def _settle(self, masses: Floats, factors: Floats, tolerance: float) -> Point:
        history, bins, strength, count = (
            self.history,
            self.bins,
            self.strength,
            len(self._log_masses),
        )
        of_bins = NONE if bins is None else bins.draws[bins.is_fitted]
        of_nodes = NONE if strength is None else history.draws_by_node + strength
        # In these units, every logarithm has a standard error of about 1.
        units = np.sqrt(np.concatenate([of_bins, of_nodes]))
        last: list[Any] = []

        def excess(scaled: Floats) -> Floats:
            values = np.exp(np.clip(scaled / units, -60, 60))
            own, scales = masses if bins is None else bins.masses(values[:count]), values[count:]
            score = history.score(own, scales, factors)
            last[:] = [scaled, Point(score.log_likelihood, score, own, scales, factors, False)]
            best = [] if bins is None else [bins.best(score.by_degree)]
            if strength is not None:
                means = of_nodes / (strength + score.by_node)
                best.append(means / means.mean())
            return np.asarray(scaled - units * np.log(np.concatenate(best)))

        start = units * np.concatenate([self._log_masses, self._log_scales[: len(of_nodes)]])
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
        if np.isfinite(point.value):
            self._log_masses, self._log_scales[: len(of_nodes)] = np.split(found.x / units, [count])
        return point._replace(
            value=point.value + self._prior(point.scales), is_settled=bool(found.success)
        )

    def _prior(self, scales: Floats) -> float:
        """What integrating the fitness out adds, if each node's draws are taken as Poisson's."""
        if (a := self.strength) is None:
            return 0.0
        gammaln = require("scipy.special", "quicknet.infer").gammaln
        shapes = a + np.arange(self.history.draws_by_node.max() + 1)
        widths = gammaln(shapes) - shapes * np.log(shapes) + shapes
        counts = np.bincount(self.history.draws_by_node.astype(np.int64))
        return float(a * (np.log(scales) - scales + 1).sum() + counts @ (widths - widths[0]))
