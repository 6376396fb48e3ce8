"""The fit of one preference."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from .._base import checks as check
from .._base.extras import require
from .._base.progress import Reporter
from .._base.types import Count, Direction, Progress
from .._convert.given import with_known_direction
from .._network.degrees import check_direction
from .._network.network import Network
from ._ages import Kind
from ._fit import COARSE, MARGIN, _interpolated, fit, is_coarse  # noqa: F401 (pickles name the third)
from ._forms import Form
from ._free import Free
from ._history import History, Question, UnfittableError
from ._mixture import checked_moves
from ._recorded import has_option, recorded_aging, refuse_lacking_fitness
from ._result import FitWarning, PreferenceFit
from ._steps import Data, read_steps

#: One part in so many of the draws may settle the kind of age, if it has so many.
_PARTS = 16
_LEAST_PART = 2000
#: It does if the AICs differ by this.
_DECISIVE = 100


def preference(
    net: Network | Any,
    form: str = "k**alpha + c",
    direction: Direction | None = None,
    *,
    aging: str | None = None,
    clock: bool | None = None,
    scale: bool = False,
    moves: Sequence[str] | None = None,
    groups: bool | None = None,
    between: Sequence[Any] | None = None,
    distinct: bool | None = None,
    ordered: bool = False,
    start: Mapping[str, float] | None = None,
    pool: Count | None = None,
    progress: Progress = None,
) -> PreferenceFit:
    """Estimate the preference by which a network grew.

    A fit that cannot be trusted has a `problem`, and gives a `FitWarning`.

    Parameters
    ----------
    net : Network, frame, graph or sparse matrix
        It needs times, unless quicknet grew it or it is `ordered`.
    form : str
        A formula in `k`, whose other names are the unknowns, or "free" for one mass per degree. A
        formula without unknowns is only scored.
    direction : {"in", "out", "total"}, optional
        The ends that were drawn, and the degree that they were drawn by. By default "in", or
        "total" if the network is undirected.
    aging : str, optional
        A formula in `age` or in `idle`, with unknowns likewise. By default any that the network was
        grown with.
    clock : bool, optional
        Whether those are in the network's times, with dates in days, or count nodes. By default
        they are in any times that it has, unless counting nodes fits clearly better.
    scale : bool
        Give each node a fitness that multiplies its mass.
    moves : list of {"triad", "reply", "repeat"}, optional
        Other ways in which a source may find its target. The fit gives each its share. By default
        triads, if the network was grown with them.
    groups : bool, optional
        Multiply each mass by an affinity between the network's groups. By default if it was grown
        with them.
    between : (first, last), optional
        Score only the draws in this span of time, its ends included. None leaves an end open.
    distinct : bool, optional
        Whether a pair that exists could not be drawn again. By default so if none was. False also
        allows loops.
    ordered : bool
        Whether the rows are in order of creation.
    start : mapping, optional
        Starting values for some unknowns.
    pool : int, optional
        In the free form, neighbouring degrees share a mass until they have this many draws.
    progress : bool or callable, optional
        True for a bar, or a function of (passes done, passes expected). An exception from it
        cancels the fit.

    Raises
    ------
    ValueError
        If the order is unknown, there are too few draws, the formula cannot give this network, or
        it was grown by something that the fit lacks.
    """
    data = read_steps(net := with_known_direction("net", net), ordered)
    direction = ("in" if net.directed else "total") if direction is None else direction
    check_direction(direction, net.directed)
    mass: Form | Free
    if isinstance(form, str) and form == "free":
        mass = Free(0 if pool is None else check.whole("pool", pool, least=1))
    elif pool is None:
        mass = Form(form, direction)
    else:
        raise ValueError(f"pool applies to the form 'free', got the form {check.show(form)}")
    if not check.flag("scale", scale):
        refuse_lacking_fitness(net, direction)
    aging = recorded_aging(net, direction) if aging is None else aging
    factor = None if aging is None else Form(aging, None)
    start = checked_start(start, [mass, factor])
    if moves is None and direction != "out" and has_option(net, "triad"):
        moves = ["triad"]
    if groups is None:
        groups = direction != "out" and has_option(net, "groups") and data.groups is not None
    question = Question(
        direction,
        None if distinct is None else check.flag("distinct", distinct),
        bool(scale),
        moves=checked_moves(moves, net.directed),
        groups=checked_groups(groups, data),
    )
    if (question.moves or groups) and direction == "out":
        raise ValueError(
            "moves and groups say how a source finds its target, "
            "so they need the direction 'in' or 'total'"
        )
    if clock and factor is None:
        data = replace(data, notes=(*data.notes, "Without an aging, clock=True changes nothing."))
    clock = known_clock(clock, data)
    if between is not None:
        data = data.between(between)
    with counting_passes(progress, 1000 if scale else 100) as tick:

        def history(by_clock: bool) -> History:
            return History(data, question._replace(aging=kind_of(factor, by_clock)), tick)

        if clock is None and factor is not None:
            found = _by_the_better_age(history(False), history(True), mass, factor, start)
        else:
            found = fit(history(bool(clock)), mass, factor, start)
    warn_of_problem(found)
    return found


def _by_the_better_age(
    in_nodes: History, in_time: History, mass: Form | Free, aging: Form, start: Mapping[str, float]
) -> PreferenceFit:
    """Counting nodes must be clearly better than measuring time.

    The true kind of age never loses by much on the first draws, so those may settle it.
    """

    def fits(*histories: History) -> list[PreferenceFit]:
        """Those that are possible, from the best."""
        found: list[PreferenceFit] = []
        for history in histories:
            near = without_units(found[0]) if found and found[0].converged else {}
            with suppress(UnfittableError):
                found.append(fit(history, mass, aging, {**near, **start}))
        return sorted(found, key=lambda result: result.aic + (0 if result.clock else MARGIN))

    if is_coarse(in_nodes):
        return fit(in_time, mass, aging, start)
    part = in_nodes.n_draws // _PARTS
    if part > _LEAST_PART and (first := in_nodes.first(part)).n_draws > _LEAST_PART:
        early = fits(first, in_time.first(part))
        if len(early) == 2 and early[0].converged and early[0].aic + _DECISIVE < early[1].aic:
            return fit(in_time if early[0].clock else in_nodes, mass, aging, start)
    whole = fits(in_nodes, in_time)
    return whole[0] if whole else fit(in_time, mass, aging, start)


def without_units(found: PreferenceFit) -> dict[str, float]:
    """The estimates that hold for either kind of age. Those of an exponential have its unit."""
    with_unit = Form(found.aging, None).unknowns if found.aging and "exp" in found.aging else []
    return {name: value for name, value in found.parameters.items() if name not in with_unit}


def known_clock(clock: bool | None, data: Data) -> bool | None:
    """Whether ages are in time, or None if only a fit can tell."""
    if clock is not None:
        return checked_clock(clock, data)
    if data.steps.times is None:
        return False
    return True if data.steps.model else None


def checked_clock(clock: bool, data: Data) -> bool:
    if check.flag("clock", clock) and data.steps.times is None:
        raise ValueError(
            "clock=True needs times, and this network has none: load it with times= or "
            "node_times=, or grow it with clock="
        )
    return bool(clock)


def checked_groups(groups: bool, data: Data) -> bool:
    if check.flag("groups", groups) and data.groups is None:
        raise ValueError("groups=True, but this network has no groups: load it with node_groups=")
    return bool(groups)


def kind_of(aging: Form | None, by_clock: bool) -> Kind | None:
    return None if aging is None else Kind(aging.is_by_idle, by_clock, aging.is_continuous)


def checked_start(
    start: Mapping[str, float] | None, forms: list[Form | Free | None]
) -> dict[str, float]:
    if not isinstance(start, Mapping | None):
        raise TypeError(
            f"start must map unknowns to numbers, as in {{'alpha': 1}}, got {check.show(start)}"
        )
    known = {name for form in forms if isinstance(form, Form) for name in form.unknowns}
    if foreign := [name for name in start or {} if name not in known]:
        raise ValueError(
            f"start names {check.show(foreign[0])}, but the unknowns are {sorted(known)}"
        )
    return {
        name: check.real(f"the start of {name}", value) for name, value in (start or {}).items()
    }


@contextmanager
def counting_passes(progress: Progress, expected: int) -> Iterator[Callable[[], None]]:
    require("scipy.optimize", "quicknet.infer")
    done = 0

    def tick() -> None:
        nonlocal done
        report(done, max(expected, done + done // 4 + 1))
        done += 1

    # Trial values may overflow, which the search deals with.
    with Reporter(progress, expected, "pass") as report, np.errstate(all="ignore"):
        yield tick
        report(done, done)


def warn_of_problem(found: PreferenceFit) -> None:
    if COARSE in found.notes:
        warnings.warn(COARSE, FitWarning, stacklevel=3)
    if found.problem:
        warnings.warn(
            f"the fit of {found.title} cannot be trusted: {found.problem}", FitWarning, stacklevel=3
        )
