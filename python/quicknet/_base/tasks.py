"""Many like tasks on Dask: on the current client, or else on its local scheduler."""

import itertools
import operator
import sys
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from .extras import require

#: Dask is given about this many tasks at a time, so that starting takes no longer with more.
_AT_ONCE = 1000


def current_client() -> Any:
    if "distributed" not in sys.modules:
        return None
    owner = getattr(require("dask.base", "a cluster").get_scheduler(), "__self__", None)
    return owner if hasattr(owner, "submit") else None


def run_all(
    work: Callable[[Any], Any], tasks: Iterable[Any], on_done: Callable[[Any], object]
) -> None:
    """`on_done` gets the results as they come."""
    waiting = iter(tasks)
    if (client := current_client()) is not None:
        _run_on(client, work, lambda count: list(itertools.islice(waiting, count)), on_done)
        return
    get = require("dask.base", "quicknet.dask").get_scheduler()
    get = get or require("dask.threaded", "quicknet.dask").get
    callbacks = [(None, None, None, lambda _, result, *__: on_done(result), None)]
    while wave := list(itertools.islice(waiting, _AT_ONCE)):
        graph = {f"task-{at}": (partial(work, task),) for at, task in enumerate(wave)}
        get(graph, list(graph), callbacks=callbacks)


def _run_on(
    client: Any,
    work: Callable[[Any], Any],
    take: Callable[[int], list[Any]],
    on_done: Callable[[Any], object],
) -> None:
    # As the result of a task, the work goes to each worker once, and survives the loss of them all.
    running = {shared := client.submit(partial(_same, work), pure=False)}
    finished = require("dask.distributed", "a cluster").as_completed(loop=client.loop)

    def submit(count: int) -> None:
        if tasks := take(count):
            futures = client.map(operator.call, [shared] * len(tasks), tasks, pure=False)
            running.update(futures)
            finished.update(futures)

    try:
        submit(_AT_ONCE + 4 * sum(client.nthreads().values()))
        for batch in finished.batches():
            for result in client.gather(batch):
                on_done(result)
            running.difference_update(batch)
            submit(len(batch))
    finally:
        client.cancel(list(running))


def _same(value: Any) -> Any:
    return value
