"""Degree distributions."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.types import Count, Direction, Floats, Ints, Members, Progress, Seed
from .._core import add_degrees as add_to
from . import fit
from .bootstrap import GoodnessOfFit, goodness_of_fit
from .fit import ExponentFit, LawName

DIRECTIONS = ("in", "out", "total")


def check_direction(direction: Direction, directed: bool) -> None:
    if check.choice("direction", direction, DIRECTIONS) != "total" and not directed:
        raise ValueError(f"an undirected network has only 'total' degrees, got {direction!r}")


def check_group(group: object, count: int | None) -> int | None:
    """`count` is the number of groups, if there are any."""
    if group is None:
        return None
    if count is None:
        raise ValueError(f"group={check.show(group)} needs groups, and there are none")
    if (number := check.whole("group", group)) >= count:
        raise ValueError(f"group must be from 0 to {count - 1}, got {number}")
    return number


def add_degrees(degrees: Ints, edges: Ints, direction: Direction) -> None:
    add_to(degrees, np.require(edges, requirements=["C", "A"]), direction)


class DegreeCounts:
    """How many nodes have each degree.

    ``DegreeCounts(degrees)`` counts a plain array with one degree per node.

    Attributes
    ----------
    degrees : ndarray
        The degrees that occur, in ascending order.
    counts : ndarray
        The number of nodes of each.
    n_edges : int
        By default the sum of all degrees, halved for total degrees.
    direction : {"in", "out", "total"}
    group : int or None
        The one group whose nodes are counted. `n_edges` is still that of the whole network.
    """

    group: int | None = None

    def __init__(
        self,
        degrees: ArrayLike,
        counts: ArrayLike | None = None,
        *,
        n_edges: int | None = None,
        direction: Direction = "total",
    ) -> None:
        if counts is None:
            degrees, counts = np.unique(_whole_array("degrees", degrees), return_counts=True)
        self.degrees: Ints = _whole_array("degrees", degrees)
        self.counts: Ints = _whole_array("counts", counts)
        self.direction = check.choice("direction", direction, DIRECTIONS)
        if len(self.degrees) != len(self.counts):
            sizes = f"{len(self.degrees)} degrees and {len(self.counts)} counts"
            raise ValueError(f"each degree needs one count, got {sizes}")
        check.every("degrees must ascend", self.degrees, np.diff(self.degrees, prepend=-1) > 0)
        self.degrees, self.counts = self.degrees[self.counts > 0], self.counts[self.counts > 0]
        if n_edges is None:
            n_edges = int(self.degrees.astype(object) @ self.counts.astype(object)) // (
                2 if direction == "total" else 1
            )
        self.n_edges = check.whole("n_edges", n_edges)

    @classmethod
    def _of_nodes(
        cls,
        degrees: Ints,
        n_edges: int,
        direction: Direction,
        members: Members | None = None,
        group: int | None = None,
    ) -> Self:
        if group is not None:
            degrees = degrees[members == group]
        if degrees.max(initial=0) > len(degrees):
            occurring, counts = np.unique(degrees, return_counts=True)
        else:
            table = np.bincount(degrees)
            occurring = np.flatnonzero(table)
            counts = table[occurring]
        made = cls(occurring, counts, n_edges=n_edges, direction=direction)
        made.group = group
        return made

    @property
    def n_nodes(self) -> int:
        return int(self.counts.sum())

    @property
    def largest(self) -> int:
        """The largest degree, or 0 if there is no node."""
        return int(self.degrees.max(initial=0))

    @property
    def largest_share(self) -> float:
        """The largest degree over the number of edges: 1 for a star, and 0 without edges."""
        return self.largest / self.n_edges if self.n_edges else 0.0

    @property
    def ccdf(self) -> Floats:
        """For each of `degrees`, the share of nodes with that degree or more."""
        return np.cumsum(self.counts[::-1], dtype=np.float64)[::-1] / self.n_nodes

    def fit_least_squares(self, k_min: float, k_max: float) -> ExponentFit:
        """The paper's estimate: a line through the log-log CCDF from `k_min` to `k_max`.

        Raises ValueError if the range holds too little data, or the network is a star.
        """
        return fit.least_squares(self, k_min, k_max)

    def fit_likelihood(self, k_min: int | None = None, *, law: LawName = "auto") -> ExponentFit:
        """The maximum-likelihood exponent of the degrees from `k_min` up. Needs scipy.

        `law` is "pure", "waring", or "auto" for the likelier of the two. By default `k_min` is the
        least degree from which that law fits. For the pure law it is the one from which it fits
        best, as Clauset, Shalizi and Newman propose. Raises ValueError for too little data, a
        star, or degrees without a power-law tail.
        """
        return fit.likelihood(self, k_min, law)

    def goodness_of_fit(
        self,
        k_min: int | None = None,
        *,
        law: LawName = "auto",
        repeats: Count = 200,
        seed: Seed = None,
        progress: Progress = None,
    ) -> GoodnessOfFit:
        """Test whether the law of `fit_likelihood` fits at all, by a bootstrap. Needs scipy.

        The p-value has a standard error of at most ``0.5 / sqrt(repeats)``. `seed` and `progress`
        work as in `Model.generate`.
        """
        return goodness_of_fit(self, k_min, law, repeats, seed, progress)

    def __repr__(self) -> str:
        group = "" if self.group is None else f" in group {self.group}"
        return (
            f"<DegreeCounts: {self.direction}-degrees of {self.n_nodes:,} nodes{group}, "
            f"{len(self.degrees):,} distinct, largest {self.largest:,}>"
        )


def _whole_array(name: str, values: ArrayLike) -> Ints:
    array = check.numeric_array(name, values, "an array of whole numbers")
    if array.ndim != 1:
        raise ValueError(f"{name} must have one dimension, got shape {array.shape}")
    return check.wholes(name, array).astype(np.int64)
