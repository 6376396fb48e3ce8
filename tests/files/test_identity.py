"""Under default settings, `load` gives the network that the data hold, or names the option."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import quicknet as qn
from quicknet._cli import main

from reading import labelled, times_of, weights_of

pytestmark = pytest.mark.filterwarnings("error")
DAYS = ["2030-12-30", "2030-12-31", "2031-01-01"]


def rows(header, *columns):
    """Three edges, with these columns after their ends."""
    lines = (",".join(map(str, row)) for row in zip("abc", "bcd", *columns, strict=True))
    return "\n".join([f"source,target,{header}", *lines]) + "\n"


@pytest.fixture(params=["text", "frame", "graph"])
def load(request, load_text):
    """Reads a CSV as a file, as a frame, or as the graph of that frame."""

    def load(text, **options):
        if request.param == "text":
            return load_text(text, **options)
        frame = pd.read_csv(io.StringIO(text))
        if request.param == "graph":
            frame = nx.from_pandas_edgelist(frame, edge_attr=True, create_using=nx.DiGraph)
        return qn.load(frame, **options)

    return load


@pytest.mark.parametrize("name", ["date", "event_date", "Day", "created_at"])
def test_compact_dates(name, load):
    numbers = [20301230, 20301231, 20310101]
    assert times_of(load(rows(name, numbers))) == DAYS
    assert times_of(load(rows(name, numbers), times=name, time_format=False)) == numbers


def test_numbers_that_are_dates_only_in_part_or_in_another_form(load, load_text):
    with pytest.raises(ValueError, match="'2030-13-32' is no date"):
        load_text(rows("date", [20301230] * 3) + "d,e,20301332\n")
    stamps = rows("timestamp", [20301230120000, 20301231120000, 20310101120000])
    with pytest.raises(ValueError, match="time_format='%Y%m%d%H%M%S'"):
        load(stamps)
    assert times_of(load(stamps, time_format="%Y%m%d%H%M%S"))[0] == "2030-12-30T12:00:00"
    with pytest.raises(ValueError, match="weights or times"):
        load_text("1,0,20301231\n2,0,20301230\n")


@pytest.mark.parametrize("name", ["date", "booked_date"])
def test_dates_beside_their_years(name, load):
    assert times_of(load(rows(f"year,{name}", [2030, 2030, 2031], DAYS))) == DAYS


@pytest.mark.parametrize(
    ("text", "option"),
    [
        (rows("born_date,booked_date", DAYS[::-1], DAYS), "booked_date"),
        (rows("year,day", [2030, 2030, 2031], [3, 12, 1]), "year"),
    ],
)
def test_several_columns_of_times_that_disagree(text, option, load):
    with pytest.raises(ValueError, match="pass times="):
        load(text)
    assert load(text, times=option, columns=["source", "target"]).times is not None


@pytest.mark.parametrize("mark", ["", "NA", "NaT", "NULL", "#N/A"])
@pytest.mark.parametrize("times", [[1701, 1703], DAYS[:2], ["Mar 25 2015", "Apr 2 2015"]])
def test_a_missing_time(mark, times, load):
    text = rows("date", [times[0], mark, times[1]])
    with pytest.raises(ValueError, match=r"skip_incomplete=True.*times=False"):
        load(text)
    net = load(text, skip_incomplete=True)
    assert (labelled(net), len(net.times), net.n_nodes) == ([["a", "b"], ["c", "d"]], 2, 4)
    assert (load(text, times=False).n_edges, load(text, times=False).times) == (3, None)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Mon Mar 02 20:19:24 +0100 2020", "2020-03-02T19:19:24"),
        ("Mon, 2 Mar 2020 20:19:24 GMT", "2020-03-02T20:19:24"),
        ("Mar 25, 2015", "2015-03-25"),
        ("25-Mar-2015 1:05 PM", "2015-03-25T13:05:00"),
        ("Mon Mar 02 20:19:24 CST 2020", None),
        ("Mon Mar 02 2020 20:19:24 GMT+0100", None),
        ("25/03/15", None),
        ("Mar 25", None),
        ("9:15", None),
        ("2020-13-01", None),
    ],
)
def test_dates_are_read_only_without_doubt(text, expected, load):
    content = rows("date", [f'"{text}"'] * 3)
    if expected:
        assert times_of(load(content)) == [expected] * 3
    else:
        with pytest.raises(ValueError, match="pass time_format="):
            load(content)


@pytest.mark.parametrize("weight", ["NaN", "inf", "high"])
def test_a_bad_weight(weight, load, tmp_path):
    with pytest.raises(ValueError, match="columns="):
        load(rows("weight", [2, weight, 3]))
    assert load(rows("weight", [2, weight, 3]), columns=[0, 1]).weights is None


@pytest.mark.parametrize(
    "content",
    [
        "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 weight NAN ] ]",
        "*Vertices 2\n*Arcs\n1 2 2\n2 1 nan\n",
        "dl n=2\nformat=edgelist1\ndata:\n1 2 2\n2 1 nan\n",
    ],
)
def test_a_weight_of_nan_in_a_graph_file(content, load_text):
    with pytest.raises(ValueError, match="nan"):
        load_text(content)


def test_a_mark_for_no_node_in_a_frame():
    frame = pd.DataFrame({"source": ["al", "NA", "cy"], "target": ["bo", "bo", "al"]})
    with pytest.raises(ValueError, match=r"skip_incomplete=True.*labels='text'"):
        qn.load(frame)
    assert qn.load(frame, skip_incomplete=True).labels.tolist() == ["al", "bo", "cy"]
    assert qn.load(frame, labels="text").n_nodes == 4


def test_ends_are_never_a_guess_among_other_columns(load_text):
    text = "event,event_date,winner_id,loser_id\nx,20301230,501,502\nx,20301231,502,501\n"
    with pytest.raises(
        ValueError, match=r"'event', 'event_date', .* pass columns=, or name them so$"
    ):
        load_text(text)
    net = load_text(text, columns=["winner_id", "loser_id"])
    assert (labelled(net), times_of(net)) == ([[501, 502], [502, 501]], DAYS[:2])


@pytest.mark.parametrize("header", ["user,film", "patient_id,drug_id", "student,course"])
def test_two_kinds_of_node_that_are_counted_alike(header, load_text):
    with pytest.raises(ValueError, match="two_mode=True"):
        load_text(f"{header}\n1,1\n1,3\n2,1\n3,2\n")
    assert load_text(f"{header}\n1,5\n1,7\n2,5\n3,6\n").n_nodes == 6


def test_a_header_of_unknown_words_above_labels_that_never_repeat(load_text):
    pairs = "".join(f"p{at},c{at}\n" for at in range(30))
    with pytest.raises(ValueError, match="header=True or header=False"):
        load_text("parent,child\n" + pairs)
    assert load_text(pairs).n_edges == load_text("parent,child\n" + pairs, header=True).n_edges


@pytest.mark.parametrize("code", ["02139", "+2139", "007"])
def test_codes_keep_their_spelling(code, load_text, tmp_path):
    (years := tmp_path / "years.csv").write_text(f"{code},1999\n10001,2000\n")
    for given in (years, {int(code): 1999, 10001: 2000}):
        net = load_text(f"source,target\n10001,{code}\n", node_times=given)
        assert (net.labels.tolist(), net.node_times.tolist()) == ([code, "10001"], [1999, 2000])
    assert load_text("1 2\n", node_groups={1: code, 2: "9"}).group_labels == sorted([code, "9"])


def test_times_of_nodes_beside_those_of_edges(load):
    years = {"a": 1990, "b": 1991, "c": 1992, "d": 1993}
    net = load(rows("year", [2000, 2001, 2002]), node_times=years)
    assert (times_of(net), net.node_times.tolist()) == ([2000, 2001, 2002], [*years.values()])
    for text in (rows("year", [2000, 1980, 2002]), rows("date", DAYS)):
        with pytest.raises(ValueError, match="pass times=False"):
            load(text, node_times=years)
        assert times_of(load(text, node_times=years, times=False)) == [1991, 1992, 1993]
    assert times_of(load(rows("date", DAYS), node_times=years, time_format="%Y")) == DAYS


@pytest.mark.parametrize("time", ["1665-03-06T00:00:00.000001", "2020-01-01T00:00:00.000000001"])
def test_the_timestamps_of_spark(time, tmp_path):
    table = pa.table({"src": [1], "dst": [0], "time": np.array([time], "M8")})
    options = {"use_deprecated_int96_timestamps": True, "store_schema": False}
    pq.write_table(table, tmp_path / "a.parquet", **options)
    assert times_of(qn.load(tmp_path / "a.parquet")) == times_of(qn.load(tmp_path)) == [time]


def test_the_partition_of_rows_without_a_value(tmp_path):
    for name in ("weight", "year"):
        for at, value in enumerate(["2020", "__HIVE_DEFAULT_PARTITION__"]):
            (folder := tmp_path / name / f"{name}={value}").mkdir(parents=True)
            pq.write_table(pa.table({"src": [at + 1], "dst": [0]}), folder / "part-0.parquet")
    assert qn.load(tmp_path / "weight", columns=["src", "dst"]).n_edges == 2
    assert times_of(qn.load(tmp_path / "year", skip_incomplete=True)) == [2020]


GROWN = qn.BarabasiAlbert(2).generate(300, seed=1)
LIST = "".join(f"{a},{b},{1990 + a // 10}\n" for a, b in GROWN.edges.tolist())


def test_a_direction_that_nothing_shows_is_refused_where_it_matters(load_text, tmp_path):
    net = load_text("author1,author2,year\n" + LIST)
    net.save(tmp_path / "net.npz")
    for data in (net, net.until(2000), qn.load(tmp_path / "net.npz")):
        for call in (qn.infer.preference, qn.infer.model, qn.infer.twin):
            with pytest.raises(ValueError, match="directed=True or directed=False"):
                call(data)
    with pytest.raises(ValueError, match="directed=True or directed=False"):
        qn.compare(net, net)
    assert all(row["gap"] == 0 for row in qn.compare(net, GROWN).rows[:3])
    assert not qn.load(tmp_path / "net.npz", directed=False).directed
    for command in ("analyze", "fit", "twin"):
        assert main([command, str(tmp_path / "net.npz")]) == 1


@pytest.mark.parametrize(
    ("top", "options", "direction"),
    [
        ("citing,cited,year\n", {}, "in"),
        ("from_user,to_user,year\n", {}, "in"),
        ("# directed\na,b,year\n", {}, "in"),
        ("# undirected\na,b,year\n", {}, "total"),
        ("a,b,year\n0,1,1990\n", {}, "in"),
        ("a,b,year\n", {"directed": True}, "in"),
    ],
)
def test_what_shows_a_direction(top, options, direction, load_text):
    assert qn.infer.preference(load_text(top + LIST, **options), "k + 1").direction == direction


def test_times_in_the_place_of_weights(load_text):
    with pytest.raises(ValueError, match="pass times=2 for times, or times=False for weights"):
        load_text(LIST)
    assert weights_of(load_text(LIST, times=False)) == times_of(load_text(LIST, times=2))


def test_the_serial_dates_of_a_spreadsheet(load):
    with pytest.raises(ValueError, match=r"spreadsheet's numbers.*time_format=False"):
        load(rows("date", [44256, 44257, 44300]))


def test_a_line_break_within_quotes(load_text, tmp_path):
    text = rows("note", ["x", '"one\r\n""two"",\nthree"', '"four"'])
    (years := tmp_path / "years.csv").write_text('id,title,year\na,"x\ny",1\nb,,2\nc,,3\nd,,4\n')
    net = load_text(text, columns=[0, 1], node_times=years)
    assert (labelled(net), times_of(net)) == ([["a", "b"], ["b", "c"], ["c", "d"]], [2, 3, 4])
    with pytest.raises(ValueError, match="line 7: column 2 has no label"):
        load_text(text + "e,,\n", columns=[0, 1])
