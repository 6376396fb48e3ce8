"""Reading a network: unpack the file, tell its format, and hand it to that format's reader."""

from collections.abc import Sequence
from typing import Any, Literal

from .._base import checks as check
from .._base.place import is_path, place
from .._base.types import Count, PathLike, StorageOptions
from .._convert import objects
from .._convert.options import Hints, Options
from .._network.network import Network
from . import exports, node_values
from .detect import detect
from .formats import folder
from .node_groups import GROUPS
from .node_times import TIMES
from .request import FORMATS, Request
from .unpack import unpack


def load(
    path: PathLike | Any,
    *,
    format: str | None = None,
    directed: bool | None = None,
    n_nodes: Count | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    columns: Sequence[int | str] | None = None,
    times: int | str | Sequence[int | str] | None = None,
    time_format: str | Literal[False] | None = None,
    node_times: Any = None,
    node_groups: Any = None,
    two_mode: bool | None = None,
    skip_incomplete: bool | None = None,
    skip_removals: bool | None = None,
    strict: bool = True,
    sheet: int | str | None = None,
    comments: str | Literal[False] | None = None,
    labels: Literal["text"] | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    storage_options: StorageOptions = None,
) -> Network:
    """Read a network from a file, a URL, or the object of another library.

    The format is told by the content, and then by the extension. The layout of an edge list is
    worked out. Where it is ambiguous, a ValueError gives the line, the cause and the option that
    settles it. Nothing is ever unpickled.

    Parameters
    ----------
    path : path, URL, frame, graph or sparse matrix
        A file may be compressed. A frame is of pandas or Polars, or is an Arrow table. A graph is
        of networkx, igraph, rustworkx or NetworKit.
    format : str, optional
        "edgelist", "matrix", "xlsx", "adjlist", "metis", "mtx", "graphml", "gml", "gexf", "pajek",
        "dl", "npz", "npy" or "parquet".
    directed : bool, optional
        For a file that does not say. It is then read as directed, but a fit asks for this option.
    n_nodes : int, optional
        For a file that does not say: take its labels as ids below this, and so keep isolated nodes.
        By default the nodes are the labels that occur.
    delimiter : str, optional
        One character or several. A space stands for any run of spaces and tabs.
    header : bool, optional
        Whether the first row names the columns.
    columns : sequence, optional
        The source, target and, if there is one, weight column, by name or by position from 0.
        For a graph, 0 and 1 and then the attribute of weights.
    times : str, int, two of those, or False, optional
        The column or attribute of times, by name or by position from 0; or the column of dates and
        that of clock times. False reads none.
    time_format : str or False, optional
        How the times are written, in the codes of ``strptime``. False keeps 20240531 a number.
    node_times : mapping, Series, frame, path or str, optional
        The time of each label, or the name of the nodes' attribute that holds it. An edge without
        a time gets the later time of its two ends. A label that has no edge becomes a node too.
    node_groups : mapping, Series, frame, path or str, optional
        Likewise the group of each label. `group_labels` then has the groups' names.
    two_mode : bool, optional
        Whether sources and targets are different kinds of node, so that no label names both.
    skip_incomplete : bool, optional
        Whether to skip a row that lacks an end or its time, and an edge whose node lacks a time.
    skip_removals : bool, optional
        Whether to skip the rows of weight -1, by which KONECT removes an edge.
    strict : bool
        False reads a file that contradicts itself, such as one with fewer rows than it states.
    sheet : str or int, optional
        The sheet of a workbook, by name or by position from 0. Likewise one of several graphs.
    comments : str or False, optional
        The signs that open a comment, such as "#%". False says that there are no comments.
    labels : "text", optional
        Keep every label as text, even if it looks like a number.
    decimal : {".", ","}, optional
        The decimal mark of the weights.
    encoding : str, optional
        That of a text file. By default its byte-order mark decides, and else it is UTF-8.
    storage_options : mapping, optional
        If `path` is a URL: what fsspec needs to reach it, such as keys.
    """
    hints = Hints(
        delimiter=delimiter,
        header=header,
        columns=columns,
        labels=labels,
        decimal=decimal,
        encoding=encoding,
        comments=comments,
        times=times,
        time_format=time_format,
        skip_incomplete=skip_incomplete,
        skip_removals=skip_removals,
        two_mode=two_mode,
        strict=strict,
    )
    options = Options(
        hints,
        None if n_nodes is None else check.whole("n_nodes", n_nodes),
        None if directed is None else check.flag("directed", directed),
        sheet if sheet is None or isinstance(sheet, str) else check.whole("sheet", sheet),
        node_times,
        node_groups,
    )
    format = None if format is None else check.choice("format", format, FORMATS)
    if two_mode and n_nodes is not None:
        raise ValueError("n_nodes= takes the labels for ids, and two_mode=True does not: pass one")
    if is_path(path):
        return _load_file(path, format, options, storage_options)
    if (
        format is not None
        or sheet is not None
        or (storage_options and not (is_path(node_times) or is_path(node_groups)))
    ):
        raise ValueError(
            f"format=, sheet= and storage_options= apply to files, got {check.show(path)}"
        )
    if (net := objects.read(path, options)) is None:
        raise TypeError(
            "load takes a path, a frame, a graph or a sparse matrix, and Network(edges) takes "
            f"pairs of ids, got {check.show(path)}"
        )
    return _finish(net, options, storage_options)


def _load_file(
    path: PathLike, format: str | None, options: Options, storage_options: StorageOptions
) -> Network:
    where = place(path, storage_options)
    try:
        if where.is_folder():
            if (
                (export := exports.reading.find(where))
                and format in (None, "parquet")
                and options.sheet is None
            ):
                return _finish(exports.reading.read(*export, options), options, storage_options)
            if format not in (None, "parquet") or options.sheet is not None:
                raise ValueError(
                    f"a folder holds Parquet parts, got format={format!r}"
                    if format
                    else "sheet= applies to workbooks"
                )
            return _finish(folder.read(where, options), options, storage_options)
        with where.open() as packed:
            file, name = unpack(packed, where.name)
            request = Request(**vars(options), file=file)
            format = format or detect(request, name)
            if options.sheet is not None and format not in ("xlsx", "graphml", "gexf"):
                raise ValueError(f"sheet= applies to workbooks, and this has the format {format!r}")
            net = FORMATS[format].read(request)
        return _finish(net, request, storage_options)
    except ValueError as error:
        raise ValueError(f"{where}: {error}") from error.__cause__


def _finish(net: Network, options: Options, storage_options: StorageOptions) -> Network:
    if options.n_nodes not in (None, net.n_nodes):
        raise ValueError(f"it has {net.n_nodes} nodes, got n_nodes={options.n_nodes}")
    if (directed := options.directed) is not None:
        if net._direction_known and directed != net.directed:
            raise ValueError(f"it records directed={net.directed}, got directed={directed}")
        net.directed = directed
        net._direction_known = True
        net._is_direction_assumed = False
    if options.node_times is not None:
        node_values.apply(TIMES, net, options, storage_options)
    if options.hints.time_format and "time_format" not in options.hints.used and net.n_edges:
        raise ValueError(
            "time_format= is given, but no times are read in that form: drop it, or pass times="
        )
    if options.node_groups is not None:
        node_values.apply(GROUPS, net, options, storage_options)
    return net
