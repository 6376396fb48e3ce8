"""``quicknet twin`` and ``quicknet compare``."""

import argparse
import sys
from pathlib import Path

from .. import infer, plot
from .._base import seeds
from .._base.extras import require
from .._comparison import NetworkComparison, compare
from .._network.saving import writer_for
from .arguments import Commands, UsageError, count, local_path
from .configuration import add_output_option, check_output, write_model
from .reading import OF_FILE, OF_OTHER, read_history

#: The edges of a twin that is measured.
_MOST_SCORED = 10**7
_TWIN_EXAMPLE = """\
example:
  quicknet twin messages.csv -o model.toml --plot twin.png -n 1e7 -e twin.parquet
"""
_COMPARE_EXAMPLE = """\
example:
  quicknet compare messages.csv twin.parquet --plot both.png

If nothing shows the direction of one file, it gets that of the other.
"""


def add_commands(commands: Commands) -> None:
    parser = commands.add_parser("twin", help="make networks like a real one", epilog=_TWIN_EXAMPLE)
    parser.set_defaults(command=_twin)
    parser.add_argument("file", metavar="FILE")
    add_output_option(parser)
    parser.add_argument("-n", type=count, help="the nodes of the twin for -e (default: the data's)")
    parser.add_argument(
        "-e", "--edges", metavar="FILE", help="write a twin, as .parquet, .csv or so"
    )
    parser.add_argument("--ordered", action="store_true", help="the rows are in order of creation")
    meaning = "from 0 to 1: the power of the size by which the largest degree grows"
    parser.add_argument("--hub-growth", type=float, metavar="POWER", help=meaning)
    parser.add_argument("--seed", type=count, help="default: fresh, and printed")
    parser.add_argument("--threads", type=count, help="default: all cores")
    _add_shared_options(parser)
    summary = "set two networks side by side"
    parser = commands.add_parser("compare", help=summary, epilog=_COMPARE_EXAMPLE)
    parser.set_defaults(command=_compare)
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("other", metavar="OTHER")
    _add_shared_options(parser)
    OF_OTHER.add_to(parser)


def _add_shared_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--plot", type=local_path, metavar="IMAGE", help="draw the comparison")
    OF_FILE.add_to(parser)


def _twin(args: argparse.Namespace) -> None:
    check_output(args.output)
    if args.n is not None and args.edges is None:
        raise UsageError("-n needs -e")
    write = None if args.edges is None else writer_for(args.edges)
    _check_plot(args.plot)
    net = read_history(args, needs_order=False)
    bar = sys.stderr.isatty()
    seed = seeds.resolve(args.seed)
    model = infer.twin(
        net,
        ordered=args.ordered,
        hub_growth=args.hub_growth,
        seed=seed,
        threads=args.threads,
        progress=bar,
    )
    if args.output is not None:
        write_model(model, args.output)
    n = net.n_nodes if args.n is None else args.n
    if write is not None:
        source = model.stream(n, seed=seed, threads=args.threads, progress=bar)._source()
        print(f"Wrote {n:,} nodes and {write(source):,} edges to {args.edges}")
    scored = min(n, max(_MOST_SCORED * net.n_nodes // net.n_edges, net.n_nodes))
    if scored < n:
        print(f"That is too large to be measured, so a twin of {scored:,} nodes stands in for it.")
    twin = model.generate(scored, seed=seed, threads=args.threads, progress=bar)
    if not (twin.edges[:, 0] != twin.edges[:, 1]).any():
        print("The twin has no pair of linked nodes to be measured.")
        return
    print(f"\nThe data beside the twin of {scored:,} nodes, with seed {seed}:")
    _show(compare(net, twin), ("data", "twin"), args.plot)


def _compare(args: argparse.Namespace) -> None:
    _check_plot(args.plot)
    net = OF_FILE.load(args.file, args)
    other = OF_OTHER.load(args.other, args)
    with OF_FILE.advice_as_flags():
        found = compare(net, other)
    _show(found, (Path(args.file).name, Path(args.other).name), args.plot)


def _check_plot(path: Path | None) -> None:
    if path is not None:
        require("matplotlib.figure", "--plot")


def _show(found: NetworkComparison, labels: tuple[str, str], path: Path | None) -> None:
    print(found._table(labels), flush=True)
    if path is not None:
        figure = require("matplotlib.figure", "--plot").Figure((11, 6.5), layout="constrained")
        plot.comparison(found, labels, figure=figure).savefig(path, dpi=100)
