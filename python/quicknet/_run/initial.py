"""The network that growth starts from."""

import copy
from contextlib import suppress
from typing import Any

import numpy as np

from .._base import checks as check
from .._convert.objects import read_initial
from .._network.network import Network
from .._network.steps import Steps, one_step, stages_of, steps_of
from .._parts.groups import MOST_GROUPS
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
    found = read_initial(initial, rule.directed)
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


def refuse_lost_times(initial: Network | None, rule: Rule) -> None:
    if initial is not None and initial.times is not None and rule.clock is None:
        raise ValueError(
            "initial has times, and a model without a clock has none for its new edges: give the "
            "model a clock, or grow from load(initial).without_times(), which keeps their order"
        )


def for_a_statistic(initial: Any, clock: object) -> Any:
    """Where only numbers come of the runs, no network loses its times."""
    is_of_pairs = hasattr(type(initial), "columns") and len(initial.columns) == 2
    if clock is not None or is_of_pairs:
        return initial
    net = read_initial(initial, directed=True)
    return initial if net is None or net.times is None else net.without_times()


def bytes_passed_on(initial: Network | None, rule: Rule, n: float, rows: float) -> float:
    """For weights and groups that the model itself does not have."""
    if initial is None:
        return 0
    weights = 8 * rows if initial.weights is not None and rule.weights is None else 0
    return weights + (n if initial.groups is not None and rule.groups is None else 0)


def pass_on(initial: Network, net: Network) -> None:
    """Gives a network that has grown from it its labels, its groups and its history."""
    labels = initial._given_labels
    net._initial_labels = None if labels is None else labels.copy()
    if initial.groups is not None:
        _pass_on_groups(initial, net)
    net._initial_edges = initial.n_edges
    net._stages = tuple((a, b, c, d) for a, b, c, d in stages_of(initial))
    if net.times is None:
        net._opening_times = initial._opening_times


def _pass_on_groups(initial: Network, net: Network) -> None:
    """Where the model has no groups, new nodes form one that is called None, as in `load`."""
    names = initial.group_labels
    if net.groups is not None:
        unnamed = range(len(names or ()), net.n_groups or 0)
        net.group_labels = names and [*names, *(None for _ in unnamed)]
        return
    names = list(range(initial.n_groups or 0) if names is None else names)
    if net.n_nodes > initial.n_nodes and None not in names:
        names.append(None)
    if len(names) > MOST_GROUPS:
        raise ValueError(
            f"initial has {MOST_GROUPS} groups, which leaves none for the new nodes: give the "
            "model groups"
        )
    net.groups = np.full(net.n_nodes, names.index(None) if None in names else 0, np.uint8)
    net.groups[: initial.n_nodes] = np.asarray(initial.groups)
    net.group_labels = names
