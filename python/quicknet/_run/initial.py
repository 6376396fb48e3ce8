"""The network that growth starts from."""

import copy
from contextlib import suppress
from typing import Any

import numpy as np

from .._base import checks as check
from .._convert.objects import read_initial
from .._network.network import Network
from .._network.steps import Steps, one_step, stages_of, steps_of
from .rule import Rule


def as_initial(initial: Any, rule: Rule, n: int) -> Network | None:
    """A checked network with at least one node, or None for the default start."""
    if isinstance(initial, Network):
        # Its arrays can be written to, so they are checked again.
        _ = Network(initial.edges, initial.n_nodes, weights=initial.weights, groups=initial.groups)
        net = initial
    else:
        net = _converted(initial, rule, n)
    if net.directed != rule.directed and net._direction_known:
        kinds = {True: "directed", False: "undirected"}
        raise ValueError(
            f"initial is {kinds[net.directed]} and the model is {kinds[rule.directed]}: "
            "convert it, or pass its edges as an array"
        )
    if n < net.n_nodes:
        raise ValueError(f"n counts the {net.n_nodes} nodes of initial too, got n = {n}")
    if rule.weights is not None and net.weights is not None:
        check.every("the weights of initial must be positive", net.weights, net.weights > 0)
    return net if net.n_nodes else None


def _converted(initial: Any, rule: Rule, n: int) -> Network:
    if hasattr(type(initial), "columns"):
        # A frame of nothing but node ids is an array of them.
        with suppress(TypeError, ValueError):
            if (net := Network(initial, directed=rule.directed)).n_nodes <= n:
                return net
    found = read_initial(initial, rule.directed, rule.weights is not None)
    return Network(_as_pairs(initial), directed=rule.directed) if found is None else found


def _as_pairs(initial: Any) -> Any:
    expected = (
        "a Network, an (E, 2) array or list of pairs of node ids, a frame, a sparse matrix, "
        "or a networkx, igraph, rustworkx or NetworKit graph"
    )
    pairs = check.numeric_array("initial", initial, expected)
    if pairs.shape != (0,) and (pairs.ndim != 2 or pairs.shape[1] != 2):
        raise ValueError(f"initial must be {expected}, got shape {np.shape(pairs)}")
    return pairs


def own_copy(net: Network) -> Network:
    """For a run that reads its initial network after the call has returned."""
    own = copy.copy(net)
    own.edges, own.weights, own.groups = map(copy.copy, (net.edges, net.weights, net.groups))  # type: ignore[assignment]
    own.times, own.node_times = copy.copy(net.times), copy.copy(net.node_times)
    own._values = {name: values.copy() for name, values in net._values.items()}
    return own


def past_of(initial: Network) -> Steps:
    """One without a history is a single step, whose nodes came in the order of their ids."""
    found = steps_of(initial)
    is_known = found and (initial.n_edges or found.node_times is not None)
    return found if found and is_known else one_step(initial)


def pass_on(initial: Network, net: Network) -> None:
    """Gives a network that has grown from it what it needs of its history."""
    net.labels, net._initial_edges = initial.labels, initial.n_edges
    net._stages = tuple((a, b, c, d) for a, b, c, d in stages_of(initial))
    if net.times is None and initial.times is not None:
        net._opening_times = np.array(initial.times), copy.copy(initial.node_times)
    elif net.times is None:
        net._opening_times = initial._opening_times
