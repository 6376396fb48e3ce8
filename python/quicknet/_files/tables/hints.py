"""The options of `load` that settle what a file leaves open."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..._base import checks as check
from .header import find_time


@dataclass(frozen=True)
class Hints:
    """What the user has said about a file."""

    delimiter: str | None
    header: bool | None
    columns: Sequence[int | str] | None
    labels: str | None
    decimal: str | None
    encoding: str | None
    comments: str | bool | None
    times: int | str | None

    def __post_init__(self) -> None:
        delimiter, columns = self.delimiter, self.columns
        if delimiter is not None and not re.fullmatch(r"[\t !$-/:-@\[-`{-~]", str(delimiter)):
            raise ValueError(f"delimiter must be a tab, a space or one sign, got {delimiter!r}")
        if self.header is not None:
            check.flag("header", self.header)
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
        """Refuses any other option."""
        for name, value in vars(self).items():
            asks_for_no_times = name == "times" and value is False
            if value is not None and name not in names and not asks_for_no_times:
                raise ValueError(f"{name}= applies to edge lists, and this is {subject}")

    def named_time(self, names: Sequence[str]) -> str | None:
        """Which of these named columns holds the times."""
        if self.times is None:
            return find_time(names)
        if self.times is not False and self.times not in names:
            raise ValueError(f"times= must be one of {list(names)}, got {self.times!r}")
        return None if self.times is False else str(self.times)
