"""A table as a folder of numbered parts."""

import itertools
from collections.abc import Callable
from fnmatch import fnmatch
from functools import partial

from .._base import tasks
from .._base.atomic import LEFTOVERS
from .._base.place import Place

_MOST_PARTS = 10_000_000


def count(rows: int, size: int) -> int:
    if (parts := max(1, -(-rows // size))) > _MOST_PARTS:
        raise ValueError(
            f"a network can have at most {_MOST_PARTS:,} parts, got {parts:,}: raise chunk_size"
        )
    return parts


def name(index: int, count: int, extension: str = ".parquet") -> str:
    return f"part-{index:0{max(5, len(str(count)))}}{extension}"


def write(
    folder: Place,
    count: int,
    extension: str,
    write_part: Callable[[Place, int], None],
    report: Callable[[int, int], object],
    on_dask: bool,
) -> list[Place]:
    """Without Dask, the parts are written in order."""
    work, done = partial(_write, folder, count, extension, write_part), itertools.count(1)
    report(0, count)
    if on_dask:
        tasks.run_all(work, range(count), lambda _: report(next(done), count))
    else:
        for index in range(count):
            work(index)
            report(index + 1, count)
    wanted, written = [name(index, count, extension) for index in range(count)], folder.names()
    for each in written:
        if fnmatch(each, LEFTOVERS):
            (folder / each).remove()
    if absent := set(wanted).difference(written):
        raise FileNotFoundError(
            f"{folder / min(absent)} is missing: the workers do not share this folder"
        )
    return [folder / each for each in wanted]


def _write(
    folder: Place, count: int, extension: str, write: Callable[[Place, int], None], index: int
) -> None:
    write(folder / name(index, count, extension), index)
