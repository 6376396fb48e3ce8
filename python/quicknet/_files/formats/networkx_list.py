"""What networkx's ``write_edgelist`` makes: two labels, and then a dict of attributes."""

import ast
import functools
import re
from itertools import compress
from typing import Any

import numpy as np

from ..._base.warn import warn
from ..._convert.parts import Attributes, time_attribute
from ..._convert.tables import claims, labels, times
from ..._convert.tables.incomplete import keep_rows, rows_with_times
from ..._convert.tables.layout import Line, lines
from ..._network.network import Network
from ..request import Request

_ROW = re.compile(r"(.+?)([ \t,;|])(\{(?:['\"\d].*)?\})")
_WEIGHT_ALONE = re.compile(r"\{'weight': (-?\d+(?:\.\d+)?(?:e[+-]\d\d)?)\}")
_TUPLES = re.compile(r"(\(.*\))[ \t,;|](\(.*\))")


def recognises(request: Request) -> bool:
    rows = (line.text for line in lines(request.text) if line.text)
    first = next((text for text in rows if text.endswith("}") or text[0] not in "#%"), "")
    return _ROW.fullmatch(first[:10_000]) is not None


def read(request: Request) -> Network:
    hints = request.hints
    names: list[tuple[str, int]] = []
    attributes, remarks, numbers = [], [], []
    for line in lines(request.text):
        row = _ROW.fullmatch(line.text)
        if hints.is_comment(line.text) and (row is None or hints.marks is not None):
            remarks.append(line.text)
        elif line.text:
            pair = _pair(
                row[1] if row else line.text, hints.delimiter or (row[2] if row else " "), line
            )
            names += [(name, line.number) for name in pair]
            if (own := _attributes(row[3]) if row else {}) is None:
                raise ValueError(f"{line.quoted()} does not end with a dict of attributes")
            attributes.append(own)
            numbers.append(line.number)
    of_edges = Attributes()
    of_edges.add_rows(attributes)
    keys = of_edges.names()
    weight, is_reversed = hints.named_weight(keys)
    time = time_attribute(of_edges, False, hints)
    if hints.header or hints.decimal == ",":
        raise ValueError("an edge list of networkx has no header and no decimal comma")
    if is_reversed:
        names = [names[at ^ 1] for at in range(len(names))]
    if hints.columns is None and (unused := [key for key in keys if key not in (weight, time)]):
        warn(f"the attributes {unused} are not read")
    net = labels.network_of_names(names, request.n_nodes, hints.labels is not None)
    if weight is not None:
        rows = zip(attributes, numbers, strict=True)
        net.weights = np.array([_weight(each.get(weight, 1), line) for each, line in rows])
    if time is not None:
        values = [each.get(time) for each in attributes]
        is_dated = rows_with_times(values, time, hints)
        keep_rows(net, is_dated)
        net.times = times.of_values(list(compress(values, is_dated)), time, hints)
    return claims.apply(claims.Claims(claims.of_remarks(remarks).directed), net, hints)


def _pair(text: str, delimiter: str, line: Line) -> list[str]:
    if tuples := _TUPLES.fullmatch(text):
        return list(tuples.groups())
    if len(pair := text.split(None if delimiter == " " else delimiter)) != 2:
        raise ValueError(
            f"{line.quoted()} must start with two labels; if those hold {delimiter!r}, write the "
            "file with another delimiter"
        )
    return [label.strip() for label in pair]


@functools.lru_cache(maxsize=256)
def _attributes(text: str) -> dict[str, Any] | None:
    """The text is parsed, and never run. A value that is no literal stays as its text."""
    if plain := _WEIGHT_ALONE.fullmatch(text):
        return {"weight": float(plain[1])}
    try:
        # Such as <Thing object at 0x1f>, which is no Python.
        tree = ast.parse(re.sub(r"(?<=: )<[^<>'\"]*>", "...", text), mode="eval").body
        if isinstance(tree, ast.Dict):
            return {
                str(_value(key)): _value(value)
                for key, value in zip(tree.keys, tree.values, strict=True)
                if key
            }
    except (MemoryError, RecursionError, SyntaxError, ValueError):
        pass
    return None


def _value(node: ast.expr) -> Any:
    match node:
        case ast.Call(func=ast.Attribute(attr="date" | "datetime"), args=parts, keywords=[]):
            numbers = [*map(_value, parts), *[0] * 7][:7]
            return "{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:06}".format(*map(int, map(str, numbers)))
        case ast.Call(args=[only], keywords=[]):
            # As in np.float64(2.5) and Timestamp('2020-01-31').
            return _value(only)
    try:
        return ast.literal_eval(node)
    except (TypeError, ValueError):
        return ast.unparse(node)


def _weight(value: Any, line: int) -> float:
    try:
        if np.isfinite(weight := float(value)):
            return weight
    except (OverflowError, TypeError, ValueError):
        pass
    raise ValueError(
        f"line {line}: a weight must be a finite number, got {str(value)[:80]!r}; pass "
        "columns=[0, 1] to read no weights"
    )
