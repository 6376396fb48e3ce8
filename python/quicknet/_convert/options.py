"""What the user has told `load`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from .tables.hints import Hints


@dataclass
class Options:
    hints: Hints = field(default_factory=Hints)
    n_nodes: int | None = None
    directed: bool | None = None
    sheet: int | str | None = None
    node_times: Any = None
    node_groups: Any = None
    #: The reader of a graph leaves here the names of its nodes' attributes, and by option the
    #: values of those that `node_times` and `node_groups` name.
    node_attributes: Sequence[str] = ()
    by_id: dict[str, list[Any]] = field(default_factory=dict)
