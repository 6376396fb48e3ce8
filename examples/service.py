"""A web service: a model's configuration in, its edges streamed out as CSV or Arrow.

pip install fastapi uvicorn pyarrow
uvicorn service:app --app-dir examples
curl 'localhost:8000/edges?n=1000&seed=1' -d '{"model": "Price", "m": 3}'
"""

import asyncio
import itertools
import json
import secrets
import time
from contextlib import closing, suppress
from typing import Annotated, Literal

from fastapi import FastAPI, HTTPException, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from starlette.requests import ClientDisconnect
from starlette.types import Message, Receive, Scope, Send

import quicknet as qn

#: The tables of a twin take up to a few megabytes.
MAX_BODY_BYTES = 8 << 20
MAX_NODES = 10_000_000
MAX_EDGES = 10_000_000
MAX_PEAK_BYTES = 256 << 20
MAX_SECONDS = 60.0
CHUNK_SIZE = 1 << 16
Format = Literal["csv", "arrow"]
MEDIA_TYPES = {"csv": "text/csv", "arrow": "application/vnd.apache.arrow.stream"}

app = FastAPI()


@app.post("/edges")
async def edges(
    request: Request,
    n: Annotated[int, Query(ge=0)],
    seed: Annotated[int | None, Query(ge=0, lt=2**63)] = None,
    format: Format = "csv",
) -> StreamingResponse:
    body = bytearray()
    try:
        async with asyncio.timeout(MAX_SECONDS):
            async for part in request.stream():
                body += part
                if len(body) > MAX_BODY_BYTES:
                    raise HTTPException(413, f"a configuration may have {MAX_BODY_BYTES} bytes")
        return await run_in_threadpool(respond, body, n, seed, format)
    except ClientDisconnect:
        raise HTTPException(400, "the upload was broken off") from None
    except (RecursionError, TypeError, ValueError) as error:
        raise HTTPException(422, str(error)) from error
    except (MemoryError, TimeoutError) as error:
        raise HTTPException(503, str(error) or "the upload took too long") from error


def respond(body: bytearray, n: int, seed: int | None, format: Format) -> StreamingResponse:
    model = qn.model_from_dict(json.loads(body))
    seed = secrets.randbits(63) if seed is None else seed
    # The expected size costs nothing to find. Within it, the bound for this seed costs little.
    for given in (None, seed):
        size = model.estimate(n, seed=given, chunk_size=CHUNK_SIZE)
        if n > MAX_NODES or size.edges > MAX_EDGES or size.peak_bytes > MAX_PEAK_BYTES:
            raise HTTPException(413, f"too large: {size.edges} edges and {size.peak_bytes} bytes")
    deadline = time.monotonic() + MAX_SECONDS

    def stop_if_late(done: int, total: int) -> None:
        if time.monotonic() > deadline:
            raise TimeoutError(f"the run took more than {MAX_SECONDS} s")

    stream = model.stream(n, seed=seed, chunk_size=CHUNK_SIZE, threads=1, progress=stop_if_late)
    return Download(stream, format, deadline)


class Download(StreamingResponse):
    """Closes its stream however it ends. Starlette would leave that to the collector of cycles."""

    def __init__(self, stream: qn.EdgeStream, format: Format, deadline: float) -> None:
        self.stream = stream
        self.pieces = stream.encoded(format)
        self.deadline = deadline
        # Most bad masses show in the first chunk, while the status can still say so.
        pieces = itertools.chain(
            [next(self.pieces, b"")], iter(lambda: next(self.pieces, b""), b"")
        )
        headers = {"X-Seed": str(stream.seed)}
        super().__init__(pieces, media_type=MEDIA_TYPES[format], headers=headers)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_in_time(message: Message) -> None:
            # While a client reads nothing, the run stands still and cannot see that it is late.
            async with asyncio.timeout(self.deadline - time.monotonic()):
                await send(message)

        try:
            with closing(self.stream), suppress(ClientDisconnect):
                await super().__call__(scope, receive, send_in_time)
        finally:
            del self.stream, self.pieces
