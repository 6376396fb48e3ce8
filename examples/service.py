"""A web service: a model's configuration in, its edges streamed out as CSV.

pip install fastapi uvicorn
uvicorn service:app --app-dir examples
curl 'localhost:8000/edges?n=1000&seed=1' -d '{"model": "Price", "m": 3}'
"""

import json
import time
from collections.abc import Iterator
from typing import Annotated

from fastapi import FastAPI, HTTPException, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

import quicknet as qn

MAX_BODY_BYTES = 1 << 16
MAX_NODES = 10_000_000
MAX_EDGES = 10_000_000
MAX_PEAK_BYTES = 256 << 20
MAX_SECONDS = 60.0
CHUNK_SIZE = 1 << 16

app = FastAPI()


@app.post("/edges")
async def edges(
    request: Request,
    n: Annotated[int, Query(ge=0)],
    seed: Annotated[int | None, Query(ge=0, lt=2**63)] = None,
) -> StreamingResponse:
    body = bytearray()
    async for part in request.stream():
        body += part
        if len(body) > MAX_BODY_BYTES:
            raise HTTPException(413, f"a configuration may have {MAX_BODY_BYTES} bytes")
    try:
        return await run_in_threadpool(respond, qn.model_from_dict(json.loads(body)), n, seed)
    except (RecursionError, TypeError, ValueError) as error:
        raise HTTPException(422, str(error)) from error
    except (MemoryError, TimeoutError) as error:
        raise HTTPException(503, str(error)) from error


def respond(model: qn.Model, n: int, seed: int | None) -> StreamingResponse:
    size = model.estimate(n, chunk_size=CHUNK_SIZE)
    if n > MAX_NODES or size.edges > MAX_EDGES or size.peak_bytes > MAX_PEAK_BYTES:
        raise HTTPException(413, f"too large: {size.edges} edges and {size.peak_bytes} bytes")
    deadline = time.monotonic() + MAX_SECONDS

    def stop_if_late(done: int, total: int) -> None:
        if time.monotonic() > deadline:
            raise TimeoutError(f"the run took more than {MAX_SECONDS} s")

    stream = model.stream(n, seed=seed, chunk_size=CHUNK_SIZE, threads=1, progress=stop_if_late)
    # Most bad masses show in the first chunk, while the status can still say so.
    first = next_text(stream)

    def body() -> Iterator[str]:
        yield first
        yield from iter(lambda: next_text(stream), "")

    return StreamingResponse(body(), media_type="text/csv", headers={"X-Seed": str(stream.seed)})


def next_text(stream: qn.EdgeStream) -> str:
    if (chunk := next(stream, None)) is None:
        return ""
    weights = [] if stream.weights is None else [stream.weights.tolist()]
    rows = zip(*chunk.T.tolist(), *weights, strict=True)
    return "".join(",".join(map(str, row)) + "\n" for row in rows)
