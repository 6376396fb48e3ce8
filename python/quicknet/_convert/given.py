"""What a user passes for a network."""

from typing import Any

from .._base import checks as check
from .._network.direction import refuse_doubtful_direction
from .._network.network import Network
from .objects import read


def with_known_direction(name: str, data: Any) -> Network:
    net = as_network(name, data)
    refuse_doubtful_direction(net)
    return net


def as_network(name: str, data: Any) -> Network:
    if isinstance(data, Network):
        return data
    if (net := read(data)) is None:
        raise TypeError(
            f"{name} must be a Network, as load() or Network(edges) gives it, or a frame, a graph "
            f"or a sparse matrix, got {check.show(data)}"
        )
    return net
