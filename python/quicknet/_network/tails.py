"""Laws for the degrees from a cut-off on, and the likeliest of each for some counts."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from .._base.extras import require
from .._base.types import Floats

#: The range in which an exponent is looked for.
LEAST_EXPONENT = 1.0001
GREATEST_EXPONENT = 25.0


def _scipy(module: str) -> Any:
    return require(f"scipy.{module}", "a likelihood fit")


class Tail(NamedTuple):
    """The degrees that occur from `k_min` on, with their numbers of nodes."""

    k_min: float
    degrees: Floats
    counts: Floats

    @property
    def n_nodes(self) -> float:
        return float(self.counts.sum())

    def mean(self, by_degree: Floats) -> float:
        return float(self.counts @ by_degree) / self.n_nodes

    def from_place(self, place: int) -> "Tail":
        return Tail(float(self.degrees[place]), self.degrees[place:], self.counts[place:])


class Law(ABC):
    n_parameters: int

    @abstractmethod
    def ccdf(self, degrees: Floats) -> Floats:
        """The share of the tail that has each degree or more."""

    @abstractmethod
    def log_pmf(self, degrees: Floats) -> Floats: ...

    def aic(self, tail: Tail) -> float:
        return 2 * self.n_parameters - 2 * float(tail.counts @ self.log_pmf(tail.degrees))

    def distance(self, tail: Tail) -> float:
        """That of Kolmogorov and Smirnov, from both sides of each step of the data's CCDF."""
        shares = tail.counts / tail.n_nodes
        at_least = np.cumsum(shares[::-1])[::-1]
        before = at_least - self.ccdf(tail.degrees)
        after = at_least - shares - self.ccdf(tail.degrees + 1)
        return float(max(abs(before).max(), abs(after).max()))


@dataclass(frozen=True)
class Pure(Law):
    """P(k) is proportional to ``k**-exponent``."""

    k_min: float
    exponent: float
    n_parameters = 1

    @classmethod
    def fitted(cls, tail: Tail) -> Self:
        mean_log = tail.mean(np.log(tail.degrees))
        found = _scipy("optimize").minimize_scalar(
            lambda exponent: exponent * mean_log + _log_zeta(exponent, tail.k_min),
            bounds=(LEAST_EXPONENT, GREATEST_EXPONENT),
            options={"xatol": 1e-7},
        )
        return cls(tail.k_min, float(found.x))

    def ccdf(self, degrees: Floats) -> Floats:
        zeta = _scipy("special").zeta
        return np.asarray(zeta(self.exponent, degrees) / zeta(self.exponent, self.k_min))

    def log_pmf(self, degrees: Floats) -> Floats:
        return -self.exponent * np.log(degrees) - _log_zeta(self.exponent, self.k_min)

    def standard_error(self, tail: Tail) -> float:
        """The Fisher information per node is the second derivative of the normaliser's log."""
        step = min(1e-3, (self.exponent - 1) / 2)
        below, at, above = (
            _log_zeta(self.exponent + shift, self.k_min) for shift in (-step, 0, step)
        )
        return step / math.sqrt(tail.n_nodes * (below - 2 * at + above))


def _log_zeta(exponent: float, k_min: float) -> float:
    return math.log(max(_scipy("special").zeta(exponent, k_min), 1e-300))


@dataclass(frozen=True)
class Waring(Law):
    """P(k) is proportional to Γ(k + shift) / Γ(k + shift + exponent), as in Irwin (1963).

    It is the limit law of attachment by the mass k + shift.
    """

    k_min: float
    exponent: float
    shift: float
    n_parameters = 2

    @classmethod
    def fitted(cls, tail: Tail) -> "Waring":
        """The search is in the logs of exponent - 1, and of the first mass over that."""

        def law_at(logs: Floats) -> "Waring":
            return cls(tail.k_min, 1 + math.exp(logs[0]), math.exp(logs.sum()) - tail.k_min)

        def cost(logs: Floats) -> tuple[float, Floats]:
            law = law_at(logs)
            by_exponent, by_shift = law._slopes(tail)
            by_mass = by_shift * (law.k_min + law.shift)
            slopes = np.array([by_exponent * (law.exponent - 1) + by_mass, by_mass])
            return -tail.mean(law.log_pmf(tail.degrees)), -slopes

        usual_log = tail.mean(np.log(tail.degrees - tail.k_min + 1))
        found = _scipy("optimize").minimize(
            cost,
            [0.5, usual_log],
            jac=True,
            method="SLSQP",
            bounds=[(-4, math.log(GREATEST_EXPONENT)), (-10, 25)],
            options={"ftol": 1e-13},
        )
        return law_at(found.x)

    def _log_ccdf(self, degrees: Floats) -> Floats:
        betaln = _scipy("special").betaln
        power = self.exponent - 1
        logs = betaln(degrees + self.shift, power) - betaln(self.k_min + self.shift, power)
        return np.asarray(logs)

    def ccdf(self, degrees: Floats) -> Floats:
        return np.exp(self._log_ccdf(degrees))

    def log_pmf(self, degrees: Floats) -> Floats:
        power = self.exponent - 1
        return self._log_ccdf(degrees) + np.log(power / (degrees + self.shift + power))

    def _gamma_terms(self, tail: Tail, function: Any) -> tuple[float, float]:
        """The mean log-likelihood has terms of log Γ with the exponent, and terms without it.

        These are their sums, with a derivative of log Γ in its place.
        """
        masses = tail.degrees + self.shift
        first_mass = self.k_min + self.shift
        with_exponent = function(first_mass + self.exponent - 1)
        with_exponent -= tail.mean(function(masses + self.exponent))
        return with_exponent, tail.mean(function(masses)) - function(first_mass)

    def _slopes(self, tail: Tail) -> tuple[float, float]:
        """Of the mean log-likelihood, by the exponent and by the shift."""
        shared, of_shift = self._gamma_terms(tail, _scipy("special").digamma)
        return shared + 1 / (self.exponent - 1), shared + of_shift

    def standard_error(self, tail: Tail) -> float:
        """From the observed information, with the shift unknown too."""
        shared, of_shift = self._gamma_terms(tail, lambda x: _scipy("special").zeta(2, x))
        curvature = shared - (self.exponent - 1) ** -2 - shared**2 / (shared + of_shift)
        return (-tail.n_nodes * curvature) ** -0.5 if curvature < 0 else math.inf


@dataclass(frozen=True)
class Stretched(Law):
    """A stretched exponential: the log of the CCDF falls as ``(k - k_min + offset)**power``."""

    k_min: float
    power: float
    #: By which it falls at `k_min`, per unit of the log of that base.
    rate: float
    offset: float
    n_parameters = 3

    @classmethod
    def fitted(cls, tail: Tail) -> "Stretched":
        def law_at(point: Floats) -> "Stretched":
            return cls(tail.k_min, float(point[0]), *np.exp(point[1:]).tolist())

        found = _scipy("optimize").minimize(
            lambda point: -tail.mean(law_at(point).log_pmf(tail.degrees)),
            [0.3, 0.5, math.log(tail.k_min + 2)],
            method="Nelder-Mead",
            bounds=[(0.01, 1), (-20, 10), (-5, 20)],
            options={"xatol": 1e-3, "fatol": 1e-9},
        )
        return law_at(found.x)

    def _log_ccdf(self, degrees: Floats) -> Floats:
        ratios = 1 + (degrees - self.k_min) / self.offset
        return np.asarray(-self.rate * (ratios**self.power - 1) / self.power)

    def ccdf(self, degrees: Floats) -> Floats:
        return np.exp(self._log_ccdf(degrees))

    def log_pmf(self, degrees: Floats) -> Floats:
        at_least = self._log_ccdf(degrees)
        share_that_stays = -np.expm1(self._log_ccdf(degrees + 1) - at_least)
        return np.asarray(at_least + np.log(share_that_stays.clip(1e-300)))
