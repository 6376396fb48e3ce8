"""``.npy``: the edge array alone."""

import io
from typing import IO, Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..._base.file_objects import rewindable
from ..._convert.tables import claims
from ..._network.network import Network
from ..._network.saving import writer
from ..._network.source import Source
from ..damage import reading
from ..request import Request, reader


def header(dtype: np.dtype[Any], shape: tuple[int, ...]) -> bytes:
    """numpy pads a header so that its length does not change as the first axis grows."""
    buffer = io.BytesIO()
    description = {"descr": dtype.str, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(buffer, description)
    return buffer.getvalue()


def append(file: IO[bytes], values: NDArray[Any]) -> None:
    file.write(np.ascontiguousarray(values).reshape(-1).view(np.uint8).data)


@writer(".npy")
def write(file: BinaryIO, source: Source) -> None:
    dtype = source.header.edges.dtype
    with rewindable(file, source.count is None) as file:
        file.write(header(dtype, (source.count or 0, 2)))
        for chunk in source:
            append(file, chunk.edges)
        if source.count is None:
            file.seek(0)
            file.write(header(dtype, (source.written, 2)))


@reader("npy", ".npy", opening=rb"\x93NUMPY", is_binary=True)
def read(request: Request) -> Network:
    request.hints.allow("a .npy file", "two_mode")
    with reading(".npy"):
        return of_array(np.lib.format.read_array(request.file, allow_pickle=False), request)


def of_array(edges: NDArray[Any], request: Request, **columns: Any) -> Network:
    """Two long rows are the sources above the targets, as PyTorch Geometric has them."""
    if edges.ndim == 2 and edges.shape[0] == 2 != edges.shape[1]:
        edges = edges.T
    net = Network(edges, request.n_nodes, **columns)
    net._direction_known = False
    return claims.apply(claims.Claims(), net, request.hints)
