"""A whole model from a network."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base import checks as check
from .._base.times import as_floats
from .._base.types import Count, Direction, Progress, Seed
from .._convert.given import as_network
from .._models.model import Model
from .._network.degrees import DegreeCounts
from .._network.network import Network
from .._parts.groups import Groups
from .._parts.preferences import Formula, Preference
from ._candidates import MARGIN, Candidate, Side, simplest
from ._comparison import Comparison, compare, linked_degrees
from ._fit import LEAST_DRAWS, too_few_draws
from ._forms import Form, replaced
from ._history import Question
from ._kinds import Outline, outline, replies_in
from ._mixture import MOVES, checked_moves, possible_moves
from ._pace import fitted_clock
from ._preference import (
    checked_clock,
    checked_groups,
    checked_start,
    counting_passes,
    warn_of_problem,
)
from ._result import PreferenceFit
from ._steps import Data, read_steps

#: From the simplest.
FORMS = ("1", "k", "k + c", "k**alpha", "k**alpha + c")
#: Each after its unknown. No aging is a rate of 0, where a lifetime would be infinite.
AGINGS = (("beta", "age**-beta"), ("rate", "exp(-rate * age)"), ("beta", "idle**-beta"))
#: A move with a smaller share has no say in a model, nor has a first step with less of the edges.
_NEGLIGIBLE = 0.01


@dataclass(frozen=True, repr=False, eq=False)
class ModelFit:
    """What `model` found.

    Attributes
    ----------
    model : Model
        A `Price`, `Bollobas` or `BarabasiAlbert`, which `to_dict` can write.
    fits : dict
        By direction, the `PreferenceFit` that the model uses.
    candidates : dict
        By direction, a list of the fits that were tried. Those with moves are there only if
        moves help.
    kinds : dict
        How many edges of each kind came after the first step.
    left_out : tuple of str
        What the network has, or may have, and the model does not.
    distinct : bool
        Whether the fits take a new node's targets as drawn without replacement.
    initial : Network or None
        The first step, if it is large. That is a start and no growth, so `compare` grows on from
        it.
    """

    model: Model
    fits: dict[Direction, PreferenceFit]
    candidates: dict[Direction, list[PreferenceFit]]
    kinds: dict[str, int]
    left_out: tuple[str, ...]
    distinct: bool
    _n_nodes: int = field(repr=False)
    _degrees: list[DegreeCounts] = field(repr=False)
    initial: Network | None = None

    def compare(
        self, repeats: Count = 20, *, seed: Seed = None, progress: Progress = None
    ) -> dict[Direction, Comparison]:
        """Regrow `repeats` networks of the network's size, and set their degrees beside its own.

        `seed` and `progress` work as in `Model.generate`.
        """
        return compare(
            self.model, (self._n_nodes, self.initial), self._degrees, repeats, seed, progress
        )

    def __repr__(self) -> str:
        fits = [
            f"{it.direction}-degree: {it._label}" + f", with {it.estimates}" * bool(it.estimates)
            for it in self.fits.values()
        ]
        return (
            "\n  ".join(
                [f"<ModelFit: {self.model!r}", *fits, "It leaves out " + "; ".join(self.left_out)]
            )
            + ">"
        )


def model(
    net: Network | Any,
    form: str | None = None,
    *,
    aging: str | bool | None = None,
    clock: bool | None = None,
    scale: bool = False,
    moves: Sequence[str] | bool = True,
    groups: bool | None = None,
    ordered: bool = False,
    start: Mapping[str, float] | None = None,
    progress: Progress = None,
) -> ModelFit:
    """Estimate a whole model: its kinds of step, and the preference of each side.

    Parameters
    ----------
    form : str, optional
        A formula with unknowns, for every side of the model. By default the uniform, linear and
        power forms are tried. The simplest wins whose AIC is within 10 of the best.
    aging : str or True, optional
        A formula in `age` or `idle` with unknowns. True tries a power of each and an exponential
        of age, beside none.
    clock : bool, optional
        Whether ages are in the network's times, so that the model gets a clock. By default
        ``aging=True`` tries both kinds of age if there are times, and a formula counts nodes.
    moves : list or bool
        The moves that are tried beside the preference of targets. By default all that apply.
    groups : bool, optional
        Whether the model gets the network's groups, with their affinities. By default it does.
    net, scale, ordered, start, progress
        As in `preference`.
    """
    net = as_network("net", net)
    data, scale = read_steps(net, ordered), check.flag("scale", scale)
    tried = _candidates(form, aging, None if clock is None else checked_clock(clock, data), data)
    if isinstance(moves, bool):
        moves = possible_moves(net.directed) if moves else []
    moves = checked_moves(moves, net.directed)
    groups = data.groups is not None if groups is None else checked_groups(groups, data)
    directions: tuple[Direction, ...] = ("in", "out") if net.directed else ("total",)
    forms = [Form(it.form, directions[0]) for it in tried] + [
        it.aging and Form(it.aging, None) for it in tried
    ]
    start = checked_start(start, [it or None for it in forms])
    with counting_passes(
        progress, (len(tried) + 4) * len(directions) * (600 if scale else 50)
    ) as tick:
        replies = replies_in(data)
        has_replies = replies is not None and "reply" in moves and _has_replies(data, tick)
        shape = outline(data, replies if has_replies else None)
        sides = _sides(data, shape, scale, start, tick)
        for side in sides.values():
            for kind in (False, True):
                side.try_all([it for it in tried if it.clock == kind], needed=tried[-1].form)
        by_clock = _is_by_clock(sides, tried) if clock is None else clock

        def chosen(side: Side) -> PreferenceFit:
            fits = [it for it in side.fits if not (aging is True and _explodes(it))]
            return simplest([it for it in fits if it.clock == by_clock or not it.aging])

        fits = {direction: chosen(side) for direction, side in sides.items()}
        if of_targets := sides.get(directions[0]):
            fits[directions[0]] = _with_more(of_targets, tried, chosen, moves, groups)
    options = dict.fromkeys(shape.sides.values(), "1") | shape.options
    for direction, found in fits.items():
        warn_of_problem(found)
        options[shape.sides[direction]] = _for_all_degrees(found, shape.least_degree, data)
    has_no_count = not any(it.aging and not it.clock for it in fits.values())
    if (
        data.steps.times is not None
        and has_no_count
        and (clock or (clock is None and aging is True))
    ):
        options["clock"] = fitted_clock(data.steps, shape)
    left_out = [
        f"the preference by {it}-degree, which has too few draws"
        for it in shape.sides
        if it not in fits
    ]
    left_out += ["the weights"] * (net.weights is not None)
    left_out += [*_take_up(fits.get(directions[0]), data, options), *shape.left_out]
    if replies is not None and not has_replies:
        left_out.append(f"reciprocity ({2 * replies.mean():.0%} of the edges have a reverse)")
    left_out.append("communities, and any change of the rule over time")
    return ModelFit(
        shape.kind(**options),
        fits,
        {it: sides[it].fits if it in sides else [] for it in shape.sides},
        shape.kinds,
        tuple(left_out),
        shape.distinct,
        int(np.count_nonzero(data.steps.is_dated)),
        [linked_degrees(net, direction) for direction in directions],
        _large_start(data, shape.start),
    )


def _candidates(
    form: str | None, aging: str | bool | None, clock: bool | None, data: Data
) -> list[Candidate]:
    if isinstance(form, str) and form == "free":
        raise ValueError(
            "a model needs a formula, since the free form says nothing of larger degrees"
        )
    forms = FORMS if form is None else (form,)
    if not isinstance(aging, bool):
        return [Candidate(each, aging, aging is not None and bool(clock)) for each in forms]
    clocks = [False, True][: 1 + (data.steps.times is not None)] if clock is None else [clock]
    agings = _agings_beside(forms[-1]) if aging else []
    aged = [Candidate(forms[-1], each, own) for own in clocks for each in agings]
    return [Candidate(each, None, False) for each in forms] + aged


def _has_replies(data: Data, tick: Callable[[], None]) -> bool:
    """Whether edges are reversed more often than a preference explains."""
    side = Side(data, Question("in", False), {}, tick)
    if side.history().n_draws < LEAST_DRAWS:
        return False
    side.try_all(Candidate("k + c", None, False, moves) for moves in [(), ("reply",)])
    return bool(side.fits) and (simplest(side.fits).shares or {}).get("reply", 0) > _NEGLIGIBLE


def _sides(
    data: Data, shape: Outline, scale: bool, start: Mapping[str, float], tick: Callable[[], None]
) -> dict[Direction, Side]:
    """Without the side of a two-sided model that hardly ever draws."""
    sides = {it: Side(data, Question(it, shape.distinct, scale), start, tick) for it in shape.sides}
    for direction, side in list(sides.items()):
        if (history := side.history()).n_draws < LEAST_DRAWS:
            if len(shape.sides) == 1 or len(data.steps.edges) <= 4 * LEAST_DRAWS:
                raise too_few_draws(history, LEAST_DRAWS)
            del sides[direction]
    return sides


def _is_by_clock(sides: Mapping[Direction, Side], tried: Sequence[Candidate]) -> bool:
    """A model has one kind of age for all its sides. Counting nodes must be clearly better."""

    def best(clock: bool) -> float:
        return sum(
            min((it.aic for it in side.fits if it.clock == clock or not it.aging), default=np.inf)
            for side in sides.values()
        )

    return any(it.clock for it in tried) and best(True) <= best(False) + MARGIN


def _with_more(
    side: Side,
    tried: Sequence[Candidate],
    chosen: Callable[[Side], PreferenceFit],
    moves: tuple[str, ...],
    groups: bool,
) -> PreferenceFit:
    """The best fit once moves and groups are tried too.

    Moves can look like a preference and like an aging. So if they help the best fit, the simpler
    ones get them as well.
    """
    best = Candidate.of(chosen(side))
    fullest = [it for it in tried if it.aging is None][-1:]
    side.try_all(it._replace(moves=moves) for it in [best, *fullest])
    if chosen(side).shares:
        plain = [it for it in tried if it.aging is None or it[1:] == best[1:]]
        side.try_all(it._replace(moves=moves) for it in plain)
    elif moves:
        side.forget(moves)
    found = chosen(side)
    side.try_all([own := Candidate.of(found)._replace(groups=groups)])
    return side.tried[own] or found


def _take_up(found: PreferenceFit | None, data: Data, options: dict[str, Any]) -> Iterator[str]:
    """Sets the options for the moves and groups of a fit, and yields those that the model lacks."""
    if found is not None and found.affinity is not None and data.groups is not None:
        sizes = np.bincount(data.groups[data.steps.is_dated], minlength=data.n_groups)
        options["groups"] = Groups(found.affinity.round(6), sizes / sizes.sum())
    elif data.groups is not None:
        yield "the groups"
    shares = found.shares if found and found.shares else {}
    for move in (it for it in MOVES if shares.get(it, 0) > _NEGLIGIBLE):
        if move == "triad" and "m" in options and options["m"] != 1:
            options["triad"] = shares[move] / (shares[move] + shares["preference"])
            yield from ["triads between old nodes"] * bool(options.get("edge_steps"))
        elif move != "reply" or "reciprocity" not in options:
            yield f"the move {move!r} (a share of {shares[move]:.0%})"


def _large_start(data: Data, rows: int) -> Network | None:
    steps = data.steps
    if rows <= max(LEAST_DRAWS, _NEGLIGIBLE * len(steps.edges)):
        return None
    ranks, _, after = steps.dated_counts
    ids = np.argsort(ranks)[: after[rows - 1]]
    times: Any = None if steps.times is None else (steps.times[:rows], steps.born[ids])
    return Network(
        ranks[steps.edges[:rows]],
        len(ids),
        directed=steps.directed,
        times=times and times[0],
        node_times=times and times[1],
        groups=None if data.groups is None else data.groups[ids],
    )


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
    """Whether a usual aging rises exponentially, and so would overflow in a large twin."""
    return str(found.aging).startswith("exp") and [*found.parameters.values()][-1] < 0


def _for_all_degrees(found: PreferenceFit, least: int, data: Data) -> Preference:
    """Where the formula fails below the degrees that were seen, the least of those stands in.

    So does the least age, if the times are too coarse to show the ages that a clock gives.
    """
    given, seen, steps = found.preference, int(found.degrees[0]), data.steps
    assert isinstance(given, Formula)
    text, aging = given.text, given.aging
    masses = given._expression.evaluate(np.arange(least, seen, dtype=float), 1.0)
    if not ((masses >= 0) & (masses < np.inf)).all():
        text = replaced(text, dict.fromkeys(("k", "k_in", "k_out"), f"max(k, {seen})"))
    if found.clock and steps.times is not None:
        times, unit = as_floats(np.union1d(steps.times, steps.born), steps.born.min())
        if len(times) < np.count_nonzero(steps.is_dated) / 2:
            gap = np.diff(times).min() / unit
            aging = replaced(str(aging), {it: f"max({it}, {gap:.6g})" for it in ("age", "idle")})
    return Formula(text, given.fitness, aging=aging)
