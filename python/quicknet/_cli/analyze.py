"""``quicknet analyze``: size, degrees and exponents of a network file."""

import argparse
import sys
from collections.abc import Sequence

import numpy as np

from .. import plot
from .._base.digits import with_error
from .._base.extras import require
from .._base.place import place
from .._files.formats import degree_list
from .._network.degrees import DegreeCounts
from .._network.fit import LAW_NAMES, ExponentFit, stretched_from
from .arguments import (
    Commands,
    UsageError,
    count,
    local_path,
)
from .reading import OF_FILE, read_network


def add_commands(commands: Commands) -> None:
    parser = commands.add_parser(
        "analyze",
        help="size, degrees and exponents of a network, or of a list of degrees",
        epilog="example:\n  quicknet analyze edges.csv --plot degrees.png",
    )
    parser.set_defaults(command=_analyze)
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("--plot", type=local_path, metavar="IMAGE", help="draw the degree CCDFs")
    parser.add_argument(
        "--range",
        nargs=2,
        type=float,
        metavar=("LOW", "HIGH"),
        help="also fit the paper's least squares to these degrees, such as 10 1000",
    )
    meaning = "test whether a power law fits at all, with so many samples"
    parser.add_argument("--bootstrap", type=count, metavar="REPEATS", help=meaning)
    parser.add_argument("--seed", type=count, help="of the bootstrap (default: fresh, and printed)")
    OF_FILE.add_to(parser)


def _analyze(args: argparse.Namespace) -> None:
    if args.range and not 0 < args.range[0] < args.range[1]:
        raise ValueError(f"--range must be positive and ascend, got {args.range}")
    figures = require("matplotlib.figure", "--plot") if args.plot else None
    if args.seed is not None and args.bootstrap is None:
        raise UsageError("--seed needs --bootstrap")
    results = []
    for name, counts in _degree_counts(args).items():
        mean = counts.degrees @ counts.counts / max(counts.n_nodes, 1)
        print(
            f"{name}: mean {mean:.4g}, largest {counts.largest:,} "
            f"({counts.largest_share:.2%} of the edges)"
        )
        fit = _exponents(counts, args.range)
        if fit and args.bootstrap is not None:
            test = counts.goodness_of_fit(
                repeats=args.bootstrap, seed=args.seed, progress=sys.stderr.isatty()
            )
            verdict = "is ruled out" if test.p_value < 0.1 else "is plausible"
            print(
                f"  bootstrap: p = {test.p_value:.3f}, so a power law {verdict} (seed {test.seed})"
            )
        results.append((counts, fit))
    if figures is not None:
        figure = figures.Figure(figsize=(5 * len(results), 4), layout="constrained")
        for ax, (counts, fit) in zip(
            figure.subplots(1, len(results), squeeze=False)[0], results, strict=True
        ):
            plot.ccdf(counts, fit=fit, ax=ax)
        figure.savefig(args.plot, dpi=120)


def _degree_counts(args: argparse.Namespace) -> dict[str, DegreeCounts]:
    """Prints the size on the way."""
    if OF_FILE.options(args).keys() <= {"encoding"}:
        try:
            if (degrees := degree_list.read(place(args.file), args.encoding)) is not None:
                print(f"a list of {len(degrees):,} degrees")
                return {"degree": DegreeCounts(degrees)}
        except ValueError as error:
            raise ValueError(f"{args.file}: {error}") from error
    net = read_network(args)
    kind = ("directed" if net.directed else "undirected") + ", weighted" * (net.weights is not None)
    if net.times is not None and net.n_edges:
        kind += f", with times from {net.times.min()} to {net.times.max()}"
    print(f"{net.n_nodes:,} nodes, {net.n_edges:,} edges, {kind}")
    for group in range(net.n_groups or 0):
        nodes = np.asarray(net.groups) == group
        share = net.degree[nodes].sum() / max(2 * net.n_edges, 1)
        print(f"group {group}: {nodes.sum():,} nodes, with {share:.2%} of all degree")
    if net.directed:
        return {"in-degree": net.degree_counts("in"), "out-degree": net.degree_counts("out")}
    return {"degree": net.degree_counts()}


def _exponents(counts: DegreeCounts, line_range: Sequence[float] | None) -> ExponentFit | None:
    """Prints them, and returns that of the likelihood. Without scipy, least squares stands in."""
    fit = None
    try:
        if (start := stretched_from(counts)) is not None:
            print(
                f"  from degree {start:,} up, a stretched exponential suits better than a power law"
            )
        fit = counts.fit_likelihood()
        print(f"  likelihood: {_described(fit)}, by {LAW_NAMES[fit.law]}")
    except ValueError as reason:
        print(f"  likelihood: {reason}")
    except ImportError as reason:
        print(f"  likelihood: {reason}")
        line_range = line_range or (10, 1000)
    if line_range:
        try:
            print(f"  least squares: {_described(counts.fit_least_squares(*line_range))}")
        except ValueError as reason:
            print(f"  least squares: {reason}")
    return fit


def _described(fit: ExponentFit) -> str:
    exponent = with_error(fit.exponent, fit.standard_error)
    return f"exponent {exponent} (degrees {fit.k_min:,} to {fit.k_max:,}, {fit.n_tail:,} nodes)"
