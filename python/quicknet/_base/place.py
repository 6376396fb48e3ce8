"""Where a file or a folder is: a local path, or a URL that fsspec serves."""

import errno
import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

from . import atomic
from . import checks as check
from .extras import require
from .types import PathLike, StorageOptions

#: One letter is a drive of Windows.
_SCHEME = r"[A-Za-z][\w+.-]+"
_URL = re.compile(rf"({_SCHEME}::)*{_SCHEME}://")
#: What pathlib makes of a URL.
_MANGLED_URL = re.compile(rf"({_SCHEME}::)*{_SCHEME}:[/\\]")
#: These show an object only once its upload is complete.
_OBJECT_STORES = {"s3", "s3a", "gs", "gcs", "abfs", "abfss", "az"}


@dataclass(frozen=True)
class Local:
    path: Path

    def __str__(self) -> str:
        return str(self.path)

    def __truediv__(self, name: str) -> "Local":
        return Local(self.path / name)

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def parent(self) -> "Local":
        return Local(Path(os.path.abspath(self.path)).parent)

    @property
    def address(self) -> Path:
        return self.path

    def is_folder(self) -> bool:
        return self.path.is_dir()

    def kind(self) -> str | None:
        return "folder" if self.is_folder() else "file" if os.path.lexists(self.path) else None

    def can_be_read_twice(self) -> bool:
        return self.path.is_file()

    def make_folder(self) -> "Local":
        """Returns it under a name that holds in any working directory."""
        self.path.mkdir(parents=True, exist_ok=True)
        return Local(self.path.absolute())

    def names(self) -> list[str]:
        return sorted(os.listdir(self.path))

    def remove(self) -> None:
        self.path.unlink(missing_ok=True)

    def remove_all(self) -> None:
        if self.is_folder() and not self.path.is_symlink():
            shutil.rmtree(self.path)
        self.remove()

    def move_to(self, name: "Place") -> None:
        self.path.rename(name.path)

    def open(self) -> AbstractContextManager[BinaryIO]:
        return self.path.open("rb")

    def replacing(self) -> AbstractContextManager[BinaryIO]:
        return atomic.replacing(self.path)


@dataclass(frozen=True)
class Remote:
    """Files pass through the local temporary folder, since formats seek and uploads cannot."""

    system: Any
    path: str
    address: str

    def __str__(self) -> str:
        return re.sub(r"://[^/@]*:[^/@]*@", "://", self.address)

    def __truediv__(self, name: str) -> "Remote":
        return Remote(
            self.system, *(f"{it.rstrip('/')}/{name}" for it in (self.path, self.address))
        )

    @property
    def name(self) -> str:
        return self.path.rstrip("/").rpartition("/")[2].partition("?")[0]

    @property
    def parent(self) -> "Remote":
        path, address = (text.rstrip("/").rpartition("/")[0] for text in (self.path, self.address))
        return Remote(self.system, path, address)

    def is_folder(self) -> bool:
        with self._asking():
            return bool(self.system.info(self.path)["type"] == "directory")

    def kind(self) -> str | None:
        """None if nothing is there, or if the keys allow writing only."""
        with suppress(FileNotFoundError, PermissionError):
            return "folder" if self.is_folder() else "file"
        return None

    def can_be_read_twice(self) -> bool:
        return True

    def make_folder(self) -> "Remote":
        if self.kind() == "file":
            raise FileExistsError(errno.EEXIST, "A file has this name", str(self))
        # An object store has no folders, and would make a bucket of a mistyped name.
        if not self._is_object_store():
            with self._asking():
                self.system.makedirs(self.path, exist_ok=True)
        return self

    def names(self) -> list[str]:
        with suppress(FileNotFoundError), self._asking():
            paths = (path.rstrip("/") for path in self.system.ls(self.path, detail=False))
            return sorted(
                path.rpartition("/")[2] for path in paths if path != self.path.rstrip("/")
            )
        return []

    def remove(self) -> None:
        with suppress(FileNotFoundError), self._asking():
            self.system.rm_file(self.path)

    def remove_all(self) -> None:
        """File by file, since fsspec takes some signs of a path for a pattern."""
        if self.kind() != "folder":
            return self.remove()
        for name in self.names():
            (self / name).remove_all()
        # An object store has no folders, and would remove a bucket.
        if not self._is_object_store():
            with suppress(FileNotFoundError), self._asking():
                self.system.rmdir(self.path)
        return None

    def move_to(self, name: "Place") -> None:
        assert isinstance(name, Remote)
        if self.kind() == "folder":
            name.make_folder()
            for each in self.names():
                (self / each).move_to(name / each)
        else:
            with self._asking():
                name._move_here(self.path)
        self.remove_all()

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        with tempfile.TemporaryDirectory() as folder:
            with self._asking():
                self.system.get_file(self.path, copy := os.path.join(folder, "copy"))
            with open(copy, "rb") as file:
                yield file

    @contextmanager
    def replacing(self) -> Iterator[BinaryIO]:
        if self.kind() == "folder":
            raise IsADirectoryError(errno.EISDIR, "Is a folder", str(self))
        with tempfile.TemporaryDirectory() as folder:
            with open(os.path.join(folder, "copy"), "wb") as file:
                yield file
            with self._asking():
                self._upload(file.name)

    def _upload(self, copy: str) -> None:
        if self._is_object_store():
            self.system.put_file(copy, self.path)
            return
        folder, slash, _ = self.path.rpartition("/")
        temporary = folder + slash + atomic.temporary_name()
        try:
            self.system.put_file(copy, temporary)
            self._move_here(temporary)
            self.system.invalidate_cache()
            found = self.system.info(self.path)
            if found["type"] == "directory" or found["size"] not in (None, os.path.getsize(copy)):
                raise OSError("the store does not show the file that was uploaded")
        finally:
            with suppress(Exception):
                self.system.rm_file(temporary)

    def _move_here(self, source: str) -> None:
        """fsspec's generic move takes some signs for a pattern. A store that cannot copy has a
        move of its own."""
        if re.search(r"[*?\[\]]", self.path):
            with suppress(NotImplementedError):
                self.system.cp_file(source, self.path)
                return
        self.system.mv(source, self.path)

    def _is_object_store(self) -> bool:
        system = self.system
        # A cache keeps the store that it stands for under this name.
        while (inner := getattr(system, "fs", None)) is not None:
            system = inner
        protocols = [system.protocol] if isinstance(system.protocol, str) else system.protocol
        return not _OBJECT_STORES.isdisjoint(protocols)

    @contextmanager
    def _asking(self) -> Iterator[None]:
        """Forgets cached listings, and turns each library's errors into one that names the URL."""
        try:
            self.system.invalidate_cache()
            yield
        except (ImportError, MemoryError):
            raise
        except FileNotFoundError as error:
            raise FileNotFoundError(2, "No such file, folder or bucket", str(self)) from error
        except Exception as error:
            kind = PermissionError if isinstance(error, PermissionError) else OSError
            raise kind(None, f"{type(error).__name__}: {error}", str(self)) from error


Place: TypeAlias = Local | Remote


def is_url(path: PathLike) -> bool:
    return _URL.match(str(path)) is not None


def is_path(value: object) -> bool:
    """A remote path object of universal_pathlib is no `os.PathLike`."""
    return isinstance(value, str | os.PathLike) or hasattr(type(value), "storage_options")


def place(path: PathLike, storage_options: StorageOptions = None) -> Place:
    if not isinstance(storage_options, Mapping | None):
        raise TypeError(f"storage_options must be a mapping, got {check.show(storage_options)}")
    if is_url(path):
        # A path object of universal_pathlib carries options of its own.
        options = {**getattr(path, "storage_options", {}), **(storage_options or {})}
        system, inner = require("fsspec.core", "a URL").url_to_fs(str(path), **options)
        if not str(path).startswith("file://"):
            return Remote(system, inner, str(path))
        path = inner
    elif _MANGLED_URL.match(os.fspath(path)):
        raise ValueError(
            f"{path} looks like a URL that has lost a slash, as in a pathlib.Path: pass the URL as "
            "a string, or a local folder of that name by its absolute path"
        )
    if storage_options:
        raise ValueError(f"storage_options applies to URLs, got the local path {path}")
    return Local(Path(path))
