"""GraphML. Nested graphs are flattened, and ports stand for their nodes."""

from functools import partial
from typing import Any, BinaryIO

from ..._network.network import Network
from ..._network.saving import writer
from ..._network.source import Source
from ..graphs import xml
from ..graphs.xml import Item, Key
from ..request import XML_START, Request, reader

_DIRECTED = {
    "directed": True,
    "true": True,
    "1": True,
    "undirected": False,
    "false": False,
    "0": False,
}


class _Reader(xml.Reader):
    kind = "GraphML"

    def on_key(self, given: dict[str, str], _: Any) -> tuple[str, str]:
        own = given.get("for", "all"), given["id"]
        self.keys[own] = Key(given.get("attr.name", own[1]), given.get("attr.type", ""))
        return own

    def on_default(self, _: dict[str, str], key: Any) -> None:
        self.capture(partial(self.defaults.__setitem__, key) if key in self.keys else None)

    def on_graph(self, given: dict[str, str], parent: Any) -> bool | None:
        """Its edges get its direction."""
        directed = _direction(given.get("edgedefault"))
        if not self.is_other_graph() and parent is None and directed is not None:
            self.is_directed = directed
        return directed

    def on_node(self, given: dict[str, str], _: Any) -> Item:
        return self.add_node(given)

    def on_edge(self, given: dict[str, str], graph: Any) -> Item:
        if "directed" in given:
            return self.add_edge(given, _direction(given["directed"]))
        return self.add_edge(given, graph if isinstance(graph, bool) else None)

    def on_data(self, given: dict[str, str], item: Any) -> None:
        if not isinstance(item, Item):
            self.capture(None)
            return
        take = partial(self.texts[item.domain, given["key"]].__setitem__, item.at)
        if item.domain == "edge":
            self.capture(take)
        else:
            self.capture(
                take, dict.fromkeys(("NodeLabel", "Label.Text"), partial(self._label, item))
            )

    def _label(self, node: Item, text: str) -> None:
        """yEd keeps it in the drawing of a node."""
        if text := text.strip():
            self.attributes["node"].given["label"].setdefault(node.at, text)

    def on_hyperedge(self, *_: Any) -> None:
        raise ValueError("a <hyperedge> may have more than two ends, which no network holds")

    def on_locator(self, *_: Any) -> None:
        raise ValueError("a <locator> refers to a graph elsewhere, which is never fetched")


def _direction(text: str | None) -> bool | None:
    if text is not None and text.strip().lower() not in _DIRECTED:
        raise ValueError(f"{text!r} is no direction of an edge")
    return None if text is None else _DIRECTED[text.strip().lower()]


@reader("graphml", ".graphml", opening=XML_START + rb"<(\w+:)?graphml\b")
def read(request: Request) -> Network:
    return _Reader().read(request)


@writer(".graphml")
def write(file: BinaryIO, source: Source) -> None:
    net = source.header
    attributes = xml.node_attributes(source)
    # The id of a key must differ from all others, also in another domain.
    keys = {"node_time" if name == "time" else name: name for name in attributes}
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        *(_key(key, "node", name, attributes[name].kind) for key, name in keys.items()),
    ]
    if source.weighted:
        lines.append(_key("weight", "edge", "weight", "double"))
    if net.times is not None:
        lines.append(_key("time", "edge", "time", xml.type_of_times(net.times)))
    lines.append(f'<graph edgedefault="{"directed" if net.directed else "undirected"}">\n')
    file.write("\n".join(lines).encode())
    for node in range(net.n_nodes):
        data = "".join([_data(key, attributes[name].text(node)) for key, name in keys.items()])
        file.write(f'<node id="{node}">{data}</node>\n'.encode())
    data = _data("weight", "{3}") * source.weighted + _data("time", "{4}") * (net.times is not None)
    file.writelines(
        xml.edges(source, '<edge id="{0}" source="{1}" target="{2}">' + data + "</edge>\n")
    )
    file.write(b"</graph>\n</graphml>\n")


def _key(key: str, domain: str, name: str, kind: str) -> str:
    return f'<key id="{key}" for="{domain}" attr.name="{name}" attr.type="{kind}"/>'


def _data(key: str, value: object) -> str:
    return "" if value is None else f'<data key="{key}">{value}</data>'
