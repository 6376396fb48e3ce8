"""``.npy``: the edge array alone."""

import io
import warnings
from typing import IO, Any, BinaryIO

import numpy as np

from .._network.network import Network
from .damage import reading
from .source import Source


def header(dtype: np.dtype[Any], shape: tuple[int, ...]) -> bytes:
    """numpy pads a header so that its length does not change as the first axis grows."""
    buffer = io.BytesIO()
    description = {"descr": dtype.str, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(buffer, description)
    return buffer.getvalue()


def append(file: IO[bytes], values: np.typing.NDArray[Any]) -> None:
    file.write(np.ascontiguousarray(values).data)


def write(file: BinaryIO, source: Source) -> None:
    if source.weighted:
        warnings.warn(".npy holds no weights; .npz, .parquet and edge lists do", stacklevel=4)
    dtype = source.header.edges.dtype
    file.write(header(dtype, (source.count or 0, 2)))
    for edges, _ in source:
        append(file, edges)
    if source.count is None:
        file.seek(0)
        file.write(header(dtype, (source.written, 2)))


def read(file: BinaryIO, n_nodes: int | None) -> Network:
    with reading(".npy"):
        net = Network(np.lib.format.read_array(file, allow_pickle=False), n_nodes)
    net._direction_known = False
    return net
