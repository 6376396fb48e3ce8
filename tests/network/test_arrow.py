"""Networks and streams in DuckDB, Polars and pyarrow."""

import sys

import duckdb
import numpy as np
import polars as pl
import pyarrow as pa
import pytest

import quicknet as qn

MODEL = qn.Krapivsky(0.5, qn.Linear(qn.Uniform(1, 2)), weights=qn.Uniform(1, 2))
READERS = pytest.mark.parametrize(
    "read",
    [
        lambda edges: pa.table(edges).to_pandas(),
        lambda edges: pl.DataFrame(edges).to_pandas(),
        lambda edges: duckdb.sql("select * from edges").df(),
    ],
    ids=["pyarrow", "Polars", "DuckDB"],
)


@READERS
def test_the_columns_are_those_of_a_frame(read):
    net = MODEL.generate(999, seed=1)
    for data in (net, net, MODEL.stream(999, seed=1, chunk_size=100)):
        assert read(data).equals(net.to_pandas())
    assert list(read(qn.Price().stream(1))) == list(read(qn.Network([]))) == ["source", "target"]
    twin = qn.Twin(
        [(0, 0, 2, 2, 0, 9)], [(0, 0, 1, 0, 18)], [0.5], times=[0, 99], time_type="int64"
    )
    assert read(twin.stream(50, seed=1, chunk_size=7)).equals(twin.generate(50, seed=1).to_pandas())


@pytest.mark.parametrize("unit", ["M", "D", "m", "s", "us", "ns"])
def test_a_table_loads_as_the_network(unit):
    net = qn.Network([(1, 0), (2, 0)], 5, directed=False, times=np.array([3, 9], f"M8[{unit}]"))
    table = pa.table(net)
    assert table.schema.types == pa.Table.from_pandas(net.to_pandas()).schema.types
    back = qn.load(table)
    assert (back.n_nodes, back.directed, back.edges.tolist()) == (5, False, net.edges.tolist())
    assert np.array_equal(back.times, net.times)


def test_a_schema_can_be_asked_for():
    schema = pa.schema([("source", pa.int64()), ("target", pa.int64())])
    assert pa.table(qn.Price().stream(9), schema=schema).schema.types == schema.types


def test_a_stream_stays_lazy():
    reports = []
    edges = qn.Price().stream(
        10**12, chunk_size=1000, progress=lambda done, _: reports.append(done)
    )
    reader = pa.RecordBatchReader.from_stream(edges)
    assert (reader.schema.names, reports) == (["source", "target"], [])
    assert len(reader.read_next_batch()) == 1000
    assert max(reports) <= 1000
    assert duckdb.sql("select source from edges limit 2").fetchall() == [(1,), (2,)]


def test_each_reader_gets_all_that_was_left():
    edges, net = MODEL.stream(999, seed=1, chunk_size=100), MODEL.generate(999, seed=1)
    next(edges)
    query = duckdb.sql("select count(*) from edges a join edges b on a.weight = b.weight")
    assert query.fetchall() == query.fetchall() == [(net.n_edges - 100,)]
    assert pa.table(edges)["target"].to_pylist() == net.edges[100:, 1].tolist()
    assert list(edges) == []
    reader = pa.RecordBatchReader.from_stream(edges := MODEL.stream(999))
    edges.close()
    for read in (reader.read_all, lambda: pa.table(edges)):
        with pytest.raises(ValueError, match="closed"):
            read()


@READERS
def test_an_error_reaches_the_reader(read):
    with pytest.raises(Exception, match="at degree 30"):
        read(qn.Price(1, "k + 1 if k < 30 else -1").stream(10**5, seed=1, chunk_size=10))


def test_pyarrow_is_named_if_it_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ImportError, match="needs pyarrow"):
        qn.Network([]).__arrow_c_stream__()
