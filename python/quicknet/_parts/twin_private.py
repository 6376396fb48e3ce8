"""The tables of a `Twin` that are no part of the interface. They are kept as one text of JSON."""

import json
from typing import Any, NamedTuple

from .._base import checks as check
from .groups import MOST_GROUPS

VERSION = 1
#: Of structurally equivalent nodes.
MOST_EQUIVALENT = 1000


class Private(NamedTuple):
    #: The data's, to which the repeats are scaled.
    edges_per_node: float | None = None
    #: The chance that a large twin keeps a triangle together.
    lasting: float = 1.0
    is_acyclic: bool = False
    has_one_time_per_source: bool = False
    #: What never occurs twice at one time: "pairs", or "edges" of one direction.
    distinct_times: str | None = None
    #: Whether edges share the span between two listed times evenly, and not by their clocks.
    has_long_spans: bool = False
    #: By block: the structurally equivalent nodes that each of its nodes stands for; their group.
    sizes: list[int] | None = None
    groups: list[int] | None = None
    group_labels: list[Any] | None = None

    def text(self) -> str:
        given = {k: v for k, v in self._asdict().items() if v != self._field_defaults[k]}
        return json.dumps({"version": VERSION, **given})


def parse(text: object, blocks: int) -> Private:
    if not isinstance(text, str):
        raise TypeError(f"private must be the text that infer.twin made, got {check.show(text)}")
    try:
        given = json.loads(text)
        if (version := given.pop("version")) == VERSION:
            return _checked(Private(**given), blocks)
    except (AttributeError, KeyError, RecursionError, TypeError, ValueError) as error:
        raise ValueError(f"private is not as infer.twin made it: {error}") from None
    raise ValueError(
        f"this quicknet reads private tables of version {VERSION}, got {check.show(version)}: "
        "a newer twin needs a newer quicknet"
    )


def _checked(given: Private, blocks: int) -> Private:
    check.not_negative("edges_per_node", given.edges_per_node or 0)
    check.probability("lasting", given.lasting)
    check.flag("is_acyclic", given.is_acyclic)
    check.flag("has_one_time_per_source", given.has_one_time_per_source)
    check.flag("has_long_spans", given.has_long_spans)
    check.choice("distinct_times", given.distinct_times or "pairs", ("pairs", "edges"))
    for name, values in {
        "sizes": range(1, MOST_EQUIVALENT + 1),
        "groups": range(MOST_GROUPS),
    }.items():
        if (own := getattr(given, name)) is not None and (
            len(own) != blocks or not all(type(it) is int and it in values for it in own)
        ):
            raise ValueError(
                f"{name} must have a number from {values[0]} to {values[-1]} per block"
            )
    labels = given.group_labels
    if labels is not None and not (
        isinstance(labels, list) and len(labels) > max(given.groups or [MOST_GROUPS])
    ):
        raise ValueError("group_labels must name every group")
    return given
