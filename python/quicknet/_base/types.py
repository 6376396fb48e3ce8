"""Type aliases that several modules share."""

import os
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Floats: TypeAlias = NDArray[np.float64]
#: The group of each node.
Members: TypeAlias = NDArray[np.uint8]

#: A whole number, which may be written as a float such as ``1e6``.
Count: TypeAlias = int | float | np.integer[Any]
Direction: TypeAlias = Literal["in", "out", "total"]
Method: TypeAlias = Literal["auto", "heap", "treap"]
METHODS = get_args(Method)
ExportFormat: TypeAlias = Literal["parquet", "csv", "graph500", "graphalytics", "metis", "gap"]
PathLike: TypeAlias = str | os.PathLike[str]
StorageOptions: TypeAlias = Mapping[str, Any] | None
Progress: TypeAlias = bool | Callable[[int, int], object] | None

if TYPE_CHECKING:
    Seed: TypeAlias = (
        int
        | np.integer[Any]
        | np.random.SeedSequence
        | np.random.Generator
        | np.random.RandomState
        | None
    )
else:
    # Naming numpy.random would import it.
    Seed = Any
