"""``quicknet fit``: the model that best explains the history in a file."""

import argparse
import shlex
import sys
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import replace

from .. import infer
from .._base.extras import require
from .._base.times import are_dates
from .._network.network import Network
from ..infer._mixture import possible_moves
from ..infer._periods import Period, by_period
from . import fit_answer, fit_table, periods
from .arguments import (
    Commands,
    UsageError,
    count,
    local_path,
)
from .configuration import add_output_option, check_output, write_model
from .fit_answer import Comparisons
from .fit_figure import figure_of
from .reading import OF_FILE, read_history

_EXAMPLE = """\
example:
  quicknet fit citations.txt -o model.toml --plot fit.png
  quicknet run model.toml -n 1e8 -e regrown.parquet
"""
_WIDTH = 100


def add_commands(commands: Commands) -> None:
    parser = commands.add_parser(
        "fit", help="learn a model from a network's history", epilog=_EXAMPLE
    )
    parser.set_defaults(command=_fit)
    parser.add_argument("file", metavar="FILE")
    add_output_option(parser)
    parser.add_argument(
        "--plot",
        type=local_path,
        metavar="IMAGE",
        help="draw the preference, aging and moves, and the degrees beside the regrown ones",
    )
    parser.add_argument(
        "-v", "--verbose", action="store_true", help="list every fit that was tried"
    )
    parser.add_argument("--ordered", action="store_true", help="the rows are in order of creation")
    parser.add_argument(
        "--form",
        metavar="FORMULA",
        help="with unknowns, such as 'k**alpha + 1' (default: the usual forms)",
    )
    parser.add_argument(
        "--aging",
        metavar="FORMULA",
        default=True,
        help="likewise, such as 'age**-beta' (default: none, and three of age or idle)",
    )
    parser.add_argument(
        "--no-aging", dest="aging", action="store_false", help="try none, which is faster"
    )
    switch = argparse.BooleanOptionalAction
    meaning = "measure ages in time, or in nodes (default: the better)"
    parser.add_argument("--clock", action=switch, help=meaning)
    meaning = "try triads, replies and repeats beside the preference (default: yes)"
    parser.add_argument("--moves", action=switch, default=True, help=meaning)
    meaning = "let m change as the network grows, if the data's does (default: yes)"
    parser.add_argument("--drift", action=switch, default=True, help=meaning)
    meaning = "also fit N periods of equal size, to show how the rule changes"
    parser.add_argument("--periods", type=count, metavar="N", help=meaning)
    parser.add_argument("--scale", action="store_true", help="give each node a fitness")
    parser.add_argument(
        "--regrown",
        "--twins",
        type=count,
        default=20,
        metavar="N",
        help="networks to regrow (default: 20)",
    )
    parser.add_argument(
        "--seed", type=count, help="of those networks (default: fresh, and printed)"
    )
    OF_FILE.add_to(parser)


def _fit(args: argparse.Namespace) -> None:
    check_output(args.output)
    if args.regrown < 2:
        raise UsageError(f"--regrown must be at least 2, got {args.regrown}")
    if args.periods is not None and args.periods < 2:
        raise UsageError(f"--periods must be at least 2, got {args.periods}")
    if args.plot:
        require("matplotlib.figure", "--plot")
    net = read_history(args)
    bar = sys.stderr.isatty()
    names = ("aging", "clock", "scale", "moves", "drift", "ordered")
    options = {name: vars(args)[name] for name in names}
    found = infer.model(net, args.form, progress=bar, **options)
    _paragraph("How it grew.", fit_answer.how_it_grew(found, are_dates(net.times)))
    _paragraph("How sure that is.", fit_answer.how_surely(found))
    if args.output is not None:
        write_model(found.model, args.output)
    comparisons = found.compare(args.regrown, seed=args.seed, progress=bar)
    _paragraph("Whether it regrows.", _verdict(found, comparisons, args))
    print(*_of_model(found, comparisons), sep="\n", flush=True)
    if args.verbose:
        print(*fit_table.tables(found), sep="\n", flush=True)
    spans = [] if args.periods is None else _periods(net, found, args)
    if args.plot:
        figure_of(net, found, comparisons, spans, args.ordered).savefig(args.plot, dpi=120)


def _paragraph(heading: str, sentences: Iterable[str]) -> None:
    print(f"\n{heading}")
    for sentence in sentences:
        # An estimate is not broken at its spaces.
        lines = textwrap.fill(
            sentence.replace(" ± ", "\0±\0").replace(" = ", "\0=\0"),
            _WIDTH,
            initial_indent="  ",
            subsequent_indent="    ",
            break_long_words=False,
            break_on_hyphens=False,
        )
        # A command stays on one line, to be copied.
        print(
            f"  {sentence}" if "quicknet twin" in sentence else lines.replace("\0", " "), flush=True
        )


def _verdict(
    found: infer.ModelFit, comparisons: Comparisons, args: argparse.Namespace
) -> Iterator[str]:
    yield fit_answer.at_its_size(comparisons)
    flaw = None
    seed = next(iter(comparisons.values())).seed
    try:
        larger = found._compare_larger(seed, sys.stderr.isatty())
    except MemoryError:
        yield fit_answer.when_larger("it was not tried, for lack of memory")
    else:
        flaw = fit_answer.flaw_when_larger(comparisons, larger)
        yield fit_answer.when_larger(flaw)
    if found.best and found.best is not found.fits[found.best.direction]:
        yield "The model cannot make all of those moves, so its preference stands in for them."
    if flaw or not all(comparison.is_close for comparison in comparisons.values()):
        words = ["quicknet", "twin", args.file, *OF_FILE.words(args), *["--ordered"] * args.ordered]
        yield f"For networks like it: {shlex.join(words)}"


def _of_model(found: infer.ModelFit, comparisons: Comparisons) -> Iterator[str]:
    yield f"\nModel: {fit_answer.shortened(repr(found.model))}"
    if (start := found.initial) is not None:
        size = f"{start.n_nodes:,} nodes and {start.n_edges:,} edges"
        yield f"The first step, of {size}, is a start. The regrown networks grow on from it."
    yield "It leaves out:"
    yield from (f"  {each}" for each in found.left_out)
    first = next(iter(comparisons.values()))
    edges = sum(counts.n_edges for counts in first.regrown) / len(first.regrown)
    size = f"about {float(f'{edges:.3g}'):,.0f} edges (seed {first.seed})"
    yield f"Beside {len(first.regrown)} regrown networks, of {size}:"
    for direction, comparison in comparisons.items():
        yield f"  by {direction}-degree, {comparison}"


def _periods(net: Network, found: infer.ModelFit, args: argparse.Namespace) -> list[Period]:
    """Of the first side, under the fullest form that was tried with its aging."""
    chosen = found.best or next(iter(found.fits.values()))
    direction = chosen.direction
    alike = [it for it in found.candidates[direction] if it.converged and _alike(it, chosen)]
    like = max([chosen, *alike], key=lambda it: len(it.parameters))
    like = replace(like, affinity=chosen.affinity)
    moves = possible_moves(net.directed) if args.moves and direction != "out" else []
    spans = by_period(net, like, moves, args.periods, args.ordered, sys.stderr.isatty())
    print(f"\nBy period and {direction}-degree, under {like._label}:")
    print(*periods.table(spans, net.times is not None), sep="\n", flush=True)
    return spans


def _alike(one: infer.PreferenceFit, other: infer.PreferenceFit) -> bool:
    return (one.aging, one.clock) == (other.aging, other.clock)
