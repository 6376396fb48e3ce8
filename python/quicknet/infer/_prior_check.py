"""Whether the nodes' fitness can be gamma-distributed, as the fit assumes.

A node with the exposure E and the fitness x gets n draws with a chance that follows
x**n * exp(-x * E). The log-density of a gamma law is a sum of log(x) and x. Adding sqrt(x) frees
its skew, in which a bounded or a heavy-tailed fitness differs from it. The test is the ratio of the
two likelihoods.
"""

from typing import Any

import numpy as np

from .._base.extras import require
from .._base.types import Floats

#: Chance exceeds this gain in log-likelihood once in a hundred fits.
_SIGNIFICANT = 3.32
_GRID = 200
#: Nodes with the same draws count as alike if their exposures differ by less than this share.
_ALIKE = 0.02


def suits(draws: Floats, exposures: Floats, strength: float) -> bool:
    is_exposed = exposures > 0
    draws, exposures = draws[is_exposed], exposures[is_exposed]
    keys = draws * 1e7 + np.round(np.log(exposures) / _ALIKE)
    _, first, group, nodes = np.unique(keys, True, True, True)
    draws, exposures = draws[first], np.bincount(group, exposures) / nodes
    logs, log_prior = _grid(((draws + strength) / (exposures + strength)).max(), strength)
    chances = np.outer(draws, logs) - np.outer(exposures, np.exp(logs))
    chances = np.exp(chances - chances.max(axis=1, keepdims=True))
    # Terms that are orthonormal under the prior make the search quick.
    terms = np.column_stack([logs**0, logs, np.exp(logs), np.exp(logs / 2)])
    triangle = np.linalg.qr(terms * np.exp(log_prior / 2)[:, None], mode="r")
    terms = (terms @ np.linalg.inv(triangle))[:, 1:]

    def loss(tilt: Floats) -> tuple[float, Any]:
        used = terms[:, : len(tilt)] / np.sqrt(nodes.sum())
        prior = np.exp((tilted := log_prior + used @ tilt) - tilted.max())
        prior /= prior.sum()
        marginals = chances @ prior + 1e-300
        surplus = prior * ((nodes / marginals) @ chances - nodes.sum())
        return -float(nodes @ np.log(marginals)), -surplus @ used

    minimize = require("scipy.optimize", "quicknet.infer").minimize
    gamma = minimize(loss, np.zeros(2), jac=True, method="L-BFGS-B")
    skewed = minimize(loss, np.append(gamma.x, 0), jac=True, method="L-BFGS-B")
    return bool(gamma.fun - skewed.fun < _SIGNIFICANT)


def _grid(fittest: float, strength: float) -> tuple[Floats, Floats]:
    """Logarithms of fitnesses, and of their prior chances. The first stands for all below."""
    special = require("scipy.special", "quicknet.infer")
    spread = 6 / np.sqrt(max(strength, 1))
    logs = np.linspace(-1.5 * spread, np.log(fittest) + spread / 2, _GRID)
    step, scaled = logs[1] - logs[0], strength * np.exp(logs)
    log_prior = strength * np.log(scaled) - scaled - special.gammaln(strength) + np.log(step)
    below = special.gammainc(strength, scaled[0] * np.exp(step / 2))
    log_prior[0] = max(log_prior[0], np.log(below))
    return logs, log_prior
