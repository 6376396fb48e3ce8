"""What the subcommands share."""

import argparse
import re
import sys
import warnings
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from .._base.place import is_url
from .._files.loading import load
from .._files.request import FORMATS
from .._network.network import Network

if TYPE_CHECKING:
    Commands: TypeAlias = argparse._SubParsersAction["Parser"]
else:
    Commands = Any


_READING = (
    *("format", "directed", "n_nodes", "delimiter", "header", "columns", "times", "time_format"),
    *("node_times", "two_mode", "skip_incomplete", "skip_removals", "sheet", "comments", "labels"),
    *("decimal", "encoding", "node_groups"),
)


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
    group.add_argument("--format", choices=list(FORMATS), metavar="NAME", help=", ".join(FORMATS))
    group.add_argument("--directed", action=switch, help="if the file does not say (default: yes)")
    group.add_argument("--n-nodes", type=count, metavar="N", help="take the labels as ids below N")
    group.add_argument("--delimiter", metavar="SIGNS")
    group.add_argument("--header", action=switch, help="whether the first row names the columns")
    group.add_argument(
        "--columns",
        nargs="+",
        metavar="COLUMN",
        type=_column,
        help="source, target and any weight, by name or by position from 0",
    )
    meaning = "the column of times; given twice, that of dates and that of clock times"
    group.add_argument("--times", type=_column, action="append", metavar="COLUMN", help=meaning)
    group.add_argument("--no-times", dest="times", action="append_const", const=False)
    meaning = "as for strptime, such as '%%d.%%m.%%Y %%H:%%M'"
    group.add_argument("--time-format", metavar="CODES", help=meaning)
    meaning = "whether sources and targets are different kinds of node"
    group.add_argument("--two-mode", action=switch, help=meaning)
    meaning = "a file of labels and times, or an attribute of the nodes"
    group.add_argument("--node-times", metavar="FILE", help=meaning)
    group.add_argument("--node-groups", metavar="FILE", help="likewise, of labels and groups")
    meaning = "skip rows that lack an end, and edges whose node lacks a time"
    group.add_argument("--skip-incomplete", action=switch, help=meaning)
    meaning = "skip the rows of weight -1, by which KONECT removes an edge"
    group.add_argument("--skip-removals", action=switch, help=meaning)
    group.add_argument("--sheet", type=_column, help="of a workbook, by name or by position from 0")
    group.add_argument("--comments", metavar="SIGNS", help="what opens a comment")
    group.add_argument("--no-comments", dest="comments", action="store_const", const=False)
    group.add_argument("--labels", choices=["text"], help="keep labels as they are written")
    group.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="'.' or ','")
    group.add_argument("--encoding", metavar="NAME")


def _column(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def reading_options(args: argparse.Namespace) -> dict[str, Any]:
    """Those that are given."""
    given = {name: value for name in _READING if (value := getattr(args, name)) is not None}
    if (times := given.get("times")) and (len(times) == 1 or any(it is False for it in times)):
        given["times"] = times[-1]
    return given


def reading_flags(args: argparse.Namespace) -> list[str]:
    """The words that give another command the same options."""
    words = []
    for name, value in reading_options(args).items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{'no-' * (not value)}{flag}")
        elif name == "columns":
            words += ["--columns", *map(str, value)]
        else:
            for text in map(str, value if isinstance(value, list) else [value]):
                words += [f"--{flag}={text}"] if text.startswith("-") else [f"--{flag}", text]
    return words


def read_network(args: argparse.Namespace, other: str | None = None) -> Network:
    """The file of the arguments, with their options; or an `other` one without."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda text, *_, **__: say(f"quicknet: warning: {_with_flags(text)}")
        try:
            return load(args.file, **reading_options(args)) if other is None else load(other)
        except ValueError as error:
            raise ValueError(_with_flags(error)) from error


def _with_flags(message: object) -> str:
    """Spells the options of `load` in a message's advice as flags."""

    def flag(option: re.Match[str]) -> str:
        name, value = option[1].replace("_", "-"), option[2]
        if value in ("True", "False", None):
            return f"--{'no-' * (value == 'False')}{name}"
        return f"--{name} {value.strip('[]').replace(', ', ' ')}"

    facts, word, advice = str(message).rpartition("pass ")
    option = rf"\b({'|'.join(_READING)})=(True|False|'[^']*'|\d+|\[[^]]*\])?"
    return facts + word + re.sub(option, flag, advice)
