"""Pickles and Dask folders that earlier versions wrote. Single files are in test_files.py."""

import pickle
from pathlib import Path

import numpy as np

import quicknet as qn

DATA = Path(__file__).parent / "data"


def values():
    """What version-0.1.pickle holds under this name: one of each public value."""
    aged = qn.Polynomial({2: 0.5, 1: 1}, qn.Pareto(2, 1), aging=qn.PowerAging(1))
    return [
        qn.Price([1, 2], qn.Linear([1, 2, 3], scale=qn.Normal(1, 1)), reciprocity=0.1),
        qn.BarabasiAlbert(qn.Poisson(2), qn.Custom(max, 2.0, vectorized=False), triad=0.5),
        qn.Krapivsky(0.3, aged, qn.Power(0.5, aging=qn.ExponentialAging(9)), self_loops=False),
        qn.Bollobas(out_preference=qn.Joint(max), weights=qn.Uniform(1, 2)),
        qn.Estimate(3, 4),
        qn.ExponentFit(2.5, 0.1, 1, 9, 60, "likelihood"),
        qn.Ensemble({"seed": [1]}, {"mean": [2.0]}, 3),
        qn.load,
        qn.ensemble,
        qn.model_from_dict,
    ]


def test_pickles_of_version_0_1_keep_opening():
    stored = pickle.loads((DATA / "version-0.1.pickle").read_bytes())
    assert stored["values"] == values()
    assert stored["values"][2].generate(50, seed=1).n_nodes == 50
    net, counts = stored["network"], stored["counts"]
    assert (net.model, net.seed, net.n_nodes, net.directed) == (values()[2], 1, 6, True)
    for name, expected in stored["arrays"].items():
        assert getattr(net, name).tolist() == expected
    assert (counts.degrees.tolist(), counts.counts.tolist(), counts.n_edges) == ([1, 3], [3, 1], 3)


def test_a_dask_folder_of_format_1_keeps_opening():
    net = qn.load(DATA / "version-1-folder")
    assert (net.model, net.seed, net.n_nodes, net.method) == (qn.Price(), 1, 9, "copy")
    assert np.array_equal(net.edges[:, 0], np.arange(1, 9))
    assert net.edges[:, 1].tolist() == [0, 0, 0, 0, 0, 0, 5, 5]


def test_a_dask_folder_without_a_manifest_keeps_opening():
    net = qn.load(DATA / "version-0.2-folder")
    assert (net.model, net.seed, net.n_nodes) == (qn.Krapivsky(0.5), 1, 5)
    assert net.edges.tolist() == [[0, 0], [1, 0], [2, 0], [3, 0], [3, 0], [4, 0]]


def test_files_with_times_keep_opening():
    for extension in ("npz", "parquet"):
        net = qn.load(DATA / f"version-1-times.{extension}")
        assert net.edges.tolist() == [[1, 0], [2, 0]]
        assert net.times.astype(str).tolist() == ["2020-01-31T12:00:00", "2020-02-01T00:00:01"]


def test_files_with_groups_and_an_initial_network_keep_opening():
    groups = qn.Groups([[3, 1], [1, 2]], [0.75, 0.25])
    for extension in ("npz", "parquet"):
        net = qn.load(DATA / f"version-1-groups.{extension}")
        assert net.model == qn.BarabasiAlbert(qn.Empirical([1, 2]), edge_steps=0.25, groups=groups)
        assert (net.groups[:3].tolist(), len(net.groups)) == ([1, 0, 1], 12)
        assert qn.infer.preference(net, "k").n_draws == 13
