"""Times: from files, into files, and into other libraries."""

import datetime
import pickle

import numpy as np
import pandas as pd
import pytest

import quicknet as qn

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
EDGES = [[1, 0], [2, 0]]


@pytest.mark.parametrize(
    ("content", "times", "weights"),
    [
        ("1 0 1600000000\n2 0 1600000009\n", [1600000000, 1600000009], None),
        ("1,0,-3,1600000000.5\n2,0,2,1600000009\n", [1600000000.5, 1600000009], [-3, 2]),
        ("1 0 1600000000000 7\n2 0 1600000000009 8\n", [1600000000000, 1600000000009], [7, 8]),
        ("1600000000 1 0\n1600000020 2 0\n", [1600000000, 1600000020], None),
    ],
)
def test_unnamed_unix_times(content, times, weights, load_text):
    net = load_text(content)
    assert (net.edges.tolist(), net.times.tolist()) == (EDGES, times)
    assert weights == (None if net.weights is None else net.weights.tolist())


def test_the_option_overrules(load_text):
    net = load_text("1 0 1600000000\n2 0 1600000009\n", times=False)
    assert (net.times, net.weights.tolist()) == (None, [1600000000, 1600000009])
    assert load_text("1 0 5 1600000000\n", times=False).weights.tolist() == [5]
    assert load_text("1 0 3\n2 0 4\n", times=2).times.tolist() == [3, 4]
    assert load_text("a,b,round\n1,0,3\n2,0,4\n", times="round").times.tolist() == [3, 4]
    falling = "".join(f"{at} 0 {10**9 // (1 + at // 400) ** 2}\n" for at in range(1000))
    assert load_text(falling).weights[-1] == 10**9 // 9
    for options in ({"times": True}, {"times": 7}, {"times": 2, "columns": [0, 1, 2]}):
        with pytest.raises(ValueError, match=r"times|no column 7"):
            load_text("1 0 3\n", **options)


@pytest.mark.parametrize(
    ("name", "first", "second", "expected"),
    [
        ("Year", "1999", "-44", [1999, -44]),
        ("timestamp", "1700000000000000001", "2", [1700000000000000001, 2]),
        ("time", "0,5", "2", [0.5, 2]),
        ("date", "2020-01-31", "2020/2/3", ["2020-01-31", "2020-02-03"]),
        ("Date", "31.01.2020", "03.02.2020", ["2020-01-31", "2020-02-03"]),
        ("date", "1/31/2020 1:05 PM", "2/3/2020", ["2020-01-31T13:05:00", "2020-02-03T00:00:00"]),
        ("date", "31 Jan 2020", "February 3, 2020", ["2020-01-31", "2020-02-03"]),
        (
            "created_at",
            "2020-01-31T01:00:00.5+02:00",
            "2020-02-03 04:05Z",
            ["2020-01-30T23:00:00.500", "2020-02-03T04:05:00.000"],
        ),
    ],
)
def test_named_times(name, first, second, expected, load_text):
    net = load_text(f"{name};from;to\n{first};1;0\n{second};2;0\n")
    assert net.edges.tolist() == EDGES
    assert (
        net.times.astype(str) if net.times.dtype.kind == "M" else net.times
    ).tolist() == expected


def test_konect_and_unnamed_dates(load_text):
    net = load_text("% asym positive\n% 2 3 3\n2 1 1 7\n3 1 4 9\n")
    assert (net.times.tolist(), net.weights.tolist()) == ([7, 9], [1, 4])
    assert str(load_text("1 0 2020-01-31\n").times[0]) == "2020-01-31"


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ("03/02/2020", "line 3: the day and the month of '03/02/2020' could be swapped"),
        ("2020-02-30", "line 3: the time '2020-02-30' is no date"),
        ("", "line 3: the time is missing"),
    ],
)
def test_bad_times_are_refused(second, message, load_text):
    content = f"from,to,date\n1,0,2020-01-01\n2,0,{second}\n"
    with pytest.raises(ValueError, match=message):
        load_text(content)
    net = load_text(content, times=False)
    assert (net.edges.tolist(), net.times) == (EDGES, None)


@pytest.mark.parametrize("extension", [".npz", ".parquet", ".csv", ".txt.gz", ".graphml", ".gexf"])
@pytest.mark.parametrize(
    "times",
    [
        [3, 1],
        [0.1 + 0.2, 1e-9],
        *(np.array([5, 70], f"M8[{unit}]") for unit in ("M", "D", "s", "us")),
    ],
    ids=str,
)
def test_files_keep_times(times, extension, tmp_path):
    qn.Network(EDGES, weights=[1, 2], times=times).save(path := tmp_path / f"net{extension}")
    back = qn.load(path)
    assert (back.edges.tolist(), back.weights.tolist()) == (EDGES, [1, 2])
    assert np.array_equal(back.times, times)
    assert extension not in (".npz", ".parquet") or back.times.dtype == np.asarray(times).dtype


def test_files_without_room_for_times_warn(tmp_path):
    for extension in (".npy", ".mtx"):
        with pytest.warns(UserWarning, match="holds no times"):
            qn.Network(EDGES, times=[1, 2]).save(tmp_path / f"net{extension}")


def test_other_libraries_get_the_times(tmp_path):
    days = [datetime.datetime(1970, 1, 3), datetime.datetime(1970, 1, 2)]
    net = pickle.loads(pickle.dumps(qn.Network(EDGES[::-1], weights=[5, 6], times=days)))
    assert net.to_pandas()["time"].tolist() == net.to_igraph().es["time"] == days
    assert (
        net.to_networkx()[2][0]
        == net.to_rustworkx().get_edge_data(2, 0)
        == {"weight": 5, "time": days[0]}
    )
    graph = net.to_networkit()
    assert graph.getEdgeAttribute("time", float)[graph.edgeId(2, 0)] == 2 * 86400
    pd.DataFrame({"src": [1], "dst": [0], "date": days[:1]}).to_parquet(tmp_path / "a.parquet")
    assert qn.load(tmp_path / "a.parquet").times[0] == np.datetime64(days[0])


@pytest.mark.parametrize("times", [[1], [1, np.nan], ["a", "b"], np.array([1, "NaT"], "M8[s]")])
def test_bad_times(times):
    with pytest.raises((TypeError, ValueError), match="times"):
        qn.Network(EDGES, times=times)
