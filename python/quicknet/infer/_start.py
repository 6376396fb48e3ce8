"""Where the search for the unknowns starts."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from ._history import NONE, UnfittableError
from ._likelihood import Likelihood
from ._search import maximise

#: From the likeliest. A later one must be clearly better, as the far ones often lie on a plateau.
_GUESSES = (1.0, 0.5, 2.0, 0.1, 10.0, -0.5, 0.01, 100.0, 1e-3, 1e3, 1e-4, 1e4, 1e-6, 1e5, 1e6, -5.0)
_CLEARLY = 2.0
#: A history with more draws starts from the fit of a part of it.
_MANY_DRAWS = 100_000


def starting_values(likelihood: Likelihood, given: Mapping[str, float]) -> dict[str, float]:
    """Raises unless it finds values at which the history is possible."""
    values = {name: given.get(name, 1.0) for name in likelihood.unknowns}
    if open_names := [name for name in values if name not in given]:
        if likelihood.history.n_draws > _MANY_DRAWS and (found := _from_a_part(likelihood, given)):
            return found
        best = _lenient(likelihood, values)
        for name in open_names * min(len(open_names), 2):
            for guess in _GUESSES:
                if (
                    guess != values[name]
                    and (score := _lenient(likelihood, values | {name: guess})) > best + _CLEARLY
                ):
                    best, values[name] = score, guess
    if likelihood(values) is None:
        flaw = likelihood.flaw(*likelihood.tables(values)) or "the total mass overflows"
        at = ", ".join(f"{name} = {value:g}" for name, value in values.items())
        raise UnfittableError(
            f"this network is impossible at the best start that was found, {at}: {flaw}. "
            "Change the formula, or give start="
            if values
            else f"this network is impossible under this formula: {flaw}"
        )
    return values


def _from_a_part(likelihood: Likelihood, given: Mapping[str, float]) -> dict[str, float] | None:
    with suppress(UnfittableError):
        part = likelihood.of_first(likelihood.history.n_draws // 20)
        if part.history.n_draws > 1000:
            found = maximise(part, starting_values(part, given), is_final=False)
            if not found.problem and (point := likelihood(found.values)):
                # The part's curvature serves for a first step, unless the whole is unlike it.
                first, errors = np.array([*found.values.values()]), np.diag(found.covariance) ** 0.5
                gradient = likelihood.gradient(found.values, point, np.maximum(abs(first), errors))
                step = (
                    found.covariance @ gradient * part.history.n_draws / likelihood.history.n_draws
                )
                values = dict(zip(found.values, (first + step).tolist(), strict=True))
                is_sound = (abs(step) < 5 * errors).all() and not likelihood.flaw(
                    *likelihood.tables(values)
                )
                return values if is_sound else found.values
    return None


def _lenient(likelihood: Likelihood, values: Mapping[str, float]) -> float:
    """Takes a bad mass for a tiny one, so that fewer of them score better."""
    tables = likelihood.tables(values)
    if any((table == np.inf).any() for table in tables):
        return -np.inf
    masses, factors = (np.where(table > 1e-150, table, 1e-150) for table in tables)
    score = likelihood.history.score(masses, NONE, factors).log_likelihood
    penalty = 1e6 * likelihood.history.n_draws * bool(likelihood.flaw(*tables))
    return score - penalty if np.isfinite(score) else -np.inf
