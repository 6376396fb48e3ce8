"""A fitness per node, under a gamma prior whose strength is chosen on the late draws."""

import math

import numpy as np

from .._base.extras import require
from .._base.types import Floats
from .._parts.distributions import Empirical
from ._history import UnfittableError
from ._likelihood import Likelihood, Point
from ._prior_check import suits
from ._search import Optimum, maximise

WEAKEST, STRONGEST = 0.05, 1000.0
_LEAST_DRAWS = 100
#: Of the strength's logarithm, for the curvature of its score.
_STEP = 0.2
_QUANTILES = 200


def fit_with_fitness(whole: Likelihood, start: dict[str, float]) -> Optimum:
    """Leaves the chosen strength in `whole`."""
    early = whole.of_first(3 * whole.history.n_draws // 4)
    if early.history.n_draws < max(_LEAST_DRAWS, whole.history.n_draws // 4):
        raise UnfittableError(
            "scale=True tests its fit on the last quarter of the draws, but only "
            f"{early.history.n_draws} of {whole.history.n_draws} come in steps before that"
        )
    tried: dict[float, dict[str, float]] = {}

    def nearest(log_strength: float) -> dict[str, float]:
        return tried[min(tried, key=lambda it: abs(it - log_strength))] if tried else start

    def loss(log_strength: float) -> float:
        """Of the late draws given the early ones, with the unknowns that the early ones give."""
        early.strength = whole.strength = math.exp(log_strength)
        found = maximise(early, nearest(log_strength), is_final=False)
        if (point := whole(found.values, tolerance=1e-3)) is None:
            return float(1e3 * whole.history.n_draws)
        tried[log_strength] = start if found.problem else found.values
        return found.point.value - point.value

    bounds, search = (
        np.log([WEAKEST, STRONGEST]),
        require("scipy.optimize", "quicknet.infer").minimize_scalar,
    )
    best = search(loss, bounds=bounds, method="bounded", options={"xatol": 0.05})
    curvature = (loss(best.x - _STEP) + loss(best.x + _STEP) - 2 * best.fun) / _STEP**2
    whole.strength = math.exp(best.x)
    optimum = maximise(whole, nearest(best.x))
    if problem := _problem(whole, optimum):
        return optimum._replace(problem=problem, covariance=optimum.covariance * np.nan)
    # The unknowns move with the strength, so its error adds to theirs.
    low, high = (np.array(list(nearest(best.x + sign * _STEP).values())) for sign in (-1, 1))
    moves = (high - low) / (2 * _STEP) / math.sqrt(max(curvature, 1 / np.ptp(bounds) ** 2))
    return optimum._replace(covariance=optimum.covariance + np.outer(moves, moves))


def _problem(whole: Likelihood, optimum: Optimum) -> str | None:
    assert whole.strength is not None
    if whole.strength < 1.2 * WEAKEST:
        return "the strength of the prior ended on its lower boundary: the nodes differ too much"
    score = optimum.point.score
    if optimum.problem or suits(
        score.draws.by_node.round(1), score.exposures.by_node, whole.strength
    ):
        return optimum.problem
    return "the gamma prior of the fitness does not suit the data, which biases the estimates"


def distribution(likelihood: Likelihood, point: Point) -> Empirical:
    """The nodes' posteriors taken together. Their means alone would be too much alike."""
    assert likelihood.strength is not None
    shapes = likelihood.strength + point.score.draws.by_node
    size = (-(-100 * _QUANTILES // len(shapes)), len(shapes))
    sample: Floats = np.sort(
        np.random.default_rng(0).gamma(shapes, point.tables.by_node / shapes, size), axis=None
    )
    # The fittest few nodes become the hubs, so the top is cut finer.
    tops = len(sample) - np.geomspace(len(sample) / _QUANTILES, 1, 12).astype(int)
    starts = np.union1d(np.arange(_QUANTILES) * len(sample) // _QUANTILES, tops)
    counts = np.diff(starts, append=len(sample))
    return Empirical(
        [float(f"{mean:.4g}") for mean in np.add.reduceat(sample, starts) / counts], counts
    )
