"""``quicknet fit --plot``: a panel for each thing that the fit has found."""

import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from .. import infer, plot
from .._base.extras import require
from .._base.times import are_dates
from .._core import Expression
from .._network.network import Network
from ..infer._ages import span_of_ages
from ..infer._periods import Period
from ..infer._steps import read_steps
from . import periods
from .arguments import say
from .fit_answer import Comparisons, answers, shortened

Panel = Callable[..., object]
#: Of a panel, in inches.
_WIDTH = 5.2
_HEIGHT = 3.9


def figure_of(
    net: Network,
    found: infer.ModelFit,
    comparisons: Comparisons,
    spans: Sequence[Period],
    ordered: bool,
) -> Any:
    """In rows of two. Of an odd number of panels, the last row has three."""
    panels = [*_panels(net, found, comparisons, ordered), *periods.panels(spans)]
    rows = np.array_split(np.arange(len(panels))[::-1], max(len(panels) // 2, 1))[::-1]
    size = _WIDTH * max(map(len, rows)), _HEIGHT * len(rows)
    figure = require("matplotlib.figure", "--plot").Figure(size, layout="constrained")
    for row, part in zip(rows, figure.subfigures(len(rows), squeeze=False)[:, 0], strict=True):
        for at, ax in zip(row[::-1], part.subplots(1, len(row), squeeze=False)[0], strict=True):
            panels[at](ax=ax)
    return figure


def _panels(
    net: Network, found: infer.ModelFit, comparisons: Comparisons, ordered: bool
) -> Iterator[Panel]:
    fits = {fit.direction: fit for fit in answers(found)}
    for direction, comparison in comparisons.items():
        if fit := fits.get(direction):
            yield partial(plot.preference, *_free_form(net, fit, ordered), fit)
        if comparison.data.largest:
            yield partial(plot.regrown, comparison)
    if aged := [fit for fit in fits.values() if fit.aging]:
        yield partial(_draw_agings, aged, net, ordered)
    if found.best and found.best.shares:
        yield partial(_draw_shares, found.best.shares, found.best.standard_errors)


def _free_form(net: Network, fit: infer.PreferenceFit, ordered: bool) -> list[infer.PreferenceFit]:
    """Beside all else that the fit has. The aging has numbers for its unknowns by now."""
    try:
        free = infer.preference(
            net,
            "free",
            fit.direction,
            pool=max(10, int(fit.n_draws**0.5)),
            aging=None if fit.aging is None else str(fit.preference.aging),
            clock=fit.clock,
            moves=[*(fit.shares or ())][1:],
            groups=fit.affinity is not None,
            scale=fit.scale is not None,
            ordered=ordered,
            progress=sys.stderr.isatty(),
        )
    except ValueError as error:
        say(f"quicknet: warning: {error}")
        return []
    return [free]


def _draw_agings(fits: Sequence[infer.PreferenceFit], net: Network, ordered: bool, ax: Any) -> None:
    least, greatest = span_of_ages(read_steps(net, ordered).steps, fits[0].clock)
    ages = np.geomspace(max(least, greatest / 1e6), greatest, 200)
    for fit in fits:
        text = str(fit.preference.aging)
        factors = Expression(text, True).evaluate(ages, 0)
        label = f"{shortened(text)}, by {fit.direction}-degree"
        ax.plot(ages, factors / np.nanmax(factors), label=label)
    unit = ("days" if are_dates(net.times) else "units of time") if fits[0].clock else "nodes"
    kinds = dict.fromkeys("age" if "age" in str(fit.aging) else "idle time" for fit in fits)
    ax.set(xscale="log", yscale="log", xlabel=f"{' or '.join(kinds)}, in {unit}")
    ax.set(ylabel="factor of the mass", ylim=(max(ax.get_ylim()[0], 1e-6), 1.5))
    ax.legend(fontsize="small")


def _draw_shares(shares: dict[str, float], errors: dict[str, float], ax: Any) -> None:
    margins = np.nan_to_num([1.96 * errors[name] for name in shares])
    bars = ax.bar(list(shares), list(shares.values()), yerr=margins, capsize=3)
    ax.bar_label(bars, [f"{share:.0%}" for share in shares.values()], padding=2)
    ax.set(xlabel="how a source finds its target", ylabel="share, with 95% interval", ylim=(0, 1.1))
