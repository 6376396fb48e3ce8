"""Sorts the nodes into blocks, so that a node's block says much about its neighbours and its edges.

The blocks are the leaves of a decision tree. A split asks for one feature of a node. The best is
the one that gains the most information about its pairs.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.types import Floats, Ints
from ..._network.shape import Shape
from ..._parts.twin_tables import MOST_BLOCKS
from .census import Census

_SPLITS = 128
#: So that the table of pairs does not say who is linked to whom.
_LEAST_NODES = 4
#: Fewer nodes will do if they have this share of all edges' ends. Such hubs have no equals.
_SHARE_OF_HUBS = 0.05
_MOST_COMMUNITIES, _MOST_DEPTHS, _ERAS = 48, 32, 16
_OF_NEIGHBOURS = ("partners", "core", "community", "component", "depth")
#: Beside each feature of the neighbour: the weights of a pair's edges, and of a node's own degree.
_WEIGHT_OF_EDGES, _WEIGHT_OF_DEGREE = 3, 0.2


class _Block(NamedTuple):
    nodes: Ints
    #: Each pair has two *ends*, one at each of its nodes.
    ends: Ints
    gain: float
    #: By node, whether it would go to the first half.
    goes_first: NDArray[np.bool_] | None


def blocks_of(census: Census, fineness: float, by_place: bool, tick: Callable[[], None]) -> Ints:
    """The block of each node. Those with the most neighbours per node come first.

    It makes that share of the usual splits. A node's place is its community and its depth.
    """
    own, other = np.append(census.young, census.old), np.append(census.old, census.young)
    sent, got = np.append(census.forth, census.back), np.append(census.back, census.forth)
    features = _features(census, *(np.bincount(own, each) for each in (sent, got)))
    shares = np.bincount(own, sent + got) / (2 * sent.sum())
    if by_place:
        features |= _places(census.shape)
    labels = [features[name][other] for name in _OF_NEIGHBOURS if name in features]
    labels.append(2 * features["era"][other] + (own > other))
    directions = ((sent > 0) + 2 * (got > 0)) * census.directed
    labels.append(4 * np.log2(sent + got).astype(np.intp) + directions)
    labels.append(features["partners"][own])
    weights = [*[1] * (len(labels) - 2), _WEIGHT_OF_EDGES, _WEIGHT_OF_DEGREE]

    def block(nodes: Ints, ends: Ints) -> _Block:
        tick()
        owners, seen, best = (
            own[ends],
            [each[ends] for each in labels],
            _Block(nodes, ends, 1e-6, None),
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
                    best = _Block(nodes, ends, gains.max(), feature <= gains.argmax())
        return best

    def split(nodes: Ints, ends: Ints, goes_first: NDArray[np.bool_]) -> list[_Block]:
        halves = [(nodes[it[nodes]], ends[it[own[ends]]]) for it in (goes_first, ~goes_first)]
        return [block(*half) for half in halves if len(half[0])]

    kinds = _kinds(census)
    members = [
        np.split(np.argsort(it, kind="stable"), np.cumsum(np.bincount(it))[:-1])
        for it in (kinds, kinds[own])
    ]
    blocks = list(map(block, *members))
    most = min(
        len(blocks) - 1 + fineness * min(_SPLITS, len(census.young) ** 0.5),
        MOST_BLOCKS - len(census.loners),
    )
    while len(blocks) < most:
        at = int(np.argmax([each.gain for each in blocks]))
        nodes, ends, _, goes_first = blocks[at]
        if goes_first is None:
            break
        blocks[at : at + 1] = split(nodes, ends, goes_first)
    found = np.empty(census.n, np.intp)
    for number, each in enumerate(sorted(blocks, key=lambda it: -len(it.ends) / len(it.nodes))):
        found[each.nodes] = number
    return found


def _kinds(census: Census) -> Ints:
    """What no block mixes. If there is room, that includes being in the largest component, and
    having edges in one direction only."""
    shape, given = census.shape, census.kinds @ [2**40, 2**8, 1]
    is_apart = shape.components != np.bincount(shape.components).argmax()
    roles = (shape.degrees[0] > 0) + 2 * (shape.degrees[-1] > 0)
    found, finer = np.unique(8 * given + 2 * roles + is_apart, return_inverse=True)
    return finer if len(found) <= _SPLITS else np.unique(given, return_inverse=True)[1]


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


def _places(shape: Shape) -> dict[str, Ints]:
    """Communities count from the largest, and the smallest share a number."""
    order = np.argsort(-np.bincount(shape.communities, shape.partners), kind="stable")
    return {
        "community": np.minimum(np.argsort(order)[shape.communities], _MOST_COMMUNITIES - 1),
        "depth": shape.depths * _MOST_DEPTHS // max(shape.depths.max() + 1, _MOST_DEPTHS),
    }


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
