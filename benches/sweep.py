"""``make bench-sweep``: the slowest of many ordinary models, beyond the rows of ``make bench``."""

import itertools
import time
from collections.abc import Iterator
from typing import Any

import quicknet as qn

import jobs
from measure import table

EDGES = 10**6
SHOWN = 20

_AGINGS: list[Any] = [
    *(qn.PowerAging(beta) for beta in (-1, 0.3, 1, 2, 4)),
    *(qn.ExponentialAging(tau) for tau in (3, 100, 10**5)),
    "age * exp(-age / 1000)",
    "1 if age < 5000 else 0",
]
_TAILS: list[Any] = [qn.Uniform(0, 1), qn.Pareto(2.5, 1), qn.Pareto(1.1, 1), qn.Pareto(0.5, 1)]


def models() -> Iterator[qn.Model]:
    for exponent, m in itertools.product((-1, 0.5, 1, 1.2, 2), (1, 10, 200)):
        yield qn.BarabasiAlbert(m, qn.Power(exponent, 0))
    for exponent, m in itertools.product((0.5, 1, 1.5), (1, 20)):
        for tail in _TAILS:
            yield qn.Price(m, qn.Power(exponent, tail))
            yield qn.Price(m, qn.Power(exponent, scale=tail))
        for aging in _AGINGS:
            yield qn.Price(m, qn.Power(exponent, aging=aging))
    for exponent in (1, 0.8, 1.3):
        for pair in _pairs(triad=0.5):
            yield qn.BarabasiAlbert(5, _preference(exponent, pair), **pair)
        for pair in _pairs(reciprocity=0.3, multi_edges=False, self_loops=False):
            preference = _preference(exponent, pair)
            yield qn.Krapivsky(0.2, preference, preference, **pair)


def _pairs(**own: Any) -> Iterator[dict[str, Any]]:
    options = {"scale": _TAILS[0], "aging": _AGINGS[2], "weights": qn.Uniform(0.5, 2), **own}
    return map(dict, itertools.combinations(options.items(), 2))


def _preference(exponent: float, options: dict[str, Any]) -> qn.Power:
    return qn.Power(exponent, scale=options.pop("scale", 1), aging=options.pop("aging", None))


def main() -> None:
    rows = []
    for model in models():
        job, started = jobs.grow_model(model, EDGES), time.perf_counter()
        job.call()
        rows.append(((time.perf_counter() - started) * 1e9 / EDGES, f"`{model!r}`"))
    rows.sort(reverse=True)
    print(f"{len(rows)} models, with a median of {rows[len(rows) // 2][0]:.0f} ns per edge\n")
    table(["Model", "ns/edge"], ([name, ns] for ns, name in rows[:SHOWN]))


if __name__ == "__main__":
    main()
