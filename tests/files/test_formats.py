"""Telling formats apart, unpacking them, and the formats of other programs."""

import bz2
import gzip
import io
import lzma
import os
import sys
import tarfile
import threading
import zipfile

import igraph
import networkx as nx
import numpy as np
import pytest

import quicknet as qn

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
LIST = b"1 0\n2 0\n2 1\n"
TRIANGLE = [[1, 0], [2, 0], [2, 1]]


@pytest.fixture
def load(tmp_path):
    def load(content, name="network.txt", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return qn.load(tmp_path / name, **options)

    return load


def zipped(**members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return buffer.getvalue()


def tarred(**members):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:bz2") as archive:
        for name, content in members.items():
            (entry := tarfile.TarInfo("set/" + name.replace("_", "."))).size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


def test_packed_files(load):
    for content in (
        bz2.compress(LIST),
        lzma.compress(LIST),
        zipped(edges_txt=LIST, readme_html=b"<p>"),
        zipped(edges_gz=gzip.compress(LIST)),
        tarred(out_set=LIST, meta_set=b"name: x", README_set=b"x"),
    ):
        assert load(content).edges.tolist() == TRIANGLE
        with pytest.raises(ValueError, match="no sound"):
            load(content[:-30])
    assert load(bz2.compress(b"0 1 2\n"), "a.adjlist.bz2").n_edges == 2


def test_unpacking_stops_at_what_memory_holds(load, monkeypatch):
    monkeypatch.setattr(qn._base.memory, "available", lambda: 50 << 20)
    rows = b"1 0\n" * (10 << 20)
    for content in (gzip.compress(rows, 1), zipped(edges=rows)):
        with pytest.raises(MemoryError, match="unpacked bytes"):
            load(content)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a named pipe")
def test_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[gzip.compress(LIST)]).start()
    assert qn.load(pipe).edges.tolist() == TRIANGLE


@pytest.mark.parametrize("extension", [".npz", ".parquet", ".npy", ".mtx", ".graphml", ".gexf"])
def test_content_comes_before_the_extension(extension, load, tmp_path):
    qn.Network(TRIANGLE).save(path := tmp_path / f"saved{extension}")
    for content, name in [
        (path.read_bytes(), "a.csv"),
        (gzip.compress(path.read_bytes()), "a.gml"),
    ]:
        assert load(content, name).edges.tolist() == TRIANGLE


@pytest.mark.parametrize(
    "banner",
    [
        "%%MatrixMarket matrix coordinate real symmetric",
        "%MatrixMarket matrix coordinate unsigned-integer symmetric",
    ],
)
def test_matrix_market(banner, load):
    net = load(f"{banner}\n% note\n5 5 2\n2 1 7\n4 2 3\n", "a.mm")
    assert (net.n_nodes, net.edges.tolist(), net.directed) == (5, [[1, 0], [3, 1]], False)
    assert net.weights.tolist() == [7, 3]
    with pytest.raises(ValueError, match=r'line 3: a weight must be a finite number, got "x"$'):
        load(f"{banner}\n5 5 1\n2 1 x\n")


def rows(net):
    pairs = net.edges if net.labels is None else net.labels[net.edges]
    weights = [None] * net.n_edges if net.weights is None else net.weights.tolist()
    ends = pairs.tolist() if net.directed else map(sorted, pairs.tolist())
    return sorted((*pair, weight) for pair, weight in zip(ends, weights, strict=True))


@pytest.mark.parametrize("kind", [nx.MultiDiGraph, nx.MultiGraph])
@pytest.mark.parametrize("name", ["graphml", "gml", "gexf", "pajek"])
def test_what_networkx_writes(name, kind, tmp_path):
    edges = [("al b", "zoë", 0.5), ("al b", "zoë", 2.0), ("cy", "cy", 1.0), ("cy", "zoë", 3.0)]
    graph = kind()
    graph.add_node("alone")
    graph.add_weighted_edges_from(edges)
    getattr(nx, f"write_{name}")(graph, path := tmp_path / "network")
    net = qn.load(path)
    assert (net.n_nodes, net.directed, rows(net)) == (4, graph.is_directed(), edges)
    with pytest.raises(ValueError, match="records directed"):
        qn.load(path, directed=not net.directed)


@pytest.mark.parametrize("name", ["graphml", "gml", "pajek"])
def test_what_igraph_writes(name, tmp_path):
    igraph.Graph(4, TRIANGLE, directed=True).write(str(path := tmp_path / "network"), name)
    net = qn.load(path)
    assert (net.n_nodes, net.edges.tolist(), net.labels, net.weights) == (4, TRIANGLE, None, None)


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("name", ["graphml", "gexf"])
def test_saving_for_gephi_and_cytoscape(name, directed, tmp_path):
    edges, labels = [(2, 1), (1, 0), (2, 1), (0, 0)], ["<a & b>", "zoë", "c", "d"]
    weights, times = [0.1 + 0.2, 2, 3, 1e-9], np.array(["2020-01-02T03:04:05"] * 4, "M8[s]")
    net = qn.Network(edges, 4, directed=directed, weights=weights, times=times, labels=labels)
    net.save(path := tmp_path / f"net.{name}")
    back = qn.load(path)
    for each in ("edges", "n_nodes", "directed", "weights", "times", "labels"):
        assert np.array_equal(getattr(back, each), getattr(net, each)), each
    assert getattr(nx, f"read_{name}")(path).number_of_edges() == 4
    qn.Price(2).write(path, 50, seed=1, chunk_size=7)
    assert np.array_equal(qn.load(path), qn.Price(2).generate(50, seed=1))


def test_a_missing_library_is_named(load, monkeypatch):
    monkeypatch.setitem(sys.modules, "igraph", None)
    with pytest.raises(ImportError, match=r"needs igraph.*\[formats\]"):
        load("*Vertices 2\n*Edges\n1 2\n")


GRAPHML = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="directed">'
GRAPHML += '<node id="a"/><node id="b"/>{}</graph></graphml>'
GEXF = '<gexf xmlns="http://gexf.net/1.3" version="1.3"><graph defaultedgetype="directed"><nodes>'
GEXF += '<node id="a"/><node id="b"/></nodes><edges>{}</edges></graph></gexf>'


@pytest.mark.parametrize(
    "content",
    [
        '% note\n*Vertices 2\n1 "a" 0.1 0.2\n2 "b" 0.3 0.4\n*Arcs\n*Edges\n1 2',
        '*Vertices 2\r\n1 "a"\r\n2 "b"\r\n*Edgeslist\r\n1 2\r\n*Arcs\r\n',
        GRAPHML.format('<edge source="a" target="b" directed="false"/>'),
        GEXF.format('<edge source="a" target="b" type="undirected"/>'),
        'Creator "x"\ngraph\n[\n node [ id 7 label "a" ] node [ id 9 label "b" ] '
        "edge [ source 7 target 9 ] ]",
    ],
)
def test_an_undirected_edge(content, load):
    for encoding in ("utf-8", "utf-16"):
        net = load(content.encode(encoding))
        assert (net.directed, rows(net)) == (False, [("a", "b", None)])


def test_adjacency_lists(load, tmp_path):
    net = load("a: b c\nb c\nc\nd\n", "x.adjlist")
    assert (net.labels.tolist(), net.edges.tolist()) == (list("abcd"), [[0, 1], [0, 2], [1, 2]])
    assert load("0 1 2\n1 2 0\n", format="adjlist").n_edges == 4
    nx.write_adjlist(nx.star_graph(3), path := tmp_path / "star.txt")
    assert qn.load(path, directed=False).degree.tolist() == [3, 1, 1, 1]
    assert load("0 1 2\n", "x.adjlist", format="edgelist").weights.tolist() == [2]


def test_metis(load):
    text = "% note\n4 3 11\n9 2 5 3 6\n9 1 5 3 7\n9 1 6 2 7\n9\n"
    net = load(text, "x.graph")
    assert (net.n_nodes, net.directed, net.edges.tolist()) == (4, False, TRIANGLE)
    assert net.weights.tolist() == [5, 6, 7]
    assert load(text).n_edges == 3
    assert load(LIST, "x.graph").edges.tolist() == TRIANGLE
    with pytest.raises(ValueError, match="at both of its ends"):
        load("3 2\n2 3\n1\n2\n", "x.metis")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped(a_txt=LIST, b_txt=LIST), r"one network, but this has a\.txt, b\.txt"),
        (zipped(mimetype=b""), "spreadsheet"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(LIST)))), "packed 4 times"),
        (b"\x28\xb5\x2f\xfd\0", "Zstandard"),
        (b"\x80\x04N.", "pickle"),
        ("<!DOCTYPE html>\n<html>", "web page"),
        ('{"nodes": [], "links": []}', "JSON"),
        ("digraph G {\n a -> b\n}", "DOT"),
        ("c note\np edge 2 1\ne 1 2\n", "DIMACS"),
        ("version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        ("*Vertices 2\n*Arcs\n1 2\n*Edges\n1 2\n", "directed and undirected"),
        ("*Vertices 2\n*Edges\n1 7\n", "line 3: .1 7. names a node beyond"),
        (
            GRAPHML.format(
                '<edge source="a" target="b" directed="false"/><edge source="a" target="b"/>'
            ),
            "one kind",
        ),
        (GRAPHML.format("<edge"), "no sound GraphML"),
        ('<!DOCTYPE x [<!ENTITY a "b">]>' + GEXF.format(""), "entities"),
        ("0 1 2 3\n1 2\n2 0 1\n", "format='adjlist'"),
        ("3\n1\n1\n", "list of degrees"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_a_file_that_is_not_read_is_named(content, message, load):
    with pytest.raises(ValueError, match=message):
        load(content)
