"""A whole model from a network."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base import checks as check
from .._base.types import Count, Direction, Progress, Seed
from .._convert.given import with_known_direction
from .._models.model import Model
from .._network.degrees import DegreeCounts
from .._network.network import Network
from .._parts.groups import Groups
from ._candidates import Candidate, Side
from ._choice import Choice, has_replies, shares_of
from ._comparison import LARGER, Comparison, compare, linked_degrees
from ._fit import LEAST_DRAWS, too_few_draws
from ._forms import Form
from ._growable import growable
from ._history import Question
from ._kinds import Outline, outline, replies_in
from ._mixture import checked_moves, possible_moves
from ._pace import fitted_clock
from ._preference import (
    checked_groups,
    checked_start,
    counting_passes,
    known_clock,
    warn_of_problem,
)
from ._recorded import recorded_aging, refuse_lacking_fitness
from ._result import PreferenceFit
from ._steps import Data, read_steps

#: A first step with a smaller share of the edges is no start.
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
        Whether the fits take it that a pair which exists cannot be drawn again.
    initial : Network or None
        The first step, if it is large. That is a start and no growth, so `compare` grows on from
        it.
    best : PreferenceFit or None
        The fit that explains the targets best. If it has moves that the model cannot make, the
        model uses another, in which the preference stands in for those.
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
    best: PreferenceFit | None = None

    def compare(
        self, repeats: Count = 20, *, seed: Seed = None, progress: Progress = None
    ) -> dict[Direction, Comparison]:
        """Regrow `repeats` networks of the network's size, and set their degrees beside its own.

        `seed` and `progress` work as in `Model.generate`.
        """
        return compare(
            self.model, (self._n_nodes, self.initial), self._degrees, repeats, seed, progress
        )

    def _compare_larger(self, seed: Seed, progress: Progress) -> dict[Direction, Comparison]:
        size = LARGER * self._n_nodes, self.initial
        return compare(self.model, size, self._degrees, 2, seed, progress)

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
    aging: str | bool | None = True,
    clock: bool | None = None,
    scale: bool = False,
    moves: Sequence[str] | bool = True,
    groups: bool | None = None,
    drift: bool = True,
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
    aging : str or bool
        A formula in `age` or `idle` with unknowns, or False for none. By default a power of each
        and an exponential of age are tried, beside none.
    clock : bool, optional
        Whether ages are in the network's times, so that the model gets a clock. By default they
        are if there are times, unless counting nodes fits clearly better.
    moves : list or bool
        The moves that are tried beside the preference of targets. By default all that apply.
    groups : bool, optional
        Whether the model gets the network's groups, with their affinities. By default it does.
    drift : bool
        Whether `m` may change as the network grows. It is a `Piecewise` if the data's does.
    net, scale, ordered, start, progress
        As in `preference`.
    """
    net = with_known_direction("net", net)
    data, scale = read_steps(net, ordered), check.flag("scale", scale)
    if isinstance(moves, bool):
        moves = possible_moves(net.directed) if moves else []
    moves = checked_moves(moves, net.directed)
    groups = data.groups is not None if groups is None else checked_groups(groups, data)
    directions: tuple[Direction, ...] = ("in", "out") if net.directed else ("total",)
    if not scale:
        for direction in directions:
            refuse_lacking_fitness(net, direction)
    recorded = [recorded_aging(net, side) for side in directions if aging is True]
    # The usual agings stand for those that have a class.
    texts = [text for text in recorded if text and not Form(text, None).unknowns]
    choice = Choice(form, aging, known_clock(clock, data), texts)
    tried = choice.candidates
    forms = [Form(it.form, directions[0]) for it in tried]
    start = checked_start(start, [*forms, *(Form(it.aging, None) for it in tried if it.aging)])
    with counting_passes(
        progress, (len(tried) + 4) * len(directions) * (600 if scale else 50)
    ) as tick:
        replies = replies_in(data)
        are_answers = replies is not None and "reply" in moves and has_replies(data, tick)
        shape = outline(data, replies if are_answers else None, check.flag("drift", drift))
        sides = _sides(data, shape, scale, start, tick)
        choice.try_agings([*sides.values()])
        fits, best = {direction: choice.winner(side) for direction, side in sides.items()}, None
        if side := sides.get(directions[0]):
            choice.try_moves(side, moves)
            best, fits[directions[0]] = (
                side.try_one(Candidate.of(it)._replace(groups=groups)) or it
                for it in (choice.winner(side), choice.winner_with_only(side, shape.moves))
            )
    options = dict.fromkeys(shape.sides.values(), "1") | shape.options
    for direction, found in fits.items():
        warn_of_problem(found)
        options[shape.sides[direction]] = growable(found, shape.least_degree, data)
    has_no_count = not any(it.aging and not it.clock for it in fits.values())
    if data.steps.times is not None and has_no_count and clock is not False:
        options["clock"] = fitted_clock(data.steps, shape)
    left_out = [
        f"the preference by {it}-degree, which has too few draws"
        for it in shape.sides
        if it not in fits
    ]
    left_out += ["the weights"] * (net.weights is not None)
    left_out += _take_up(fits.get(directions[0]), data, options)
    left_out += [
        f"the move {move!r} (a share of {share:.0%})"
        for move, share in shares_of(best).items()
        if move not in shape.moves
    ]
    left_out += shape.left_out
    if replies is not None and not are_answers:
        left_out.append(f"reciprocity ({2 * replies.mean():.0%} of the edges have a reverse)")
    left_out.append("communities, and any change of the preference over time")
    return ModelFit(
        shape.kind(**options),
        fits,
        {it: sides[it].fits if it in sides else [] for it in shape.sides},
        shape.kinds,
        tuple(left_out),
        data.exclusion(None).is_distinct,
        int(np.count_nonzero(data.steps.is_dated)),
        [linked_degrees(net, direction) for direction in directions],
        _large_start(data, shape.start),
        best,
    )


def _sides(
    data: Data, shape: Outline, scale: bool, start: Mapping[str, float], tick: Callable[[], None]
) -> dict[Direction, Side]:
    """Without the side of a two-sided model that hardly ever draws."""
    sides = {it: Side(data, Question(it, scale=scale), start, tick) for it in shape.sides}
    for direction, side in list(sides.items()):
        if (history := side.history).n_draws < LEAST_DRAWS:
            if len(shape.sides) == 1 or len(data.steps.edges) <= 4 * LEAST_DRAWS:
                raise too_few_draws(history, LEAST_DRAWS)
            del sides[direction]
    return sides


def _take_up(found: PreferenceFit | None, data: Data, options: dict[str, Any]) -> Iterator[str]:
    """Sets the options for the triads and groups of a fit, and yields what they leave out."""
    if found is not None and found.affinity is not None and data.groups is not None:
        sizes = np.bincount(data.groups[data.steps.is_dated], minlength=data.n_groups)
        options["groups"] = Groups(found.affinity.round(6), sizes / sizes.sum())
    elif data.groups is not None:
        yield "the groups"
    if found and found.shares and (share := shares_of(found).get("triad")):
        options["triad"] = share / (share + found.shares["preference"])
        yield from ["triads between old nodes"] * bool(options.get("edge_steps"))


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
