"""Writing a file whole or not at all."""

import os
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

#: Matches the files that a killed writer leaves.
LEFTOVERS = ".quicknet-*.tmp"


def temporary_name() -> str:
    return LEFTOVERS.replace("*", os.urandom(8).hex())


@contextmanager
def in_use(folder: Path) -> Iterator[bool]:
    """Holds a lock on a folder, which ends with the process. Yields whether it got the lock."""
    with ExitStack() as stack:
        is_locked = False
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
                stack.callback(os.close, descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                is_locked = True
        yield is_locked


def remove_abandoned_folders(within: Path) -> None:
    """Those of killed exports. A live one locks its folder before it writes anything there."""
    with suppress(OSError):
        for folder in within.glob(LEFTOVERS):
            if folder.is_dir() and any(folder.iterdir()):
                with in_use(folder) as is_abandoned:
                    if is_abandoned:
                        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` if the block ends without an exception."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        # A pipe or a device has no earlier content to protect, and must not be replaced.
        with path.open("wb") as file:
            yield file
        return
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(13, "Permission denied", str(path))
    temporary = target.with_name(temporary_name())
    try:
        with temporary.open("xb") as file:
            with suppress(FileNotFoundError):
                temporary.chmod(stat.S_IMODE(target.stat().st_mode))
            yield file
            if target.exists():
                # Otherwise a power cut could lose both the earlier content and the new.
                file.flush()
                os.fsync(file.fileno())
        temporary.replace(target)
    except BaseException as error:
        with suppress(OSError):
            temporary.unlink()
        if isinstance(error, OSError) and error.errno and error.filename in (None, str(temporary)):
            error.filename = str(path)
        raise
