"""What goes out, or grows on, is the user's network."""

import gzip
import io
import os
import warnings

import duckdb
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import quicknet as qn
from quicknet._cli import main

from reading import labelled

pytestmark = pytest.mark.filterwarnings("error")
MAIL = qn.Network([(0, 1), (2, 1)], labels=["al", "bo", "=cy"])


def text_of(net, **options):
    net.save(file := io.BytesIO(), format="csv", **options)
    return file.getvalue().decode()


def test_an_edge_list_names_nodes_by_their_labels():
    assert text_of(MAIL) == "source,target\nal,bo\n'=cy,bo\n"
    assert text_of(MAIL, labels=False) == "0,1\n2,1\n"
    assert text_of(qn.Network(MAIL.edges, labels=[7, -5, 2])) == "7,-5\n2,-5\n"
    assert MAIL.to_pandas(labels=False).to_numpy().tolist() == MAIL.edges.tolist()
    assert duckdb.sql("from MAIL").fetchall() == [("al", "bo"), ("=cy", "bo")]


@pytest.mark.parametrize("labels", [["a", "a", "b"], [7, 7, 8], [1, "1", 2], ["a", "a ", "b"]])
def test_labels_that_would_merge_nodes_are_refused(labels):
    net = qn.Network(MAIL.edges, labels=labels)
    with pytest.raises(ValueError, match=r"2 nodes share the label.*labels=False"):
        text_of(net)
    assert text_of(net, labels=False) == "0,1\n2,1\n"
    if labels[0] == labels[1]:
        for convert in (net.to_pandas, lambda: pa.table(net)):
            with pytest.raises(ValueError, match="labels=False"):
                convert()


def test_an_undirected_network_with_a_header_says_so(load_text):
    net = qn.Network([(1, 0), (2, 0)], directed=False, times=[5, 6])
    assert text_of(net) == "source,target,time,type\n1,0,5,Undirected\n2,0,6,Undirected\n"
    assert not load_text(text_of(net)).directed
    with pytest.warns(UserWarning, match="no direction without header=True"):
        assert text_of(qn.Network(net.edges, directed=False)) == "1,0\n2,0\n"


def test_a_stream_names_all_its_losses_at_once(tmp_path):
    model = qn.Price(qn.Poisson(1), qn.Linear(qn.Uniform(1, 2)), clock=qn.Clock())
    with pytest.warns(UserWarning, match="no nodes' times, no fitness or scale and no isolated"):
        model.write(tmp_path / "net.csv", 99, seed=1, chunk_size=9)


class PathWithWrite(os.PathLike):
    def __init__(self, path):
        self.path = path

    def __fspath__(self):
        return str(self.path)

    def write(self, data):
        self.path.write_bytes(data)


class Async:
    async def write(self, data):
        pass


class Deferring:
    def write(self, data):
        return Async().write(data)


def test_other_kinds_of_file(tmp_path):
    net = qn.Price().generate(10**5, seed=1)
    net.save(PathWithWrite(tmp_path / "net.csv"))
    with gzip.open(tmp_path / "net.csv.gz", "wb") as file:
        net.save(file)
    assert gzip.decompress((tmp_path / "net.csv.gz").read_bytes()).decode() == text_of(net)
    assert (tmp_path / "net.csv").read_text() == text_of(net)
    for file in (Async(), Deferring()):
        with pytest.raises(TypeError, match="must not be async"):
            net.save(file, format="csv")


@pytest.mark.parametrize(
    ("labels", "new"),
    [
        ([1, 2, 3], [4, 5]),
        (["a", "b", "c"], ["new-3", "new-4"]),
        (["a", "new-3", "new-9"], ["new-10", "new-11"]),
        ([1, 2, 2**63 - 2], ["new-3", "new-4"]),
    ],
)
def test_new_nodes_get_labels_that_no_other_has(labels, new, tmp_path):
    options = {"seed": 1, "initial": qn.Network(MAIL.edges, labels=labels)}
    net = qn.Price().generate(5, **options)
    net.save(tmp_path / "saved.npz")
    assert qn.load(tmp_path / "saved.npz").labels.tolist() == net.labels.tolist() == labels + new
    assert qn.Price().stream(5, **options).labels.tolist() == labels + new
    assert len(set(qn.Price().generate(9, initial=net).labels)) == 9
    texts = [[str(label) for label in pair] for pair in labelled(net)]
    with warnings.catch_warnings(action="ignore"):
        qn.Price().write(tmp_path / "net.csv", 5, header=True, chunk_size=3, **options)
    assert pd.read_csv(tmp_path / "net.csv", dtype=str).to_numpy().tolist() == texts
    table = pa.table(qn.Price().stream(5, chunk_size=3, **options))
    assert table.to_pandas().astype(str).to_numpy().tolist() == texts


def test_growth_keeps_weights_and_groups_that_the_model_lacks():
    frame = pd.DataFrame({"source": [*"bc"], "target": [*"aa"], "weight": [2.5, -1]})
    initial = qn.load(frame, node_groups={"a": "moss", "b": "fern", "c": "moss"})
    net = qn.Price().generate(200, seed=1, initial=initial)
    assert net.weights.tolist() == [2.5, -1] + [1] * 197
    assert [net.group_labels[group] for group in net.groups[:4]] == ["fern", "moss", "moss", None]
    assert np.array_equal(net, qn.Price().generate(200, seed=1, initial=initial.edges))
    assert qn.infer.preference(net, "k + 1").n_draws == 197
    stream = qn.Price().stream(200, seed=1, initial=initial, chunk_size=1)
    assert [stream.weights[0] for _ in stream] == net.weights.tolist()
    assert np.array_equal(stream.groups, net.groups)
    grouped = qn.Price(groups=qn.Groups(np.ones((3, 3)))).generate(9, initial=initial)
    assert grouped.group_labels == ["fern", "moss", None]
    assert qn.BarabasiAlbert().generate(40, initial=nx.karate_club_graph()).weights[0] == 4


def test_times_need_a_clock_unless_only_numbers_come_out():
    initial = qn.Network([(1, 0), (2, 0)], times=[1989, 1990])
    for data in (initial, initial.to_pandas(), initial.to_networkx()):
        for call in (qn.Price().generate, qn.Price().stream):
            with pytest.raises(ValueError, match="without a clock"):
                call(9, initial=data)
        assert qn.Price().degree_counts(9, initial=data).n_nodes == 9
        runs = qn.ensemble(qn.Price(), lambda net: net.n_edges, 9, initial=data, repeats=2)
        assert runs.summary["mean"][0] == 8


def test_the_command_reads_its_initial_network_as_any_other(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mail.txt").write_text("al bo 5\ncy bo 7\n")
    grow = ["price", "-n", "4", "--seed", "1", "--initial", "mail.txt", "--times", "2"]
    assert main([*grow, "-e", "net.csv"]) == 1
    assert "--rate does, or pass --drop-times" in capsys.readouterr().err
    with warnings.catch_warnings(action="default"):
        assert main([*grow, "--rate", "1", "-e", "net.csv"]) == 0
    assert (tmp_path / "net.csv").read_text().startswith("source,target,time\nal,bo,5")
    assert main([*grow, "--drop-times", "-e", "net.npy"]) == 1
    assert "pass --ids" in capsys.readouterr().err
    assert main([*grow, "--drop-times", "--no-initial-header", "--ids", "-e", "net.npy"]) == 0
    assert main(["price", "-n", "4", "--times", "2"]) == 2
    assert main(["compare", "net.csv", "mail.txt", "--other-times", "2"]) == 0


@pytest.mark.parametrize(
    "line",
    [
        "twin real.csv -e real.csv",
        "twin real.csv -e link.csv",
        "twin other.csv --node-times real.csv -e ./real.csv",
        "analyze real.csv --plot real.csv",
        "price -n 9 --initial real.csv -e real.csv",
        "price -n 9 --initial out/edges --export out",
    ],
)
def test_no_command_overwrites_what_it_reads(line, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    MAIL.save("real.csv")
    MAIL.export("out", "parquet")
    os.link("real.csv", "link.csv")
    assert main(line.split()) == 2
    assert "would overwrite" in capsys.readouterr().err
    assert labelled(qn.load("real.csv")) == labelled(qn.load("out")) == labelled(MAIL)
