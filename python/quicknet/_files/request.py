"""What a reader gets."""

from dataclasses import dataclass
from functools import cached_property
from typing import BinaryIO

from .decode import Text, read_text
from .tables.hints import Hints


@dataclass
class Request:
    #: Unpacked, seekable, and at its start.
    file: BinaryIO
    hints: Hints
    n_nodes: int | None
    directed: bool | None

    @cached_property
    def text(self) -> Text:
        return read_text(self.file, self.hints.encoding)
