"""``quicknet forecast``: what each node of a network will gain."""

import argparse
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import infer
from .._base import seeds
from .._base.place import place
from .._base.times import are_dates
from .._network.network import Network
from .._network.text import as_text, fields_of
from .arguments import Commands, UsageError, count
from .configuration import read_configuration
from .reading import OF_FILE, read_history

_EXAMPLE = """\
example:
  quicknet forecast citations.csv --until 2030 -o gains.csv
"""
_SHOWN = 10
Table = Mapping[str, NDArray[Any]]


def add_commands(commands: Commands) -> None:
    summary = "say what each node of a network will gain"
    parser = commands.add_parser("forecast", help=summary, epilog=_EXAMPLE)
    parser.set_defaults(command=_forecast)
    parser.add_argument("file", metavar="FILE")
    end = parser.add_mutually_exclusive_group(required=True)
    end.add_argument("--until", metavar="TIME", help="a number, or a year or ISO date")
    end.add_argument("-n", type=count, help="or the nodes at the end, those of FILE included")
    parser.add_argument("-o", "--output", metavar="CSV", help="write a row for each node")
    meaning = "a model as .toml or .json (default: fit one)"
    parser.add_argument("--model", dest="config", metavar="CONFIG", help=meaning)
    parser.add_argument("--runs", type=count, default=200, help="default: 200")
    parser.add_argument("--seed", type=count, help="default: fresh, and printed")
    parser.add_argument("--ordered", action="store_true", help="the rows are in order of creation")
    OF_FILE.add_to(parser)


def _forecast(args: argparse.Namespace) -> None:
    if args.output is not None and not args.output.lower().endswith(".csv"):
        raise UsageError(f"-o must end in .csv, got {args.output!r}")
    model = None if args.config is None else read_configuration(args.config)[0]
    net = read_history(args, needs_order=model is None)
    seed = seeds.resolve(args.seed)
    table = infer.forecast(
        net,
        until=None if args.until is None else _time(args.until, net),
        n=args.n,
        model=model,
        runs=args.runs,
        seed=seed,
        ordered=args.ordered,
        progress=sys.stderr.isatty(),
    )
    degree = "in-degree" if net.directed else "degree"
    print(f"\nThe greatest gains in {degree}, from {args.runs:,} runs (seed {seed}):")
    print(*_greatest(table), sep="\n")
    if args.output is not None:
        with place(args.output).replacing() as file:
            for part in _as_csv(table):
                file.write(part)
        print(f"\nWrote a row for each of {net.n_nodes:,} nodes to {args.output}")


def _time(text: str, net: Network) -> str | float:
    """2030 is a year if the network has dates, and else a number."""
    if net.times is not None and not are_dates(net.times):
        for number in (int, float):
            with suppress(ValueError):
                return number(text)
    return text


def _greatest(table: Table) -> Iterator[str]:
    rows = np.argsort(-table["mean"], kind="stable")[:_SHOWN]
    labels = [" ".join(str(label).split()) for label in table["label"][rows]]
    width = max(map(len, ["node", *labels]))
    yield f"  {'node':<{width}} {'mean':>10}  in 90% of the runs"
    for label, row in zip(labels, rows, strict=True):
        mean, low, high = (table[name][row] for name in ("mean", "low", "high"))
        yield f"  {label:<{width}} {mean:>10,.{int(mean < 100)}f}  {low:,} to {high:,}"


def _as_csv(table: Table) -> Iterator[bytes | memoryview]:
    """The labels are spelt as in an edge list."""
    yield f"{','.join(table)}\n".encode()
    labels, means, *quantiles = table.values()
    fields = fields_of(labels, ",", len(labels))
    ids = np.arange(len(labels))[:, None]
    yield from as_text([(ids, means.round(4), *quantiles)], ",", 0, None, fields)
