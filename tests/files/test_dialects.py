"""What an edge list says of itself, and random networks in random dialects."""

import bz2
import datetime

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import quicknet as qn

from reading import labelled

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
PATH = "0 1\n1 2\n2 3\n"


@pytest.mark.parametrize(
    ("top", "directed", "nodes"),
    [
        ("# An undirected network\n", False, 4),
        ("# directed: false\n", False, 4),
        ("# Not directed\n", False, 4),
        ("# Directed graph (once undirected)\n", True, 4),
        ("An undirected network with 6 nodes and 3 edges\n", False, 6),
        ("# Nodes: 1,000 Edges: 3\n", True, 1000),
    ],
)
def test_direction_and_nodes_as_stated(top, directed, nodes, load_text):
    net = load_text(top + PATH)
    assert (net.directed, net.n_nodes, net.edges.tolist()) == (
        directed,
        nodes,
        [[0, 1], [1, 2], [2, 3]],
    )


def test_gephi(load_text):
    text = "Source,Target,Type,Id,Label,Weight\n5,6,Undirected,0,,2.0\n6,5,Undirected,1,,2.0\n"
    net = load_text(text)
    assert (net.directed, net.weights.tolist()) == (False, [2, 2])
    assert load_text(text + "7,5,Directed,2,,1\n", directed=True).n_edges == 3


def test_edges_in_both_directions(load_text):
    rows = "0 1 5\n1 0 5\n2 1 6\n1 2 6\n2 2 7\n"
    net = load_text("# Undirected graph\n# Nodes: 3 Edges: 3\n" + rows)
    assert (net.edges.tolist(), net.weights.tolist()) == ([[0, 1], [1, 2], [2, 2]], [5, 6, 7])
    assert load_text("# Undirected graph, 5 edges\n" + rows).n_edges == 5
    assert load_text("# Undirected graph\n" + rows, directed=True).n_edges == 5
    assert load_text("# Undirected graph\n" + rows.replace("0 5", "0 4")).n_edges == 5


def test_two_sides(load_text):
    net = load_text("% bip unweighted\n% 2 2 3\n1 1\n2 1\n")
    assert (net.n_nodes, net.directed, net.edges.tolist()) == (5, False, [[0, 2], [1, 2]])
    assert net.labels[2] == ("target", 1)
    assert load_text("% bip\n7 7\n").labels.tolist() == [("source", 7), ("target", 7)]


@pytest.mark.parametrize(
    ("content", "message", "options", "edges"),
    [
        ("# Edges: 9\n" + PATH, "has 9 edges, but its rows give 3", {"strict": False}, 3),
        ("# Nodes: 2\n" + PATH, "has 2 nodes, but its rows give 4", {"strict": False}, 3),
        ("% bip\n% 1 1 1\n2 1\n3 1\n", "1 nodes on one side", {"strict": False}, 2),
        ("6 3\n" + PATH, "line 1: '6 3' may be an edge, or count", {"header": True}, 3),
        ("x,y\nsource,target\ny,z\n", "line 1: 'x,y' may be a title", {"header": True}, 1),
        ("from,to\nZo\xeb,x\nx,Zoe\u0308\n", "only in Unicode form", {"labels": "text"}, 2),
    ],
)
def test_doubts_are_refused_with_the_option(content, message, options, edges, load_text):
    with pytest.raises(ValueError, match=f"{message}.*{next(iter(options))}="):
        load_text(content)
    assert load_text(content, **options).n_edges == edges


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("# undirected\n0 1\n1 0\n", 1),
        ("4 4 3\n0 1 2\n1 2 2\n2 3 2\n", 3),
        ("3 4\n0 1\n1 2\n2 0\n0 2\n", 4),
        (PATH + "#3 4\n", 3),
    ],
)
def test_conventions_are_followed_without_a_word(content, edges, load_text):
    assert load_text(content).n_edges == edges


def test_skipped_rows_count_among_those_that_a_file_states(load_text):
    assert load_text("# Edges: 4\n" + PATH + "4 NA\n", skip_incomplete=True).n_edges == 3


def test_a_first_edge_that_is_no_count(load_text):
    assert load_text("6 3\n" + PATH, header=False).n_edges == 4
    assert load_text("2 3\n" + PATH).n_edges == load_text("6 4\n" + PATH).n_edges == 4


def test_hashtags_and_comments(load_text):
    tags = [["#x", "#y"], ["z", "#x"]]
    assert labelled(load_text("# note\nfrom,to\n#x,#y\n# more\nz,#x\n")) == tags
    assert labelled(load_text("#x,#y\nz,#x\n", comments=False, header=False)) == tags
    assert labelled(load_text("from,to\n#x,#y\nz,#x\n", comments="#")) == tags[1:]
    assert load_text("// note\n" + PATH + "//3 4\n", comments="/").n_edges == 3


def test_a_late_space_among_tabs(load_text):
    assert load_text("1\t0\n" * 999 + "2 1\n").n_edges == 1000


@pytest.mark.parametrize("delimiter", " ,\t")
def test_networkx_with_any_attributes(delimiter, tmp_path):
    graph, day = nx.DiGraph(), datetime.date(2020, 1, 31)
    graph.add_edge((0, 0), (0, 1), time=day, note="} {'weight': 9}", thing=object())
    graph.add_edge((0, 1), (1, 1), weight=np.float32(2.5), time=day, more={"weight": [1]})
    nx.write_edgelist(graph, path := tmp_path / "edges", delimiter=delimiter)
    with pytest.warns(UserWarning, match="are not read"):
        net = qn.load(path)
    assert labelled(net) == [["(0, 0)", "(0, 1)"], ["(0, 1)", "(1, 1)"]]
    assert (net.weights.tolist(), net.times.tolist()) == ([1, 2.5], [day, day])


NUMBERS = st.integers(0, 9) | st.integers(-(10**20), 10**20)
WORDS = st.text('xyzé日 ,;"#', max_size=5).map(lambda inner: f"x{inner}y")
MARKUP = st.text("<&>'\xa0 ]é", max_size=4).map(lambda inner: f"x{inner}y")
TAGS = st.from_regex(r"[#%@]?[xyz]{1,2}", fullmatch=True)
TIMES = {
    "none": None,
    "unix": st.integers(10**9, 2 * 10**9),
    "dates": st.dates(datetime.date(1900, 1, 1)),
}


@settings(max_examples=400, deadline=None, derandomize=True, phases=[Phase.generate])
@given(
    data=st.data(),
    labels=st.sampled_from([NUMBERS, WORDS, TAGS]),
    delimiter=st.sampled_from(",;\t |"),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    title=st.sampled_from([[], ["My edges of this year"], ["# a b c d e", "% c"]]),
    weighted=st.booleans(),
    times=st.sampled_from(list(TIMES)),
    has_header=st.booleans(),
    pack=st.sampled_from([bytes, bz2.compress]),
)
def test_any_dialect_gives_the_network_or_says_so(
    load_text, data, labels, delimiter, newline, encoding, title, weighted, times, has_header, pack
):
    columns = {"source": labels, "target": labels}
    columns |= {"weight": st.floats(1e-9, 1e8)} if weighted else {}
    columns |= {"time": TIMES[times]} if TIMES[times] is not None else {}
    names = data.draw(st.permutations(list(columns))) if has_header else list(columns)
    rows = data.draw(st.lists(st.fixed_dictionaries(columns), min_size=1, max_size=8))

    def field(value):
        quoted = not set(str(value)).isdisjoint(' ,;"') or data.draw(st.booleans())
        return '"' + str(value).replace('"', '""') + '"' if quoted else str(value)

    lines = [*title]
    for row in [names] * has_header + [[row[name] for name in names] for row in rows]:
        lines += [delimiter.join(map(field, row)), *data.draw(st.sampled_from([[], [""], ["# -"]]))]
    try:
        net = load_text(pack(newline.join(lines).encode(encoding)))
    except ValueError as error:
        # A header leaves nothing open. Among numbers, only the role of a line or a column is.
        assert not has_header
        assert labels is not NUMBERS or " may " in str(error)  # noqa: PT017
        return
    assert labelled(net) == [[row["source"], row["target"]] for row in rows]
    assert net.n_nodes == len({row[end] for row in rows for end in ("source", "target")})
    for name, found in (("weight", net.weights), ("time", net.times)):
        assert found.tolist() == [row[name] for row in rows] if name in columns else found is None


def _through_a_graph(rows, directed, writer, path):
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    for row in rows:
        values = {name: row[name] for name in ("weight", "time") if name in row}
        if isinstance(values.get("time"), datetime.date):
            values["time"] = str(values["time"])
        graph.add_edge(row["source"], row["target"], **values)
    if writer == "networkx":
        return graph
    if writer == "igraph":
        other = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
        other.vs["name"] = list(map(str, other.vs["name"]))
        other.write_graphml(str(path))
    else:
        getattr(nx, f"write_{writer}")(graph, path)
    return path


@settings(max_examples=300, deadline=None, derandomize=True, phases=[Phase.generate])
@given(
    data=st.data(),
    labels=st.sampled_from([st.integers(0, 9) | st.integers(-(2**63), 2**63 - 1), WORDS, MARKUP]),
    weighted=st.booleans(),
    times=st.sampled_from(list(TIMES)),
    directed=st.booleans(),
    holder=st.sampled_from(
        [pd.DataFrame, pl.DataFrame, pa.table, "networkx", "graphml", "gexf", "igraph"]
    ),
)
def test_any_frame_or_graph_gives_the_network(
    tmp_path_factory, data, labels, weighted, times, directed, holder
):
    columns = {"source": labels, "target": labels}
    # igraph writes 15 digits.
    columns |= {"weight": st.integers(1, 10**6).map(lambda it: it / 8)} if weighted else {}
    columns |= {"time": TIMES[times]} if TIMES[times] is not None else {}
    rows = data.draw(st.lists(st.fixed_dictionaries(columns), min_size=1, max_size=8))
    if isinstance(holder, str):
        net = qn.load(
            _through_a_graph(rows, directed, holder, tmp_path_factory.getbasetemp() / "graph")
        )
    else:
        names = data.draw(st.permutations(list(columns)))
        net = qn.load(
            holder({name: [row[name] for row in rows] for name in names}), directed=directed
        )
    moments = net.times.astype("M8[D]") if times == "dates" else net.times
    others = [it.tolist() for it in (net.weights, moments) if it is not None]
    found = [[*pair, *rest] for pair, *rest in zip(labelled(net), *others, strict=True)]
    expected = [[row[name] for name in columns] for row in rows]
    if isinstance(holder, str):
        found, expected = (
            sorted((row[:2] if directed else sorted(row[:2])) + row[2:] for row in each)
            for each in (found, expected)
        )
    assert (found, net.directed) == (expected, directed)
    assert net.n_nodes == len({row[end] for row in rows for end in ("source", "target")})


def test_a_sign_within_quotes_is_no_delimiter(load_text):
    net = load_text('time,source,target\n1,"a;b","c; d"\n2,"e;f","g h"\n')
    assert labelled(net) == [["a;b", "c; d"], ["e;f", "g h"]]
