"""The fit of one form to one history, and its result."""

import functools
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from .._base import checks as check
from .._base.types import Floats
from .._network.steps import OPENS
from .._parts.preferences import Custom, Formula, Preference
from . import _fitness
from ._forms import Form
from ._free import Free
from ._history import History
from ._likelihood import Likelihood, Point
from ._result import PreferenceFit
from ._search import Optimum, maximise
from ._start import starting_values

LEAST_DRAWS = 10
#: A form with more unknowns must lower the AIC by more than this.
MARGIN = 10
#: The relative error of the totals under aging that a fit aims at, and the most that it accepts.
_AIM, _WORST = 1e-6, 1e-2
_GREATEST_DISTANCE = 128
#: A search on rounded degrees stands if that changes no mass by more than this share.
_ROUNDING = 1e-3
COARSE = (
    "The times are coarse: so many nodes share one that their order is unknown, which bends an "
    "aging that counts nodes. Pass clock=True to measure ages in time."
)


def too_few_draws(history: History, least: int) -> ValueError:
    steps, scored = history.data.steps, history.data.scored
    return ValueError(
        f"there are too few draws by {history.question.direction}-degree: {history.n_draws}, "
        f"and this needs {least}. "
        "A draw is an end of an edge whose node was present before that step, and the "
        f"network has {len(steps.edges):,} edges in {np.sum(steps.marks == OPENS):,} steps"
        + f", of which {len(scored):,} edges are scored"
        * (len(scored) < len(steps.edges))
    )


def fit(
    history: History, form: Form | Free, aging: Form | None, start: Mapping[str, float]
) -> PreferenceFit:
    question = history.question
    is_scored = isinstance(form, Form) and not (
        form.unknowns or question.scale or history.mixture or (aging and aging.unknowns)
    )
    if history.n_draws < (least := 1 if is_scored else LEAST_DRAWS):
        raise too_few_draws(history, least)
    likelihood = Likelihood(history, form, aging)
    if is_scored and (impossible := _impossible(likelihood)):
        return _result(likelihood, impossible)
    values, optimum = _search(likelihood, start)
    if question.scale:
        optimum = _fitness.fit_with_fitness(
            likelihood, values if optimum.problem else optimum.values
        )
    return _result(likelihood, optimum)


def _impossible(likelihood: Likelihood) -> Optimum | None:
    """The score of a formula that gives a drawn node no mass."""
    tables = likelihood.tables({})
    if likelihood.flaw(tables, is_zero_bad=False) or not (flaw := likelihood.flaw(tables)):
        return None
    score = likelihood.history.score(tables)._replace(log_likelihood=-np.inf, error=0.0)
    return Optimum({}, Point(-np.inf, score, tables, True), np.empty((0, 0)), flaw)


def _search(likelihood: Likelihood, given: Mapping[str, float]) -> tuple[dict[str, float], Optimum]:
    """Where the search started, and what it found."""
    if likelihood.unknowns and (rounded := likelihood.rounded()):
        values, optimum = _search(rounded, given)
        if ages := rounded.history.ages:
            likelihood.history = likelihood.history.at_distance(ages.distance)
        starts = rounded.history.starts
        del rounded
        masses, near = likelihood.tables(optimum.values).by_degree, optimum.point.tables
        extremes = [each.reduceat(masses, starts) for each in (np.minimum, np.maximum)]
        if np.allclose(extremes, near.by_degree, rtol=_ROUNDING, atol=0):
            score = likelihood.history.score(tables := near._replace(by_degree=masses), False)
            score = optimum.point.score._replace(log_likelihood=score.log_likelihood)
            point = optimum.point._replace(value=score.log_likelihood, score=score, tables=tables)
            return values, optimum._replace(point=point)
    values = starting_values(likelihood, given)
    return values, _accurately(likelihood, maximise(likelihood, values))


def _accurately(likelihood: Likelihood, optimum: Optimum) -> Optimum:
    point = optimum.point
    while point.score.error > _AIM and (ages := likelihood.history.ages):
        if ages.distance >= _GREATEST_DISTANCE:
            break
        before, likelihood.history = (
            likelihood.history,
            likelihood.history.at_distance(4 * ages.distance),
        )
        if (finer := likelihood(optimum.values, has_gradient=False)) is None:
            likelihood.history = before
            break
        point = finer
    return optimum if point is optimum.point else maximise(likelihood, optimum.values)


def _at_exact_ages(likelihood: Likelihood, optimum: Optimum) -> float:
    """The log-likelihood."""
    point = optimum.point
    if not likelihood.aging or not np.isfinite(point.value):
        return point.score.log_likelihood
    if (exact := likelihood.history.with_exact_ages()) is likelihood.history or not exact.ages:
        return point.score.log_likelihood
    factors = exact.ages.sound(likelihood.aging(optimum.values, exact.ages.values))
    found = exact.score(point.tables._replace(by_age=factors), False).log_likelihood
    return found if found == found else -np.inf


def _result(likelihood: Likelihood, optimum: Optimum) -> PreferenceFit:
    history, form, bins, strength = (
        likelihood.history,
        likelihood.form,
        likelihood.bins,
        likelihood.strength,
    )
    (values, point, covariance, problem), question = optimum, history.question
    score, tables = point.score, point.tables
    if score.error > _WORST and problem is None:
        problem = f"the aging is too rough, so the total masses are off by up to {score.error:.0%}"
    if score.is_too_rough and problem is None:
        problem = "in many draws, the nodes that cannot be picked have nearly all of the mass"
    notes = _notes(likelihood, optimum)
    if misreading := likelihood.aging and likelihood.aging.misreading:
        problem = problem and misreading
        notes += [f"Note that {misreading}."] * (not problem)
    count = len(values) + (strength is not None) + len(question.moves)
    shown: NDArray[np.bool_] | slice = slice(None)
    masses, intervals, affinity = tables.by_degree, None, None
    if bins is not None:
        count, shown = count + len(bins.draws) - 1, ~bins.is_boundless[bins.of_entry]
        squares = history.count_parts(score.weights, 2) if history.mixture else score.draws
        masses = bins.final(masses, score)
        intervals = bins.intervals(score, squares)[shown] * (np.nan if problem else 1)
    if likelihood.affinities is not None:
        count += history.n_groups * (history.n_groups - 1)
        affinity = likelihood.affinities.final(tables.by_pair, score).reshape(history.n_groups, -1)
        affinity /= affinity.max(axis=1, keepdims=True)
    errors = dict(zip(values, np.sqrt(np.diag(covariance)).tolist(), strict=True))
    shares, of_shares = _shares(likelihood, optimum) if question.moves else (None, {})
    exact = _at_exact_ages(likelihood, optimum)
    return PreferenceFit(
        form=form.text if isinstance(form, Form) else "free",
        aging=likelihood.aging.text if likelihood.aging else None,
        direction=question.direction,
        parameters=values,
        standard_errors={
            name: np.nan if problem else it for name, it in (errors | of_shares | errors).items()
        },
        log_likelihood=exact,
        n_draws=history.n_draws,
        aic=2 * count
        - 2 * (exact + (0 if strength is None else point.value - score.log_likelihood)),
        preference=_as_preference(likelihood, optimum, history.degrees[shown], masses[shown]),
        problem=problem,
        notes=tuple(notes),
        degrees=history.degrees[shown].astype(np.int64),
        masses=masses[shown],
        intervals=intervals,
        scale=None if strength is None else history.by_id(tables.by_node, 1.0),
        prior_strength=strength,
        accuracy=score.error,
        clock=bool(likelihood.aging and question.aging and question.aging.by_clock),
        shares=shares,
        affinity=affinity,
    )


def _shares(likelihood: Likelihood, optimum: Optimum) -> tuple[dict[str, float], dict[str, float]]:
    """With their standard errors. The best odds move with the unknowns, whose errors add to
    theirs."""
    (values, point, covariance, problem), shifts = optimum, []
    odds = point.score.odds
    assert odds is not None
    if values and not problem:
        spreads, axes = np.linalg.eigh(covariance)
        for step in 0.01 * (axes * np.sqrt(spreads.clip(0))).T:
            moved = dict(zip(values, np.add([*values.values()], step), strict=True))
            near = likelihood(moved, has_gradient=False)
            shifts += (
                [(near.score.odds.values - odds.values) / 0.01] if near and near.score.odds else []
            )
    names = ("preference", *likelihood.history.question.moves)
    errors = odds.errors(np.reshape(shifts, (-1, len(odds.values))))
    return dict(zip(names, odds.shares.tolist(), strict=True)), dict(
        zip(names, errors.tolist(), strict=True)
    )


def _notes(likelihood: Likelihood, optimum: Optimum) -> list[str]:
    history, bins, strength = likelihood.history, likelihood.bins, likelihood.strength
    question, model, notes = history.question, history.data.steps.model, list(history.data.notes)
    is_known = {"triad": "triad" in question.moves, "groups": question.groups}
    for option in filter(lambda it: model and it in model.options and not is_known[it], is_known):
        notes.append(f"The network was grown with {option}, which this fit leaves out.")
    if bins is not None and (is_left_out := bins.is_boundless[bins.of_entry]).any():
        winners = check.show(history.degrees[is_left_out].astype(int).tolist())
        notes.append(
            f"The degrees {winners} won every draw in which they took part, "
            "so they have no estimate."
        )
    if bins is not None and (strength is not None or optimum.values):
        notes.append(
            "The intervals take the aging and the fitness as known, and so are too narrow."
        )
    if strength is not None and strength > _fitness.STRONGEST / 2:
        notes.append("The draws show no sign that the nodes differ in fitness.")
    if likelihood.affinities and likelihood.affinities.fixed.any():
        idle = np.flatnonzero(likelihood.affinities.fixed[:: history.n_groups]).tolist()
        notes.append(
            f"The groups {check.show(idle)} draw no target, so their affinities stay at 1."
        )
    return notes + [COARSE] * bool(likelihood.aging and is_coarse(history))


def is_coarse(history: History) -> bool:
    """Whether ages count nodes, and the steps hide the order of a good part of a usual age."""
    steps, kind, ages = history.data.steps, history.question.aging, history.ages
    if not kind or kind.by_clock or steps.times is None or not ages:
        return False
    _, before, after = steps.counts
    width = np.median((after - before)[history.data.scored.start : history.data.scored.stop])
    return bool(width > max(10, 0.1 * np.median(ages.drawn[ages.of_draw])))


def _as_preference(
    likelihood: Likelihood, optimum: Optimum, degrees: Floats, masses: Floats
) -> Preference:
    (values, point, *_), history = optimum, likelihood.history
    aging = likelihood.aging.written(values) if likelihood.aging else None
    fitness = None if likelihood.strength is None else _fitness.distribution(likelihood, point)
    if isinstance(likelihood.form, Form):
        sees_both = history.data.steps.directed and history.question.direction == "total"
        text = likelihood.form.written(values, k="(k_in + k_out)" if sees_both else "k")
        return Formula(text if fitness is None else f"fitness * ({text})", fitness, aging=aging)
    table = functools.partial(_interpolated, degrees[masses > 0], masses[masses > 0])
    return Custom(table, fitness, vectorized=True, aging=aging)


def _interpolated(
    degrees: Floats, masses: Floats, k: Floats, fitness: Floats | float = 1.0
) -> Floats:
    return np.asarray(fitness * np.interp(k, degrees, masses))
