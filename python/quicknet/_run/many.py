"""Many runs of one model, as one call to the core."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base import checks as check
from .._base import memory
from .._base.warn import warn
from .._core import grow_batch
from .._parts.preferences import varying
from .drawing import Shares, draw_for_runs, draws_of_m
from .job import OVERRULED, Job, check_length

Longs = NDArray[np.int64]


class Union(NamedTuple):
    edge_index: Longs
    edge_ptr: Longs
    #: Any weights by column, and groups and values by node, under their names in a `Network`.
    arrays: dict[str, NDArray[Any]]


def ensure_fits(count: int, edges: float, more: float) -> None:
    # At worst both directions of each edge, before and after they are joined.
    needed = 72 * edges + 200 * count + more
    memory.ensure(needed, f"{count:,} networks with {edges:.1e} edges", "use smaller batches")


def grow(jobs: Sequence[Job], kinds: Longs, seeds: NDArray[Any], ptr: Longs) -> Union | None:
    """Run i is like ``jobs[kinds[i]]``. None if a draw of an edge or a weight needs Python."""
    rule, sizes = jobs[0].rule, np.diff(ptr)

    def drawn(given: Any, sizes: Longs, purpose: str) -> NDArray[Any]:
        if isinstance(given, np.ndarray):
            return np.tile(given, len(seeds))
        return draw_for_runs(given, sizes, seeds, purpose, jobs[0].threads)

    arrays = {}
    for _, preference, prefix in rule.sides:
        for name, given in varying(preference).items():
            for job in jobs if isinstance(given, np.ndarray) else ():
                check_length(prefix + name, given, job.n, "node")
            values = arrays[prefix + name] = drawn(given, sizes, prefix + name)
            check.every(f"{prefix + name} must be finite", values, np.isfinite(values))
    if (groups := rule.groups) is not None:
        given = groups.members if groups.shares is None else Shares(groups.shares)
        arrays["groups"] = drawn(given, sizes, "groups")
    counts = np.empty(0, np.int64)
    if not isinstance(rule.m, int | None):
        counts = np.zeros(ptr[-1], np.int64)
        ids = np.arange(ptr[-1]) - np.repeat(ptr[:-1], sizes)
        for start, end, law, purpose in draws_of_m(rule.m, 1, int(sizes.max())):
            own = drawn(law, sizes.clip(start, end) - start, f"{purpose}/1/0")
            counts[(start <= ids) & (ids < end)] = check.wholes("the counts of m", own)
        granted = np.minimum(counts, sizes.max()) if rule.distinct else counts
        ensure_fits(len(seeds), granted.sum(dtype=float), 0)
    names = [side.prefix + name for side in rule.sides for name in ("fitness", "scale")]
    by_side = [arrays.get(name, np.empty(0)) for name in names]
    found = grow_batch(
        [job.template() for job in jobs],
        (kinds.view(np.uintp), seeds, ptr.view(np.uintp)),
        (by_side, arrays.get("groups", np.empty(0, np.uint8)), counts),
    )
    if found is None:
        return None
    index, starts, weights, has_overruled = found
    if has_overruled:
        warn(OVERRULED)
    arrays |= {} if rule.weights is None else {"weights": weights}
    return Union(index.reshape(2, -1), starts, arrays)
