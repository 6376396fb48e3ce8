"""A line per node: its label, and then those of its targets."""

import re

import numpy as np

from ..._convert.tables import claims, labels
from ..._convert.tables.layout import lines, split
from ..._network.network import Network
from ..request import Request, reader


# networkx opens its adjacency lists with the time.
@reader("adjlist", ".adjlist", opening=rb"#[^\n]*\n# GMT \w{3} \w{3} ")
def read(request: Request) -> Network:
    hints = request.hints
    hints.allow("an adjacency list", "encoding", "comments", "delimiter", "labels", "two_mode")
    names: list[tuple[str, int]] = []
    is_edge: list[bool] = []
    remarks = []
    for line in lines(request.text):
        if hints.is_comment(line.text):
            remarks.append(line.text)
        elif line.text:
            if line.text.endswith("}"):
                raise ValueError(f"{line.quoted()} has attributes, which no adjacency list has")
            text = re.sub(r"^([^\s:]+):(\s|$)", r"\1\2", line.text)
            fields = split(text, hints.delimiter) if hints.delimiter else re.split(r"[\s,;]+", text)
            if not (fields := [field for field in fields if field]):
                raise ValueError(f"{line.quoted()} names no node")
            # The pair of a node with itself keeps it, even if it has no edge.
            for at, target in enumerate(fields):
                names += [(fields[0], line.number), (target, line.number)]
                is_edge.append(at > 0)
    net = labels.network_of_names(names, request.n_nodes, hints.labels is not None)
    net.edges = net.edges[np.array(is_edge, bool)]
    said = claims.of_remarks(remarks)
    if request.directed is not None:
        said = said._replace(directed=request.directed)
    return claims.apply(said, net, hints, may_add_nodes=request.n_nodes is None, may_fold=True)
