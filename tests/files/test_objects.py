"""Frames, graphs and matrices in memory, and the times of nodes."""

import datetime
import pickle

import duckdb
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

import quicknet as qn
from quicknet import infer

from reading import labelled, times_of, weights_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
FRAMES = pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame,
        lambda it: pd.DataFrame({name: pd.array(own) for name, own in it.items()}),
        pl.DataFrame,
        pl.LazyFrame,
        pa.table,
    ],
    ids=["pandas", "nullable", "polars", "lazy", "arrow"],
)
DAYS = [datetime.date(2021, 3, 1), datetime.date(2021, 3, 9)]


def whole(net):
    others = (None if it is None else it.tolist() for it in (net.labels, net.groups))
    return net.n_nodes, net.directed, net.edges.tolist(), weights_of(net), times_of(net), *others


@FRAMES
def test_a_frame_is_read_as_a_file_is(frame):
    net = qn.load(
        frame({"when": DAYS, "to_user": ["b", "a"], "from_user": ["a", "c"], "w": [2, 3]})
    )
    assert (labelled(net), weights_of(net)) == ([["a", "b"], ["c", "a"]], [2, 3])
    assert net.times.astype("M8[D]").tolist() == DAYS
    numbers = frame({"a": [30, 10], "b": [10, 20], "c": [5, 6]})
    with pytest.raises(ValueError, match="pass columns="):
        qn.load(numbers)
    net = qn.load(numbers, columns=["b", 0], times="c", directed=False)
    assert whole(net) == (3, False, [[0, 2], [1, 0]], None, [5, 6], [10, 20, 30], None)
    assert qn.load(numbers, columns=[0, 1], n_nodes=40).edges.tolist() == [[30, 10], [10, 20]]
    assert qn.load(numbers, columns=[0, 1], labels="text").labels.tolist() == ["30", "10", "20"]
    for options in ({"delimiter": ","}, {"header": True}, {"format": "gml"}, {"sheet": 0}):
        with pytest.raises(ValueError, match=f"{next(iter(options))}="):
            qn.load(numbers, **options)


@FRAMES
@pytest.mark.parametrize("ends", [[7, 8, 9], ["a", "b", "c"]])
def test_missing_ends(frame, ends):
    data = frame({"source": ends[:2], "target": [ends[2], None], "weight": [1.5, None]})
    with pytest.raises(ValueError, match=r"'target' has missing values.*skip_incomplete=True"):
        qn.load(data)
    net = qn.load(data, skip_incomplete=True)
    assert (labelled(net), net.n_nodes, weights_of(net)) == ([ends[::2]], 3, [1.5])


def test_types_of_columns():
    big, zoned = 2**60, pd.to_datetime(["2021-03-01T10:00+02:00"] * 2)
    ids = {
        "source": pd.array([big + 1, big + 2], "Int64"),
        "target": pd.array([big, None], "Int64"),
    }
    for convert in (lambda it: it, pa.table, pl.from_pandas):
        net = qn.load(convert(pd.DataFrame(ids | {"time": zoned})), skip_incomplete=True)
        assert (labelled(net), net.times[0]) == (
            [[big + 1, big]],
            np.datetime64("2021-03-01T08:00"),
        )
        kinds = pd.DataFrame({"from": ["a", "b"], "to": ["c", "a"], "Type": "Undirected"})
        net = qn.load(convert(kinds.astype("category")))
        assert (labelled(net), net.directed) == ([["a", "c"], ["b", "a"]], False)
    assert weights_of(qn.load(pd.DataFrame([[5, 6, 0.5]]))) == [0.5]
    assert labelled(qn.load(pd.DataFrame([[5, 6, 7]], columns=[2, 0, 1]), columns=[0, 1])) == [
        [6, 7]
    ]
    assert qn.load(duckdb.sql("select 1 as src, 0 as dst")).edges.tolist() == [[1, 0]]
    with pytest.raises(ValueError, match="1 and '1' may be one node or two"):
        qn.load(pd.DataFrame({"source": [1], "target": ["1"]}))


@pytest.mark.parametrize(
    ("data", "error", "message"),
    [
        (pd.DataFrame(), ValueError, "0 unnamed columns"),
        (pd.DataFrame({"source": [[1]], "target": [2]}), ValueError, "a label must be"),
        (pa.table({"source": [[1]], "target": [2]}), ValueError, "a label must be"),
        (pd.DataFrame({"from": [1], "to": [2], "weight": ["x"]}), ValueError, "holds no weights"),
        (
            pd.DataFrame({"from": [1], "to": [2], "weight": [np.nan]}),
            ValueError,
            "holds no weights",
        ),
        (sparse.eye(2, 3), ValueError, "square"),
        (sparse.eye(2) * 1j, ValueError, "real numbers"),
        (np.zeros((3, 2)), TypeError, r"Network\(edges\)"),
        (pd.Series([1]), TypeError, "load takes"),
        (None, TypeError, "load takes"),
    ],
    ids=range(10),
)
def test_bad_objects(data, error, message):
    with pytest.raises(error, match=message):
        qn.load(data)


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("edges", [[], [(3, 1), (1, 1), (3, 1)]])
def test_a_network_comes_back(edges, directed):
    more = {"weights": [2.5, 1, 4][: len(edges)], "times": [7, 8, 9][: len(edges)]}
    plain = qn.Network(edges, 5, directed=directed)
    full = qn.Network(edges, 5, directed=directed, labels="abcde", groups=[0, 1, 0, 0, 2], **more)
    for net in (plain, full):
        assert whole(qn.load(net.to_pandas())) == whole(qn.load(net)) == whole(net)
    assert whole(qn.Network(plain.to_pandas()[["target", "source"]])) == whole(plain)
    for library in ("networkx", "igraph", "rustworkx") if edges else ():
        back = qn.load(getattr(full, f"to_{library}")())
        order = np.argsort(back.times)
        back.edges, back.weights, back.times = (
            it[order] for it in (back.edges, back.weights, back.times)
        )
        assert whole(back) == whole(full)
    if edges:
        assert whole(qn.load(full.to_networkit()))[:2] == (5, directed)
        assert sorted(zip(*whole(qn.load(full.to_networkit()))[2:5], strict=True)) == sorted(
            zip(*whole(full)[2:5], strict=True)
        )


def test_a_frame_with_labels_behaves_as_any_other(tmp_path):
    net = qn.Network([(1, 0)], 3, directed=False, labels=["a", "b", "c"])
    frame = pd.concat([net.to_pandas(), net.to_pandas()])
    assert labelled(qn.load(frame.iloc[1:])) == labelled(net)
    frame.to_parquet(path := tmp_path / "frame.parquet")
    for back in (qn.load(path), qn.load(pickle.loads(pickle.dumps(frame)))):
        assert (labelled(back), back.directed) == ([["b", "a"]] * 2, False)
    assert qn.load(frame, directed=True).directed


def test_network_names_load_for_other_frames():
    for columns, error in (
        ({"a": ["x"], "b": ["y"]}, TypeError),
        ({"a": [0], "b": [1], "w": [2]}, ValueError),
    ):
        with pytest.raises(error, match=r"quicknet\.load"):
            qn.Network(pd.DataFrame(columns))
    for frame in (pd.DataFrame, pl.DataFrame, pa.table):
        assert qn.Network(frame({"target": [0], "source": [5]})).edges.tolist() == [[5, 0]]


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.coo_matrix, sparse.dok_array])
def test_sparse_matrices(kind):
    for model in (qn.Price(2, weights=qn.Uniform(1, 2)), qn.BarabasiAlbert(2)):
        net = model.generate(30, seed=1)
        back = qn.load(kind(net.to_scipy()))
        assert (back.directed, back.n_edges, back.weights is None) == (
            net.directed,
            net.n_edges,
            net.weights is None,
        )
        assert (back.to_scipy() != net.to_scipy()).nnz == 0
    assert qn.load(net.to_scipy(), directed=True).n_edges == 2 * net.n_edges
    assert qn.load(sparse.triu(net.to_scipy()), directed=False).n_edges == net.n_edges
    with pytest.raises(ValueError, match="symmetric or triangular"):
        qn.load(kind(np.array([[0, 1], [2, 0]])), directed=False)


def test_a_frame_that_is_a_matrix():
    graph = nx.DiGraph([("a", "b", {"weight": 2}), ("c", "a", {"weight": 3})])
    frame = nx.to_pandas_adjacency(graph)
    for data in (frame, frame.iloc[::-1], pl.from_pandas(frame.reset_index())):
        net = qn.load(data)
        assert (labelled(net), weights_of(net)) == ([["a", "b"], ["c", "a"]], [2, 3])


def test_other_calls_take_them_as_they_are():
    grown = qn.BarabasiAlbert(2).generate(300, seed=1)
    net = qn.Network(grown.edges, directed=False, times=grown.edges[:, 0])
    fit, twin = infer.preference(net).parameters, infer.twin(net, seed=1)
    for data in (net.to_pandas(), net.to_igraph()):
        assert infer.preference(data).parameters == fit
        assert infer.model(data).model == infer.model(net).model
        assert infer.twin(data, seed=1) == twin
    for data in (net.to_pandas(), net.to_networkx(), net.to_scipy(), pa.table(net.to_pandas())):
        assert all(row["gap"] == 0 for row in qn.compare(data, net).rows[:2])
        assert (
            qn.BarabasiAlbert(clock=qn.Clock()).generate(301, initial=data).n_edges
            == net.n_edges + 1
        )
    assert qn.Price().generate(300, initial=net.to_scipy()).n_edges == 2 * net.n_edges
    names = pl.DataFrame({"to": ["a"], "from": ["b"]})
    assert qn.Price().generate(9, initial=names).labels[:2].tolist() == ["b", "a"]
    assert qn.Price().generate(6, initial=pd.DataFrame([[5, 0]])).edges.tolist() == [[5, 0]]


CITATIONS = "citing,cited\n30,10\n20,10\n30,20\n"
YEARS = {10: 1999, 20: 2004, 30: 2001, 99: 1900}


@pytest.mark.parametrize(
    "years",
    [
        YEARS,
        {str(label): str(year) for label, year in YEARS.items()},
        pd.Series(YEARS),
        pl.DataFrame({"year": YEARS.values(), "paper": YEARS.keys()}),
        "# papers\n0010\t1999\n0020\t2004\n0030\t2001\n",
        "Papers of 2021\n\nid;title;year\n10;A;1999\n20;B;2004\n30;C;2001\n40;D;\n",
        "paper,out\n10,1999\n20,2004\n30,2001\n",
    ],
    ids=range(7),
)
def test_an_edge_has_the_later_time_of_its_nodes(years, load_text, tmp_path):
    if isinstance(years, str):
        (path := tmp_path / "years").write_text(years)
        years = path
    assert times_of(load_text(CITATIONS, node_times=years)) == [2001, 2004, 2004]


def test_times_of_nodes_by_attribute(tmp_path):
    graph = nx.DiGraph([("b", "a")])
    nx.set_node_attributes(graph, {"a": "2021-03-01", "b": "2021-03-09"}, "out")
    graph.add_node("alone")
    nx.write_graphml(graph, tmp_path / "a.graphml")
    nx.write_gexf(graph, tmp_path / "a.gexf")
    for data in (graph, tmp_path / "a.graphml", tmp_path / "a.gexf"):
        assert qn.load(data, node_times="out").times.tolist() == DAYS[1:]
        assert (
            qn.load(data, node_times=dict(zip("ab", DAYS, strict=True))).times.tolist() == DAYS[1:]
        )
        with pytest.raises(ValueError, match=r"'year' is no file, and none of .*'out'"):
            qn.load(data, node_times="year")


def test_nodes_without_a_time(load_text):
    years = pd.Series({10: 1999, 20: np.nan, 30: 2001})
    with pytest.raises(
        ValueError, match=r"1 of the 3 nodes .* such as 20; pass skip.* their 2 edges"
    ):
        load_text(CITATIONS, node_times=years)
    net = load_text(CITATIONS, node_times=years, skip_incomplete=True)
    assert (labelled(net), times_of(net), net.n_nodes) == ([[30, 10]], [2001], 3)
    with pytest.raises(ValueError, match="3 of the 3 nodes"):
        load_text(CITATIONS, node_times={}, skip_incomplete=True)
    assert times_of(load_text("1,2\n", node_times=pd.Series([5, 3, 1], [1, 1, 2]))) == [3]
    with pytest.raises(TypeError, match="node_times"):
        load_text(CITATIONS, node_times=[1, 2])
