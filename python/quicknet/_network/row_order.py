"""Whether the rows of a grown network are still as its model made them."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .network import Network

#: For a new node, in rows over the mean number of steps. Its chance is below 1e-20.
_LONGEST_WAIT = 100
#: Among the options of a model.
NO_ISOLATED = "no isolated nodes"


class Traits(NamedTuple):
    """What a model's rows look like. A file records this even if it cannot hold the model."""

    is_two_sided: bool
    #: If it is constant.
    m: int | None
    #: The chance of a step between nodes that are present.
    edge_steps: float
    multi_edges: bool
    #: The names of those in effect.
    options: Sequence[str]


def traits(net: Network) -> Traits | None:
    """None unless a model grew it step by step. A twin's rows follow no steps."""
    found: Traits | None = getattr(net.model, "_traits", None)
    if net.model is not None or net._model_name is None:
        return found
    return _from_name(net._model_name) if net._traits is None else Traits(**net._traits)


def _from_name(name: str) -> Traits | None:
    """Before version 0.4, a file had only the name."""
    if name.startswith("Twin("):
        return None
    chance = re.search(r"(?:^Krapivsky\(p|^Bollobas\(\S+ beta| edge_steps)=([\d.e-]+)", name)
    edge_steps, m = float(chance[1]) if chance else 0.0, re.match(r"\w+\(m=(\d+),", name)
    # The weights of an `Empirical` are None or a list.
    shown = re.sub(r" weights=(None|[\[<])", "", name)
    return Traits(
        name.startswith(("Krap", "Boll")),
        int(m[1]) if m else None,
        1 - edge_steps if name.startswith("Krap") else edge_steps,
        " multi_edges=True" in name,
        re.findall(r" (reciprocity|weights|triad|groups|window)=", shown),
    )


def unexplained_rows(net: Network) -> int:
    """How many first rows must be set aside so that the model can have made the rest.

    The rows of an initial network may be among them. Any more show that rows were moved, added or
    dropped, though not every such change shows.
    """
    if not net.n_edges or (model := traits(net)) is None:
        return 0
    (sources, targets), has_answers = net.edges.T, "reciprocity" in model.options
    newer = np.maximum(sources, targets)
    newest = np.maximum.accumulate(newer)
    is_odd = np.zeros(net.n_edges, bool) if model.edge_steps > 0 else newer < newest
    if not model.is_two_sided:
        is_odd |= sources == targets if has_answers else sources <= targets
    # A row is odd too if the rows of some node are missing after it.
    ends_with_a_node = newer[-1] == newest[-1]
    del newer
    # Narrow types keep this within the memory of a fit.
    narrow: Any = np.int32 if max(net.n_edges, net.n_nodes) < 2**31 else np.int64
    last_rows = np.flatnonzero(np.append(newest[1:] != newest[:-1], True)).astype(narrow)
    nodes = newest[last_rows]
    del newest
    if model.is_two_sided or model.m:
        gaps = last_rows[np.diff(nodes, append=narrow(net.n_nodes)) != 1]
        if model.edge_steps > 0:
            # Until a node is added, edge steps may draw initial nodes that have had no edge.
            gaps = gaps[(gaps - net._initial_edges) * (1 - model.edge_steps) > _LONGEST_WAIT]
            starts = np.maximum(np.append(-1, last_rows[:-1]), net._initial_edges)
            waits = last_rows - starts - 2.0 * min(model.m or 1, net.n_edges)
            is_odd[last_rows[waits * (1 - model.edge_steps) > _LONGEST_WAIT]] = True
            # The last step adds the last node.
            is_odd[-1] |= not ends_with_a_node
        is_odd[gaps] = True
    if model.m and not (model.edge_steps or has_answers):
        m = min(model.m, net.n_edges + 1)
        due = m if model.multi_edges else np.minimum(m, nodes)
        is_odd[last_rows[np.diff(last_rows, prepend=narrow(-1)) != due]] = True
    return net.n_edges - int(is_odd[::-1].argmax()) if is_odd.any() else 0
