"""Networks that are made shard by shard on Dask, for the models that `Model.shard` serves.

The work goes to the current ``dask.distributed`` client, or to local threads if there is none.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ._base import checks as check
from ._base import seeds
from ._base.extras import require
from ._base.place import place
from ._base.progress import Reporter
from ._base.types import Count, Ints, PathLike, Progress, Seed, StorageOptions
from ._files import parts
from ._files.formats import folder as parquet_parts
from ._files.formats import parquet
from ._models.model import Model
from ._models.sharing import Shards
from ._network.chunks import Chunk
from ._network.losses import Losses
from ._run.shards import bounds

__all__ = ["edges", "to_parquet"]

_CHUNK_SIZE = 10_000_000


def _shards(model: Model, n: Count, seed: Seed, chunk_size: Count) -> tuple[Shards, int]:
    if not isinstance(model, Model):
        raise TypeError(f"model must be a model, got {check.show(model)}")
    job, size = model._job(n, seeds.resolve_shared(seed)), check.whole("chunk_size", chunk_size, 1)
    shards = Shards.of(job, threads=1)
    return shards, parts.count(shards.edges, size)


def _shard(shards: Shards, count: int, index: int) -> Chunk:
    return shards.take(bounds(shards.edges, index, count))


def _block(make: Callable[[int], Chunk], block_id: tuple[int, ...]) -> Ints:
    return make(block_id[0]).edges


def edges(model: Model, n: Count, *, seed: Seed, chunk_size: Count = _CHUNK_SIZE) -> Any:
    """``model.generate(n, seed=seed).edges`` as a lazy dask array, in chunks of nearly one size.

    Any index of the shards is made at once.
    """
    array, dask = require("dask.array", "quicknet.dask"), require("dask", "quicknet.dask")
    shards, count = _shards(model, n, seed, chunk_size)
    make = dask.delayed(partial(_shard, shards.indexed(None), count), traverse=False)
    chunks = (tuple(len(bounds(shards.edges, index, count)) for index in range(count)), (2,))
    meta = np.empty((0, 0), shards.dtype)
    return array.map_blocks(_block, make, chunks=chunks, dtype=shards.dtype, meta=meta)


def to_parquet(
    model: Model,
    folder: PathLike,
    n: Count,
    *,
    seed: Seed,
    chunk_size: Count = _CHUNK_SIZE,
    progress: Progress = None,
    storage_options: StorageOptions = None,
) -> list[Path | str]:
    """Write the edges to `folder`, a Parquet file per shard. Returns their paths or URLs in order.

    The same call again checks the parts that are there, and writes those that are missing or
    damaged. A folder that holds anything else raises FileExistsError.

    Parameters
    ----------
    folder : path or URL
        Every worker must see it under this name.
    progress : bool or callable, optional
        True for a bar, or a function of (parts done, parts). An exception from it stops the run.
    storage_options : mapping, optional
        What fsspec needs to reach a URL, such as keys. The workers get it too.
    """
    require("dask", "quicknet.dask")
    parquet.libraries()
    target, (shards, count) = place(folder, storage_options), _shards(model, n, seed, chunk_size)
    description = parquet_parts.describe(header := shards.header, count)
    Losses(header, "dask").warn()
    with Reporter(progress, count, unit="part") as report:
        found = parquet_parts.claim(target := target.make_folder(), description)
        make = partial(_shard, shards.indexed(None, lambda *_: report(0)), count)
        write = partial(
            parquet_parts.write_missing_part, description, header._has_nanoseconds, make, found
        )
        written = parts.write(target, count, ".parquet", write, report, on_dask=True)
    return [part.address for part in written]
