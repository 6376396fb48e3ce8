"""What GraphML and GEXF share. expat does the parsing, and fetches nothing."""

import array
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, ClassVar, NamedTuple
from xml.parsers import expat

import numpy as np
from numpy.typing import NDArray

from ..._base.times import in_a_unit_of_iso
from ..._convert import parts
from ..._network.labels import Labels
from ..._network.losses import Part
from ..._network.network import Network
from ..._network.source import Source
from ..request import Request
from .text import text_of

_DEEPEST = 100
_NUMBERS = {
    "int",
    "integer",
    "long",
    "short",
    "byte",
    "biginteger",
    "float",
    "double",
    "bigdecimal",
}
_ENTITY = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos);)[A-Za-z_:][\w.:-]*;")
_DECLARATION = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)""")


class Key(NamedTuple):
    name: str
    kind: str = ""


class Item(NamedTuple):
    #: "node" or "edge".
    domain: str
    at: int


class Reader:
    """A format has a method `on_x` for each element x that it reads. What that returns is the
    `parent` of the elements within."""

    kind: ClassVar[str]

    def __init__(self) -> None:
        self.attributes = {"node": parts.Attributes(), "edge": parts.Attributes()}
        #: All three by domain and the id of a key. A key may be declared late, or not at all.
        self.keys: dict[tuple[str, str], Key] = {}
        self.defaults: dict[tuple[str, str], str] = {}
        self.texts: defaultdict[tuple[str, str], dict[int, str]] = defaultdict(dict)
        self.is_directed: bool | None = None
        self.undirected: list[int] = []
        self.mutual: list[int] = []
        self.graphs = 0
        self._wanted_graph: int | str = 0
        #: An edge may come before its nodes, so these are numbered as they are first named.
        self._places: dict[str, int] = {}
        self._declared: dict[int, None] = {}
        self._repeated: str | None = None
        self._ends = array.array("q")
        self._open: list[Any] = [None]
        self._handlers: dict[str, Callable[[dict[str, str], Any], Any] | None] = {}
        #: While an element is captured: how many were open before it, its text, and who gets that.
        self._outside = 0
        self._text: list[str] = []
        self._take: Callable[[str], object] | None = None
        self._inner: dict[str, Callable[[str], object]] = {}
        self._marks: list[tuple[str, int]] = []
        self._parser = expat.ParserCreate()

    def add_node(self, given: dict[str, str]) -> Item:
        at = self._places.setdefault(given["id"], len(self._places))
        if at in self._declared:
            self._repeated = f"line {self._parser.CurrentLineNumber}: the id {given['id']!r}"
        self._declared[at] = None
        return Item("node", at)

    def add_edge(self, given: dict[str, str], is_directed: bool | None) -> Item:
        places, ends, at = self._places, self._ends, len(self._ends) // 2
        ends.append(places.setdefault(given["source"], len(places)))
        ends.append(places.setdefault(given["target"], len(places)))
        if is_directed:
            self.is_directed = True
        elif is_directed is not None:
            self.undirected.append(at)
        if "id" in given:
            self.attributes["edge"].given["id"][at] = given["id"]
        return Item("edge", at)

    def is_other_graph(self) -> bool:
        """Skips the element that has just opened, if it is not the wanted graph of the file."""
        if len(self._open) == 2:
            self.graphs += 1
            if self.graphs - 1 != self._wanted_graph:
                self.capture(None)
                return True
        return False

    def capture(
        self,
        take: Callable[[str], object] | None,
        inner: dict[str, Callable[[str], object]] | None = None,
    ) -> None:
        """Hands over the text of the element that has just opened, unless it has elements. Of
        those, only the ones that `inner` names are read."""
        self._outside, self._take, self._inner = len(self._open), take, inner or {}
        self._parser.CharacterDataHandler = self._text.append

    def finish(self) -> None:
        """Called once all is parsed."""

    def _start(self, tag: str, given: dict[str, str]) -> None:
        if len(self._open) > _DEEPEST:
            raise ValueError(f"its elements are nested over {_DEEPEST} deep")
        context = None
        if self._outside:
            self._take = None
            self._marks.append((tag.rpartition(":")[2], len(self._text)))
        else:
            if tag not in self._handlers:
                self._handlers[tag] = getattr(self, f"on_{tag.rpartition(':')[2]}", None)
            if (handler := self._handlers[tag]) is not None:
                try:
                    context = handler(given, self._open[-1])
                except KeyError as error:
                    raise ValueError(f"this <{tag}> has no {error}") from None
        self._open.append(context)

    def _end(self, _: str) -> None:
        self._open.pop()
        if len(self._open) == self._outside:
            if self._take is not None:
                self._take("".join(self._text))
            self._text.clear()
            self._outside, self._parser.CharacterDataHandler = 0, None
        elif self._outside:
            tag, first = self._marks.pop()
            if tag in self._inner:
                self._inner[tag]("".join(self._text[first:]))

    def read(self, request: Request) -> Network:
        self._wanted_graph = request.sheet or 0
        self._parse(text_of(request, self.kind, _declared_encoding(request)).lstrip(b" \t"))
        if not self.graphs:
            raise ValueError(f"this {self.kind} file has no graph")
        if request.sheet not in (range(self.graphs) if self.graphs > 1 else (None, 0)):
            raise ValueError(
                f"it holds {self.graphs} graphs; pass sheet=0 for the first, or another position"
            )
        if self._repeated and request.hints.strict:
            raise ValueError(
                f"{self._repeated} is declared again; pass strict=False if both are one node"
            )
        ids = list(self._places)
        unknown = [at for at in range(len(ids)) if at not in self._declared]
        order = [*self._declared, *unknown]
        ranks = np.argsort(np.array(order, np.int64))
        self.finish()
        self._name_attributes()
        of_nodes, new = self.attributes["node"], ranks.tolist()
        for name, values in of_nodes.given.items():
            of_nodes.given[name] = {new[at]: value for at, value in values.items()}
        if self.undirected and len(self.undirected) == len(self._ends) // 2:
            self.is_directed, self.undirected = False, []
        found = parts.Parts(
            self.is_directed,
            [ids[at] for at in order],
            ranks[np.array(self._ends, np.int64)],
            of_nodes,
            self.attributes["edge"],
            self.undirected,
            self.mutual,
            has_lifetimes=self.kind == "GEXF",
        )
        return parts.of_file(found, request)

    def _parse(self, data: bytes) -> None:
        def refuse(*_: object) -> None:
            raise ValueError("it defines or uses XML entities, which can expand without limit")

        def check_default(_: str, __: str, ___: str, default: str | None, ____: int) -> None:
            if default:
                raise ValueError("its DOCTYPE gives attributes defaults, which are not read")

        # Below a DOCTYPE, expat drops an unknown entity from an attribute in silence.
        parser = self._parser = expat.ParserCreate("utf-8")
        parser.StartDoctypeDeclHandler = lambda *_: refuse() if _ENTITY.search(data) else None
        parser.EntityDeclHandler, parser.AttlistDeclHandler = refuse, check_default
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.buffer_text = True
        # The text is UTF-8 by now, and empty lines may precede its declaration.
        data = re.sub(rb"\A(\s*)<\?xml\s[^>]*>", lambda it: b"\n" * it[0].count(b"\n"), data)
        try:
            parser.Parse(data, True)
        except expat.ExpatError as error:
            cause = (
                f"line {error.lineno}, column {error.offset + 1}: {expat.ErrorString(error.code)}"
            )
            raise ValueError(f"this is no sound {self.kind} file: {cause}") from None
        except ValueError as error:
            raise ValueError(f"line {parser.CurrentLineNumber}: {error}") from None
        finally:
            # They refer back to the reader, whose memory would wait for the collector.
            parser.StartElementHandler = parser.EndElementHandler = None
            self._handlers.clear()

    def _name_attributes(self) -> None:
        """Several keys may have one name. A key is also honoured outside its own domain."""
        anywhere = {name: key for (_, name), key in self.keys.items()}
        for (domain, name), texts in self.texts.items():
            key = self.keys.get((domain, name)) or anywhere.get(name) or Key(name)
            if key.kind in _NUMBERS:
                values = ((at, parts.exact_number(text)) for at, text in texts.items())
            else:
                values = ((at, text or None) for at, text in texts.items())
            self.attributes[domain].given[key.name].update(it for it in values if it[1] is not None)
        for (own, name), text in self.defaults.items():
            key = self.keys[own, name]
            if (
                value := parts.exact_number(text) if key.kind in _NUMBERS else text or None
            ) is not None:
                for domain in (
                    self.attributes.keys() if own == "all" else self.attributes.keys() & {own}
                ):
                    self.attributes[domain].defaults[key.name] = value


def _declared_encoding(request: Request) -> str | None:
    """Where the declaration can be read as ASCII, the file is no UTF-16."""
    request.file.seek(0)
    declared = _DECLARATION.match(request.file.read(1024))
    if not declared or declared[1].lower().startswith((b"utf", b"ucs")):
        return None
    name = declared[1].decode()
    request.file.seek(0)
    data = request.file.read()
    if (
        not (request.hints.encoding or data.isascii())
        and data.decode(errors="ignore").encode() == data
    ):
        raise ValueError(f"it declares {name}, but is sound UTF-8; pass encoding= to say which")
    return name


_ESCAPES = str.maketrans({it: f"&#{ord(it)};" for it in '&<>"\t\n\r'})
_ROWS = 1 << 16
_WHOLE = re.compile(r"0|-?[1-9][0-9]*")


class Attribute(NamedTuple):
    #: Its type in GraphML.
    kind: str
    #: The text of a node's value, or None.
    text: Callable[[int], str | None]


def node_attributes(source: Source) -> dict[str, Attribute]:
    net = source.header
    attributes = {}
    if (given := net._given_labels) is not None:
        labels = Labels(given, net.n_nodes)
        every = labels.all().tolist()
        attributes["label"] = Attribute("string", lambda node: _escaped(every[node]))
        are_digits = all(isinstance(label, str) and _WHOLE.fullmatch(label) for label in every)
        if not labels.are_of_one_type or are_digits or "" in every:
            source.losses.add(Part.LABELS, "that are empty, or with their types")
    if net.groups is not None:
        groups = np.asarray(net.groups)
        attributes["group"] = Attribute("int", lambda node: str(groups[node]))
        if (names := net.group_labels) is not None:
            types = {type(name) for name in names if name is not None}
            kind = "long" if types == {int} else "string"
            attributes[parts.GROUP_LABEL] = Attribute(kind, lambda at: _escaped(names[groups[at]]))
            if types not in ({int}, {str}) or "" in names or len(np.unique(groups)) < len(names):
                source.losses.add(Part.GROUP_NAMES, "that are unused, or with their types")
    columns = dict(net._values)
    if net.node_times is not None:
        columns = {"time": in_a_unit_of_iso(net.node_times)} | columns
    for name, values in columns.items():
        attributes[name] = Attribute(type_of_times(values), partial(_text_at, values))
    return attributes


def _text_at(values: NDArray[Any], node: int) -> str:
    return str(values[node])


def _escaped(label: object) -> str | None:
    if label is None:
        return None
    if re.search("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", str(label)):
        raise ValueError(f"XML cannot hold the label {label!r}: replace it, or pass labels=False")
    return str(label).translate(_ESCAPES)


def type_of_times(moments: NDArray[Any]) -> str:
    return {"M": "string", "i": "long"}.get(moments.dtype.kind, "double")


def edges(source: Source, pattern: str) -> Iterator[bytes]:
    """The fields of the pattern are the row, the source, the target, the weight and the time."""
    row = 0
    for pairs, weights, times in source:
        moments = None if times is None else in_a_unit_of_iso(times)
        for start in range(0, len(pairs), _ROWS):
            part = pairs[start : start + _ROWS]
            rows = range(row, row := row + len(part))
            own = rows if weights is None else weights[start : start + _ROWS].tolist()
            when = rows if moments is None else moments[start : start + _ROWS].astype(str).tolist()
            yield "".join(map(pattern.format, rows, *part.T.tolist(), own, when)).encode()
