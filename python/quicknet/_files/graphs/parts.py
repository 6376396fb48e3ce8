"""What these formats share: from a library's graph to a network, and back."""

import re
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..._base import memory
from ..._base.extras import require
from ..._network.from_graph import groups_of
from ..._network.network import Network
from ..._network.to_graph import group_list, time_objects
from ..damage import reading
from ..request import Request
from ..source import Source
from ..tables import header, times

MIXED = "it has directed and undirected edges, but a network has one kind"


class Parts(NamedTuple):
    directed: bool
    #: What the file's edges call each node.
    ids: Sequence[Any]
    #: Pairs of positions in `ids`.
    edges: Sequence[tuple[int, int]]
    #: A list per name, with None where a node or an edge has no such attribute.
    of_nodes: Mapping[str, Sequence[Any]]
    of_edges: Mapping[str, Sequence[Any]]
    #: The names of the other attributes.
    unread: Sequence[str]


def text_of(request: Request, kind: str) -> bytes:
    request.hints.allow(f"a {kind} file", "encoding", "times")
    data = request.text.data
    memory.ensure(
        20 * len(data), f"the {len(data):,} bytes of this {kind} file", "convert it to an edge list"
    )
    if b"<!ENTITY" in data:
        raise ValueError("it defines XML entities, which can expand without limit")
    # The text is UTF-8 by now.
    return re.sub(rb"\A\s*<\?xml[^>]*\?>", b"", data, count=1)


class Wanted(dict[str, bool]):
    """Whether an attribute of this name may be read. A column for every name would take memory
    that follows the square of the file's size."""

    def __init__(self, request: Request) -> None:
        self._times = request.hints.times

    def __missing__(self, name: str) -> bool:
        is_fixed = name.lower() in ("id", "name", "label", "group") or name == self._times
        self[name] = is_fixed or bool(header.find_weight([name]) or header.find_time([name]))
        return self[name]

    def unread(self) -> list[str]:
        return [name for name, is_wanted in self.items() if not is_wanted]

    def ensure_room(self, items: int) -> None:
        """For this many nodes and edges. igraph aborts the process when its memory runs out."""
        memory.ensure(
            items * (300 + 100 * sum(self.values())),
            f"the {items:,} nodes and edges that the file claims",
            "correct it, or convert it to an edge list",
        )

    def columns(self, rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
        names = [name for name in {name: None for row in rows for name in row} if self[name]]
        self.ensure_room(len(rows))
        return {name: [row.get(name) for row in rows] for name in names}


def read_with_igraph(data: bytes, kind: str, wanted: Wanted, items: int) -> Parts:
    """The data must have only the attributes that are wanted, and about so many nodes and edges."""
    igraph = require("igraph", f"reading {kind}", extra="formats")
    wanted.ensure_room(items)
    with tempfile.TemporaryDirectory() as folder, reading(kind):
        (path := Path(folder, "graph")).write_bytes(data)
        graph = getattr(igraph.Graph, f"Read_{kind}")(str(path))
        of_nodes = {name: _known(graph.vs[name]) for name in graph.vertex_attributes()}
        of_edges = {name: _known(graph.es[name]) for name in graph.edge_attributes()}
    ids = of_nodes.pop("id", range(graph.vcount()))
    return Parts(
        graph.is_directed(), ids, graph.get_edgelist(), of_nodes, of_edges, wanted.unread()
    )


def _known(values: list[Any]) -> list[Any]:
    return [None if value == "" or value != value else value for value in values]


def network(parts: Parts, request: Request) -> Network:
    """Nodes and edges whose ids number them are put in that order."""
    nodes, rows = _order(parts.ids), _order(parts.of_edges.get("id", range(len(parts.edges))))
    edges = np.argsort(nodes)[np.array(parts.edges, np.int64).reshape(-1, 2)[rows]]
    if not parts.directed:
        edges = np.sort(edges, axis=1)[:, ::-1]
    names = [
        name for name, values in parts.of_edges.items() if any(it is not None for it in values)
    ]
    weights = moments = None
    if (weight := header.find_weight(names)) is not None:
        weights = _weights(parts.of_edges[weight], weight)[rows]
    if (time := request.hints.named_time([*names, *parts.unread[:20]])) is not None:
        values = [_whole(parts.of_edges[time][row]) for row in rows]
        moments = times.or_warning(values, time, is_asked=request.hints.times is not None)
    labels, groups = _labels(parts, nodes), parts.of_nodes.get("group")
    return Network(
        edges.astype(np.int32),
        len(nodes),
        directed=parts.directed,
        weights=weights,
        times=moments,
        labels=labels,
        groups=groups_of([groups[node] for node in nodes] if groups else []),
    )


def _whole(value: Any) -> Any:
    """A whole number as an int, however the format spells it."""
    if isinstance(value, str) and re.fullmatch(r"0|-?[1-9]\d{0,98}", value):
        return int(value)
    return (
        int(value)
        if isinstance(value, float) and value.is_integer() and abs(value) < 2**63
        else value
    )


def _numbers(ids: Sequence[Any]) -> list[Any]:
    """igraph and yEd write n0, n1, and so on."""
    return [_whole(re.sub(r"^[ne](?=\d+$)", "", it) if isinstance(it, str) else it) for it in ids]


def _order(ids: Sequence[Any]) -> Any:
    numbers = _numbers(ids)
    is_numbering = set(numbers) == set(range(len(ids)))
    return np.argsort(numbers).astype(int) if is_numbering else np.arange(len(ids))


def _labels(parts: Parts, order: Any) -> list[Any] | None:
    """The attribute label or name, unless it is a mere category. Else the ids."""
    ids = [parts.ids[node] for node in order]
    is_numbered = _numbers(ids) == list(range(len(ids)))
    labels = list(range(len(ids))) if is_numbered else ids
    for key in ("name", "label"):
        for name, values in parts.of_nodes.items():
            given = [value for value in values if value is not None]
            if name.lower() == key and given and (is_numbered or len(set(given)) == len(given)):
                labels = [
                    ids[at] if values[node] is None else values[node]
                    for at, node in enumerate(order)
                ]
    if all(type(_whole(label)) is int for label in labels):
        labels = [_whole(label) for label in labels]
    return None if labels == list(range(len(ids))) else labels


def _weights(values: Sequence[Any], name: str) -> Any:
    try:
        return np.array([1 if value is None else value for value in values], float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"the attribute {name!r} holds no weights: {error}") from None


def as_networkx(source: Source, kind: str) -> tuple[Any, Any]:
    """The library, and a multigraph whose keys number the rows."""
    nx, net = require("networkx", f"writing {kind}", extra="formats"), source.header
    size = net.n_nodes + (source.count or 0)
    memory.ensure(
        2000 * size,
        f"{size:,} nodes and edges in {kind}",
        "write .csv, which Gephi and Cytoscape read too",
    )
    graph = nx.MultiDiGraph() if net.directed else nx.MultiGraph()
    graph.add_nodes_from(range(net.n_nodes))
    for node, label in enumerate([] if net.labels is None else map(str, net.labels.tolist())):
        if re.search("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", label):
            raise ValueError(f"XML cannot hold the label {label!r}: replace net.labels first")
        graph.nodes[node]["label"] = label
    nx.set_node_attributes(graph, dict(enumerate(group_list(net))), "group")
    moments = [] if net.times is None else time_objects(net.times, as_text=True)
    for edges, weights in source:
        memory.ensure(2000 * source.written, f"{source.written:,} edges in {kind}", "write .csv")
        for at, (u, v) in enumerate(edges.tolist()):
            row = source.written - len(edges) + at
            attributes = {} if weights is None else {"weight": float(weights[at])}
            graph.add_edge(u, v, row, **attributes, **({"time": moments[row]} if moments else {}))
    return nx, graph
