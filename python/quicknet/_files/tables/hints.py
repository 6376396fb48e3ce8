"""The options of `load` that settle what a file leaves open."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..._base import checks as check
from .header import find_time, find_weight


@dataclass(frozen=True)
class Hints:
    """What the user has said about a file."""

    delimiter: str | None = None
    header: bool | None = None
    columns: Sequence[int | str] | None = None
    labels: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    comments: str | bool | None = None
    times: int | str | None = None
    skip_incomplete: bool | None = None

    def __post_init__(self) -> None:
        delimiter, columns = self.delimiter, self.columns
        if delimiter is not None and not re.fullmatch(r"[\t !$-/:-@\[-`{-~]", str(delimiter)):
            raise ValueError(f"delimiter must be a tab, a space or one sign, got {delimiter!r}")
        for name in ("header", "skip_incomplete"):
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
        if self.times is True or not isinstance(self.times, int | str | None):
            raise ValueError(
                f"times must be False, or a column's name or position, got {self.times!r}"
            )

    @property
    def marks(self) -> str | None:
        """The signs that open a comment, if the user has named them."""
        return None if self.comments is None else str(self.comments or "")

    def is_comment(self, text: str) -> bool:
        return text.startswith(tuple("#%" if self.marks is None else self.marks))

    def allow(self, subject: str, *names: str) -> None:
        """Refuses any other option, unless it only asks to leave something out."""
        for name, value in vars(self).items():
            leaves_out = name == "skip_incomplete" or (name == "times" and value is False)
            if value is not None and name not in names and not leaves_out:
                raise ValueError(f"{name}= applies to edge lists, and this is {subject}")

    def named_time(self, names: Sequence[str]) -> str | None:
        """Which of these attributes of edges holds the times."""
        if self.times is None:
            return find_time(names)
        if self.times is not False and self.times not in names:
            raise ValueError(f"times= must be one of {list(names)[:20]}, got {self.times!r}")
        return None if self.times is False else str(self.times)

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
