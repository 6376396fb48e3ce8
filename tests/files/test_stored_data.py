"""What earlier versions wrote. The single files of 0.1 are in test_files.py."""

import json
import pickle
import tomllib
from pathlib import Path

import numpy as np
import pytest

import quicknet as qn
from quicknet._network.row_order import traits

from functions import in_python

DATA = Path(__file__).parents[1] / "data"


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


EXPECTED = json.loads((DATA / "0.2/expected.json").read_text())
#: The model of 0.2/rich.*, whose second preference was a Python function.
RICH = qn.Bollobas(
    0.3,
    0.4,
    0.3,
    qn.Formula("fitness * (k + 1)**0.8", qn.Empirical([1, 2], [3, 1]), aging="age**-0.5"),
    "min(k, 9) + 1",
    reciprocity=[[0.5, 0], [0.25, 1]],
    weights=qn.Uniform(1, 2),
    groups=qn.Groups([[3, 1], [1, 2]], [0.75, 0.25]),
)
GROUPED = qn.BarabasiAlbert(
    qn.Empirical([1, 2]),
    "k + 0.5",
    edge_steps=0.25,
    groups=qn.Groups(np.eye(2) + 1, members=[0, 1, 1]),
)


def pickled_by_0_2():
    return pickle.loads((DATA / "0.2/values.pickle").read_bytes())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["npz", "parquet", "pickle"])
def test_networks_of_version_0_2_keep_opening(kind):
    rich, timed, plain = (
        pickled_by_0_2()["networks"]
        if kind == "pickle"
        else (qn.load(DATA / f"0.2/{name}.{kind}") for name in ("rich", "timed", "plain"))
    )
    assert (rich.model, rich.seed, rich.method, rich.n_nodes) == (RICH, 2**70, "tickets", 12)
    assert {name: getattr(rich, name).tolist() for name in EXPECTED["rich"]} == EXPECTED["rich"]
    assert rich.labels.tolist() == ["a", ("b", 1), 7, None]
    assert (timed.directed, timed.n_nodes, timed.labels.tolist()) == (False, 4, [10, 20, 30, 40])
    assert timed.times.astype(str).tolist() == ["2020-01-31T12:00:00", "2020-02-01T00:00:01"]
    assert qn.infer.preference(plain).parameters["alpha"] == pytest.approx(0.677, abs=1e-3)


def test_a_folder_and_configurations_of_version_0_2_keep_opening():
    net = qn.load(DATA / "0.2/folder")
    assert (net.model, net.seed, net.edges.tolist()) == (qn.Bollobas(), 1, EXPECTED["folder"])
    assert [qn.model_from_dict(each) for each in EXPECTED["configurations"]] == [RICH, GROUPED]
    fitted = qn.model_from_dict(tomllib.loads((DATA / "0.2/fitted.toml").read_text()))
    assert fitted == qn.Price(3, "k**0.673517688372912 + 0.4578618755942202")


def test_pickles_of_version_0_2_keep_opening():
    stored, infer, theory = pickled_by_0_2(), qn.infer, qn.theory
    assert stored["values"] == [
        *(RICH, GROUPED, qn.Price(2, qn.Custom(max, 2.0)), qn.Estimate(3, 4)),
        qn.GoodnessOfFit(0.5, 0.1, qn.ExponentFit(2.5, 0.1, 1, 9, 60, "likelihood"), 10, 1),
        *(infer.preference, infer.model, infer.FitWarning, theory.degree_law),
        *(theory.tail_exponent, theory.degree_shares, theory.DegreeLaw, theory.NoTheoryError),
        qn.dask.to_parquet,
    ]
    assert stored["counts"].counts.tolist() == [1, 1, 1]
    assert "alpha = 0.67 ± 0.06" in repr(stored["model fit"])
    assert stored["model fit"].compare(3, seed=1)["in"].data.largest == 51
    assert "a close match: distance 0.031" in str(stored["comparison"])
    assert "c = 1.32 ± 0.24, prior strength 19.7" in repr(stored["scaled"])
    for name in ("free", "scaled"):
        assert qn.Price(2, stored[name].preference).generate(50, seed=1).n_edges == 97


EXPECTED_0_3 = json.loads((DATA / "0.3/expected.json").read_text())
RECENT = qn.Krapivsky(
    0.5,
    qn.Linear(qn.Pareto(2, 1), aging="idle**-0.5"),
    "k + 2",
    window=4,
    weights=qn.Uniform(1, 2),
)
#: Its preference was a Python function.
PLAIN = qn.Price(2, "k**0.5 + 1", window=9)


def pickled_by_0_3():
    return pickle.loads((DATA / "0.3/values.pickle").read_bytes())


def twin_of_0_3():
    return qn.model_from_dict(tomllib.loads((DATA / "0.3/twin.toml").read_text()))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["npz", "parquet", "pickle"])
def test_networks_of_version_0_3_keep_opening(kind):
    names = ("recent", "plain", "twin")
    nets = (
        pickled_by_0_3()["networks"]
        if kind == "pickle"
        else [qn.load(DATA / f"0.3/{name}.{kind}") for name in names]
    )
    origins = [(RECENT, 3, "tickets"), (PLAIN, 1, "tickets"), (twin_of_0_3(), 2, "twin")]
    assert [(net.model, net.seed, net.method) for net in nets] == origins
    for net, name in zip(nets, names, strict=True):
        for column, expected in EXPECTED_0_3[name].items():
            found = getattr(net, column)
            assert (found.astype(str) if column == "times" else found).tolist() == expected
    with pytest.raises(ValueError, match="grown with a window"):
        qn.infer.preference(nets[1], "k + 1")


def test_a_checksum_of_version_0_3_still_shows_changed_rows(tmp_path):
    arrays = dict(np.load(DATA / "0.3/plain.npz"))
    np.savez(tmp_path / "net.npz", **arrays | {"edges": arrays["edges"][::-1]})
    with pytest.warns(UserWarning, match="its rows have changed"):
        assert qn.load(tmp_path / "net.npz").model is None


def test_a_folder_and_configurations_of_version_0_3_keep_opening():
    net, twin = qn.load(DATA / "0.3/folder"), twin_of_0_3()
    assert (net.model, net.edges.tolist()) == (qn.Krapivsky(0.5), EXPECTED_0_3["folder"])
    assert [qn.model_from_dict(it) for it in EXPECTED_0_3["configurations"]] == [RECENT, twin]
    assert twin.to_dict() == EXPECTED_0_3["configurations"][1]
    assert twin.generate(70, seed=2).times.dtype == "datetime64[D]"


def test_pickles_of_version_0_3_keep_opening():
    stored = pickled_by_0_3()
    assert stored["values"] == [RECENT, twin_of_0_3(), qn.compare, qn.infer.twin]
    assert "Close in 12 of 13 measures" in str(stored["comparison"])
    assert "beta = 0.404 ± 0.026" in repr(stored["fit"])


def test_a_batch_of_version_0_3_keeps_its_networks():
    (plain, drawn, twins), expected = pickled_by_0_3()["batches"], EXPECTED_0_3["batches"]
    assert [(it.model, it.edges.tolist()) for it in plain] == [
        (plain.model, it) for it in expected[0]
    ]
    assert [net.edges.tolist() for net in twins] == expected[2]
    with pytest.warns(UserWarning, match="another version"):
        assert [(it.model, it.edges.tolist()) for it in drawn] == [(None, it) for it in expected[1]]


@pytest.mark.parametrize("extension", [".npz", ".parquet"])
@pytest.mark.parametrize(
    "make",
    [
        lambda it: qn.Price(3, it, reciprocity=0.2, window=50),
        lambda it: qn.BarabasiAlbert(2, it, triad=0.5, edge_steps=0.25, multi_edges=True),
        lambda it: qn.Bollobas(0.5, 0.25, 0.25, it, weights=qn.Uniform(1, 2), multi_edges=False),
    ],
)
def test_the_steps_are_read_from_their_record_or_in_an_old_file_from_the_name(
    make, extension, tmp_path
):
    net = make(in_python(lambda k: k + 1)).generate(300, seed=1)
    net.save(path := tmp_path / f"net{extension}")
    loaded, expected = qn.load(path), traits(net)
    name, loaded._model_name = loaded.model_name, "a model that shows no options"
    assert loaded.model is None
    assert traits(loaded) == expected
    loaded._model_name, loaded._traits = name, None
    assert traits(loaded)[:4] == expected[:4]
    assert set(traits(loaded).options) == set(expected.options) - {"edge steps", "forbidden pairs"}


EXPECTED_0_4 = json.loads((DATA / "0.4/expected.json").read_text())
DATED = qn.Price(
    qn.Piecewise({0: 1, 6: qn.Poisson(2)}),
    qn.Linear(qn.Uniform(1, 2), aging="exp(-age / 3)"),
    triad=0.25,
    isolated_nodes=False,
    groups=qn.Groups([[3, 1], [1, 2]]),
    window=1.5,
    clock=qn.Clock(2, 0.125, start="2024-05-31"),
)
LISTED = qn.Krapivsky(0.5, clock=np.arange(99) // 2)


def pickled_by_0_4():
    return pickle.loads((DATA / "0.4/values.pickle").read_bytes())


def twin_of_0_4():
    return qn.model_from_dict(tomllib.loads((DATA / "0.4/twin.toml").read_text()))


def as_expected(net, name):
    """The network's attributes in the form of expected.json."""
    found = {key: getattr(net, key) for key in EXPECTED_0_4[name]}
    for key, value in found.items():
        if isinstance(value, np.ndarray):
            found[key] = (value.astype(str) if value.dtype.kind == "M" else value).tolist()
    return found


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["npz", "parquet", "pickle"])
def test_networks_of_version_0_4_keep_opening(kind):
    models = {
        "dated": DATED,
        "loaded": None,
        "continued": qn.Price(2, "k + 1", window=4),
        "twin": twin_of_0_4(),
    }
    nets = pickled_by_0_4()["networks"]
    if kind != "pickle":
        nets = {name: qn.load(DATA / f"0.4/{name}.{kind}") for name in models}
    for name, net in nets.items():
        assert as_expected(net, name) == EXPECTED_0_4[name]
        assert net.model == models[name]
    with pytest.raises(ValueError, match="grown with a window"):
        qn.infer.preference(nets["continued"], "k + 1")


def test_a_folder_and_configurations_of_version_0_4_keep_opening():
    assert as_expected(qn.load(DATA / "0.4/folder"), "folder") == EXPECTED_0_4["folder"]
    models = [qn.model_from_dict(data) for data in EXPECTED_0_4["configurations"]]
    assert models == [DATED, LISTED, twin_of_0_4()]
    assert twin_of_0_4().generate(40, seed=2).group_labels == ["moss", "fern"]


def test_pickles_of_version_0_4_keep_opening():
    stored = pickled_by_0_4()
    assert stored["values"] == [DATED, LISTED, twin_of_0_4()]
    assert "c = 0.90 ± 0.19, triad 51.9%" in repr(stored["fit"])
    assert stored["model fit"].compare(2, seed=1)["in"].data.largest == 62
    assert "distance 0.053" in str(stored["regrown"]["in"])
    assert "Close in 9 of 12 measures" in str(stored["comparison"])
    assert stored["estimate"].index_bytes == 780
    batch = stored["batch"]
    assert batch.edge_index.tolist() == EXPECTED_0_4["batch"]
    assert np.array_equal(batch[1].groups, batch.groups[4:])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["export-parquet", "export-parquet/edges", "export-csv"])
def test_exports_of_version_0_4_open_whole(name):
    expected = EXPECTED_0_4["loaded"] | ({"group_labels": None} if "csv" in name else {})
    assert as_expected(qn.load(DATA / "0.4" / name), "loaded") == expected
