"""What the subcommands share."""

import argparse
import sys
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from .._base.place import is_url

if TYPE_CHECKING:
    Commands: TypeAlias = argparse._SubParsersAction["Parser"]
else:
    Commands = Any


#: The arguments that name what a command reads, and what it writes with their flags.
_INPUTS = (
    *("file", "other", "config"),
    *("node_times", "node_groups", "other_node_times", "other_node_groups"),
)
_OUTPUTS = {"edges": "-e", "export": "--export", "output": "-o", "plot": "--plot"}


class UsageError(Exception):
    pass


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a later flag shares it.
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(allow_abbrev=False, formatter_class=formatter, **options)

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def count(text: str) -> int:
    """A whole number, which may be written as 1e6."""
    try:
        number = Decimal(text)
        if number.is_finite() and number.adjusted() < 1000 and number == int(number):
            return int(number)
    except InvalidOperation:
        pass
    raise argparse.ArgumentTypeError(f"expected a whole number such as 1000 or 1e6, got {text!r}")


def local_path(text: str) -> Path:
    if is_url(text):
        raise argparse.ArgumentTypeError(f"expected a local path, got the URL {text!r}")
    return Path(text)


def refuse_overwriting(args: argparse.Namespace, inputs: Sequence[str] = _INPUTS) -> None:
    """No command writes over a file that it reads."""
    given = {name: str(path) for name, path in vars(args).items() if path is not None}
    for output in filter(given.__contains__, _OUTPUTS):
        for path in (given[name] for name in inputs if name in given):
            if _is_within(path, given[output]):
                raise UsageError(f"{_OUTPUTS[output]} would overwrite {path}: name another path")


def _is_within(path: str, other: str) -> bool:
    """Whether it is the other path, or lies in that folder."""
    path, other = (text.removeprefix("file://") for text in (path, other))
    if is_url(path) or is_url(other):
        return f"{path}/".startswith(f"{other.rstrip('/')}/")
    real = Path(path).resolve()
    if not (real.is_file() or real.is_dir()) or not Path(other).exists():
        return False
    return any(place.samefile(other) for place in (real, *real.parents))
