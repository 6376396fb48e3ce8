"""Writing the folder of an export whole or not at all.

A mark in the folder lists its files, so that a later export replaces only what quicknet wrote.
"""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from fnmatch import fnmatch
from typing import Any, NamedTuple

from . import atomic
from .place import Local, Place

MARK = "_quicknet_export.json"


class Contents(NamedTuple):
    format: str
    #: Matches the paths of the files that such an export may have.
    pattern: str


def _names(folder: Place) -> list[str]:
    """Without the mark, and without what a killed writer has left."""
    names = folder.names() if folder.kind() == "folder" else []
    return [name for name in names if name != MARK and not fnmatch(name, atomic.LEFTOVERS)]


def paths(folder: Place) -> list[str]:
    """Those of its files and of the files in its folders. An empty folder ends in a slash."""
    found = []
    for name in _names(folder):
        inner = _names(folder / name) or [""] if (folder / name).kind() == "folder" else None
        found += [name] if inner is None else [f"{name}/{each}" for each in inner]
    return found


def read_mark(folder: Place) -> dict[str, Any] | None:
    """It has the `format`, and once the export is whole its `files`."""
    if (folder / MARK).kind() != "file":
        return None
    with (folder / MARK).open() as file, suppress(ValueError):
        if isinstance(mark := json.load(file), dict):
            return mark
    return None


def _write_mark(folder: Place, mark: dict[str, Any]) -> None:
    with (folder / MARK).replacing() as file:
        file.write(f"{json.dumps(mark, indent=1)}\n".encode())


def refuse_other_files(folder: Place, contents: Contents) -> None:
    if folder.kind() == "file":
        raise FileExistsError(f"{folder} must be a folder, but is a file")
    mark = read_mark(folder) or {}
    listed = set(mark.get("files", ()))
    for path in paths(folder):
        is_listed = path in listed or "files" not in mark or path.endswith("/")
        is_ours = mark.get("format") == contents.format and re.fullmatch(contents.pattern, path)
        if not (is_ours and is_listed):
            raise FileExistsError(
                f"{folder} must be empty or hold an export of this format, but has {path}, which "
                f"no {MARK} of this format lists"
            )


def write(folder: Place, contents: Contents, fill: Callable[[Place], dict[str, Any]]) -> None:
    """`fill` writes the files into the folder that it gets, and returns more for the mark."""
    begun = {"format": contents.format}

    def fill_and_mark(stage: Place) -> None:
        more = fill(stage)
        _write_mark(stage, begun | more | {"files": paths(stage)})

    if isinstance(folder, Local):
        atomic.remove_abandoned_folders(folder.parent.path)
        atomic.remove_abandoned_folders(folder.path)
    if isinstance(folder, Local) and folder.kind() is None:
        with _stage(folder.parent) as stage:
            fill_and_mark(stage)
            stage.move_to(folder)
    elif not isinstance(folder, Local) and not _names(folder):
        # A store moves a folder only by copying it.
        with _emptied_on_error(folder, contents, and_itself=folder.kind() is None):
            _write_mark(folder.make_folder(), begun)
            fill_and_mark(folder)
    else:
        with _stage(folder) as stage:
            fill_and_mark(stage)
            refuse_other_files(folder, contents)
            with _emptied_on_error(folder, contents):
                _write_mark(folder, begun)
                _remove(folder, contents)
                for name in _names(stage):
                    (stage / name).move_to(folder / name)
                _write_mark(folder, read_mark(stage) or begun)
        for name in folder.names():
            if fnmatch(name, atomic.LEFTOVERS):
                (folder / name).remove_all()


def _remove(folder: Place, contents: Contents) -> None:
    for name in _names(folder):
        if re.fullmatch(contents.pattern, name) or re.fullmatch(contents.pattern, f"{name}/"):
            (folder / name).remove_all()


@contextmanager
def _emptied_on_error(
    folder: Place, contents: Contents, and_itself: bool = False
) -> Iterator[None]:
    try:
        yield
    except BaseException:
        _remove(folder, contents)
        (folder / MARK).remove()
        if and_itself and not folder.names():
            folder.remove_all()
        raise


@contextmanager
def _stage(within: Place) -> Iterator[Place]:
    """A hidden folder, which is removed on an error."""
    stage = (within / atomic.temporary_name()).make_folder()
    try:
        with atomic.in_use(stage.path) if isinstance(stage, Local) else nullcontext():
            yield stage
    except BaseException:
        with suppress(OSError):
            stage.remove_all()
        raise
