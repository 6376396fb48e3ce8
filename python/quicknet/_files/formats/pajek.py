"""Pajek's ``.net``."""

import re

from ..._network.network import Network
from ..graphs import parts
from ..request import Request

_LINKS = re.compile(rb"(?im)^[ \t]*\*(arcs|edges|matrix)")
_ROWS = re.compile(rb"(?im)^[ \t]*\*(?:arcs|edges)\b[^\n]*\n([^*]*)")
#: Pajek writes both kinds of section, and igraph takes the direction from the last.
_EMPTY_SECTION = re.compile(rb"(?im)^[ \t]*\*(?:arcs|edges)[^\n]*+(?=(?:\s|%[^\n]*)*+(?:\*|\Z))")
#: Partitions and the like, of which igraph would warn.
_OTHER_SECTION = re.compile(
    rb"(?ims)^[ \t]*\*(?!network|vertices|arcs|edges|matrix)[a-z]"
    rb".*?(?=^[ \t]*\*(?:arcs|edges|matrix)|\Z)"
)
_FIELD = rb'(?:"[^"\n]*+"|[^\s"]++)'
#: A node or an edge up to its last number, and then its named parameters.
_WITH_PARAMETERS = re.compile(
    rb"(?m)^([ \t]*+\d++[ \t]++%s(?:[ \t]++[-+.\d]\S*+)*+)([ \t]++\S[^\n]*+)" % _FIELD
)
_NOT_ZERO = re.compile(rb"[1-9]\S*+")


def _wanted_parameters(text: bytes, wanted: parts.Wanted) -> bytes:
    """A node's shape may stand before the pairs of name and value."""
    fields = re.findall(_FIELD, text)
    kept, rest = fields[: len(fields) % 2], fields[len(fields) % 2 :]
    for name, value in zip(rest[::2], rest[1::2], strict=True):
        kept += [name, value] * wanted[name.decode()]
    return b" ".join([b"", *kept])


def read(request: Request) -> Network:
    data = parts.text_of(request, "Pajek")
    counts = re.findall(rb"(?im)^[ \t]*\*vertices\s+(\d{1,18})", data)
    if len(re.findall(rb"(?im)^[ \t]*\*network", data)) > 1:
        raise ValueError("this Pajek project holds several networks: save one as .net")
    data = _OTHER_SECTION.sub(b"", data)
    if _LINKS.search(filled := _EMPTY_SECTION.sub(b"", data)):
        data = filled
    if len({kind.lower() == b"edges" for kind in _LINKS.findall(filled)}) > 1:
        raise ValueError(parts.MIXED)
    # igraph takes an empty line for the end of the file.
    data = re.sub(rb"(?m)^[ \t\r]*(%.*)?\n", b"", data + b"\n")
    wanted = parts.Wanted(request)
    data = _WITH_PARAMETERS.sub(lambda row: row[1] + _wanted_parameters(row[2], wanted), data)
    # A matrix or a list of neighbours has many edges on a line.
    is_dense = re.search(rb"(?im)^[ \t]*\*(?:matrix|arcslist|edgeslist)", data)
    edges = sum(1 for _ in _NOT_ZERO.finditer(data)) if is_dense else data.count(b"\n")
    found = parts.read_with_igraph(data, "Pajek", wanted, sum(map(int, counts[:1])) + edges)
    listed = sum(rows.count(b"\n") for rows in _ROWS.findall(data))
    if len(found.edges) < listed:
        raise ValueError(f"it lists {listed} edges, but only {len(found.edges)} could be read")
    if "name" in found.of_nodes:
        found = found._replace(ids=range(len(found.ids)))
    return parts.network(found, request)
