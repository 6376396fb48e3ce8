"""What a twin keeps at any size, and what it lets change with size."""

from typing import Any

import numpy as np

from ..._base.types import Floats
from ..._network.network import Network
from ..._network.shape import Shape, distinct
from . import order

#: The early network has this share of the nodes, and at least so many.
_EARLY, _LEAST_EARLY = 1 / 8, 100


def hub_growth(shape: Shape) -> float:
    """By Hill's estimator (1975), from the √n largest degrees."""
    top = np.sort(shape.partners)[-max(int(shape.nodes**0.5), 2) :]
    return round(min(float(np.log(top[1:] / top[0]).mean()), 1), 3)


def lasting(shape: Shape, moments: Floats) -> float:
    """The share of the clustering that would last if the network grew on.

    Triangles that arise by chance get rarer with size. If the clustering has fallen since the
    network was early, it is taken to fall by half as much again.
    """
    if shape.nodes * _EARLY < _LEAST_EARLY or not shape.clustering:
        return 1.0
    early = Shape(shape.edges[moments <= np.quantile(order.firsts(shape, moments), _EARLY)], False)
    return round(float(np.clip(1 - (early.clustering / shape.clustering - 1) / 2, 0, 1)), 3)


def of_times(net: Network) -> dict[str, Any]:
    """What the times of the data never do, though their edges would allow it."""
    if net.times is None:
        return {}
    times = np.unique(net.times, return_inverse=True)[1]

    def counts(keys: Any) -> tuple[int, int]:
        """The distinct keys, and those at distinct times."""
        found, numbers = np.unique(keys, return_inverse=True)
        return len(found), len(distinct(numbers * net.n_edges + times))

    ends = np.unique(net.edges, return_inverse=True)[1].reshape(-1, 2)
    sources, dated = counts(ends[:, 0])
    has_sources = net.directed or sources + len(distinct(ends[:, 1])) == ends.max() + 1
    if has_sources and sources == dated < net.n_edges:
        return {"has_one_time_per_source": True}
    for name, own in {"pairs": np.sort(ends, axis=1), "edges": ends}.items():
        keys, dated = counts(own @ [2 * net.n_edges, 1])
        if keys < dated == net.n_edges and (name == "pairs" or net.directed):
            return {"distinct_times": name}
    return {}
