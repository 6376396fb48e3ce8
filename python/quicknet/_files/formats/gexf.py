"""GEXF, the format of Gephi, in all its versions. A hierarchy of nodes is flattened."""

import re
from contextlib import suppress
from datetime import datetime, tzinfo
from functools import partial
from typing import Any, BinaryIO, NamedTuple
from zoneinfo import ZoneInfo

from ..._base.times import in_a_unit_of_iso
from ..._convert.parts import START
from ..._network.network import Network
from ..._network.saving import writer
from ..._network.source import Source
from ..graphs import xml
from ..graphs.xml import Item, Key
from ..request import XML_START, Request, reader

#: The other words are those of version 1.0.
_TYPES = {
    **dict.fromkeys(("directed", "dir"), "directed"),
    **dict.fromkeys(("undirected", "simple", "sim"), "undirected"),
    **dict.fromkeys(("mutual", "double", "dou"), "mutual"),
}
_BEGINNINGS = ("timestamp", "start", "startopen", "timestamps", "intervals", "datefrom")
_MOMENT = re.compile(r"\d{4}-\d\d-\d\dT[\d:.+Z-]+")
_ENDINGS = ("end", "endopen", "dateto")


class _Spells(NamedTuple):
    owner: Any
    starts: list[str]


class _Reader(xml.Reader):
    kind = "GEXF"
    _type = "undirected"
    #: The beginning of the whole graph.
    _origin = ""
    _zone: tzinfo | None = None

    def on_graph(self, given: dict[str, str], _: Any) -> None:
        if not self.is_other_graph():
            self.on_edges(given, None)
            self._origin, self._zone = given.get("start", ""), _zone(given.get("timezone"))

    def on_edges(self, given: dict[str, str], _: Any) -> None:
        """Version 1.0 gives the default here, or under another name."""
        text = given.get("defaultedgetype", given.get("edges", self._type))
        if text.lower() not in _TYPES:
            raise ValueError(f"an edge must be directed, undirected or mutual, got {text!r}")
        self._type = _TYPES[text.lower()]
        self.is_directed = self._type != "undirected"

    def on_attributes(self, given: dict[str, str], _: Any) -> str:
        return given.get("class", "node").lower()

    def on_attribute(self, given: dict[str, str], domain: Any) -> tuple[str, str]:
        own = str(domain), given["id"]
        self.keys[own] = Key(given.get("title", own[1]), given.get("type", ""))
        return own

    def on_default(self, _: dict[str, str], key: Any) -> None:
        self.capture(partial(self.defaults.__setitem__, key) if key in self.keys else None)

    def on_node(self, given: dict[str, str], _: Any) -> Item:
        node = self.add_node(given)
        if given.get("label"):
            self.attributes["node"].given["label"][node.at] = given["label"]
        self.on_spell(given, node)
        return node

    def on_edge(self, given: dict[str, str], _: Any) -> Item:
        # networkx writes any attribute that is called type here.
        kind = _TYPES.get(given.get("type", "").lower(), self._type)
        edge = self.add_edge(given, kind != "undirected")
        if kind == "mutual":
            self.mutual.append(edge.at)
        if given.get("weight"):
            self.attributes["edge"].given["weight"][edge.at] = given["weight"]
        self.on_spell(given, edge)
        return edge

    def on_attvalues(self, _: dict[str, str], item: Any) -> Any:
        return item

    def on_spells(self, _: dict[str, str], item: Any) -> "_Spells":
        return _Spells(item, [])

    on_slices = on_spells

    def on_attvalue(self, given: dict[str, str], item: Any) -> None:
        """Of a value that changes, the first is read."""
        if isinstance(item, Item):
            key = given["id"] if "id" in given else given["for"]
            self.texts[item.domain, key].setdefault(item.at, given.get("value", ""))

    def on_spell(self, given: dict[str, str], item: Any) -> None:
        """All beginnings of an item are gathered, to be read as a set."""
        text = next(filter(None, map(given.get, _BEGINNINGS)), None)
        if text is None and not given.keys().isdisjoint(_ENDINGS):
            text = self._origin or "-Infinity"
        if text is not None and isinstance(item, _Spells) and isinstance(item.owner, Item):
            # They overrule the item's own start.
            item.starts.append(text.strip())
            self.attributes[item.owner.domain].given[START][item.owner.at] = item.starts
        elif text is not None and isinstance(item, Item):
            self.attributes[item.domain].given[START].setdefault(item.at, []).append(text.strip())

    on_slice = on_spell

    def finish(self) -> None:
        for attributes in self.attributes.values():
            starts = attributes.given[START]
            for at, texts in starts.items():
                starts[at] = texts[0] if len(texts) == 1 else f"<[{', '.join(texts)}]>"
                if self._zone is not None:
                    starts[at] = _MOMENT.sub(self._in_zone, starts[at])
            if starts and self._origin:
                attributes.defaults[START] = _MOMENT.sub(self._in_zone, self._origin)

    def _in_zone(self, moment: re.Match[str]) -> str:
        if (found := datetime.fromisoformat(moment[0])).tzinfo is None and self._zone is not None:
            return found.replace(tzinfo=self._zone).isoformat()
        return moment[0]


def _zone(name: str | None) -> tzinfo | None:
    if not name:
        return None
    with suppress(ValueError):
        return datetime.strptime(re.sub("^(UTC|GMT)", "", name) or "Z", "%z").tzinfo
    try:
        return ZoneInfo(name)
    except (KeyError, OSError, ValueError):
        raise ValueError(f"the timezone {name!r} is unknown") from None


@reader("gexf", ".gexf", opening=XML_START + rb"<(\w+:)?gexf\b")
def read(request: Request) -> Network:
    return _Reader().read(request)


@writer(".gexf")
def write(file: BinaryIO, source: Source) -> None:
    """Gephi's timeline follows the timestamps, which came with version 1.3. Other programs know
    only the attribute time, or only version 1.2."""
    net = source.header
    moments = None if net.times is None else in_a_unit_of_iso(net.times[:0])
    root, mode, edge = 'xmlns="http://www.gexf.net/1.2draft" version="1.2"', 'mode="static"', "/>"
    attributes = xml.node_attributes(source)
    labels = attributes.pop("label", xml.Attribute("string", str))
    kinds = {name: "integer" if kind == "int" else kind for name, (kind, _) in attributes.items()}
    declared = _declaration("node", **kinds)
    if moments is not None:
        form = {"datetime64[D]": "date"}.get(moments.dtype.name, "dateTime")
        root = 'xmlns="http://gexf.net/1.3" version="1.3"'
        mode = 'mode="dynamic" timerepresentation="timestamp" '
        mode += f'timeformat="{form if moments.dtype.kind == "M" else "double"}"'
        declared += _declaration("edge", time=xml.type_of_times(moments))
        edge = ' timestamp="{4}">' + _values(time="{4}") + "</edge>"
    direction = f'defaultedgetype="{"un" * (not net.directed)}directed"'
    top = f'<?xml version="1.0" encoding="UTF-8"?>\n<gexf {root}>\n<graph {direction} {mode}>\n'
    file.write(f"{top}{declared}<nodes>\n".encode())
    for node in range(net.n_nodes):
        label = labels.text(node)
        values = _values(**{name: text(node) for name, (_, text) in attributes.items()})
        file.write(f'<node id="{node}" label="{label or node}">{values}</node>\n'.encode())
    file.write(b"</nodes>\n<edges>\n")
    opening = '<edge id="{0}" source="{1}" target="{2}"' + ' weight="{3}"' * source.weighted
    file.writelines(xml.edges(source, f"{opening}{edge}\n"))
    file.write(b"</edges>\n</graph>\n</gexf>\n")


def _declaration(domain: str, **kinds: str) -> str:
    each = "".join(f'<attribute id="{it}" title="{it}" type="{kinds[it]}"/>' for it in kinds)
    return each and f'<attributes class="{domain}" mode="static">{each}</attributes>\n'


def _values(**values: object) -> str:
    given = ((name, it) for name, it in values.items() if it is not None)
    each = "".join(f'<attvalue for="{name}" value="{it}"/>' for name, it in given)
    return each and f"<attvalues>{each}</attvalues>"
