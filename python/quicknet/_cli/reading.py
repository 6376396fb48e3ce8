"""The options of `load` as flags, for each file that a command reads."""

import argparse
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from .._files.loading import load
from .._files.request import FORMATS
from .._network.direction import refuse_doubtful_direction
from .._network.network import Network
from .arguments import count, say


def _column(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _switch(meaning: str) -> dict[str, Any]:
    return {"action": argparse.BooleanOptionalAction, "help": meaning}


_FLAGS: dict[str, dict[str, Any]] = {
    "format": {"choices": list(FORMATS), "metavar": "NAME", "help": ", ".join(FORMATS)},
    "directed": _switch("for a file that does not say"),
    "n_nodes": {"type": count, "metavar": "N", "help": "take the labels as ids below N"},
    "delimiter": {"metavar": "SIGNS", "help": "what stands between the fields"},
    "header": _switch("whether the first row names the columns"),
    "columns": {
        "nargs": "+",
        "type": _column,
        "metavar": "COLUMN",
        "help": "source, target and any weight, by name or by position from 0",
    },
    "times": {
        "action": "append",
        "type": _column,
        "metavar": "COLUMN",
        "help": "the column of times; given twice, that of dates and that of clock times",
    },
    "time_format": {"metavar": "CODES", "help": "as for strptime, such as '%%d.%%m.%%Y %%H:%%M'"},
    "node_times": {
        "metavar": "FILE",
        "help": "a file of labels and times, or an attribute of the nodes",
    },
    "two_mode": _switch("whether sources and targets are different kinds of node"),
    "skip_incomplete": _switch("skip rows that lack an end or a time, or whose node lacks a time"),
    "skip_removals": _switch("skip the rows of weight -1, by which KONECT removes an edge"),
    "strict": _switch("whether to refuse a file that contradicts itself (default: yes)"),
    "sheet": {"type": _column, "help": "of a workbook, by name or by position from 0"},
    "comments": {"metavar": "SIGNS", "help": "what opens a comment"},
    "labels": {"choices": ["text"], "help": "keep labels as they are written"},
    "decimal": {"choices": [".", ","], "metavar": "MARK", "help": "'.' or ','"},
    "encoding": {"metavar": "NAME", "help": "such as cp1252 (default: UTF-8)"},
    "node_groups": {"metavar": "FILE", "help": "a file of labels and groups, or an attribute"},
}
#: The options that take False beside other values, and what that means.
_NEGATIONS = {
    "times": "read no times",
    "time_format": "keep times such as 20240531 as numbers",
    "comments": "no line is a comment",
}
_OPTION = re.compile(rf"\b({'|'.join(_FLAGS)})=(True|False|'[^']*'|\d+|\[[^]]*\])?")


class ReadingFlags(NamedTuple):
    title: str = "reading"
    #: Stands before the flags of these options, whose own names the command needs for others.
    prefix: str = ""
    prefixed: tuple[str, ...] = ()

    def _flag(self, option: str) -> str:
        return (self.prefix if option in self.prefixed else "") + option.replace("_", "-")

    def dest(self, option: str) -> str:
        return self._flag(option).replace("-", "_")

    def add_to(self, parser: argparse.ArgumentParser) -> None:
        group = parser.add_argument_group(self.title, "needed only where the file is ambiguous")
        for option, form in _FLAGS.items():
            group.add_argument(f"--{self._flag(option)}", **form)
            if option in _NEGATIONS:
                group.add_argument(
                    f"--no-{self._flag(option)}",
                    dest=self.dest(option),
                    action="append_const" if option == "times" else "store_const",
                    const=False,
                    help=_NEGATIONS[option],
                )

    def options(self, args: argparse.Namespace) -> dict[str, Any]:
        """Those that are given."""
        every = {option: getattr(args, self.dest(option)) for option in _FLAGS}
        given = {option: value for option, value in every.items() if value is not None}
        times = given.get("times", [])
        if len(times) == 1 or any(column is False for column in times):
            given["times"] = times[-1]
        return given

    def words(self, args: argparse.Namespace) -> list[str]:
        """Those that give another command the same options."""
        words = []
        for option, value in self.options(args).items():
            flag = self._flag(option)
            if isinstance(value, bool):
                words.append(f"--{flag}" if value else f"--no-{flag}")
            elif option == "columns":
                words += [f"--{flag}", *map(str, value)]
            else:
                for text in map(str, value if isinstance(value, list) else [value]):
                    words += [f"--{flag}={text}"] if text.startswith("-") else [f"--{flag}", text]
        return words

    def load(self, path: str, args: argparse.Namespace) -> Network:
        with self.advice_as_flags():
            return load(path, **self.options(args))

    @contextmanager
    def advice_as_flags(self) -> Iterator[None]:
        with warnings.catch_warnings():
            warnings.showwarning = lambda text, *_, **__: say(
                f"quicknet: warning: {self._with_flags(text)}"
            )
            try:
                yield
            except ValueError as error:
                raise ValueError(self._with_flags(error)) from error

    def _with_flags(self, message: object) -> str:
        def flag(option: re.Match[str]) -> str:
            name = self._flag(option[1])
            if option[2] in ("True", "False", None):
                return f"--no-{name}" if option[2] == "False" else f"--{name}"
            return f"--{name} {option[2].strip('[]').replace(', ', ' ')}"

        facts, word, advice = str(message).rpartition("pass ")
        return facts + word + _OPTION.sub(flag, advice)


OF_FILE = ReadingFlags()
OF_OTHER = ReadingFlags("reading OTHER", "other-", tuple(_FLAGS))
OF_INITIAL = ReadingFlags("reading --initial", "initial-", ("format", "header"))


def read_network(args: argparse.Namespace) -> Network:
    """The command's FILE, for a result that depends on its direction."""
    net = OF_FILE.load(args.file, args)
    with OF_FILE.advice_as_flags():
        refuse_doubtful_direction(net)
    return net


def read_history(args: argparse.Namespace, needs_order: bool = True) -> Network:
    """The same for a command that asks in which order the edges came. It prints the size."""
    net = read_network(args)
    if needs_order and net.times is None and net.model_name is None and not args.ordered:
        raise ValueError(
            f"{args.file} has no times: name their column with --times, or pass --ordered "
            "if its rows are in order of creation"
        )
    print(f"{net.n_nodes:,} nodes, {net.n_edges:,} edges, {'un' * (not net.directed)}directed")
    return net
