"""Jobs that bring a network in."""

import importlib
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import quicknet as qn

from jobs import Job


def _network(edges: int, has_attributes: bool) -> qn.Network:
    warnings.filterwarnings("ignore", ".* holds no direction")
    net = qn.BarabasiAlbert(5).generate(edges // 5, seed=1)
    if has_attributes:
        net.weights, net.times = np.linspace(1, 2, net.n_edges), np.arange(net.n_edges)
        net.labels = np.array([f"node {node}" for node in range(net.n_nodes)], object)
    return net


def frame(library: str, edges: int) -> Job:
    """Of int64, and without the attrs of `to_pandas`."""
    sources, targets = _network(edges, False).edges.astype(np.int64).T.copy()
    module = importlib.import_module(library)
    make = module.table if library == "pyarrow" else module.DataFrame
    return Job(partial(qn.load, make({"source": sources, "target": targets})), edges)


def file(extension: str, edges: int, folder: str, by_networkx: bool = False) -> Job:
    _network(edges, extension != "csv").save(path := Path(folder, f"loaded.{extension}"))
    read = (
        getattr(importlib.import_module("networkx"), f"read_{extension}")
        if by_networkx
        else qn.load
    )
    return Job(partial(read, path), edges)


def timed_csv(has_dates: bool, edges: int, folder: str) -> Job:
    """Each edge has a second of its own."""
    net = _network(edges, False)
    net.times = 1_500_000_000 + 7 * np.arange(net.n_edges)
    net.times = net.times.view("datetime64[s]") if has_dates else net.times
    net.save(path := Path(folder, "timed.csv"))
    return Job(partial(qn.load, path), edges)


def wide_workbook(rows: int, folder: str) -> Job:
    """Each row ends in a formatted empty cell, in the last column that there is."""
    openpyxl = importlib.import_module("openpyxl")
    book = openpyxl.Workbook()
    for row in range(1, rows + 1):
        book.active.cell(row, 1, row), book.active.cell(row, 2, row // 2)
        book.active.cell(row, 16_384).number_format = "0.00"
    book.save(path := Path(folder, "wide.xlsx"))
    return Job(partial(qn.load, path), rows)
