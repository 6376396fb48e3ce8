"""Which format a file has: by its content first, and by its extension second."""

import re
from pathlib import PurePath

from .decode import decode, tidied
from .formats import matrix, metis
from .request import COMMENTS, FORMATS, XML_START, Request

_UNREAD_BINARY = {
    "compressed with Zstandard": rb"\x28\xb5\x2f\xfd",
    "a 7z or RAR archive": rb"7z\xbc\xaf|Rar!\x1a",
    "an HDF5 file": rb"\x89HDF",
    "a MATLAB file": rb"MATLAB \d\.\d MAT-file",
    "a pickle, which is never opened": rb"\x80[\x02-\x05]",
    "an old or encrypted Excel workbook": rb"\xd0\xcf\x11\xe0",
    "an SQLite database": rb"SQLite format 3",
    "a file of graph-tool": rb"\xe2\x9b\xbe gt",
    "an Arrow file": rb"ARROW1\x00",
    "a PDF document or an image": rb"%PDF-\d|\x89PNG|\xff\xd8\xff",
    "a pointer of Git LFS, and not the file itself": rb"version https://git-lfs",
}
_UNREAD_TEXT = {
    "a web page": XML_START + rb"<html\b|\s*<!DOCTYPE html",
    "XML, but neither GraphML nor GEXF": rb"\s*<\?xml",
    "JSON": rb'\s*(\{\s*"[^"\n]*"\s*:|\[\s*[\[{])',
    "in Graphviz's DOT language": rb"\s*(strict\s+)?(di)?graph\b[^\n{]*\s*\{",
    "in GUESS's GDF format": rb"\s*nodedef>",
    "in a DIMACS format": rb"(c\b[^\n]*\n)*+p (edge|col|sp|max|min) +\d+ +\d",
    "in LEDA's format": COMMENTS + rb"LEDA\.GRAPH",
}


def detect(request: Request, name: str) -> str:
    head = request.file.read(64)
    request.file.seek(0)
    extension = PurePath(name).suffix.lower()
    by_extension = next((name for name, it in FORMATS.items() if extension in it.extensions), None)
    if found := _first_match(_openings(is_binary=True), head):
        return "xlsx" if found == "npz" and extension == ".xlsx" else found
    _refuse(_first_match(_UNREAD_BINARY, head))
    if by_extension and FORMATS[by_extension].is_binary and (b"\0" in head or len(head) < 8):
        return by_extension
    # XML names its own encoding, so for now only the signs of ASCII count.
    head = tidied(decode(request.file.read(1 << 18), request.hints.encoding, errors="replace"))
    head = head[: 1 << 16].replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    flags = re.IGNORECASE | re.DOTALL
    if found := _first_match(_openings(is_binary=False), head, flags):
        return found
    _refuse(_first_match(_UNREAD_TEXT, head, flags))
    if by_extension or metis.recognises(request):
        return by_extension or "metis"
    return matrix.table_format(request)


def _openings(is_binary: bool) -> dict[str, bytes]:
    return {
        name: it.opening for name, it in FORMATS.items() if it.opening and it.is_binary == is_binary
    }


def _first_match(patterns: dict[str, bytes], head: bytes, flags: int = 0) -> str | None:
    return next((name for name, it in patterns.items() if re.match(it, head, flags)), None)


def _refuse(kind: str | None) -> None:
    if kind:
        raise ValueError(f"this is {kind}. quicknet does not read that: convert it to an edge list")
