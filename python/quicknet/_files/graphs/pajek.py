"""Pajek's ``.net``."""

import re

from ..._base import memory
from ..._network.network import Network
from ..request import Request
from . import parts

_LINKS = re.compile(rb"(?im)^[ \t]*\*(arcs|edges|matrix)")
_ROWS = re.compile(rb"(?im)^[ \t]*\*(?:arcs|edges)\b[^\n]*\n([^*]*)")
#: Pajek writes both kinds of section, and igraph takes the direction from the last.
_EMPTY_SECTION = re.compile(rb"(?im)^[ \t]*\*(?:arcs|edges)[^\n]*+(?=(?:\s|%[^\n]*)*+(?:\*|\Z))")


def read(request: Request) -> Network:
    data = parts.text_of(request, "Pajek")
    counts = re.findall(rb"(?im)^[ \t]*\*vertices\s+(\d{1,18})", data)
    if len(re.findall(rb"(?im)^[ \t]*\*network", data)) > 1:
        raise ValueError("this Pajek project holds several networks: save one as .net")
    for count in map(int, counts[:1]):
        memory.ensure(300 * count, f"the {count:,} nodes that the file claims", "correct that line")
    if _LINKS.search(filled := _EMPTY_SECTION.sub(b"", data)):
        data = filled
    if len({kind.lower() == b"edges" for kind in _LINKS.findall(filled)}) > 1:
        raise ValueError(parts.MIXED)
    # igraph takes an empty line for the end of the file.
    data = re.sub(rb"(?m)^[ \t\r]*(%.*)?\n", b"", data + b"\n")
    found = parts.read_with_igraph(data, "Pajek")
    listed = sum(rows.count(b"\n") for rows in _ROWS.findall(data))
    if len(found.edges) < listed:
        raise ValueError(f"it lists {listed} edges, but only {len(found.edges)} could be read")
    if "name" in found.of_nodes:
        found = found._replace(ids=range(len(found.ids)))
    return parts.network(found, request)
