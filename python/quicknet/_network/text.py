"""Tables as rows of text."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.times import are_dates, are_unix_times, in_a_unit_of_iso, resemble_times
from .._core import Fields, format_rows
from .chunks import Chunk, take
from .labels import PREFIX, Labels, refuse_shared
from .losses import Part
from .source import Source
from .spelling import MISSING, keeps_its_spelling

#: The rows that are formatted at once, unless they need more than so many bytes.
_ROWS, _BYTES = 1 << 18, 1 << 26
#: No number and no date takes more, with the byte after it.
_WIDEST_ID, _WIDEST = 21, 64
_FOR_IDS = "pass labels=False to write the ids"
#: In Gephi's column "type".
_UNDIRECTED = np.array(b"Undirected")


def edge_list(source: Source, delimiter: str, header: bool | None) -> Iterator[bytes | memoryview]:
    """By default only times and text get a header: without one, they could pass for other things.

    Under a header, an undirected network says so in each row, as Gephi has it.
    """
    net = source.header
    labels = net._naming
    fields = None if labels is None or labels.are_numbers else _fields(labels, delimiter, source)
    may_be_empty = header is False
    if header is None:
        header = net.times is not None or fields is not None
    if labels is not None and fields is None:
        _check_numbers(labels, source)
    if not header:
        _note_losses_without_a_header(source)
    has_type = header and not net.directed

    def columns(chunk: Chunk) -> list[Any]:
        ends = labels.of(chunk.edges) if labels and fields is None else chunk.edges
        types = np.broadcast_to(_UNDIRECTED, len(ends)) if has_type else None
        return [ends, chunk.weights, chunk.times, types]

    names = [*take(net, range(0)).columns, *(["type"] if has_type else [])]
    header_line = f"{delimiter.join(names)}\n".encode()
    if header:
        yield header_line
    yield from as_text(map(columns, source), delimiter, 0, source.threads, fields)
    if not source.written:
        source.losses.add(Part.UNDIRECTED, "without an edge")
        if not (header or may_be_empty):
            # An empty file is what a failed export leaves.
            yield header_line


def _note_losses_without_a_header(source: Source) -> None:
    net = source.header
    source.losses.add(Part.UNDIRECTED, "without header=True")
    if net.times is not None and not are_dates(net.times):
        source.losses.add(Part.TIMES, "that differ from weights without header=True")
    if net.weights is not None and (are_unix_times(net.weights) or resemble_times(net.weights)):
        source.losses.add(Part.WEIGHTS, "that resemble times without header=True")


def _check_numbers(labels: Labels, source: Source) -> None:
    given = np.sort(labels.given)
    if (given[1:] == given[:-1]).any():
        refuse_shared(given.tolist(), _FOR_IDS)
    if -1 in given[given < 0].tolist():
        source.losses.add(Part.LABELS, "of -1, which load may take for no node")


def fields_of(labels: NDArray[Any], delimiter: str | None, first_new: int = 0) -> Fields:
    """Without a delimiter, every text is quoted."""
    return Fields(np.asarray(labels, object), delimiter, {*MISSING}, PREFIX, first_new)


def _fields(labels: Labels, delimiter: str, source: Source) -> Fields:
    fields = fields_of(labels.given, delimiter, labels.first_new)
    are_texts = fields.n_texts == len(labels.given)
    if fields.n_changed or not are_texts or fields.may_repeat():
        refuse_shared([" ".join(text.split()) for text in labels.texts()], _FOR_IDS)
    if fields.n_changed:
        source.losses.add(Part.LABELS, "that are empty, padded, broken, or spelt like NA")
    elif _pass_for_numbers(labels.given, fields) if are_texts else not labels.are_of_one_type:
        source.losses.add(Part.LABELS, "with their types")
    return fields


def _pass_for_numbers(texts: NDArray[Any], fields: Fields) -> bool:
    """Whether `load` may take them for numbers. It may see only some of them."""
    if fields.n_like_numbers < fields.n_texts:
        return fields.n_like_numbers > 1 and 3 * fields.n_like_numbers > fields.n_texts
    are_codes = all(map(str.isdecimal, texts)) and any(map(keeps_its_spelling, texts))
    return not (are_codes and len({*map(len, texts)}) == 1)


def as_text(
    tables: Iterable[Sequence[Any]],
    delimiter: str,
    offset: int,
    threads: int | None,
    fields: Fields | None = None,
) -> Iterator[memoryview]:
    """A table is a matrix of ids, and then other columns or None.

    The ids get the `offset`, or stand for their `fields`. The other columns hold numbers, dates or
    bytes. Each part holds until the next is asked for: fresh memory would double the time.
    """
    text = np.empty(0, np.uint8)
    widest_id = _WIDEST_ID if fields is None else fields.widest + 1
    for ids, *given in tables:
        columns = [column for column in given if column is not None]
        widest = widest_id * ids.shape[1] + sum(map(_widest, columns))
        step = max(1, min(_ROWS, _BYTES // widest))
        for rows in (slice(start, start + step) for start in range(0, len(ids), step)):
            some_ids = np.require(ids[rows], requirements=["C", "A"])
            size = len(some_ids) * widest
            text = text if size <= len(text) else np.empty(size, np.uint8)
            others = [_for_the_core(column[rows]) for column in columns]
            style = delimiter, offset, fields
            parts = format_rows(some_ids, ids.shape[1], others, style, text[:size], threads)
            for begin, end in parts:
                yield text.data[begin:end]


def _widest(column: NDArray[Any]) -> int:
    return 1 + max(map(len, column), default=0) if column.dtype == object else _WIDEST


def _for_the_core(column: NDArray[Any]) -> NDArray[Any]:
    if column.dtype.kind == "f" or np.can_cast(column.dtype, np.int64):
        return np.require(column, float if column.dtype.kind == "f" else np.int64, ["C", "A"])
    texts = np.array(column.tolist() if column.dtype == object else in_a_unit_of_iso(column), "S")
    return texts.view(np.uint8).reshape(len(texts), -1)
