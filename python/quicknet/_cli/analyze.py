"""``quicknet analyze``: size, degrees and exponents of a network file."""

import argparse
from collections.abc import Callable
from functools import partial

from .. import plot
from .._base.extras import require
from .._base.types import Direction
from .._network.fit import ExponentFit
from .arguments import Commands, add_reading_options, local_path, read_network


def add_commands(commands: Commands) -> None:
    parser = commands.add_parser(
        "analyze",
        help="size, degrees and exponents of a network file",
        epilog="example:\n  quicknet analyze edges.csv --plot degrees.png",
    )
    parser.set_defaults(command=_analyze)
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("--plot", type=local_path, metavar="IMAGE", help="draw the degree CCDFs")
    parser.add_argument(
        "--range",
        nargs=2,
        type=float,
        default=(10, 1000),
        metavar=("LOW", "HIGH"),
        help="the degrees of the least-squares fit (default: 10 1000)",
    )
    add_reading_options(parser)


def _analyze(args: argparse.Namespace) -> None:
    if not 0 < args.range[0] < args.range[1]:
        raise ValueError(f"--range must be positive and ascend, got {args.range}")
    figures = require("matplotlib.figure", "--plot") if args.plot else None
    net = read_network(args)
    kind = ("directed" if net.directed else "undirected") + ", weighted" * (net.weights is not None)
    print(f"{net.n_nodes:,} nodes, {net.n_edges:,} edges, {kind}")
    directions: list[Direction] = ["in", "out"] if net.directed else ["total"]
    results = []
    for direction in directions:
        counts = net.degree_counts(direction)
        mean = counts.degrees @ counts.counts / max(net.n_nodes, 1)
        print(
            f"{'degree' if direction == 'total' else direction + '-degree'}: mean {mean:.4g}, "
            f"largest {counts.largest:,} ({counts.largest_share:.2%} of the edges)"
        )
        fit = _report("likelihood", counts.fit_likelihood)
        _report("least squares", partial(counts.fit_least_squares, *args.range))
        results.append((counts, fit))
    if figures is not None:
        figure = figures.Figure(figsize=(5 * len(results), 4), layout="constrained")
        for ax, (counts, fit) in zip(
            figure.subplots(1, len(results), squeeze=False)[0], results, strict=True
        ):
            plot.ccdf(counts, fit=fit, ax=ax)
        figure.savefig(args.plot, dpi=120)


def _report(method: str, estimate: Callable[[], ExponentFit]) -> ExponentFit | None:
    try:
        fit = estimate()
    except (ImportError, ValueError) as reason:
        print(f"  {method}: {reason}")
        return None
    error = "" if fit.standard_error is None else f" ± {fit.standard_error:.3f}"
    print(
        f"  {method}: exponent {fit.exponent:.3f}{error} "
        f"(degrees {fit.k_min:,} to {fit.k_max:,}, {fit.n_tail:,} nodes)"
    )
    return fit
