"""What the names of columns mean."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial

_SOURCE, _TARGET = (
    "source|src|from|origin|sender|citing|quelle|von",
    "target|tgt|dst|dest|destination|to|receiver|recipient|cited|ziel|nach",
)
_NODE = "(?:node|vertex|id|label|name)*"
_SURE = (
    re.compile(rf"{_NODE}(?:{_SOURCE}){_NODE}|(?:node|vertex|id)[1a]"),
    re.compile(rf"{_NODE}(?:{_TARGET}){_NODE}|(?:node|vertex|id)[2b]"),
)
#: The words in which two names of ends may differ, from the surest.
_CONTRASTS = ((_SOURCE, _TARGET), ("start", "end"), ("i|u", "j|v"), ("1|a", "2|b"))
_WEIGHT = re.compile(r"(?:edge)?(?:weights?|wgt|wt?|value|strength|count|gewicht|poids|peso)")
_TIME_WORD = re.compile("times?|timestamps?|dates?|datetime|day|years?|epoch|ts|at")
_TIME = re.compile(
    r"(?:edge|event|unix|created?|creation|pub|publication|publish)?"
    r"(?:times?|timestamps?|dates?|datetime|years?|epoch)(?:utc|ms|s)?|ts?|created(?:at|utc)?"
)
_NO_NAME = re.compile(r"|Unnamed: \d+|__index_level_\d+__")
#: What programs call columns that have no names.
_POSITION = re.compile(r"(?:column_?|_?c|f|V|X)?\d+")
#: What Gephi writes for each edge, whether or not it is set.
GEPHI = {"id", "label", "timeset"}
KINDS = {"directed": True, "undirected": False}


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name[:200]).lower())


def _matches(pattern: re.Pattern[str], name: str) -> bool:
    return pattern.fullmatch(re.sub(r"[\W_]", "", name.lower())) is not None


def _one_of(pattern: str) -> Callable[[str], bool]:
    """A test of a name that passes over its case and its signs."""
    return partial(_matches, re.compile(pattern))


is_time = partial(_matches, _TIME)
is_lifetime = _one_of("timeset|(?:time)?interval|start|onset")
ends_a_lifetime = _one_of("(?:terminus|offset|end|stop|duration)(?:time|date)?|.*censored")
is_unit_of_time = _one_of("(?:second|minute|hour|day|week|month|(?:time)?step|round|period)s?")
is_in_a_year = _one_of("quarter|month|week|day")
is_row_number = _one_of("(?:edge|row|event)?(?:id|index|no|nr)|row")
is_person = _one_of(
    "(?:user|customer|member|person|author|actor|editor|reviewer|buyer|student|employee|manager"
    "|follower|followee|friend)(?:id|name)?"
)
is_thing = _one_of(
    "(?:item|movie|film|product|page|book|song|track|artist|paper|article|game|business|tag)"
    "(?:id|name)?"
)


def _find(pattern: re.Pattern[str], names: Sequence[str]) -> int | None:
    return next((at for at, name in enumerate(names) if _matches(pattern, name)), None)


def _pairs(names: Sequence[str], contrast: tuple[str, str]) -> dict[str, tuple[int, int]]:
    """The columns whose names differ only in those words, by what they have in common."""
    sides: tuple[dict[str, int], dict[str, int]] = {}, {}
    for at, words in enumerate(map(_words, names)):
        for side, pattern in zip(sides, contrast, strict=True):
            rest = [word for word in words if not re.fullmatch(pattern, word)]
            if len(rest) == len(words) - 1 and not any(map(_TIME_WORD.fullmatch, rest)):
                side.setdefault("".join(rest), at)
    return {rest: (at, sides[1][rest]) for rest, at in sides[0].items() if rest in sides[1]}


def find_ends(names: Sequence[str], may_be_nodes: Sequence[bool]) -> tuple[int | None, int | None]:
    """A name such as start_time or from_lat is told from from_address by the column's values."""
    source, target = (_find(each, names) for each in _SURE)
    fitting = [name * fits for name, fits in zip(names, may_be_nodes, strict=True)]
    for contrast in _CONTRASTS:
        pairs = _pairs(fitting, contrast)
        if contrast == _CONTRASTS[-1]:
            # Alone, these only count the columns.
            pairs.pop("", None)
        plain = [rest for rest in pairs if re.fullmatch(_NODE, rest)]
        if not plain and source is not None and target is not None:
            break
        best = plain[:1] or [rest for rest in pairs if rest.endswith("id")] or list(pairs)
        if len(best) == 1:
            return pairs[best[0]]
    tail, head = (_find(re.compile(it), fitting) for it in ("tail", "head"))
    if source is None and target is None and tail is not None and head is not None:
        # An arc runs from its tail, and a triple from its head. Only arcs come with a terminus.
        is_arc = tail < head or any(map(ends_a_lifetime, names))
        return (tail, head) if is_arc else (head, tail)
    return source, target


def show_direction(source: str, target: str) -> bool:
    """Whether the names of the ends say that an edge runs from one to the other."""
    names = [source, target]
    patterns = (re.compile(f"{_NODE}(?:{words}){_NODE}") for words in (_SOURCE, _TARGET))
    are_plain = all(_find(pattern, names) is not None for pattern in patterns)
    is_arc = {name.lower() for name in names} == {"tail", "head"}
    return are_plain or is_arc or any(_pairs(names, contrast) for contrast in _CONTRASTS[:2])


def is_id(name: str) -> bool:
    """As in user_id and filmId."""
    words = _words(name)
    return len(words) > 1 and words[-1] == "id"


def names_ends(names: Sequence[str]) -> bool:
    """Whether these are surely the names of a source and a target, among others."""
    is_sure = all(_find(each, names) is not None for each in _SURE)
    return is_sure or any(_pairs(names, contrast) for contrast in _CONTRASTS[:2])


def find_weight(names: Sequence[str]) -> str | None:
    """A column that is called weight comes before one that is called value."""
    at = _find(re.compile("weights?"), names)
    at = _find(_WEIGHT, names) if at is None else at
    return None if at is None else names[at]


def find_time(names: Sequence[str]) -> str | None:
    return next(filter(is_time, names), None)


def is_year(name: str) -> bool:
    return is_time(name) and "year" in name.lower()


def mentions_weight(name: str) -> bool:
    return "weight" in _words(name)


def mentions_time(name: str) -> bool:
    return any(map(_TIME_WORD.fullmatch, _words(name)))


def is_no_name(name: str) -> bool:
    """pandas and R write row numbers under such a name."""
    return _NO_NAME.fullmatch(name) is not None


def are_positions(names: Sequence[str]) -> bool:
    return all(_POSITION.fullmatch(name) or is_no_name(name) for name in names)


def find_kind(names: Sequence[str], columns: Mapping[int, Sequence[str]]) -> int | None:
    """The position of Gephi's column Type."""
    for at, texts in columns.items():
        has_kinds = not texts or any(text.lower() in KINDS for text in texts)
        if has_kinds and _matches(re.compile("(?:edge)?type"), names[at]):
            return at
    return None
