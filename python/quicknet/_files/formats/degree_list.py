"""A list of degrees: one whole number per line, or a ``.npy`` array of one dimension."""

import re
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.place import Place
from ..._convert.tables.layout import is_number, lines
from ..damage import reading
from ..decode import read_text, tidied
from ..unpack import unpack


def read(where: Place, encoding: str | None) -> NDArray[Any] | None:
    """None if the file is anything else."""
    if where.is_folder() or not where.can_be_read_twice():
        return None
    with where.open() as packed:
        file, _ = unpack(packed, where.name)
        head = file.read(4096)
        file.seek(0)
        if head.startswith(b"\x93NUMPY"):
            if not re.search(rb"'shape': \(\d+,\)", head):
                return None
            with reading(".npy"):
                return np.asarray(np.lib.format.read_array(file, allow_pickle=False))
        # The zeros are those of UTF-16.
        last_lines = head.replace(b"\0", b"").split(b"\n" if b"\n" in head else b"\r")[-4:-1]
        if not last_lines or not all(
            re.fullmatch(rb'\s*("?[\d.e+]*"?|[^\s,;|]+)\s*', it) for it in last_lines
        ):
            return None
        data = tidied(read_text(file, encoding))
    rows = [line for line in lines(data) if line.text and line.text[0] not in "#%"]
    texts = [line.text.strip('"') for line in rows]
    if sum(map(_is_degree, islice(texts, 300))) * 2 <= min(len(texts), 300):
        return None
    has_header = not is_number(texts[0])
    for line, text in islice(zip(rows, texts, strict=True), has_header, None):
        if not _is_degree(text):
            raise ValueError(f"{line.quoted()} is no degree, though the other lines are")
    return np.array(texts[has_header:], float)


def _is_degree(text: str) -> bool:
    return (
        re.fullmatch(r"\d{1,18}(\.\d*)?(e\+\d\d)?", text) is not None and float(text).is_integer()
    )
