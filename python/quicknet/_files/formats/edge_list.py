"""A row of text per edge."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks as check
from ..._base.times import may_lack_digits
from ..._base.warn import warn
from ..._convert.tables import claims, incomplete, labels, times
from ..._convert.tables.guesses import Survey, survey
from ..._convert.tables.hints import Hints
from ..._convert.tables.layout import Layout, Rows, parse
from ..._network import header
from ..._network.network import Network
from ..request import Request

#: In the core's message about a time that is no number.
_A_DATE = re.compile(r'a time must be .* "\d{4}[-/.]\d')


def read(request: Request) -> Network:
    data, hints = request.text.data, request.hints
    found = survey(data, hints)
    if found.counts and not _counts_hold(data, found):
        found = survey(data, hints, with_counts=False)
    found, rows, moments = _parse(data, found, hints)
    net = _network(rows, found, request)
    net.edges, net.times = net.edges[: rows.n_edges], moments
    if found.layout.weight is not None:
        net.weights = check.reals("weights", rows.weights)
    incomplete.doubt_all_skipped(net)
    incomplete.settle_marks(net, hints)
    said, layout = claims.of_remarks(found.remarks), found.layout
    if found.names is not None and not said.is_bipartite:
        claims.doubt_one_mode(net, [found.names[layout.source], found.names[layout.target]], hints)
    is_unnamed = found.names is None or header.are_positions(found.names)
    is_guess = is_unnamed and hints.leaves_roles_open and not said.counts_from_one
    if is_guess and layout.weight is not None and moments is None and request.node_times is None:
        times.doubt_weights(rows.weights, layout.weight)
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
    net = claims.apply(said, net, hints, request.n_nodes is None, may_fold=found.kind is None)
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


def _parse(data: bytes, found: Survey, hints: Hints) -> tuple[Survey, Rows, NDArray[Any] | None]:
    """The rows and their times. A wrong guess about the times is taken back."""
    layout = found.layout._replace(coded=() if found.kind is None else (found.kind,))
    if (time := found.time) is None:
        return found, parse(data, layout), None
    try:
        rows, moments = _with_times(data, layout, time, hints.time_format)
    except ValueError as error:
        if time.basis != times.Basis.NAME:
            raise
        rows = parse(data, layout)
        times.warn_of_loss(error)
        return found, rows, None
    may_be_weights = layout.weight is None and not hints.columns and time.position > 1
    if not times.confirm(time, moments, may_be_weights):
        layout = layout._replace(weight=time.position)
        return found._replace(layout=layout), parse(data, layout), None
    return found, rows, moments


def _with_times(
    data: bytes, layout: Layout, time: times.Column, form: str | None
) -> tuple[Rows, NDArray[Any]]:
    """The core reads numbers and ISO dates. Of anything else it lists the distinct texts."""
    if form is None and time.clock is None:
        try:
            rows = parse(data, layout._replace(time=time.position, has_dates=time.is_text))
            if time.is_text:
                return rows, times.of_seconds(rows.times, rows.nanoseconds)
            if not may_lack_digits(rows.times):
                return rows, rows.times
            texts, codes = parse(data, layout._replace(coded=(time.position,))).coded[0]
            return rows, times.with_digits(rows.times, [texts[code][0].decode() for code in codes])
        except ValueError as error:
            # Among the first numbers, dates show only if they are years.
            if not (
                time.is_text or (time.basis != times.Basis.VALUES and _A_DATE.search(str(error)))
            ):
                raise
    columns = (time.position,) if time.clock is None else (time.position, time.clock)
    rows = parse(data, layout._replace(coded=(*layout.coded, *columns)))
    (texts, codes), (clocks, ticks) = rows.coded[-len(columns)], rows.coded[-1]
    spelt, lines = [text.decode() for text, _ in texts], [line for _, line in texts]
    if time.clock is None:
        return rows, times.of_texts(spelt, lines, form)[codes]
    pairs, codes = np.unique(codes * len(clocks) + ticks, return_inverse=True)
    days, ticks = (it.tolist() for it in np.divmod(pairs, max(len(clocks), 1)))
    places = [max(lines[day], clocks[tick][1]) for day, tick in zip(days, ticks, strict=True)]
    both = [spelt[day] for day in days], [clocks[tick][0].decode() for tick in ticks]
    return rows, times.with_clock(*both, places, form)[codes]


def _network(rows: Rows, found: Survey, request: Request) -> Network:
    hints, n_nodes = request.hints, request.n_nodes
    if rows.found is None and hints.labels is None:
        return labels.network_of_numbers(rows.ends, None, n_nodes)
    if rows.found is None:
        return labels.network_of_values(rows.ends.astype(str), None, n_nodes)
    if request.text.guessed:
        labels.check_code_page(rows.found)
    as_text, may_group = hints.labels is not None, not request.has_plain_numbers
    net = labels.network_of_text(rows.ends, rows.found, None, n_nodes, as_text, may_group)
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
