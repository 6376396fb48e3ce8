"""Saving, streaming to and loading each format."""

import errno
import json
import os
import sys
import zlib
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io
from scipy import stats

import quicknet as qn

DATA = Path(__file__).parents[1] / "data"
LOSSLESS = [".npz", ".parquet"]
FORMATS = [*LOSSLESS, ".npy", ".mtx", ".csv", ".tsv", ".txt", ".csv.gz", ".TXT.GZ"]
LABELS = ["zoë", (1, ("a", None)), 10**30, 2.5, b"\0", frozenset([True])]
RICH = qn.BarabasiAlbert(
    [0, 2, 1], qn.Power(2, stats.gamma(2), scale=qn.Pareto(2, 1)), weights=qn.Uniform(1, 2)
)


def rich_network():
    return RICH.generate(
        9, seed=2**70, initial=qn.Network([(1, 0)], 6, directed=False, labels=LABELS)
    )


def facts(net):
    arrays = (net.edges, net.weights, net.labels, net.fitness, net.scale, net.in_fitness)
    listed = [None if array is None else (array.dtype, array.tolist()) for array in arrays]
    return [net.n_nodes, net.directed, net.model, net.model_name, net.seed, net.method, *listed]


@pytest.mark.parametrize("extension", LOSSLESS)
@pytest.mark.parametrize(
    "net",
    [
        rich_network(),
        qn.Krapivsky(in_preference=qn.Linear(qn.Normal(1, 1))).generate(50, dtype=np.int64),
        qn.Price().generate(0),
        qn.Price(weights=1).generate(1),
        qn.Network([(10**12, 0)], labels=[7, 3]),
    ],
)
def test_lossless_formats(net, extension, tmp_path):
    net.save(path := tmp_path / f"net{extension}")
    assert facts(qn.load(path)) == facts(net)


@pytest.mark.parametrize("extension", LOSSLESS)
def test_files_of_format_version_1_keep_opening(extension):
    net = qn.load(DATA / f"version-1{extension}")
    expected = json.loads((DATA / "version-1.json").read_text())
    assert {name: getattr(net, name).tolist() for name in expected} == expected
    assert (net.n_nodes, net.directed, net.model, net.seed, net.method) == (
        9,
        False,
        RICH,
        2**70,
        "bands",
    )
    assert net.labels.tolist() == LABELS


@pytest.mark.parametrize("extension", LOSSLESS)
def test_a_function_is_recorded_by_name(extension, tmp_path):
    qn.Price(2, np.cbrt).generate(9).save(path := tmp_path / f"net{extension}")
    qn.load(path).save(path)
    assert qn.load(path).model is None
    assert "Custom(function=cbrt" in qn.load(path).model_name


@pytest.mark.filterwarnings("ignore:.npy holds no weights")
@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize(
    "model",
    [
        qn.BarabasiAlbert(2),
        qn.Krapivsky(reciprocity=0.2, weights=qn.Pareto(2, 1)),
        qn.Price(weights=2),
    ],
)
def test_writing_equals_saving(model, extension, tmp_path):
    written, saved = tmp_path / f"written{extension}", tmp_path / f"saved{extension}"
    net = model.generate(500, seed=model.write(written, 500, chunk_size=77))
    net.save(saved)
    back = qn.load(written, directed=net.directed)
    assert facts(back) == facts(qn.load(saved, directed=net.directed))
    assert (back.n_nodes, back.labels) == (500, None)
    assert np.array_equal(back.edges, net.edges)
    assert extension == ".npy" or np.array_equal(back.weights, net.weights)
    assert sorted(tmp_path.iterdir()) == [saved, written]


@pytest.mark.parametrize("extension", FORMATS)
def test_a_network_without_edges(extension, tmp_path):
    qn.Price().write(path := tmp_path / f"net{extension}", 1)
    assert qn.load(path, n_nodes=1).edges.shape == (0, 2)


def test_other_libraries_read_our_files(tmp_path):
    net = qn.Krapivsky(0.5, qn.Linear(qn.Pareto(2, 1)), weights=qn.Uniform(1, 2)).generate(
        300, seed=1
    )
    for extension in (".parquet", ".npz", ".mtx", ".txt", ".csv.gz"):
        net.save(tmp_path / f"net{extension}", header=extension == ".csv.gz")
    frame = net.to_pandas()
    assert pd.read_parquet(tmp_path / "net.parquet").equals(frame)
    text = pd.read_csv(tmp_path / "net.csv.gz", converters={"weight": float})
    assert text.astype(frame.dtypes).equals(frame)
    assert np.array_equal(np.load(tmp_path / "net.npz")["edges"], net.edges)
    assert np.allclose(scipy.io.mmread(tmp_path / "net.mtx").toarray(), net.to_scipy().toarray())
    graph = nx.read_weighted_edgelist(
        tmp_path / "net.txt", nodetype=int, create_using=nx.MultiDiGraph
    )
    assert sorted(graph.edges(data="weight")) == sorted(net.to_networkx().edges(data="weight"))
    plain = qn.BarabasiAlbert(2).generate(50, seed=1, initial=[(0, 1)])
    for extension in (".txt", ".mtx", ".npy", ".csv"):
        plain.save(tmp_path / f"plain{extension}")
    read = igraph.Graph.Read_Edgelist(str(tmp_path / "plain.txt"))
    assert np.array_equal(read.get_edgelist(), np.load(tmp_path / "plain.npy"))
    assert np.array_equal(
        scipy.io.mmread(tmp_path / "plain.mtx").toarray(), plain.to_scipy().toarray()
    )
    assert (tmp_path / "plain.csv").read_text().startswith("0,1\n2,0\n2,1\n")


def test_we_read_the_files_of_other_libraries(tmp_path):
    pq.write_table(
        pa.table({"to": ["b", "c"], "from": ["a", "b"], "weight": [1, 2]}), tmp_path / "a.parquet"
    )
    net = qn.load(tmp_path / "a.parquet")
    assert (net.labels[net.edges].tolist(), net.weights.tolist()) == (
        [["a", "b"], ["b", "c"]],
        [1, 2],
    )
    matrix = qn.BarabasiAlbert(2, weights=qn.Uniform(1, 2)).generate(30, seed=1).to_scipy()
    scipy.io.mmwrite(tmp_path / "b.mtx", matrix)
    assert np.allclose(qn.load(tmp_path / "b.mtx").to_scipy().toarray(), matrix.toarray())
    np.savez(tmp_path / "c.npz", edges=[[0, 3]])
    assert qn.load(tmp_path / "c.npz", directed=False).n_nodes == 4


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
def test_a_failed_write_leaves_the_earlier_file(extension, failure, tmp_path):
    def fail(done, total):
        if done > 50_000:
            raise failure

    (path := tmp_path / f"net{extension}").write_bytes(b"earlier")
    with pytest.raises(type(failure)):
        qn.Price().write(path, 10**5, chunk_size=1000, progress=fail)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"earlier")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
@pytest.mark.parametrize("extension", FORMATS)
def test_a_write_that_the_system_refuses_leaves_the_earlier_file(extension, tmp_path):
    import resource

    (path := tmp_path / f"net{extension}").write_bytes(b"earlier")
    net, limits = qn.Price().generate(10**6), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, limits[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            net.save(path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"earlier")


@pytest.mark.skipif(sys.platform == "win32", reason="needs links and modes")
def test_replacing_keeps_links_and_modes(tmp_path):
    (real := tmp_path / "real.csv").touch(0o600)
    (link := tmp_path / "link.csv").symlink_to(real)
    qn.Price().write(link, 2)
    assert (link.is_symlink(), real.read_text(), os.stat(real).st_mode & 0o777) == (
        True,
        "1,0\n",
        0o600,
    )


@pytest.mark.parametrize("extension", [*LOSSLESS, ".npy", ".mtx", ".csv.gz"])
def test_a_truncated_file_is_an_error(extension, tmp_path):
    qn.Price().write(path := tmp_path / f"net{extension}", 1000)
    whole = path.read_bytes()
    for size in (5, len(whole) // 2):
        path.write_bytes(whole[:size])
        with pytest.raises(ValueError, match=path.name):
            qn.load(path)


def test_nothing_is_unpickled(tmp_path):
    objects = np.array([[0, None]], object)
    np.save(tmp_path / "net.npy", objects)
    np.savez(tmp_path / "net.npz", edges=objects)
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match="allow_pickle=False"):
            qn.load(path)


def test_requests_that_cannot_be_met(tmp_path):
    net = qn.Price(weights=1).generate(5)
    net.save(path := tmp_path / "net.npz")
    np.savez(
        tmp_path / "new.npz",
        edges=[[0, 1]],
        quicknet=np.frombuffer(b'{"format_version": 2}', np.uint8),
    )
    for call, message in [
        (lambda: net.save(tmp_path / "net.gml"), "extension must be"),
        (lambda: net.save(tmp_path / "net.npz.gz"), "extension must be"),
        (lambda: net.save(path, header=True), "header applies to"),
        (lambda: qn.load(path, delimiter=";"), "delimiter= applies to edge lists"),
        (lambda: qn.load(path, times=0), "times= applies to edge lists"),
        (lambda: qn.load(path, directed=False), "records directed=True"),
        (lambda: qn.load(path, n_nodes=9), "has 5 nodes"),
        (lambda: qn.load(tmp_path / "new.npz"), "version 1, got 2"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
    with pytest.raises(FileNotFoundError, match=r"nowhere.net.csv"):
        net.save(tmp_path / "nowhere" / "net.csv")
    with pytest.raises(TypeError, match="a saved label must be"):
        qn.Network([(0, 1)], labels=[object()]).save(path)
    with pytest.warns(UserWarning, match="holds no weights"):
        net.save(tmp_path / "net.npy")


def test_a_rewritten_parquet_file_says_what_it_has_lost(tmp_path):
    rich_network().save(path := tmp_path / "net.parquet")
    pq.write_table(pq.read_table(path), path)
    with pytest.raises(ValueError, match=r"lost its labels.*strict=False"):
        qn.load(path)
    assert np.array_equal(qn.load(path, strict=False), rich_network())


def test_gzip_is_one_member_whatever_the_threads(tmp_path):
    model, paths = qn.Price(), [tmp_path / name for name in ("a.csv", "b.csv.gz", "c.csv.gz")]
    for path in paths[:2]:
        model.generate(10**6, seed=1).save(path, header=True)
    model.write(paths[2], 10**6, seed=1, header=True, threads=1)
    plain, packed, again = (path.read_bytes() for path in paths)
    assert packed == again
    assert zlib.decompress(packed, wbits=31) == plain
    assert len(packed) < len(plain) / 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("extension", [*LOSSLESS, ".csv.gz"])
def test_no_flipped_bit_gives_other_edges(extension, tmp_path):
    net = qn.Price(weights=qn.Uniform(1, 2)).generate(91, seed=1)
    net.save(path := tmp_path / f"net{extension}")
    whole = path.read_bytes()
    for at in range(0, len(whole), 3):
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 1 << at % 8]) + whole[at + 1 :])
        try:
            back = qn.load(path)
        except (ValueError, Warning):
            continue
        assert np.array_equal(back.edges, net.edges), at
        assert np.array_equal(back.weights, net.weights), at
