"""Edge lists as people have them: each reads like the clean file, or fails with its line."""

import gzip

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import quicknet as qn

from reading import labelled

CLEAN = [[1, 0], [2, 0], [2, 1]]
NAMED = [["zoë", "al b"], ["cy", "al b"], ["cy", "zoë"]]
NAMED_TEXT = "zoë,al b\ncy,al b\ncy,zoë\n"


@pytest.fixture(scope="module")
def load(load_text):
    return load_text


@pytest.mark.parametrize(
    "content",
    [
        "1,0\n2,0\n2,1",
        "1;0\r\n2;0\r\n2;1\r\n",
        "1\t0\r2\t0\r2\t1\r",
        "1,0\r\r\n2,0\r\r\n2,1\r\r\n\x1a",
        "  1   0\n 2\t0  \n2 1 # last\n",
        "1, 0\n2 , 0\n2,1,\n",
        "source,target\n1,0\n2,0\n2,1\n",
        "Target;Source\n0;1\n0;2\n1;2\n",
        "Person A\tPerson B\n1\t0\n2\t0\n2\t1\n",
        "My network, 2024\n\nfrom,to\n1,0\n2,0\n2,1\n",
        "Citations,,\n,,\na,b,\n1,0,\n,,\n2,0,\n2,1,\n",
        "Edge list\nsource target\n1 0\n2 0\n2 1\n",
        "Citations, part two\nA,B\n1,0\n2,0\n2,1\n",
        "Edges of the year 2024\n1 0\n2 0\n2 1\n",
        'sep=;\n"source";"target"\n"1";"0"\n"2";"0"\n"2";"1"\n',
        "# Directed graph\n# FromNodeId\tToNodeId\n1\t0\n\n# more\n2\t0\n2\t1\n",
        "# target,source\n0,1\n0,2\n1,2\n",
        "% asym unweighted\n% 3 3 3\n2 1\n3 1\n3 2\n",
        '"","from","to"\n"1",1,0\n"2",2,0\n"3",2,1\n',
        '"from" "to"\n"1" 1 0\n"2" 2 0\n"3" 2 1\n',
        "1.0,0\n2.0,0\n2.0,1\n",
        "002,001\n003,001\n003,002\n",
        "0,-5\n1000000000000,-5\n1000000000000,0\n",
        '"1,200",7\n"2,000",7\n"2,000","1,200"\n',
        *["1,0\n2,0\n2,1\n".encode(name) for name in ("utf-8-sig", "utf-16")],
        gzip.compress(b"1,0\n2,0\n2,1\n", mtime=0),
    ],
)
@pytest.mark.filterwarnings("error")
def test_reads_like_the_clean_file(content, load):
    net = load(content)
    assert (net.edges.tolist(), net.n_nodes, net.weights, net.edges.dtype) == (
        CLEAN,
        3,
        None,
        np.int32,
    )


@pytest.mark.parametrize(
    "content",
    [
        NAMED_TEXT,
        "Source,Target\n" + NAMED_TEXT,
        "Friends\n\n" + NAMED_TEXT,
        "A title, with a comma\nnode1,node2\n" + NAMED_TEXT,
        "# note\n" + NAMED_TEXT.replace(",", "\t"),
        'zoë "al b"\ncy "al b"\ncy zoë\n',
        NAMED_TEXT.encode("utf-16"),
    ],
)
def test_text_labels(content, load):
    assert labelled(load(content)) == NAMED


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "zoë"),
        ("cp1250", "Dvořák"),
        ("cp1251", "Иван"),
        ("utf-16-be", "x"),
        ("utf-32", "x"),
    ],
)
def test_other_encodings_must_be_named(encoding, name, load):
    content = f"from,to\n{name},al\n".encode(encoding)
    with pytest.raises(ValueError, match=r"line \d: .*pass encoding="):
        load(content)
    assert load(content, encoding=encoding).labels.tolist() == [name, "al"]


@pytest.mark.parametrize(
    "content",
    [
        "1,0,0.5\n2,0,2\n2,1,1250\n",
        "1;0;0,5\n2;0;2\n2;1;1,25e3\n",
        "1;0;0,5\n2;0;2\n2;1;1.250,0\n",
        '1,0,0.5\n2,0,2\n2,1,"1,250.0"\n',
        "1 0 0,5\n2 0 2\n2 1 1250\n",
        '1,0,"0,5"\n2,0,2\n2,1,1250\n',
        "weight,source,target\n.5,1,0\n2,2,0\n1250,2,1\n",
        "% sym posweighted\n2 1 .5 1700000000\n3 1 2 1700000001\n3 2 1250 1700000002\n",
    ],
)
def test_weights(content, load):
    net = load(content)
    assert (net.edges.tolist(), net.weights.tolist()) == (CLEAN, [0.5, 2, 1250])
    assert net.directed == ("sym" not in content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,0\n2\n2,1\n", "line 2: expected 2 fields, found 1"),
        ("7\n1,0\n2,0\n2,1\n", "line 1: '7' may be a title or a row"),
        ("1,x\n1,0\n2,0\n2,1\n", "line 1: '1,x' may be"),
        ("1;0\n2,0\n2,1\n3,1\n", "line 1: '1;0' may be"),
        ("1,0\n2,0\n2,1,5\n", "line 3: expected 2 fields, found 3"),
        ("1,0,1\n2,0,1\n2,1\n", "line 3: expected 3 fields, found 2"),
        ("1,0\n,0\n2,1\n", "line 2: column 1 has no label"),
        ('1,0\n2,0\n"2,1\n', "line 3: a quote"),
        ("1,0\n2,0\n2,1\nTotal,3\n", "line 4: the label 'Total' is no whole number"),
        ("1,0\n2,0\n2,1.5\n3,1\n", "line 3: the label '1.5'"),
        ("1,0\n01,2\n", "line 2: the label '01' differs"),
        ("1,0\n1.23457E+11,2\n", "line 2: .* lost digits"),
        ("1,0,1\n2,0,nan\n", "line 2: a weight must be a finite number"),
        ("1;0;1,250\n2;0;2\n", "line 1: the comma in the weight"),
        ("1,0,1,5\n2,0,2,5\n", "line 1: which of 4 unnamed columns"),
        ("a,b,c\n1,0,1\n", "line 1: which of the columns"),
        ("Person,Friend\n" + NAMED_TEXT, "line 1: .* may be a header or an edge"),
        ("from,to\na,b\nfrom,to\nb,c\n", "line 3: this repeats the header"),
        ("a,b\n#tag,b\nb,c\n", "line 2: this may be a comment or a row.*comments="),
        ("#tag,b\na,b\nb,c\n", "line 1: this may be a comment or a row"),
        ("#N/A,0\n2,0\n", "line 1: a spreadsheet's error"),
        ("1;0;1.250\n2;0;0,5\n", "line 2: the comma in the weight"),
        ("#x,#y\n#y,#z\n", "line 1: this may be a comment or a row"),
        ("from,to\n#REF!,0\n2,0\n", "line 2: a spreadsheet's error"),
        ("from,to\n1,0\n#3,0\n2,0\n2,1\n", "line 3: '#3' may be a label or open a comment"),
        ("x y 5\ny z 6\n1 0\n2 0\n", "line 1: 'x y 5' may be a title or a row"),
        ("from,to,weight\nx,y,1\ny,z,\n", "line 3: the weight is empty"),
        ("weight,from,to\n1,x,y\n,y,z\n", "line 3: the weight is empty"),
        ("from,to,type\n1,0,Directed\n2,0,Undirected\n", "line 2 has a directed edge and line 3"),
        ("0 1 {}\n1 2 {'weight': 'x'}\n", "line 2: a weight must be a finite number, got 'x'"),
        ("from,to,type\n1,0,Undirected\n2,0,Mutual\n", "line 3: the type 'Mutual' is neither"),
        ("a b c {}\n", "line 1: 'a b c {}' must start with two labels"),
        (b"1,0\n" * 50 + b"\0\0", "line 51: this is no text"),
    ],
)
def test_fails_with_line_and_cause(content, message, load):
    with pytest.raises(ValueError, match=message):
        load(content)


def test_options_settle_what_is_ambiguous(load):
    assert labelled(load("Person,Friend\n" + NAMED_TEXT, header=True)) == NAMED
    assert load("Person,Friend\n" + NAMED_TEXT, header=False).n_edges == 4
    assert labelled(load("0,1\n1,0\n2,0\n2,1\n", header=True)) == CLEAN
    assert load("1,0\n01,2\n", labels="text").labels.tolist() == ["1", "0", "01", "2"]
    assert load("1;0;1,250\n", decimal=",").weights == [1.25]
    assert load("1;0;1,250.5\n", decimal=".").weights == [1250.5]
    assert labelled(load("a,b,c\n9,0,1\n9,0,2\n9,1,2\n", columns=["c", "b"])) == CLEAN
    assert load("1,0,7,5\n", columns=[0, 1, 3]).weights == [5]
    assert labelled(load("1:0\n2:0\n2:1\n", delimiter=":")) == CLEAN
    gaps = load("5,0\n", n_nodes=9)
    assert (gaps.edges.tolist(), gaps.n_nodes, gaps.labels) == ([[5, 0]], 9, None)
    with pytest.warns(UserWarning, match=r"\['note'\] are not read"):
        assert load("source,target,note\n1,0,99\n2,0,\n").weights is None
    for options in (
        {"delimiter": "ab"},
        {"columns": [0, 0]},
        {"columns": [0, 5]},
        {"encoding": "x"},
        {"n_nodes": 1},
    ):
        with pytest.raises(ValueError, match=next(iter(options))[:6]):
            load("1,0\n", **options)
    with pytest.raises(ValueError, match="n_nodes"):
        load(NAMED_TEXT, n_nodes=9)


def test_a_list_without_a_direction_starts_any_model(load):
    for kind in (qn.Price, qn.BarabasiAlbert):
        assert kind().generate(9, initial=load("1,0\n")).n_edges == 8


def test_the_defaults_of_other_writers(tmp_path):
    path, net = tmp_path / "edges.txt", qn.Network(CLEAN)
    for write in (
        lambda: np.savetxt(path, CLEAN),
        lambda: net.to_pandas().to_csv(path),
        lambda: pd.DataFrame(CLEAN).to_csv(path),
        lambda: nx.write_edgelist(net.to_networkx(), path),
    ):
        write()
        assert qn.load(path).edges.tolist() == CLEAN
    nx.write_edgelist(qn.Network(CLEAN, weights=[1, 2.5, 3]).to_networkx(), path)
    assert qn.load(path).weights.tolist() == [1, 2.5, 3]


@settings(max_examples=1500, deadline=None, derandomize=True)
@pytest.mark.filterwarnings("ignore")
@given(st.text('012ab,;\t "\n\n\r#%.-é', max_size=30).map(str.encode) | st.binary(max_size=12))
def test_noise_gives_a_sound_network_or_a_value_error(load, content):
    try:
        net = load(content)
    except ValueError:
        return
    assert set(net.edges.ravel()) <= set(range(net.n_nodes))
