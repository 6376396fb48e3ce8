"""Exports in the formats of Graph500, LDBC Graphalytics, METIS and the GAP benchmark suite."""

import struct
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks as check
from ..._base.place import Place
from ..._base.types import Ints
from ..._base.warn import warn
from ..._core import format_lists
from ..._network import compressed
from ..._network.chunks import Chunk
from ..._network.compressed import Rows, Under
from ..._network.export import FORMATS, Export, Format, Notes, Parts
from ..._network.losses import Losses, Part
from ..._network.text import as_text
from ..formats import npy

#: The entries that are written between two reports.
_STEP = 1 << 21
#: Graph500's reference program counts degrees in an array of half as many entries as edges.
_LEAST_EDGEFACTOR = 2
#: GAP takes this for an endless distance.
_ENDLESS = 2**30


def _graph500(folder: Place, export: Export, rows: Parts, losses: Losses) -> Notes:
    """Version 3 reuses a file only if it has exactly edgefactor · 2^scale records."""
    n_edges = 0
    highest = 0
    is_weighted = rows.header.weights is not None
    with ExitStack() as files:
        file = files.enter_context((folder / "graph.bin").replacing())
        if is_weighted:
            weights = files.enter_context((folder / "graph.bin.weights").replacing())
        for chunk in rows.in_order(export.stage(1)):
            npy.append(file, _records(chunk.edges))
            n_edges += len(chunk.edges)
            is_loop = chunk.edges[:, 0] == chunk.edges[:, 1]
            highest = max(highest, int(chunk.edges.max(initial=0, where=~is_loop[:, None])))
            if chunk.weights is not None:
                check.every("graph500 needs weights from 0", chunk.weights, chunk.weights >= 0)
                npy.append(weights, chunk.weights.astype("<f4"))
        scale = max(rows.header.n_nodes - 1, 1).bit_length()
        edgefactor = max(-(-n_edges >> scale), _LEAST_EDGEFACTOR)
        # The rest is zeros: loops at node 0, which the program ignores.
        file.truncate(12 * edgefactor << scale)
        if is_weighted:
            weights.truncate(4 * edgefactor << scale)
    # The program draws its roots below 2^scale, and does not check them against its last node.
    safe_scale = min((highest + 2).bit_length() - 1, scale)
    command = (
        f"TMPFILE=graph.bin REUSEFILE=1 graph500_reference_bfs{'_sssp' if is_weighted else ''} "
        f"{safe_scale} {edgefactor << (scale - safe_scale)}"
    )
    warn(
        f"graph.bin has scale {scale} and edgefactor {edgefactor}, and Graph500 overwrites it if "
        f"it is told another size. Run its reference program as: {command}"
    )
    return {"scale": scale, "edgefactor": edgefactor, "command": command}


def _records(edges: Ints) -> NDArray[np.uint32]:
    """The low halves of both ends, and then 16 high bits of each, the source's first."""
    records = np.zeros((len(edges), 3), "<u4")
    records[:, :2] = edges
    if edges.dtype == np.int64:
        records[:, 2] = edges[:, 0] >> 32 | edges[:, 1] >> 32 << 16
    return records


def _graphalytics(folder: Place, export: Export, rows: Parts, losses: Losses) -> Notes:
    (matrix,) = _simple(export, rows, ["source" if rows.header.directed else "lesser"], 0.5)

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
    with (folder / "graph.properties").replacing() as file:
        for key, value in _properties(matrix, rows.header.directed).items():
            file.write(f"graph.graph.{key} = {value}\n".encode())
    return {}


def _properties(matrix: Rows, directed: bool) -> dict[str, object]:
    """What the driver of Graphalytics needs. Searches start at the node with the longest row."""
    start = np.diff(matrix.indptr).argmax() if matrix.shape[0] else 0
    properties: dict[str, object] = {
        "vertex-file": "graph.v",
        "edge-file": "graph.e",
        "meta.vertices": matrix.shape[0],
        "meta.edges": len(matrix.indices),
        "directed": str(directed).lower(),
        "algorithms": "bfs, cdlp, lcc, pr, wcc",
        "bfs.source-vertex": start,
        "cdlp.max-iterations": 10,
        "pr.damping-factor": 0.85,
        "pr.num-iterations": 10,
    }
    if len(matrix.data):
        properties |= {"edge-properties.names": "weight", "edge-properties.types": "real"}
    if len(matrix.data) and matrix.data.min() >= 0:
        properties["algorithms"] = "bfs, cdlp, lcc, pr, sssp, wcc"
        properties |= {"sssp.weight-property": "weight", "sssp.source-vertex": start}
    return properties


def _metis(folder: Place, export: Export, rows: Parts, losses: Losses) -> Notes:
    (matrix,) = _simple(export, rows, ["both"], 0.4)
    if not len(matrix.indices):
        raise ValueError("the format 'metis' needs an edge that is no loop, and this has none")
    is_weighted = _are_whole(matrix.data, np.inf)
    if not is_weighted:
        losses.add(Part.WEIGHTS, "but whole ones from 1")
    total = matrix.data.sum() if is_weighted else len(matrix.indices)
    if total >= 2**31:
        raise ValueError(
            f"METIS sums the weights of its edges from both ends in 32 bits, and these give "
            f"{total:,.0f}: scale them down, or export fewer edges"
        )
    ends = matrix.indptr[1:]
    width = 2 if is_weighted else 1
    with (folder / "graph.metis").replacing() as file:
        sizes = f"{len(ends)} {len(matrix.indices) // 2}"
        file.write(f"{sizes}{' 001' if is_weighted else ''}\n".encode())
        done = 0
        for part in _slices(len(matrix.indices), export.stage(1)):
            columns = [matrix.indices[part] + np.int64(1), matrix.data[part]][:width]
            reached = int(np.searchsorted(ends, part.stop, "right"))
            breaks = ((ends[done:reached] - part.start) * width).view(np.uintp)
            file.write(format_lists(np.column_stack(columns).astype(np.int64).ravel(), breaks))
            done = reached
    return {}


def _gap(folder: Place, export: Export, rows: Parts, losses: Losses) -> Notes:
    """Only sssp reads graph.wsg, and it reads nothing else."""
    directed = rows.header.directed
    matrices = _simple(export, rows, ["source", "target"] if directed else ["both"], 0.7)
    names = ["graph.sg"]
    if _are_whole(matrices[0].data, _ENDLESS):
        names.append("graph.wsg")
    else:
        losses.add(Part.WEIGHTS, "but whole ones from 1 to below 2**30")
    stages = len(names) * len(matrices)
    for name in names:
        with (folder / name).replacing() as file:
            file.write(struct.pack("<?qq", directed, len(matrices[0].indices), rows.header.n_nodes))
            for matrix in matrices:
                npy.append(file, matrix.indptr.astype("<i8", copy=False))
                for part in _slices(len(matrix.indices), export.stage(1 / stages)):
                    entries = matrix.indices[part]
                    if name == "graph.wsg":
                        entries = np.column_stack([entries, matrix.data[part]])
                    npy.append(file, entries.astype("<i4", copy=False))
                stages -= 1
    return {}


def _are_whole(weights: NDArray[Any], limit: float) -> bool:
    return bool(
        len(weights) and 1 <= weights.min() <= weights.max() < limit and not (weights % 1).any()
    )


def _simple(export: Export, rows: Parts, under: list[Under], share: float) -> list[Rows]:
    """Sorting takes that share of the export's time."""
    edges = 0
    report = export.stage(share)
    n = rows.header.n_nodes

    def chunks() -> Iterator[Chunk]:
        nonlocal edges
        for chunk in rows.in_order(lambda done, total: report(done, 2 * total)):
            edges += len(chunk.edges)
            yield chunk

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


FORMATS["graph500"] = Format(
    _graph500, r"graph\.bin(\.weights)?", is_scrambled=True, most_nodes=2**47
)
FORMATS["graphalytics"] = Format(_graphalytics, r"graph\.(v|e|properties)", entries=1)
FORMATS["metis"] = Format(_metis, r"graph\.metis", entries=2)
FORMATS["gap"] = Format(_gap, r"graph\.w?sg", entries=2, most_nodes=2**31 - 1)
