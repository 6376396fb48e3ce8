"""Threads for whole runs."""

import os
import threading
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from . import checks as check
from . import memory


def checked_threads(threads: int | None) -> int | None:
    return None if threads is None else min(check.whole("threads", threads, 1), 1024)


def own_threads(
    stack: ExitStack, peak: int, most: int | None = None
) -> tuple[Any, Callable[[int, int], None]]:
    """As many threads as cores and memory allow, and a `progress` that ends their runs."""
    from concurrent.futures import CancelledError, ThreadPoolExecutor

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    workers = max(1, min(most or cores or 1, memory.available() // (2 * peak)))
    pool, over = stack.enter_context(ThreadPoolExecutor(workers)), threading.Event()
    stack.callback(over.set)

    def stop_if_over(done: int, total: int) -> None:
        if over.is_set():
            raise CancelledError

    return pool, stop_if_over
