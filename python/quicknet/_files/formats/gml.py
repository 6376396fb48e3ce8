"""GML. igraph gets only what is read, since it warns of much of the rest and makes a column of each
name. It holds numbers as floats, so long ones go as text."""

import html
import re

import numpy as np

from ..._network.network import Network
from ..graphs import parts
from ..request import Request

_DEEPEST = 20
_LIST = rb'\[(?:[^][#"]++|"[^"]*+"|\#[^\n]*+%s)*+\]'
_NESTED = _LIST % b""
for _ in range(_DEEPEST):
    _NESTED = _LIST % (b"|" + _NESTED)
#: A run of the commonest parts, a comment, or any other key with its value.
_PARTS = re.compile(
    rb"(?:\s++|\]|(?:graph|node|edge)\s*+\[|(?:id|source|target|directed)\s++-?\d{1,9}(?=[\s\]]))++"
    rb'|\#[^\n]*+|(?P<key>[A-Za-z_]\w*+)\s*+(?P<value>"[^"]*+"|%s|[^][\s"]++|\[)?' % _NESTED
)
_LONG = re.compile(rb"[+-]?\d{10,99}")
_ENTITY = re.compile(r"&#?\w+;")
#: Long ids are numbered downward from here, where no short one lies.
_FIRST_STAND_IN = -(10**9)


def read(request: Request) -> Network:
    wanted = parts.Wanted(request)
    stand_ins: dict[int, int] = {}

    def plain(part: re.Match[bytes]) -> bytes:
        key, value = part["key"], part["value"]
        if value is None:
            return b"" if part[0].startswith(b"#") else part[0]
        if value == b"[":
            raise ValueError(f"a list {key.decode()} is not closed, or nested {_DEEPEST} deep")
        lines = b"\n" * part[0].count(b"\n")
        if key in (b"id", b"source", b"target", b"directed"):
            if _LONG.fullmatch(value):
                value = b"%d" % stand_ins.setdefault(int(value), _FIRST_STAND_IN - len(stand_ins))
        elif value.startswith(b"[") or not wanted[key.decode()]:
            return lines
        elif _LONG.fullmatch(value):
            value = b'"%s"' % value
        # igraph knows few entities, and brackets are about to be counted.
        value = value.replace(b"[", b"&#91;").replace(b"]", b"&#93;").replace(b"&", b"&amp;")
        return b"%s %s %s" % (key, value, lines[value.count(b"\n") :])

    data = _PARTS.sub(plain, parts.text_of(request, "GML"))
    opens = np.frombuffer(re.sub(rb"[^][]+", b"", data), np.uint8) == ord("[")
    if np.cumsum(2 * opens - 1).max(initial=0) > _DEEPEST:
        raise ValueError(f"its lists are not closed, or nested {_DEEPEST} deep")
    found = parts.read_with_igraph(data, "GML", wanted, int(opens.sum()))
    own = {stand_in: long for long, stand_in in stand_ins.items()}
    of_nodes = {name: list(map(_unescaped, values)) for name, values in found.of_nodes.items()}
    ids = [own.get(each, each) for each in found.ids]
    return parts.network(found._replace(ids=ids, of_nodes=of_nodes), request)


def _unescaped(value: object) -> object:
    return _ENTITY.sub(lambda it: html.unescape(it[0]), value) if isinstance(value, str) else value
