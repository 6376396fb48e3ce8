"""The pairs of ids in an array or a frame."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks as check
from . import header
from .frame import LABELLED, ids_in_frame


def pairs_of(edges: Any) -> tuple[NDArray[Any], Mapping[str, Any]]:
    """With the ``attrs`` of a frame."""
    if not hasattr(type(edges), "columns"):
        return check.numeric_array("edges", edges, "pairs of node ids, or else go to load()"), {}
    advice = "for labels, weights, times or other columns, use quicknet.load(frame)"
    if len(edges.columns) != 2:
        raise ValueError(
            f"a frame of edges must have 2 columns, got {len(edges.columns)}: {advice}"
        )
    if has_ends_in_index(
        getattr(edges, "column_names", edges.columns), getattr(edges, "index", None)
    ):
        raise ValueError("this frame has ends of its edges in its index: use quicknet.load(frame)")
    pairs = np.asarray(edges)
    attrs = getattr(edges, "attrs", {})
    if attrs.get(LABELLED):
        if (ids := ids_in_frame(pairs, attrs)) is None:
            raise ValueError("this frame holds labels, and not ids: use quicknet.load(frame)")
        pairs = ids
    if pairs.dtype.kind not in "iuf":
        raise TypeError(f"a frame of edges must hold node ids, got {pairs.dtype} values: {advice}")
    return pairs[:, ::-1] if _is_reversed(edges) else pairs, attrs


def has_ends_in_index(names: Sequence[Any], index: Any) -> bool:
    """As `groupby` and `set_index` leave them."""
    own, levels = list(map(str, names)), list(getattr(index, "names", ()))
    if None not in header.find_ends(own, [True] * len(own)):
        return False
    every = [*own, *(str(it or "") for it in levels)]
    named = [at for at in header.find_ends(every, [True] * len(every)) if at is not None]
    others = [
        it for it in every[len(own) :] if header.mentions_time(it) or header.is_row_number(it)
    ]
    is_of_pairs = len(levels) - len(others) > 1 and (None not in levels or len(own) < 2)
    return is_of_pairs or max(named, default=0) >= max(len(own), 1)


def _is_reversed(frame: Any) -> bool:
    """Whether the first of two columns is named as the target."""
    names = list(
        map(str, frame.column_names if hasattr(type(frame), "column_names") else frame.columns)
    )
    source, target = header.find_ends(names, [True, True])
    return source == 1 or target == 0
