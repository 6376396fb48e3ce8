"""Twins of networks of many kinds look like them, and are models like any other."""

import functools
import json
import pickle
import random
import sys

import igraph
import networkx as nx
import numpy as np
import pytest

import quicknet as qn
from quicknet import infer
from quicknet._cli import main


def of_graph(graph):
    return qn.Network(
        list(nx.convert_node_labels_to_integers(graph).edges()), directed=graph.is_directed()
    )


def contacts(people, classes, rows):
    rng = np.random.default_rng(0)
    room = np.arange(people) % classes
    ties = np.where(room[:, None] == room, 50, 1) * rng.gamma(0.3, size=(people, people))
    ties = np.triu(ties, 1).ravel()
    pairs = np.divmod(rng.choice(len(ties), rows, p=ties / ties.sum()), people)
    return qn.Network(np.column_stack(pairs), directed=False, times=np.arange(rows) // 20 * 20)


def edits():
    grown = qn.Bollobas(0.1, 0.85, 0.05, qn.Linear(1), qn.Linear(1)).generate(2000, seed=1)
    return qn.Network(2 * grown.edges + [0, 1])


def messages():
    preference = qn.Power(0.6, 1, aging="idle**-0.6")
    edges = qn.Krapivsky(0.15, preference, preference, reciprocity=0.4).generate(1500, seed=1).edges
    seconds = np.cumsum(np.random.default_rng(0).geometric(np.linspace(0.01, 0.2, len(edges))))
    weights = np.arange(len(edges)) % 3 - 1
    return qn.Network(edges, times=np.datetime64("2020-01-01", "s") + 60 * seconds, weights=weights)


NETWORKS = {
    "messages": messages,
    "two modes": edits,
    "a school": lambda: contacts(200, 8, 30_000),
    "twenty people": lambda: contacts(20, 1, 3000),
    "triads": lambda: qn.BarabasiAlbert(4, triad=0.7).generate(2000, seed=1),
    "citations": lambda: qn.Price(6, qn.Linear(aging="exp(-age / 200)")).generate(2000, seed=1),
    "huge hubs": lambda: qn.Bollobas(0.3, 0.6, 0.1, qn.Power(1.25), qn.Power(1.1)).generate(
        3000, seed=1
    ),
    "a small world": lambda: of_graph(nx.watts_strogatz_graph(1500, 6, 0.1, seed=1)),
    "blocks": lambda: of_graph(nx.planted_partition_graph(10, 60, 0.2, 0.005, seed=1)),
    "a star": lambda: of_graph(nx.star_graph(300)),
    "a tree": lambda: of_graph(nx.barabasi_albert_graph(2000, 1, seed=1)),
    "complete": lambda: of_graph(nx.complete_graph(20)),
    "single pairs": lambda: qn.Network(np.arange(1000).reshape(-1, 2), 1200),
}


@functools.cache
def fitted(name):
    net = NETWORKS[name]()
    return net, infer.twin(net, seed=1)


def far(net, twin):
    rows = qn.compare(net, twin).rows[:11]
    return [row["measure"] for row in rows if row["verdict"] == "far"]


@pytest.mark.parametrize("name", NETWORKS)
@pytest.mark.one_in(2)
def test_a_twin_is_close(name):
    net, model = fitted(name)
    misses = [far(net, model.generate(net.n_nodes, seed=seed)) for seed in range(3)]
    assert sorted(map(len, misses))[1] == 0, misses


@pytest.mark.parametrize("name", NETWORKS)
def test_any_size_has_only_what_the_data_have(name):
    net, model = fitted(name)

    def traits(each):
        pairs = {
            (a, b) if each.directed else (max(a, b), min(a, b)) for a, b in each.edges.tolist()
        }
        return {
            "loops": any(a == b for a, b in pairs),
            "repeats": len(pairs) < each.n_edges,
            "reverses": any(a != b and (b, a) in pairs for a, b in pairs),
            "odd cycles": not each.to_igraph().is_bipartite(),
            "both roles": each.directed and bool((each.in_degree * each.out_degree).any()),
        }

    allowed = traits(net)
    for n in (
        0,
        1,
        2,
        net.n_nodes // 3,
        int(1.4 * net.n_nodes),
        (33 if net.n_edges < 4000 else 5) * net.n_nodes + 3,
    ):
        twin = model.generate(n, seed=n)
        assert (twin.n_nodes, twin.directed) == (n, net.directed)
        assert twin.edges.max(initial=-1) < n
        assert all(allowed[trait] for trait, has in traits(twin).items() if has)
        if n > net.n_nodes:
            assert twin.n_edges / n == pytest.approx(net.n_edges / net.n_nodes, rel=0.03)
            assert model.estimate(n).edges == pytest.approx(twin.n_edges, rel=0.03)
    assert model.estimate(n, seed=n).edges == twin.n_edges


def test_the_leaders_of_a_closed_group_keep_their_edges():
    """All know all, so only the repeats set the two apart."""
    shares = np.array([15, 13, *[1] * 58]) / 86
    edges = np.random.default_rng(0).choice(60, (6000, 2), p=shares)
    net = qn.Network(edges[edges[:, 0] != edges[:, 1]])
    twin = infer.twin(net, seed=1).generate(60, seed=1)
    assert np.sort(twin.in_degree)[-2:] == pytest.approx(np.sort(net.in_degree)[-2:], rel=0.1)


def test_times_and_weights_follow_the_data():
    net, model = fitted("messages")
    twin = model.generate(3 * net.n_nodes, seed=1)
    assert twin.times.dtype == net.times.dtype
    assert (np.diff(twin.times) >= np.timedelta64(0)).all()
    assert (twin.times[[0, -1]] == net.times[[0, -1]]).all()
    assert not (twin.times.astype(int) % 60).any()
    shares = np.searchsorted(twin.times, net.times) / twin.n_edges
    assert abs(shares - np.arange(net.n_edges) / net.n_edges).max() < 0.01
    assert np.unique(twin.weights, return_counts=True)[1] / twin.n_edges == pytest.approx(
        [1 / 3] * 3, abs=0.02
    )


@pytest.mark.parametrize(
    "times",
    [
        np.arange(399) // 100 + 2001,
        np.zeros(399),
        np.arange(399) // 50 * 2.0,
        np.linspace(-1, 1, 399) ** 3,
        np.arange(399, dtype=np.uint64) + np.uint64(2**64 - 400),
        (np.arange(399) - 199) * (2**63 // 200),
        np.datetime64("2020-01-01", "ns") + np.arange(399),
        np.datetime64("2020-01") + np.arange(399) // 40,
    ],
    ids=lambda times: times.dtype.name,
)
def test_times_of_every_type(times):
    net = qn.Network(qn.Price().generate(400, seed=1).edges, times=times)
    model = qn.model_from_dict(json.loads(json.dumps(infer.twin(net, seed=1).to_dict())))
    found = model.generate(900, seed=1).times
    assert (found.dtype, found[0], found[-1]) == (times.dtype, times[0], times[-1])
    assert (found[1:] >= found[:-1]).all()
    assert len(set(times)) > 20 or set(found) == set(times)


def test_it_is_a_model_like_any_other(tmp_path):
    _, model = fitted("messages")
    assert isinstance(model, qn.Model)
    assert qn.model_from_dict(model.to_dict()) == pickle.loads(pickle.dumps(model)) == model
    net = model.generate(20_000, seed=1, threads=1)
    stream = model.stream(20_000, seed=1, chunk_size=999, threads=3)
    chunks = [(edges, stream.weights, stream.times) for edges in stream]
    for parts, whole in zip(
        zip(*chunks, strict=True), (net.edges, net.weights, net.times), strict=True
    ):
        assert np.array_equal(np.concatenate(parts), whole)
    small = model.generate(500, seed=1, dtype="int64")
    for name in ("net.npz", "net.parquet", "net.csv"):
        model.write(tmp_path / name, 500, seed=1, chunk_size=100)
        loaded = qn.load(tmp_path / name, n_nodes=500 if "csv" in name else None)
        assert np.array_equal(loaded, small)
        assert (loaded.times == small.times).all()
        assert loaded.model is None
        assert loaded.model_name == (None if "csv" in name else repr(model))
    assert model.degree_counts(500, "in", seed=1).largest == small.in_degree.max()
    assert "2 replicas" in model.explain(3000)
    assert (
        len(qn.ensemble(model, lambda net: net.n_edges, 100, repeats=3, seed=1).summary["mean"])
        == 1
    )
    assert infer.preference(small, "k + 1").n_draws > 100


def test_what_a_twin_cannot_do():
    net, model = fitted("a star")
    old = qn.Twin(model.nodes, model.pairs, model.closure, births=model.births)
    for call, reason in [
        (lambda: model.generate(9, initial=[(0, 1)]), "initial"),
        (lambda: model.generate(9, method="heap"), "method"),
        (lambda: old.shard(9, 0, 2, seed=1), "sharded"),
        (lambda: qn.dask.edges(old, 9, seed=1), "sharded"),
        (lambda: model.stream(10**40), "2..50"),
        (lambda: infer.twin(net, hub_growth=1.5), "hub_growth"),
        (lambda: qn.theory.degree_law(model), "Twin"),
    ]:
        with pytest.raises(ValueError, match=reason):
            call()
    with pytest.raises(MemoryError):
        model.generate(10**40)


@pytest.mark.parametrize(
    "change",
    [
        {"nodes": []},
        {"nodes": [[0, 0, 1, 1, 0]]},
        {"nodes": [[0, 0, 1, 1, 0, 1], [0]]},
        {"nodes": [[999, 0, 1, 1, 0, 1]]},
        {"nodes": [[0, 999, 1, 1, 0, 1]]},
        {"nodes": [[0, 0, -1, 1, 0, 1]]},
        {"nodes": [[0, 0, 1.5, 1, 0, 1]]},
        {"nodes": [[0, 0, 1, 1, 0, 0]]},
        {"nodes": [[0, 0, float("nan"), 1, 0, 1]]},
        {"nodes": [[0, 0, 1, 1, 0, 1]] * 20_001},
        {"pairs": [[0, 0, 0, 0, 1]]},
        {"pairs": [[0, 0, 2**40, 0, 1]]},
        {"pairs": [[0, 0, 10**30, 0, 1]]},
        {"waits": [[2, 0, 0, 1]]},
        {"closure": [0.5] * 300},
        {"closure": [2] * 100},
        {"births": [0]},
        {"births": [0.5, 0.2] * 200},
        {"locality": 0},
        {"spread": float("inf")},
        {"times": [5, 4]},
        {"times": [0, 2**70]},
        {"times": None},
        {"time_type": "object"},
        {"time_step": -1},
        {"hub_growth": 2},
        {"hub_growth": None},
        {"private": "[1"},
        {"private": "[1]"},
        {"private": '{"version": 2}'},
        {"private": '{"version": 1, "lasting": NaN}'},
        {"private": '{"version": 1, "sizes": [1]}'},
        {"private": '{"version": 1, "groups": "a"}'},
        {"private": '{"version": 1, "other": 1}'},
    ],
    ids=lambda change: str(change)[:40],
)
def test_a_damaged_configuration(change):
    with pytest.raises(ValueError):
        qn.model_from_dict(fitted("messages")[1].to_dict() | change)


def test_no_table_hangs_a_run():
    most = 2**31 - 1
    greedy = qn.Twin([(0, 0, most, most, 0, most)], [(0, 0, 1, 0, most)], [1], locality=1e300)
    assert greedy.generate(200, seed=1).n_edges == 200 * 199 // 2
    assert (
        qn.Twin([(0, 0, 5, 0, 0, 1)], [(0, 1, 1, 0, 1)], [1, 1]).generate(10**5, seed=1).n_edges
        == 0
    )
    with pytest.raises(MemoryError):
        qn.Twin([(0, 0, 1, 1, 0, 9)], [(0, 0, most, most, 1)], [0]).generate(10**4)


@pytest.mark.deep
def test_large_tables_are_thinned():
    rng = np.random.default_rng(0)
    edges = (
        qn.Krapivsky(0.2, qn.Linear(0.5), qn.Linear(0.5), reciprocity=0.3)
        .generate(20_000, seed=1)
        .edges
    )
    edges = np.repeat(edges, rng.geometric(0.4, len(edges)), axis=0)
    net = qn.Network(edges, times=rng.random(len(edges)), weights=rng.random(len(edges)))
    model = infer.twin(net, seed=1)
    assert 13_900 < len(model.pairs) < 14_100
    assert len(json.dumps(model.to_dict())) < 10**6
    assert not {"degree", "distinct", "mutual"} & {*far(net, model.generate(net.n_nodes, seed=1))}


def test_the_seed_decides_and_no_global_state_is_touched():
    net, model = fitted("a small world")
    own = random.Random(5)
    igraph.set_random_number_generator(own)
    states = own.getstate(), random.getstate(), np.random.get_state()[1].tolist()
    assert infer.twin(net, seed=1, threads=1) == model != infer.twin(net, seed=2)
    assert (own.getstate(), random.getstate(), np.random.get_state()[1].tolist()) == states
    igraph.Graph.Erdos_Renyi(9, 0.5)
    igraph.set_random_number_generator(random)
    assert own.getstate() != states[0]


def test_progress_and_cancelling():
    net, model = fitted("a star")
    seen = []
    infer.twin(net, seed=1, progress=lambda *it: seen.append(it))
    assert seen == sorted(seen)
    assert seen[0][0] == 0 < seen[-1][0] == seen[-1][1]

    def stop(done, total):
        if 0 < done < total:
            raise KeyboardInterrupt

    for call in (
        lambda: infer.twin(net, progress=stop),
        lambda: model.generate(10**5, progress=stop),
    ):
        with pytest.raises(KeyboardInterrupt):
            call()


def test_bad_data(monkeypatch):
    for edges in ([], [(0, 0)] * 50, [(0, 1)] * 50):
        with pytest.raises(ValueError, match="at least 10 linked pairs"):
            infer.twin(qn.Network(edges))
    with pytest.raises(ValueError, match="has times"):
        infer.twin(messages(), ordered=True)
    monkeypatch.setitem(sys.modules, "igraph", None)
    with pytest.raises(ImportError, match=r"quicknet-pa\[twin\]"):
        infer.twin(edits())


@pytest.mark.parametrize("config", ["model.toml", "model.json"])
@pytest.mark.one_in(2)
def test_the_commands(config, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    messages().save("data.parquet")
    flags = ["-o", config, "--plot", "twin.png", "-n", "4e3", "-e", "twin.csv", "--seed", "1"]
    assert main(["twin", "data.parquet", *flags]) == 0
    report = capsys.readouterr().out
    assert "the twin of 4,000 nodes" in report
    assert "of 11 measures" in report
    assert main(["run", config, "-n", "4e3", "--seed", "1", "-e", "again.csv"]) == 0
    assert (tmp_path / "again.csv").read_text() == (tmp_path / "twin.csv").read_text()
    assert main(["compare", "data.parquet", "twin.csv", "--plot", "both.png"]) == 0
    assert "not judged" in capsys.readouterr().out
    assert all((tmp_path / it).stat().st_size > 10_000 for it in ("twin.png", "both.png"))
    assert main(["twin", "data.parquet", "-n", "5"]) == 2


def test_fit_points_to_twin_if_its_model_regrows_badly(tmp_path, capsys):
    for model, points in [(qn.Price(3, "(k + 1) if k < 6 else 0.1"), True), (qn.Price(3), False)]:
        model.write(tmp_path / "net.npz", 6000, seed=1)
        assert main(["fit", str(tmp_path / "net.npz"), "--no-aging", "--seed", "1"]) == 0
        assert ("quicknet twin" in capsys.readouterr().out) == points
