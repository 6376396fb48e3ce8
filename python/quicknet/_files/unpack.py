"""The one network inside a compressed file or an archive."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
from collections.abc import Callable
from typing import IO, Any, BinaryIO

from .._base import memory
from .damage import reading

_COMPRESSIONS: dict[str, tuple[bytes, Callable[[BinaryIO], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
#: What archives hold beside a network. KONECT adds files that start with meta, ent and rel.
_BESIDE = re.compile(
    r"(^|/)(\.[^./]|__MACOSX/|(read[-_ ]?me|licen[cs]e|citation)[^/]*$|(meta|ent|rel)\.)"
    r"|\.(html?|md|pdf|png|jpe?g|bib)$",
    re.IGNORECASE,
)
#: Formats that are zip archives themselves, by a member that they always have.
_MEMBERS = {"edges.npy": ".npz", "xl/workbook.xml": ".xlsx"}
_DEEPEST = 4
_PART = 1 << 24


def unpack(file: BinaryIO, name: str) -> tuple[BinaryIO, str]:
    """A seekable file, and the name whose extension goes with its content."""
    if not file.seekable():
        file = _within_memory(file)
    for _ in range(_DEEPEST):
        head = file.read(512)
        file.seek(0)
        kinds = (kind for kind, (magic, _) in _COMPRESSIONS.items() if re.match(magic, head))
        if kind := next(kinds, None):
            with reading(kind), _COMPRESSIONS[kind][1](file) as inner:
                file, name = _within_memory(inner), re.sub(r"(?i)\.(gz|bz2|xz)$", "", name)
        elif re.match(rb"ustar(\0|  \0)", head[257:]):
            with reading("tar"), tarfile.open(fileobj=file, mode="r:") as tar:
                name = _the_network([entry.name for entry in tar if entry.isfile()])
                file = _within_memory(tar.extractfile(name) or io.BytesIO())
        elif head.startswith(b"PK\3\4") and not name.lower().endswith(".npz"):
            with reading("zip"), zipfile.ZipFile(file) as archive:
                names = [entry.filename for entry in archive.infolist() if not entry.is_dir()]
                if kinds_of_zip := [it for member, it in _MEMBERS.items() if member in names]:
                    file.seek(0)
                    return file, name + kinds_of_zip[0]
                if "[Content_Types].xml" in names or "mimetype" in names:
                    raise ValueError(
                        "this is a spreadsheet or a document: save the edges as .xlsx or as CSV"
                    )
                with archive.open(name := _the_network(names)) as member:
                    file = _within_memory(member)
        else:
            return file, name
    raise ValueError(f"it is packed {_DEEPEST} times or more: unpack it first")


def _the_network(names: list[str]) -> str:
    candidates = [name for name in names if not _BESIDE.search(name)] or names
    if len(candidates) != 1:
        listed = ", ".join(candidates[:10]) or "no file"
        raise ValueError(
            f"an archive must hold one network, but this has {listed}: unpack it first"
        )
    return candidates[0]


def _within_memory(stream: IO[bytes]) -> BinaryIO:
    """No stated size is trusted. Reading the result takes twice its size again."""
    whole = io.BytesIO()
    while part := stream.read(_PART):
        size = whole.tell() + len(part)
        memory.ensure(2 * size, f"the first {size:,} unpacked bytes", "read the file in parts")
        whole.write(part)
    whole.seek(0)
    return whole
