"""A network as it was at some time."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.ticks import are_up_to
from .._base.times import as_time, refuse_mixed
from .direction import is_direction_in_doubt
from .labels import Labels

if TYPE_CHECKING:
    from .network import Network


def until(net: "Network", time: Any) -> dict[str, Any]:
    """The attributes of that network."""
    if net.times is None:
        raise ValueError(
            "until() needs times, and this network has none: grow it with clock=, or load it with "
            "times= or node_times="
        )
    refuse_mixed(time=(time := as_time("time", time)), **{"the network": net.times})
    rows = are_up_to(net.times, time)
    edges = net.edges[rows]
    is_present = np.zeros(net.n_nodes, bool)
    if net.node_times is not None:
        is_present = are_up_to(net.node_times, time)
    is_present[edges] = True
    nodes, labels = np.flatnonzero(is_present), net.labels
    if len(nodes) and nodes[-1] >= len(nodes):
        edges = (np.cumsum(is_present, dtype=edges.dtype) - 1)[edges]
        # The nodes get new ids, so each needs a label.
        labels = np.arange(net.n_nodes) if labels is None else Labels(labels, net.n_nodes).all()

    def of(values: Any, places: Any) -> Any:
        return None if values is None else np.asarray(values)[places]

    return {
        "edges": edges,
        "n_nodes": len(nodes),
        "weights": of(net.weights, rows),
        "times": net.times[rows],
        "node_times": of(net.node_times, nodes),
        "labels": None if labels is None else labels[nodes[nodes < len(labels)]],
        "groups": of(net.groups, nodes),
        "group_labels": net.group_labels,
        "_values": {name: values[nodes] for name, values in net._values.items()},
        "_direction_known": net._direction_known,
        "_is_direction_assumed": is_direction_in_doubt(net),
    }
