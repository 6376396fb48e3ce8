"""How the mass divides among groups, under a linear preference.

Count all per node, with a slope of 1. A group's mass x is what its nodes are born with, plus what
they receive, which is x times a *rate*. A draw whose partner has the affinities h adds h / (h · x)
to the rates. So x is a fixed point.
"""

from collections.abc import Callable

import numpy as np

from .._base.types import Floats
from ._errors import no_law

_MOST_ROUNDS = 200_000


def rates(
    born: Floats, affinity: Floats, plain: float, partners: Callable[[Floats], Floats]
) -> Floats:
    """Each group's rate.

    `plain` draws have no partner. `partners` gives the other draws by their partner's group, from
    the groups' shares of this side's mass. `affinity` has a row for each such group.
    """
    greatest = affinity.max(axis=1, keepdims=True)
    rows = np.divide(affinity, greatest, out=np.zeros_like(affinity), where=greatest > 0)
    # Where the partners depend on the masses, growth could have several limits.
    masses = born + (plain + partners(born / born.sum()).sum()) * np.eye(len(born))[born > 0]
    for _ in range(_MOST_ROUNDS // len(born)):
        totals = masses.sum(axis=1, keepdims=True)
        draws, seen = partners(masses / totals), masses @ rows.T
        if ((draws > 0) & (seen == 0)).any():
            raise no_law("where a group has no affinity with any group that has nodes")
        found: Floats = plain / totals + (draws / np.where(seen > 0, seen, 1)) @ rows
        before, masses = masses, born + masses * found
        if np.allclose(before, masses, rtol=1e-13, atol=0):
            if not np.allclose(masses, masses[0], rtol=1e-6, atol=0):
                raise no_law("where chance decides which group comes out ahead")
            return np.array(found[0])
    raise no_law("where the groups' shares of the mass settle this slowly")
