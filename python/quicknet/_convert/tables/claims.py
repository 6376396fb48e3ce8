"""What an edge list says of itself, in comments, a title or a column."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base import memory
from ..._network.header import KINDS
from ..._network.network import Network
from ..options import Hints
from .incomplete import keep_rows
from .labels import Found, network_of_ids
from .matrices import are_mirrored

#: The first comment of a file from KONECT.
KONECT = re.compile(r"%\s*(a?sym|bip)\b\s*(\w*)")
_COUNT = r"(\d{1,3}(?:,\d{3}){1,5}|\d{1,18})(?![\d.,]\d|\d)"


class Claims(NamedTuple):
    directed: bool | None = None
    nodes: int | None = None
    edges: int | None = None
    #: Whether the two columns name the nodes of different sides.
    is_bipartite: bool = False
    #: The nodes of each side.
    sides: tuple[int, int] | None = None
    counts_from_one: bool = False
    #: Whether a weight of -1 can only mean that an edge is removed.
    may_remove: bool = False


def of_remarks(remarks: Sequence[str]) -> Claims:
    if remarks and (kind := KONECT.match(remarks[0])):
        may_remove = kind[2] in ("unweighted", "dynamic", "positive")
        return _of_konect(kind[1], remarks[1:2])._replace(may_remove=may_remove)
    text = "\n".join(remarks).lower()
    return Claims(
        _direction(text), _count("nodes|vertices", text), _count("edges|links|arcs", text)
    )


def _of_konect(kind: str, second_line: Sequence[str]) -> Claims:
    claims = Claims(kind == "asym", is_bipartite=kind == "bip", counts_from_one=True)
    if not (sizes := re.fullmatch(r"%\s*(\d{1,18}) +(\d{1,18}) +(\d{1,18})", "".join(second_line))):
        return claims
    edges, left, right = map(int, sizes.groups())
    if claims.is_bipartite:
        return claims._replace(edges=edges, sides=(left, right))
    return claims._replace(edges=edges, nodes=max(left, right))


def _direction(text: str) -> bool | None:
    if said := re.search(r"\b(un)?directed\s*[:=]\s*(true|yes|false|no)\b", text):
        return (said[2] in ("true", "yes")) != bool(said[1])
    if said := re.search(r"^#\s*(un)?directed graph", text, re.MULTILINE):
        return not said[1]
    words = re.findall(r"\b(not (?:an? )?|non-?)?(un)?directed\b(?! (?:by|at|to)\b)", text)
    meanings = {bool(negation) == bool(prefix) for negation, prefix in words}
    return meanings.pop() if len(meanings) == 1 else None


def _count(noun: str, text: str) -> int | None:
    said = re.search(rf"\b(?:{noun})[ \t]*[:=][ \t]*{_COUNT}", text)
    said = said or re.search(rf"(?<![\w.,]){_COUNT} (?:{noun})\b", text)
    return int(said[1].replace(",", "")) if said else None


def direction_of_column(found: Found) -> bool | None:
    """From the distinct texts of Gephi's column Type."""
    lines: dict[bool, int] = {}
    for label, line in found:
        if (text := label.decode()) and text.lower() not in KINDS:
            raise ValueError(
                f"line {line}: the type {text!r} is neither Directed nor Undirected; "
                "pass directed= to ignore that column"
            )
        if text:
            lines.setdefault(KINDS[text.lower()], line)
    if len(lines) == 2:
        raise ValueError(
            f"line {lines[True]} has a directed edge and line {lines[False]} an undirected one, "
            "but a network has one kind; pass directed= to say which"
        )
    return next(iter(lines), None)


def apply(
    claims: Claims,
    net: Network,
    hints: Hints,
    *,
    may_add_nodes: bool = False,
    may_fold: bool = False,
    skipped_rows: int = 0,
) -> Network:
    """The network as the file describes it. Raises where the rows say otherwise."""
    stated_edges = None if claims.edges is None else claims.edges - skipped_rows
    if claims.is_bipartite if hints.two_mode is None else hints.two_mode:
        net = _with_two_sides(net, claims.sides, hints)
    elif may_fold and claims.directed is False and stated_edges != net.n_edges:
        _fold_both_directions(net)
    if stated_edges not in (None, net.n_edges):
        _contradict(f"{claims.edges:,} edges", net.n_edges + skipped_rows, hints)
    elif claims.nodes is not None and claims.nodes != net.n_nodes and may_add_nodes:
        if (first := _first_id(net, claims.nodes, claims.counts_from_one)) is None:
            _contradict(f"{claims.nodes:,} nodes", net.n_nodes, hints)
        else:
            net = _with_isolated_nodes(net, claims.nodes, first)
    if hints.skip_removals or (claims.may_remove and hints.skip_removals is None):
        _settle_removals(net, bool(hints.skip_removals))
    net.directed = claims.directed is not False
    net._is_direction_assumed = claims.directed is None
    return net


def _settle_removals(net: Network, skips: bool) -> None:
    if net.weights is None:
        if skips:
            raise ValueError("skip_removals= goes by a column of 1 and -1, and none is read")
    elif skips:
        keep_rows(net, net.weights != -1)
        net.weights = None if (net.weights == 1).all() else net.weights
    elif count := np.count_nonzero(net.weights == -1):
        raise ValueError(
            f"{count:,} of the {net.n_edges:,} rows remove an edge; pass skip_removals=True for "
            "all edges that were ever added, or skip_removals=False for edges of weight -1"
        )


def _contradict(claim: str, found: int, hints: Hints) -> None:
    if hints.strict:
        raise ValueError(
            f"the file says that it has {claim}, but its rows give {found:,}, so it may be cut "
            "short or changed; pass strict=False to read the rows that are there"
        )


def _names(net: Network) -> NDArray[Any]:
    return np.arange(net.n_nodes) if net.labels is None else net.labels


def _first_id(net: Network, nodes: int, prefers_one: bool) -> int | None:
    """0 or 1, if the labels are ids of so many nodes that are counted from there."""
    if (names := _names(net)).dtype == object:
        return None
    low, high = (int(names.min()), int(names.max())) if len(names) else (1, 0)
    fitting = [first for first in (0, 1) if first <= low and high < first + nodes]
    return fitting[-prefers_one] if fitting else None


def _like(net: Network, edges: NDArray[Any], nodes: int, labels: Any) -> Network:
    made = network_of_ids(edges, nodes, labels)
    made.weights = net.weights
    made.times = net.times
    return made


def _with_isolated_nodes(net: Network, nodes: int, first: int) -> Network:
    memory.ensure(16 * nodes * first, f"the {nodes:,} nodes that the file claims", "pass n_nodes=")
    edges = _names(net).astype(np.int64)[net.edges] - first
    return _like(net, edges, nodes, np.arange(1, nodes + 1) if first else None)


def _with_two_sides(net: Network, sizes: tuple[int, int] | None, hints: Hints) -> Network:
    names, columns = _names(net), []
    labels: list[tuple[str, Any]] = []
    for end, side in enumerate(("source", "target")):
        ids, column = np.unique(net.edges[:, end], return_inverse=True)
        own = names[ids]
        if sizes and sizes[end] != len(own):
            if own.dtype == object or not np.all(
                (own.astype(int) >= 1) & (own.astype(int) <= sizes[end])
            ):
                _contradict(f"{sizes[end]:,} nodes on one side", len(own), hints)
            else:
                memory.ensure(
                    200 * sizes[end],
                    f"the {sizes[end]:,} nodes that the file claims",
                    "correct its second line",
                )
                own, column = np.arange(1, sizes[end] + 1), own.astype(int)[column] - 1
        columns.append(column + len(labels))
        labels += [(side, name) for name in own.tolist()]
    return _like(net, np.column_stack(columns), len(labels), labels)


def _fold_both_directions(net: Network) -> None:
    """Keeps one row of each edge, if every edge but the loops stands in both directions."""
    if are_mirrored(net.edges, net.weights, net.times):
        keep_rows(net, net.edges[:, 0] <= net.edges[:, 1])
