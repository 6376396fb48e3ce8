"""Time and peak memory of a job in a fresh process, and tables of them."""

import math
import multiprocessing
import statistics
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from jobs import Job

#: A process repeats its job until it has run this often or this long.
MOST_RUNS, MOST_SECONDS = 7, 1.0
#: What is touched before a job: more per edge than any model of 10^8 edges takes, within limits.
TOUCHED_PER_UNIT, TOUCHED_BYTES = 48, (10**9, 9 * 10**9)


class Result(NamedTuple):
    nanoseconds: float
    #: The most memory that the job added to its process, in bytes. Only Linux reports it.
    peak: float
    units: float


def memory(entry: str, process: str = "self") -> float:
    status = Path(f"/proc/{process}/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next(
        (1024 * int(line.split()[1]) for line in lines if line.startswith(entry)), float("nan")
    )


def _touch_memory(units: float) -> None:
    """A virtual machine's host takes idle memory away, and its next use costs 30 times as much."""
    np.ones(int(np.clip(TOUCHED_PER_UNIT * units, *TOUCHED_BYTES)), np.uint8)


def _in_this_process(make: Callable[[], Job]) -> Result:
    job = make()
    _touch_memory(job.units)
    before, peak = memory("VmRSS"), 0.0
    if (clear := Path("/proc/self/clear_refs")).exists():
        clear.write_text("5")
    seconds: list[float] = []
    while len(seconds) < MOST_RUNS and sum(seconds) < MOST_SECONDS:
        started = time.perf_counter()
        made = job.call()
        seconds.append(time.perf_counter() - started)
        peak = peak or memory("VmHWM") - before
        del made
    return Result(statistics.median(seconds) * 1e9 / job.units, peak, job.units)


def measure(make: Callable[[], Job]) -> Result:
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["jobs"])
    with context.Pool(1) as pool:
        return pool.apply(_in_this_process, [make])


def measure_all(jobs: Mapping[str, Callable[[], Job]], rounds: int) -> dict[str, Result]:
    """Medians over rounds of all jobs, so that a slow minute hits none of them alone.

    The runs of 10^8 edges are long, and take part in the first round only.
    """
    from tqdm import tqdm

    results: dict[str, list[Result]] = {name: [] for name in jobs}
    for name in tqdm([*jobs] * rounds, unit="job", disable=None):
        if not (results[name] and name.endswith("/1e8")):
            results[name].append(measure(jobs[name]))
    return {
        name: Result(*map(statistics.median, zip(*each, strict=True)))
        for name, each in results.items()
    }


def show(value: float | str) -> str:
    if isinstance(value, str) or math.isnan(value):
        return value if isinstance(value, str) else ""
    return f"{value:,.0f}" if value >= 30 else f"{value:.1f}" if value >= 3 else f"{value:.2f}"


def table(columns: Sequence[str], rows: Iterable[Sequence[float | str]]) -> None:
    """NaN stands for what was not measured. A row whose first figure is NaN is left out."""
    if measured := [row for row in rows if show(row[1])]:
        for row in (columns, ["---"] * len(columns), *measured):
            print("| " + " | ".join(map(show, row)) + " |")
        print()
