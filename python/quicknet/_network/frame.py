"""A network as a frame of pandas, and what its ``attrs`` carry beside the columns."""

import copy
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from .._base.extras import require
from .._base.times import in_a_plain_unit
from .labels import Labels, refuse_shared

if TYPE_CHECKING:
    from .network import Network

#: Says that the columns hold labels, and not ids.
LABELLED = "labelled"
_OF_NODES = ("labels", "groups", "group_labels", "_values")


class _Nodes(str):
    """pandas copies ``attrs`` at each step, compares them, and writes them as JSON. As a text, this
    passes all three at no cost, and keeps what the nodes have while it is in memory."""

    attributes: dict[str, Any]
    times: NDArray[Any] | None

    def __deepcopy__(self, _: object) -> "_Nodes":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


def to_pandas(net: "Network", with_labels: bool) -> Any:
    pandas = require("pandas", "to_pandas()")
    labels = net._naming if with_labels else None
    if labels is None:
        frame = pandas.DataFrame(net.edges, columns=["source", "target"], copy=True)
    else:
        refuse_shared(labels.given.tolist(), "pass labels=False for the ids")
        every = pandas.Series(labels.all()).array
        ends = {"source": every.take(net.edges[:, 0]), "target": every.take(net.edges[:, 1])}
        frame = pandas.DataFrame(ends, copy=False)
        frame.attrs[LABELLED] = True
    if net.weights is not None:
        frame["weight"] = net.weights
    if net.times is not None:
        frame["time"] = in_a_plain_unit(net.times)
    frame.attrs.update(n_nodes=net.n_nodes, directed=net.directed)
    attributes = {name: getattr(net, name) for name in _OF_NODES}
    arrays = (net.labels, net.groups, net.node_times, *net._values.values())
    if any(array is not None for array in arrays):
        nodes = _Nodes("at " + " and ".join(f"{id(array):x}" for array in arrays))
        nodes.attributes = attributes
        nodes.times = net.node_times
        frame.attrs["nodes"] = nodes
    return frame


def ids_in_frame(ends: NDArray[Any], attrs: Mapping[str, Any]) -> NDArray[Any] | None:
    """None unless these are still ends of the network that `to_pandas` was called on."""
    n_nodes = attrs.get("n_nodes")
    if attrs.get(LABELLED):
        if not isinstance(nodes := attrs.get("nodes"), _Nodes):
            return None
        labels = Labels(nodes.attributes["labels"], attrs["n_nodes"]).all()
        index = sys.modules["pandas"].Index(labels, dtype=labels.dtype, tupleize_cols=False)
        ends = index.get_indexer(ends.ravel()).reshape(-1, 2)
    if not isinstance(n_nodes, int) or ends.dtype.kind != "i":
        return None
    return ends if not ends.size or 0 <= ends.min() <= ends.max() < n_nodes else None


def restore_nodes(net: "Network", attrs: Mapping[str, Any]) -> None:
    """The network has the ids of `ids_in_frame`."""
    if not isinstance(nodes := attrs.get("nodes"), _Nodes):
        return
    for name, value in nodes.attributes.items():
        setattr(net, name, copy.copy(value) if name == "_values" else value)
    if net.times is not None and nodes.times is not None:
        # The frame's own times may have been changed.
        with suppress(TypeError, ValueError):
            net._date_nodes(nodes.times)
