"""Exports in the formats of Graph500, LDBC Graphalytics, METIS and the GAP benchmark suite."""

import struct
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.place import Place
from ..._base.warn import warn
from ..._core import format_lists
from ..._network import compressed
from ..._network.chunks import Chunk
from ..._network.compressed import Rows, Under
from ..._network.export import FORMATS, Export, Format, Parts
from ..._network.text import as_text
from ..formats import npy

#: The entries that are written between two reports.
_STEP = 1 << 21


def _graph500(folder: Place, export: Export, rows: Parts) -> None:
    _warn_of_loss(export, rows, keeps_weights=False)
    with (folder / "graph.bin").replacing() as file:
        for chunk in rows.in_order(export.stage(1)):
            npy.append(file, chunk.edges.astype("<i8", copy=False))


def _graphalytics(folder: Place, export: Export, rows: Parts) -> None:
    _warn_of_loss(export, rows, keeps_weights=True)
    (matrix,) = _simple(export, rows, ["source" if rows.header.directed else "lesser"], True, 0.5)

    def edges(part: slice) -> list[Any]:
        first, last = np.searchsorted(matrix.indptr, [part.start, part.stop - 1], "right")
        sizes = np.diff(matrix.indptr[first - 1 : last + 1].clip(part.start, part.stop))
        pairs = np.column_stack([np.arange(first - 1, last).repeat(sizes), matrix.indices[part]])
        return [pairs, matrix.data[part] if len(matrix.data) else None]

    with (folder / "graph.e").replacing() as file:
        tables = map(edges, _slices(len(matrix.indices), export.stage(0.9)))
        file.writelines(as_text(tables, " ", 0, rows.threads))
    with (folder / "graph.v").replacing() as file:
        ids = (np.arange(it.start, it.stop) for it in _slices(matrix.shape[0], export.stage(1)))
        file.writelines(as_text(([it[:, None]] for it in ids), " ", 0, rows.threads))


def _metis(folder: Place, export: Export, rows: Parts) -> None:
    (matrix,) = _simple(export, rows, ["both"], True, 0.4)
    weights, ends = matrix.data, matrix.indptr[1:]
    if not len(matrix.indices):
        raise ValueError("the format 'metis' needs an edge that is no loop, and this has none")
    is_whole = (weights >= 1) & (weights < 2**31) & (weights == np.floor(weights))
    width = 2 if len(weights) and is_whole.all() else 1
    _warn_of_loss(export, rows, keeps_weights=width == 2)
    if rows.header.directed:
        warn("the format 'metis' holds no directions, so an edge and its reverse are one")
    with (folder / "graph.metis").replacing() as file:
        file.write(f"{len(ends)} {len(matrix.indices) // 2}{' 001' * (width - 1)}\n".encode())
        done = 0
        for part in _slices(len(matrix.indices), export.stage(1)):
            columns = [matrix.indices[part] + np.int64(1), weights[part]][:width]
            lines = ends[done : (done := np.searchsorted(ends, part.stop, "right"))]
            breaks = ((lines - part.start) * width).view(np.uintp)
            file.write(format_lists(np.column_stack(columns).astype(np.int64).ravel(), breaks))


def _gap(folder: Place, export: Export, rows: Parts) -> None:
    _warn_of_loss(export, rows, keeps_weights=False)
    directed = rows.header.directed
    matrices = _simple(export, rows, ["source", "target"] if directed else ["both"], False, 0.7)
    arrays: list[NDArray[Any]] = []
    for matrix in matrices:
        arrays += [
            matrix.indptr.astype("<i8", copy=False),
            matrix.indices.astype("<i4", copy=False),
        ]
    with (folder / "graph.sg").replacing() as file:
        file.write(struct.pack("<?qq", directed, len(matrices[0].indices), rows.header.n_nodes))
        for at, array in enumerate(arrays):
            for part in _slices(len(array), export.stage(1 / (len(arrays) - at))):
                npy.append(file, array[part])


def _simple(
    export: Export, rows: Parts, under: list[Under], keeps_weights: bool, share: float
) -> list[Rows]:
    """Sorting takes that share of the export's time."""
    edges, report, n = 0, export.stage(share), rows.header.n_nodes

    def chunks() -> Iterator[Chunk]:
        nonlocal edges
        for chunk in rows.in_order(lambda done, total: report(done, 2 * total)):
            edges += len(chunk.edges)
            yield chunk if keeps_weights else Chunk(chunk.edges, None)

    dtype = np.int32 if n <= 2**31 else np.int64
    matrices = compressed.sort(chunks(), n, under, dtype, is_simple=True, threads=rows.threads)
    report(1, 1)
    each = 2 if under == ["both"] else 1
    repeats = matrices[0].repeats // each
    if (loops := edges - len(matrices[0].indices) // each - repeats) or repeats:
        warn(
            f"the format {export.name!r} holds a simple graph, so it drops {loops:,} "
            f"loop{'s' * (loops != 1)} and {repeats:,} repeated edge{'s' * (repeats != 1)}"
        )
    return matrices


def _slices(size: int, report: Callable[[int, int], None]) -> Iterator[slice]:
    for start in range(0, size, _STEP):
        yield slice(start, stop := min(start + _STEP, size))
        report(stop, size)


def _warn_of_loss(export: Export, rows: Parts, keeps_weights: bool) -> None:
    names = ["weights"] * (not keeps_weights) + ["times", "labels"]
    lost = [name for name in names if getattr(rows.header, name) is not None]
    if lost := lost + ["groups"] * rows.header._has_groups:
        only = " (METIS has only whole weights from 1)" * (
            export.name == "metis" and "weights" in lost
        )
        warn(
            f"the format {export.name!r} does not hold these {' or '.join(lost)}{only}; "
            "'parquet' and 'csv' do"
        )


FORMATS["graph500"] = Format(_graph500, r"graph\.bin", is_scrambled=True)
FORMATS["graphalytics"] = Format(_graphalytics, r"graph\.[ve]", entries=1)
FORMATS["metis"] = Format(_metis, r"graph\.metis", entries=2)
FORMATS["gap"] = Format(_gap, r"graph\.sg", entries=2, most_nodes=2**31 - 1)
