"""What the user has told `load`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from .._base import checks as check
from .._network.header import find_weight

#: Not one letter, nor what may open a comment or be part of a number or a quoted label.
_DELIMITER = re.compile(r'[^\w"#\r\n\0]|_|[^\d"\r\n\0]{2,20}')
#: The options that apply to any table with a row per edge.
OF_TABLES = ("columns", "times", "labels", "skip_removals", "two_mode")


@dataclass(frozen=True)
class Hints:
    """The options that settle what a file leaves open."""

    delimiter: str | None = None
    header: bool | None = None
    columns: Sequence[int | str] | None = None
    labels: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    comments: str | bool | None = None
    times: int | str | Sequence[int | str] | None = None
    time_format: str | Literal[False] | None = None
    skip_incomplete: bool | None = None
    skip_removals: bool | None = None
    two_mode: bool | None = None
    strict: bool = True
    #: The options that have had an effect, among those that may have none.
    used: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        delimiter, columns = self.delimiter, self.columns
        if delimiter is not None and not (
            isinstance(delimiter, str) and _DELIMITER.fullmatch(delimiter)
        ):
            raise ValueError(
                "delimiter must be a tab, a space or some signs such as '::', without a quote or a "
                f"digit, got {delimiter!r}"
            )
        for name in ("header", "skip_incomplete", "skip_removals", "two_mode", "strict"):
            if getattr(self, name) is not None:
                check.flag(name, getattr(self, name))
        if columns is not None and not (
            isinstance(columns, list | tuple) and len(set(columns)) == len(columns) in (2, 3)
        ):
            raise ValueError(f"columns must list 2 or 3 different columns, got {columns!r}")
        for name, options in (("labels", ["text"]), ("decimal", [".", ","])):
            if getattr(self, name) is not None:
                check.choice(name, getattr(self, name), options)
        if self.comments not in (None, False) and not (
            isinstance(self.comments, str) and re.fullmatch(r"[!#-/:-@\[-`{-~]*", self.comments)
        ):
            raise ValueError(
                f"comments must be False, or the signs that open a comment, got {self.comments!r}"
            )
        is_pair = isinstance(self.times, list | tuple) and len(self.times) == 2
        if (
            (self.time_columns[1:] and not is_pair)
            or self.times in ([], ())
            or not all(
                isinstance(it, int | str) and not isinstance(it, bool) for it in self.time_columns
            )
        ):
            raise ValueError(
                "times must be False, a column's name or position, or two of those for the dates "
                f"and the clock times, got {self.times!r}"
            )
        if self.time_format not in (None, False) and "%" not in str(self.time_format):
            raise ValueError(
                "time_format must have the codes of strptime, as in '%d.%m.%Y %H:%M', got "
                f"{self.time_format!r}"
            )

    @property
    def time_columns(self) -> list[int | str]:
        """Those that `times` names."""
        if self.times is None or self.times is False:
            return []
        return list(self.times) if isinstance(self.times, list | tuple) else [self.times]  # type: ignore[list-item]

    @property
    def asks_for_times(self) -> bool:
        return bool(self.time_columns or self.time_format)

    @property
    def leaves_roles_open(self) -> bool:
        return self.columns is None and self.times is None

    @property
    def marks(self) -> str | None:
        """The signs that open a comment, if the user has named them."""
        return None if self.comments is None else str(self.comments or "")

    def is_comment(self, text: str) -> bool:
        return text.startswith(tuple("#%" if self.marks is None else self.marks))

    @property
    def given(self) -> list[str]:
        """The options that some formats refuse. One that only leaves something out is none."""
        anywhere = ("skip_incomplete", "time_format", "strict", "used")
        idle = [
            name for name in ("times", "skip_removals", "two_mode") if vars(self)[name] is False
        ]
        named = [name for name, value in vars(self).items() if value is not None]
        return [name for name in named if name not in (*anywhere, *idle)]

    def allow(self, subject: str, *names: str) -> None:
        for name in self.given:
            if name not in names:
                raise ValueError(f"{name}= applies to edge lists, and this is {subject}")

    def named_time(self, names: Sequence[str]) -> str | None:
        """Which of these attributes of edges `times` names."""
        if self.time_columns and self.times not in names:
            raise ValueError(f"times= must be one of {list(names)[:20]}, got {self.times!r}")
        return str(self.times) if self.time_columns else None

    def named_weight(self, names: Sequence[str]) -> tuple[str | None, bool]:
        """Which of them holds the weights, and whether source and target change places."""
        if self.columns is None:
            return find_weight(names), False
        ends = [{"source": 0, "target": 1}.get(str(it), it) for it in self.columns[:2]]
        rest = [find_weight(names) if it == 2 else it for it in self.columns[2:]]
        if ends not in ([0, 1], [1, 0]) or not set(rest) <= set(names):
            raise ValueError(
                f"columns must be 0 and 1, and then any of {list(names)[:20]}, got {self.columns}"
            )
        return (str(rest[0]) if rest else None), ends[0] == 1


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
