"""A row of text per edge."""

import warnings
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.types import Ints
from ..._network.network import Network
from ..._network.times import may_lack_digits
from ..request import Request
from ..tables import claims, labels, times
from ..tables.guesses import Survey, survey
from ..tables.layout import Rows, parse


def read(request: Request) -> Network:
    data, hints = request.text.data, request.hints
    found = survey(data, hints)
    if found.counts and not _counts_hold(data, found):
        found = survey(data, hints, with_counts=False)
    found, rows, moments = _parse(data, found)
    net = _network(rows, found, request)
    net.times = moments
    said = claims.of_remarks(found.remarks)
    if found.counts:
        line, nodes, edges = found.counts
        said = said._replace(nodes=nodes, edges=edges)
        warnings.warn(
            f"{line.quoted()} is taken for the numbers of nodes and edges; pass header=False if "
            "it is an edge",
            stacklevel=3,
        )
    if request.directed:
        said = said._replace(directed=True)
    elif request.directed is None and found.kind is not None:
        said = said._replace(directed=claims.direction_of_column(rows.coded[0][0]))
    if rows.doubtful_comment:
        warnings.warn(
            f"line {rows.doubtful_comment} is skipped as a comment, but resembles a row; pass "
            "comments='#%' to confirm that",
            stacklevel=3,
        )
    net = claims.apply(said, net, request.n_nodes is None, may_fold=found.kind is None)
    net.directed = said.directed is not False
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


def _parse(data: bytes, found: Survey) -> tuple[Survey, Rows, NDArray[Any] | None]:
    """The rows and their times. A wrong guess about the times is taken back."""
    layout = found.layout._replace(coded=() if found.kind is None else (found.kind,))
    if (time := found.time) is None:
        return found, parse(data, layout), None
    try:
        if time.is_text:
            rows = parse(data, layout._replace(coded=(*layout.coded, time.position)))
            texts, codes = rows.coded[-1]
            distinct = times.dates([text.decode() for text, _ in texts], [at for _, at in texts])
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
    if time.basis == times.Basis.VALUES:
        if layout.weight is None and time.position > 1 and not times.are_unix_times(rows.times):
            layout = layout._replace(weight=time.position)
            return found._replace(layout=layout), parse(data, layout), None
        warnings.warn(
            f"column {time.position + 1} is taken for Unix times; pass times=False if it holds "
            f"none, or times={time.position} to confirm that",
            stacklevel=4,
        )
    return found, rows, rows.times


def _network(rows: Rows, found: Survey, request: Request) -> Network:
    hints, n_nodes = request.hints, request.n_nodes
    weights = None if found.layout.weight is None else rows.weights
    if rows.found is None and hints.labels is None:
        return labels.network_of_numbers(rows.ends, weights, n_nodes)
    if rows.found is None:
        return labels.network_of_values(rows.ends.astype(str), weights, n_nodes)
    if request.text.guessed:
        labels.check_code_page(rows.found)
    net = labels.network_of_text(rows.ends, rows.found, weights, n_nodes, hints.labels is not None)
    if net.labels is not None and isinstance(net.labels[0], str) and hints.header is None:
        _check_no_header_among(rows.ends, rows.found, found)
    return net


def _check_no_header_among(ends: Ints, found: labels.Found, found_layout: Survey) -> None:
    """Among text labels, a header shows only by its names, or by labels that stand nowhere else."""
    layout, names = found_layout.layout, found_layout.names
    if names is not None:
        lines = dict(found)
        again = [lines.get(names[at].encode()) for at in (layout.source, layout.target)]
        if again[0] is not None and again[0] == again[1]:
            raise ValueError(
                f"line {again[0]}: this repeats the header; remove it, or pass header=True if it "
                "is an edge"
            )
        return
    alone = (np.bincount(ends) == 1)[ends.reshape(-1, 2)].all(axis=1)
    if len(alone) > 1 and alone[0] and not alone[1:].any() and layout.weight is None:
        raise ValueError(
            f"line {found[0][1]}: {found[0][0].decode()!r} and {found[1][0].decode()!r} stand in "
            "no other row, so they may be a header or an edge; pass header=True or header=False"
        )
