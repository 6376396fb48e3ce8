"""``.mtx``: Matrix Market's coordinate format, with an entry per edge."""

import re
from typing import BinaryIO

import numpy as np

from ..._base.file_objects import rewindable
from ..._base.types import Ints
from ..._convert.tables import labels
from ..._convert.tables.layout import Layout, lines, parse
from ..._network.network import Network
from ..._network.saving import writer
from ..._network.source import Source
from ..._network.text import as_text
from ..request import Request, reader

_BANNER = re.compile(
    r"%%?\s?MatrixMarket\s+matrix\s+coordinate\s+(pattern|real|double|(?:unsigned-)?integer)"
    r"\s+(general|symmetric)",
    re.IGNORECASE,
)


@writer(".mtx")
def write(file: BinaryIO, source: Source) -> None:
    net = source.header
    field = "real" if source.weighted else "pattern"
    symmetry = "general" if net.directed else "symmetric"
    start = f"%%MatrixMarket matrix coordinate {field} {symmetry}\n{net.n_nodes} {net.n_nodes} "
    chunks = (
        (it.edges if net.directed else _lower_triangle(it.edges), it.weights) for it in source
    )
    with rewindable(file, source.count is None) as file:
        # Spaces keep room for a count that is known only at the end.
        file.write(f"{start}{' ' * 20 if source.count is None else source.count}\n".encode())
        file.writelines(as_text(chunks, " ", 1, source.threads))
        if source.count is None:
            file.seek(len(start))
            file.write(str(source.written).encode())


def _lower_triangle(edges: Ints) -> Ints:
    return np.column_stack([np.maximum(*edges.T), np.minimum(*edges.T)])


@reader("mtx", ".mtx", opening=rb"\s*%%?\s?MatrixMarket\b")
def read(request: Request) -> Network:
    request.hints.allow("a Matrix Market file", "encoding")
    data = request.text
    content = (line for line in lines(data) if line.text)
    first = next(content, None)
    if first is None or not (banner := _BANNER.fullmatch(first.text)):
        raise ValueError(
            "line 1: expected '%%MatrixMarket matrix coordinate', then pattern, real or integer, "
            f"then general or symmetric, got {first.text[:80] if first else ''!r}"
        )
    sizes = next((line for line in content if not line.text.startswith("%")), first)
    if not re.fullmatch(r"(\d{1,18})\s+\1\s+\d{1,18}", sizes.text):
        raise ValueError(
            f"line {sizes.number}: expected the sizes of a square matrix, got {sizes.text[:80]!r}"
        )
    nodes, _, count = map(int, sizes.text.split())
    weight = None if banner[1].lower() == "pattern" else 2
    layout = Layout(sizes.end, sizes.number + 1, " ", 2 if weight is None else 3, 0, 1, weight)
    ends, found, weights, *_ = parse(data, layout._replace(comments="%", is_fixed=True))
    if found is not None:
        ends = labels.numbers_only(found)[ends]
    if len(ends) != 2 * count:
        raise ValueError(f"line {sizes.number} announces {count} entries, found {len(ends) // 2}")
    if count and not 1 <= ends.min() <= ends.max() <= nodes:
        raise ValueError(f"indices must be from 1 to {nodes}, got {ends.min()} to {ends.max()}")
    edges, directed = ends.reshape(-1, 2) - 1, banner[2].lower() == "general"
    return Network(edges, nodes, directed=directed, weights=None if weight is None else weights)
