"""What the benchmarks time. A job imports its peer itself, in a process of its own."""

import copy
import importlib
import math
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

import quicknet as qn
from quicknet import infer
from quicknet._base.value import arguments

EDGES = 10**7


class Job(NamedTuple):
    call: Callable[[], object]
    #: What its time is divided by.
    units: float


_UNIFORM = qn.Uniform(0, 1)
_IN, _OUT = qn.Pareto(3.5, 2.5), qn.Pareto(1.8, 0.8)
_LOG_NORMAL = "exp(-log(age / 10_000)^2 / 2) / age"
_TWO = qn.Groups([[0.8, 0.2], [0.2, 0.8]], [0.8, 0.2])
_FIFTY = qn.Groups(1 + 199 * np.eye(50))
MODELS: dict[str, qn.Model] = {
    "BA, m = 5": qn.BarabasiAlbert(5),
    "Price, k + 1": qn.Price(),
    "Price, √k + 1": qn.Price(1, qn.Power(0.5)),
    "Price, √k + 1 as a lambda": qn.Price(1, lambda k: k**0.5 + 1),
    "Price, k^1.5 + 1": qn.Price(1, qn.Power(1.5)),
    "Krapivsky": qn.Krapivsky(),
    "Krapivsky, Pareto fitness": qn.Krapivsky(0.2, qn.Linear(_IN), qn.Linear(_OUT)),
    "Krapivsky, k^1.1": qn.Krapivsky(0.2, qn.Power(1.1, 3.5), qn.Power(1.1, 1.8)),
    "Bollobás": qn.Bollobas(),
    "BA, Poisson m": qn.BarabasiAlbert(qn.Poisson(5)),
    "BA, m = 200": qn.BarabasiAlbert(200),
    "BA, m = 5, k^1.5": qn.BarabasiAlbert(5, qn.Power(1.5)),
    "BA, m = 3, k²": qn.BarabasiAlbert(3, qn.Power(2)),
    "Price, per-node scale": qn.Price(1, qn.Linear(scale=_UNIFORM)),
    "BA, m = 5, per-node scale": qn.BarabasiAlbert(5, qn.Linear(0, scale=_UNIFORM)),
    "Price, √k, per-node scale": qn.Price(1, qn.Power(0.5, scale=_UNIFORM)),
    "Krapivsky, k^1.1, Pareto fitness": qn.Krapivsky(0.2, qn.Power(1.1, _IN), qn.Power(1.1, _OUT)),
    "Price, power aging": qn.Price(1, qn.Linear(aging=qn.PowerAging(1))),
    "Price, exponential aging": qn.Price(1, qn.Linear(aging=qn.ExponentialAging(1000))),
    "Price, √k + 1, power aging": qn.Price(1, qn.Power(0.5, aging=qn.PowerAging(1))),
    "Price, m = 5, power aging": qn.Price(5, qn.Linear(aging=qn.PowerAging(0.5))),
    "Price, m = 5, power aging, per-node scale": qn.Price(
        5, qn.Formula("fitness * (k + 1)", _UNIFORM, aging=qn.PowerAging(0.5))
    ),
    "Price, m = 10, power aging": qn.Price(10, qn.Linear(aging=qn.PowerAging(0.5))),
    "Price, m = 10, citations": qn.Price(
        10, qn.Formula("fitness * (k + 30)", stats.lognorm(1), aging=_LOG_NORMAL)
    ),
    "Price, m = 5, idle time": qn.Price(5, qn.Power(0.5, 2, aging="idle**-0.85")),
    "Price, m = 5, window": qn.Price(5, window=1000),
    "Price, Joint": qn.Price(1, qn.Joint(lambda into, out: into + out + 1), reciprocity=0.2),
    "Holme–Kim, m = 5": qn.BarabasiAlbert(5, triad=0.5),
    "Price, m in pieces, no isolated nodes": qn.Price(
        qn.Piecewise({0: qn.Poisson(2), 10**4: qn.Empirical([0, 3, 12])}), isolated_nodes=False
    ),
    "BA, m = 5, weights": qn.BarabasiAlbert(5, weights=qn.Uniform(0.5, 2)),
    "Krapivsky, reciprocity": qn.Krapivsky(reciprocity=0.1),
    "Krapivsky, no loops": qn.Krapivsky(self_loops=False),
    "Krapivsky, no multi-edges": qn.Krapivsky(multi_edges=False),
    "Krapivsky, k^1.1, no multi-edges": qn.Krapivsky(
        0.2, qn.Power(1.1, 3.5), qn.Power(1.1, 1.8), multi_edges=False
    ),
    "Price, m = 2, k^0.7, Pareto scale": qn.Price(2, qn.Power(0.7, scale=qn.Pareto(2.5, 1))),
    "BA, m = 2, two groups": qn.BarabasiAlbert(2, groups=_TWO),
    "BA, m = 2, 50 groups": qn.BarabasiAlbert(2, groups=_FIFTY),
    "BA, m = 2, √k, 50 groups": qn.BarabasiAlbert(2, qn.Power(0.5), groups=_FIFTY),
    "BA, edge steps": qn.BarabasiAlbert(edge_steps=0.5),
    "BA, m = 2, edge steps": qn.BarabasiAlbert(2, edge_steps=0.5),
    "GLP": qn.BarabasiAlbert(1, qn.Linear(-0.6), edge_steps=0.47),
}
#: With a clock of 10% growth: each aging in nodes above, and its like in time.
IN_TIME = {
    "Price, power aging": qn.PowerAging(1),
    "Price, m = 5, power aging": qn.PowerAging(0.5),
    "Price, exponential aging": "exp(-age / 0.01)",
    "Price, m = 5, idle time": "idle**-0.85",
}

#: Each as a built-in, as a Python function and as text.
FORMS: dict[str, list[qn.Model]] = {
    "Krapivsky, k^1.2": [
        qn.Krapivsky(0.2, qn.Power(1.2, 3.5), qn.Power(1.2, 1.8)),
        qn.Krapivsky(0.2, lambda k: k**1.2 + 3.5, lambda k: k**1.2 + 1.8),
        qn.Krapivsky(0.2, "k**1.2 + 3.5", "k**1.2 + 1.8"),
    ],
    "Krapivsky, k + fitness": [
        qn.Krapivsky(0.2, make(_IN), make(_OUT))
        for make in (
            qn.Linear,
            partial(qn.Custom, lambda k, f: k + f),
            partial(qn.Formula, "k + fitness"),
        )
    ],
    "Price, fitness·k^0.8 + 1": [
        qn.Price(1, qn.Power(0.8, scale=_UNIFORM)),
        qn.Price(1, qn.Custom(lambda k, f: f * k**0.8 + 1, _UNIFORM)),
        qn.Price(1, qn.Formula("fitness * k**0.8 + 1", _UNIFORM)),
    ],
    "BA, m = 2, k^(1 + 0.048 log₁₀ k) against k^1.2": [
        qn.BarabasiAlbert(2, qn.Power(1.2, 0)),
        qn.BarabasiAlbert(2, lambda k: k ** (1 + 0.048 * math.log10(k))),
        qn.BarabasiAlbert(2, "k**(1 + 0.048 * log10(k))"),
    ],
}


def grow(name: str, edges: float = EDGES, **options: Any) -> Job:
    return grow_model(MODELS[name], edges, **options)


def in_time(name: str) -> Job:
    model: Any = MODELS[name]
    preference = type(model.preference)(**arguments(model.preference) | {"aging": IN_TIME[name]})
    return grow_model(qn.Price(model.m, preference, clock=qn.Clock(300, 0.1)), EDGES)


def in_form(name: str, form: int) -> Job:
    return grow_model(FORMS[name][form], EDGES)


def grow_model(model: qn.Model, edges: float, **options: Any) -> Job:
    return Job(partial(model.generate, _nodes(model, edges), seed=1, **options), edges)


def _nodes(model: qn.Model, edges: float) -> int:
    """Counts the edges that the steps set out to make, whether or not they are allowed."""
    return round(edges * 10**6 / model.estimate(10**6).edges)


def _typed_square(k: int) -> int:
    """The test of a type keeps it in Python."""
    return k**2 + 1 if isinstance(k, int) else 0


def hub_in_python() -> Job:
    return grow_model(qn.Price(1, _typed_square), EDGES)


def only_calls() -> Job:
    def call(function: Callable[[int], int] = _typed_square) -> None:
        for k in range(EDGES):
            function(k)

    return Job(call, EDGES)


def small_with_function(is_fresh: bool, calls: int = 2000) -> Job:
    """With one model, or with a new function and model for each call."""

    def make() -> qn.Model:
        return qn.BarabasiAlbert(2, lambda k: k**0.5 + 1)

    model = make()

    def call() -> None:
        for _ in range(calls):
            (make() if is_fresh else model).generate(100, seed=1)

    return Job(call, calls)


def floor() -> Job:
    return Job(lambda: np.empty((EDGES, 2), np.int32).fill(1), EDGES)


def barabasi_albert(library: str, n: int, m: int, calls: int = 1) -> Job:
    """Per edge, or per call if there are several."""
    module = importlib.import_module(library)
    if library == "igraph":
        module.set_random_number_generator(None)
    model = qn.BarabasiAlbert(m)
    makers: dict[str, Callable[[], object]] = {
        "quicknet": lambda: model.generate(n, seed=1),
        "networkit": lambda: module.generators.BarabasiAlbertGenerator(
            m, n, sequential=False
        ).generate(),
        "rustworkx": lambda: module.barabasi_albert_graph(n, m),
        "kagen": lambda: module.generate_ba(n, m).edges(),
        "igraph": lambda: module.Graph.Barabasi(n, m, zero_appeal=0),
    }
    make = makers[library]
    if calls == 1:
        return Job(make, n * m)
    if library == "networkit":
        # At this size its serial generator is the faster one.
        make = lambda: module.generators.BarabasiAlbertGenerator(m, n).generate()  # noqa: E731
    return Job(lambda: sum(make() is None for _ in range(calls)), calls)


def igraph_price(**options: Any) -> Job:
    import igraph

    igraph.set_random_number_generator(None)
    return Job(partial(igraph.Graph.Barabasi, EDGES, 1, directed=True, **options), EDGES)


def igraph_recent_degree() -> Job:
    """Python's igraph has no `zero_appeal`, so one node gets every edge and all is in the cache."""
    import igraph

    igraph.set_random_number_generator(None)
    return Job(partial(igraph.Graph.Recent_Degree, EDGES // 5, 5, 1001, directed=True), EDGES)


def networkx(function: str, *arguments: float) -> Job:
    """The arguments must give about 10^6 edges."""
    return Job(
        partial(getattr(importlib.import_module("networkx"), function), *arguments, seed=1), 10**6
    )


def csv(action: str, folder: str) -> Job:
    import pyarrow as pa
    import pyarrow.csv

    net, path = qn.BarabasiAlbert(5).generate(EDGES // 5, seed=1), Path(folder, "edges.csv")
    table = pa.table({"source": net.edges[:, 0], "target": net.edges[:, 1]})
    no_header, no_names = (
        pa.csv.WriteOptions(include_header=False),
        pa.csv.ReadOptions(column_names=["s", "t"]),
    )
    warnings.filterwarnings("ignore", ".* holds no direction")
    net.save(path)
    labels = [f"node {node}" for node in range(net.n_nodes if action == "labels" else 0)]
    labelled = qn.Network(net.edges, labels=labels)

    def to_new_file(write: Callable[[Path], object]) -> Callable[[], object]:
        def call() -> None:
            write(fresh := path.with_name("new.csv"))
            fresh.unlink()

        return call

    calls: dict[str, Callable[[], object]] = {
        "save": to_new_file(net.save),
        "labels": to_new_file(labelled.save),
        "savetxt": to_new_file(lambda path: np.savetxt(path, net.edges, "%d", ",")),
        "write_csv": to_new_file(lambda path: pa.csv.write_csv(table, path, no_header)),
        "gzip": lambda: net.save(path.with_name("new.csv.gz")),
        "read_csv": lambda: pa.csv.read_csv(path, no_names),
    }
    return Job(calls[action], net.n_edges)


def shard() -> Job:
    return Job(lambda: qn.Price().shard(10**12 + 1, 77_777, 10**12 // EDGES, seed=1), EDGES)


def streamed(model: qn.Model, edges: float = EDGES) -> Job:
    n = _nodes(model, edges)
    return Job(lambda: sum(map(len, model.stream(n, seed=1))), edges)


def after_a_run(action: str) -> Job:
    net = MODELS["BA, m = 5"].generate(EDGES // 5, seed=1)
    # A copy has no degrees yet.
    return Job(net.to_scipy if action == "to_scipy" else lambda: copy.copy(net).degree, EDGES)


def end_to_end(library: str) -> Job:
    importlib.import_module(library)
    grown = grow("BA, m = 5").call
    return Job(lambda: getattr(grown(), f"to_{library}")(), EDGES)


#: The model that grows the data, the options of the fit, and the edges.
FITS: dict[str, tuple[qn.Model, dict[str, Any], int]] = {
    "Price, m = 5, k^0.8 + 1": (qn.Price(5, qn.Power(0.8)), {}, EDGES),
    "Price, √k + 1": (MODELS["Price, √k + 1"], {}, EDGES),
    "BA, m = 5": (MODELS["BA, m = 5"], {}, EDGES),
    "BA, m = 200": (MODELS["BA, m = 200"], {}, EDGES),
    "BA, m = 2, with edge steps": (qn.BarabasiAlbert(2, qn.Linear(1), edge_steps=0.7), {}, EDGES),
    **{
        name: (MODELS[name], {}, EDGES)
        for name in (
            "Price, k + 1",
            "Krapivsky",
            "Bollobás",
            "Krapivsky, k^1.1",
            "Price, k^1.5 + 1",
        )
    },
    "Price, m = 5, with aging": (
        qn.Price(5, qn.Power(0.8, aging=qn.PowerAging(0.7))),
        {"aging": "age**-beta"},
        10**6,
    ),
    **{
        f"Price, m = 5, with idle time, fitted by {clock}": (
            qn.Price(5, qn.Power(0.5, 2, aging="idle**-0.85")),
            {"aging": f"{clock}**-beta"},
            10**6,
        )
        for clock in ("idle", "age")
    },
    "Price, m = 5, with aging, by a clock": (
        qn.Price(5, qn.Power(0.8, aging=qn.PowerAging(0.7)), clock=qn.Clock(300, 0.1)),
        {"aging": "age**-beta"},
        10**6,
    ),
    "Holme–Kim, m = 5": (MODELS["Holme–Kim, m = 5"], {"form": "k**alpha", "moves": []}, EDGES),
    "Holme–Kim, m = 5, with triads": (
        MODELS["Holme–Kim, m = 5"],
        {"form": "k**alpha", "moves": ["triad"]},
        EDGES,
    ),
    "Krapivsky, 2,500 nodes, with all moves": (
        qn.Krapivsky(1 / 800, qn.Linear(1000), qn.Linear(1000)),
        {"moves": ["triad", "reply", "repeat"]},
        2 * 10**6,
    ),
    "Price, m = 5, with fitness": (
        qn.Price(5, qn.Formula("fitness * (k**0.8 + 1)", stats.gamma(5, scale=0.2))),
        {"scale": True},
        10**6,
    ),
}


def fit(name: str, share: float = 1) -> Job:
    importlib.import_module("scipy.optimize")
    # A tenth of BA with m = 200 has too few nodes to determine c.
    warnings.simplefilter("ignore" if share < 1 else "error", infer.FitWarning)
    model, options, edges = FITS[name]
    net = model.generate(_nodes(model, edges * share), seed=1)
    return Job(partial(infer.preference, net, **options), net.n_edges)


def _with_a_history(edges: int) -> qn.Network:
    """It has triangles, edges between old nodes, and times."""
    model = qn.BarabasiAlbert(3, triad=0.5, edge_steps=0.5)
    grown = model.generate(_nodes(model, edges), seed=1)
    return qn.Network(grown.edges, directed=False, times=np.arange(grown.n_edges))


def fit_model(edges: int) -> Job:
    importlib.import_module("scipy.optimize")
    return Job(partial(infer.model, _with_a_history(edges)), edges)


def forecast(edges: int) -> Job:
    """Of a quarter more nodes, with its fit."""
    importlib.import_module("scipy.stats")
    net = _with_a_history(edges)
    return Job(partial(infer.forecast, net, n=net.n_nodes * 5 // 4, seed=1), edges)


def fit_twin(edges: int) -> Job:
    for module in ("igraph", "scipy.sparse.csgraph"):
        importlib.import_module(module)
    return Job(partial(infer.twin, _with_a_history(edges), seed=1), edges)


def grow_twin(is_compared: bool) -> Job:
    """The twin is of 200,000 edges' tables."""
    net = _with_a_history(200_000)
    call = partial(infer.twin(net, seed=1).generate, net.n_nodes * EDGES // net.n_edges, seed=1)
    return Job(partial(qn.compare, net, call()) if is_compared else call, EDGES)


def stream_twin(edges: int = 10**9) -> Job:
    model = infer.twin(net := _with_a_history(200_000), seed=1)
    n = net.n_nodes * edges // net.n_edges
    return Job(lambda: sum(map(len, model.stream(n, seed=1))), edges)
