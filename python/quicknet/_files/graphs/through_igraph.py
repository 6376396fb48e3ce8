"""igraph's readers. They get only what is read, since they warn of much of the rest and make a
column of each name."""

import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..._base import memory
from ..._base.extras import require
from ..._convert.parts import Parts
from ..._convert.tables.layout import Line
from ..._network import header
from ..request import Request


class Wanted(dict[str, bool]):
    """Whether an attribute of this name may be read."""

    def __init__(self, request: Request) -> None:
        asked = [
            *request.hints.time_columns,
            request.node_times,
            request.node_groups,
            *(request.hints.columns or ()),
        ]
        self._asked = {name for name in asked if isinstance(name, str)}

    def __missing__(self, name: str) -> bool:
        is_fixed = name.lower() in ("id", "name", "label", "group") or name in self._asked
        has_role = (
            header.find_weight([name]) or header.find_time([name]) or header.mentions_time(name)
        )
        self[name] = is_fixed or bool(has_role)
        return self[name]


def read(
    data: bytes, kind: str, wanted: Wanted, items: int, original: bytes, numbers: Sequence[int] = ()
) -> Parts:
    """The data have about so many nodes and edges. `numbers` has the line of the `original` for
    each of theirs, unless they are the same."""
    igraph = require("igraph", f"reading {kind}", extra="formats")
    # igraph aborts the process when its memory runs out.
    memory.ensure(
        items * (300 + 100 * sum(wanted.values())),
        f"the {items:,} nodes and edges that the file claims",
        "correct it, or convert it to an edge list",
    )
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "graph")).write_bytes(data)
        try:
            graph = getattr(igraph.Graph, f"Read_{kind}")(str(path))
        except (igraph.InternalError, NotImplementedError, OverflowError) as error:
            cause = _cause(str(error), original, numbers)
            raise ValueError(f"this is no sound {kind} file: {cause}") from None
    found = Parts(graph.is_directed(), range(graph.vcount()), graph.get_edgelist())
    for items_of, attributes in ((graph.vs, found.of_nodes), (graph.es, found.of_edges)):
        for name in items_of.attributes():
            attributes.add_column(name, map(_known, items_of[name]))
    return found


def check_nodes(ids: Sequence[str], count: int, line: Line) -> None:
    """igraph would not name the line."""
    if not all(it.isdecimal() and len(it) < 19 and 1 <= int(it) <= count for it in ids):
        raise ValueError(f"{line.quoted()} names a node beyond the numbers 1 to {count}")


def _known(value: Any) -> Any:
    return None if value == "" or value != value else value


def _cause(message: str, original: bytes, numbers: Sequence[int]) -> str:
    """igraph's message without the places in its own source, and with the line that it means."""
    message = re.sub(r"^Error at \S+: *| +-- [^-]*$", "", message).strip(" .")
    if not (place := re.search(r",? *(?:in \w+ file,? *)?(?:on |at )?\(?line (\d+)\)?", message)):
        return message
    number = int(place[1])
    number = numbers[min(number, len(numbers)) - 1] if numbers else number
    text = b"".join(original.split(b"\n", number)[number - 1 : number]).decode().strip()
    problem = message[: place.start()].strip() + message[place.end() :]
    if "syntax error" in problem or "lexical" in problem:
        problem = "this was not expected here"
    return f"line {number}: {problem[:1].lower()}{problem[1:]}: {text[:80]!r}"
