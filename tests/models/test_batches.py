"""`edge_index`, and many networks at once."""

import os
import pickle
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import quicknet as qn
from quicknet._network.network import PER_NODE

from statistics_of_runs import LEVEL

TWO = qn.Groups([[4, 1], [1, 4]], [0.8, 0.2])
SIZES = [50, 0, 1, 2, 80, 50, 3000, 65]


def by_hand(net):
    reverses = [] if net.directed else net.edges[net.edges[:, 0] != net.edges[:, 1], ::-1]
    return np.concatenate([net.edges, np.reshape(reverses, (-1, 2))]).T


def by_column(net):
    reverses = [] if net.directed else net.weights[net.edges[:, 0] != net.edges[:, 1]]
    return np.concatenate([net.weights, reverses])


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("rows", [0, 5, 700_000])
@pytest.mark.parametrize("dtype", [np.int32, np.int64])
def test_edge_index(directed, rows, dtype):
    net = qn.Network(
        np.random.default_rng(1).integers(4, size=(rows, 2), dtype=dtype), directed=directed
    )
    index = net.edge_index()
    assert (index.dtype, index.flags.c_contiguous, index.flags.writeable) == (np.int64, True, True)
    assert np.array_equal(index, by_hand(net))


@pytest.mark.parametrize(
    "model",
    [
        qn.BarabasiAlbert(2),
        qn.Price(3, qn.Power(0.5)),
        qn.Price(2, lambda k: k**1.2 + 1),
        qn.Price(2, qn.Linear(aging="idle**-0.5")),
        qn.Price(2, qn.Linear(aging=lambda age: 1 / age), window=9),
        qn.Price(1, lambda k: [1, 5][k > 2 and isinstance(k, int)]),
        qn.Krapivsky(reciprocity=0.3, multi_edges=False),
        qn.Bollobas(),
        qn.BarabasiAlbert(3, triad=0.5, edge_steps=0.3),
        qn.BarabasiAlbert(qn.Poisson(2), qn.Linear(qn.Uniform(0, 1))),
        qn.BarabasiAlbert(2, weights=qn.Uniform(1, 2), groups=qn.Groups([[2, 1], [1, 2]])),
        qn.Price(qn.Empirical([0, 1, 9]), "k**0.7 + 1", weights=2.0, reciprocity=0.2),
        qn.Price(stats.poisson(2), qn.Custom(lambda k, f: f * (k + 1), stats.gamma(2))),
        qn.BarabasiAlbert(2, qn.Formula("k + 2 * fitness", qn.Normal(1, 1)), groups=TWO),
        qn.Krapivsky(
            0.5, qn.Linear(qn.Pareto(2, 1)), qn.Linear(scale=qn.Uniform(0, 1)), groups=TWO
        ),
        qn.Price(2, qn.Linear(aging="1 / age"), groups=TWO, reciprocity=[[0, 1], [0.5, 0]]),
        qn.BarabasiAlbert(2, qn.Linear(qn.Uniform(0, 1)), weights=stats.gamma(2), groups=TWO),
        qn.Twin(
            [(0, 0, 2, 2, 1, 9)],
            [(0, 0, 1, 0, 18)],
            [0.5],
            directed=False,
            weights=qn.Empirical([1, 2]),
        ),
    ],
    ids=range(18),
)
def test_each_network_is_that_of_its_seed(model, monkeypatch, request):
    with monkeypatch.context() as patch:
        if request.node.callspec.id not in ("5", "16", "17"):
            patch.delattr(qn._models.batch, "_one_by_one")
        batch = model.batch(SIZES, seed=1)
    assert batch.ptr.tolist() == np.cumsum([0, *SIZES]).tolist()
    nets = [model.generate(n, seed=net.seed) for n, net in zip(SIZES, batch, strict=True)]
    assert all(np.array_equal(net, batch[at]) for at, net in enumerate(nets))
    parts = [by_hand(net) + first for net, first in zip(nets, batch.ptr, strict=False)]
    assert np.array_equal(batch.edge_index, np.concatenate(parts, axis=1))
    assert np.diff(batch.edge_ptr).tolist() == [part.shape[1] for part in parts]
    assert batch.edge_index.dtype == batch.ptr.dtype == np.int64
    for name in ("groups", *PER_NODE):
        each = [getattr(net, name) for net in nets]
        assert np.array_equal(
            getattr(batch, name), None if each[0] is None else np.concatenate(each)
        )
    weights = None if model.weights is None else np.concatenate(list(map(by_column, nets)))
    assert np.array_equal(batch.weights, weights)


def test_given_arrays_and_large_networks_in_a_batch():
    groups = qn.Groups([[1, 2], [2, 1]], members=[0, 1, 1, 0])
    batch = qn.Price([1, 2, 0], qn.Linear([1, 2, 3, 4]), groups=groups).batch([4, 4], seed=1)
    assert (batch.groups.tolist(), batch.fitness.tolist()) == ([0, 1, 1, 0] * 2, [1, 2, 3, 4] * 2)
    assert np.array_equal(batch.edge_index[:, 3:] - 4, batch[1].edge_index())
    batch = qn.Price(groups=TWO).batch([9, 300_000, 9], seed=1)
    assert np.array_equal(batch.groups, np.concatenate([net.groups for net in batch]))
    with pytest.warns(UserWarning, match="affinity is 0"):
        qn.BarabasiAlbert(2, groups=qn.Groups(np.eye(2))).batch([30] * 9, seed=1)


@pytest.mark.parametrize("model", [qn.BarabasiAlbert(2), qn.Price(2, qn.Linear(qn.Uniform(0, 1)))])
def test_threads_and_later_sizes_change_nothing(model):
    sizes = [*[60_000] * 3, *range(40, 45)] if model.preference.fitness else [*range(900), 10**5]
    first = model.batch(sizes, seed=3, threads=1)
    for threads in (2, 7):
        other = model.batch([*sizes, 9], seed=3, threads=threads)
        assert np.array_equal(other.edge_index[:, : other.edge_ptr[-2]], first.edge_index)
    assert np.array_equal(
        first.edge_index[:, first.edge_ptr[-2] :] - first.ptr[-2], by_hand(first[-1])
    )


def test_the_networks_are_independent():
    """With mass k + 1, the third node links to the first with probability 2/3."""
    batch = qn.Price().batch([3] * 40_000, seed=1)
    picks = (batch.edge_index[1, 1::2] - batch.ptr[:-1]).tolist()
    seen = Counter(zip(picks[::2], picks[1::2], strict=True))
    assert (
        stats.chisquare([seen[it] for it in sorted(seen)], np.array([4, 2, 2, 1]) * 20_000 / 9)[1]
        > LEVEL
    )
    assert not set(batch.seeds) & set(qn.Price().batch([3] * 40_000, seed=2).seeds)


def test_a_batch_is_a_sequence_with_a_seed():
    batch = qn.Price().batch(np.array([4.0, 5, 6]))
    assert [net.n_nodes for net in batch[::-2]] == [6, 4]
    again = pickle.loads(pickle.dumps(qn.Price().batch(range(4, 7), seed=batch.seed)))
    assert np.array_equal(again.edge_index, batch.edge_index)
    assert "3 networks, 15 nodes" in repr(batch)
    with pytest.raises(IndexError, match="has 3 networks"):
        batch[3]
    empty = qn.Price().batch([])
    assert (len(empty), empty.edge_index.shape, empty.ptr.tolist()) == (0, (2, 0), [0])


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: qn.Price().batch(5), ValueError, "a list of numbers of nodes"),
        (lambda: qn.Price().batch([5, -1]), ValueError, "got -1 at index 1"),
        (lambda: qn.Price().batch([2.5]), ValueError, "whole numbers"),
        (lambda: qn.Price().batch(["5"]), TypeError, "sizes must be"),
        (lambda: qn.Price().batch([5], threads=0), ValueError, "threads"),
        (lambda: qn.Price().batch([10**7] * 10**6), MemoryError, "smaller batches"),
        (lambda: qn.Price([1, 2]).batch([3, 4]), ValueError, "one value per new node"),
        (lambda: qn.Price(1, qn.Linear([1, 2])).batch([2, 3]), ValueError, "one value per node"),
        (
            lambda: qn.Price(weights=qn.Normal(1, 0.4)).batch([99] * 99, seed=1),
            ValueError,
            "0.0 was",
        ),
        (lambda: qn.Price(1, "3.5 - k**2").batch([500] * 999, seed=1), ValueError, "at degree 2"),
    ],
)
def test_bad_batches(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.deep
def test_the_example_with_pytorch_geometric(tmp_path):
    """It installs the library beside the test, since that takes gigabytes."""
    subprocess.run([sys.executable, "-m", "venv", tmp_path], check=True)
    # PyTorch Geometric 2.8 needs torch.jit.script, which torch 2.16 no longer has.
    libraries = ["torch<2.16", "torch_geometric"]
    python = tmp_path / ("Scripts" if os.name == "nt" else "bin") / "python"
    subprocess.run([python, "-m", "pip", "install", "-q", *libraries], check=True)
    settings = os.environ | {"PYTHONPATH": str(Path(qn.__file__).parents[1])}
    example = Path(__file__).parents[2] / "examples/training_set.py"
    said = subprocess.check_output([python, example], env=settings, text=True)
    assert float(said.split()[-1]) > 0.8


@pytest.mark.parametrize("options", [{}, {"weights": qn.Uniform(1, 2)}])
def test_a_network_of_a_batch_keeps_what_its_function_read(options):
    alpha = 0.5
    batch = qn.Price(2, lambda k: k**alpha + 1, **options).batch([900, 50], seed=1)
    alpha = 2
    assert np.array_equal(batch[0].edge_index(), batch.edge_index[:, : batch.edge_ptr[1]])
    assert batch[0].model is batch.model


def test_a_batch_notices_that_a_function_in_python_has_changed():
    alpha = 0.5
    batch = qn.Price(2, lambda k: sum([k**alpha, 1])).batch([50, 900], seed=1)
    batch.edge_index[:] = 0
    assert batch[1].n_edges == 1797
    alpha = 2
    with pytest.raises(ValueError, match="network 1 of this batch cannot be made again"):
        batch[1]
