"""Tables whose plain reading may not be the one that is meant."""

import datetime
import io
import shlex
import warnings

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest

import quicknet as qn
from quicknet._cli import main

from reading import labelled, times_of, weights_of

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "third", [[0, 0, 7, 9, 30, 31], [0.0, 0.1, 0.2, 0.3, 0.3, 0.9], [1990, 2001] * 3]
)
def test_weights_that_look_like_times(third, load_text):
    rows = [(at + 1, at // 2, it) for at, it in enumerate(third)]
    text = "".join("{} {} {}\n".format(*row) for row in rows)
    for load in (
        lambda **it: load_text(text, **it),
        lambda **it: qn.load(pd.DataFrame(rows), **it),
    ):
        with pytest.raises(ValueError, match="pass times=2"):
            load()
        assert times_of(load(times=2)) == weights_of(load(times=False)) == third
    assert weights_of(load_text("source target weight\n" + text)) == third


RATINGS = "userId,filmId\n1,1\n1,3\n2,1\n3,2\n"


def test_two_modes(load_text, tmp_path):
    frame = pd.read_csv(io.StringIO(RATINGS))
    np.save(tmp_path / "a.npy", frame.to_numpy())
    for load in (lambda **it: load_text(RATINGS, **it), lambda **it: qn.load(frame, **it)):
        with pytest.raises(ValueError, match="two_mode=True"):
            load()
        assert load(two_mode=False).n_nodes == 3
        net = load(two_mode=True)
        assert (net.n_nodes, labelled(net)[0]) == (6, [("source", 1), ("target", 1)])
    assert qn.load(tmp_path / "a.npy", two_mode=True).n_nodes == 6
    assert load_text("% bip\n1 1\n", two_mode=False).n_nodes == 1
    for header in ("from_id,to_id", "follower_id,followee_id", "a,b"):
        assert load_text(RATINGS.replace("userId,filmId", header), header=True).n_nodes == 3
    with pytest.raises(ValueError, match="pass one"):
        load_text(RATINGS, two_mode=True, n_nodes=6)
    with pytest.raises(ValueError, match="two_mode= applies to edge lists"):
        qn.load(qn.Network([(1, 0)]).to_networkx(), two_mode=True)


@pytest.mark.parametrize("delimiter", ["::", "<SEP>", " -> ", "\t\t", "§"])
def test_a_delimiter_of_several_characters(delimiter, load_text):
    rows = [("from", "to", "weight"), ("a:b", f'"c{delimiter}d"', "3.5"), ("a-b", "e", "4")]
    net = load_text("".join(delimiter.join(row) + "\n" for row in rows), delimiter=delimiter)
    assert (labelled(net), weights_of(net)) == ([["a:b", f"c{delimiter}d"], ["a-b", "e"]], [3.5, 4])


def test_a_wrong_delimiter_is_no_empty_network(load_text):
    assert labelled(load_text("1::2\n2::3\n")) == [[1, 2], [2, 3]]
    with pytest.raises(ValueError, match="pass delimiter='=>'"):
        load_text("1=>2\n2=>3\n")
    with pytest.raises(ValueError, match="every row lacks an end"):
        load_text("1=>2\n2=>3\n", skip_incomplete=True)


@pytest.mark.parametrize("names", ["tail,head", "x,y"])
def test_the_end_of_a_lifetime_is_no_node(names, load_text):
    with pytest.warns(UserWarning, match=r"\['terminus'\] are not read"):
        net = load_text(f"onset,terminus,{names}\n0,9,3,4\n2,5,1,4\n")
    assert (labelled(net), times_of(net)) == ([[3, 4], [1, 4]], [0, 2])


def test_an_arc_runs_from_its_tail_and_a_triple_from_its_head(load_text):
    warnings.filterwarnings("ignore", ".*are not read")
    assert labelled(load_text("head,tail,terminus,onset\n4,3,9,0\n")) == [[3, 4]]
    assert labelled(load_text("head,relation,tail\n4,9,3\n")) == [[4, 3]]


def test_removals_of_konect(load_text):
    text = "% asym unweighted\n1 2 +1 10\n2 3 +1 20\n1 2 -1 30\n"
    with pytest.raises(ValueError, match=r"1 of the 3 rows remove.*skip_removals=True"):
        load_text(text)
    assert load_text(text, skip_removals=False).n_edges == 3
    net = load_text(text, skip_removals=True)
    assert (labelled(net), weights_of(net), times_of(net)) == ([[1, 2], [2, 3]], None, [10, 20])
    assert weights_of(load_text(text.replace("unweighted", "signed"))) == [1, 1, -1]


def test_a_column_of_dates_and_one_of_clock_times(load_text):
    text = "source,target,date,time\n"
    text += "a,b,2020-03-01,9:15\nb,c,2020-03-01,17:40:10\nc,a,2020-03-02,9:15\n"
    expected = ["2020-03-01T09:15:00", "2020-03-01T17:40:10", "2020-03-02T09:15:00"]
    frame = pd.read_csv(io.StringIO(text), parse_dates=["date"])
    for options in ({}, {"times": ["date", "time"]}, {"times": (2, 3)}):
        assert (
            times_of(load_text(text, **options)) == times_of(qn.load(frame, **options)) == expected
        )
    options = {"times": [3, 0], "time_format": "%d.%m.%y %Hh%M"}
    assert times_of(load_text("9h15 1 2 01.03.20\n", **options)) == expected[:1]
    with pytest.raises(ValueError, match="line 3: the time '2020-03-01 27:40:10' is no date"):
        load_text(text.replace("17:", "27:"), times=["date", "time"])


@pytest.mark.parametrize("years", [1, 500])
def test_dates_that_lack_their_month_or_day(years, load_text):
    text = "citing,cited,date\n" + "b,a,2004\n" * years + "c,a,2006-05\nd,b,2007-02-11\n"
    assert times_of(load_text(text))[-3:] == ["2004-01-01", "2006-05-01", "2007-02-11"]


def test_a_format_of_times(load_text):
    text = "from,to,created_at\nal,bo,Mon Mar 02 20:19:24 +0100 2020\n"
    form, expected = "%a %b %d %H:%M:%S %z %Y", ["2020-03-02T19:19:24"]
    assert times_of(load_text(text)) == expected
    assert times_of(load_text(text, time_format=form)) == expected
    assert times_of(qn.load(pl.read_csv(text.encode()), time_format=form)) == expected
    years = {1: 20200131, 2: 20200201}
    assert times_of(load_text("1 2\n", node_times=years, time_format="%Y%m%d")) == ["2020-02-01"]
    for content, wrong, message in [
        (text, "%d.%m.%Y", "line 2: .* does not fit time_format="),
        (text, "YYYY", "codes of strptime"),
        ("1 2\n", form, "no times are read"),
    ]:
        with pytest.raises(ValueError, match=message):
            load_text(content, time_format=wrong)


@pytest.mark.parametrize("unit", ["D", "s", "ms", "us", "ns"])
def test_the_core_reads_iso_dates_as_numpy_does(unit, load_text):
    per_day = np.timedelta64(1, "D") // np.timedelta64(1, unit)
    times = (
        np.random.default_rng(1)
        .integers(-90_000 * per_day, 90_000 * per_day, 999)
        .view(f"M8[{unit}]")
    )
    times[:500] = times[:500].astype("M8[D]")
    found = load_text("".join(f"1,2,{it}\n" for it in times)).times
    assert (found.dtype, found.tolist()) == (times.dtype, times.tolist())


@pytest.mark.parametrize(
    ("last", "expected"),
    [
        ("2020-01-01 03:00:00+05:30", "2019-12-31T21:30:00"),
        ("2020-01-01T03:00Z", "2020-01-01T03:00:00"),
        ("1 March 2020 3:00", "2020-03-01T03:00:00"),
        ("2020-01-01T23:59:60", None),
        ("2020-02-30", None),
    ],
)
def test_a_last_date_of_another_form(last, expected, load_text):
    text = "source,target,time\n" + "1,2,2020-01-01\n" * 400 + f"2,3,{last}\n"
    if expected:
        assert times_of(load_text(text))[-1] == expected
    else:
        with pytest.raises(ValueError, match="line 402"):
            load_text(text, times="time")


def test_a_folder_of_another_program(tmp_path):
    (tmp_path / "_SUCCESS").touch()
    for at in (10, 2):
        pd.DataFrame({"src": [at], "dst": [1], "weight": [at]}).to_parquet(
            tmp_path / f"part.{at}.parquet"
        )
    net = qn.load(tmp_path)
    assert (labelled(net), weights_of(net)) == ([[2, 1], [10, 1]], [2, 10])
    pd.DataFrame({"src": [1]}).to_parquet(tmp_path / "z.parquet")
    with pytest.raises(ValueError, match=r"z\.parquet has the columns"):
        qn.load(tmp_path)
    frame = pd.DataFrame({"a": [1, 2], "b": [0, 0], "year": [2021, 2020]})
    frame.to_parquet(tmp_path / "hive", partition_cols=["year"])
    assert times_of(qn.load(tmp_path / "hive")) == [2020, 2021]
    (tmp_path / "hive/_delta_log").mkdir()
    with pytest.raises(ValueError, match="_delta_log says which parts count"):
        qn.load(tmp_path / "hive")


def test_an_edge_index(tmp_path):
    np.save(tmp_path / "a.npy", (net := qn.Price().generate(6, seed=1)).edge_index())
    assert np.array_equal(qn.load(tmp_path / "a.npy"), net)


def workbook(*rows, **others):
    book = openpyxl.Workbook()
    for name, lines in ({"Read me" if others else "Sheet": rows} | others).items():
        sheet = book.create_sheet(name)
        for row in lines:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize("last", [["cy", "#N/A"], ["#REF!", "cy"]])
def test_an_error_of_a_spreadsheet_is_no_node(last, load_text):
    rows = [["source", "target"], ["al", "bo"], last]
    text = "".join(",".join(row) + "\n" for row in rows)
    for content in (text, workbook(*rows)):
        with pytest.raises(ValueError, match="line 3: a spreadsheet's error"):
            load_text(content)
        net = load_text(content, skip_incomplete=True)
        assert (labelled(net), net.n_nodes) == ([["al", "bo"]], 3)
    assert labelled(load_text(text, labels="text"))[1] == last
    with pytest.raises(ValueError, match="missing values"):
        qn.load(pd.DataFrame(rows[1:], columns=rows[0]))


def test_a_formula_without_a_value(load_text):
    for rows, cell in [
        ([["source", "target"], ["al", "bo"], ["=B2", "=A2"]], "A3"),
        ([[1, 2, "=A1"], [2, 3, "=A2"]], "C1"),
    ]:
        with pytest.raises(ValueError, match=f"the cell {cell} has a formula but no stored value"):
            load_text(workbook(*rows))
    with pytest.warns(UserWarning, match="not read"):
        assert load_text(workbook(["source", "target", "sum"], [1, 2, "=A2+B2"])).n_edges == 1


def test_numbers_of_a_workbook_as_labels(load_text):
    net = load_text(workbook(["source", "target"], [1.001, 1.002], [2.001, 1.001]))
    assert labelled(net) == [["1.001", "1.002"], ["2.001", "1.001"]]
    with pytest.raises(ValueError, match="too large for all their digits"):
        load_text(workbook(["source", "target"], [1234567890123456789, 1]))
    net = load_text(workbook(["source", "target", "weight"], [1, 2, 1e20]))
    assert weights_of(net) == [1e20]


def test_days_and_clock_times_of_a_workbook(load_text):
    row = ["a", "b", datetime.date(2020, 3, 1), datetime.time(9, 15)]
    assert times_of(load_text(workbook(["source", "target", "day", "at"], row))) == [
        "2020-03-01T09:15:00"
    ]


def test_the_sheet_that_is_suggested(load_text):
    with pytest.raises(ValueError, match="pass sheet='Mail'"):
        load_text(workbook(["This book has all our mail"], ["From May"], Mail=[[1, 2]]))


def test_an_error_of_node_times_names_its_columns(load_text):
    frame = pd.DataFrame({"title": ["x", "y"], "paper": [1, 2], "year": [2000, 2001]})
    with pytest.raises(ValueError, match="labels in the column 'title' and its times in 'year'"):
        load_text("2 1\n", node_times=frame)


MAIL = pd.DataFrame({"u": [*"aab"], "v": [*"bbc"], "size": [1, 2, 4]})


@pytest.mark.parametrize("names", [["u", "v"], ["sender", "receiver"], ["left", "right"]])
def test_ends_in_the_index(names):
    warnings.filterwarnings("ignore", r"the columns \['total'\] are not read")
    pairs = MAIL.rename(columns=dict(zip("uv", names, strict=True))).groupby(names)
    both = pairs["size"].agg(count="count", total="sum")
    for data in (both, both[["count"]], pairs.size(), pairs.size().to_frame(), both.reset_index(1)):
        if data.index.nlevels > 1 or names[0] != "left":
            net = qn.load(data)
            assert (labelled(net), weights_of(net)) == ([["a", "b"], ["b", "c"]], [2, 1])
    assert weights_of(qn.load(both, columns=[*names, "total"])) == [3, 4]
    with pytest.raises(ValueError, match="in its index"):
        qn.Network(both)
    assert qn.Price().generate(9, initial=both).edges[:2].tolist() == [[0, 1], [1, 2]]


def test_an_index_that_holds_no_ends():
    frame = pd.DataFrame({"source": [1], "target": [0]})
    assert (
        labelled(qn.load(pd.concat({"a": frame, "b": frame}, names=["file", "line"])))
        == [[1, 0]] * 2
    )
    unnamed = pd.concat({"a": frame.set_axis([*"xy"], axis=1)})
    with pytest.raises(ValueError, match="may be in the index"):
        qn.load(unnamed)
    assert qn.load(unnamed, columns=["x", "y"]).n_edges == 1


def test_a_suggested_command_keeps_the_options(tmp_path, capsys):
    sources, targets = qn.Price(1, "k**3 + 1").generate(600, seed=1).edges.T
    rows = zip(sources, np.where(sources % 2, targets, sources - 1), strict=True)
    (path := tmp_path / "my net.txt").write_text("".join(f"x=>{b}=>{a}\n" for a, b in rows))
    flags = ["--directed", "--delimiter", "=>", "--no-header", "--columns", "2", "1"]
    flags += ["--no-times", "--ordered"]
    assert main(["fit", str(path), *flags, "--no-aging", "--form", "k + 0.01", "--seed", "1"]) == 0
    rest = capsys.readouterr().out.rpartition("For networks like it: ")[2]
    suggested = shlex.split(rest.splitlines()[0])
    assert suggested == ["quicknet", "twin", str(path), *flags]
