"""A row of text per edge."""

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks as check
from ..._base.warn import warn
from ..._network.network import Network
from ..._network.times import may_lack_digits
from ..request import Request
from ..tables import claims, incomplete, labels, times
from ..tables.guesses import Survey, survey
from ..tables.layout import Rows, parse


def read(request: Request) -> Network:
    data, hints = request.text.data, request.hints
    found = survey(data, hints)
    if found.counts and not _counts_hold(data, found):
        found = survey(data, hints, with_counts=False)
    found, rows, moments = _parse(data, found, found.layout.weight is None and not hints.columns)
    net = _network(rows, found, request)
    net.edges, net.times = net.edges[: rows.n_edges], moments
    if found.layout.weight is not None:
        net.weights = check.reals("weights", rows.weights)
    incomplete.settle_marks(net, hints)
    said = claims.of_remarks(found.remarks)
    if found.counts:
        line, nodes, edges = found.counts
        said = said._replace(nodes=nodes, edges=edges)
        warn(
            f"{line.quoted()} is taken for the numbers of nodes and edges; pass header=False if "
            "it is an edge"
        )
    if request.directed:
        said = said._replace(directed=True)
    elif request.directed is None and found.kind is not None:
        said = said._replace(directed=claims.direction_of_column(rows.coded[0][0]))
    if rows.doubtful_comment:
        warn(
            f"line {rows.doubtful_comment} is skipped as a comment, but resembles a row; pass "
            "comments='#%' to confirm that"
        )
    net = claims.apply(said, net, request.n_nodes is None, may_fold=found.kind is None)
    net.directed = said.directed is not False
    if not net.n_nodes:
        warn("the file is empty, or has no row of edges")
    return net


def _counts_hold(data: bytes, found: Survey) -> bool:
    assert found.counts
    _, nodes, edges = found.counts
    # The first test spares nearly all other files a second reading.
    if edges <= data.count(b"\n", found.layout.start) + 1 <= 2 * edges + 99:
        with suppress(ValueError):
            rows = parse(data, found.layout._replace(weight=None, ragged=True))
            if rows.found is None and len(rows.ends) == 2 * edges:
                return bool(rows.ends.max() < nodes + (rows.ends.min() > 0))
    return False


def _parse(
    data: bytes, found: Survey, may_add_weights: bool
) -> tuple[Survey, Rows, NDArray[Any] | None]:
    """The rows and their times. A wrong guess about the times is taken back."""
    layout = found.layout._replace(coded=() if found.kind is None else (found.kind,))
    if (time := found.time) is None:
        return found, parse(data, layout), None
    try:
        if time.is_text:
            rows = parse(data, layout._replace(coded=(*layout.coded, time.position)))
            texts, codes = rows.coded[-1]
            distinct = times.of_texts([text.decode() for text, _ in texts], [at for _, at in texts])
            return found, rows, distinct[codes]
        rows = parse(data, layout._replace(time=time.position))
        if may_lack_digits(rows.times):
            texts, codes = parse(data, layout._replace(coded=(time.position,))).coded[0]
            spelt = [texts[code][0].decode() for code in codes]
            rows = rows._replace(times=times.with_digits(rows.times, spelt))
    except ValueError as error:
        if time.basis != times.Basis.NAME:
            raise
        rows = parse(data, layout)
        times.warn_of_loss(error)
        return found, rows, None
    if not times.confirm(time, rows.times, may_add_weights and time.position > 1):
        layout = layout._replace(weight=time.position)
        return found._replace(layout=layout), parse(data, layout), None
    return found, rows, rows.times


def _network(rows: Rows, found: Survey, request: Request) -> Network:
    hints, n_nodes = request.hints, request.n_nodes
    if rows.found is None and hints.labels is None:
        return labels.network_of_numbers(rows.ends, None, n_nodes)
    if rows.found is None:
        return labels.network_of_values(rows.ends.astype(str), None, n_nodes)
    if request.text.guessed:
        labels.check_code_page(rows.found)
    net = labels.network_of_text(rows.ends, rows.found, None, n_nodes, hints.labels is not None)
    if net.labels is not None and isinstance(net.labels[0], str) and hints.header is None:
        _check_no_header_among(rows, rows.found, found, hints.columns is not None)
    return net


def _check_no_header_among(
    rows: Rows, found: labels.Found, seen: Survey, has_columns: bool
) -> None:
    """Among text labels, a header shows only by its names, or by labels that stand nowhere else."""
    layout, names = seen.layout, seen.names
    if names is not None:
        lines = dict(found)
        again = [lines.get(names[at].encode()) for at in (layout.source, layout.target)]
        if again[0] is not None and again[0] == again[1]:
            raise ValueError(
                f"line {again[0]}: this repeats the header; remove it, or pass header=True if it "
                "is an edge"
            )
        return
    if rows.n_edges < 2 or layout.weight is not None or len(rows.times):
        return
    is_single = (np.bincount(rows.ends) == 1)[rows.ends.reshape(-1, 2)]
    alone, first = is_single.all(axis=1), [found[at][0].decode() for at in rows.ends[:2]]
    doubt = (
        f"line {found[rows.ends[0]][1]}: {first[0]!r} and {first[1]!r} may be a header or an "
        "edge; pass header=True or header=False"
    )
    if alone[0] and not alone[1:].any() and seen.time is None:
        raise ValueError(doubt)
    if seen.time is None and (is_single[0].any() if has_columns else alone[0] > 10 * alone.mean()):
        warn(f"{doubt}. It is read as an edge")
