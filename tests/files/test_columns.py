"""Which column is which, rows that lack an end, matrices and workbooks."""

import datetime
import io
import re
import zipfile

import numpy as np
import openpyxl
import pytest

import quicknet as qn
from quicknet._cli import main

from reading import labelled, times_of, weights_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
PAIRS = [["ann", "bob"], ["cy", "bob"], ["di", "ann"]]
DAYS = ["2021-03-01", "2021-03-14", "2021-04-02"]
UNIX = [1_600_000_000, 1_600_000_060, 1_600_000_120]


def table(header, *columns):
    rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows] if header else rows) + "\n"


SOURCES, TARGETS = zip(*PAIRS, strict=True)


@pytest.mark.parametrize(
    ("content", "times"),
    [
        (table("member,contact,date", SOURCES, TARGETS, DAYS), DAYS),
        (table("member,contact,since", SOURCES, TARGETS, DAYS), DAYS),
        (table("when,member,contact", DAYS[::-1], SOURCES, TARGETS), DAYS[::-1]),
        (table("", DAYS[::-1], SOURCES, TARGETS), DAYS[::-1]),
        (table("to_wallet,from_wallet,block_time", TARGETS, SOURCES, UNIX), UNIX),
        (table("SentAt,RecipientUser,SenderUser", UNIX, TARGETS, SOURCES), UNIX),
        (table("user_b,user_a,t", TARGETS, SOURCES, [3, 1, 2]), [3, 1, 2]),
        (table("end_station,start_station,start_time", TARGETS, SOURCES, DAYS), DAYS),
        (table("start,end,days", SOURCES, TARGETS, [1, 1, 3]), [1, 1, 3]),
        (table("start,source,target", [1, 2, 3], SOURCES, TARGETS), [1, 2, 3]),
        (table("Source,Target,timeset", SOURCES, TARGETS, DAYS), DAYS),
        (table("Source,Target,timeset", SOURCES, TARGETS, ['"<[4.0, 2.0]>"'] * 3), [2, 2, 2]),
        (
            table(
                "Source,Target,Time Interval",
                SOURCES,
                TARGETS,
                [f'"<[{it}, Infinity]>"' for it in DAYS],
            ),
            DAYS,
        ),
    ],
)
def test_names_and_values_give_the_roles(content, times, load_text):
    net = load_text(content)
    assert (labelled(net), times_of(net), net.weights) == (PAIRS, times, None)
    assert labelled(load_text(content, times=False)) == PAIRS


@pytest.mark.parametrize("options", [{}, {"columns": [0, 1]}])
def test_a_name_of_the_header_may_be_a_label_too(options, load_text):
    net = load_text(table("crate,needs,time", SOURCES, ["time", "crate", "x"], DAYS), **options)
    assert (net.n_edges, net.n_nodes, times_of(net)) == (3, 6, DAYS)


@pytest.mark.parametrize(
    ("header", "others", "unread"),
    [
        ("from_lat,to_lat,from_id,to_id", [[0.5] * 3] * 2, "from_lat.*to_lat"),
        ("start,end,member,contact", [DAYS, DAYS], "'end'"),
        ("id,reply_time,member,contact", [[1, 2, 3], [7, 8, 9]], None),
        ("from_year,to_year,source,target", [[1999] * 3] * 2, "from_year.*to_year"),
    ],
)
def test_names_that_only_resemble_a_role(header, others, unread, load_text):
    content = table(header, *others, SOURCES, TARGETS)
    if unread is None:
        with pytest.raises(ValueError, match="which of the columns"):
            load_text(content)
    else:
        with pytest.warns(UserWarning, match=f"{unread}.* are not read"):
            assert labelled(load_text(content)) == PAIRS


def test_a_weight_with_a_prefix_and_names_that_are_positions(load_text):
    for header in ("member,contact,total_weight", "V1,V2,V3"):
        assert weights_of(load_text(table(header, SOURCES, TARGETS, [4, 5, 6]))) == [4, 5, 6]


def test_a_short_header(load_text):
    content = table(
        "buyer,good,timestamp,features", [7, 8, 8], [30, 31, 30], [1.5, 4, 9], *[[0] * 3] * 2
    )
    for text in (content, content.replace(",0\n", ",0,0,0\n")):
        net = load_text(text, columns=["buyer", "good"])
        assert (labelled(net), times_of(net)) == ([[7, 30], [8, 31], [8, 30]], [1.5, 4, 9])
        with pytest.raises(ValueError, match="which of the columns"):
            load_text(text)
    assert labelled(load_text(table("from,to", [1, 2, 3], SOURCES, TARGETS))) == PAIRS
    with pytest.warns(UserWarning, match="'column 3'.* are not read"):
        assert labelled(load_text(table("from,to", SOURCES, TARGETS, [0.5, 1, 2]))) == PAIRS
    numbers = table("from,to", [1, 2, 3], [0, 0, 1], [5, 6, 5])
    with pytest.raises(ValueError, match=r"one name short; pass columns=\[1, 2\]"):
        load_text(numbers)
    assert labelled(load_text(numbers, columns=[1, 2])) == [[0, 5], [0, 6], [1, 5]]
    assert labelled(load_text(numbers, columns=[0, 1])) == [[1, 0], [2, 0], [3, 1]]


def test_a_first_column_that_rises_may_be_the_time(load_text):
    rows = [20, 20, 60, 80], [501, 502, 503, 501], [502, 503, 504, 503]
    pairs = [list(pair) for pair in zip(*rows[1:], strict=True)]
    for content, options in [
        (table("", *rows), {}),
        (table("", *rows, "aabb", "bbab"), {}),
        (table("", *rows, "aabb", "bbab"), {"columns": [1, 2]}),
    ]:
        with pytest.raises(ValueError, match="pass times=0 or times=False"):
            load_text(content, **options)
        net = load_text(content, times=0, columns=[1, 2])
        assert (labelled(net), times_of(net), net.weights) == (pairs, rows[0], None)
    assert weights_of(load_text(table("", *rows), times=False)) == rows[2]


@pytest.mark.parametrize("n", [5, 30, 3000])
def test_sorted_sources_with_small_weights_are_no_times(n, load_text):
    for seed in range(20):
        edges = qn.Price(2).generate(n, seed=seed).edges
        weights = np.random.default_rng(seed).integers(1, 6, len(edges))
        assert load_text(table("", *edges.T, weights), header=False).times is None


@pytest.mark.parametrize(
    ("content", "edges", "nodes"),
    [
        ("from,to,date\na,b,2021-01-01\nc,,\nd,a,2021-01-03\n", [["a", "b"], ["d", "a"]], 4),
        ("from,to\n,c\na,b\nd\n", [["a", "b"]], 4),
        ("1,2,0.5\n3,NA,NA\n4,1,2\n", [[1, 2], [4, 1]], 4),
        ("3,\n1,2\n4,1\n", [[1, 2], [4, 1]], 4),
        ("1 2\n3\n4 1\n", [[1, 2], [4, 1]], 4),
    ],
)
def test_rows_that_lack_an_end(content, edges, nodes, load_text):
    with pytest.raises(ValueError, match=r"line \d: .*pass skip_incomplete=True"):
        load_text(content)
    net = load_text(content, skip_incomplete=True)
    assert (labelled(net), net.n_nodes) == (edges, nodes)
    assert all(len(it) == len(edges) for it in (net.weights, net.times) if it is not None)


def test_marks_for_no_node(load_text):
    content = "0 -1 0\n1 0 1\n2 -1 2\n3 1 3\n"
    net = load_text(content, times=2)
    assert (net.n_nodes, net.labels, labelled(net), times_of(net)) == (
        4,
        None,
        [[1, 0], [3, 1]],
        [1, 3],
    )
    assert load_text(content, skip_incomplete=True).n_edges == 2
    assert load_text(content, skip_incomplete=False).n_edges == 4
    assert load_text("-1 0\n0 1\n1 -1\n").n_edges == 3
    countries = "from,to\nZA,NA\nBW,ZA\n"
    with pytest.raises(ValueError, match=r"line 2: .*skip_incomplete=True.*labels='text'"):
        load_text(countries)
    assert load_text(countries, skip_incomplete=True).n_edges == 1
    assert load_text(countries, labels="text").n_nodes == 3


def test_advice_leads_to_no_silent_header_among_the_edges(load_text):
    content = table("ann,knows,how", SOURCES, TARGETS, ["well"] * 3)
    with pytest.raises(ValueError, match="pass columns="):
        load_text(content)
    with pytest.raises(ValueError, match="line 1: 'ann' and 'knows' may be a header"):
        load_text(content, columns=[0, 1])
    assert labelled(load_text(content, columns=[0, 1], header=True)) == PAIRS


@pytest.mark.parametrize("content", ["", "\n\n", "# nothing\n", "source,target\n"])
def test_an_empty_file(content, load_text):
    if "source" not in content:
        with pytest.raises(ValueError, match=r"it is empty.*n_nodes="):
            load_text(content)
    assert load_text(content, n_nodes=0).n_edges == 0


@pytest.mark.parametrize(
    "content",
    [
        ",x,y,z\nx,0,1.5,0\ny,0,0,2\nz,1,0,0\n",
        "who;x;y;z\nz;1;;\nx;;1,5;\ny;;;2\n",
        'A matrix\n\n"x" "y" "z"\n"x" 0 1.5 0\n"y" 0 0 2\n"z" 1 0 0\n',
    ],
)
def test_a_labelled_matrix(content, load_text):
    net = load_text(content)
    assert (net.directed, net.labels.tolist()) == (True, ["x", "y", "z"])
    assert net.to_scipy().toarray().tolist() == [[0, 1.5, 0], [0, 0, 2], [1, 0, 0]]


def test_symmetric_large_and_damaged_matrices(load_text):
    net = qn.BarabasiAlbert(2).generate(400, seed=1)
    dense = net.to_scipy().toarray()
    content = table(",".join(["", *map(str, range(400))]), range(400), *dense.T)
    back = load_text(content)
    assert (back.directed, back.weights, back.labels) == (False, None, None)
    assert sorted(back.edges.tolist()) == sorted(net.edges.tolist())
    assert load_text(content, directed=True).n_edges == 2 * net.n_edges
    for damaged, message in [
        (content.rsplit("\n", 2)[0], "no row for '399'"),
        (",x,y,z\nx,0,1,0\ny,1,0,0\nZ,0,0,0\n", "line 4: .* no row of this matrix"),
        (content[:-9], "line 401: .* fewer than 400"),
        (content[:-2] + "x\n", "line 401: a weight must be"),
    ]:
        with pytest.raises(ValueError, match=message):
            load_text(damaged)
    assert load_text("0 1 2\n1 2 5\n2 0 7\n").n_edges == 3


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


ROWS = [
    ["Our contacts"],
    [],
    [None, "source", "target", "weight", "date"],
    [None, 'a\t"b"', 7, 1.25, datetime.date(2021, 3, 1)],
    [None, "cy", "di", 2, datetime.datetime(2021, 3, 2)],
]


def test_workbooks(load_text):
    for content, options in [
        (workbook(Data=ROWS), {}),
        (workbook(Data=ROWS), {"decimal": ","}),
        (workbook(Nodes=[["id"]], Edges=ROWS), {}),
        (workbook(A=[[1, 2]], B=ROWS), {"sheet": "B"}),
        (workbook(A=[[1, 2]], B=ROWS), {"sheet": 2}),
    ]:
        net = load_text(content, **options)
        assert (labelled(net), weights_of(net)) == ([['a\t"b"', "7"], ["cy", "di"]], [1.25, 2])
        assert times_of(net) == ["2021-03-01", "2021-03-02"]
    assert labelled(load_text(workbook(M=[[None, "x", "y"], ["x", 0, 1], ["y", 0, 0]]))) == [
        ["x", "y"]
    ]


def with_entity(content):
    with zipfile.ZipFile(buffer := io.BytesIO(content), "a") as archive:
        archive.writestr("xl/sharedStrings2.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a/>')
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (workbook(A=[[1, 2]], B=ROWS), {}, re.escape("the sheets ['A', 'B']; pass sheet=")),
        (workbook(A=ROWS), {"sheet": "B"}, "sheet must be one of"),
        (workbook(A=ROWS), {"delimiter": ";"}, "this is a workbook"),
        (workbook(A=[*ROWS, [None, "x", "y", "much", 1]]), {}, "line 6: a weight"),
        (workbook(A=ROWS)[:-40], {}, "no sound"),
        (with_entity(workbook(A=ROWS)), {}, "entities"),
        ("1,2\n", {"sheet": 0}, "sheet= applies to workbooks"),
    ],
    ids=range(7),
)
def test_bad_workbooks(content, options, message, load_text):
    with pytest.raises(ValueError, match=message):
        load_text(content, **options)


def test_the_flags(tmp_path, capsys):
    (path := tmp_path / "a.xlsx").write_bytes(workbook(A=[[9, 9]], B=[[1, 2], [3, 1], [4, 1]]))
    (years := tmp_path / "years.txt").write_text("1 2001\n2 2000\n3 2005\n")
    command = ["analyze", str(path), "--sheet", "B", "--node-times", str(years), "--directed"]
    assert main(command) != 0
    assert "pass --skip-incomplete to skip" in capsys.readouterr().err
    assert main([*command, "--skip-incomplete"]) == 0
    assert "2 edges, directed, with times from 2001 to 2005" in capsys.readouterr().out
