"""Random networks in every format: each part comes back the same, or its loss was named."""

import re
import warnings
from collections import Counter

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import quicknet as qn
from quicknet._network.saving import WRITERS

WORDS = ["al", "zoë", "Иван", "al b", "a,b", 'say "x"', "a;b|c", "#tag", "%x", "<&>", "'t Hooft"]
WORDS += ["=1+1", "-x", "@al", "+x", "source", "2020-01-01", "x1", "x2", "日本", "{}", "a\tb"]
ODD_WORDS = ["NA", " al", "", "two\nlines", "#N/A", "'x'", "no\xa0break"]
LABELS = {
    "none": lambda random, n: None,
    "numbers": lambda random, n: random.choice(40, n, replace=False) - 3,
    "large": lambda random, n: [2**63 + int(k) for k in random.choice(99, n, replace=False)],
    "words": lambda random, n: random.choice(WORDS, n, replace=False).tolist(),
    "odd words": lambda random, n: random.choice(WORDS[1:] + ODD_WORDS, n, replace=False).tolist(),
    "codes": lambda random, n: [f"{k:05}" for k in random.choice(9999, n, replace=False)],
    "digits": lambda random, n: [str(k) for k in random.choice(99, n, replace=False)],
    "mixed": lambda random, n: [(k, "a") if k % 2 else k + 0.5 for k in range(n)],
}
WEIGHTS = {
    "none": lambda random, m: None,
    "reals": lambda random, m: random.normal(size=m) * 10.0 ** random.integers(-9, 9),
    "counts": lambda random, m: random.integers(1, 4, m),
    "rising": lambda random, m: np.sort(random.random(m)),
    "large": lambda random, m: random.integers(10**9, 2 * 10**9, m),
}
TIMES = {
    "none": lambda random, size: None,
    "steps": lambda random, size: random.integers(-5, 50, size),
    "reals": lambda random, size: random.random(size),
    "like dates": lambda random, size: 20200101 + random.integers(0, 20, size),
    **{
        unit: lambda random, size, unit=unit: random.integers(0, 90, size).astype(f"M8[{unit}]")
        for unit in ("Y", "D", "m", "ms", "ns")
    },
}
GROUP_NAMES = [None, ["moss", "fern", "reed"], [7, 9, None], ["a", 1, None]]
#: The words of a warning that names the loss of each part.
NAMED = {
    "direction": "no direction",
    "labels": "no labels",
    "isolated": "no isolated nodes",
    "weights": "no weights",
    "times": "no times",
    "node_times": "no nodes' times",
    "groups": "no groups(?!')",
    "group_labels": "no groups' names",
    "fitness": "no fitness",
}


def random_network(random):
    def any_of(kinds, size):
        return kinds[random.choice(["none", *kinds])](random, size)

    n = int(random.integers(1, 12))
    edges = random.integers(0, n, (random.integers(0, 25), 2))
    times = any_of(TIMES, n)
    net = qn.Network(
        edges,
        n,
        directed=bool(random.integers(2)),
        labels=any_of(LABELS, n),
        weights=any_of(WEIGHTS, len(edges)),
        node_times=times,
        groups=random.integers(0, 3, n) if random.integers(2) else None,
    )
    if random.integers(2):
        net.node_times = None
    if net.groups is not None:
        net.group_labels = GROUP_NAMES[random.integers(len(GROUP_NAMES))]
    if not random.integers(3):
        net._values["fitness"] = random.random(n)
    return net


def parts_of(net, directed):
    """Each part by the labels of the nodes, which is how a table knows them."""
    names = list(range(net.n_nodes)) if net.labels is None else net.labels.tolist()
    names = [repr(name) for name in names]
    pairs = [(names[a], names[b]) for a, b in net.edges.tolist()]
    degrees = net.degree.tolist()

    def listed(values):
        if values is None or not len(values):
            return None
        return (
            values.astype("M8[ns]").astype(str) if values.dtype.kind == "M" else values
        ).tolist()

    def by_node(values):
        return None if values is None else dict(zip(names, listed(values), strict=True))

    return {
        "direction": net.directed,
        "labels": pairs if directed else [sorted(pair) for pair in pairs],
        "shape": sorted(sorted((degrees[a], degrees[b])) for a, b in net.edges.tolist()),
        "isolated": Counter(degrees)[0],
        "weights": listed(net.weights),
        "times": listed(net.times),
        "node_times": by_node(net.node_times),
        "groups": by_node(net.groups),
        "group_labels": net.group_labels,
        "fitness": by_node(net.fitness),
    }


def check_round_trip(net, write, path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        write()
    assert len(caught) <= 1
    said = str(caught[0].message) if caught else ""
    lost = {part for part, words in NAMED.items() if re.search(words, said)}
    try:
        with warnings.catch_warnings(action="error"):
            back = qn.load(path)
    except ValueError:
        assert lost & {"labels", "weights", "times"}
        return lost
    before, after = parts_of(net, net.directed), parts_of(back, net.directed)
    if "labels" in lost:
        # A target of -1 is no node, and the other parts go by the labels.
        lost |= {"node_times", "groups", "fitness"} | (set(before) if "-1" in said else set())
    if {"weights", "times"} & lost and "header=True" in said:
        lost |= {"weights", "times"}
    for part in before.keys() - lost:
        assert after[part] == before[part], (part, said)
    return lost


def cases(count, deep=False):
    return pytest.param(count, marks=[pytest.mark.deep] if deep else [])


@pytest.mark.parametrize("count", [cases(150), cases(5000, deep=True)])
@pytest.mark.parametrize("extension", WRITERS)
def test_files(extension, count, tmp_path):
    random = np.random.default_rng(list(extension.encode()))
    path = tmp_path / f"net{extension}"
    losses = Counter()
    for _ in range(count):
        net = random_network(random)
        options = {"header": True} if WRITERS[extension][1] and random.integers(2) else {}
        if extension in (".npy", ".mtx") and net._naming is not None:
            with pytest.raises(ValueError, match="labels=False"):
                net.save(path)
            net.labels = None
        losses.update(check_round_trip(net, lambda: net.save(path, **options), path))  # noqa: B023
    assert not losses or extension not in (".npz", ".parquet")
    assert losses["labels"] < count / 2


@pytest.mark.parametrize("count", [cases(60), cases(2000, deep=True)])
@pytest.mark.parametrize("format", ["parquet", "csv"])
def test_exports(format, count, tmp_path):
    random = np.random.default_rng(list(format.encode()))
    for at in range(count):
        net = random_network(random)

        def export(net=net):
            net.export(tmp_path / "out", format, chunk_size=7)

        lost = check_round_trip(net, export, tmp_path / ("out/edges" if at % 2 else "out"))
        assert not lost or type(net.labels[0]) is float


@pytest.mark.parametrize("labels", [True, False])
def test_frames(labels):
    random = np.random.default_rng(1)
    for _ in range(200):
        net = random_network(random)
        frame = net.to_pandas(labels=labels)
        ends = net.labels[net.edges] if labels and net.labels is not None else net.edges
        assert frame[["source", "target"]].to_numpy().tolist() == ends.tolist()
        assert parts_of(qn.load(frame), True) == parts_of(net, True)
        again = qn.Network(frame[["target", "source"]])
        assert (again.edges.tolist(), again.n_nodes) == (net.edges.tolist(), net.n_nodes)


def test_arrow_has_the_columns_of_pandas():
    random = np.random.default_rng(2)
    for _ in range(200):
        net = random_network(random)
        expected = net.to_pandas()
        if net._naming is not None and net.labels.dtype == object:
            for end in ("source", "target"):
                expected[end] = pd.Series(map(str, expected[end]), dtype=object)
        found = pa.table(net)
        assert found.to_pandas().to_numpy().tolist() == expected.to_numpy().tolist()
