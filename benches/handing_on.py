"""Jobs that end in networkx, PyTorch Geometric's layout, or DuckDB."""

import importlib
from collections.abc import Callable
from functools import partial

import numpy as np

import quicknet as qn

from jobs import Job

WAYS = ("networkx", "to_networkx", "backend")


def graph(way: str, n: int) -> Job:
    """Small graphs are kept until all are made, as a large one is."""
    nx, model, calls = (
        importlib.import_module("networkx"),
        qn.BarabasiAlbert(5),
        max(20_000 // n, 1),
    )
    makers: dict[str, Callable[[], object]] = {
        "networkx": lambda: nx.barabasi_albert_graph(n, 5, 1),
        "to_networkx": lambda: model.generate(n, seed=1).to_networkx(),
        "backend": lambda: nx.barabasi_albert_graph(n, 5, 1, backend="quicknet"),
    }
    makers[way]()
    return Job(lambda: [makers[way]() for _ in range(calls)], 5 * n * calls)


BATCHES: dict[str, qn.Model] = {
    "BA, m = 2": qn.BarabasiAlbert(2),
    "BA, m = 2, √k + 1 as a lambda": qn.BarabasiAlbert(2, lambda k: k**0.5 + 1),
    "BA, m = 2, Pareto fitness": qn.BarabasiAlbert(2, qn.Linear(qn.Pareto(2.5, 1))),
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
