"""An m that changes, and the ban on isolated nodes, at sizes beyond the oracle's."""

import pickle

import numpy as np
import pytest
from scipy import stats

import quicknet as qn
from quicknet._cli import main

RISING = qn.Piecewise({0: 1, 300: qn.Poisson(2), 1000: 0, 1010: stats.binom(9, 0.5)})


def test_each_piece_holds_from_its_node_on_at_any_size_and_after_a_start():
    model = qn.Price(RISING)
    first = model.generate(500, seed=1)
    for net in (model.generate(5000, seed=1), model.generate(5000, seed=1, initial=first)):
        ones, twos, none, last = np.split(net.out_degree, [300, 1000, 1010])
        assert (ones[1:] == 1).all()
        assert not none.any()
        assert (twos.mean(), last.mean()) == pytest.approx((2, 4.5), rel=0.1)
    assert np.array_equal(first.out_degree, model.generate(5000, seed=1).out_degree[:500])
    assert model.estimate(1005).edges == 299 + 2 * 700
    assert model.estimate(10**12).edges == pytest.approx(4.5e12)
    assert model.estimate(5000, seed=1).edges == model.generate(5000, seed=1).n_edges


def test_pieces_draw_independently():
    m = qn.Piecewise({0: 0, 100: qn.Poisson(5), 200: qn.Poisson(5)})
    _, first, second = qn.Price(m).generate(300, seed=1).out_degree.reshape(3, -1)
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.4


@pytest.mark.parametrize("isolated_nodes", [True, False])
def test_every_way_to_grow_agrees(isolated_nodes, tmp_path):
    model = qn.Price(RISING, isolated_nodes=isolated_nodes)
    net = model.generate(3000, seed=1)
    assert np.array_equal(np.concatenate([*model.stream(3000, seed=1, chunk_size=99)]), net)
    assert model.degree_counts(3000, "in", seed=1).n_edges == net.n_edges
    batch = model.batch([0, 1, 200, 1005, 1200], seed=1)
    grown = [model.generate(it.n_nodes, seed=it.seed).n_edges for it in batch]
    assert np.diff(batch.edge_ptr).tolist() == grown
    assert np.array_equal(batch.edge_index[:, -grown[-1] :].T - batch.ptr[-2], batch[4].edges)
    net.save(tmp_path / "net.npz")
    assert qn.load(tmp_path / "net.npz").model == pickle.loads(pickle.dumps(model)) == model


def test_only_the_last_nodes_can_be_isolated():
    model = qn.Price(qn.Empirical([0, 3]), "k", isolated_nodes=False)
    net = model.generate(20_000, seed=1, initial=qn.Network([(5, 2)], 40))
    assert net.degree[:-30].all()
    assert set(net.out_degree[40:]) == {0, 3}


def test_what_needs_every_target_to_be_a_draw_refuses_the_ban(capsys):
    model = qn.Price(2, isolated_nodes=False)
    for call in (lambda: model.shard(99, 0, 2, seed=1), lambda: qn.theory.degree_law(model, "in")):
        with pytest.raises(ValueError, match="no isolated nodes"):
            call()
    assert main(["price", "-n", "99", "--no-isolated-nodes"]) == 0
    assert "isolated_nodes=False" in str(capsys.readouterr())


@pytest.mark.parametrize(
    ("pieces", "message"),
    [
        ([1, 2], "must be a mapping"),
        ({}, "must start at node 0"),
        ({5: 1}, "must start at node 0"),
        ({0: 1, 2.5: 1}, "each key of pieces must be a whole number"),
        ({0: 1, -1: 1}, "each key of pieces must be at least 0"),
        ({0: 1, 7: 1.5}, r"the piece from node 7 must be a whole number.*Poisson\(1.5\)"),
        ({0: 2**70}, "the piece from node 0 must be below"),
        ({0: [1, 2]}, "a whole number or a .*distribution"),
        ({0: RISING}, "a whole number or a .*distribution"),
        ({0: qn.Uniform(1, 2)}, "must give whole numbers"),
    ],
)
def test_bad_pieces(pieces, message):
    with pytest.raises((TypeError, ValueError), match=message):
        qn.Piecewise(pieces)


def test_it_serves_only_as_m():
    for make in (lambda: qn.Linear(RISING), lambda: qn.Price(weights=RISING)):
        with pytest.raises(TypeError, match="Piecewise"):
            make()
