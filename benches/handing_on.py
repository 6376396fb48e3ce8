"""Jobs that end in networkx, PyTorch Geometric's layout, or DuckDB."""

import importlib
from collections import deque
from collections.abc import Callable
from functools import partial

import numpy as np

import quicknet as qn

from jobs import Job

WAYS = ("networkx", "to_networkx", "backend")
#: The nodes, the number of graphs, and how many are kept. Python's collector goes over those.
GRAPHS = {
    "100, each dropped for the next": (100, 200, 0),
    "100, with 200 graphs kept": (100, 200, 200),
    "5,000": (5000, 4, 4),
    "100,000": (10**5, 1, 1),
}


def graph(way: str, n: int, calls: int, kept: int) -> Job:
    nx, model = importlib.import_module("networkx"), qn.BarabasiAlbert(5)
    makers: dict[str, Callable[[], object]] = {
        "networkx": lambda: nx.barabasi_albert_graph(n, 5, 1),
        "to_networkx": lambda: model.generate(n, seed=1).to_networkx(),
        "backend": lambda: nx.barabasi_albert_graph(n, 5, 1, backend="quicknet"),
    }
    makers[way]()
    return Job(lambda: deque((makers[way]() for _ in range(calls)), kept), 5 * n * calls)


BATCHES: dict[str, qn.Model] = {
    "BA, m = 2": qn.BarabasiAlbert(2),
    "BA, m = 2, √k + 1 as a lambda": qn.BarabasiAlbert(2, lambda k: k**0.5 + 1),
    "BA, m = 2, Pareto fitness": qn.BarabasiAlbert(2, qn.Linear(qn.Pareto(2.5, 1))),
    "BA, m = 2, two groups": qn.BarabasiAlbert(2, groups=qn.Groups([[4, 1], [1, 4]], [0.8, 0.2])),
    "BA, Poisson m": qn.BarabasiAlbert(qn.Poisson(2)),
    "BA, m = 2, weights": qn.BarabasiAlbert(2, weights=qn.Uniform(1, 2)),
}


def batch(name: str, count: int = 10**5) -> Job:
    return Job(partial(BATCHES[name].batch, [50] * count, seed=1), count)


def batch_by_networkx(count: int = 10**4) -> Job:
    nx = importlib.import_module("networkx")

    def call() -> object:
        parts = []
        for at in range(count):
            edges = np.array(nx.barabasi_albert_graph(50, 2, at).edges) + 50 * at
            parts += [edges, edges[:, ::-1]]
        return np.ascontiguousarray(np.concatenate(parts).T)

    return Job(call, count)


def counted_by_duckdb(n: int = 10**9 + 1) -> Job:
    duckdb = importlib.import_module("duckdb")
    importlib.import_module("pyarrow")

    def call() -> None:
        (connection := duckdb.connect()).register("edges", qn.Price().stream(n, seed=1))
        assert connection.sql("select count(*) from edges").fetchall() == [(n - 1,)]

    return Job(call, n - 1)
