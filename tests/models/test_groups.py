"""Groups and edge steps beyond the oracle: arguments, results, files, the command and theory."""

import json
import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import optimize, stats

import quicknet as qn
from quicknet._cli import main

from statistics_of_runs import LEVEL, profile, same_means

EVEN = [[1, 1], [1, 1]]
TWO = qn.Groups([[0.8, 0.2], [0.3, 0.7]], [0.8, 0.2])
THREE = qn.Groups([[1, 0.2, 3], [0.1, 2, 0.5], [0.4, 0.3, 1]], [0.5, 0.3, 0.2])
MODELS = [
    qn.BarabasiAlbert(2, edge_steps=0.3, groups=TWO),
    qn.Price(2, reciprocity=[[0.1, 0.5], [0, 1]], groups=qn.Groups(EVEN, members=[0, 1, 1] * 100)),
    qn.Krapivsky(groups=THREE),
]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: qn.Groups([1, 2]), "square"),
        (lambda: qn.Groups([[1, 2]]), "square"),
        (lambda: qn.Groups([[1, 2], [1]]), "square"),
        (lambda: qn.Groups(np.ones((0, 0))), "square"),
        (lambda: qn.Groups(np.ones((257, 257))), "at most 256"),
        (lambda: qn.Groups([[1, -1], [1, 1]]), "not negative, got -1"),
        (lambda: qn.Groups([[np.nan]]), "finite"),
        (lambda: qn.Groups(EVEN, [0.5, 0.4]), "sum to 1, got a sum of 0.9"),
        (lambda: qn.Groups(EVEN, [1.5, -0.5]), r"in \[0, 1\]"),
        (lambda: qn.Groups(EVEN, [1]), "2 groups, but there are 1 shares"),
        (lambda: qn.Groups(EVEN, members=[0, 2]), "from 0 to 1, got 2"),
        (lambda: qn.Groups(EVEN, members=[0.5]), "whole"),
        (lambda: qn.Groups(EVEN, [0.5, 0.5], members=[0]), "not both"),
        (lambda: qn.Price(reciprocity=EVEN), "only with groups"),
        (lambda: qn.Price(reciprocity=EVEN, groups=THREE), "shape of the affinity"),
        (lambda: qn.Bollobas(reciprocity=[[0, 2], [0, 0]], groups=TWO), r"in \[0, 1\]"),
        (lambda: qn.BarabasiAlbert(edge_steps=1), "no node is ever added"),
        (lambda: qn.BarabasiAlbert(edge_steps=-0.1), r"in \[0, 1\)"),
        (lambda: MODELS[1].generate(299), "one value per node, 299 in all"),
        (lambda: MODELS[0].shard(10, 0, 2, seed=1), "cannot be sharded"),
        (lambda: qn.BarabasiAlbert(edge_steps=0.1).shard(10, 0, 2, seed=1), "with edge steps"),
        (lambda: MODELS[0].degree_counts(10, group=2), "from 0 to 1"),
        (lambda: qn.Price().generate(5).degree_counts(group=0), "there are none"),
        (lambda: qn.Network([(1, 0)], groups=[0]), "2 nodes need as many groups"),
        (
            lambda: qn.Price(groups=TWO).generate(5, initial=qn.Network([(1, 0)], groups=[0, 2])),
            "initial",
        ),
        (lambda: MODELS[1].generate(300, initial=qn.Network([(1, 0)], groups=[0, 0])), "initial"),
    ],
)
def test_bad_arguments(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_nodes_draw_their_groups_independently_and_grow_as_if_listed():
    shares = np.append(np.arange(255) / np.arange(255).sum(), 0)[::-1]
    affinity = np.random.default_rng(0).random((256, 256))
    net = qn.Price(groups=qn.Groups(affinity, shares)).generate(600_000, seed=1)
    counts = np.bincount(net.groups, minlength=256)
    assert net.groups.dtype == np.uint8
    assert not counts[shares == 0].any()
    assert stats.chisquare(counts[shares > 0], shares[shares > 0] * 600_000).pvalue > LEVEL
    for lag in (1, 2**14, 2**18):
        assert stats.pearsonr(net.groups[lag:], net.groups[:-lag]).pvalue > LEVEL
    listed = qn.Price(groups=qn.Groups(affinity, members=net.groups))
    assert np.array_equal(listed.generate(600_000, seed=1), net)


def test_continued_growth_keeps_the_groups():
    net = MODELS[0].generate(500, seed=1)
    graphs = [net.to_networkx(), net.to_igraph(), net.to_rustworkx(), net.to_networkit()]
    for initial in (net, *graphs):
        longer = MODELS[0].generate(900, seed=2, initial=initial)
        assert np.array_equal(longer.groups[:500], net.groups)
        assert longer.labels is None or longer.labels.tolist() == list(range(900))
    first, second, third, fourth = graphs
    attribute = fourth.getNodeAttribute("group", int)
    for groups in (
        [first.nodes[node]["group"] for node in range(500)],
        second.vs["group"],
        [payload["group"] for payload in third.nodes()],
        [attribute[node] for node in range(500)],
    ):
        assert groups == net.groups.tolist()


@pytest.mark.parametrize("model", MODELS)
def test_configurations_streams_files_and_counts(model, tmp_path):
    assert qn.model_from_dict(json.loads(json.dumps(model.to_dict()))) == model
    assert pickle.loads(pickle.dumps(model)) == model
    net = model.generate(300, seed=1)
    assert np.array_equal(model.stream(300, seed=1).groups, net.groups)
    for name in ("net.npz", "net.parquet", "net.graphml", "net.gexf"):
        model.write(tmp_path / name, 300, seed=1)
        loaded = qn.load(tmp_path / name)
        assert np.array_equal(loaded, net)
        assert np.array_equal(loaded.groups, net.groups)
        assert loaded.model == (model if name.endswith(("npz", "parquet")) else None)
    for name in ("net.csv", "net.npy", "net.mtx"):
        with pytest.warns(UserWarning, match="holds .*no groups"):
            net.save(tmp_path / name)
    degrees, counts = np.unique(net.degree[net.groups == 1], return_counts=True)
    for found in (net.degree_counts(group=1), model.degree_counts(300, group=1, seed=1)):
        assert (found.degrees.tolist(), found.counts.tolist()) == (
            degrees.tolist(),
            counts.tolist(),
        )
    assert model.degree_counts(300, seed=1).n_edges == net.n_edges


@pytest.mark.parametrize("n", [0, 1, 2])
def test_the_smallest_runs(n):
    net = MODELS[0].generate(n, seed=1)
    assert (len(net.groups), net.n_edges, net.n_groups) == (n, max(n - 1, 0), 2)


def test_edge_steps_add_their_share_and_no_loop_or_repeat():
    model = qn.BarabasiAlbert(2, edge_steps=0.75)
    edges = model.generate(50_000, seed=1).edges
    assert (edges[:, 0] > edges[:, 1]).all()
    assert len(np.unique(edges, axis=0)) == len(edges)
    assert 0.93 < len(edges) / model.estimate(50_000).edges < 1
    assert "edge_steps" not in qn.BarabasiAlbert().to_dict()


def test_the_command(tmp_path, capsys):
    path = str(tmp_path / "net.npz")
    flags = ["-n", "300", "--affinity", "0.8,0.2;0.3,0.7", "--shares", "0.8,0.2", "-e", path]
    assert main(["barabasi-albert", "-m", "2", "--edge-steps", "0.3", *flags]) == 0
    assert qn.load(path).model == MODELS[0]
    assert main(["price", "-r", "0 1; 0.5 0", *flags]) == 0
    assert qn.load(path).model == qn.Price(reciprocity=[[0, 1], [0.5, 0]], groups=TWO)
    assert main(["analyze", path]) == 0
    assert f"group 1: {qn.load(path).groups.sum()} nodes" in capsys.readouterr().out
    assert main(["price", "-n", "9", "--shares", "1"]) == 2
    assert main(["price", "-n", "9", "--affinity", "1,x"]) == 2


def test_plots_show_each_group():
    net = MODELS[0].generate(900, seed=1)
    ax = qn.plot.groups(net, ax=Figure().subplots())
    labels = [line.get_label() for line in ax.lines]
    assert labels[::2] == ["total degree, group 0", "total degree, group 1"]
    assert f"{qn.theory.tail_exponent(MODELS[0], group=1):.3g}" in labels[3]
    ax = qn.plot.network(MODELS[0].generate(40, seed=1), ax=Figure().subplots())
    assert len(np.unique(ax.collections[-1].get_facecolors(), axis=0)) == 2


@pytest.mark.parametrize("h", [0.1, 0.5, 0.8])
def test_the_minority_s_share_of_degree_meets_its_limit(h):
    """The equation is that of Karimi et al. (2018)."""

    def excess(c):
        own = 1 + h * c / (h * c + (1 - h) * (1 - c))
        return 0.2 * own + 0.8 * (1 - h) * c / ((1 - h) * c + h * (1 - c)) - 2 * c

    model = qn.BarabasiAlbert(2, groups=qn.Groups([[h, 1 - h], [1 - h, h]], [0.8, 0.2]))
    net, limit = model.generate(10**6, seed=1), optimize.brentq(excess, 0, 1)
    assert qn.theory.degree_shares(model)[1] == pytest.approx(limit, abs=1e-9)
    assert net.degree[net.groups == 1].sum() / net.degree.sum() == pytest.approx(limit, abs=0.003)


@pytest.mark.parametrize(
    ("model", "direction"),
    [
        (qn.BarabasiAlbert(2, qn.Linear(1), edge_steps=0.4), "total"),
        (qn.BarabasiAlbert(1, qn.Power(0.5), edge_steps=0.6), "total"),
        (qn.BarabasiAlbert(2, "2 * k + 8", edge_steps=0.4, groups=THREE), "total"),
        (qn.Price(2, qn.Linear(3), groups=THREE), "total"),
        (qn.Bollobas(0.4, 0.3, 0.3, qn.Linear(2), qn.Linear(3), groups=THREE), "in"),
        (qn.Bollobas(0.4, 0.3, 0.3, qn.Linear(2), qn.Linear(3), groups=THREE), "out"),
    ],
)
def test_limit_laws(model, direction):
    net, k = model.generate(400_000, seed=1), np.arange(12)
    for group in [None, *range(net.n_groups or 0)]:
        counts, law = (
            net.degree_counts(direction, group=group),
            qn.theory.degree_law(model, direction, group=group),
        )
        seen = np.bincount(counts.degrees, counts.counts)[k] / counts.n_nodes
        assert abs(seen - law.pmf(k)).max() < 2.5 / counts.n_nodes**0.5
        if group is not None:
            share = counts.degrees @ counts.counts / net.n_edges / (1 + (direction == "total"))
            assert share == pytest.approx(
                qn.theory.degree_shares(model, direction)[group], abs=0.004
            )


def test_known_exponents_and_refusals():
    # Bu and Towsley's exponent, for the mass k - beta.
    p, beta = 0.47, 0.6
    model = qn.BarabasiAlbert(1, qn.Linear(-beta), edge_steps=p)
    assert qn.theory.tail_exponent(model) == pytest.approx(1 + (2 - beta * (1 - p)) / (1 + p))
    apart = qn.BarabasiAlbert(3, groups=qn.Groups(np.eye(2), [0.9, 0.1]))
    assert qn.theory.tail_exponent(apart, group=1) == pytest.approx(3)
    for model, reason in [
        (qn.Price(1, qn.Power(0.5), groups=TWO), "affine"),
        (qn.Price(groups=qn.Groups(EVEN, members=[0])), "listed members"),
        (qn.Price(groups=qn.Groups([[0, 0], [1, 1]])), "no affinity"),
        (qn.Price(reciprocity=0.1, groups=TWO), "reciprocity"),
    ]:
        with pytest.raises(qn.theory.NoTheoryError, match=reason):
            qn.theory.degree_law(model, "in")


def test_an_even_affinity_is_no_groups_in_long_runs():
    plain, even = (qn.BarabasiAlbert(3, groups=it) for it in (None, qn.Groups(np.full((5, 5), 7))))
    tables = [
        [profile(m.generate(20_000, seed=s), 20_000) for s in range(30)] for m in (plain, even)
    ]
    assert same_means(*tables) > LEVEL
