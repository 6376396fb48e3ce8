"""What the names of columns mean."""

import re
import warnings
from collections.abc import Sequence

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


def _find(pattern: re.Pattern[str], names: Sequence[str]) -> int | None:
    plain = (re.sub(r"[\W_]", "", name.lower()) for name in names)
    return next((at for at, name in enumerate(plain) if pattern.fullmatch(name)), None)


def names_ends(names: Sequence[str]) -> bool:
    """Whether these are surely the names of a source and a target, among others."""
    ends = _find(_SOURCE, names), _find(_TARGET, names)
    return None not in ends and all(len(names[at or 0]) > 1 for at in ends)


def find_columns(names: Sequence[str], where: str) -> tuple[int, int, int | None]:
    """The positions of source, target and weight. `where` opens any message."""
    source, target, weight = (_find(each, names) for each in (_SOURCE, _TARGET, _WEIGHT))
    # pandas and R write row numbers under an empty name.
    named = [at for at, name in enumerate(names) if name and not name.startswith("Unnamed: ")]
    if source is None or target is None:
        others = [at for at in named if at != weight]
        if len(others) != 2:
            raise ValueError(
                f"{where}which of the columns {list(names)} are source and target is unclear; "
                "name them so, or pass columns= for an edge list"
            )
        source, target = others[::-1] if others[0] == target or others[1] == source else others
    if unused := [names[at] for at in named if at not in (source, target, weight)]:
        warnings.warn(f"{where}the columns {unused} are not read", stacklevel=2)
    return source, target, weight
