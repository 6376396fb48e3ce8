"""Many like tasks on Dask: on the current client, or else on its local scheduler."""

import itertools
import operator
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from .extras import require

#: Dask is given about this many tasks at a time, so that starting takes no longer with more.
_AT_ONCE = 1000
#: The seconds between two questions to the workers.
_PAUSE = 0.02

#: In each worker: for each task that is running, the name of its call of `run_all`; and the calls
#: that have been given up.
_running: dict[object, str] = {}
_given_up: set[str] = set()


def current_client() -> Any:
    if "distributed" not in sys.modules or _is_in_a_task():
        return None
    owner = getattr(require("dask.base", "a cluster").get_scheduler(), "__self__", None)
    return owner if hasattr(owner, "submit") else None


def _is_in_a_task() -> bool:
    """A task that waits for others holds the thread that they may need, so it must work alone."""
    if "distributed" not in sys.modules:
        return False
    try:
        sys.modules["distributed"].get_worker()
    except ValueError:
        return False
    return True


def run_all(
    work: Callable[[Any], Any], tasks: Iterable[Any], on_done: Callable[[Any], object]
) -> None:
    """`on_done` gets the results as they come."""
    waiting = iter(tasks)
    if _is_in_a_task():
        for task in waiting:
            on_done(work(task))
    elif (client := current_client()) is not None:
        _run_on(client, work, waiting, on_done)
    else:
        _run_locally(work, waiting, on_done)


def _run_locally(
    work: Callable[[Any], Any], waiting: Iterator[Any], on_done: Callable[[Any], object]
) -> None:
    get = require("dask.base", "quicknet.dask").get_scheduler()
    get = get or require("dask.threaded", "quicknet.dask").get
    callbacks = [(None, None, None, lambda _, result, *__: on_done(result), None)]
    while wave := list(itertools.islice(waiting, _AT_ONCE)):
        graph = {f"task-{at}": (partial(work, task),) for at, task in enumerate(wave)}
        get(graph, list(graph), callbacks=callbacks)


def _run_on(
    client: Any,
    work: Callable[[Any], Any],
    waiting: Iterator[Any],
    on_done: Callable[[Any], object],
) -> None:
    """If it raises, none of its tasks runs any more, so the caller can remove what they wrote."""
    call = os.urandom(8).hex()
    # As the result of a task, the work goes to each worker once, and survives the loss of them all.
    shared = client.submit(partial(_same, partial(_run_one, call, work)), pure=False)
    futures = {shared}
    finished = require("dask.distributed", "a cluster").as_completed(loop=client.loop)

    def submit(count: int) -> None:
        if tasks := list(itertools.islice(waiting, count)):
            new = client.map(operator.call, [shared] * len(tasks), tasks, pure=False)
            futures.update(new)
            finished.update(new)

    try:
        submit(_AT_ONCE + 4 * sum(client.nthreads().values()))
        for batch in finished.batches():
            for result in client.gather(batch):
                on_done(result)
            futures.difference_update(batch)
            submit(len(batch))
    except BaseException:
        # The first error matters more than one of a cluster that has gone.
        with suppress(Exception):
            client.cancel(list(futures))
            # Dask cannot stop a task that has begun.
            while any(client.run(_give_up, call, on_error="ignore").values()):
                time.sleep(_PAUSE)
        raise
    client.cancel([shared])


def _run_one(call: str, work: Callable[[Any], Any], task: Any) -> Any:
    mark = object()
    _running[mark] = call
    try:
        return None if call in _given_up else work(task)
    finally:
        del _running[mark]


def _give_up(call: str) -> bool:
    """Returns whether some task of that call is still running in this worker."""
    _given_up.add(call)
    return call in list(_running.values())


def _same(value: Any) -> Any:
    return value
