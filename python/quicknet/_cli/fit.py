"""``quicknet fit``: the model that best explains the history in a file."""

import argparse
import math
import shlex
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from .. import infer, plot
from .._base.extras import require
from .._base.types import Direction
from .._network.network import Network
from ..infer._mixture import possible_moves
from ..infer._periods import Period, by_period
from . import periods
from .arguments import (
    Commands,
    UsageError,
    count,
    local_path,
    say,
)
from .configuration import add_output_option, check_output, write_model
from .reading import OF_FILE, read_network

_EXAMPLE = """\
example:
  quicknet fit citations.txt -o model.toml --plot fit.png
  quicknet run model.toml -n 1e8 -e regrown.parquet
"""
#: A gap between two exponents that changes what one would say of a network.
_MUCH = 0.15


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
        help="draw the preference, and the degrees beside the regrown ones",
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
    meaning = "measure ages in time, or in nodes (default: the better, or nodes for a formula)"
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
    figures = require("matplotlib.figure", "--plot") if args.plot else None
    net, bar = read_network(args), sys.stderr.isatty()
    if net.times is None and net.model_name is None and not args.ordered:
        raise ValueError(
            f"{args.file} has no times: name their column with --times, or pass --ordered "
            "if its rows are in order of creation"
        )
    print(f"{net.n_nodes:,} nodes, {net.n_edges:,} edges, {'un' * (not net.directed)}directed")
    names = ("aging", "clock", "scale", "moves", "drift", "ordered")
    options = {name: vars(args)[name] for name in names}
    found = infer.model(net, args.form, progress=bar, **options)
    print(*_report(found, args.moves), sep="\n", flush=True)
    if args.output is not None:
        write_model(found.model, args.output)
    spans = [] if args.periods is None else _periods(net, found, args)
    comparisons = found.compare(args.regrown, seed=args.seed, progress=bar)
    first = next(iter(comparisons.values()))
    edges = sum(it.n_edges for it in first.regrown) / args.regrown
    size = f"about {edges:,.0f} edges (seed {first.seed})"
    print(f"\nBeside {args.regrown} regrown networks, of {size}:")
    for direction, comparison in comparisons.items():
        print(f"  by {direction}-degree, {comparison}")
    if not all(comparison.is_close for comparison in comparisons.values()):
        words = ["quicknet", "twin", args.file, *OF_FILE.words(args), *["--ordered"] * args.ordered]
        print(f"The model regrows it badly. For networks like it: {shlex.join(words)}")
    if figures is not None:
        figure = figures.Figure(
            figsize=(10, 4 * (len(comparisons) + bool(spans))), layout="constrained"
        )
        rows = figure.subplots(len(comparisons) + bool(spans), 2, squeeze=False)
        _draw(rows, net, found, comparisons, args.ordered)
        if spans:
            periods.draw(spans, *rows[-1])
        figure.savefig(args.plot, dpi=120)


def _periods(net: Network, found: infer.ModelFit, args: argparse.Namespace) -> list[Period]:
    """Of the first side, under the fullest form that was tried with its aging."""
    chosen = found.best or next(iter(found.fits.values()))
    direction = chosen.direction
    alike = [it for it in found.candidates[direction] if it.converged and _alike(it, chosen)]
    like = max([chosen, *alike], key=lambda it: len(it.parameters))
    like = replace(like, affinity=chosen.affinity)
    moves = possible_moves(net.directed) if args.moves and direction != "out" else []
    options = args.ordered, found.distinct
    spans = by_period(net, like, moves, args.periods, options, sys.stderr.isatty())
    print(f"\nBy period and {direction}-degree, under {like._label}:")
    print(*periods.table(spans, net.times is not None), sep="\n", flush=True)
    return spans


def _alike(one: infer.PreferenceFit, other: infer.PreferenceFit) -> bool:
    return (one.aging, one.clock) == (other.aging, other.clock)


def _report(found: infer.ModelFit, tries_moves: bool) -> Iterator[str]:
    total = sum(found.kinds.values())
    yield "\nEdges after the first step:"
    yield from (
        f"  {name:<18} {edges:>13,} {edges / total:7.1%}" for name, edges in found.kinds.items()
    )
    for direction, chosen in found.fits.items():
        fits = found.candidates[direction]
        width = max(len(fit._label) for fit in fits)
        yield f"\nBy {direction}-degree, from {chosen.n_draws:,} draws (* is in the model):"
        yield f"  {'form':<{width}} {'AIC':>14}  estimates ± standard errors"
        for fit in fits:
            mark = "*" if fit is chosen else " "
            yield f"{mark} {fit._label:<{width}} {fit.aic:>14,.1f}  {fit.estimates}".rstrip()
        yield from (f"  {note}" for note in (*chosen.notes, *_doubts_of_alpha(fits)))
        if tries_moves and found.best and found.best.direction == direction:
            yield from (f"  {line}" for line in _of_moves(found.best, fits))
            if found.best is not chosen:
                yield "  The model cannot make all of those moves, so it takes a fit without them."
        if chosen.affinity is not None:
            yield "  The affinities, by the groups of source and target:"
            yield from ("   " + "".join(f" {it:6.3f}" for it in row) for row in chosen.affinity)
    yield f"\nModel: {found.model!r}"
    if (start := found.initial) is not None:
        size = f"{start.n_nodes:,} nodes and {start.n_edges:,} edges"
        yield f"The first step, of {size}, is a start. The networks below grow on from it."
    yield "It leaves out:"
    yield from (f"  {each}" for each in found.left_out)


def _of_moves(chosen: infer.PreferenceFit, fits: Sequence[infer.PreferenceFit]) -> Iterator[str]:
    if not chosen.shares:
        yield "No move helps: the preference alone explains the targets as well."
        return
    shares = (
        f"{it} {share:.1%}" + f" ± {chosen.standard_errors[it]:.1%}" * chosen.converged
        for it, share in chosen.shares.items()
    )
    yield f"Shares{'' if chosen.converged else ', from a fit with a problem'}: {', '.join(shares)}"
    sound = sorted(
        (it for it in fits if it.converged and "alpha" in it.parameters), key=lambda it: it.aic
    )
    for moved in (it for it in sound if it.shares and _alike(it, chosen)):
        for plain in (
            it for it in sound if not it.shares and it.form == moved.form and _alike(it, moved)
        ):
            if _differ(plain, moved):
                before, after = (f"{it.parameters['alpha']:.2f}" for it in (plain, moved))
                yield (
                    f"The moves change alpha from {before} to {after}: without them, what they do "
                    "passes for a part of the preference."
                )
            return


def _differ(one: infer.PreferenceFit, other: infer.PreferenceFit) -> bool:
    noise = 2 * math.hypot(one.standard_errors["alpha"], other.standard_errors["alpha"])
    return abs(one.parameters["alpha"] - other.parameters["alpha"]) > max(_MUCH, noise)


def _doubts_of_alpha(fits: Sequence[infer.PreferenceFit]) -> Iterator[str]:
    """Compares the sound fits of a form that was tried with several agings."""
    for form in dict.fromkeys(fit.form for fit in fits if fit.aging):
        rivals = [
            it
            for it in fits
            if it.form == form
            and it.converged
            and "alpha" in it.parameters
            and not it.shares
            and it.affinity is None
        ]
        if len(rivals) < 2:
            continue
        rivals.sort(key=lambda it: it.parameters["alpha"])
        low, high, best = rivals[0], rivals[-1], min(rivals, key=lambda it: it.aic)
        if _differ(low, high):
            yield (
                f"The estimate of alpha depends much on the aging: it runs from {_alpha(low)} to "
                f"{_alpha(high)}. The data favour {_alpha(best)}."
            )


def _alpha(fit: infer.PreferenceFit) -> str:
    return f"{fit.parameters['alpha']:.2f} with {fit.aging or 'none'}" + " in time" * fit.clock


def _draw(
    rows: Any,
    net: Network,
    found: infer.ModelFit,
    comparisons: Mapping[Direction, infer.Comparison],
    ordered: bool,
) -> None:
    for (left, right), (direction, comparison) in zip(rows, comparisons.items(), strict=False):
        if comparison.data.largest:
            plot.regrown(comparison, ax=right)
        if (fit := found.fits.get(direction)) is None:
            left.set_axis_off()
            continue
        # The aging has numbers for its unknowns by now.
        aging = None if fit.aging is None else str(fit.preference.aging)
        options: dict[str, Any] = {
            "aging": aging,
            "clock": fit.clock,
            "moves": [*(fit.shares or ())][1:],
            "groups": fit.affinity is not None,
            "scale": fit.scale is not None,
            "distinct": found.distinct,
            "ordered": ordered,
            "progress": sys.stderr.isatty(),
        }
        try:
            free = [
                infer.preference(
                    net, "free", direction, pool=max(10, int(fit.n_draws**0.5)), **options
                )
            ]
        except ValueError as error:
            say(f"quicknet: warning: {error}")
            free = []
        plot.preference(*free, fit, ax=left)
