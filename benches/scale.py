"""``make bench-scale``: the largest runs, and how soon Ctrl-C stops a run. Needs 10 GB."""

import itertools
import signal
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

import quicknet as qn

import exports
import jobs
from jobs import Job
from measure import measure, memory, table


def stream() -> Job:
    """Checks every edge: its source, its target's range, and that old nodes get their share."""
    n = 2_200_000_001

    def run() -> None:
        done, expected, early = 0, 0.0, 0
        for chunk in qn.Price().stream(n, seed=1):
            sources, targets = chunk.T
            assert np.array_equal(sources, np.arange(done + 1, done + 1 + len(chunk)))
            assert ((targets >= 0) & (targets < sources)).all()
            done += len(chunk)
            if done > 2**31:
                # Under the mass k + 1, the older quarter of the nodes has half of the mass.
                early += int(np.count_nonzero(targets < sources // 4))
                expected += len(chunk) / 2
        assert done == n - 1
        assert targets.max() > 2**31
        assert abs(early / expected - 1) < 1e-3

    return Job(run, n - 1)


def counts() -> Job:
    return Job(lambda: qn.Price(1, qn.Power(0.5)).degree_counts(10**9, "in", seed=1), 10**9)


def far_shard(with_index: bool) -> Job:
    """The last 10^7 of 10^10 edges. Each new seed needs a new index."""
    seeds = itertools.count(1) if with_index else itertools.repeat(1)
    if not with_index:
        qn.Krapivsky().shard(2 * 10**9, 0, 10**9, seed=1)
    return Job(lambda: qn.Krapivsky().shard(2 * 10**9, 999, 1000, seed=next(seeds)), 10**7)


def start_of_many_parts() -> Job:
    def stop(done: int, total: int) -> None:
        if done:
            raise TimeoutError

    def run() -> None:
        with (
            tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
            suppress(TimeoutError),
        ):
            qn.dask.to_parquet(qn.Price(), folder, 10**8, seed=1, chunk_size=1000, progress=stop)

    return Job(run, 1)


RUNS: dict[str, Callable[[], Job]] = {
    "Krapivsky, 10⁸ nodes": partial(jobs.grow, "Krapivsky", 5 * 10**8),
    "Krapivsky, k^1.1, 10⁸ nodes": partial(jobs.grow, "Krapivsky, k^1.1", 5 * 10**8),
    "BA, m = 5, 10⁹ edges in memory": partial(jobs.grow, "BA, m = 5", 10**9),
    "Price, 2.2·10⁹ edges streamed and checked": stream,
    "BA, m = 16, 1.7·10¹⁰ edges streamed and checked for repeats": exports.checked_stream,
    "A twin of 10⁹ edges, streamed with their times": jobs.stream_twin,
    "The yardstick, at 10⁷ edges": partial(jobs.igraph_price, power=0.5),
    "`degree_counts`, Price, √k + 1, 10⁹ nodes": counts,
    "Krapivsky, the last 10⁷ of 10¹⁰ edges as a shard": partial(far_shard, False),
    "The same as a process's first shard, which makes the index": partial(far_shard, True),
    "`to_parquet` with 10⁵ parts, until the first is written": start_of_many_parts,
}


def interrupt(job: Job, after: float) -> tuple[float, float]:
    """The seconds from the signal to the exception, and the bytes that are still held then.

    A run that ends before the signal is made again.
    """
    before, sent = memory("VmRSS"), time.perf_counter() + after
    signal.setitimer(signal.ITIMER_REAL, after)
    try:
        while time.perf_counter() < sent:
            job.call()
    except KeyboardInterrupt:
        return time.perf_counter() - sent, memory("VmRSS") - before
    raise RuntimeError("the signal was lost")


def main() -> None:
    results = {name: measure(make) for name, make in RUNS.items()}
    table(
        ["Run", "Seconds", "ns/edge", "Peak MB"],
        (
            [name, ns * units / 1e9, ns if units > 1 else "", peak / 1e6]
            for name, (ns, peak, units) in results.items()
        ),
    )
    exports.report()
    exports.report_service()
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    stops = {
        (name, after): interrupt(jobs.grow(name, 10**8), after)
        for name in jobs.MODELS
        for after in (0.02, 0.1, 0.3)
    }
    slowest = max(stops, key=stops.__getitem__)
    print(f"Ctrl-C at 10⁸ edges: at most {stops[slowest][0]:.3f} s {slowest}")
    fullest = max(stops, key=lambda stop: stops[stop][1])
    print(f"Memory still held: at most {stops[fullest][1] / 1e6:.0f} MB {fullest}")


if __name__ == "__main__":
    main()
