"""The text of a graph file."""

from ..._base import memory
from ..._convert.parts import HINTS
from ..decode import read_text
from ..request import Request


def text_of(request: Request, kind: str, declared_encoding: str | None = None) -> bytes:
    request.hints.allow(f"a {kind} file", "encoding", *HINTS)
    data = read_text(request.file, request.hints.encoding or declared_encoding)
    memory.ensure(
        20 * len(data), f"the {len(data):,} bytes of this {kind} file", "convert it to an edge list"
    )
    return data
