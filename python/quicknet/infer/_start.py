"""Where the search for the unknowns starts."""

import functools
import itertools
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from ._history import Tables, UnfittableError
from ._likelihood import Likelihood
from ._search import maximise

#: From the likeliest. A later one must be clearly better, as the far ones often lie on a plateau.
_GUESSES = (1.0, 0.5, 2.0, 0.1, 10.0, -0.5, 0.01, 100.0, 1e-3, 1e3, 1e-4, 1e4, 1e-6, 1e5, 1e6, -5.0)
_CLEARLY = 2.0
#: A guess that loses this much on a part is not tried on the whole.
_HOPELESS = -10.0
#: A history with more draws starts from the fit of a part of it. So does a dear one.
_MANY_DRAWS, _LEAST_PART = 100_000, 2000


def starting_values(likelihood: Likelihood, given: Mapping[str, float]) -> dict[str, float]:
    """Raises unless it finds values at which the history is possible."""
    values = {name: given.get(name, 1.0) for name in likelihood.unknowns}
    if open_names := [name for name in values if name not in given]:
        part, draws = None, likelihood.history.n_draws
        is_long, size = draws > _MANY_DRAWS or likelihood.is_dear, max(draws // 20, _LEAST_PART)
        if is_long and (first := likelihood.of_first(size)).history.n_draws > 1000:
            with suppress(UnfittableError):
                values, part = starting_values(first, given), first
        if part and (found := _from_a_part(likelihood, part, values)):
            return found
        values = _best_guesses(likelihood, part, values, open_names)
    if likelihood(values, has_gradient=False) is None:
        flaw = likelihood.flaw(likelihood.tables(values)) or "the total mass overflows"
        if likelihood.aging and likelihood.aging.misreading:
            flaw = likelihood.aging.misreading
        at = ", ".join(f"{name} = {value:g}" for name, value in values.items())
        raise UnfittableError(
            f"this network is impossible at the best start that was found, {at}: {flaw}. "
            "Change the formula, or give start="
            if values
            else f"this network is impossible under this formula: {flaw}"
        )
    return values


def _best_guesses(
    whole: Likelihood, part: Likelihood | None, first: Mapping[str, float], open_names: list[str]
) -> dict[str, float]:
    """Changes one unknown at a time, in two rounds."""

    @functools.cache
    def score(likelihood: Likelihood, *each: float) -> float:
        return _lenient(likelihood, dict(zip(first, each, strict=True)))

    def gain(likelihood: Likelihood, trial: dict[str, float]) -> float:
        return score(likelihood, *trial.values()) - score(likelihood, *values.values())

    values, guesses, ages = dict(first), list(_GUESSES), whole.history.ages
    if (
        whole.aging
        and ages
        and whole.history.question.aging
        and whole.history.question.aging.by_clock
    ):
        # Times may be in any unit.
        usual = float(ages.drawn[ages.of_draw].mean())
        guesses[1:1] = usual, 1 / usual, usual / 30
    # A wrong aging does the most harm, for which the other unknowns would try to make up.
    open_names = sorted(open_names, key=lambda it: not (whole.aging and it in whole.aging.unknowns))
    for name, guess in itertools.product(open_names * min(len(open_names), 2), guesses):
        trial = values | {name: guess}
        is_hopeless = (
            part and gain(part, trial) < _HOPELESS and not whole.flaw(whole.tables(values))
        )
        if not is_hopeless and gain(whole, trial) > _CLEARLY:
            values = trial
    return values


def _from_a_part(
    whole: Likelihood, part: Likelihood, start: Mapping[str, float]
) -> dict[str, float] | None:
    found = maximise(part, start, is_final=False)
    if found.problem or not (point := whole(found.values)):
        return None
    # The part's curvature serves for a first step, unless the whole is unlike it.
    first, errors = np.array([*found.values.values()]), np.diag(found.covariance) ** 0.5
    gradient = whole.gradient(found.values, point, np.maximum(abs(first), errors))
    step = found.covariance @ gradient * part.history.n_draws / whole.history.n_draws
    values = dict(zip(found.values, (first + step).tolist(), strict=True))
    is_sound = (abs(step) < 5 * errors).all() and not whole.flaw(whole.tables(values))
    return values if is_sound else found.values


def _lenient(likelihood: Likelihood, values: Mapping[str, float]) -> float:
    """Takes a bad mass for a tiny one, so that fewer of them score better."""
    tables = likelihood.tables(values)
    if any((table == np.inf).any() for table in tables):
        return -np.inf
    own = Tables(*(np.where(table > 1e-150, table, 1e-150) for table in tables))
    score = likelihood.history.score(own, is_exposed=False).log_likelihood
    penalty = 1e6 * likelihood.history.n_draws * bool(likelihood.flaw(tables))
    return score - penalty if np.isfinite(score) else -np.inf
