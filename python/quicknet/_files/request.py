"""What a reader gets."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, BinaryIO

from .decode import Text, read_text, tidied
from .tables.hints import Hints


@dataclass
class Options:
    hints: Hints = field(default_factory=Hints)
    n_nodes: int | None = None
    directed: bool | None = None
    sheet: int | str | None = None
    node_times: Any = None
    #: The reader of a graph leaves here the names of its nodes' attributes, and the values of the
    #: one that `node_times` names.
    node_attributes: Sequence[str] = ()
    times_by_id: list[Any] | None = None


@dataclass(kw_only=True)
class Request(Options):
    #: Unpacked, seekable, and at its start.
    file: BinaryIO

    @cached_property
    def exact_text(self) -> Text:
        return read_text(self.file, self.hints.encoding)

    @cached_property
    def text(self) -> Text:
        return tidied(self.exact_text)
