"""Writing a folder whole or not at all."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fnmatch import fnmatch

from .atomic import LEFTOVERS, temporary_name
from .place import Local, Place


def _names(folder: Place) -> list[str]:
    names = folder.names() if folder.kind() == "folder" else []
    return [name for name in names if not fnmatch(name, LEFTOVERS)]


def refuse_other_files(folder: Place, own: str) -> None:
    """`own` matches the paths within it that may be replaced. That of a folder ends in a slash."""
    if folder.kind() == "file":
        raise FileExistsError(f"{folder} must be a folder, but is a file")
    for name in _names(folder):
        is_folder = (folder / name).kind() == "folder"
        paths = [f"{name}/{it}" for it in ["", *_names(folder / name)]] if is_folder else [name]
        if other := next((path for path in paths if not re.fullmatch(own, path)), None):
            raise FileExistsError(
                f"{folder} must be empty or hold an export of this format, but has {other}"
            )


@contextmanager
def replacing(folder: Place, own: str) -> Iterator[Place]:
    """A folder whose content takes the place of that of `folder` if the block ends well."""
    if isinstance(folder, Local) and folder.kind() is None:
        with _removed_on_error(Local(folder.path.parent / temporary_name()).make_folder()) as stage:
            yield stage
            stage.move_to(folder)
    elif not isinstance(folder, Local) and not _names(folder):
        # A store moves a folder only by copying it.
        was_there = folder.kind() is not None
        try:
            yield folder.make_folder()
        except BaseException:
            _remove(folder, own, not was_there)
            raise
    else:
        with _removed_on_error((folder / temporary_name()).make_folder()) as stage:
            yield stage
            refuse_other_files(folder, own)
            try:
                _remove(folder, own)
                for name in stage.names():
                    (stage / name).move_to(folder / name)
            except BaseException:
                _remove(folder, own)
                raise
        for name in set(folder.names()).difference(_names(folder)):
            (folder / name).remove_all()


def _remove(folder: Place, own: str, and_itself: bool = False) -> None:
    for name in _names(folder):
        if re.fullmatch(own, name) or re.fullmatch(own, f"{name}/"):
            (folder / name).remove_all()
    if and_itself and not folder.names():
        folder.remove_all()


@contextmanager
def _removed_on_error(stage: Place) -> Iterator[Place]:
    try:
        yield stage
    except BaseException:
        with suppress(OSError):
            stage.remove_all()
        raise
