"""The unknowns with the greatest likelihood, and whether they can be trusted."""

import functools
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .._base.extras import require
from .._base.types import Floats
from ._likelihood import Likelihood, Point

#: In a final search, and in a rough one.
_MOST_ITERATIONS, _FEW_ITERATIONS = 80, 20
#: The search ends within this many standard errors of the maximum, and then takes one more step.
_NEAR, _ROUGHLY_NEAR = 0.05, 1.0
#: Of the Hessian, in a search whose passes are dear.
_MOST_UPDATES = 30
BOUNDARY = "a boundary, beyond which a mass would be negative or undefined"


class Optimum(NamedTuple):
    values: dict[str, float]
    point: Point
    covariance: Floats
    #: Why the values cannot be trusted, or None.
    problem: str | None


def maximise(likelihood: Likelihood, start: Mapping[str, float], is_final: bool = True) -> Optimum:
    """The history must be possible at `start`. Only a final search goes all the way."""
    surface = _Surface(likelihood, start, is_final)
    x, problem = surface.start, None
    covariance = np.full((len(x), len(x)), np.nan)
    if len(x):
        x = surface.climb()
        if (step := surface.last_step(x)) is not None:
            covariance = np.linalg.pinv(surface.hessian(x))
        problem = surface.problem(x)
        if problem is None and step is not None and surface.point(x + step) is not None:
            x = x + step
            # With many draws the step is too short to change the curvature.
            if (
                is_final
                and not (likelihood.is_dear or likelihood.history.n_draws >= 200_000)
                and surface.loss(x)[0] < np.inf
            ):
                covariance = np.linalg.pinv(surface.hessian(x))
    point = surface.point(x)
    assert point is not None
    if not point.is_settled:
        problem = "the masses of the degrees or the nodes did not converge"
        problem += "; pool rare degrees with pool=" * (likelihood.bins is not None)
    covariance = covariance * np.outer(surface.units, surface.units) * (np.nan if problem else 1)
    return Optimum(surface.values(x), point, covariance, problem)


def _principal_axes(hessian: Floats) -> tuple[Floats, Floats, Floats]:
    """The scales at which each unknown alone has the curvature 1; then the curvatures and axes."""
    sizes = np.sqrt(np.maximum(abs(np.diag(hessian)), 1e-12))
    curvatures, axes = np.linalg.eigh(hessian / np.outer(sizes, sizes))
    return sizes, curvatures, axes


class _Surface:
    """The negative log-likelihood, over the unknowns in units that each change the masses alike."""

    def __init__(self, likelihood: Likelihood, start: Mapping[str, float], is_final: bool) -> None:
        self.likelihood, self.names = likelihood, likelihood.unknowns
        self.near = _NEAR if is_final else _ROUGHLY_NEAR
        self.iterations = _MOST_ITERATIONS if is_final else _FEW_ITERATIONS
        first = np.array([start[name] for name in self.names], float)
        effects = likelihood.effects(start, np.where(first == 0, 1, abs(first)), is_centred=False)
        self.units = np.fmin(np.diag(effects) ** -0.5, np.maximum(abs(first), 1))
        self.start = first / self.units
        self._point = functools.lru_cache(2)(lambda x: likelihood(self.values(np.array(x))))
        #: Whether the best point so far has missed its fixed point. The gradient is wrong there.
        self.is_stuck, self._best = False, -np.inf
        #: The last point whose Hessian was asked for, with that Hessian.
        self._last: tuple[Floats, Floats] | None = None
        self._updates = _MOST_UPDATES * likelihood.is_dear
        self._known: dict[tuple[float, ...], tuple[float, Floats]] = {}

    def values(self, x: Floats) -> dict[str, float]:
        return dict(zip(self.names, (x * self.units).tolist(), strict=True))

    def point(self, x: Floats) -> Point | None:
        return self._point(tuple(x)) if np.isfinite(x * self.units).all() else None

    def sizes(self, x: Floats) -> Floats:
        return np.maximum(abs(x), 0.1)

    def loss(self, x: Floats) -> tuple[float, Floats]:
        """With its gradient."""
        if tuple(x) not in self._known:
            found = np.inf, np.zeros(len(x))
            if (point := self.point(x)) is not None:
                self.is_stuck |= not point.is_settled and point.value > self._best
                self._best = max(self._best, point.value)
                slopes = self.likelihood.gradient(self.values(x), point, self.sizes(x) * self.units)
                if np.isfinite(slopes).all():
                    found = -point.value, -slopes * self.units
            self._known[tuple(x)] = found
        return self._known[tuple(x)]

    def hessian(self, x: Floats, is_central: bool = False) -> Floats:
        value, here = self.loss(x)
        if value == np.inf:
            return np.eye(len(x))
        rows = []
        for step in np.diag(1e-4 * self.sizes(x)):
            slopes: list[Floats] = []
            for sign in (1, -1):
                if is_central or not slopes:
                    value, there = self.loss(x + sign * step)
                    slopes += [sign * (there - here) / step.sum()] * (value < np.inf)
            rows.append(np.mean(slopes or [0 * here], axis=0))
        self._last = x.copy(), (np.array(rows) + np.array(rows).T) / 2
        return self._last[1]

    def _root(self, x: Floats) -> Floats:
        """A square root of the Hessian, roughly, from the unknowns' effects alone."""
        own = self.likelihood.effects(self.values(x), self.sizes(x) * self.units, is_centred=True)
        sizes, curvatures, axes = _principal_axes(own * np.outer(self.units, self.units))
        root = (axes * np.sqrt(curvatures.clip(1e-8) * self.likelihood.history.n_draws)) @ axes.T
        return np.asarray(sizes[:, None] * root)

    def rough_hessian(self, x: Floats) -> Floats:
        """By the update of Broyden, Fletcher, Goldfarb and Shanno, which takes no pass.

        Between the points it is stretched as `_root` is, so that it follows a valley that narrows.
        """
        value, here = self.loss(x)
        if self._updates <= 0 or value == np.inf:
            return self.hessian(x)
        if self._last is None:
            self._last = x.copy(), (root := self._root(x)) @ root.T
        before, hessian = self._last
        # A point that is worse is a trial that the search takes back.
        if value >= self.loss(before)[0]:
            return hessian
        step, rise = x - before, here - self.loss(before)[1]
        if step @ rise <= 0 or np.linalg.eigvalsh(hessian)[0] <= 0:
            return self.hessian(x)
        roots = [self._root(it) for it in (before, before + step / 2, x)]
        first, second = (later @ np.linalg.inv(earlier) for earlier, later in pairwise(roots))
        hessian = first @ hessian @ first.T
        foreseen = hessian @ step
        hessian += np.outer(rise, rise) / (step @ rise)
        hessian -= np.outer(foreseen, foreseen) / (step @ foreseen)
        self._last, self._updates = (x.copy(), second @ hessian @ second.T), self._updates - 1
        return self._last[1]

    def is_near(self, x: Floats) -> bool:
        """Whether the maximum is. The true Hessian takes passes, so the rough one is asked
        first."""
        return all(self.last_step(x, is_rough) is not None for is_rough in (True, False))

    def last_step(self, x: Floats, is_rough: bool = False) -> Floats | None:
        """Newton's step, if the maximum is near."""
        hessian = self.rough_hessian(x) if is_rough else self.hessian(x)
        gradient, (sizes, curvatures, axes) = self.loss(x)[1], _principal_axes(hessian)
        step = -(axes @ (axes.T @ (gradient / sizes) / np.maximum(curvatures, 1e-7))) / sizes
        # A step that hardly changes the masses stays on a parabola, and so hits the maximum.
        near = _ROUGHLY_NEAR if abs(step).max() < 1e-3 else self.near
        return np.asarray(step) if -step @ gradient < near**2 else None

    def downhill(self, x: Floats) -> Floats:
        """A row for each unknown, in which that alone has taken a short step."""
        return np.asarray(x - np.diag(np.sign(self.loss(x)[1]) * 1e-3 * self.sizes(x)))

    def is_blocked(self, x: Floats) -> bool:
        """Whether the way leads straight to a bad mass. A search would only creep up to that."""
        own = self.likelihood
        return any(own.flaw(own.tables(self.values(it))) for it in self.downhill(x))

    def climb(self) -> Floats:
        def stop_if_near(intermediate_result: Any) -> None:
            x = intermediate_result.x
            if self.is_stuck or self.is_blocked(x) or self.is_near(x):
                raise StopIteration

        if self.is_near(self.start):
            return np.asarray(self.start)
        options = {
            "initial_trust_radius": 0.5,
            "max_trust_radius": 1e12,
            "gtol": 1e-12,
            "maxiter": self.iterations + self._updates,
        }
        found = require("scipy.optimize", "quicknet.infer").minimize(
            self.loss,
            self.start,
            method="trust-exact",
            jac=True,
            hess=self.rough_hessian,
            callback=stop_if_near,
            options=options,
        )
        return np.asarray(found.x)

    def _flattest(self, hessian: Floats) -> tuple[float, list[str]]:
        """The least curvature, and the unknowns that it is in."""
        _, curvatures, axes = _principal_axes(hessian)
        return curvatures[0], [
            name for name, part in zip(self.names, axes[:, 0], strict=True) if abs(part) > 0.1
        ]

    def is_doubtful(self, x: Floats) -> bool:
        """Whether the surface may be far from a parabola within the standard errors."""
        if self._flattest(hessian := self.hessian(x))[0] < 0.01:
            return True
        errors = np.diag(np.sqrt(np.diag(np.linalg.inv(hessian))))
        # An interval that holds 0 may hold a pole there.
        points = (x, *(x + errors), *(x - errors), x * (abs(x) > errors.sum(axis=0)))
        here, *near = (self.likelihood.of_formulas(self.values(it)) for it in points)
        return not np.allclose(near, here, rtol=0.2, atol=0)

    def problem(self, x: Floats) -> str | None:
        if self.last_step(x) is None:
            for name, further in zip(self.names, self.downhill(x), strict=True):
                if self.loss(further)[0] == np.inf:
                    return f"{name} ended on {BOUNDARY}"
            return "the search did not converge; try other starting values, or fewer unknowns"
        if not self.is_doubtful(x):
            return None
        hessian = self.hessian(x, is_central=True)
        effects = self.likelihood.effects(
            self.values(x), self.sizes(x) * self.units, is_centred=True
        )
        # Along a curved ridge the Hessian is not quite flat, but the effects are alike.
        curvature, names = min(
            self._flattest(effects * np.outer(self.units, self.units)), self._flattest(hessian)
        )
        if curvature < 1e-5:
            if len(names) == 1:
                return f"the draws do not determine {names[0]}"
            return f"the draws cannot tell {' and '.join(names)} apart"
        covariance = np.linalg.inv(hessian)
        for at, name in enumerate(self.names):
            # On a parabola, half a standard error to either side costs 1/8.
            step = covariance[at] / np.sqrt(covariance[at, at]) / 2
            near = [
                self.likelihood(self.values(x + it), has_gradient=False) for it in (step, -step)
            ]
            costs = [np.inf if it is None else -it.value - self.loss(x)[0] for it in near]
            if min(costs) < 0.02:
                return f"the draws do not determine {name}: the likelihood has no peak"
            if max(costs) == np.inf:
                return f"{name} is too near {BOUNDARY}"
        return None
