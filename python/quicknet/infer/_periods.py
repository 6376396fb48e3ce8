"""One form fitted to each of some periods of a history."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .._base.types import Progress
from .._network.network import Network
from .._network.steps import OPENS
from ._fit import LEAST_DRAWS, fit
from ._forms import Form, replaced
from ._history import History, Question, UnfittableError
from ._preference import counting_passes, kind_of
from ._result import PreferenceFit
from ._steps import read_steps


class Period(NamedTuple):
    #: Times, or without any the numbers of rows.
    first: Any
    last: Any
    #: None if it has too few draws, or the form cannot give them.
    fit: PreferenceFit | None


def by_period(
    net: Network,
    like: PreferenceFit,
    moves: Sequence[str],
    count: int,
    ordered: bool,
    progress: Progress,
) -> list[Period]:
    """The periods have about equal numbers of edges, and are fewer if the steps are too few."""
    data, aging = (
        read_steps(net, ordered),
        None if like.aging is None else Form(like.aging, None),
    )
    form, (first, end) = Form(like.form, like.direction), (data.scored.start, data.scored.stop)
    starts = np.append(np.flatnonzero(data.steps.marks == OPENS), end)
    cuts = np.unique(starts[np.searchsorted(starts, np.linspace(first, end, min(count, end) + 1))])
    has = (
        like.scale is not None,
        kind_of(aging, like.clock),
        tuple(moves),
        like.affinity is not None,
    )
    question = Question(like.direction, None, *has)
    periods = []
    # A period that cannot determine the other unknowns of the form takes those of the whole.
    others = {it: f"({like.parameters[it]!r})" for it in form.unknowns if it != "alpha"}
    names = range(end) if data.steps.times is None else data.steps.times
    with counting_passes(progress, 100 * len(cuts)) as tick:
        for start, stop in pairwise(cuts.tolist()):
            history, found = History(replace(data, scored=range(start, stop)), question, tick), None
            if history.n_draws >= LEAST_DRAWS:
                with suppress(UnfittableError):
                    found = fit(history, form, aging, {})
                    if found.problem and "alpha" in form.unknowns and len(form.unknowns) > 1:
                        found = fit(
                            history, Form(replaced(like.form, others), like.direction), aging, {}
                        )
            periods.append(Period(names[start], names[stop - 1], found))
    return periods
