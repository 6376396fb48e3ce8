"""GEXF, the format of Gephi."""

import io
import re
from typing import BinaryIO

from ..._base.extras import require
from ..._network.network import Network
from ..damage import reading
from ..graphs import parts
from ..request import Request
from ..source import Source


def read(request: Request) -> Network:
    nx = require("networkx", "reading GEXF", extra="formats")
    data = _with_one_direction(parts.text_of(request, "GEXF"))
    # The versions differ in nothing that is read here, and networkx knows only some of them.
    data = re.sub(
        rb"""xmlns=["'][^"']*gexf.net/[^"']*["']""",
        b'xmlns="http://www.gexf.net/1.2draft"',
        data,
        count=1,
    )
    with reading("GEXF"):
        graph = nx.read_gexf(io.BytesIO(data))
    if graph.number_of_edges() < len(
        re.findall(rb"<edge\s", re.sub(rb"(?s)<!--.*?-->", b"", data))
    ):
        raise ValueError("some of its edges share an id")
    places = {node: at for at, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    wanted = parts.Wanted(request)
    wanted["start"] = True
    of_edges = wanted.columns([attributes for *_, attributes in edges])
    if "start" in of_edges:
        of_edges.setdefault("time", of_edges["start"])
    unread = wanted.unread()
    of_nodes = wanted.columns([attributes for _, attributes in graph.nodes(data=True)])
    pairs = [(places[u], places[v]) for u, v, _ in edges]
    return parts.network(
        parts.Parts(graph.is_directed(), list(graph), pairs, of_nodes, of_edges, unread), request
    )


def _with_one_direction(data: bytes) -> bytes:
    """An edge's own type overrules the default, which networkx does not allow."""
    default = re.search(rb"""\sdefaultedgetype=["'](\w+)["']""", data)
    kinds = {
        own[1]
        if (own := re.search(rb"""\stype=["'](\w+)""", edge))
        else default[1]
        if default
        else b"undirected"
        for edge in re.findall(rb"<edge\s[^>]*", data)
    }
    if b"undirected" in kinds and len(kinds) > 1:
        raise ValueError(parts.MIXED)
    if not kinds:
        return data
    kind = b"undirected" if b"undirected" in kinds else b"directed"
    data = data.replace(default[0], b"", 1) if default else data
    return re.sub(rb"<graph(?=[\s>])", b'<graph defaultedgetype="%s"' % kind, data, count=1)


def write(file: BinaryIO, source: Source) -> None:
    nx, graph = parts.as_networkx(source, "GEXF")
    for *_, row, attributes in graph.edges(keys=True, data=True):
        attributes["id"] = row
    # For a multigraph, networkx adds a column of its own.
    simple = (nx.DiGraph if graph.is_directed() else nx.Graph)(graph)
    nx.write_gexf(simple if simple.number_of_edges() == graph.number_of_edges() else graph, file)
