"""GraphML."""

import re
from typing import BinaryIO

from ..._network.network import Network
from ..request import Request
from ..source import Source
from . import parts


def read(request: Request) -> Network:
    data = parts.text_of(request, "GraphML")
    # igraph would pass over each of these.
    if len(re.findall(rb"<graph[\s>]", data)) > 1 or b"<hyperedge" in data:
        raise ValueError(
            "it has several graphs, nested graphs or hyperedges, which no network holds"
        )
    found = parts.read_with_igraph(data, "GraphML")
    said = re.findall(rb"""<edge\s[^>]*?\bdirected=["'](true|false)""", data)
    kinds = {each == b"true" for each in said} | (
        {found.directed} if len(said) < len(found.edges) else set()
    )
    if len(kinds) > 1:
        raise ValueError(parts.MIXED)
    if kinds and kinds != {found.directed}:
        default = b'edgedefault="%s"' % (b"undirected" if found.directed else b"directed")
        found = parts.read_with_igraph(
            re.sub(rb"""edgedefault=["']\w+["']""", default, data), "GraphML"
        )
    # The ids that igraph reports can be in another order than its edges.
    ids = [it.decode() for it in re.findall(rb"""<edge\s(?:[^>]*?\s)?id=["']([^"']*)""", data)]
    of_edges = {
        **found.of_edges,
        "id": ids if len(ids) == len(found.edges) else range(len(found.edges)),
    }
    return parts.network(found._replace(of_edges=of_edges), request)


def write(file: BinaryIO, source: Source) -> None:
    nx, graph = parts.as_networkx(source, "GraphML")
    nx.write_graphml_xml(graph, file, named_key_ids=True)
