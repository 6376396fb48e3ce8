"""Jobs of simple graphs at scale: their streams and index, their exports, and a service."""

import itertools
import json
import socket
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from http.client import HTTPConnection
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from scipy import sparse

import quicknet as qn

import jobs
from jobs import Job
from measure import measure_all, memory, table

SIMPLE, FIVE = qn.BarabasiAlbert(16), qn.BarabasiAlbert(5)


def checked_stream(edges: int = 17 * 10**9) -> Job:
    """A node's rows follow each other, so a repeat would lie within 16 of its first."""

    def run() -> None:
        done, last = 0, np.empty(0, np.int64)
        for chunk in SIMPLE.stream(edges // 16, seed=1):
            assert (chunk[:, 1] < chunk[:, 0]).all()
            rows, done = np.append(last, chunk.view(np.int64)), done + len(chunk)
            for part in (rows[at : at + 50_015] for at in range(0, len(rows), 50_000)):
                assert not any((part[gap:] == part[:-gap]).any() for gap in range(1, 16))
            last = rows[-15:]
        assert done == edges - 136

    return Job(run, edges)


def index(edges: int) -> Job:
    """The last shard needs all of it, and each seed a new one."""
    seeds = itertools.count()
    return Job(lambda: SIMPLE.shard(edges // 16, 10**6 - 1, 10**6, seed=next(seeds)), edges)


def _in_a_folder(write: Callable[[Path], object], edges: int) -> Job:
    def call() -> None:
        with tempfile.TemporaryDirectory() as folder:
            write(Path(folder))

    return Job(call, edges)


def export(format: Any, edges: int = 10**8, **options: Any) -> Job:
    return _in_a_folder(
        lambda path: FIVE.export(path, edges // 5, format, seed=1, **options), edges
    )


def gap_by_hand(edges: int = 10**8) -> Job:
    def write(folder: Path) -> None:
        ids = np.random.default_rng(1).permutation(n := edges // 5).astype(np.int32)
        pairs = ids[FIVE.generate(n, seed=1).edges]
        half = sparse.csr_array((np.ones(len(pairs), bool), (pairs[:, 0], pairs[:, 1])), (n, n))
        del pairs
        matrix = half + half.T
        matrix.sort_indices()
        with (folder / "graph.sg").open("wb") as file:
            file.write(struct.pack("<?qq", False, matrix.nnz, n))
            matrix.indptr.astype("<i8").tofile(file)
            matrix.indices.astype("<i4", copy=False).tofile(file)

    return _in_a_folder(write, edges)


SCRAMBLED: dict[str, Any] = {"permute": True, "shuffle": True}
PRICE = qn.Price(5)
#: With whether each is compared with the one before it.
JOBS: dict[str, tuple[Callable[[], Job], bool]] = {
    "BA, m = 16: `generate`": (partial(jobs.grow_model, SIMPLE, 10**8), False),
    "BA, m = 16: a stream": (partial(jobs.streamed, SIMPLE, 10**8), True),
    "BA, m = 16: a stream of 10⁹": (partial(jobs.streamed, SIMPLE, 10**9), False),
    "BA, m = 16: the index of 10⁹": (partial(index, 10**9), True),
    "Price, m = 5: `generate`": (partial(jobs.grow_model, PRICE, 10**8), False),
    "Price, m = 5: a stream": (partial(jobs.streamed, PRICE, 10**8), True),
    **{
        f"`{format}`{how}": (partial(export, format, **options), bool(how))
        for format in ("parquet", "csv")
        for how, options in {"": {}, ", permuted and shuffled": SCRAMBLED}.items()
    },
    "`graph500`": (partial(export, "graph500"), False),
    **{
        f"`{format}`, permuted": (partial(export, format, permute=True), False)
        for format in ("graphalytics", "metis", "gap")
    },
    "The same by hand, with numpy and scipy": (gap_by_hand, True),
}


def report(rounds: int = 3) -> None:
    results = measure_all({name: make for name, (make, _) in JOBS.items()}, rounds)
    rows: list[list[float | str]] = []
    for (name, (ns, peak, _)), before in zip(results.items(), ["", *results], strict=False):
        rows.append(
            [name, ns, peak / 1e6, ns / results[before].nanoseconds if JOBS[name][1] else ""]
        )
    table(["Job", "ns/edge", "Peak MB", "Over the row above"], rows)


@contextmanager
def _service() -> Iterator[tuple[int, int]]:
    """Its port and its process. It must log no error."""
    command = [sys.executable, "-m", "uvicorn", "service:app", "--log-level", "error", "--fd"]
    with socket.create_server(("127.0.0.1", 0)) as listener, tempfile.TemporaryFile() as log:
        folder, number = Path(__file__).parents[1] / "examples", listener.fileno()
        server = subprocess.Popen(
            [*command, str(number)], cwd=folder, pass_fds=[number], stderr=log
        )
        try:
            yield listener.getsockname()[1], server.pid
        finally:
            server.terminate()
            server.wait()
        assert log.tell() == 0


def _download(port: int, format: str, most: float = np.inf) -> int:
    with closing(HTTPConnection("127.0.0.1", port)) as connection:
        query = f"/edges?n={jobs.EDGES // 5}&seed=1&format={format}"
        connection.request("POST", query, json.dumps(FIVE.to_dict()))
        response, size = connection.getresponse(), 0
        assert response.status == 200
        while size < most and (piece := response.read(1 << 20)):
            size += len(piece)
        return size


def report_service() -> None:
    def timed(call: Callable[[], object]) -> float:
        started = time.perf_counter()
        call()
        return time.perf_counter() - started

    write = _in_a_folder(lambda it: FIVE.write(it / "a.csv", jobs.EDGES // 5, seed=1, threads=1), 1)
    with _service() as (port, process), ThreadPoolExecutor(16) as pool:
        calls = {"`write` as CSV, on one thread": write.call}
        calls |= {f"The service, {it}": partial(_download, port, it) for it in ("csv", "arrow")}
        rounds = [list(map(timed, calls.values())) for _ in range(7)]
        times, whole = list(map(median, zip(*rounds, strict=True))), _download(port, "csv")
        table(
            ["10⁷ edges", "Seconds", "Over `write`"],
            ([name, it, it / times[0]] for name, it in zip(calls, times, strict=True)),
        )
        for wave in range(3):
            sizes = list(pool.map(partial(_download, port, "csv"), [np.inf, 10**6] * 8))
            assert sizes[::2] == [whole] * 8
            peak = memory("VmHWM", str(process)) / 1e6
            print(f"16 clients, half of which leave, wave {wave + 1}: a peak of {peak:.0f} MB")


if __name__ == "__main__":
    report()
    report_service()
