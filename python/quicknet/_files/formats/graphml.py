"""GraphML."""

from contextlib import suppress
from typing import Any, BinaryIO, NamedTuple
from xml.parsers import expat

from ..._network.network import Network
from ..damage import reading
from ..graphs import parts
from ..request import Request
from ..source import Source

_NUMBERS = {"int", "long", "float", "double"}


class _Key(NamedTuple):
    name: str
    domain: str
    kind: str


class _Reader:
    """Takes the events of the XML parser. An edge may come before its nodes."""

    def __init__(self) -> None:
        self.keys: dict[str, _Key] = {}
        self.places: dict[str, int] = {}
        self.edges: list[tuple[int, int]] = []
        #: The attributes of each node and each edge, and their defaults.
        self.rows: dict[str, list[dict[str, Any]]] = {"node": [], "edge": []}
        self.defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        self.is_directed: bool | None = None
        self.directions: set[bool] = set()
        #: The attributes of the node or the edge that is open.
        self._row: dict[str, Any] | None = None
        self._key = _Key("", "", "")
        self._text: list[str] = []
        #: Counts the open elements from a `data` or a `default` on, which may hold any XML.
        self._depth = 0

    def _place(self, node: str) -> int:
        if node not in self.places:
            self.places[node] = len(self.places)
            self.rows["node"].append({})
        return self.places[node]

    def start(self, tag: str, given: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if self._depth or tag in ("data", "default"):
            if not self._depth:
                self._text.clear()
                if tag == "data":
                    self._key = self.keys.get(given.get("key", ""), _Key("", "", ""))
            self._depth += 1
        elif tag == "edge":
            source, target = (_needed(tag, given, end) for end in ("source", "target"))
            self.edges.append((self._place(source), self._place(target)))
            said = given.get("directed")
            self.directions.add(self.is_directed is True if said is None else said in ("true", "1"))
            self._row = {"id": given["id"]} if "id" in given else {}
            self.rows["edge"].append(self._row)
        elif tag == "node":
            self._row = self.rows["node"][self._place(_needed(tag, given, "id"))]
        elif tag == "key":
            key = _needed(tag, given, "id")
            self._key = self.keys[key] = _Key(
                given.get("attr.name", key), given.get("for", "all"), given.get("attr.type", "")
            )
        elif tag == "hyperedge" or (tag == "graph" and self.is_directed is not None):
            raise ValueError(
                "it has several graphs, nested graphs or hyperedges, which no network holds"
            )
        elif tag == "graph":
            self.is_directed = given.get("edgedefault", "directed") == "directed"

    def text(self, text: str) -> None:
        if self._depth == 1:
            self._text.append(text)

    def end(self, tag: str) -> None:
        tag, key = tag.rpartition(":")[2], self._key
        if self._depth == 1 and key.name:
            value = _typed("".join(self._text), key.kind)
            if tag == "default":
                for domain, defaults in self.defaults.items():
                    if key.domain in (domain, "all"):
                        defaults[key.name] = value
            elif self._row is not None:
                self._row[key.name] = value
        if self._depth:
            self._depth -= 1
        elif tag in ("node", "edge"):
            self._row = None


def _needed(tag: str, given: dict[str, str], name: str) -> str:
    if name not in given:
        raise ValueError(f"one of its <{tag}> elements has no {name}")
    return given[name]


def _typed(text: str, kind: str) -> Any:
    """A whole number keeps all its digits, whatever type its key declares."""
    if kind == "boolean":
        return text.strip().lower() in ("true", "1", "yes")
    if kind not in _NUMBERS or not text.strip():
        return text if text and kind not in _NUMBERS else None
    for number in (int, float):
        with suppress(ValueError):
            return value if (value := number(text)) == value else None
    return text


def read(request: Request) -> Network:
    data, found, wanted = parts.text_of(request, "GraphML"), _Reader(), parts.Wanted(request)
    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = found.start, found.end
    parser.CharacterDataHandler, parser.buffer_text = found.text, True
    with reading("GraphML"):
        parser.Parse(data, True)
    if found.is_directed is None:
        raise ValueError("this GraphML file has no graph")
    if len(found.directions) > 1:
        raise ValueError(parts.MIXED)
    columns = []
    for domain in ("edge", "node"):
        defaults = {name: it for name, it in found.defaults[domain].items() if wanted[name]}
        wanted.ensure_room(len(rows := found.rows[domain]))
        columns.append(wanted.columns([defaults | row for row in rows] if defaults else rows))
    directed = found.directions.pop() if found.directions else found.is_directed
    ids = list(found.places)
    return parts.network(
        parts.Parts(directed, ids, found.edges, columns[1], columns[0], wanted.unread()), request
    )


def write(file: BinaryIO, source: Source) -> None:
    nx, graph = parts.as_networkx(source, "GraphML")
    nx.write_graphml_xml(graph, file, named_key_ids=True)
