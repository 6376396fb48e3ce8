"""A large twin is one network, keeps what its data never do, and needs no memory of its size."""

import functools
import itertools
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import quicknet as qn
from quicknet import infer
from quicknet._base import memory
from quicknet._cli import main


def measures(net, other):
    return pd.DataFrame(qn.compare(net, other).rows).set_index("measure")


def citations(mistakes=0):
    """By year, in two fields, and with ids and rows that tell nothing of the order."""
    random, fields = np.random.default_rng(1), qn.Groups([[9, 1], [1, 9]], [0.3, 0.7])
    grown = qn.Price(4, qn.Linear(aging="exp(-age / 300)"), groups=fields).generate(1500, seed=1)
    edges, ids = random.permutation(grown.edges), random.permutation(1500)
    edges = np.vstack([edges, edges[edges[:, 0] - edges[:, 1] < 30][:mistakes, ::-1]])
    weights, groups = random.random(len(edges)), grown.groups[np.argsort(ids)]
    net = qn.Network(ids[edges], times=edges[:, 0] // 150, weights=weights, groups=groups)
    net.group_labels = ["fern", "moss"]
    return net


def teams():
    random, authors, edges = np.random.default_rng(1), [0], []
    for size in random.integers(2, 6, 500):
        old = {*random.choice(authors, random.binomial(size, 0.4)).tolist()}
        team = [*old, *range(max(authors) + 1, max(authors) + 1 + size - len(old))]
        authors, edges = authors + team, edges + list(itertools.combinations(team, 2))
    return qn.Network(edges, directed=False)


def contacts():
    random = np.random.default_rng(1)
    pairs = random.integers(40, size=(150, 2))
    rows = [
        (*pair, 20 * it)
        for pair in pairs
        for it in random.integers(300) + np.arange(random.integers(30))
    ]
    rows = np.unique([(min(a, b), max(a, b), time) for a, b, time in rows], axis=0)
    return qn.Network(rows[:, :2], directed=False, times=rows[:, 2])


TRIADS = qn.BarabasiAlbert(3, triad=0.5)
NETWORKS = {
    "citations": citations,
    "a few cycles": lambda: citations(25),
    "teams": teams,
    "contacts": contacts,
    "triads": lambda: TRIADS.generate(1500, seed=1),
    "two hubs": lambda: qn.Network([(v, hub) for v in range(2, 1000) for hub in (0, 1)]),
}


@functools.cache
def fitted(name):
    net = NETWORKS[name]()
    return net, infer.twin(net, seed=1)


@pytest.mark.parametrize("model", [TRIADS, qn.BarabasiAlbert(3)], ids=["triads", "chance"])
def test_it_looks_like_the_larger_network(model):
    twin = infer.twin(model.generate(2000, seed=1), seed=1).generate(70_000, seed=1)
    found = measures(model.generate(70_000, seed=2), twin)
    assert [*found.index[found["verdict"] != "close"]] == []


def test_it_is_no_set_of_clones_and_its_hubs_grow_as_asked():
    net, _ = fitted("triads")
    for growth in (0, 0.7):
        twin = infer.twin(net, hub_growth=growth, seed=1).generate(64 * net.n_nodes, seed=1)
        assert twin.degree.max() == pytest.approx(net.degree.max() * 64**growth, rel=0.1)
        assert twin.degree.min() > 0
    twin = infer.twin(net, hub_growth=0, seed=1).generate(25 * net.n_nodes, seed=1)
    ranks = np.round(twin.n_nodes * np.array(twin.to_igraph().pagerank()), 6)
    assert len(np.unique(ranks)) > 10 * net.n_nodes


def test_a_row_of_replicas_is_seen_to_be_divided():
    net, model = fitted("triads")
    row = qn.Twin(
        model.nodes, model.pairs, model.closure, directed=False, births=model.births, spread=0.03
    )
    assert "more divided" in str(qn.compare(net, row.generate(20 * net.n_nodes, seed=1)))
    assert "more divided" not in str(qn.compare(net, model.generate(20 * net.n_nodes, seed=1)))


@pytest.mark.parametrize("n", [700, 1500, 4000, 60_001])
def test_citations_keep_their_order_their_dates_and_their_fields(n):
    net, model = fitted("citations")
    twin = model.generate(n, seed=1)
    assert twin.to_igraph().is_dag()
    assert twin.to_pandas().groupby("source")["time"].nunique().max() == 1
    assert (np.diff(twin.times) >= 0).all()
    assert twin.groups.mean() == pytest.approx(net.groups.mean(), abs=0.01)
    assert measures(net, twin)["gap"]["mixing"] < 0.02
    assert twin.group_labels == ["fern", "moss"]
    assert (
        model.degree_counts(n, "in", group=0, seed=1).largest
        == twin.in_degree[twin.groups == 0].max()
    )


def test_a_few_cycles_make_no_strong_component():
    net, model = fitted("a few cycles")
    strong = measures(net, model.generate(3 * net.n_nodes, seed=1)).loc["strong"]
    assert strong["other"] < 1 / net.n_nodes < strong["net"] < 0.05


def test_edges_from_old_to_young_and_without_times_keep_their_order():
    net = qn.Network(citations().edges[:, ::-1])
    for each in (net, qn.Network(net.edges, times=citations().times)):
        assert infer.twin(each, seed=1).generate(5000, seed=1).to_igraph().is_dag()


@pytest.mark.parametrize("n", [25, 40, 2000])
def test_no_pair_meets_twice_at_one_time(n):
    twin = fitted("contacts")[1].generate(n, seed=1)
    rows = np.column_stack([np.sort(twin.edges), twin.times])
    assert len(np.unique(rows, axis=0)) == len(rows) > 5 * len(np.unique(rows[:, :2], axis=0))
    assert (np.diff(twin.times) >= 0).all()


@pytest.mark.parametrize("times", [1, 1.3, 40])
def test_teams_keep_their_triangles(times):
    net, model = fitted("teams")
    twin = model.generate(int(times * net.n_nodes), seed=1)
    found = measures(net, twin)
    assert found["other"]["clustering"] == pytest.approx(found["net"]["clustering"], rel=0.15)
    assert twin.n_edges / twin.n_nodes == pytest.approx(net.n_edges / net.n_nodes, rel=0.03)


@pytest.mark.parametrize("n", [400, 999, 1001, 1999, 50_000])
def test_both_hubs_stay(n):
    _, model = fitted("two hubs")
    old = qn.Twin(model.nodes, model.pairs, model.closure, births=model.births)
    for each in (model, old):
        assert each.generate(n, seed=1).n_edges == pytest.approx(2 * n, rel=0.03)


def test_random_times_do_not_gather_at_the_start():
    edges = qn.BarabasiAlbert(3).generate(1000, seed=1).edges
    net = qn.Network(edges, times=np.random.default_rng(0).random(len(edges)))
    times = infer.twin(net, seed=1).generate(1000, seed=1).times
    assert (times == times[0]).mean() < 0.002


@pytest.mark.deep
def test_a_twin_of_thinned_tables_has_all_its_edges_and_nodes():
    net = qn.Krapivsky(0.1, reciprocity=0.3).generate(77_000, seed=1)
    twin = infer.twin(net, seed=1).generate(77_000, seed=1)
    assert twin.n_edges == pytest.approx(net.n_edges, rel=0.01)
    assert (twin.degree == 0).mean() < 0.01


def test_isolated_nodes_keep_their_groups():
    net = qn.Network(qn.Price(2).generate(200, seed=1).edges, 300, groups=np.arange(300) // 100)
    twin = infer.twin(net, seed=1).generate(12_000, seed=1)
    assert np.bincount(twin.groups).tolist() == [4000] * 3
    assert not twin.degree[twin.groups == 2].any()


def test_streams_shards_dask_and_exports_give_the_same_rows(tmp_path):
    (_, model), n = fitted("citations"), 50_003
    net = model.generate(n, seed=1, threads=1)
    assert pickle.loads(pickle.dumps(model)) == qn.model_from_dict(model.to_dict()) == model
    stream = model.stream(n, seed=1, chunk_size=70_001, threads=3)
    chunks = [(edges, stream.weights, stream.times) for edges in stream]
    for parts, whole in zip(
        zip(*chunks, strict=True), (net.edges, net.weights, net.times), strict=True
    ):
        assert np.array_equal(np.concatenate(parts), whole)
    assert np.array_equal(stream.groups, net.groups)
    assert np.array_equal(np.concatenate([model.shard(n, it, 7, seed=1) for it in range(7)]), net)
    assert np.array_equal(qn.dask.edges(model, n, seed=1, chunk_size=60_000).compute(), net)
    with pytest.warns(UserWarning, match="no groups"):
        qn.dask.to_parquet(model, tmp_path / "parts", n, seed=1, chunk_size=60_000)
    assert qn.load(tmp_path / "parts").to_pandas().equals(net.to_pandas())
    options = {"seed": 1, "permute": True, "shuffle": True, "chunk_size": 90_000}
    model.export(tmp_path / "made", n, "parquet", **options)
    net.export(tmp_path / "whole", "parquet", **options)
    for table in ("nodes", "edges"):
        made, whole = (pd.read_parquet(tmp_path / it / table) for it in ("made", "whole"))
        assert made.equals(whole)


def test_a_huge_twin_needs_only_its_base():
    _, model = fitted("citations")
    size = model.estimate(10**13, chunk_size=1000)
    assert size.index_bytes < size.peak_bytes < 10**8 < 10**13 < size.edges
    assert len(next(model.stream(10**13, seed=1, chunk_size=1000).encoded("arrow"))) > 100
    last = model.shard(10**13, 10**10 - 1, 10**10, seed=1)
    assert (last[:, 0] > last[:, 1]).all()
    assert 0.9e13 < last.max() < 10**13


def test_a_poor_twin_gives_a_warning():
    grid = nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(8, 300))
    with pytest.warns(infer.FitWarning, match=r"far from it in .*distance \("):
        infer.twin(qn.Network(list(grid.edges), directed=False), seed=1)


def test_the_check_of_memory_counts_the_nodes(monkeypatch):
    tree, dense = (qn.Price(m).generate(300_000 // m, seed=1) for m in (1, 30))

    def stop(done, total):
        raise KeyboardInterrupt

    monkeypatch.setattr(memory, "available", lambda: 250_000_000)
    for net, error in [(tree, MemoryError), (dense, KeyboardInterrupt)]:
        with pytest.raises(error):
            infer.twin(net, progress=stop)


def test_the_command_takes_groups_and_a_growth(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    net, _ = fitted("citations")
    net.to_pandas().to_csv("data.csv", index=False)
    pd.DataFrame({"paper": range(1500), "field": net.groups + 5}).to_csv("fields.csv", index=False)
    flags = "--node-groups fields.csv --hub-growth 0.25 --seed 1 -n 5e4 -e twin.npz -o m.json"
    assert main(["twin", "data.csv", *flags.split()]) == 0
    assert "mixing" in capsys.readouterr().out
    twin = qn.load("twin.npz")
    assert (twin.n_nodes, twin.group_labels) == (50_000, [5, 6])
    assert '"hub_growth": 0.25' in (tmp_path / "m.json").read_text()
