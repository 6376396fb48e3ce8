"""The argument `m`: how many edges each new node brings."""

import numbers
from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base import checks as check
from .._base import scipy_laws
from .._base.types import Count, Ints
from .._base.value import Value
from .distributions import Empirical, Poisson, ScipyDistribution, is_distribution

CountDistribution: TypeAlias = Poisson | Empirical | ScipyDistribution


class Piecewise(Value):
    """An `m` that changes as the network grows.

    Parameters
    ----------
    pieces : mapping
        By the id of a node, the count or the distribution of counts that holds from that node on.
        The first id must be 0.

    Attributes
    ----------
    mean, values, weights, probabilities
        Those of the last piece, which holds for nearly all nodes of a large network.
    """

    pieces: Mapping[int, int | CountDistribution]

    def __init__(self, pieces: Mapping[int, int | CountDistribution]) -> None:
        if not isinstance(pieces, Mapping):
            raise TypeError(
                "pieces must be a mapping such as {0: 2, 1000: Poisson(5)}, "
                f"got {check.show(pieces)}"
            )
        own = {check.whole("each key of pieces", k): _piece(k, it) for k, it in pieces.items()}
        if 0 not in own:
            raise ValueError(f"pieces must start at node 0, got the keys {check.show([*own])}")
        self._set(pieces=MappingProxyType(dict(sorted(own.items()))))

    def __getattr__(self, name: str) -> Any:
        if name not in ("mean", "values", "weights", "probabilities"):
            raise AttributeError(f"'Piecewise' object has no attribute {name!r}")
        return getattr(_as_distribution(self.pieces[max(self.pieces)]), name)

    def _spans(self, first: int, n: int) -> Iterator[tuple[int, int, CountDistribution]]:
        """The first node, the end and the distribution of each piece that has some of these
        nodes."""
        starts = [*self.pieces]
        for start, end, piece in zip(starts, [*starts[1:], n], self.pieces.values(), strict=True):
            if (start := max(start, first)) < (end := min(end, n)):
                yield start, end, _as_distribution(piece)

    def __repr__(self) -> str:
        count = len(self.pieces)
        return super().__repr__() if count <= 3 else f"Piecewise(pieces=<{count:,} pieces>)"


EdgeCounts: TypeAlias = int | Ints | CountDistribution | Piecewise
EdgeCountsLike: TypeAlias = Count | Sequence[int] | NDArray[Any] | CountDistribution | Piecewise


def checked_counts(m: Any) -> object:
    if check.is_number(m):
        return _checked_number("m", m, least=1)
    if isinstance(m, Piecewise):
        return m
    if is_distribution("m", m):
        return _checked_distribution(m)
    expected = "a whole number, one per new node, a (frozen) distribution, or a Piecewise"
    counts = check.wholes("the counts of m", check.reals("m", m, expected)).astype(np.int64)
    counts.flags.writeable = False
    return counts


def _piece(start: int, piece: Any) -> object:
    name = f"the piece from node {start}"
    if check.is_number(piece):
        if (count := _checked_number(name, piece, least=0)) >= 2**53:
            raise ValueError(f"{name} must be below 2**53, got {check.show(piece)}")
        return count
    if not is_distribution(name, piece):
        raise TypeError(
            f"{name} must be a whole number or a (frozen) distribution, got {check.show(piece)}"
        )
    return _checked_distribution(piece)


def _as_distribution(piece: int | CountDistribution) -> CountDistribution:
    return Empirical([piece]) if isinstance(piece, int) else piece


def _checked_number(name: str, m: Any, least: int) -> int:
    if m > 0 and not isinstance(m, numbers.Integral) and (low := int(check.real(name, m))) != m:
        share = float(m) - low
        raise ValueError(
            f"{name} must be a whole number, got {check.show(m)}: for that mean, pass "
            f"Poisson({float(m):g}) or Empirical({[low, low + 1]}, [{1 - share:g}, {share:g}])"
        )
    return check.whole(name, m, least=least)


def _checked_distribution(m: Any) -> object:
    if isinstance(m, Empirical):
        check.wholes("the values of m", m.values)
    elif not isinstance(m, Poisson) and not _is_scipy_count(m):
        raise ValueError(
            "a distribution of m must give whole numbers from 0, as Poisson and the discrete "
            f"ones of scipy.stats do, got {check.show(m)}"
        )
    return m


def _is_scipy_count(m: Any) -> bool:
    if not hasattr(m, "support") or not scipy_laws.is_discrete(m):
        return False
    low = float(m.support()[0])
    return low >= 0 and low.is_integer()


def mean_count(m: EdgeCounts) -> float:
    """That of the greatest piece, if it changes."""
    if isinstance(m, int):
        return float(min(m, 10**100))
    if isinstance(m, Piecewise):
        return max(map(mean_count, m.pieces.values()))
    if isinstance(m, Poisson | Empirical):
        return m.mean
    if isinstance(m, np.ndarray):
        return float(m.mean()) if len(m) else 0.0
    if np.isfinite(mean := float(m.mean())):
        return mean
    # A heavy tail has no mean, yet every run has a size. A sample shows its order.
    return float(scipy_laws.sample(m, 10_000, 0).mean(dtype=float))
