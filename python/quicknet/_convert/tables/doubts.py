"""What only all rows of a table can show. Each doubt is settled, or the table is refused."""

from collections.abc import Sequence

import numpy as np

from ..._base.times import resemble_times
from ..._base.warn import warn
from ..._network import header
from ..._network.network import Network
from ..options import Hints
from .incomplete import keep_rows
from .roles import Roles


def settle(net: Network, roles: Roles, names: Sequence[str] | None, hints: Hints) -> None:
    if hints.labels is None and hints.skip_incomplete is not False:
        _drop_edges_to_no_node(net)
    may_be_times = roles.is_weight_a_guess and net.times is None and net.weights is not None
    if may_be_times and resemble_times(np.asarray(net.weights)):
        raise ValueError(
            f"the last column may hold weights or times; pass times={roles.weight} for times, or "
            "times=False for weights"
        )
    if names is not None and hints.two_mode is None:
        _refuse_two_modes(net, names[roles.source], names[roles.target])


def name_unread_columns(roles: Roles) -> None:
    if roles.unread:
        warn(f"the columns {list(roles.unread)[:50]} are not read")


def refuse_if_all_skipped(n_edges: int, n_incomplete: int) -> None:
    if n_incomplete and not n_edges:
        raise ValueError(
            "every row lacks an end or its time, so there are no edges; pass delimiter=, columns= "
            "or times=False"
        )


def _drop_edges_to_no_node(net: Network) -> None:
    """PAFit gives the target -1 to a node that comes without an edge."""
    labels = net.labels
    if labels is None or labels.dtype == object or len(labels) < 2:
        return
    if labels[0] == -1 and net.edges[:, 0].all():
        keep_rows(net, net.edges[:, 1] > 0)
        net.edges = net.edges - 1
        net.n_nodes -= 1
        net.labels = None if labels[-1] == net.n_nodes - 1 else labels[1:]


def _refuse_two_modes(net: Network, source: str, target: str) -> None:
    """Users and films may both be numbered from 1."""
    if None not in header.find_ends([source, target], [True, True]):
        return
    people = sum(map(header.is_person, (source, target)))
    things = sum(map(header.is_thing, (source, target)))
    if 2 in (people, things):
        return
    if people + things < 2:
        labels = np.arange(1) if net.labels is None else net.labels
        are_counted = labels.dtype != object and labels.min() <= 1
        are_ids = header.is_id(source) and header.is_id(target)
        # One kind of node seldom has a loop, and two that are counted alike often seem to.
        has_loop = (people or things) and (net.edges[:, 0] == net.edges[:, 1]).any()
        if not (are_counted and (are_ids or has_loop)):
            return
    is_source = np.zeros(net.n_nodes, bool)
    is_source[net.edges[:, 0]] = True
    if is_source[net.edges[:, 1]].any():
        raise ValueError(
            f"an id stands under both {source!r} and {target!r}; pass two_mode=True if those are "
            "two kinds of node, or two_mode=False if it is one node"
        )
