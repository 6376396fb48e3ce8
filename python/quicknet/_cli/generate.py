"""A subcommand per model, and ``run`` for a configuration file."""

import argparse
import sys
import time
from collections.abc import Callable
from typing import Any

from .._base import checks as check
from .._base import seeds
from .._base.types import METHODS
from .._base.value import parameters
from .._core import Expression
from .._models.barabasi_albert import BarabasiAlbert
from .._models.bollobas import Bollobas
from .._models.krapivsky import Krapivsky
from .._models.model import Model
from .._models.price import Price
from .._network.export import FORMATS
from .._network.network import Network
from .._network.saving import writer_for
from .._network.source import Source
from .._parts.clock import Clock
from .._parts.groups import Groups
from .._parts.preferences import Formula, Linear, Power, Preference
from .arguments import Commands, UsageError, count, refuse_overwriting, say
from .configuration import read_configuration
from .reading import OF_INITIAL


def _numbers(text: str) -> list[float]:
    try:
        return [float(item) for item in text.replace(",", " ").split()]
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"expected numbers such as 0.8,0.2, got {text!r}"
        ) from None


def _matrix(text: str) -> list[list[float]]:
    return [_numbers(row) for row in text.split(";")]


def _time(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _number_or_matrix(text: str) -> float | list[list[float]]:
    rows = _matrix(text)
    return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows


#: For each parameter that the command line sets: its flags, type and meaning.
_FLAGS: dict[str, tuple[list[str], Callable[[str], Any] | None, str]] = {
    "m": (["-m"], count, "edges per new node"),
    "p": (["-p"], float, "probability of a node step"),
    "alpha": (["--alpha"], float, "probability of a step from a new node"),
    "beta": (["--beta"], float, "probability of a step between old nodes"),
    "gamma": (["--gamma"], float, "probability of a step to a new node"),
    "preference": (["-l", "--fitness"], float, "λ in the mass k^exponent + λ"),
    "in_preference": (["-l", "--in-fitness"], float, "λ in the mass in-degree^exponent + λ"),
    "out_preference": (["-m", "--out-fitness"], float, "μ in the mass out-degree^exponent + μ"),
    "reciprocity": (
        ["-r", "--reciprocity"],
        _number_or_matrix,
        "probability that an edge is reversed too; with groups it may be a matrix",
    ),
    "triad": (["--triad"], float, "probability that a further edge closes a triangle"),
    "edge_steps": (["--edge-steps"], float, "probability of a step between old nodes"),
    "window": (
        ["--window"],
        float,
        "masses see only the edges of the last X nodes, or units of time",
    ),
    "self_loops": (["--self-loops"], None, "allow loops"),
    "isolated_nodes": (["--isolated-nodes"], None, "allow nodes without an edge"),
    "multi_edges": (["--multi-edges"], None, "allow repeated edges"),
}
#: Each has a flag of its own name too, for a formula.
_FITNESS_FLAGS = ("preference", "in_preference", "out_preference")
_MODELS: dict[str, tuple[type[Model], str, str]] = {
    "price": (Price, "directed; each new node links to m others", "-m 3 --exponent 0.5"),
    "barabasi-albert": (BarabasiAlbert, "undirected; likewise", "-m 5 --triad 0.5"),
    "krapivsky": (Krapivsky, "directed; node steps and edge steps", "-p 0.2 -l 3.5 -m 1.8 -r 0.1"),
    "bollobas": (
        Bollobas,
        "directed; new nodes at either end",
        "--alpha 0.3 --beta 0.6 --gamma 0.1",
    ),
}
#: The flags that mean nothing without one of some others.
_NEEDS = {
    "header": ["edges"],
    "ids": ["edges"],
    "permute": ["export"],
    "shuffle": ["export"],
    "format": ["edges", "export"],
}
_CONFIG_EXAMPLE = """\
example:
  quicknet run model.toml -n 1e6 -e net.npz

model.toml, which may also set n and seed:
  model = "Price"
  m = 3
  preference = { type = "Power", exponent = 0.5, fitness = 1.0 }
"""


def add_commands(commands: Commands) -> None:
    for name, (kind, summary, example) in _MODELS.items():
        epilog = f"example:\n  quicknet {name} -n 1e6 {example} -e edges.csv --seed 1"
        parser = commands.add_parser(name, help=summary, epilog=epilog)
        parser.set_defaults(command=_grow_model, kind=kind)
        _add_run_options(parser, needs_n=True)
        _add_model_options(parser.add_argument_group("model"), kind)
    summary = "any model, from a JSON or TOML configuration"
    parser = commands.add_parser("run", help=summary, epilog=_CONFIG_EXAMPLE)
    parser.set_defaults(command=_grow_configured)
    parser.add_argument("config", metavar="CONFIG")
    _add_run_options(parser, needs_n=False)


def _add_run_options(parser: argparse.ArgumentParser, needs_n: bool) -> None:
    parser.add_argument("-n", type=count, required=needs_n, help="nodes, such as 1e6")
    parser.add_argument(
        "-e",
        "--edges",
        metavar="FILE",
        help=".csv, .tsv, .txt (also .gz), .npz, .parquet, .npy, .mtx, .graphml or .gexf, or - for "
        "CSV on standard output; without it, only the summary is printed",
    )
    parser.add_argument("--header", action="store_true", help="name the columns of an edge list")
    parser.add_argument("--ids", action="store_true", help="write ids in place of any labels")
    meaning = "in place of -e, write a folder for a database or a graph engine"
    parser.add_argument("--export", metavar="FOLDER", help=meaning)
    meaning = f"of --export: {', '.join(FORMATS)} (default: parquet); of -e: any of its extensions"
    parser.add_argument("--format", metavar="NAME", help=meaning)
    parser.add_argument("--permute", action="store_true", help="export the nodes under random ids")
    parser.add_argument("--shuffle", action="store_true", help="export the rows in a random order")
    parser.add_argument("--seed", type=count, help="default: fresh, and printed")
    parser.add_argument("--initial", metavar="FILE", help="the network to grow from")
    meaning = "for a model without a clock: keep only the order of the times of --initial"
    parser.add_argument("--drop-times", action="store_true", help=meaning)
    parser.add_argument("--method", choices=METHODS, default="auto")
    parser.add_argument("--threads", type=count, help="default: all cores")
    parser.add_argument("-q", "--quiet", action="store_true", help="no progress bar or summary")
    OF_INITIAL.add_to(parser)


def _add_model_options(group: Any, kind: type[Model]) -> None:
    for name, parameter in parameters(kind).items():
        if name in _FLAGS:
            flags, convert, meaning = _FLAGS[name]
            default = getattr(parameter.default, "fitness", parameter.default)
            form = {"type": convert, "metavar": "X"}
            group.add_argument(
                *flags,
                dest=name,
                default=None if name in _FITNESS_FLAGS else default,
                help=f"{meaning} (default: {default})",
                **(form if convert else {"action": argparse.BooleanOptionalAction}),
            )
    group.add_argument("--exponent", type=float, metavar="X", help="(default: 1.0)")
    for name in filter(parameters(kind).__contains__, _FITNESS_FLAGS):
        meaning = (
            f"the mass as a formula, such as 'k**0.8 + 1'; {_FLAGS[name][0][0]} sets its fitness"
        )
        group.add_argument(
            _formula_flag(name), dest=f"{name}_text", metavar="FORMULA", help=meaning
        )
    meaning = "a factor of every mass, such as 'exp(-age / 500)' or 'idle**-0.85'"
    group.add_argument("--aging", metavar="FORMULA", help=meaning)
    meaning = "groups, by the factor for an edge from each to each, such as '0.8,0.2;0.2,0.8'"
    group.add_argument("--affinity", type=_matrix, metavar="MATRIX", help=meaning)
    meaning = "the share of the nodes in each group, such as 0.9,0.1 (default: equal)"
    group.add_argument("--shares", type=_numbers, metavar="LIST", help=meaning)
    meaning = "give the edges times, by a clock with so many steps per unit of time (default: 1)"
    group.add_argument("--rate", type=float, metavar="X", help=meaning)
    meaning = "likewise; the rise of that rate per unit of time, such as 0.1 (default: 0)"
    group.add_argument("--growth", type=float, metavar="X", help=meaning)
    meaning = "likewise; the first time, such as 1980, or 2024-01-01 to count days (default: 0)"
    group.add_argument("--start", type=_time, metavar="TIME", help=meaning)


def _formula_flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _grow_model(args: argparse.Namespace) -> None:
    given = {name: getattr(args, name) for name in parameters(args.kind) if name in _FLAGS}
    names = [name for name in given if name in _FITNESS_FLAGS]
    if args.exponent is not None and all(getattr(args, f"{it}_text") is not None for it in names):
        raise UsageError(
            "--exponent does not apply to a formula: write it there, as in 'k**1.2 + 1'"
        )
    if args.affinity is not None:
        given["groups"] = Groups(args.affinity, args.shares)
    elif args.shares is not None:
        raise UsageError("--shares needs --affinity")
    if clock := {it: vars(args)[it] for it in parameters(Clock) if vars(args)[it] is not None}:
        given["clock"] = Clock(**clock)
    _grow(args.kind(**given | {name: _preference(name, args) for name in names}), args)


def _preference(name: str, args: argparse.Namespace) -> Preference:
    fitness, text = getattr(args, name), getattr(args, f"{name}_text")
    if text is None:
        fitness = parameters(args.kind)[name].default.fitness if fitness is None else fitness
        if args.exponent in (None, 1):
            return Linear(fitness, aging=args.aging)
        return Power(args.exponent, fitness, aging=args.aging)
    if ("fitness" in Expression(text, of_age=False).names) != (fitness is not None):
        flags = _FLAGS[name][0][0], _formula_flag(name)
        raise UsageError("give {} exactly if the formula of {} uses fitness".format(*flags))
    return Formula(text, fitness, aging=args.aging)


def _grow_configured(args: argparse.Namespace) -> None:
    model, stated = read_configuration(args.config)
    for name, value in stated.items():
        if getattr(args, name) is None:
            setattr(args, name, value)
    if isinstance(args.seed, float):
        if args.seed >= 2**53:
            raise ValueError(
                f"{args.config}: seed has lost digits as {args.seed}: write it as an integer"
            )
        args.seed = check.whole(f"the seed in {args.config}", args.seed)
    if args.n is None:
        raise UsageError(f"give the number of nodes with -n, or as n in {args.config}")
    _grow(model, args)


def _grow(model: Model, args: argparse.Namespace) -> None:
    write = _writer(args)
    shares_terminal = args.edges == "-" and sys.stdout.isatty()
    options: dict[str, Any] = {
        "seed": seeds.resolve(args.seed),
        "initial": _initial(model, args),
        "method": args.method,
        "threads": args.threads,
        "progress": sys.stderr.isatty() and not (args.quiet or shares_terminal),
    }
    tell, started = (lambda _: None) if args.quiet else say, time.perf_counter()
    stream = None if args.export is not None else model.stream(args.n, **options)
    # Before the edges, so that a run that is cut short can be made again.
    tell(f"{model!r}, seed {options['seed']}")
    if stream is None:
        options |= {"permute": args.permute, "shuffle": args.shuffle}
        model.export(args.export, args.n, args.format or "parquet", **options)
        made, how = f"exported to {args.export}", ""
    else:
        made, how = f"and {write(stream._source()):,} edges", f" (method {stream.method})"
    tell(f"{int(args.n):,} nodes {made} in {time.perf_counter() - started:.2f} s{how}")


def _initial(model: Model, args: argparse.Namespace) -> Network | None:
    if args.initial is None:
        if flags := OF_INITIAL.words(args) + (["--drop-times"] if args.drop_times else []):
            raise UsageError(f"{flags[0]} needs --initial")
        return None
    net = OF_INITIAL.load(args.initial, args)
    # A file that holds everything may grow in place, if quicknet grew it.
    keeps_all = str(args.edges).endswith((".npz", ".parquet")) and net.model_name is not None
    if not keeps_all or args.format or args.ids or args.drop_times or OF_INITIAL.options(args):
        refuse_overwriting(args, ["initial"])
    if net.times is not None and model.clock is None and not args.drop_times:
        raise ValueError(
            f"{args.initial} has times, and a model without a clock has none for its new edges: "
            "give the model a clock, as --rate does, or pass --drop-times to keep only their order"
        )
    return net.without_times() if args.drop_times else net


def _writer(args: argparse.Namespace) -> Callable[[Source], int]:
    """It checks the flags that say what is written."""
    if args.export is not None and args.edges is not None:
        raise UsageError("give -e or --export, not both")
    for flag, needed in _NEEDS.items():
        if getattr(args, flag) and all(getattr(args, it) is None for it in needed):
            raise UsageError(f"--{flag} needs --{' or --'.join(needed)}".replace("--edges", "-e"))
    if args.edges is None:
        return lambda source: sum(len(chunk.edges) for chunk in source)
    options: dict[str, Any] = {"header": args.header or None, "labels": not args.ids}
    if args.edges == "-":
        return writer_for(sys.stdout.buffer, format=args.format or "csv", **options)
    return writer_for(args.edges, format=args.format, **options)
