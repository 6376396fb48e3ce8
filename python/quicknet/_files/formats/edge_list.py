"""A row of text per edge."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks as check
from ..._base.times import are_unix_times, may_lack_digits
from ..._convert.options import Hints
from ..._convert.tables import claims, dates, doubts, labels, times
from ..._convert.tables.claims import Claims
from ..._convert.tables.guesses import Counts, Survey, survey
from ..._convert.tables.layout import Layout, Rows, parse
from ..._network import header
from ..._network.network import Network
from ..request import Request


def read(request: Request) -> Network:
    data = request.text
    hints = request.hints
    found = survey(data, hints)
    if found.counts and not _are_counts(found.counts, data, found.layout, hints):
        found = survey(data, hints, with_counts=False)
    rows, moments = _parse(data, found, hints)
    time = found.roles.time
    if time and time.is_by_size and moments is not None and not are_unix_times(moments):
        found = found._replace(roles=found.roles.with_weights_for_times())
        rows, moments = _parse(data, found, hints)
    doubts.refuse_if_all_skipped(rows.n_edges, rows.n_incomplete)
    net = _network(rows, found, request)
    net.edges = net.edges[: rows.n_edges]
    net.times = moments
    if found.roles.weight is not None:
        net.weights = check.reals("weights", rows.weights)
    said = _claims(found, rows, request.directed)
    doubts.settle(net, found.roles, None if said.is_bipartite else found.names, hints)
    if said.directed is None and found.names is not None:
        ends = found.names[found.roles.source], found.names[found.roles.target]
        said = said._replace(directed=header.show_direction(*ends) or None)
    net = claims.apply(
        said,
        net,
        hints,
        may_add_nodes=request.n_nodes is None,
        may_fold=found.roles.kind is None,
        skipped_rows=rows.n_edges + rows.n_incomplete - net.n_edges,
    )
    if not net.n_nodes and found.names is None and request.n_nodes is None and said.nodes is None:
        raise ValueError("it is empty, as after a failed export; pass n_nodes= if it has no edges")
    doubts.name_unread_columns(found.roles)
    return net


def _claims(found: Survey, rows: Rows, directed: bool | None) -> Claims:
    said = claims.of_remarks(found.remarks)
    if found.counts:
        said = said._replace(nodes=found.counts.nodes, edges=found.counts.edges)
    if directed:
        return said._replace(directed=True)
    if directed is None and found.roles.kind is not None:
        return said._replace(directed=claims.direction_of_column(rows.kinds))
    return said


def _are_counts(counts: Counts, data: bytes, layout: Layout, hints: Hints) -> bool:
    # The first test spares nearly all other files a second reading.
    if not counts.edges <= data.count(b"\n", layout.start) + 1 <= 2 * counts.edges + 99:
        return False
    try:
        rows = parse(data, layout._replace(ragged=True))
    except ValueError:
        return False
    if rows.found is not None or len(rows.ends) != 2 * counts.edges:
        return False
    first_id = min(rows.ends.min(), 1)
    if rows.ends.max() >= first_id + counts.nodes:
        return False
    if not (counts.is_no_row or hints.header):
        raise ValueError(
            f"{counts.line.quoted()} may be an edge, or count the nodes and edges; pass "
            "header=True if it counts them, and else header=False"
        )
    return True


def _parse(data: bytes, found: Survey, hints: Hints) -> tuple[Rows, NDArray[Any] | None]:
    """The rows and their times."""
    roles = found.roles
    layout = found.layout._replace(
        weight=roles.weight,
        timed=roles.time.positions if roles.time else (),
        kind=roles.kind,
    )
    if roles.time is None:
        return parse(data, layout), None
    is_named = found.names is not None and not header.are_positions(found.names)
    name = found.names[roles.time.position] if found.names and is_named else ""
    rows: Rows | None = None
    if not hints.time_format and roles.time.clock is None:
        layout_with_times = layout._replace(time=roles.time.position)
        with suppress(ValueError):
            dated = parse(data, layout_with_times._replace(has_dates=True))
            return dated, dates.of_seconds(dated.times, dated.nanoseconds)
        with suppress(ValueError):
            rows = parse(data, layout_with_times)
    if rows is None:
        return _with_coded_times(data, layout, name, hints)
    numbers = rows.times
    if may_lack_digits(numbers):
        texts, codes = parse(data, layout._replace(coded=layout.timed)).coded[0]
        numbers = times.with_digits(numbers, [texts[code][0].decode() for code in codes])
    return rows, times.of_numbers(numbers, name, hints)


def _with_coded_times(
    data: bytes, layout: Layout, name: str, hints: Hints
) -> tuple[Rows, NDArray[Any]]:
    """The core reads numbers and ISO dates. Of anything else it lists the distinct texts."""
    rows = parse(data, layout._replace(coded=layout.timed))
    (found, codes), *clock_column = rows.coded
    texts = [text.decode() for text, _ in found]
    lines = [line for _, line in found]
    for clocks, clock_codes in clock_column:
        pairs, codes = np.unique(codes * len(clocks) + clock_codes, return_inverse=True)
        distinct = [divmod(pair, len(clocks)) for pair in pairs.tolist()]
        texts = [times.with_clock(texts[day], clocks[at][0].decode()) for day, at in distinct]
        lines = [max(lines[day], clocks[at][1]) for day, at in distinct]
    return rows, times.of_texts(texts, lines, name, hints)[codes]


def _network(rows: Rows, found: Survey, request: Request) -> Network:
    hints = request.hints
    if rows.found is None and hints.labels is None:
        return labels.network_of_numbers(rows.ends, request.n_nodes)
    if rows.found is None:
        return labels.network_of_values(rows.ends.astype(str), request.n_nodes)
    as_text = hints.labels is not None
    may_group = not request.has_plain_numbers
    net = labels.network_of_text(rows.ends, rows.found, request.n_nodes, as_text, may_group)
    if net.labels is not None and isinstance(net.labels[0], str) and hints.header is None:
        if found.names is not None:
            _refuse_a_repeated_header(rows.found, found.names, found.layout)
        elif found.roles.weight is None and found.roles.time is None and rows.n_edges > 1:
            _refuse_a_possible_header(rows, rows.found, hints)
    return net


def _refuse_a_repeated_header(found: labels.Found, names: list[str], layout: Layout) -> None:
    lines = dict(found)
    line = lines.get(names[layout.source].encode())
    if line is not None and line == lines.get(names[layout.target].encode()):
        raise ValueError(
            f"line {line}: this repeats the header; remove it, or pass header=True if it is an edge"
        )


def _refuse_a_possible_header(rows: Rows, found: labels.Found, hints: Hints) -> None:
    """Among text labels, a header of unknown names shows only by labels like no others."""

    def is_like_no_other(at: int) -> bool:
        if np.count_nonzero(rows.ends == at) > 1:
            return False
        # Such as p0 among p1 and p2.
        like = re.compile(rb"\d+".join(map(re.escape, re.split(rb"\d+", found[at][0]))))
        return not any(like.fullmatch(label) for label, _ in found[2:])

    are_odd = list(map(is_like_no_other, rows.ends[:2]))
    # Columns that are not read could have told a header by its words.
    if any(are_odd) if hints.columns else all(are_odd):
        source, target = (found[at][0].decode() for at in rows.ends[:2])
        raise ValueError(
            f"line {found[0][1]}: {source!r} and {target!r} may be a header or an edge; pass "
            "header=True or header=False"
        )
