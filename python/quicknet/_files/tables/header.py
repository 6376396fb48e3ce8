"""What the names of columns mean."""

import re
import warnings
from collections.abc import Sequence
from typing import NamedTuple

_NODE = r"(?:node|vertex|id|label|name)*"
_SOURCE = re.compile(
    rf"{_NODE}(?:source|src|from|start|origin|sender|citing|quelle|von){_NODE}"
    r"|(?:node|vertex|id)[1a]|u"
)
_TARGET = re.compile(
    rf"{_NODE}(?:target|tgt|dst|dest|destination|to|end|receiver|recipient|cited|ziel|nach){_NODE}"
    r"|(?:node|vertex|id)[2b]|v"
)
_WEIGHT = re.compile(r"(?:edge)?(?:weights?|wgt|wt?|value|strength|count|gewicht|poids|peso)")
_TIME = re.compile(
    r"(?:edge|event|unix|created?|creation|pub|publication|publish)?"
    r"(?:times?|timestamps?|dates?|datetime|years?|epoch)(?:utc|ms|s)?|ts?|created(?:at|utc)?"
)
#: What Gephi writes for each edge, whether or not it is set.
_GEPHI = {"id", "label", "timeset"}
KINDS = {"directed": True, "undirected": False}


class Columns(NamedTuple):
    source: int
    target: int
    weight: int | None


def _find(pattern: re.Pattern[str], names: Sequence[str]) -> int | None:
    plain = (re.sub(r"[\W_]", "", name.lower()) for name in names)
    return next((at for at, name in enumerate(plain) if pattern.fullmatch(name)), None)


def names_ends(names: Sequence[str]) -> bool:
    """Whether these are surely the names of a source and a target, among others."""
    ends = _find(_SOURCE, names), _find(_TARGET, names)
    return None not in ends and all(len(names[at or 0]) > 1 for at in ends)


def find_weight(names: Sequence[str]) -> str | None:
    """A column that is called weight comes before one that is called value."""
    at = _find(re.compile("weights?"), names)
    at = _find(_WEIGHT, names) if at is None else at
    return None if at is None else names[at]


def find_time(names: Sequence[str]) -> str | None:
    return None if (at := _find(_TIME, names)) is None else names[at]


def find_kind(names: Sequence[str], rows: Sequence[Sequence[str]]) -> int | None:
    """The position of Gephi's column Type."""
    if (at := _find(re.compile("(?:edge)?type"), names)) is None:
        return None
    said = {row[at].lower() for row in rows if len(row) > at and row[at]}
    return at if said & KINDS.keys() else None


def find_columns(
    names: Sequence[str], where: str, time: int | None, kind: int | None = None
) -> Columns:
    """`where` opens any message. The columns `time` and `kind` have their roles already."""
    shown = list(names)
    names = [
        "" if at in (time, kind) or (kind is not None and name.lower() in _GEPHI) else name
        for at, name in enumerate(names)
    ]
    source, target, weight = (_find(each, names) for each in (_SOURCE, _TARGET, _WEIGHT))
    # pandas and R write row numbers under an empty name.
    named = [at for at, name in enumerate(names) if name and not name.startswith("Unnamed: ")]
    if source is None or target is None:
        others = [at for at in named if at != weight]
        if len(others) != 2:
            raise ValueError(
                f"{where}which of the columns {shown} are source and target is unclear; "
                f"name them so{', or pass columns=' if where else ''}"
            )
        source, target = others[::-1] if others[0] == target or others[1] == source else others
    if unused := [names[at] for at in named if at not in (source, target, weight)]:
        warnings.warn(f"{where}the columns {unused} are not read", stacklevel=2)
    return Columns(source, target, weight)
