"""A model that is made of tables of another network."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._parts import twin_tables as tables
from .._parts.distributions import Empirical
from .._parts.twin_private import Private, parse
from .._run.twin.job import TwinJob
from .model import Model


class Twin(tables.Tables, Model):
    """Networks like a real one, of any size. `infer.twin` makes such a model.

    Its nodes are sorted into a few *blocks*, and its tables count them and their pairs. The
    manual's page "The rule of a twin" says how a network is made from them.

    It takes no `initial` and no other `method`.

    Parameters
    ----------
    nodes : rows of block, period, older, younger, loops, count
        How many nodes are born in a period, and have so many older and younger neighbours.
    pairs : rows of younger block, older block, forth, back, count
        How many pairs have so many edges from the younger node, and to it.
    closure : array
        For each block, the chance that a node seeks a neighbour by triadic closure.
    directed : bool
    locality : float
        From 1. The greater, the nearer its other neighbours are.
    spread : float
        From 0 to 1: how tightly the replicas of a large twin are joined.
    births : array
        The clock, from 0 to 1, at the start of each period and at the end of the last.
    waits : rows of kind, class, scale, count
        The waits between a node's pairs, and between a pair's edges.
    times : array, optional
        The times of evenly spaced edges, from the first to the last.
    time_type : str
        Their numpy type.
    time_step : number
        All times differ by multiples of it, unless it is 0.
    weights : Empirical, optional
    hub_growth : float, optional
        From 0 to 1. At x times the data's size, the largest degree is x to this power times the
        data's. Without it, a large twin is a row of replicas, as in version 0.3. That is made
        whole, and has no shards.
    private : str, optional
        Further tables, which `infer.twin` makes. Their form may change; stored ones keep working.
    """

    def __init__(
        self,
        nodes: ArrayLike,
        pairs: ArrayLike,
        closure: ArrayLike,
        *,
        directed: bool = True,
        locality: float = 1.0,
        spread: float = 1.0,
        births: ArrayLike = (0.0, 1.0),
        waits: ArrayLike = (),
        times: ArrayLike | None = None,
        time_type: str = "float64",
        time_step: float = 0,
        weights: Empirical | None = None,
        hub_growth: float | None = None,
        private: str | None = None,
    ) -> None:
        closure = tables.shares("closure", closure, 1, tables.MOST_BLOCKS)
        births = tables.rising("births", tables.shares("births", births, 2))
        if check.real("locality", locality) < 1:
            raise ValueError(f"locality must be at least 1, got {locality}")
        if not isinstance(weights, Empirical | None):
            raise TypeError(f"weights must be an Empirical or None, got {check.show(weights)}")
        if times is None and (time_type != "float64" or time_step != 0):
            raise ValueError("time_type and time_step need times, got none")
        if hub_growth is None and private is not None:
            raise ValueError("private needs a hub_growth, got none")
        self._set(
            nodes=tables.node_table(nodes, len(closure), len(births) - 1),
            pairs=tables.pair_table(pairs, len(closure)),
            closure=closure,
            directed=check.flag("directed", directed),
            locality=float(locality),
            spread=check.probability("spread", spread),
            births=births,
            waits=tables.wait_table(waits),
            times=None if times is None else tables.time_list(times, time_type),
            time_type=time_type,
            time_step=(check.not_negative if time_type == "float64" else check.whole)(
                "time_step", time_step
            ),
            weights=weights,
            hub_growth=None if hub_growth is None else check.probability("hub_growth", hub_growth),
            private=private,
            _private=Private() if private is None else parse(private, len(closure)),
            groups=None,
            window=None,
            clock=None,
        )
        forms = self.pairs[:, 2:4] if directed else self.pairs[:, 2:4].sum(axis=1)
        self._set(multi_edges=bool((forms > 1).any() or (self.nodes[:, 4] > 1).any()))

    def _job(self, *args: Any, **named: Any) -> TwinJob:
        return TwinJob(self, *args, **named)

    def __repr__(self) -> str:
        blocks = len(np.unique(self.nodes[:, 0]))
        return f"Twin(<tables of {self.n_nodes:,} nodes in {blocks} blocks>)"
