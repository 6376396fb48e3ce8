"""GML."""

import html

from ..._network.network import Network
from ..request import Request
from . import parts


def read(request: Request) -> Network:
    found = parts.read_with_igraph(parts.text_of(request, "GML"), "GML")
    # igraph leaves numbered characters as they are written.
    of_nodes = {
        name: [html.unescape(it) if isinstance(it, str) and "&#" in it else it for it in values]
        for name, values in found.of_nodes.items()
    }
    return parts.network(found._replace(of_nodes=of_nodes), request)
