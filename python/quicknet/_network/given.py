"""What a user passes for a network. The readers lie in a higher layer, as the writers do."""

from typing import Any

from .._base import checks as check
from .network import Network


def as_network(name: str, data: Any) -> Network:
    if isinstance(data, Network):
        return data
    from .._files.objects import read

    if (net := read(data)) is None:
        raise TypeError(
            f"{name} must be a Network, as load() or Network(edges) gives it, or a frame, a graph "
            f"or a sparse matrix, got {check.show(data)}"
        )
    return net
