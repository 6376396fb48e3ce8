"""``.csv``, ``.tsv`` and ``.txt``: a row of text per edge."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import BinaryIO

import numpy as np

from .._base.types import Floats, Ints
from .._core import WIDEST_ROW, format_rows, parse_rows
from .._network.network import Network
from . import gzip_writer, labels
from .decode import read_text
from .layout import Hints, Survey, survey
from .source import Source

#: The rows that are formatted at once.
_ROWS = 1 << 18
#: networkx ends each row with its edge's attributes.
_ATTRIBUTES = re.compile(rb"\{(?:'weight': (?:np\.\w+\()?([^,(){}]+)\)?)?\}(?=\r?$)", re.MULTILINE)


def write(
    file: BinaryIO, source: Source, delimiter: str, header: bool, gzipped: bool = False
) -> None:
    names = delimiter.join(["source", "target", *["weight"] * source.weighted])
    parts: Iterable[bytes | memoryview] = as_text(source, delimiter, 0, source.threads)
    if header:
        parts = chain([f"{names}\n".encode()], parts)
    if gzipped:
        gzip_writer.write(file, parts, source.threads)
    else:
        file.writelines(parts)


def as_text(
    chunks: Iterable[tuple[Ints, Floats | None]], delimiter: str, offset: int, threads: int | None
) -> Iterator[memoryview]:
    """Each part holds until the next is asked for: fresh memory would double the time."""
    text = np.empty(_ROWS * WIDEST_ROW, np.uint8)
    for edges, weights in chunks:
        for start in range(0, len(edges), _ROWS):
            rows = slice(start, start + _ROWS)
            own = None if weights is None else weights[rows]
            for begin, end in format_rows(edges[rows], own, (delimiter, offset), text, threads):
                yield text.data[begin:end]


def read(file: BinaryIO, hints: Hints, n_nodes: int | None) -> Network:
    data, guessed = read_text(file, hints.encoding)
    if _ATTRIBUTES.search(data, 0, 1 << 16):
        data = _ATTRIBUTES.sub(rb"\1", data)
    found_layout = survey(data, hints)
    layout, directed = found_layout.layout, _declared_direction(found_layout.comments)
    ends, weights, found = parse_rows(data, layout)
    column = None if layout.weight is None else weights
    if found is None and hints.labels is None:
        net = labels.network_of_numbers(ends, column, n_nodes)
    elif found is None:
        net = labels.network_of_values(ends.astype(str), column, n_nodes)
    else:
        if guessed:
            labels.check_code_page(found)
        net = labels.network_of_text(ends, found, column, n_nodes, hints.labels is not None)
        if net.labels is not None and net.labels.dtype == object and hints.header is None:
            _check_no_header_among(ends, found, found_layout)
    if directed is not None:
        net.directed = directed
    return net


def _declared_direction(comments: list[str]) -> bool | None:
    """What the comments of SNAP and KONECT say."""
    for comment in comments:
        if re.match(r"%\s*bip\b", comment):
            raise ValueError(
                "line 1: this network is bipartite, so one label names a different node in each "
                "column; give the two sides distinct labels and remove the comment"
            )
        if kind := re.match(r"%\s*(a?sym)\b|#\s*((?:un)?directed) graph", comment.lower()):
            return (kind[1] or kind[2]) in ("asym", "directed")
    return None


def _check_no_header_among(ends: Ints, found: labels.Found, found_layout: Survey) -> None:
    """Among text labels, a header shows only by its names, or by labels that stand nowhere else."""
    layout, names, _ = found_layout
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
