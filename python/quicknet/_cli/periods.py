"""``quicknet fit --periods``: how the estimates change over a history."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from .._base import checks as check
from .._base.digits import with_error
from ..infer._periods import Period


def _figures(period: Period) -> dict[str, tuple[float, float]]:
    """Each estimate and share with its standard error, unless the fit cannot be trusted."""
    if (fit := period.fit) is None or fit.problem:
        return {}
    named = (fit.shares or {}) | fit.parameters
    return {it: (named[it], error) for it, error in fit.standard_errors.items()}


def _time(time: Any) -> str:
    return f"{time:.10g}" if check.is_number(time) else str(time)


def table(periods: Sequence[Period], has_times: bool) -> Iterator[str]:
    names = list({name: None for period in periods for name in _figures(period)})
    rows = [["from" if has_times else "from row", "to", "draws", *names]]
    for period in periods:
        own = _figures(period)
        cells = [with_error(*own[it]) if it in own else "-" for it in names]
        draws = "too few" if period.fit is None else f"{period.fit.n_draws:,}"
        rows.append([_time(period.first), _time(period.last), draws, *cells])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    problems = [period.fit.problem if period.fit else None for period in periods]
    for row, problem in zip(rows, [None, *problems], strict=True):
        yield f"  {'  '.join(map(str.rjust, row, widths))}  {problem or ''}".rstrip()


def panels(periods: Sequence[Period]) -> Iterator[Callable[..., None]]:
    """One for the exponent, or else every unknown; and one for any shares."""
    sound = [it for it in periods if _figures(it)]
    if not sound or (fit := sound[0].fit) is None:
        return
    if unknowns := ["alpha"] if "alpha" in fit.parameters else [*fit.parameters]:
        yield partial(_draw, sound, unknowns, "estimate")
    if fit.shares:
        yield partial(_draw, sound, [*fit.shares], "share")


def _draw(periods: Sequence[Period], names: Sequence[str], label: str, ax: Any) -> None:
    middles = [period.first + (period.last - period.first) / 2 for period in periods]
    for name in names:
        values, errors = np.transpose([_figures(period)[name] for period in periods])
        ax.errorbar(middles, values, 1.96 * errors, fmt="o-", ms=4, capsize=3, label=name)
    ax.set(xlabel="middle of the period", ylabel=f"{label}, with 95% interval")
    ax.tick_params("x", labelrotation=30)
    ax.legend(fontsize="small")
