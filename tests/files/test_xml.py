"""GraphML and GEXF, by their specifications and as programs write them."""

import sys
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest

import quicknet as qn

from reading import labelled, times_of, weights_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
NODES = '<node id="a"/><node id="b"/><node id="c"/>'


def graphml(body, keys="", direction="directed"):
    return (
        f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{keys}\n'
        f'<graph edgedefault="{direction}">\n{body}</graph></graphml>'
    )


def gexf(edges, graph="", attributes="", nodes=NODES):
    return (
        f'<gexf xmlns="http://gexf.net/1.3"><graph defaultedgetype="directed" {graph}>\n'
        f"{attributes}<nodes>{nodes}</nodes><edges>{edges}</edges></graph></gexf>"
    )


def key(id, name="weight", domain="edge", kind="double", default=""):
    return f'<key id="{id}" for="{domain}" attr.name="{name}" attr.type="{kind}">{default}</key>'


def edge(inside="", more="", ends="ab"):
    return f'<edge source="{ends[0]}" target="{ends[1]}" {more}>{inside}</edge>'


def data(id, value):
    return f'<data key="{id}">{value}</data>'


@pytest.mark.parametrize(
    ("keys", "first", "second", "weights"),
    [
        (key("i", kind="long") + key("f"), data("i", 3), data("f", 0.25), [3, 0.25]),
        (key("w", domain="all"), data("w", 3), "", [3, 1]),
        (key("w", domain="node"), data("w", 3), data("w", " 4\n"), [3, 4]),
        (key("w", default="<default>7</default>"), "", data("w", 2), [7, 2]),
        (
            key("w") + key("p", "at", kind="vector_float"),
            data("w", "0x1.cp+1"),
            data("p", "0x1p+0, 0x1p+1"),
            [3.5, 1],
        ),
        (key("w", kind="string"), data("w", "<![CDATA[2.5]]>"), data("w", ""), [2.5, 1]),
        ("", data("weight", 5), '<port name="p">' + data("weight", 9) + "</port>", [5, 1]),
    ],
)
def test_keys_of_graphml(keys, first, second, weights, load_text):
    assert weights_of(load_text(graphml(NODES + edge(first) + edge(second), keys))) == weights


def test_what_is_only_named_like_a_weight(load_text):
    content = graphml(
        NODES + edge(data("v", "high") + data("k", 6)), key("v", "value") + key("k", "km")
    )
    with pytest.raises(ValueError, match=r"'value' holds no weights.*columns=\[0, 1\]"):
        load_text(content)
    assert load_text(content, columns=[0, 1]).weights is None
    assert weights_of(load_text(content, columns=[0, 1, "km"])) == [6]


def test_labels_and_groups_of_yed(load_text):
    def node(id, label, inside=""):
        drawing = f"<y:Shape><y:NodeLabel>{label}<y:Model/></y:NodeLabel><y:Fill/></y:Shape>"
        return f'<node id="{id}">{data("g", drawing)}{inside}</node>'

    inner = f'<graph edgedefault="directed">{node("n0::n0", "kid")}</graph>'
    body = node("n0", "box", inner) + node("n1", "R &amp; D") + edge(ends=["n0::n0", "n1"])
    net = load_text(graphml(body, '<key id="g" for="node" yfiles.type="nodegraphics"/>'))
    assert (net.labels.tolist(), labelled(net)) == (["box", "kid", "R & D"], [["kid", "R & D"]])


@pytest.mark.parametrize(
    ("encoding", "label"),
    [("windows-1251", "Вяз"), ("Shift_JIS", "楡"), ("ISO-8859-2", "Łąka"), ("UTF-16", "a\xa0b")],
)
def test_declared_encodings(encoding, label, load_text):
    nodes = f'<node id="{label}"/><node id="a b"/>'
    for content in (graphml(nodes), gexf("", nodes=nodes)):
        declared = f'<?xml version="1.0" encoding="{encoding}"?>\n{content}'
        assert load_text(declared.encode(encoding)).labels.tolist() == [label, "a b"]
        assert load_text(declared, encoding="utf-8").labels.tolist() == [label, "a b"]


def test_nodes_and_rows_keep_their_order(load_text):
    edges = edge(ends="ca") + edge(ends="ab") + edge(ends="cb")
    for content in (gexf(edges), graphml(edges + NODES)):
        assert load_text(content).edges.tolist() == [[2, 0], [0, 1], [2, 1]]


def spells(*texts):
    return "<spells>" + "".join(f"<spell {text}/>" for text in texts) + "</spells>"


@pytest.mark.parametrize(
    ("graph", "first", "second", "times"),
    [
        ("", edge(more='start="1.5"'), edge(more='startopen="2" end="9"'), [1.5, 2]),
        (
            "",
            edge(more='timestamp="2001"'),
            edge(more='timestamps="&lt;[2007, 2003]&gt;"'),
            [2001, 2003],
        ),
        (
            "",
            edge(spells('timestamp="10.0"', 'timestamp="9.0"')),
            edge(more='intervals="&lt;[3, 4]; [6, Infinity]&gt;"'),
            [9, 3],
        ),
        ('start="1"', edge(more='end="5"'), edge(more='start="3"'), [1, 3]),
        (
            'timeformat="date"',
            edge(spells('start="2021-05-01"', 'start="2021-02-01" end="2021-03-01"')),
            edge('<slices><slice start="2021-06-01"/></slices>'),
            ["2021-02-01", "2021-06-01"],
        ),
        (
            'timeformat="dateTime" timezone="+02:00"',
            edge(more='start="2021-05-01T10:00:00"'),
            edge(more='start="2021-05-01T10:00:00Z"'),
            ["2021-05-01T08:00:00", "2021-05-01T10:00:00"],
        ),
    ],
)
def test_an_edge_of_gexf_has_its_first_time(graph, first, second, times, load_text):
    assert times_of(load_text(gexf(first + second, graph))) == times
    assert load_text(gexf(first + second, graph), times=False).times is None


def test_an_edge_of_gexf_begins_with_its_nodes(load_text):
    nodes = '<node id="a" start="1"/><node id="b" start="4"/><node id="c">'
    nodes += spells('start="2"') + "</node>"
    assert times_of(load_text(gexf(edge() + edge(ends="ca"), nodes=nodes))) == [4, 2]


def test_attributes_and_kinds_of_gexf(load_text):
    attributes = (
        '<attributes class="node"><attribute id="0" title="group" type="integer">'
        '<default>2</default></attribute></attributes><attributes class="edge">'
        '<attribute id="0" title="year" type="integer"/></attributes>'
    )
    value = '<attvalues><attvalue for="0" value="{}"/></attvalues>'.format
    nodes = f'<node id="a" label="ann">{value(1)}<nodes><node id="b" label="bob"/></nodes></node>'
    edges = edge(value(1999), 'type="mutual" weight="2"') + edge(value(2000))
    net = load_text(gexf(edges, "", attributes, nodes))
    assert labelled(net) == [["ann", "bob"], ["bob", "ann"], ["ann", "bob"]]
    assert (weights_of(net), times_of(net), net.groups.tolist()) == (
        [2, 2, 1],
        [1999, 1999, 2000],
        [1, 2],
    )


def test_edges_of_two_kinds(load_text):
    for content in (
        graphml(NODES + edge() + edge(more='directed="false"', ends="bc")),
        gexf(edge() + edge(more='type="undirected"', ends="bc")),
        "*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n",
    ):
        with pytest.raises(ValueError, match="one kind; pass directed=True"):
            load_text(content)
        assert sorted(load_text(content, directed=True).edges.tolist()) == [[0, 1], [1, 2], [2, 1]]
        assert load_text(content, directed=False).edges.tolist() == [[1, 0], [2, 1]]


@pytest.mark.parametrize(
    ("content", "message", "options"),
    [
        (graphml(NODES + '<node id="b"/>' + edge()), "line 3: the id 'b'", {"strict": False}),
        (graphml(NODES + "</graph><graph>" + edge()), "2 graphs", {"sheet": 1}),
        (gexf(edge(more='end="3"')), "'-Infinity' is no", {"times": False}),
        (
            '<?xml version="1.0" encoding="latin1"?>' + graphml(edge(ends="éb")),
            "is sound UTF-8",
            {"encoding": "utf-8"},
        ),
        (graphml(edge(ends="éb")).encode("cp1252"), "is not utf-8", {"encoding": "cp1252"}),
    ],
    ids=range(5),
)
def test_doubts_are_refused_with_the_option(content, message, options, load_text):
    with pytest.raises(ValueError, match=f"{message}.*{next(iter(options))}="):
        load_text(content)
    assert load_text(content, **options).n_edges == 1


def test_a_node_that_only_an_edge_names(load_text):
    assert labelled(load_text(graphml(NODES + edge(ends="az")))) == [["a", "z"]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (graphml('<edge source="a"/>'), "line 3: this <edge> has no 'target'"),
        (graphml("<hyperedge/>"), "line 3: a <hyperedge>"),
        (graphml("<node></edge>"), "line 3: this <node> has no 'id'"),
        (graphml(NODES)[:-9], "no sound GraphML file: line 3, column"),
        (graphml("", direction="both"), "line 2: 'both' is no direction"),
        (graphml(data("x", "<a>" * 10**6)), "nested over 100 deep"),
        (gexf("", nodes='<node id="a"><nodes>' * 10**5), "nested over 100 deep"),
        ('<!DOCTYPE graphml SYSTEM "none.dtd">' + graphml('<node id="&x;"/>'), "entities"),
        ('<!DOCTYPE gexf [<!ENTITY x SYSTEM "none.txt">]>' + gexf(""), "entities"),
        ('<!DOCTYPE gexf [<!ATTLIST node label CDATA "x">]>' + gexf(""), "defaults"),
        ('<?xml version="1.0" encoding="x-none"?>' + gexf(""), "unknown encoding"),
        (gexf("", 'timezone="Nowhere/Town"'), "timezone"),
        ("<graphml/>", "has no graph"),
    ],
    ids=range(13),
)
def test_refusals(content, message, load_text):
    with pytest.raises(ValueError, match=message):
        load_text(content)


def test_a_doctype_is_not_fetched(load_text):
    assert load_text('<!DOCTYPE graphml SYSTEM "none.dtd">' + graphml(NODES)).n_nodes == 3


@pytest.mark.parametrize(
    ("times", "form", "written"),
    [
        ([3, 1], "double", ["3", "1"]),
        (np.array(["2021-05", "2021-07"], "M8[M]"), "date", ["2021-05-01", "2021-07-01"]),
        (np.array(["2021-05-01T10"] * 2, "M8[h]"), "dateTime", ["2021-05-01T10:00:00"] * 2),
    ],
)
def test_gephi_gets_a_timeline(times, form, written, tmp_path):
    qn.Network([(1, 0), (2, 0)], times=times).save(path := tmp_path / "net.gexf")
    graph = ElementTree.parse(path).find("{http://gexf.net/1.3}graph")
    assert [graph.get(it) for it in ("mode", "timeformat", "timerepresentation")] == [
        "dynamic",
        form,
        "timestamp",
    ]
    assert [it.get("timestamp") for it in graph.iterfind(".//{*}edge")] == written
    assert [str(time) for *_, time in nx.read_gexf(path).edges(data="time")] == written


@pytest.mark.parametrize("extension", ["graphml", "gexf"])
def test_no_extra_is_needed_and_white_space_survives(extension, tmp_path, monkeypatch):
    for name in ("igraph", "networkx"):
        monkeypatch.setitem(sys.modules, name, None)
    labels = [" a", "a", "a\tb\r\n{0}", "a\xa0b", "\"'&amp;]]>"]
    qn.Network([(1, 0), (4, 2)], labels=labels).save(path := tmp_path / f"net.{extension}")
    assert qn.load(path).labels.tolist() == labels


def plain_gexf(edges, graph="", nodes=("", "", "")):
    listed = "".join(f'<node id="{at}" {it}/>' for at, it in enumerate(nodes))
    rows = "".join(
        f'<edge source="{at}" target="{at + 1}" {it}</edge>' for at, it in enumerate(edges)
    )
    return f"<gexf><graph {graph}><nodes>{listed}</nodes><edges>{rows}</edges></graph></gexf>"


def test_directions_of_gexf_1_0(load_text):
    for content, rows in [
        (plain_gexf([">", 'type="dir">'], 'edges="directed"'), [[0, 1], [1, 2]]),
        (plain_gexf([">"]).replace("<edges", '<edges defaultedgetype="dou"'), [[0, 1], [1, 0]]),
    ]:
        net = load_text(content)
        assert (net.directed, net.edges.tolist()) == (True, rows)


def test_a_type_of_gexf_that_is_no_direction(load_text):
    assert not load_text(plain_gexf(['type="friend">'])).directed


LATE_NODES = ("", 'start="2005"', 'start="2010"')


@pytest.mark.parametrize(
    ("content", "times"),
    [
        (plain_gexf(['start="2000"><spells><spell start="2005" end="2006"/></spells>']), [2005]),
        (plain_gexf([">", ">"], 'start="2000"', LATE_NODES), [2005, 2010]),
        (plain_gexf(['start="2007">', ">"], 'start="2000"', LATE_NODES), [2007, 2010]),
        (
            plain_gexf(['start="2020-01-02+09:00">', 'start="2020-01-03Z">']),
            ["2020-01-02", "2020-01-03"],
        ),
    ],
)
def test_what_decides_the_start_of_an_edge_of_gexf(content, times, load_text):
    assert times_of(load_text(content)) == times
