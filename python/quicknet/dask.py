"""Networks that are made shard by shard on Dask, for the models that `Model.shard` serves.

The work goes to the current ``dask.distributed`` client, or to local threads if there is none.
"""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ._base import checks as check
from ._base import seeds
from ._base.extras import require
from ._base.types import Count, Ints, PathLike, Seed
from ._files import Source, parquet, record
from ._files.atomic import LEFTOVERS, replacing
from ._models.model import Model
from ._models.to_data import with_formulas
from ._network.network import Network
from ._run.job import Job, grown
from ._run.stream import shard_bounds, shardable_edges

__all__ = ["edges", "to_parquet"]

_CHUNK_SIZE = 10_000_000
_MOST_PARTS = 10_000_000


@dataclass(frozen=True)
class _Shards:
    model: Model
    n: int
    seed: int
    dtype: np.dtype[Any]
    edges: int
    count: int

    def size(self, index: int) -> int:
        start, stop = shard_bounds(self.edges, index, self.count)
        return stop - start

    def make(self, block_id: tuple[int, ...]) -> Ints:
        return self.model.shard(self.n, block_id[0], self.count, seed=self.seed, threads=1)

    def header(self) -> Network:
        return grown(self.model, np.empty((0, 2), self.dtype), None, self.n, self.seed, "copy")

    def path(self, folder: Path, index: int) -> Path:
        return folder / parquet.part_name(index, self.count)

    def write(self, folder: Path, index: int) -> None:
        part = self.header()
        part.edges = self.make((index,))
        with replacing(self.path(folder, index)) as file:
            parquet.write(file, Source.of_network(part), described=False)

    def is_written(self, folder: Path, index: int) -> bool:
        pa, pq = parquet.libraries()
        try:
            return bool(pq.read_metadata(self.path(folder, index)).num_rows == self.size(index))
        except (OSError, pa.ArrowInvalid):
            return False


def _shards(model: Model, n: Count, seed: Seed, chunk_size: Count) -> _Shards:
    if not isinstance(model, Model):
        raise TypeError(f"model must be a model, got {check.show(model)}")
    job = Job(model, n, seeds.resolve_shared(seed))
    total = shardable_edges(job)
    count = max(1, -(-total // check.whole("chunk_size", chunk_size, least=1)))
    if count > _MOST_PARTS:
        raise ValueError(
            f"a network can have at most {_MOST_PARTS:,} parts, got {count:,}: raise chunk_size"
        )
    # The workers get formulas, so that all of them see what a function means now.
    model = with_formulas(model, job.readings.formulas)
    return _Shards(model, job.n, job.seed, job.dtype, total, count)


def edges(model: Model, n: Count, *, seed: Seed, chunk_size: Count = _CHUNK_SIZE) -> Any:
    """``model.generate(n, seed=seed).edges`` as a lazy dask array, in chunks of nearly one size."""
    array = require("dask.array", "quicknet.dask")
    shards = _shards(model, n, seed, chunk_size)
    chunks = (tuple(map(shards.size, range(shards.count))), (2,))
    meta = np.empty((0, 0), shards.dtype)
    return array.map_blocks(shards.make, chunks=chunks, dtype=shards.dtype, meta=meta)


def to_parquet(
    model: Model, folder: PathLike, n: Count, *, seed: Seed, chunk_size: Count = _CHUNK_SIZE
) -> list[Path]:
    """Write the edges to `folder`, a Parquet file per shard. Returns the files in order.

    After a failure, the same call writes only the missing parts. A folder that holds anything else
    raises FileExistsError. Every worker must see the folder under the same path.
    """
    dask = require("dask", "quicknet.dask")
    parquet.libraries()
    shards, folder = _shards(model, n, seed, chunk_size), Path(folder).absolute()
    _claim(folder, record.describe(shards.header()) | {"parts": shards.count})
    missing = (index for index in range(shards.count) if not shards.is_written(folder, index))
    write = dask.delayed(shards.write, pure=False)
    dask.compute(*(write(folder, index) for index in missing))
    for leftover in folder.glob(LEFTOVERS):
        leftover.unlink(missing_ok=True)
    paths = [shards.path(folder, index) for index in range(shards.count)]
    if absent := [path for path in paths if not path.exists()]:
        raise FileNotFoundError(f"{absent[0]} is missing: the workers do not share this folder")
    return paths


def _claim(folder: Path, description: dict[str, Any]) -> None:
    """Records which network the folder holds, or refuses a folder that holds another."""
    folder.mkdir(parents=True, exist_ok=True)
    manifest = folder / parquet.MANIFEST
    if manifest.exists():
        found = record.parse(manifest.read_bytes())
        for key, value in description.items():
            if found.get(key) != value:
                raise FileExistsError(
                    f"{folder} holds another network: its {key} is {found.get(key)}, not {value}"
                )
    elif other := next((each for each in folder.iterdir() if not each.match(LEFTOVERS)), None):
        raise FileExistsError(f"{folder} must be empty or hold this network, but has {other.name}")
    else:
        with replacing(manifest) as file:
            file.write(json.dumps(description, indent=1).encode())
