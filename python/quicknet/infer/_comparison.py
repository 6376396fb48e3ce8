"""A network's degrees beside those of networks that were regrown from its fit."""

from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from .._base import checks as check
from .._base import seeds
from .._base.progress import Reporter
from .._base.threads import own_threads
from .._base.types import Count, Direction, Floats, Ints, Progress, Seed
from .._models.model import Model
from .._network.degrees import DegreeCounts
from .._network.network import Network
from .._run.initial import for_a_statistic

#: No greater distance is close, however much the regrown networks differ from each other.
FAR = 0.1
#: A model is also tried at this many times the size of its data.
LARGER = 20


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """The degrees of one direction, among the nodes that have an edge.

    Attributes
    ----------
    data : DegreeCounts
    regrown : list of DegreeCounts
    distance : float
        The Kolmogorov-Smirnov distance between the data's CCDF and the mean of the regrown ones.
    regrown_distance : float
        The greatest such distance of a regrown network from the others.
    seed : int
        Regrows the same networks.
    twins, twins_distance
        Other names of `regrown` and `regrown_distance`.
    """

    data: DegreeCounts
    twins: list[DegreeCounts]
    distance: float
    twins_distance: float
    seed: int

    @property
    def regrown(self) -> list[DegreeCounts]:
        return self.twins

    @property
    def regrown_distance(self) -> float:
        return self.twins_distance

    def band(self, degrees: Ints) -> tuple[Floats, Floats]:
        """The least and the greatest of the regrown CCDFs at these degrees."""
        shares = _ccdfs(self.regrown, degrees)
        return shares.min(axis=0), shares.max(axis=0)

    @property
    def is_close(self) -> bool:
        """Whether the degrees are near the regrown ones, and as near as those are to each other."""
        own, largest = self.data.largest, [it.largest for it in self.regrown]
        usual = float(np.median(largest))
        return self.distance <= min(2 * self.regrown_distance, FAR) and max(
            min(largest) / 2, usual / 4
        ) <= own <= min(2 * max(largest), 4 * usual)

    def __str__(self) -> str:
        largest = [it.largest for it in self.regrown]
        return (
            f"a {'close' if self.is_close else 'poor'} match: distance {self.distance:.2g}, "
            f"against up to {self.regrown_distance:.2g} among regrown networks; "
            f"largest degree {self.data.largest:,}, against {min(largest):,} to {max(largest):,}"
        )

    def __repr__(self) -> str:
        return f"<Comparison: by {self.data.direction}-degree, {self}>"


def linked_degrees(net: Network, direction: Direction) -> DegreeCounts:
    return DegreeCounts._of_nodes(net._degrees(direction)[net.degree > 0], net.n_edges, direction)


def compare(
    model: Model,
    size: tuple[int, Network | None],
    data: list[DegreeCounts],
    repeats: Count,
    seed: Seed,
    progress: Progress,
) -> dict[Direction, Comparison]:
    """`size` has the nodes, and any network to grow from."""
    repeats, root, runs = check.whole("repeats", repeats, least=2), seeds.resolve(seed), []
    n, initial = size
    initial = for_a_statistic(initial, model.clock)

    def regrow(repeat: int) -> list[DegreeCounts]:
        own = seeds.derive(root, "twin", repeat)
        net = model.generate(n, seed=own, initial=initial, threads=1, progress=stop_if_over)
        return [linked_degrees(net, counts.direction) for counts in data]

    with Reporter(progress, repeats, "network") as report, ExitStack() as stack:
        pool, stop_if_over = own_threads(stack, model.estimate(n, initial=initial).peak_bytes)
        stack.callback(pool.shutdown, wait=False, cancel_futures=True)
        report(0)
        for run in pool.map(regrow, range(repeats)):
            runs.append(run)
            report(len(runs))
    found = {}
    for counts, *regrown in zip(data, *runs, strict=True):
        degrees = np.unique(np.concatenate([each.degrees for each in (counts, *regrown)]))
        own, theirs = _ccdfs([counts], degrees), _ccdfs(regrown, degrees)
        gaps = abs(theirs - theirs.mean(axis=0)).max() * repeats / (repeats - 1)
        # Where all are alike, the mean's rounding must not count as a distance.
        distances = np.round([abs(own - theirs.mean(axis=0)).max(), gaps], 12).tolist()
        found[counts.direction] = Comparison(counts, regrown, distances[0], distances[1], root)
    return found


def _ccdfs(each: list[DegreeCounts], degrees: Ints) -> Floats:
    return np.array([np.append(it.ccdf, 0)[np.searchsorted(it.degrees, degrees)] for it in each])
