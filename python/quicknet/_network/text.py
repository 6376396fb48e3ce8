"""Tables as rows of text."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core import format_rows
from .chunks import take
from .source import Source

#: The rows that are formatted at once, unless they need more than so many bytes.
_ROWS, _BYTES = 1 << 18, 1 << 26
#: No number and no date takes more, with the byte after it.
_WIDEST_ID, _WIDEST = 21, 64


def edge_list(source: Source, delimiter: str, header: bool | None) -> Iterator[bytes | memoryview]:
    """By default only times get a header, since without one they could pass for weights."""
    if header or (header is None and source.header.times is not None):
        yield f"{delimiter.join(take(source.header, range(0)).columns)}\n".encode()
    yield from as_text(source, delimiter, 0, source.threads)


def as_text(
    tables: Iterable[Sequence[Any]], delimiter: str, offset: int, threads: int | None
) -> Iterator[memoryview]:
    """A table is a matrix of ids, which get the `offset`, and then other columns or None.

    Those hold numbers, dates or bytes. Each part holds until the next is asked for: fresh memory
    would double the time.
    """
    text = np.empty(0, np.uint8)
    for ids, *given in tables:
        columns, per_row = [it for it in given if it is not None], ids.shape[1]
        widths = [1 + max(map(len, it), default=0) if it.dtype == object else 0 for it in columns]
        widest = _WIDEST_ID * per_row + _WIDEST * len(columns) + sum(widths)
        step = max(1, min(_ROWS, _BYTES // widest))
        for rows in (slice(start, start + step) for start in range(0, len(ids), step)):
            own, size = np.require(ids[rows], requirements=["C", "A"]), len(ids[rows]) * widest
            text = text if size <= len(text) else np.empty(size, np.uint8)
            others, style = [_for_the_core(it[rows]) for it in columns], (delimiter, offset)
            for begin, end in format_rows(own, per_row, others, style, text[:size], threads):
                yield text.data[begin:end]


def _for_the_core(column: NDArray[Any]) -> NDArray[Any]:
    if column.dtype.kind == "f" or np.can_cast(column.dtype, np.int64):
        return np.require(column, float if column.dtype.kind == "f" else np.int64, ["C", "A"])
    texts = np.array(column.tolist() if column.dtype == object else column, "S")
    return texts.view(np.uint8).reshape(len(texts), -1)
