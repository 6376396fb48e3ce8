"""`load(node_groups=)`."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import quicknet as qn

EDGES = pd.DataFrame({"source": ["b", "c", "d"], "target": ["a", "a", "c"]})
FIELDS = {"a": "moss", "b": "fern", "c": "moss", "d": "reed", "unknown": "alga"}
pytestmark = pytest.mark.filterwarnings("error")


def named(net):
    return {node: net.group_labels[it] for node, it in zip(net.labels, net.groups, strict=True)}


@pytest.mark.parametrize(
    "text",
    [
        "a,moss\nb,fern\nc,moss\nd,reed\n",
        "paper;kind\r\na;moss\r\nb;fern\r\nc;moss\r\nd;reed\r\nd;reed\r\nunknown;alga",
        "# fields\nid\tyear\tField\na\t1\tmoss\nb\t2\tfern\nc\t3\tmoss\nd\t4\treed\n",
        "group paper\nmoss a\nfern b\nmoss c\nreed d\n",
    ],
)
def test_files(text, tmp_path):
    (tmp_path / "fields.txt").write_text(text)
    net = qn.load(EDGES, node_groups=tmp_path / "fields.txt")
    assert net.group_labels == ["fern", "moss", "reed"]
    assert named(net) == {node: FIELDS[node] for node in "abcd"}


def test_objects_and_attributes(tmp_path):
    graph = nx.from_pandas_edgelist(EDGES)
    nx.set_node_attributes(graph, FIELDS, "field")
    nx.write_gml(graph, tmp_path / "net.gml")
    nx.write_graphml(graph, tmp_path / "net.graphml")
    for data, given in [
        (EDGES, FIELDS),
        (EDGES, pd.Series(FIELDS, dtype="category")),
        (EDGES, pd.Series(FIELDS).reset_index()),
        *((it, "field") for it in (graph, tmp_path / "net.gml", tmp_path / "net.graphml")),
    ]:
        assert named(qn.load(data, node_groups=given)) == {node: FIELDS[node] for node in "abcd"}


@pytest.mark.parametrize("extension", ["npz", "parquet"])
def test_numbers_are_sorted_as_numbers_and_labels_are_saved(extension, tmp_path):
    net = qn.load(EDGES, node_groups={"a": "10", "b": "9", "c": "10", "d": "-1"})
    net.save(tmp_path / f"net.{extension}")
    assert net.group_labels == qn.load(tmp_path / f"net.{extension}").group_labels == [-1, 9, 10]


def test_nodes_without_a_group_form_the_last():
    net = qn.load(EDGES, node_groups={"a": 1.0, "b": np.nan, "d": 2.0})
    assert named(net) == {"a": 1, "b": None, "c": None, "d": 2}


def test_names_that_nearly_agree_are_refused():
    with pytest.raises(ValueError, match="'Moss' and 'moss' may be one group or two"):
        qn.load(EDGES, node_groups=FIELDS | {"a": "Moss"})
    assert qn.load(EDGES, node_groups=FIELDS | {"a": "Moss"}, strict=False).n_groups == 4


def test_bad_groups():
    many = pd.DataFrame({"source": range(1, 300), "target": 0})
    for data, given, message in [
        (EDGES, {"x": 1}, "no node has a group"),
        (EDGES, pd.DataFrame({"id": [*"aabcd"], "group": range(5)}), "'a' has 0 and 1"),
        (EDGES, pd.DataFrame({"id": [*"abcd"], "x": 1, "y": 2}), "named like a group"),
        (EDGES, "field", "is no file"),
        (many, {it: it for it in range(300)}, "256 groups, got 300"),
    ]:
        with pytest.raises(ValueError, match=message):
            qn.load(data, node_groups=given)
    with pytest.raises(TypeError, match="node_groups must be a mapping"):
        qn.load(EDGES, node_groups=[0, 1, 0, 1])
