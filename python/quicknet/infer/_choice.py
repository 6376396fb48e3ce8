"""Which forms, agings and moves a model tries, and which of them win."""

from collections.abc import Callable, Sequence

import numpy as np

from .._network.steps import OPENS
from ._candidates import Candidate, Side
from ._fit import LEAST_DRAWS, MARGIN
from ._forms import Form, replaced
from ._history import Question
from ._mixture import MOVES
from ._result import PreferenceFit
from ._steps import Data

#: From the simplest.
FORMS = ("1", "k", "k + c", "k**alpha", "k**alpha + c")
#: Each after its unknown. No aging is a rate of 0, where a lifetime would be infinite.
AGINGS = (("beta", "age**-beta"), ("rate", "exp(-rate * age)"), ("beta", "idle**-beta"))
#: A free exponent must lower the AIC only by more than this.
_MARGIN_OF_EXPONENT = 4
#: A move with a smaller share has no say in a model.
_NEGLIGIBLE = 0.01
#: With more distinct times, an aging in time costs several times as much as one in nodes.
_MANY_TIMES = 10_000


class Choice:
    """`form` and `aging` are as in `model`, and `clock` is None if the fits are to decide it."""

    def __init__(
        self,
        form: str | None,
        aging: str | bool | None,
        clock: bool | None,
        recorded: Sequence[str],
    ) -> None:
        if isinstance(form, str) and form == "free":
            raise ValueError(
                "a model needs a formula, since the free form says nothing of larger degrees"
            )
        forms = FORMS if form is None else (form,)
        self._has_usual_agings, self._clock, self._fullest = aging is True, clock, forms[-1]
        kinds = [False, True] if clock is None else [clock]
        if isinstance(aging, bool | None):
            agings = dict.fromkeys([*_agings_beside(forms[-1]), *recorded] if aging else [])
            self.candidates = [Candidate(each, None, False) for each in forms]
            self.candidates += [Candidate(forms[-1], each, it) for it in kinds for each in agings]
        else:
            self.candidates = [Candidate(each, aging, it) for it in kinds for each in forms]

    def try_agings(self, sides: Sequence[Side]) -> None:
        """Tries all candidates, and settles the kind of age, which is the same for all sides.
        Counting nodes must be clearly better."""
        for side in sides:
            side.try_all([it for it in self.candidates if not it.clock], self._fullest)
            in_time = [it for it in self.candidates if it.clock and _is_promising(side, it)]
            side.try_all(in_time, self._fullest)

        def aic(clock: bool) -> float:
            each = ([it.aic for it in s.fits if it.clock == clock or not it.aging] for s in sides)
            return sum(min(own, default=np.inf) for own in each)

        if self._clock is None:
            has_both = any(it.clock for it in self.candidates)
            self._clock = has_both and aic(True) <= aic(False) + MARGIN

    def winner(self, side: Side, may_have_moves: bool = True) -> PreferenceFit:
        fits = [it for it in side.fits if not (self._has_usual_agings and _explodes(it))]
        fits = [it for it in fits if it.clock == self._clock or not it.aging]
        return simplest([it for it in fits if may_have_moves or not it.shares])

    def try_moves(self, side: Side, moves: tuple[str, ...]) -> None:
        """Moves can look like a preference and like an aging. So if they help the best fit, the
        simpler ones get them as well."""
        best = Candidate.of(self.winner(side))
        fullest = [it for it in self.candidates if it.aging is None][-1:]
        side.try_all(it._replace(moves=moves) for it in [best, *fullest])
        if self.winner(side).shares:
            plain = [it for it in self.candidates if it.aging is None or it[1:] == best[1:]]
            side.try_all(it._replace(moves=moves) for it in plain)
        elif moves:
            side.forget(moves)

    def winner_with_only(self, side: Side, own: set[str]) -> PreferenceFit:
        """A preference that was fitted beside a move regrows a network badly without that move."""
        if (moves := shares_of(best := self.winner(side)).keys()) <= own:
            return best
        plain = self.winner(side, may_have_moves=False)
        with_triads = Candidate.of(plain)._replace(moves=("triad",))
        return ("triad" in moves & own and side.try_one(with_triads)) or plain


def has_replies(data: Data, tick: Callable[[], None]) -> bool:
    """Whether edges are reversed more often than a preference explains."""
    side = Side(data, Question("in"), {}, tick)
    if side.history.n_draws >= LEAST_DRAWS:
        side.try_all(Candidate("k + c", None, False, moves) for moves in [(), ("reply",)])
    return bool(side.fits) and "reply" in shares_of(simplest(side.fits))


def shares_of(found: PreferenceFit | None) -> dict[str, float]:
    """Those of its moves that count."""
    shares = found.shares if found and found.shares else {}
    return {it: shares[it] for it in MOVES if shares.get(it, 0) > _NEGLIGIBLE}


def simplest(fits: Sequence[PreferenceFit]) -> PreferenceFit:
    """A fit with a problem wins if no other comes near it: those would be wrong in silence.

    The exponent is what users read, so a shorter form must not misstate it.
    """
    best = min(each.aic for each in fits)
    fullest = {
        Candidate.of(fit)[1:]: fit.aic for fit in fits if fit.form == FORMS[-1] and fit.converged
    }

    def is_unbiased(fit: PreferenceFit) -> bool:
        aic = fullest.get(Candidate.of(fit)[1:])
        # Without its constant, an exponent is biased and seems too sure.
        return aic is None or (fit.form != FORMS[-2] and fit.aic <= aic + _MARGIN_OF_EXPONENT)

    near = [each for each in fits if each.aic <= best + MARGIN]
    unbiased = [each for each in near if is_unbiased(each)]
    return min(
        unbiased or near,
        key=lambda fit: (not fit.converged, _complexity(fit), fit.aic),
    )


def _complexity(found: PreferenceFit) -> int:
    """An aging whose numbers are given is less simple than one that the draws determine."""
    is_given = found.aging is not None and not Form(found.aging, None).unknowns
    return len(found.parameters) + len(found.shares or ()) + 2 * is_given


def _is_promising(side: Side, in_time: Candidate) -> bool:
    """Where it is dear, it must have gained half as much in nodes as the best aging has."""
    best = {it.aging: it.aic for it in sorted(side.fits, key=lambda it: -it.aic)}
    is_dear = np.count_nonzero(side.data.steps.marks == OPENS) > _MANY_TIMES
    if not is_dear or None not in best or in_time.aging not in best:
        return True
    return best[in_time.aging] <= (best[None] + min(best.values())) / 2 + MARGIN


def _agings_beside(form: str) -> list[str]:
    """The usual ones, with unknowns that the form does not have."""
    texts = []
    for name, text in AGINGS:
        own = name
        while own in str(form):
            own += "_"
        texts.append(replaced(text, {name: own}))
    return texts


def _explodes(found: PreferenceFit) -> bool:
    """Whether a usual aging rises exponentially, and so would overflow in a large network."""
    return str(found.aging).startswith("exp") and [*found.parameters.values()][-1] < 0
