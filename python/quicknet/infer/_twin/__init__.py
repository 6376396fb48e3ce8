"""A `Twin` from a network: order its nodes, sort them into blocks, count, and tune.

The first attempt keeps neighbours together in the order of the nodes. Unless that is good, further
ones start from the hubs.
"""

from functools import partial
from typing import Any

from ..._base import checks as check
from ..._base import memory, seeds
from ..._base.extras import require
from ..._base.progress import Reporter
from ..._base.threads import checked_threads
from ..._base.types import Progress, Seed
from ..._base.warn import warn
from ..._convert.given import with_known_direction
from ..._models.twin import Twin
from ..._network.network import Network
from ..._network.shape import Shape, compact
from ..._parts.twin_private import Private
from .._result import FitWarning
from . import equivalents, tables, traits, tuning
from .blocks import blocks_of
from .census import Census, moments_of

#: Before the tuning: the census, the blocks and the tables.
_STAGES = 3
#: Of the tolerances.
_POOR = 1.2
#: Whether the order of the nodes is local, whether blocks go by place, and the flaw that ends it.
_ATTEMPTS = (True, True, 0.8), (False, True, _POOR), (False, False, 0)
#: With under this share of the data's clustering, the next attempt makes so few splits.
_REACHED, _COARSE = 0.87, 0.25
#: Data with fewer pairs are tested for copies, among so many twins.
_FEW_PAIRS = 100
_TRIALS = 20
#: The most bytes that a fit takes for each.
_PER_EDGE, _PER_NODE = 600, 600


def twin(
    net: Network | Any,
    *,
    ordered: bool = False,
    hub_growth: float | None = None,
    seed: Seed = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Twin:
    """A model of networks that look like this one. Needs scipy and igraph.

    Parameters
    ----------
    net : Network, frame, graph or sparse matrix
        Directed or not, with repeats or without, with times or without. Any groups are kept.
    ordered : bool
        Whether the rows of a network without times are in order of creation. Those of a network
        that quicknet grew are taken to be.
    hub_growth : float, optional
        From 0 to 1. At x times the data's size, the largest degree is x to this power times the
        data's. By default it follows from the tail of their degrees.
    seed : int, SeedSequence, Generator or RandomState, optional
        The same seed gives the same model.
    threads : int, optional
        For the trial twins. It never affects the result.
    progress : bool or callable, optional
        True for a bar, or a function of (rounds done, rounds). An exception from it
        cancels the fit.

    Raises
    ------
    ValueError
        If fewer than 10 pairs of nodes are linked, or so few that twins would be copies.

    Warns
    -----
    FitWarning
        If its twins are far from the data in some measure.
    """
    net = with_known_direction("net", net)
    if check.flag("ordered", ordered) and net.times is not None:
        raise ValueError("ordered=True is for a network without times, and this one has times")
    seed, threads = seeds.resolve(seed), checked_threads(threads)
    for module in ("igraph", "scipy.sparse"):
        require(module, "a twin", "twin")
    hub_growth = None if hub_growth is None else check.probability("hub_growth", hub_growth)
    nodes = min(net.n_nodes, 2 * net.n_edges)
    subject = f"the tables of {nodes:.1e} nodes and {net.n_edges:.1e} edges"
    memory.ensure(_PER_EDGE * net.n_edges + _PER_NODE * nodes, subject, "fit a part of them")
    # Its arrays can be written to, so they are checked again.
    Network(net.edges, net.n_nodes, times=net.times, groups=net.groups)
    data, ordered = (
        Shape(net.edges, net.directed, sources=24),
        ordered or net.model_name is not None,
    )
    if len(data.pairs) < equivalents.LEAST_PAIRS:
        raise ValueError(
            f"a twin needs at least {equivalents.LEAST_PAIRS} linked pairs, got {len(data.pairs)}"
        )
    steps, found = _STAGES + tuning.rounds_for(net.n_edges), []
    with Reporter(progress, len(_ATTEMPTS) * steps, "round") as report:
        report(0)
        contracted = equivalents.contracted(net, data)
        growth = traits.hub_growth(data) if hub_growth is None else hub_growth
        private = Private(
            net.n_edges / net.n_nodes,
            traits.lasting(data, moments_of(net, ordered)),
            group_labels=_plain_labels(net),
            **traits.of_times(net),
        )
        fineness = 1.0
        for attempt, (is_local, by_place, good_enough) in enumerate(_ATTEMPTS):
            first = attempt * steps
            census = Census(*contracted, ordered, is_local)
            blocks = blocks_of(census, fineness, by_place, partial(report, first + 1))
            report(first + 2)
            rounds = [partial(report, done) for done in range(first + _STAGES, first + steps)]
            model = tables.untuned(net, census, blocks, private, growth)
            model = tuning.tuned(model, data, rounds, seed, threads)
            found.append((tuning.flaws(model, data, seed, threads), model))
            if min(max(it[0].values())[0] for it in found) < good_enough:
                break
            # A triangle can close only where its blocks have pairs, so few blocks allow more.
            _, wanted, reached = found[-1][0]["clustering"]
            fineness = _COARSE if reached < _REACHED * wanted else 1
        report(len(_ATTEMPTS) * steps)
    flaws, model = min(found, key=lambda it: sum(min(own[0], 2) ** 2 for own in it[0].values()))
    if len(data.pairs) < _FEW_PAIRS and _makes_copies(model, net):
        raise ValueError(
            f"this network of {len(data.pairs)} linked pairs is too small for a twin: its twins "
            "would be copies of it"
        )
    if far := [
        f"{name} ({it[2]:.3g} for {it[1]:.3g})" for name, it in flaws.items() if it[0] > _POOR
    ]:
        warn(f"the twins of this network are far from it in {', '.join(far)}", FitWarning)
    return model


def _makes_copies(model: Twin, net: Network) -> bool:
    """Whether one of some twins has the same pairs as the data, but for the nodes' numbers."""

    def pairs_of(each: Network) -> Any:
        edges = compact(each.edges)[0].tolist()
        return require("igraph", "a twin", "twin").Graph(edges, directed=net.directed).simplify()

    data = pairs_of(net)
    twins = (model.generate(net.n_nodes, seed=seed) for seed in range(_TRIALS))
    return any(data.isomorphic(pairs_of(grown)) for grown in twins if grown.n_edges)


def _plain_labels(net: Network) -> list[Any] | None:
    """Those of the groups, as JSON can hold them."""
    if net.group_labels is None or net.groups is None or len(net.group_labels) <= net.groups.max():
        return None
    return [it if isinstance(it, str | int | float | None) else str(it) for it in net.group_labels]
