"""What the subcommands share."""

import argparse
import sys
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from .._files import load
from .._files.place import is_url
from .._network.network import Network

if TYPE_CHECKING:
    Commands: TypeAlias = argparse._SubParsersAction["Parser"]
else:
    Commands = Any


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


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading", "needed only where the file is ambiguous")
    switch = argparse.BooleanOptionalAction
    group.add_argument("--directed", action=switch, help="if the file does not say (default: yes)")
    group.add_argument("--n-nodes", type=count, metavar="N", help="take the labels as ids below N")
    group.add_argument("--delimiter", metavar="CHAR")
    group.add_argument("--header", action=switch, help="whether the first row names the columns")
    group.add_argument(
        "--columns",
        nargs="+",
        metavar="COLUMN",
        type=lambda text: int(text) if text.isdecimal() else text,
        help="source, target and any weight, by name or by position from 0",
    )
    group.add_argument("--labels", choices=["text"], help="keep labels as they are written")
    group.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="'.' or ','")
    group.add_argument("--encoding", metavar="NAME")


def read_network(args: argparse.Namespace) -> Network:
    names = "directed n_nodes delimiter header columns labels decimal encoding"
    return load(args.file, **{name: getattr(args, name) for name in names.split()})
