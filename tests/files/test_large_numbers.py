"""Ids and times beyond 2**53, which become equal as floats."""

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import quicknet as qn

pytestmark = pytest.mark.filterwarnings("error")
BIG = 2**60
PATH = [(1, 0), (2, 1), (3, 2)]
FINE = np.datetime64("2024-05-06T07:08:09.123456789") + np.arange(3)


@pytest.mark.parametrize(
    ("sources", "targets"),
    [
        (pa.array([BIG + 1, BIG + 2], "uint64"), pa.array([BIG, BIG + 1], "int64")),
        (pa.array([2**63 + 1, 2**63 + 2], "uint64"), pa.array([-1, 7], "int8")),
        (pa.array([BIG + 1, BIG + 2], "int64"), pa.array([0.5, 7], "float64")),
        (pa.array([2**24 + 1, 2**24], "int32"), pa.array([0, 7], "float32")),
    ],
)
def test_parquet_columns_of_two_types(sources, targets, tmp_path):
    pq.write_table(pa.table({"source": sources, "target": targets}), path := tmp_path / "a.parquet")
    net = qn.load(path)
    assert net.labels[net.edges].T.tolist() == [sources.to_pylist(), targets.to_pylist()]


def test_ids_that_are_floats_already(tmp_path):
    frame = pd.DataFrame({"source": np.array([BIG + 1], np.uint64), "target": [BIG]})
    with pytest.raises(ValueError, match="lose digits"):
        qn.Network(frame)
    frame.astype(float).to_parquet(path := tmp_path / "a.parquet")
    with pytest.raises(ValueError, match="may have become one"):
        qn.load(path)
    pq.write_table(pa.table({"source": [np.nan], "target": [1.0]}), path)
    with pytest.raises(ValueError, match="missing values"):
        qn.load(path)


@pytest.mark.parametrize("extension", [".npz", ".parquet", ".csv", ".graphml", ".gexf"])
@pytest.mark.parametrize(
    "times", [BIG + np.arange(3), np.arange(3, dtype=np.uint64) + np.uint64(2**63), FINE], ids=str
)
def test_times_and_labels_come_back_with_all_digits(times, extension, tmp_path):
    labels = [BIG + at for at in range(4)]
    qn.Network(PATH, times=times, labels=labels).save(path := tmp_path / f"net{extension}")
    net = qn.load(path)
    assert (net.times.dtype, net.times.tolist()) == (times.dtype, times.tolist())
    assert net.labels.tolist() == labels


@pytest.mark.parametrize("name", ["graphml", "gml", "edgelist"])
def test_what_networkx_writes(name, tmp_path):
    graph = nx.DiGraph([(BIG + u, BIG + v, {"time": BIG + u}) for u, v in PATH])
    getattr(nx, f"write_{name}")(graph, path := tmp_path / "net")
    net = qn.load(path)
    assert (net.labels[net.edges] - BIG).tolist() == [list(edge) for edge in PATH]
    assert (net.times - BIG).tolist() == [1, 2, 3]


def test_long_numbers_in_gml(load_text):
    nodes = f"node [ id {BIG} ] node [ id {BIG + 1} ] node [ id 5 label {BIG + 2} ]"
    net = load_text(
        f"graph [ directed 1 {nodes} edge [ source {BIG + 1} target 5 time {BIG + 3} ] ]"
    )
    assert (net.labels[net.edges].tolist(), net.times.tolist()) == ([[BIG + 1, BIG + 2]], [BIG + 3])


def test_times_of_mixed_types(load_text):
    expected = [BIG + 1, BIG + 2, 7]
    assert qn.Network(PATH, times=[np.uint64(BIG + 1), BIG + 2, 7.0]).times.tolist() == expected
    text = f"source,target,time\n1,0,{BIG + 1}\n2,1,{BIG + 2}.0\n3,2,7"
    assert load_text(text + ".0\n").times.tolist() == expected
    assert np.array_equal(qn.Network(PATH, times=list(pd.Series(FINE))).times, FINE)
    with pytest.raises(ValueError, match="too large for floats"):
        load_text(text + ".5\n")
    for make in (
        lambda: qn.Network(PATH, times=[BIG + 1, BIG + 2, 0.5]),
        lambda: qn.Network(PATH, times=[2**63 + 1, 2**63 + 2, -1]),
        lambda: qn.Network(PATH, times=expected).to_networkit(),
        lambda: qn.Network(PATH, times=FINE).to_networkx(),
    ):
        with pytest.warns(UserWarning, match="3 different times have become"):
            make()
