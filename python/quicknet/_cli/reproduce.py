"""``quicknet reproduce``: the experiments of Atwood, Ribeiro and Towsley's paper."""

import argparse
import csv
import statistics
import sys
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from .. import plot, theory
from .._base.extras import require
from .._base.types import Direction, Method
from .._core import VERSION
from .._models.ensemble import ensemble
from .._models.krapivsky import Krapivsky
from .._models.model import Model
from .._network.network import Network
from .._parts.distributions import Normal, Pareto
from .._parts.preferences import Linear, Power
from .arguments import Commands, count, local_path, say

_P, _LAMBDA, _MU = 0.2, 3.5, 1.8
_TRIANGLE = [(0, 1), (0, 2), (1, 2)]
_ALPHAS = [*(round(1 + 0.02 * step, 2) for step in range(11)), 1.3, 1.4]
_DIRECTIONS: tuple[Direction, ...] = ("in", "out")
_METHODS: tuple[Method, ...] = ("treap", "heap", "auto")


class _Sizes(NamedTuple):
    timed_nodes: list[int]
    timed_repeats: int
    degree_nodes: int
    degree_repeats: int
    #: The degrees of the least-squares fit. The full range is that of the authors' script.
    fitted: tuple[float, float]
    sweep_nodes: int
    sweep_repeats: int


_FULL = _Sizes([10**3, 10**4, 10**5, 10**6], 5, 10**7, 10, (10**1.5, 10**3.5), 10**6, 100)
_QUICK = _Sizes([10**3, 3 * 10**3, 10**4], 3, 2 * 10**5, 4, (10**1.5, 10**2.5), 2 * 10**4, 10)


def add_commands(commands: Commands) -> None:
    parser = commands.add_parser(
        "reproduce",
        help="the paper's experiments, as figures and their data",
        epilog="example:\n  quicknet reproduce --quick -o figures",
    )
    parser.set_defaults(command=_reproduce)
    parser.add_argument("-o", "--output", type=local_path, required=True, metavar="DIR")
    parser.add_argument("--quick", action="store_true", help="small networks, in seconds")
    parser.add_argument("--seed", type=count, default=1, help="default: 1")


def _reproduce(args: argparse.Namespace) -> None:
    require("matplotlib", "reproduce")
    require("scipy", "reproduce")
    args.output.mkdir(parents=True, exist_ok=True)
    paper = _Paper(args.output, _QUICK if args.quick else _FULL, args.seed)
    say(f"quicknet {VERSION}, seed {args.seed}")
    for experiment in (paper.run_time, paper.degrees, paper.star):
        started = time.perf_counter()
        experiment()
        seconds = time.perf_counter() - started
        say(f"{experiment.__name__}: written to {args.output} in {seconds:.0f} s")


def _superlinear(alpha: float) -> Model:
    return Krapivsky(_P, Power(alpha, _LAMBDA), Power(alpha, _MU))


def _variants() -> dict[str, Model]:
    """The Pareto and normal fitnesses have the constant ones as their means."""
    means = (_LAMBDA, _MU)
    fitnesses: dict[str, list[Any]] = {
        "constant": list(means),
        "Pareto": [Pareto(mean, mean - 1) for mean in means],
        "normal": [Normal(mean, mean / 4) for mean in means],
    }
    return {name: Krapivsky(_P, Linear(a), Linear(b)) for name, (a, b) in fitnesses.items()}


class _Paper(NamedTuple):
    folder: Path
    sizes: _Sizes
    seed: int

    def run_time(self) -> None:
        """One thread at a time, so that the runs do not disturb each other."""
        figure, (by_size, by_alpha) = self._figure(2)
        rows, nodes = [], self.sizes.timed_nodes
        for method in _METHODS:
            timed = [self._time(_superlinear(1.0), n, method) for n in nodes]
            rows += [(method, 1.0, n, *each) for n, each in zip(nodes, timed, strict=True)]
            by_size.errorbar(
                nodes, *zip(*timed, strict=True), fmt="o-", ms=4, capsize=3, label=method
            )
        by_size.set(xscale="log", yscale="log", xlabel="nodes", ylabel="seconds (95% interval)")
        by_size.set_title("Krapivsky's model, one thread")
        by_size.legend()
        alphas = [1.0, 1.1, 1.2, 1.3, 1.4]
        timed = [self._time(_superlinear(alpha), nodes[-1], "heap") for alpha in alphas]
        rows += [
            ("heap", alpha, nodes[-1], *each) for alpha, each in zip(alphas, timed, strict=True)
        ]
        by_alpha.errorbar(alphas, *zip(*timed, strict=True), fmt="o-C1", ms=4, capsize=3)
        by_alpha.set(xlabel="preference exponent α", ylabel="seconds (95% interval)", ylim=0)
        by_alpha.set_title(f"The heap, {nodes[-1]:,} nodes")
        self._table("run_time", ["method", "alpha", "nodes", "seconds", "margin_95"], rows)
        figure.savefig(self.folder / "run_time.png", dpi=110)

    def _time(self, model: Model, n: int, method: Method) -> tuple[float, float]:
        seconds, repeats = [], self.sizes.timed_repeats
        for repeat in range(repeats):
            started = time.perf_counter()
            model.generate(n, seed=self.seed + repeat, initial=_TRIANGLE, method=method, threads=1)
            seconds.append(time.perf_counter() - started)
        quantile = require("scipy.stats", "reproduce").t.ppf(0.975, repeats - 1)
        return statistics.mean(seconds), quantile * statistics.stdev(seconds) / repeats**0.5

    def degrees(self) -> None:

        models, sizes = _variants(), self.sizes
        result = self._ensemble(
            "exponents", models, self._exponents, sizes.degree_nodes, sizes.degree_repeats
        )
        columns = (
            result.summary[name] for name in ("model", "statistic", "mean", "standard_error")
        )
        fits = {(model, name): rest for model, name, *rest in zip(*columns, strict=True)}
        figure, axes = self._figure(len(models))
        rows = []
        for ax, (name, model) in zip(axes, models.items(), strict=True):
            seed = result.runs["seed"][result.runs["model"].index(name)]
            net = model.generate(sizes.degree_nodes, seed=seed, initial=_TRIANGLE)
            for direction in _DIRECTIONS:
                counts, law = (
                    net.degree_counts(direction),
                    theory.degree_law(models["constant"], direction),
                )
                mean, error = fits[name, f"{direction} least squares"]
                label = f"{direction}: {mean:.3f} ± {2 * error:.3f} (predicted {law.exponent:.1f})"
                plot.ccdf(counts, theory=law, label=label, ax=ax)
                ax.lines[-1].set_label(f"{direction}: limit law for constant fitness")
                points = zip(counts.degrees, counts.counts, counts.ccdf, strict=True)
                rows += [(name, direction, *point) for point in points]
            ax.set_title(f"{name} fitness, {sizes.degree_nodes:,} nodes")
            ax.legend(loc="lower left", fontsize="small", title="exponent ± 2 standard errors")
        self._table("degrees", ["fitness", "direction", "degree", "nodes", "ccdf"], rows)
        figure.savefig(self.folder / "degrees.png", dpi=110)

    def _exponents(self, net: Network) -> dict[str, float]:
        fits = {}
        for direction in _DIRECTIONS:
            counts = net.degree_counts(direction)
            for fit in (
                counts.fit_least_squares(*self.sizes.fitted),
                counts.fit_likelihood(law="pure"),
            ):
                fits[f"{direction} {fit.method}"] = fit.exponent
        return fits

    def star(self) -> None:

        def shares(net: Network) -> dict[str, float]:
            return {f"{each}-degree": net.degree_counts(each).largest_share for each in _DIRECTIONS}

        models, sizes = {alpha: _superlinear(alpha) for alpha in _ALPHAS}, self.sizes
        result = self._ensemble("star", models, shares, sizes.sweep_nodes, sizes.sweep_repeats)
        figure, (ax,) = self._figure(1)
        plot.sweep(result, xlabel="preference exponent α", ax=ax)
        ax.axhline(1 - _P, color="0.5", lw=1, ls=":", label="1 − p")
        ax.set(ylabel="largest degree / edges (95% interval)", ylim=(-0.02, 1.04))
        ax.set_title(f"{sizes.sweep_repeats} networks of {sizes.sweep_nodes:,} nodes each")
        ax.legend(loc="lower right")
        figure.savefig(self.folder / "star.png", dpi=110)

    def _ensemble(self, name: str, models: Any, statistic: Any, n: int, repeats: int) -> Any:
        bar = sys.stderr.isatty()
        result = ensemble(
            models, statistic, n, repeats=repeats, seed=self.seed, initial=_TRIANGLE, progress=bar
        )
        for suffix, table in (("", result.summary), ("_runs", result.runs)):
            self._table(name + suffix, list(table), zip(*table.values(), strict=True))
        return result

    def _figure(self, panels: int) -> tuple[Any, Any]:
        from matplotlib.figure import Figure

        figure = Figure(figsize=(4.6 * panels + 0.8, 4.2), layout="constrained")
        return figure, figure.subplots(1, panels, squeeze=False)[0]

    def _table(self, name: str, columns: list[str], rows: Iterable[Sequence[Any]]) -> None:
        with (self.folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([columns, *rows])
