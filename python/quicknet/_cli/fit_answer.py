"""What ``quicknet fit`` says first: how the network grew, how surely, and whether it regrows."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence

from .._base.digits import with_error
from .._base.types import Direction
from .._network.stars import hubs_of_star
from ..infer import Comparison, ModelFit, PreferenceFit
from ..infer._candidates import Candidate
from ..infer._choice import shares_of
from ..infer._comparison import FAR, LARGER

Comparisons = Mapping[Direction, Comparison]

_ENDS = {"in": "Targets", "out": "Sources", "total": "Nodes"}
_DEGREES = {"in": "in-degree", "out": "out-degree", "total": "degree"}
_MOVES = {
    "triad": "takes a neighbour of a neighbour",
    "reply": "replies to an edge",
    "repeat": "repeats an edge",
}
#: A gap between two exponents that changes what one would say of a network.
_MUCH = 0.15
#: Shares of the edges: a hub below the first does no harm, and one above the second is a star.
_SMALL_HUB = 0.05
_STAR = 0.2


def answers(found: ModelFit) -> list[PreferenceFit]:
    """For each side, the fit that explains it best."""
    best = found.best
    return [best if best and best.direction == side else fit for side, fit in found.fits.items()]


def shortened(text: str) -> str:
    """A number with many decimals keeps three digits, or else its whole part."""

    def short(number: re.Match[str]) -> str:
        value = float(number[0])
        return f"{value:.0f}" if value >= 100 else f"{value:.3g}"

    return re.sub(r"\d+\.\d{4,}(e[+-]\d+)?", short, text)


def how_it_grew(found: ModelFit, has_dates: bool) -> Iterator[str]:
    for fit in answers(found):
        yield f"{_ENDS[fit.direction]} {_by_degree(fit)}"
        if fit.aging:
            yield _by_age(fit, has_dates)
        if fit.affinity is not None:
            yield "The groups of source and target multiply that by an affinity."
        for move, share in shares_of(fit).items():
            percent = with_error(100 * share, 100 * fit.standard_errors[move])
            yield f"Where it can, a source {_MOVES[move]} instead, with a share of {percent}%."


def _by_degree(fit: PreferenceFit) -> str:
    degree = _DEGREES[fit.direction]
    alpha = fit.parameters.get("alpha")
    if fit.form == "1":
        return f"are picked whatever their {degree}."
    manner = "by"
    if fit.form in ("k", "k + c"):
        manner = "linearly by"
    elif alpha is not None and fit.converged and fit.form.startswith("k**alpha"):
        margin = 2 * fit.standard_errors["alpha"]
        if alpha < -margin:
            manner = "less often for a higher"
        elif abs(alpha - 1) > margin:
            manner = "more than linearly by" if alpha > 1 else "less than linearly by"
    return f"are picked {manner} {degree} k, with the mass {_with_estimates(fit.form, fit)}."


def _by_age(fit: PreferenceFit, has_dates: bool) -> str:
    unit = ("in days" if has_dates else "in units of time") if fit.clock else "in nodes"
    by_idle = "idle" in str(fit.aging) and "age" not in str(fit.aging)
    subject = "The time since a node's last edge" if by_idle else "A node's age"
    return f"{subject}, {unit}, multiplies that by {_with_estimates(str(fit.aging), fit)}."


def _with_estimates(formula: str, fit: PreferenceFit) -> str:
    estimates = [
        f"{name} = {with_error(value, fit.standard_errors[name])}"
        for name, value in fit.parameters.items()
        if re.search(rf"\b{name}\b", formula)
    ]
    return formula + f" ({', '.join(estimates)})" * bool(estimates)


def how_surely(found: ModelFit) -> Iterator[str]:
    fits = answers(found)
    for fit in fits:
        if fit.problem:
            yield f"The fit by {_DEGREES[fit.direction]} cannot be trusted: {fit.problem}."
        else:
            yield from _doubts(fit, found.candidates[fit.direction])
    yield from dict.fromkeys(note for fit in fits for note in fit.notes)
    draws = sum(fit.n_draws for fit in fits)
    yield (
        f"Each ± is a standard error, from {draws:,} draws. It holds if the rule is of this kind "
        "and never changed, so in real data it is too small."
    )


def _doubts(chosen: PreferenceFit, fits: Sequence[PreferenceFit]) -> Iterator[str]:
    """Sets the chosen fit beside those that leave the exponent free."""
    free = sorted((fit for fit in fits if fit.converged and "alpha" in fit.parameters), key=_aic)
    rule = Candidate.of(chosen)[1:4]
    alike = next((fit for fit in free if Candidate.of(fit)[1:4] == rule), None)
    degree = _DEGREES[chosen.direction]
    if alike is not None and "alpha" not in chosen.parameters:
        alpha = with_error(alike.parameters["alpha"], alike.standard_errors["alpha"])
        yield f"A free power of {degree} comes out as {alpha}, which fits hardly better."
    if (power := _power(alike or chosen)) is None:
        return
    worse = (fit for fit in free if fit.aic > chosen.aic)
    if others := [fit.parameters["alpha"] for fit in worse if _differ(power, fit)]:
        furthest = max(others, key=lambda alpha: abs(alpha - power[0]))
        yield (
            f"The power of {degree} depends much on the rest of the rule: worse fits, with another "
            f"aging or without moves, put it as far off as {furthest:.2f}."
        )


def _power(fit: PreferenceFit) -> tuple[float, float] | None:
    """That of the degree, with its standard error."""
    if "alpha" in fit.parameters:
        return fit.parameters["alpha"], fit.standard_errors["alpha"]
    return {"1": (0, 0), "k": (1, 0), "k + c": (1, 0)}.get(fit.form)


def _aic(fit: PreferenceFit) -> float:
    return fit.aic


def _differ(power: tuple[float, float], other: PreferenceFit) -> bool:
    noise = 2 * math.hypot(power[1], other.standard_errors["alpha"])
    return abs(power[0] - other.parameters["alpha"]) > max(_MUCH, noise)


def at_its_size(comparisons: Comparisons) -> str:
    if poor := [_DEGREES[name] for name, match in comparisons.items() if not match.is_close]:
        return f"At its own size, the model regrows its {'s and '.join(poor)}s poorly."
    return "At its own size, the model regrows its degrees closely."


def flaw_when_larger(comparisons: Comparisons, larger: Comparisons) -> str | None:
    """In a network that keeps its shape, the greatest hub's share of the edges falls."""
    for direction, comparison in comparisons.items():
        counts = max(larger[direction].regrown, key=lambda grown: grown.largest_share)
        share = counts.largest_share
        before = comparison.data.largest_share
        if share > max(before, _SMALL_HUB) and (hubs_of_star(counts) or share > 2 * before):
            outcome = "it turns into a star" if share > _STAR else "a hub breaks away"
            return (
                f"{outcome}: one node's {_DEGREES[direction]} is {share:.0%} of the "
                f"edges, against {before:.1%} in the data"
            )
    if far := [_DEGREES[name] for name, match in larger.items() if match.distance > FAR]:
        return f"its {'s and '.join(far)}s are far from the data's"
    return None


def when_larger(flaw: str | None) -> str:
    return f"At {LARGER} times the size, {flaw or 'its degrees stay like those of the data'}."
