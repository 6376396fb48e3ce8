"""A `Twin` from a network: order its nodes, sort them into cells, count, and tune.

The first attempt is a local one, which keeps communities. Unless that is good, a second starts from
the hubs.
"""

from functools import partial
from typing import Any

import numpy as np

from ..._base import checks as check
from ..._base import memory, seeds
from ..._base.extras import require
from ..._base.progress import Reporter
from ..._base.threads import checked_threads
from ..._base.types import Progress, Seed
from ..._convert.given import as_network
from ..._models.twin import Twin
from ..._network.network import Network
from . import tables, tuning
from .cells import cells_of
from .census import Census

#: Before the tuning: the census, the cells and the tables.
_STAGES = 3
#: Of the tolerances.
_WELL_WITHIN = 0.8


def twin(
    net: Network | Any,
    *,
    ordered: bool = False,
    seed: Seed = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Twin:
    """A model of networks that look like this one. Needs scipy and igraph.

    Parameters
    ----------
    net : Network, frame, graph or sparse matrix
        Directed or not, with repeats or without, with times or without.
    ordered : bool
        Whether the rows of a network without times are in order of creation. Those of a network
        that quicknet grew are taken to be.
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
        If fewer than 10 pairs of nodes are linked.
    """
    net = as_network("net", net)
    if check.flag("ordered", ordered) and net.times is not None:
        raise ValueError("ordered=True is for a network without times, and this one has times")
    seed, threads = seeds.resolve(seed), checked_threads(threads)
    for module in ("igraph", "scipy.sparse.linalg"):
        require(module, "a twin", "twin")
    memory.ensure(700 * net.n_edges, f"the tables of {net.n_edges:.1e} edges", "fit a part of them")
    steps, found = _STAGES + tuning.rounds_for(net.n_edges), []
    with Reporter(progress, 2 * steps, "round") as report:
        for first, is_local in ((0, True), (steps, False)):
            report(first)
            census = Census(net, ordered or net.model_name is not None, is_local)
            random = np.random.default_rng(seeds.derive(seed, "cells")) if is_local else None
            cells = cells_of(census, random, partial(report, first + 1))
            report(first + 2)
            rounds = [partial(report, done) for done in range(first + _STAGES, first + steps)]
            model = tuning.tuned(
                tables.untuned(net, census, cells), census.shape, rounds, seed, threads
            )
            flaws = tuning.flaws(model, census.shape, seed, threads)
            found.append((float(np.minimum(flaws, 2) @ np.minimum(flaws, 2)), model))
            if flaws.max() < _WELL_WITHIN:
                break
        report(2 * steps)
    return min(found, key=lambda it: it[0])[1]
