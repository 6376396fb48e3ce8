"""The times of nodes, and a network as it was at some time."""

import datetime

import numpy as np
import pytest

import quicknet as qn

EDGES = [(3, 0), (2, 3), (2, 0)]


def test_edges_get_the_time_of_their_later_end_and_cannot_be_earlier():
    assert qn.Network(EDGES, node_times=[1, 2, 7, 4]).times.tolist() == [4, 7, 7]
    for options, error, message in [
        ({"node_times": [1, 2]}, ValueError, "4 nodes need as many node_times"),
        ({"node_times": [1, 2, 7, 4], "times": [4, 6, 7]}, ValueError, "before its nodes.*index 1"),
        (
            {"node_times": np.zeros(4, "M8[D]"), "times": [1, 2, 3]},
            TypeError,
            "node_times has dates",
        ),
    ]:
        with pytest.raises(error, match=message):
            qn.Network(EDGES, **options)


def test_until_keeps_all_that_its_nodes_and_edges_have():
    net = qn.Network(EDGES, node_times=[1, 2, 7, 4], weights=[5, 6, 7], groups=[0, 1, 2, 3])
    then = net.until(4)
    assert (then.edges.tolist(), then.weights.tolist(), then.times.tolist()) == ([[2, 0]], [5], [4])
    assert then.labels.tolist() == then.groups.tolist() == [0, 1, 3]
    assert (then.node_times.tolist(), then.degree.tolist()) == ([1, 2, 4], [1, 0, 1])
    assert [net.until(it).n_nodes for it in (0, 3.9, 99)] == [0, 2, 4]
    grown = qn.Price(2, qn.Linear(qn.Uniform(1, 2)), clock=qn.Clock()).generate(50, seed=1)
    assert np.array_equal(grown.until(19).fitness, grown.fitness[:20])
    assert grown.until(19).labels is None


def test_until_without_the_nodes_own_times():
    dates = np.array(["2001-05-01", "2003-01-01", "2002-01-01"], "M8[D]")
    net = qn.Network(EDGES, times=dates, labels=["a", "b", "c", "d"], directed=False)
    for time in ("2001-05-01", datetime.date(2001, 12, 31), np.datetime64("2001-06")):
        assert (net.until(time).labels.tolist(), net.until(time).directed) == (["a", "d"], False)
    with pytest.raises(TypeError, match="the network has dates and time has numbers"):
        net.until(2002)
    with pytest.raises(ValueError, match="needs times"):
        qn.Network(EDGES).until(1)


@pytest.mark.parametrize(
    ("text", "times", "labels", "node_times"),
    [
        (
            "30,10\n",
            {"10": 1, "40": 4, "30": 3, "20": 2, "50": None},
            [10, 20, 30, 40],
            [1, 2, 3, 4],
        ),
        ("2,0\n", {0: 1, 1: 2, 2: 3}, None, [1, 2, 3]),
        ("c,a\n", {"a": 1, "b": 2, "c": 3}, ["c", "a", "b"], [3, 1, 2]),
    ],
)
def test_load_keeps_them_with_the_nodes_that_have_no_edge(
    load_text, text, times, labels, node_times
):
    net = load_text(text, node_times=times, header=False)
    assert (None if net.labels is None else net.labels.tolist()) == labels
    assert net.node_times.tolist() == node_times
    assert net.node_times[net.edges].tolist() == [[3, 1]]


def test_a_listed_node_gets_its_group(load_text):
    net = load_text("2,0\n", node_times={0: 1, 1: 2, 2: 3}, node_groups={0: "x", 1: "y", 2: "x"})
    assert net.groups.tolist() == [0, 1, 0]
    assert load_text("1,0\n", node_times={0: 1, 1: 2, 2: 3}, n_nodes=2).n_nodes == 2
