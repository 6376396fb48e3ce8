"""A network's degrees beside those of its twins."""

from dataclasses import dataclass

import numpy as np

from .._base import checks as check
from .._base import seeds
from .._base.progress import Reporter
from .._base.types import Count, Direction, Floats, Ints, Progress, Seed
from .._models.model import Model
from .._network.degrees import DegreeCounts
from .._network.network import Network

#: No greater distance is close, however much the twins differ from each other.
_FAR = 0.1


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """The degrees of one direction, among the nodes that have an edge.

    Attributes
    ----------
    data : DegreeCounts
    twins : list of DegreeCounts
    distance : float
        The greatest gap between the data's CCDF and the twins' mean one (Kolmogorov and Smirnov).
    twins_distance : float
        The greatest such distance of a twin from the other twins.
    seed : int
        Makes the same twins again.
    """

    data: DegreeCounts
    twins: list[DegreeCounts]
    distance: float
    twins_distance: float
    seed: int

    def band(self, degrees: Ints) -> tuple[Floats, Floats]:
        """The least and the greatest of the twins' CCDFs at these degrees."""
        shares = _ccdfs(self.twins, degrees)
        return shares.min(axis=0), shares.max(axis=0)

    @property
    def is_close(self) -> bool:
        """Whether the degrees are near the twins', and as near as those are to each other."""
        own, largest = self.data.largest, [twin.largest for twin in self.twins]
        usual = float(np.median(largest))
        return self.distance <= min(2 * self.twins_distance, _FAR) and max(
            min(largest) / 2, usual / 4
        ) <= own <= min(2 * max(largest), 4 * usual)

    def __str__(self) -> str:
        largest = [twin.largest for twin in self.twins]
        return (
            f"a {'close' if self.is_close else 'poor'} twin: distance {self.distance:.2g}, "
            f"against up to {self.twins_distance:.2g} among twins; "
            f"largest degree {self.data.largest:,}, against {min(largest):,} to {max(largest):,}"
        )

    def __repr__(self) -> str:
        return f"<Comparison: by {self.data.direction}-degree, {self}>"


def linked_degrees(net: Network, direction: Direction) -> DegreeCounts:
    return DegreeCounts._of_nodes(net._degrees(direction)[net.degree > 0], net.n_edges, direction)


def compare(
    model: Model, n: int, data: list[DegreeCounts], repeats: Count, seed: Seed, progress: Progress
) -> dict[Direction, Comparison]:
    repeats, root, runs = check.whole("repeats", repeats, least=2), seeds.resolve(seed), []
    with Reporter(progress, repeats, "twin") as report:
        for repeat in range(repeats):
            report(repeat)
            twin = model.generate(n, seed=seeds.derive(root, "twin", repeat))
            runs.append([linked_degrees(twin, counts.direction) for counts in data])
        report(repeats)
    found = {}
    for counts, *twins in zip(data, *runs, strict=True):
        degrees = np.unique(np.concatenate([each.degrees for each in (counts, *twins)]))
        own, theirs = _ccdfs([counts], degrees), _ccdfs(twins, degrees)
        gaps = abs(theirs - theirs.mean(axis=0)).max() * repeats / (repeats - 1)
        # Where all are alike, the mean's rounding must not count as a distance.
        distances = np.round([abs(own - theirs.mean(axis=0)).max(), gaps], 12).tolist()
        found[counts.direction] = Comparison(counts, twins, distances[0], distances[1], root)
    return found


def _ccdfs(each: list[DegreeCounts], degrees: Ints) -> Floats:
    return np.array([np.append(it.ccdf, 0)[np.searchsorted(it.degrees, degrees)] for it in each])
