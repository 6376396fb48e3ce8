"""Two networks side by side."""

import copy
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._base import memory
from ._base.times import elapsed
from ._base.types import Floats
from ._convert.given import as_network
from ._network.direction import is_direction_in_doubt, refuse_doubtful_direction
from ._network.network import Network
from ._network.shape import Shape, compact
from ._parts.groups import MOST_GROUPS

#: The other network is close if it is within the larger of this share and this amount.
_TOLERANCES = {
    "nodes": (0.05, 0),
    "largest": (0.5, 0),
    "distinct": (0, 0.03),
    "mutual": (0, 0.05),
    "clustering": (0.2, 0.02),
    "transitivity": (0.4, 0.01),
    "assortativity": (0, 0.1),
    "core": (0.3, 1),
    "distance": (0.15, 0),
}
#: A twin is not tuned to these or chosen by them, though its blocks follow its communities.
_FURTHER = {
    "modularity": (0, 0.1),
    "eigenvalue": (0.25, 0),
    "component": (0, 0.05),
    "strong": (0, 0.05),
    "outbreak": (0, 0.05),
}
_MEANINGS = {
    "degree": "mean degree; the gap is of the distributions",
    "partners": "mean number of neighbours; likewise",
    "nodes": "nodes that have a neighbour",
    "largest": "most neighbours of a node",
    "distinct": "share of edges that are no repeat",
    "mutual": "share of those that have a reverse",
    "clustering": "mean share of linked pairs among a node's neighbours",
    "transitivity": "that share among all such pairs",
    "assortativity": "correlation of neighbours' degrees",
    "core": "largest k that has a k-core",
    "distance": "mean length of a shortest path",
    "growth": "median time of a node's first edge, over the span",
    "gaps": "median time between a node's edges, over the span",
    "modularity": "how clearly it divides into communities",
    "eigenvalue": "largest of the adjacency matrix",
    "component": "share of nodes in the largest component",
    "strong": "share in the largest strong component",
    "outbreak": "share in the largest component of a fifth of the pairs",
    "mixing": "share of edges within a group",
}
#: Between two distributions: of degrees, and of times.
_GAP, _GAP_IN_TIME = 0.05, 0.1
_CHANGING = ("nodes", "largest", "transitivity", "assortativity", "core", "distance", "eigenvalue")
#: Networks differ in size if one has over this many times the other's nodes.
_SAME_SIZE = 1.25
_POINTS = 200

Curve = tuple[Floats, Floats]
#: Both values, their gap and its tolerance.
_Measure = tuple[list[float], float, float]


@dataclass(frozen=True, repr=False, eq=False)
class NetworkComparison:
    """What `compare` found. It prints as a table.

    Attributes
    ----------
    rows : list of dict
        One for each measure, for ``pandas.DataFrame(rows)``. The keys are `measure`, `net`,
        `other`, `gap`, `tolerance` and `verdict`: "close", "far" or "not judged".
    notes : tuple of str
        What was sampled, and what was not judged.
    """

    rows: list[dict[str, Any]]
    notes: tuple[str, ...]
    #: For each network, the curves of `plot.comparison` by their names.
    _curves: tuple[dict[str, Curve], ...] = field(repr=False)

    @property
    def is_close(self) -> bool:
        """Whether no measure is far."""
        return all(row["verdict"] != "far" for row in self.rows)

    def __repr__(self) -> str:
        return self._table(("net", "other"))

    def _table(self, labels: tuple[str, str]) -> str:
        keys = ("net", "other", "gap", "tolerance")
        titles = (*labels, "gap", "tolerance")
        widths = [max(len(title), 9) for title in titles]

        def line(name: str, cells: Iterable[str], verdict: str, meaning: str) -> str:
            numbers = " ".join(map(str.rjust, cells, widths))
            return f"{name:<13} {numbers}  {verdict:<10}  {meaning}"

        lines = [line("measure", titles, "verdict", "what it is")]
        for row in self.rows:
            name = row["measure"]
            cells = (_show(row[key]) for key in keys)
            lines.append(line(name, cells, row["verdict"], _MEANINGS[name]))
        verdicts = [row["verdict"] for row in self.rows]
        judged = len(verdicts) - verdicts.count("not judged")
        lines.append(f"Close in {verdicts.count('close')} of {judged} measures.")
        lines.append("A measure is close if the gap between the networks is within its tolerance.")
        return "\n".join([*lines, *self.notes])


def _show(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def _with_a_direction(net: Network, other: Network) -> Network:
    """A network whose direction nothing shows gets that of the other."""
    if not is_direction_in_doubt(net):
        return net
    refuse_doubtful_direction(other)
    net = copy.copy(net)
    net.directed = other.directed
    net._is_direction_assumed = False
    return net


def compare(net: Network | Any, other: Network | Any) -> NetworkComparison:
    """Measure two networks, and say in which measures `other` is close to `net`.

    Each may also be a frame, a graph or a sparse matrix, as `load` reads it.
    Between networks of different size, it does not judge what changes with size. It samples the
    distances, and the triangles of very dense networks. Needs scipy.
    """
    net, other = as_network("net", net), as_network("other", other)
    for name, each in (("net", net), ("other", other)):
        # Its arrays can be written to, so they are checked again.
        edges = Network(each.edges, each.n_nodes, times=each.times).edges
        if not (edges[:, 0] != edges[:, 1]).any():
            raise ValueError(f"{name} must have an edge that is no loop, got {each!r}")
    net, other = _with_a_direction(net, other), _with_a_direction(other, net)
    edges_in_all = net.n_edges + other.n_edges
    memory.ensure(250 * edges_in_all, f"the measures of {edges_in_all:.1e} edges", "compare parts")
    directed, notes = net.directed and other.directed, []
    first, second = shapes = [Shape(each.edges, directed) for each in (net, other)]
    found = measures(first, second)
    curves = tuple(dict(_curves(shape)) for shape in shapes)
    if net.times is not None and other.times is not None:
        paces = _pace(net), _pace(other)
        for name in ("growth", "gaps"):
            if all(len(pace[name]) for pace in paces):
                both = [pace[name] for pace in paces]
                found[name] = (
                    [*map(np.median, both)],
                    _gap(*both),
                    max(_GAP_IN_TIME, _noise(*shapes)),
                )
                for own, values in zip(curves, both, strict=True):
                    shares = np.linspace(0, 1, _POINTS)
                    own[name] = np.quantile(values[:: len(values) // 10**6 + 1], shares), shares
    found |= _by_tolerances(first, second, _FURTHER)
    if net.groups is not None and other.groups is not None:
        found["mixing"] = _mixing(net, other, directed)
    spared: tuple[str, ...] = ()
    if _differ(net.n_nodes, other.n_nodes) and _differ(first.nodes, second.nodes):
        spared = _CHANGING
        notes.append("The networks differ in size, so what changes with size is not judged.")
        (small, large), _, tolerance = found["modularity"]
        small, large = (small, large) if first.nodes < second.nodes else (large, small)
        if large > small + tolerance:
            notes.append(
                "The larger network is more divided than the smaller, with a modularity of "
                f"{large:.2f} for {small:.2f}. So it is easier to partition."
            )
    if net.directed != other.directed:
        spared += ("mutual", "strong")
        notes.append("Only one network is directed, so both are measured as undirected.")
    for measure in first.sampled | second.sampled:
        ways = dict.fromkeys(it.sampled[measure] for it in shapes if measure in it.sampled)
        notes.append(f"Sampled: {measure}, from {' and from '.join(ways)}.")
    rows = [
        {
            "measure": name,
            "net": float(ours),
            "other": float(theirs),
            "gap": float(gap),
            "tolerance": float(tolerance),
            "verdict": "not judged" if name in spared else "close" if gap <= tolerance else "far",
        }
        for name, ((ours, theirs), gap, tolerance) in found.items()
    ]
    return NetworkComparison(rows, tuple(notes), curves)


def measures(first: Shape, second: Shape) -> dict[str, _Measure]:
    """Those that a twin is fitted by."""
    shapes, tolerance = (first, second), max(_GAP, _noise(first, second))
    degrees, partners = (
        max(map(_gap, first.degrees, second.degrees)),
        _gap(first.partners, second.partners),
    )
    found = {
        "degree": ([2 * len(it.edges) / it.nodes for it in shapes], degrees, tolerance),
        "partners": ([2 * len(it.pairs) / it.nodes for it in shapes], partners, tolerance),
    }
    return found | _by_tolerances(first, second, _TOLERANCES)


def _by_tolerances(first: Shape, second: Shape, tolerances: dict[str, Any]) -> dict[str, _Measure]:
    found = {}
    for name, (share, amount) in tolerances.items():
        ours, theirs = getattr(first, name), getattr(second, name)
        found[name] = [ours, theirs], abs(ours - theirs), max(share * abs(ours), amount)
    return found


def _mixing(net: Network, other: Network, directed: bool) -> _Measure:
    """The shares of edges within groups. The gap is theirs, or that of any pair of groups."""
    matrices = []
    for each in (net, other):
        groups = Network([], each.n_nodes, groups=each.groups).groups
        assert groups is not None
        ends = groups[each.edges[each.edges[:, 0] != each.edges[:, 1]]]
        keys = (ends if directed else np.sort(ends, axis=1)) @ np.array([MOST_GROUPS, 1])
        matrices.append(np.bincount(keys, minlength=MOST_GROUPS**2) / len(ends))
    within = [it[:: MOST_GROUPS + 1].sum() for it in matrices]
    return within, max(abs(np.subtract(*within)), abs(np.subtract(*matrices)).max()), _GAP


def _noise(first: Shape, second: Shape) -> float:
    """Two samples of one law, of the smaller size, have a greater gap once in twenty times."""
    return float(1.36 * (2 / min(first.nodes, second.nodes)) ** 0.5)


def _differ(size: int, other: int) -> bool:
    return max(size, other) > _SAME_SIZE * min(size, other)


def _gap(first: NDArray[Any], second: NDArray[Any]) -> float:
    """The greatest between the distribution functions of two samples."""
    both = np.sort(first), np.sort(second)
    return max(
        float(abs(np.subtract(*(np.searchsorted(it, at, "right") / len(it) for it in both))).max())
        for at in both
    )


def _curves(shape: Shape) -> Iterator[tuple[str, Curve]]:
    for name, values in (("degree", sum(shape.degrees)), ("core", shape.cores)):
        counts = np.bincount(values)
        at = np.flatnonzero(counts)
        yield name, (at.astype(float), np.cumsum(counts[::-1])[::-1][at] / shape.nodes)
    means, nodes = shape.clustering_by_class()
    classes = 2 + np.flatnonzero(nodes[2:])
    yield "clustering", (2 ** (classes / 2), means[classes])
    yield "distance", (np.arange(1.0, len(shape.distances)), shape.distances[1:])


def _pace(net: Network) -> dict[str, Floats]:
    """The nodes' first times, and the gaps between a node's edges, as shares of the whole span."""
    assert net.times is not None
    order = np.argsort(net.times)
    since = elapsed(net.times[order])
    ends = compact(net.edges[order])[0].ravel()
    # By node, and then by time.
    nodes, places = np.divmod(np.sort(ends * len(ends) + np.arange(len(ends))), len(ends))
    shares = since[places // 2] / (since[-1] or 1)
    is_first = np.append(True, nodes[1:] != nodes[:-1])
    return {"growth": shares[is_first], "gaps": np.diff(shares)[~is_first[1:]]}
