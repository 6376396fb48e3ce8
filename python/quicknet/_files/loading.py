"""Reading a network: unpack the file, tell its format, and hand it to that format's reader."""

import re
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Literal

from .._base import checks as check
from .._base.types import Count, PathLike, StorageOptions
from .._network.network import Network
from .detect import detect
from .formats import (
    adjacency_list,
    edge_list,
    folder,
    gexf,
    gml,
    graphml,
    matrix_market,
    metis,
    networkx_list,
    npy,
    npz,
    pajek,
    parquet,
)
from .place import place
from .request import Request
from .tables.hints import Hints
from .tables.layout import lines
from .unpack import unpack


def _read_edge_list(request: Request) -> Network:
    if networkx_list.recognises(request):
        return networkx_list.read(request)
    try:
        return edge_list.read(request)
    except ValueError as error:
        raise ValueError(f"{error}{_other_reading(request)}") from error.__cause__


def _other_reading(request: Request) -> str:
    """What a table of whole numbers that is no edge list may be."""
    texts = (line.text for line in islice(lines(request.text.data), 300))
    rows = [text.split() for text in texts if text and not request.hints.is_comment(text)]
    if not rows or not all(re.fullmatch(r"\d+:?", field) for row in rows for field in row):
        return ""
    if (widths := {len(row) for row in rows}) == {1}:
        return ". Each line holds one number, as in a list of degrees"
    if len(widths) > 2 and len({row[0] for row in rows}) == len(rows):
        return ". If each line lists a node's neighbours, pass format='adjlist' or format='metis'"
    return ""


READERS: dict[str, Callable[[Request], Network]] = {
    "edgelist": _read_edge_list,
    "adjlist": adjacency_list.read,
    "metis": metis.read,
    "mtx": matrix_market.read,
    "graphml": graphml.read,
    "gml": gml.read,
    "gexf": gexf.read,
    "pajek": pajek.read,
    "npz": npz.read,
    "npy": npy.read,
    "parquet": parquet.read,
}


def load(
    path: PathLike,
    *,
    format: str | None = None,
    directed: bool | None = None,
    n_nodes: Count | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    columns: Sequence[int | str] | None = None,
    times: int | str | None = None,
    comments: str | Literal[False] | None = None,
    labels: Literal["text"] | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    storage_options: StorageOptions = None,
) -> Network:
    """Read a network from a file or a URL, which may be compressed.

    The format is told by the content, and then by the extension. The layout of an edge list is
    worked out. Where it is ambiguous, the ValueError or the warning gives the line and the option
    that settles it. Nothing is ever unpickled.

    Parameters
    ----------
    format : str, optional
        "edgelist", "adjlist", "metis", "mtx", "graphml", "gml", "gexf", "pajek", "npz", "npy" or
        "parquet".
    directed : bool, optional
        For a file that does not say. The default is then True.
    n_nodes : int, optional
        For a file that does not say: take its labels as ids below this, and so keep isolated nodes.
        By default the nodes are the labels that occur.
    delimiter : str, optional
        One character. A space stands for any run of spaces and tabs.
    header : bool, optional
        Whether the first row names the columns.
    columns : sequence, optional
        The source, target and, if there is one, weight column, by name or by position from 0.
    times : str, int or False, optional
        The column of times, by name or by position from 0. False reads none.
    comments : str or False, optional
        The signs that open a comment, such as "#%". False says that there are no comments.
    labels : "text", optional
        Keep every label as text, even if it looks like a number.
    decimal : {".", ","}, optional
        The decimal mark of the weights.
    encoding : str, optional
        Needed only for labels in a legacy code page other than Windows-1252.
    storage_options : mapping, optional
        If `path` is a URL: what fsspec needs to reach it, such as keys.
    """
    where = place(path, storage_options)
    directed = None if directed is None else check.flag("directed", directed)
    nodes = None if n_nodes is None else check.whole("n_nodes", n_nodes)
    format = None if format is None else check.choice("format", format, READERS)
    hints = Hints(delimiter, header, columns, labels, decimal, encoding, comments, times)
    try:
        if where.is_folder():
            hints.allow("a folder")
            if format not in (None, "parquet"):
                raise ValueError(f"a folder holds Parquet parts, got format={format!r}")
            net = folder.read(where)
        else:
            with where.open() as packed:
                file, name = unpack(packed, where.name)
                request = Request(file, hints, nodes, directed)
                net = READERS[format or detect(request, name)](request)
        if nodes not in (None, net.n_nodes):
            raise ValueError(f"it has {net.n_nodes} nodes, got n_nodes={nodes}")
        if directed is not None:
            if net._direction_known and directed != net.directed:
                raise ValueError(f"it records directed={net.directed}, got directed={directed}")
            net.directed, net._direction_known = directed, True
    except ValueError as error:
        raise ValueError(f"{where}: {error}") from error.__cause__
    return net
