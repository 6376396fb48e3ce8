"""Estimates of a power law's exponent."""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeVar

import numpy as np

from .._base import checks as check
from .stars import hubs_of_star
from .tails import GREATEST_EXPONENT, Law, Pure, Stretched, Tail, Waring

if TYPE_CHECKING:
    from .degrees import DegreeCounts

LawName = Literal["auto", "pure", "waring"]
PowerLaw = Pure | Waring
_SomeLaw = TypeVar("_SomeLaw", bound=Law)

LAW_NAMES = {"pure": "the pure law", "waring": "Waring's law"}
_LEAST_NODES = 50
_LEAST_DEGREES = 5
#: Candidates for the cut-off are thinned evenly on a log scale: to find the closest fit, and to
#: find the first that is close.
_MOST_CUTOFFS = 500
_FEW_CUTOFFS = 40
#: A fit is close if its distance is under this, over the root of the tail's nodes.
_CLOSE = 0.7
#: A steeper law cannot be told from an exponential. Nor can one whose exponent is within so many
#: standard errors of 1.
_STEEPEST = 15
_LEAST_ERRORS = 4
#: Degrees have no tail unless the largest is so many times their median, and their cut-off.
_SHORTEST_TAIL = 2
#: By so much a law must lower the AIC. Waring's law can pass for a pure one of another exponent.
_MARGIN_OF_WARING = 4
_MARGIN_OF_STRETCHED = 6
#: A hub takes only one of a new node's edges, and leaves the rest to others. That lowers the
#: exponent of a grown network by up to about twice this, times its largest degree over its nodes.
_ERROR_BY_HUBS = 0.15
_FULLEST_HUB = 0.25


class ExponentFit(NamedTuple):
    """A fit of ``P(k) ~ k**-exponent``.

    Attributes
    ----------
    exponent : float
    standard_error : float or None
        For the given cut-off. Least squares has none, because the points of a CCDF are not
        independent: repeat the run for an error bar.
    k_min, k_max : int
        The least and the greatest degree used.
    n_tail : int
        The nodes between them.
    method : {"least squares", "likelihood"}
    law : {"pure", "waring"}
    shift : float or None
        Waring's law is P(k) ~ Γ(k + shift) / Γ(k + shift + exponent).
    """

    exponent: float
    standard_error: float | None
    k_min: int
    k_max: int
    n_tail: int
    method: Literal["least squares", "likelihood"]
    law: Literal["pure", "waring"] = "pure"
    shift: float | None = None


def law_of(fit: ExponentFit) -> PowerLaw:
    if fit.shift is None:
        return Pure(fit.k_min, fit.exponent)
    return Waring(fit.k_min, fit.exponent, fit.shift)


def least_squares(data: "DegreeCounts", k_min: float, k_max: float) -> ExponentFit:
    if not check.positive("k_min", k_min) < check.real("k_max", min(k_max, 1e300)):
        raise ValueError(f"k_min must be below k_max, got {k_min} and {k_max}")
    used = (data.degrees >= k_min) & (data.degrees <= k_max)
    _check_enough(data, used, f"from degree {k_min:g} to {k_max:g}")
    degrees, nodes = data.degrees[used], int(data.counts[used].sum())
    slope = float(np.polyfit(np.log(degrees), np.log(data.ccdf[used]), 1)[0])
    return ExponentFit(1 - slope, None, int(degrees[0]), int(degrees[-1]), nodes, "least squares")


def likelihood(data: "DegreeCounts", k_min: int | None, law: LawName) -> ExponentFit:
    least = least_degree(k_min, law)
    used = data.degrees >= least
    _check_enough(data, used, f"from degree {least} up")
    whole = Tail(least, data.degrees[used].astype(float), data.counts[used].astype(float))
    found = search(whole, law, has_cutoff=k_min is not None)
    if found is None:
        raise ValueError("no exponent fits: the counts follow no power law, from any degree up")
    tail, best = found
    error = best.standard_error(tail)
    if law == "pure":
        is_steep = best.exponent > GREATEST_EXPONENT - 0.01
    else:
        is_steep = best.exponent > _STEEPEST or best.exponent - 1 < _LEAST_ERRORS * error
        is_steep |= data.largest < _SHORTEST_TAIL * tail.k_min
    if is_steep:
        raise TooSteepError(
            f"no exponent fits: from degree {tail.k_min:.0f} up, the counts fall too steeply, or "
            "are too few, to show a power-law tail"
        )
    span = int(tail.k_min), data.largest, int(tail.n_nodes)
    if law == "auto" and tail.k_min > 0:
        error = math.hypot(error, _error_of_choice(tail, best))
    if isinstance(best, Pure):
        return ExponentFit(best.exponent, error, *span, "likelihood")
    if data.n_edges > data.n_nodes:
        error = math.hypot(error, _ERROR_BY_HUBS * min(data.largest / data.n_nodes, _FULLEST_HUB))
    return ExponentFit(best.exponent, error, *span, "likelihood", "waring", best.shift)


def _error_of_choice(tail: Tail, chosen: PowerLaw) -> float:
    """How far the other law's exponent lies, by its Akaike weight (Buckland et al. 1997)."""
    other = Waring.fitted(tail) if isinstance(chosen, Pure) else Pure.fitted(tail)
    weight = (1 + math.tanh((chosen.aic(tail) - other.aic(tail)) / 4)) / 2
    return math.sqrt(weight) * abs(other.exponent - chosen.exponent)


class TooSteepError(ValueError):
    """The likeliest power law is as good as an exponential."""


def least_degree(k_min: int | None, law: LawName) -> int:
    """That a fit may use. The pure law has no degree 0."""
    least = int(check.choice("law", law, ("auto", "pure", "waring")) == "pure")
    return least if k_min is None else check.whole("k_min", k_min, least=least)


def search(whole: Tail, law: LawName, has_cutoff: bool) -> tuple[Tail, PowerLaw] | None:
    """The tail and its law, or None if no cut-off gives a close fit."""
    if has_cutoff:
        return whole, _likeliest(whole, law)
    if law == "pure":
        fits = ((tail, Pure.fitted(tail)) for tail in _tails(whole, _MOST_CUTOFFS))
        return min(fits, key=lambda pair: pair[1].distance(pair[0]), default=None)
    return _first_close(whole, lambda tail: _likeliest(tail, law))


def _likeliest(tail: Tail, law: LawName) -> PowerLaw:
    fits: list[PowerLaw] = []
    if law != "pure":
        fits.append(Waring.fitted(tail))
    if law != "waring" and tail.k_min > 0:
        fits.append(Pure.fitted(tail))
    margins: dict[type, int] = {Waring: _MARGIN_OF_WARING, Pure: 0}
    return min(fits, key=lambda fit: fit.aic(tail) + margins[type(fit)])


def _first_close(whole: Tail, fitted: Callable[[Tail], _SomeLaw]) -> tuple[Tail, _SomeLaw] | None:
    for tail in _tails(whole, _FEW_CUTOFFS):
        # A law with two parameters can give the first degree any share.
        if tail.n_nodes - tail.counts[0] < _LEAST_NODES:
            break
        law = fitted(tail)
        if law.distance(tail) * math.sqrt(tail.n_nodes) < _CLOSE:
            return tail, law
    return None


def _tails(whole: Tail, most: int) -> Iterator[Tail]:
    """Those that are long enough for a fit, from the longest."""
    at_least = np.cumsum(whole.counts[::-1])[::-1]
    places = np.flatnonzero(at_least[: 1 - _LEAST_DEGREES] >= _LEAST_NODES)
    if len(places) > most:
        places = np.unique(np.geomspace(1, len(places), most).astype(int)) - 1
    return map(whole.from_place, places.tolist())


def stretched_from(data: "DegreeCounts") -> int | None:
    """The degree from which a stretched exponential fits, if clearly better than a power law."""
    whole = Tail(0, data.degrees.astype(float), data.counts.astype(float))
    if hubs_of_star(data) or (found := _first_close(whole, Stretched.fitted)) is None:
        return None
    tail, stretched = found
    is_better = stretched.aic(tail) + _MARGIN_OF_STRETCHED < _likeliest(tail, "auto").aic(tail)
    return int(tail.k_min) if is_better else None


def _check_enough(data: "DegreeCounts", used: "np.typing.NDArray[np.bool_]", where: str) -> None:
    if hubs := hubs_of_star(data):
        centre = "one node has" if hubs == 1 else f"each of {hubs} nodes has up to"
        raise ValueError(f"no exponent fits a star: {centre} {data.largest_share:.0%} of the edges")
    median = data.degrees[data.ccdf >= 0.5].max(initial=0) if data.n_nodes else 0
    if data.n_nodes >= _LEAST_NODES and data.largest < _SHORTEST_TAIL * median:
        raise ValueError(
            f"no exponent fits, since the degrees have no tail: half of the nodes have {median} or "
            f"more, and none has over {data.largest}"
        )
    nodes, distinct = int(data.counts[used].sum()), int(used.sum())
    if nodes < _LEAST_NODES or distinct < _LEAST_DEGREES:
        raise ValueError(
            f"too little data: an exponent needs {_LEAST_NODES} nodes of {_LEAST_DEGREES} distinct "
            f"degrees {where}, got {nodes} of {distinct}"
        )
