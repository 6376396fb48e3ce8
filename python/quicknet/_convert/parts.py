"""From nodes and edges with attributes to a network."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import compress, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks as check
from .._base.types import Ints
from .._network import header
from .._network.network import PER_NODE, Network
from .._parts.groups import MOST_GROUPS
from .options import Hints, Options
from .tables import time_column, times
from .tables.incomplete import is_missing, rows_with_times
from .tables.roles import SAMPLE

#: The attribute that holds when a node or an edge begins, in a format that has such a notion.
START = "start"
#: The attribute of a node that holds the name of its group.
GROUP_LABEL = "group_label"
#: The options of `load` that apply to any graph.
HINTS = ("times", "columns", "labels")


class Attributes:
    """By name, the values of those nodes or edges that have one. So the memory follows the size of
    the file, however many names it has."""

    def __init__(self) -> None:
        self.given: defaultdict[str, dict[int, Any]] = defaultdict(dict)
        self.defaults: dict[str, Any] = {}

    def add_column(self, name: str, values: Iterable[Any], first: int = 0) -> None:
        self.given[name].update((at, it) for at, it in enumerate(values, first) if it is not None)

    def add_rows(self, rows: Iterable[Mapping[Any, Any]]) -> None:
        for at, row in enumerate(rows):
            for name, value in row.items():
                if value is not None:
                    self.given[str(name)][at] = value

    def names(self) -> list[str]:
        return list({name: None for name, values in self.given.items() if values} | self.defaults)

    def column(self, name: str, order: Sequence[int]) -> list[Any]:
        values, default = self.given.get(name, {}), self.defaults.get(name)
        return [values.get(at, default) for at in order]


@dataclass
class Parts:
    #: Whether any edge is. None if the file does not say.
    directed: bool | None
    #: What the edges call each node.
    ids: Sequence[Any]
    #: Source and target of each edge, as positions in `ids`.
    edges: Any
    of_nodes: Attributes = field(default_factory=Attributes)
    of_edges: Attributes = field(default_factory=Attributes)
    #: The rows that are undirected among directed ones, and those that say that they go both ways.
    undirected: Sequence[int] = ()
    mutual: Sequence[int] = ()
    #: Whether `START` has that meaning.
    has_lifetimes: bool = False


def of_file(parts: Parts, options: Options) -> Network:
    """Nodes and edges whose ids number them are put in that order."""
    count = np.size(parts.edges) // 2
    ids = parts.of_edges.given.get("id", {})
    nodes, rows = _order(parts.ids), _order([*ids.values()]) if len(ids) == count else None
    labels = _labels(parts, nodes.tolist(), as_text=options.hints.labels is not None)
    net = network(parts, options, labels, nodes, rows)
    for name in PER_NODE:
        values = parts.of_nodes.column(name, nodes.tolist())
        if values and all(check.is_number(value) and abs(value) < np.inf for value in values):
            net._values[name] = check.reals(name, np.array(values, float))
    if net.times is not None and net.times.dtype.kind == "f":
        # These formats spell a whole number as they like.
        are_whole = (abs(net.times) < 2**53).all() and (net.times % 1 == 0).all()
        net.times = net.times.astype(np.int64) if are_whole else net.times
    return net


def network(
    parts: Parts,
    options: Options,
    labels: list[Any],
    nodes: Ints | None = None,
    rows: Ints | None = None,
) -> Network:
    """`nodes` and `rows` give the order, and `labels` are in that of `nodes`."""
    edges, hints = np.array(parts.edges, np.int64).reshape(-1, 2), options.hints
    nodes = np.arange(len(parts.ids)) if nodes is None else nodes
    rows = np.arange(len(edges)) if rows is None else rows
    directed, rows, is_reverse = _directions(parts, options, edges, rows)
    names, order = parts.of_edges.names(), rows.tolist()
    weight, is_reversed = hints.named_weight(names)
    edges = np.argsort(nodes)[edges[rows]]
    flipped = is_reverse != is_reversed if directed else edges[:, 0] < edges[:, 1]
    edges[flipped] = edges[flipped, ::-1]
    weights = moments = None
    if (time := time_attribute(parts.of_edges, parts.has_lifetimes, hints)) is not None:
        values = parts.of_edges.column(time, order)
        if time == START and parts.has_lifetimes and _have_all_starts(parts):
            _start_with_their_ends(values, parts, order, hints)
        is_dated = rows_with_times(values, time, hints)
        edges = edges[is_dated]
        order = list(compress(order, is_dated))
        moments = times.of_values(list(compress(values, is_dated)), time, hints)
    elif parts.has_lifetimes and options.node_times is None and hints.times is None:
        # An edge without a lifetime of its own is there when both of its ends are.
        options.node_times = START if _have_all_starts(parts) else None
    if weight is not None:
        weights = _weights(parts.of_edges.column(weight, order), weight)
    options.node_attributes = parts.of_nodes.names()
    for option in ("node_times", "node_groups"):
        if isinstance(name := getattr(options, option), str) and name in options.node_attributes:
            options.by_id[option] = parts.of_nodes.column(name, nodes.tolist())
    if hints.labels is not None:
        labels = list(map(str, labels))
    net = Network(
        edges.astype(np.int32 if len(nodes) <= 2**31 else np.int64),
        len(nodes),
        directed=directed,
        weights=weights,
        times=moments,
        labels=None if _are_ids(labels, len(nodes)) else labels,
        groups=groups_of(parts.of_nodes.column("group", nodes.tolist())),
    )
    net._direction_known = parts.directed is not None
    net._is_direction_assumed = parts.directed is None
    _name_the_groups(net, parts.of_nodes.column(GROUP_LABEL, nodes.tolist()))
    may_have_times = moments is not None or (not len(edges) and hints.times is None)
    if may_have_times and len(parts.of_nodes.given.get("time", ())) == len(nodes) > 0:
        # The attribute may well mean something else.
        with suppress(TypeError, ValueError):
            values = parts.of_nodes.column("time", nodes.tolist())
            net._date_nodes(times.of_values(values, "time", hints))
    return net


def _name_the_groups(net: Network, names: list[Any]) -> None:
    """`names` has that of each node's group."""
    if net.groups is None or all(name is None for name in names):
        return
    by_group = dict(zip(net.groups.tolist(), names, strict=True))
    net.group_labels = [by_group.get(group) for group in range(max(by_group) + 1)]


def _have_all_starts(parts: Parts) -> bool:
    """Whether each node has one, be it that of the whole graph."""
    count = len(parts.of_nodes.given.get(START, ()))
    return count > 0 and (count == len(parts.ids) or START in parts.of_nodes.defaults)


def _start_with_their_ends(values: list[Any], parts: Parts, order: list[int], hints: Hints) -> None:
    """Gives each edge without a start of its own that of its later end."""
    own, starts = parts.of_edges.given[START], parts.of_nodes.column(START, range(len(parts.ids)))
    with suppress(ValueError):
        moments, ends = times.of_values(starts, START, hints), np.reshape(parts.edges, (-1, 2))
        for at, row in enumerate(order):
            if row not in own:
                values[at] = starts[max(ends[row], key=moments.__getitem__)]


def _are_ids(labels: list[Any], nodes: int) -> bool:
    return len(labels) == nodes and all(
        isinstance(label, int | np.integer) and label == at for at, label in enumerate(labels)
    )


def _directions(
    parts: Parts, options: Options, edges: Ints, rows: Ints
) -> tuple[bool, Ints, NDArray[np.bool_]]:
    """Whether the network is directed, its rows, and which of them reverse the one before."""
    directed = parts.directed is not False
    if parts.undirected and options.directed is None:
        raise ValueError(
            "it has directed and undirected edges, but a network has one kind; pass directed=True "
            "to read the latter in both directions, or directed=False to ignore all directions"
        )
    if options.directed is not None and (parts.undirected or parts.directed is None):
        directed = options.directed
    is_double = np.zeros(len(edges), bool)
    is_double[[*parts.undirected, *parts.mutual]] = directed
    rows = np.repeat(rows, 1 + (is_double & (edges[:, 0] != edges[:, 1]))[rows])
    return directed, rows, np.diff(rows, prepend=-1) == 0


def time_attribute(of_edges: Attributes, has_lifetimes: bool, hints: Hints) -> str | None:
    names = of_edges.names()
    if hints.times is not None:
        return hints.named_time(names)
    if has_lifetimes and START in names and "time" not in names:
        return START
    first_values = {
        at: [str(value) for value in islice(of_edges.given.get(name, {}).values(), SAMPLE)]
        for at, name in enumerate(names)
        if header.is_time(name) or header.mentions_time(name)
    }
    column = time_column.by_name(names, first_values, "")
    if column is not None and column.clock is not None:
        raise ValueError(
            f"the dates are in {names[column.position]!r} and the clock times in "
            f"{names[column.clock]!r}: join them, or pass times={names[column.position]!r}"
        )
    return None if column is None else names[column.position]


def groups_of(values: list[Any]) -> list[int] | None:
    """None unless each node has a group's number. The attribute may well mean something else."""
    is_sound = all(check.is_number(it) and 0 <= it < MOST_GROUPS and it == int(it) for it in values)
    return [int(value) for value in values] if values and is_sound else None


def number(value: Any) -> float:
    """graph-tool writes floats in hexadecimal."""
    return float.fromhex(value) if isinstance(value, str) and "0x" in value else float(value)


def exact_number(text: str) -> Any:
    """A whole number keeps all its digits. What is no number stays text."""
    try:
        if text.strip().lstrip("+-").isdecimal():
            return int(text)
        return number(text)
    except (OverflowError, ValueError):
        return text.strip() or None


def _weights(values: Sequence[Any], name: str) -> NDArray[Any]:
    """An edge that has none gets 1, as in networkx."""
    try:
        return check.reals("weights", [1.0 if value is None else number(value) for value in values])
    except (OverflowError, TypeError, ValueError) as error:
        raise ValueError(
            f"the attribute {name!r} holds no weights ({error}); pass columns=[0, 1] to read none"
        ) from None


def _whole(value: Any) -> Any:
    """A whole number as an int, however the format spells it."""
    if isinstance(value, str) and re.fullmatch(r"0|-?[1-9][0-9]{0,98}", value):
        return int(value)
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**63
    return int(value) if is_whole else value


def _order(ids: Sequence[Any]) -> Ints:
    return np.arange(len(ids)) if (numbers := _numbering(ids)) is None else np.argsort(numbers)


def _numbering(ids: Sequence[Any]) -> list[int] | None:
    """The ids as numbers, if those are all from 0 up. igraph and yEd write n0, n1, and so on."""
    with suppress(KeyError):
        known = {str(at): at for at in range(len(ids))}
        prefix = re.sub("(?s)[^ne].*", "", str(ids[0])[:1]) if len(ids) else ""
        return [
            known.pop(str(_whole(it) if isinstance(it, float) else it).removeprefix(prefix))
            for it in ids
        ]
    return None


def _labels(parts: Parts, order: list[int], as_text: bool) -> list[Any]:
    """The attribute label or name, unless it is a mere category. Else the ids."""
    ids = [parts.ids[node] for node in order]
    is_numbered = _numbering(ids) is not None
    labels = list(range(len(ids))) if is_numbered and not as_text else ids
    for key in ("name", "label"):
        for name in parts.of_nodes.names():
            if name.lower() == key:
                values = parts.of_nodes.column(name, order)
                values = [None if is_missing(value, []) else value for value in values]
                given = [value for value in values if value is not None]
                if is_numbered or len(set(given)) == len(given):
                    labels = [
                        own if it is None else it for own, it in zip(ids, values, strict=True)
                    ]
    if all(type(_whole(label)) is int for label in labels):
        return [_whole(label) for label in labels]
    return labels
