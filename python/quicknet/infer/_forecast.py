"""What each node of a network will gain, from runs that continue it."""

import copy
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks as check
from .._base import memory, seeds
from .._base.progress import Reporter
from .._base.ticks import are_up_to
from .._base.times import are_dates, as_time, refuse_mixed
from .._base.types import Count, Floats, Ints, Progress, Seed
from .._base.value import arguments
from .._convert.given import with_known_direction
from .._models.bases import RuleModel
from .._models.ensemble import ensemble
from .._models.model import Model
from .._network.labels import Labels
from .._network.network import Network
from .._parts.clock import Clock
from . import _model
from ._pace import future_paces

_QUANTILES = (0.05, 0.95)
#: A run has room for so many standard deviations more nodes than its steps are likely to bring.
_ROOM = 10
#: The runs are shared out among so many paces.
_PACES = 20
#: A trial needs so many to show how many edges a step brings.
_FEW_NODES = 200


def forecast(
    net: Network | Any,
    *,
    until: Any = None,
    n: Count | None = None,
    model: Model | None = None,
    runs: Count = 200,
    seed: Seed = None,
    ordered: bool = False,
    progress: Progress = None,
) -> dict[str, NDArray[Any]]:
    """Continue a network many times, and say what each of its nodes gains.

    A gain is one in in-degree, or in degree if the network is undirected.

    Parameters
    ----------
    net : Network, frame, graph or sparse matrix
    until : number, date or ISO text, optional
        The time at which the runs end. A day, a month or a year lasts to its end.
    n : int, optional
        Or else the nodes at which they end, those of `net` included.
    model : Model, optional
        By default that of `model(net)` without triads, and with `until` at the paces that the
        network is likely to keep. One that is given goes by its own `Clock`.
    runs : int
    seed : int, SeedSequence, Generator or RandomState, optional
    ordered : bool
        For the fit: whether the rows of a network without times are in order of creation.
    progress : bool or callable, optional
        True for a bar, or a function of (done, in all): first of the fit's passes, then of runs.

    Returns
    -------
    dict
        Columns for ``pandas.DataFrame``, with a row for each node of `net`, in its order: the
        ``label``, or else the id; the ``mean`` gain; and its 5% and 95% quantiles, ``low`` and
        ``high``.
    """
    net = with_known_direction("net", net)
    runs = check.whole("runs", runs, least=2)
    seed = seeds.resolve(seed)
    if (until is None) == (n is None):
        raise ValueError("a forecast needs one end: give either until= or n=")
    if until is not None:
        until = _checked_end(until, net)
    elif (n := check.whole("n", n)) <= net.n_nodes:
        raise ValueError(f"n must be above the {net.n_nodes:,} nodes that the network has, got {n}")
    subject = f"{runs:,} runs of {net.n_nodes:.1e} nodes"
    memory.ensure(32 * runs * net.n_nodes, f"the gains in {subject}", "use fewer runs")
    if model is not None and ordered:
        raise ValueError("ordered=True is for the fit, and with model= there is none")
    start = copy.copy(net)
    start.labels = None
    is_fitted = model is None
    if is_fitted:
        clock = None if until is None else True
        # A triad ignores its target's age, and so would keep old hubs gaining.
        moves = ["reply"] if net.directed else []
        model = _model.model(
            net, clock=clock, moves=moves, ordered=ordered, progress=progress
        ).model
    if not isinstance(model, RuleModel):
        raise TypeError(f"model must be one that can continue a network, got {check.show(model)}")
    models = [model]
    if is_fitted and until is not None:
        models = _at_likely_paces(model, start, until, min(runs, _PACES), seed)

    def gains(later: Network) -> Ints:
        edges = later.edges[net.n_edges :]
        if until is not None and later.times is not None:
            edges = edges[are_up_to(later.times[net.n_edges :], until)]
        ends = edges[:, 1] if net.directed else edges.ravel()
        return np.bincount(ends[ends < net.n_nodes], minlength=net.n_nodes)

    sizes = [_nodes_by(until, net, paced) if n is None else n for paced in models]
    by_run: list[Floats] = []
    with Reporter(progress, runs, "run") as report:
        for at, (each, size) in enumerate(zip(models, sizes, strict=True)):
            found = ensemble(
                each,
                gains,
                size,
                repeats=len(range(at, runs, len(models))),
                seed=seeds.derive(seed, "pace", at),
                initial=start,
                progress=lambda done, _: report(len(by_run) + done),
            )
            by_run.extend(found.runs["value"])
    low, high = np.quantile(by_run, _QUANTILES, axis=0, method="inverted_cdf").astype(np.int64)
    return {"label": _labels(net), "mean": np.mean(by_run, axis=0), "low": low, "high": high}


def _at_likely_paces(
    model: RuleModel, net: Network, until: Any, count: int, seed: int
) -> list[RuleModel]:
    """A fitted clock follows the whole history, and knows no doubt of what comes after it."""
    assert net.times is not None
    last = net.times.max()
    new_nodes = max(net.n_nodes // 10, _FEW_NODES)
    trial = model.generate(net.n_nodes + new_nodes, initial=net, seed=seeds.derive(seed, "trial"))
    edges_per_step = max(trial.n_edges - net.n_edges, 1) / new_nodes * _nodes_per_step(model)
    paces, growth = future_paces(net.times, _since(last, _end_of(until)), count)
    clocks = (Clock(pace / edges_per_step, growth, start=last) for pace in paces)
    return [type(model)(**arguments(model) | {"clock": clock}) for clock in clocks]


def _nodes_per_step(model: RuleModel) -> float:
    return 1 - model._traits.edge_steps


def _checked_end(until: Any, net: Network) -> Any:
    if net.times is None or not net.n_edges:
        raise ValueError("until= needs times, and this network has none: give n= instead")
    until = as_time("until", until)
    refuse_mixed(until=until, **{"the network": net.times})
    if _since(net.times.max(), _end_of(until)) <= 0:
        raise ValueError(f"until must be after the last time, {net.times.max()}, got {until}")
    return until


def _end_of(time: Any) -> Any:
    return time + 1 if are_dates(time) else time


def _since(start: Any, time: Any) -> float:
    """Dates count in days."""
    if not are_dates(time):
        return float(time) - float(start)
    span = np.datetime64(time, "us") - np.datetime64(start, "us")
    return float(span / np.timedelta64(1, "D"))


def _nodes_by(until: Any, net: Network, model: RuleModel) -> int:
    """So many that a run is sure to get beyond that time."""
    assert net.times is not None
    if not isinstance(clock := model.clock, Clock):
        raise ValueError("until= needs a model with a Clock: give it one, or give n= instead")
    refuse_mixed(until=until, **{"the model's clock": clock.start})
    last, end = (_since(clock.start, time) for time in (net.times.max(), _end_of(until)))
    steps = clock.rate * (end - last)
    if clock.growth:
        rises = np.exp(np.minimum(clock.growth * np.array([last, end]), 500))
        steps = clock.rate * float(rises[1] - rises[0]) / clock.growth
    memory.ensure(16 * steps, f"the {steps:.1e} steps until {until}", "choose an earlier time")
    nodes = steps * _nodes_per_step(model)
    return net.n_nodes + math.ceil(nodes + _ROOM * (math.sqrt(nodes) + 1))


def _labels(net: Network) -> NDArray[Any]:
    return np.arange(net.n_nodes) if net.labels is None else Labels(net.labels, net.n_nodes).all()
