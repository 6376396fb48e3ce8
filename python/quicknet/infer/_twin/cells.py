"""Sorts the nodes into cells, so that a node's cell says much about its partners and its edges.

The cells are the leaves of a decision tree. A split asks for one feature of a node. The best is the
one that gains the most information about its pairs.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.extras import require
from ..._base.types import Floats, Ints
from .census import Census

_MOST_CELLS = 128
#: So that the table of pairs does not say who is linked to whom.
_LEAST_NODES = 4
#: Fewer nodes will do if they have this share of all edges' ends. Such hubs have no equals.
_SHARE_OF_HUBS = 0.05
_MOST_COMMUNITIES, _ERAS = 16, 16
_OF_PARTNERS = ("partners", "core", "community", "component")
#: What is known of a pair's edges counts this much, beside each feature of the partner.
_WEIGHT_OF_EDGES = 3
#: Of the eigenvalues.
_TOLERANCE = 3e-3


class _Cell(NamedTuple):
    nodes: Ints
    #: Each pair has two *ends*, one at each of its nodes.
    ends: Ints
    gain: float
    #: By node, whether it would go to the first half.
    goes_first: NDArray[np.bool_] | None


def cells_of(census: Census, random: np.random.Generator | None, tick: Callable[[], None]) -> Ints:
    """The cell of each node. Those with the most partners per node come first.

    Without `random`, communities play no part.
    """
    own, other = np.append(census.young, census.old), np.append(census.old, census.young)
    sent, got = np.append(census.forth, census.back), np.append(census.back, census.forth)
    features = _features(census, *(np.bincount(own, each) for each in (sent, got)))
    shares = np.bincount(own, sent + got) / (2 * sent.sum())
    if random is not None:
        features["community"] = _communities(census, own, other, random, tick)
    labels = [features[name][other] for name in _OF_PARTNERS if name in features]
    labels.append(2 * features["era"][other] + (own > other))
    directions = ((sent > 0) + 2 * (got > 0)) * census.directed
    labels.append(4 * np.log2(sent + got).astype(np.intp) + directions)
    weights = [*[1] * (len(labels) - 1), _WEIGHT_OF_EDGES]

    def cell(nodes: Ints, ends: Ints) -> _Cell:
        tick()
        owners, seen, best = (
            own[ends],
            [each[ends] for each in labels],
            _Cell(nodes, ends, 1e-6, None),
        )
        for feature in features.values():
            below, held = (
                np.cumsum(np.bincount(feature[nodes], it)) for it in (None, shares[nodes])
            )
            is_allowed = _suffice(below, held) & _suffice(len(nodes) - below, held[-1] - held)
            if is_allowed.any():
                values = feature[owners]
                gains = is_allowed * np.dot(
                    weights, [_gains(values, len(below), it) for it in seen]
                )
                if gains.max() > best.gain:
                    best = _Cell(nodes, ends, gains.max(), feature <= gains.argmax())
        return best

    def split(nodes: Ints, ends: Ints, goes_first: NDArray[np.bool_]) -> list[_Cell]:
        halves = [(nodes[it[nodes]], ends[it[own[ends]]]) for it in (goes_first, ~goes_first)]
        return [cell(*half) for half in halves if len(half[0])]

    cells = split(np.arange(census.n), np.arange(len(own)), census.sides == 0)
    while len(cells) < min(_MOST_CELLS, len(census.young) ** 0.5):
        at = int(np.argmax([each.gain for each in cells]))
        nodes, ends, _, goes_first = cells[at]
        if goes_first is None:
            break
        cells[at : at + 1] = split(nodes, ends, goes_first)
    found = np.empty(census.n, np.intp)
    for number, each in enumerate(sorted(cells, key=lambda it: -len(it.ends) / len(it.nodes))):
        found[each.nodes] = number
    return found


def _suffice(nodes: NDArray[Any], shares: NDArray[Any]) -> NDArray[np.bool_]:
    return (nodes >= _LEAST_NODES) | (shares >= _SHARE_OF_HUBS)


def _features(census: Census, sent: NDArray[Any], got: NDArray[Any]) -> dict[str, Ints]:
    """As small whole numbers."""
    shape, partners = census.shape, census.shape.partners
    before = np.cumsum(partners + partners.mean()) - partners
    features = {
        "partners": 2 * np.log2(partners + 1),
        "core": 3 * np.log2(shape.cores + 1),
        "era": _ERAS * before / (before[-1] + 1),
        "sending": (np.ceil(8 * sent / (sent + got)) + (got == 0)) * census.directed,
        "repeats": 2 * np.log2((sent + got) / partners),
        "component": np.log2(np.bincount(shape.components)[shape.components]),
        "clustering": np.ceil(8 * shape.local_clustering),
    }
    return {name: values.astype(np.intp) for name, values in features.items()}


def _communities(
    census: Census, own: Ints, other: Ints, random: np.random.Generator, tick: Callable[[], None]
) -> Ints:
    """By regularised spectral clustering, from the largest. Unlike Leiden's method in igraph, it
    needs no global random state.

    A pivoted QR decomposition picks a node for each (Damle, Minden and Ying, 2019).
    """
    sparse, solvers, linalg = (
        require(f"scipy.{it}", "a twin") for it in ("sparse", "sparse.linalg", "linalg")
    )
    n, partners = census.n, census.shape.partners
    if (count := min(_MOST_COMMUNITIES, n // 12)) < 2:
        return np.zeros(n, np.intp)
    scales = (partners + partners.mean()) ** -0.5
    matrix = sparse.csr_array((scales[own] * scales[other], (own, other)), (n, n))
    # With equal eigenvalues, the solver would draw on a random state of its own.
    noise = 1e-3 * random.random(n)

    def times(vector: Floats) -> Any:
        tick()
        return matrix @ vector + (1 + noise) * vector

    operator = solvers.LinearOperator((n, n), times, dtype=float)
    vectors = solvers.eigsh(operator, count, which="LA", tol=_TOLERANCE, v0=random.random(n))[1]
    pivots = linalg.qr(vectors.T, pivoting=True, mode="r")[1][:count]
    left, _, right = linalg.svd(vectors[pivots].T)
    found = abs(vectors @ (left @ right)).argmax(axis=1)
    return np.asarray(np.argsort(np.argsort(-np.bincount(found, partners), kind="stable"))[found])


def _gains(values: Ints, size: int, labels: Ints) -> Floats:
    """The information on the labels that a split after each value gains."""
    width = labels.max() + 1
    counts = np.bincount(values * width + labels, minlength=size * width).reshape(size, width)
    below = np.cumsum(counts, axis=0)
    return _entropy(below[-1:]) - _entropy(below) - _entropy(below[-1] - below)


def _entropy(counts: Ints) -> Floats:
    """Of each row, times its total."""
    totals = counts.sum(axis=1)
    logs = np.log(np.maximum(totals, 1)), np.log(np.maximum(counts, 1))
    return np.asarray(totals * logs[0] - (counts * logs[1]).sum(axis=1))
