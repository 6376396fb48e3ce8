"""METIS: the numbers of nodes and edges, and then a line per node with its neighbours from 1."""

import re

import numpy as np

from ..._convert.tables.layout import lines
from ..._network.network import Network
from ..request import Request, reader

_SIZES = re.compile(
    rb"(?:%[^\n]*\n)*+ *(\d{1,18})[ \t]+(\d{1,18})"
    rb"(?:[ \t]+([01]{1,3})(?:[ \t]+(\d{1,9}))?)?[ \t\r]*\n"
)


def recognises(request: Request) -> bool:
    """It has no mark, but hardly any other file is a sound one."""
    data = request.text
    if not (sizes := _SIZES.match(data)) or {*request.hints.given} - {"encoding"}:
        return False
    nodes, edges = int(sizes[1]), int(sizes[2])
    if (
        not edges
        or not 1 < nodes <= len(data)
        or not nodes - 1 <= data.count(b"\n", sizes.end()) <= 2 * nodes + 99
    ):
        return False
    try:
        read(request)
    except ValueError:
        return False
    return True


@reader("metis", ".metis")
def read(request: Request) -> Network:
    request.hints.allow("a METIS file", "encoding")
    if not (sizes := _SIZES.match(request.text)):
        raise ValueError("a METIS file must start with its numbers of nodes and edges")
    nodes, count, form = int(sizes[1]), int(sizes[2]), (sizes[3] or b"").decode().zfill(3)
    skipped, step = int(form[0]) + int(form[1]) * int(sizes[4] or 1), 1 + int(form[2])
    content = (line for line in lines(request.text) if not line.text.startswith("%"))
    next(content)
    numbers: list[int] = []
    degrees: list[int] = []
    for line in content:
        fields = line.text.split()[skipped:]
        if len(degrees) == nodes and line.text:
            raise ValueError(
                f"{line.quoted()} follows the last of the {nodes} nodes of a METIS file"
            )
        if not re.fullmatch(r"(\d{1,18}(\s+|$))*+", line.text) or len(fields) % step:
            raise ValueError(f"{line.quoted()} is no line of METIS's format {form}")
        if len(degrees) < nodes:
            numbers += map(int, fields)
            degrees.append(len(fields) // step)
    if len(degrees) < nodes - 1 or sum(degrees) != 2 * count:
        raise ValueError(
            f"this METIS file announces {nodes} nodes and {count} edges, each listed twice, "
            f"but has {len(degrees)} lines with {sum(degrees)} neighbours"
        )
    entries = np.column_stack(
        [
            np.repeat(np.arange(1, len(degrees) + 1), degrees),
            np.array(numbers, np.int64).reshape(-1, step),
        ]
    )
    down, up = entries[entries[:, 0] > entries[:, 1]], entries[entries[:, 0] < entries[:, 1]]
    up[:, :2] = up[:, 1::-1].copy()
    if len(down) != count or not np.array_equal(down[np.lexsort(down.T)], up[np.lexsort(up.T)]):
        raise ValueError("a METIS file must list each edge at both of its ends, and have no loop")
    edges = (down[:, :2] - 1).astype(np.int32 if nodes <= 2**31 else np.int64)
    return Network(edges, nodes, directed=False, weights=down[:, 2] if step == 2 else None)
