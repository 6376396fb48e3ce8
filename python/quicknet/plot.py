"""Figures with matplotlib. Most draw on `ax` or a new figure, and return the axes."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from ._base import checks as check
from ._base.digits import with_error
from ._base.extras import require
from ._base.types import Direction, Floats
from ._comparison import NetworkComparison
from ._models.ensemble import Ensemble
from ._network.degrees import DegreeCounts
from ._network.fit import LAW_NAMES, ExponentFit, law_of
from ._network.network import Network
from .infer import Comparison, PreferenceFit
from .theory import DegreeLaw, NoTheoryError, degree_law

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["ccdf", "comparison", "groups", "network", "preference", "regrown", "sweep", "twins"]

_LARGEST_DRAWING = 1000
#: For each curve of a comparison: the labels of its axes, and their scales.
_PANELS = {
    "degree": ("degree k", "share of nodes with degree ≥ k", "log", "log"),
    "clustering": ("partners", "mean clustering", "log", "linear"),
    "core": ("core k", "share of nodes in the k-core", "linear", "log"),
    "distance": ("distance", "share of pairs", "linear", "linear"),
    "growth": ("share of the time", "share of nodes that have come", "linear", "linear"),
    "gaps": (
        "gap between a node's edges, over the span",
        "share that are no longer",
        "log",
        "linear",
    ),
}


def _axes(ax: "Axes | None") -> "Axes":
    if ax is None:
        _, ax = require("matplotlib.pyplot", "plotting").subplots(layout="constrained")
    return ax


def ccdf(
    counts: DegreeCounts,
    *,
    theory: DegreeLaw | None = None,
    fit: ExponentFit | None = None,
    label: str | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """The share of nodes with each degree or more, on log-log axes, which leave out degree 0."""
    if not isinstance(counts, DegreeCounts):
        raise TypeError(f"counts must come from degree_counts(), got {check.show(counts)}")
    if counts.largest == 0:
        raise ValueError("a log-log plot needs a node of positive degree, got none")
    ax, shown = _axes(ax), counts.degrees > 0
    degrees, shares = counts.degrees[shown], counts.ccdf[shown]
    name = f"{counts.direction} degree".replace("in ", "in-").replace("out ", "out-")
    label = label or name + ("" if counts.group is None else f", group {counts.group}")
    (points,) = ax.loglog(degrees, shares, ".", markersize=4, alpha=0.6, label=label)
    if theory is not None:
        grid = np.unique(np.geomspace(degrees[0], degrees[-1], 200).round())
        predicted = theory.ccdf(grid)
        visible = predicted >= shares[-1] / 10
        name = "theory" if theory.exponent is None else f"theory, exponent {theory.exponent:.3g}"
        ax.plot(grid[visible], predicted[visible], color=points.get_color(), lw=1, label=name)
    if fit is not None:
        used = (degrees >= fit.k_min) & (degrees <= fit.k_max)
        if not used.any():
            raise ValueError(f"fit covers degrees {fit.k_min} to {fit.k_max}, and counts has none")
        if fit.method == "likelihood":
            line = law_of(fit).ccdf(degrees[used].astype(float)) * fit.n_tail / counts.n_nodes
            name = f"{LAW_NAMES[fit.law]}, exponent {with_error(fit.exponent, fit.standard_error)}"
        else:
            line = np.power(degrees[used], 1 - fit.exponent, dtype=float)
            line *= np.exp(np.log(shares[used] / line).mean())
            name = f"least squares, exponent {fit.exponent:.3g}"
        ax.plot(degrees[used], line, "--", color="black", lw=1, label=name)
    ax.set(xlabel="degree k", ylabel="share of nodes with degree ≥ k")
    ax.legend(loc="lower left", fontsize="small")
    return ax


def groups(net: Network, direction: Direction = "total", *, ax: "Axes | None" = None) -> "Axes":
    """The `ccdf` of each group that has an edge, with its limit law if the model has one."""
    if not isinstance(net, Network):
        raise TypeError(f"net must be a Network, got {check.show(net)}")
    if net.n_groups is None:
        raise ValueError("this network has no groups: grow it with groups=, or use ccdf()")
    each = [net.degree_counts(direction, group=group) for group in range(net.n_groups)]
    for counts in [counts for counts in each if counts.largest] or each[:1]:
        law = None
        if net.model is not None and net.model.groups is not None:
            with suppress(NoTheoryError):
                law = degree_law(net.model, direction, group=counts.group)
        ax = ccdf(counts, theory=law, ax=ax)
    return _axes(ax)


def preference(*fits: PreferenceFit, ax: "Axes | None" = None) -> "Axes":
    """The masses of some fits against degree + 1: points for a free form, and else a curve.

    Only the ratios of masses matter, so each fit is scaled to meet the first where that is surest.
    """
    if not fits or not all(isinstance(fit, PreferenceFit) for fit in fits):
        raise TypeError(f"fits must come from infer.preference(), got {check.show(fits)}")
    ax, first = _axes(ax), fits[0]
    widths = (
        1 + first.degrees
        if first.intervals is None
        else np.diff(np.log(first.intervals + 1e-300))[:, 0]
    )
    weights = (first.masses > 0) / np.maximum(np.nan_to_num(widths, nan=1), 0.05) ** 2
    _, runs, lengths = np.unique(first.masses, return_inverse=True, return_counts=True)
    weights /= lengths[runs]
    for fit in fits:
        shown = fit.masses > 0
        degrees, masses = fit.degrees[shown], fit.masses[shown]
        gaps = np.log(first.masses + 1e-300) - np.interp(first.degrees, degrees, np.log(masses))
        factor = np.exp(np.average(gaps, weights=weights))
        if fit.intervals is None:
            ax.plot(degrees + 1, factor * masses, label=fit.form, zorder=3)
            continue
        starts = np.flatnonzero(np.diff(masses, prepend=0))
        middles = np.exp(
            np.add.reduceat(np.log1p(degrees), starts) / np.diff(starts, append=len(masses))
        )
        bars = factor * abs(fit.intervals[shown][starts].T - masses[starts])
        ax.errorbar(
            middles, factor * masses[starts], bars, fmt=".", lw=1, label="free form, 95% intervals"
        )
    ax.set(xscale="log", yscale="log", xlabel=f"{first.direction}-degree + 1", ylabel="mass")
    ax.tick_params("x", which="minor", labelbottom=False)
    ax.legend(fontsize="small")
    return ax


def regrown(comparison: Comparison, *, ax: "Axes | None" = None) -> "Axes":
    """The `ccdf` of a network within the band of the regrown ones. Also called `twins`."""
    if not isinstance(comparison, Comparison):
        raise TypeError(
            f"comparison must be a value of ModelFit.compare(), got {check.show(comparison)}"
        )
    ax, largest = _axes(ax), max(it.largest for it in comparison.regrown)
    degrees = np.unique(np.geomspace(1, max(largest, 1), 300).round().astype(int))
    floor = 0.5 / comparison.data.n_nodes
    low, high = np.maximum(comparison.band(degrees), floor)
    ax.fill_between(
        degrees, low, high, color="C1", alpha=0.5, label=f"{len(comparison.regrown)} regrown"
    )
    verdict = "close" if comparison.is_close else "poor"
    ax.set_title(
        f"a {verdict} match, at a distance of {comparison.distance:.2g}", fontsize="medium"
    )
    return ccdf(comparison.data, ax=ax)


twins = regrown


def comparison(
    found: NetworkComparison,
    labels: tuple[str, str] = ("net", "other"),
    *,
    figure: "Figure | None" = None,
) -> "Figure":
    """Both networks' degrees, clustering, cores and distances; with times also growth and gaps."""
    if not isinstance(found, NetworkComparison):
        raise TypeError(f"found must come from compare(), got {check.show(found)}")
    if isinstance(labels, str) or len(labels) != 2:
        raise ValueError(f"labels must name the two networks, got {check.show(labels)}")
    names = [name for name in _PANELS if name in found._curves[0]]
    if figure is None:
        pyplot = require("matplotlib.pyplot", "plotting")
        figure = pyplot.figure(figsize=(11, 6.5), layout="constrained")
    for at, name in enumerate(names):
        ax, (xlabel, ylabel, xscale, yscale) = (
            figure.add_subplot(2, (len(names) + 1) // 2, at + 1),
            _PANELS[name],
        )
        for curves, label in zip(found._curves, labels, strict=True):
            x, y = curves[name]
            shown = (x > 0) | (xscale != "log")
            ax.plot(x[shown], y[shown], "-" if name in ("growth", "gaps") else ".-", label=label)
        if not any(len(np.asarray(line.get_xdata())) for line in ax.lines):
            xscale = "linear"
        ax.set(xlabel=xlabel, ylabel=ylabel, xscale=xscale, yscale=yscale)
        if at == 0:
            ax.legend()
    return figure


def sweep(
    ensemble: Ensemble,
    statistic: str | None = None,
    *,
    xlabel: str = "model",
    ax: "Axes | None" = None,
) -> "Axes":
    """The means of one statistic or all, with 95% intervals, against the models' labels."""
    if not isinstance(ensemble, Ensemble):
        raise TypeError(f"ensemble must come from ensemble(), got {check.show(ensemble)}")
    table = ensemble.summary
    names = list(dict.fromkeys(table["statistic"]))
    if statistic is not None:
        names = [check.choice("statistic", statistic, names)]
    ax = _axes(ax)
    for name in names:
        rows = [at for at, each in enumerate(table["statistic"]) if each == name]
        x, mean, high = ([table[column][at] for at in rows] for column in ("model", "mean", "high"))
        if any(map(np.ndim, mean)):
            raise ValueError(f"a sweep shows numbers, and {name!r} is an array: name another")
        if not all(map(check.is_number, x)):
            x = [str(label) for label in x]
        ax.errorbar(x, mean, np.subtract(high, mean), fmt="o-", ms=4, capsize=3, label=name)
    ax.set(xlabel=xlabel, ylabel=names[0] if len(names) == 1 else "mean")
    if len(names) > 1:
        ax.legend()
    return ax


def network(net: Network, *, ax: "Axes | None" = None) -> "Axes":
    """A spring drawing of up to 1,000 nodes, sized by degree and coloured by group or arrival."""
    if not isinstance(net, Network):
        raise TypeError(f"net must be a Network, got {check.show(net)}")
    if not 0 < net.n_nodes <= _LARGEST_DRAWING:
        raise ValueError(
            f"a drawing takes 1 to {_LARGEST_DRAWING} nodes, got {net.n_nodes}: try ccdf()"
        )
    ax, places = _axes(ax), _spring_layout(net)
    pairs = np.unique(net.edges[net.edges[:, 0] != net.edges[:, 1]], axis=0)
    tails, spans = places[pairs[:, 0]], places[pairs[:, 1]] - places[pairs[:, 0]]
    head = 4 if net.directed else 0
    arrows: dict[str, Any] = {
        "headwidth": head + 1,
        "headlength": 2 * head,
        "headaxislength": 2 * head,
    }
    if len(pairs):
        ax.quiver(
            *tails.T,
            *spans.T,
            angles="xy",
            scale_units="xy",
            scale=1,
            width=0.002,
            color="0.6",
            **arrows,
        )
    sizes = 10 + 150 * net.degree / max(net.degree.max(), 1)
    colours: Any = np.arange(net.n_nodes) if net.groups is None else [f"C{it}" for it in net.groups]
    ax.scatter(places[:, 0], places[:, 1], s=sizes, c=colours, zorder=2)
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax


def _spring_layout(net: Network) -> Floats:
    """Fruchterman and Reingold's forces on the complex plane, with a pull toward the centre."""
    n, random = net.n_nodes, np.random.default_rng(0)
    linked = np.zeros((n, n))
    linked[tuple(net.edges.T)] = linked[tuple(net.edges.T[::-1])] = 1
    places = (random.normal(size=n) + 1j * random.normal(size=n)) * np.sqrt(n)
    for step in np.geomspace(np.sqrt(n), 0.02, 150):
        offsets = places[:, None] - places
        distances = np.maximum(abs(offsets), 0.01)
        forces = (offsets * (distances**-2 - linked * distances)).sum(axis=1) - 0.1 * places
        places += forces * step / np.maximum(abs(forces), step)
    return np.column_stack([places.real, places.imag])
