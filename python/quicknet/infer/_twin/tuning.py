"""Sets what no count gives: the closure, the locality, and the clock at the births."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..._base import seeds
from ..._base.types import Floats
from ..._base.value import arguments
from ..._comparison import measures
from ..._models.twin import Twin
from ..._network.network import Network
from ..._network.shape import Shape, degree_class

_GREATEST_LOCALITY = 200
_PACING_ROUNDS = 3
_LEAST_CLOSING = 0.2
#: Locality adds triangles too. So it is raised only until the distances are nearly the data's.
_NEARLY = 0.96


def rounds_for(edges: int) -> int:
    """Small twins are quick, and differ more from each other."""
    return int(np.clip(400 / max(edges, 1) ** 0.27, 10, 40))


def tuned(
    model: Twin, data: Shape, rounds: Sequence[Callable[[], None]], seed: int, threads: int | None
) -> Twin:
    """Each round reports itself, grows a twin, and corrects both by what that lacks."""
    wanted, nodes = data.clustering_by_class()
    block, _, older, younger, _, count = model.nodes.T
    # For each block, the classes of degree in which its nodes can close triangles.
    classes = np.zeros((len(model.closure), len(wanted)))
    np.add.at(
        classes,
        (block, degree_class(older + younger + model._sizes[block] - 1)),
        count * np.maximum(older - 1, 0),
    )
    # Where few nodes pick a second neighbour, closure would only lengthen the paths.
    can_close = classes.sum(axis=1) > _LEAST_CLOSING * np.bincount(block, count)
    classes /= np.maximum(classes.sum(axis=1, keepdims=True), 1)
    closure, locality = np.full(len(classes), 0.3 * (data.clustering > 0)) * can_close, 1.0
    # Only the pairs matter here, and not their edges.
    pairs = model.pairs * [1, 1, 0, 0, 1] + [0, 0, 1, 0, 0]
    for done, report in enumerate(rounds):
        report()
        trial: dict[str, Any] = {
            "pairs": pairs,
            "closure": closure,
            "locality": locality,
            "waits": (),
        }
        net = _trial(model, seeds.derive(seed, "round", done), threads, **trial)
        shape, rate = Shape(net.edges, False, sources=24), min(8 / (done + 1), 1) ** 1.5
        found, found_nodes = shape.clustering_by_class()
        lack = _lack(wanted, found) * nodes / (nodes + 10) * (found_nodes > 0)
        closure += 0.3 * rate * (classes @ lack + _lack(data.clustering, shape.clustering))
        closure = closure.clip(0, can_close).round(3)
        locality *= np.clip(_NEARLY * data.distance / shape.distance, 0.5, 2) ** (4 * rate)
        locality = round(float(np.clip(locality, 1, _GREATEST_LOCALITY)), 3)
    return _paced(_changed(model, closure=closure, locality=locality), seed, threads)


def _paced(model: Twin, seed: int, threads: int | None) -> Twin:
    """Moves the births until as many edges come before each as in the data."""
    wanted = births = model.births
    for done in range(_PACING_ROUNDS):
        net = _trial(model, seeds.derive(seed, "pace", done), threads, births=births)
        first = np.ones(net.n_nodes)
        np.minimum.at(first, net.edges.ravel(), np.arange(2 * net.n_edges) / (2 * net.n_edges))
        found = np.quantile(first, np.linspace(0, 1, len(births)))
        births = np.sort(births + wanted - found).clip(0, 1).round(9)
    return _changed(model, births=births)


def flaws(model: Twin, data: Shape, seed: int, threads: int | None) -> dict[str, list[float]]:
    """By measure: the mean gap of two twins over its tolerance, the data's value, and theirs."""
    found = []
    for repeat in range(2):
        edges = _trial(model, seeds.derive(seed, "trial", repeat), threads, len(data.edges)).edges
        rows = measures(data, Shape(edges, data.directed, sources=24))
        found.append([[gap / tolerance, *values] for values, gap, tolerance in rows.values()])
    return dict(zip(rows, np.mean(found, axis=0).tolist(), strict=True))


def _changed(model: Twin, **changes: Any) -> Twin:
    return Twin(**arguments(model) | changes)


def _trial(model: Twin, seed: int, threads: int | None, edges: int = 0, **changes: Any) -> Network:
    """A twin without times, weights, loops and isolated nodes, of which there may be very many.

    Its repeats are scaled to any `edges`.
    """
    nodes = model.nodes[model.nodes[:, 2:4].any(axis=1)]
    nodes[:, 4] = 0
    n = int(nodes[:, 5] @ model._sizes[nodes[:, 0]])
    private = model._private._replace(edges_per_node=edges / n or None).text()
    bare = {"times": None, "time_type": "float64", "time_step": 0, "weights": None}
    trial = _changed(model, nodes=nodes, private=private, **bare, **changes)
    return trial.generate(n, seed=seed, threads=threads)


def _lack(wanted: Floats | float, found: Floats | float) -> Floats:
    """From -1 to 1."""
    return np.asarray(np.subtract(wanted, found) / np.maximum(np.maximum(wanted, found), 0.02))
