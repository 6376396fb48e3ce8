"""Where the rows of a model's export come from."""

from contextlib import closing
from typing import Any

from .._base import tasks
from .._network.chunks import take
from .._network.export import Export
from .._run.estimate import HUGE
from .sharing import Shards


def export(job: Any, request: Export) -> None:
    """From shards if a shuffle or a cluster calls for them, else from a stream if that will do."""
    size = job.estimate(request.size)
    on_dask = request.format.has_parts and tasks.current_client() is not None
    from_shards = size.index_bytes is not None and (request.shuffle or on_dask)
    if request.shuffle and not from_shards:
        size = job.estimate(None)
    own, model = size.peak_bytes + from_shards * (size.index_bytes or 0), job.model
    request.admit(min(job.n, HUGE), size.edges, model.weights is not None, job.has_values, own)
    with request.reporting():
        if from_shards:
            shards = Shards.of(job, 1 if on_dask else job.threads)
            shards = shards.indexed(job.threads, request.stage(0.2))
            request.write(shards.header, shards.take, shards.edges, on_dask)
        elif request.shuffle:
            request.write_network(job.generate(request.stage(0.5)))
        else:
            with closing(stream := job.stream(request.size, request.stage(0))):
                header, chunks = stream._header, stream._chunks
                nothing = take(header, range(0))
                request.write(header, lambda _: next(chunks, nothing), stream._most)
