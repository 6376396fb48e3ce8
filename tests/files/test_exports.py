"""`export`: each format against its contract and its real reader, and the folder as a whole."""

import csv
import json
import shutil
import struct
import subprocess
import sys
import warnings
from pathlib import Path

import duckdb
import fsspec
import ladybug
import numpy as np
import pandas as pd
import polars as pl
import pyarrow.parquet as pq
import pytest

import quicknet as qn
from quicknet._base.folders import MARK
from quicknet._cli import main
from quicknet._files.exports.engines import _records

FORMATS = ["parquet", "csv", "graph500", "graphalytics", "metis", "gap"]
RICH = qn.BarabasiAlbert(
    2, qn.Linear(qn.Uniform(0, 1)), weights=qn.Uniform(1, 2), groups=qn.Groups([[2, 1], [1, 2]])
)
MODELS = [qn.BarabasiAlbert(4), qn.Krapivsky(), qn.Krapivsky(0.5, reciprocity=0.3), RICH]
pytestmark = pytest.mark.filterwarnings("ignore:the format", "ignore:graph.bin has")


def files(folder):
    """Without the mark."""
    paths = (path for path in folder.rglob("*") if path.is_file() and path.name != MARK)
    return {str(path.relative_to(folder)): path.read_bytes() for path in paths}


def table(folder):
    """As DuckDB reads it."""
    (extension,) = {it.suffix for it in folder.iterdir()}
    return duckdb.sql(f"from '{folder}/*{extension}'").df()


def messy(directed, nodes=9000, edges=30_000):
    """It has loops, repeats, reverses and isolated nodes, in several buckets of the sort."""
    random = np.random.default_rng(1)
    pairs = (random.random((edges, 2)) ** 6 * (nodes - 9)).astype(int) + 2
    return qn.Network(pairs, nodes, directed=directed, weights=random.integers(1, 99, edges))


def simple(net, directed):
    """The first weight of each pair."""
    first = {}
    for (a, b), weight in zip(net.edges.tolist(), net.weights.tolist(), strict=True):
        if a != b:
            first.setdefault((a, b) if directed else (min(a, b), max(a, b)), weight)
    return first


def neighbours(pairs, n):
    lists = [[] for _ in range(n)]
    for a, b in sorted(pairs):
        lists[a].append(b)
    return lists


@pytest.mark.parametrize("format", ["parquet", "csv"])
@pytest.mark.parametrize("model", MODELS)
def test_tables_hold_the_network(model, format, tmp_path):
    seed = model.export(tmp_path, 700, format, chunk_size=300)
    net, nodes = model.generate(700, seed=seed), table(tmp_path / "nodes")
    pd.testing.assert_frame_equal(table(tmp_path / "edges"), net.to_pandas(), check_dtype=False)
    assert nodes.pop("id").tolist() == list(range(700))
    expected = (
        {"group": net.groups.tolist(), "fitness": net.fitness.tolist()} if model is RICH else {}
    )
    assert nodes.to_dict("list") == expected
    if format == "parquet":
        loaded = qn.load(tmp_path / "edges")
        assert (loaded.model, loaded.seed) == (model, seed)
        assert loaded.to_pandas().equals(net.to_pandas())


@pytest.mark.parametrize("format", ["parquet", "csv"])
def test_scrambled_tables_keep_what_belongs_together(format, tmp_path):
    grown = RICH.generate(500, seed=1)
    times = np.datetime64("2020-01-01T00:00:00") + np.arange(grown.n_edges)
    labels = [f"n{node}" for node in range(500)]
    net = qn.Network(
        grown.edges, weights=grown.weights, times=times, labels=labels, groups=grown.groups
    )
    net.export(tmp_path, format, seed=2, permute=True, shuffle=True, chunk_size=128)
    nodes, edges = table(tmp_path / "nodes"), table(tmp_path / "edges")
    old = nodes.label.str[1:].astype(int).to_numpy()
    assert nodes.id.tolist() == sorted(old) != old.tolist()
    assert np.array_equal(nodes.group, net.groups[old])
    assert not edges.time.is_monotonic_increasing
    edges = edges.sort_values("time")
    assert np.array_equal(old[edges[["source", "target"]]], net.edges)
    assert np.array_equal(edges.weight, net.weights)
    assert np.array_equal(edges.time, times)
    if format == "parquet":
        loaded = qn.load(tmp_path / "edges")
        assert (loaded.model_name, loaded.times.dtype, loaded.n_edges) == (None, times.dtype, 997)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("model", MODELS)
def test_the_seed_alone_decides(model, format, tmp_path):
    options = {"permute": True, "shuffle": format in FORMATS[:3]}
    model.export(tmp_path / "a", 900, format, seed=5, chunk_size=10**6, threads=1, **options)
    model.export(tmp_path / "b", 900, format, seed=5, chunk_size=777, threads=3, **options)
    assert model.generate(900, seed=5).export(tmp_path / "c", format, **options) == 5
    model.generate(900, seed=5).export(tmp_path / "d", format, seed=6, **options)

    def content(name):
        if format not in FORMATS[:2]:
            return files(tmp_path / name)
        return [table(tmp_path / name / it).to_dict("list") for it in ("nodes", "edges")]

    assert content("a") == content("b") == content("c") != content("d")


def test_graph500_has_scrambled_records_of_its_exact_size(tmp_path):
    with pytest.warns(UserWarning, match="scale 10 and edgefactor 2.*bfs_sssp 9 4$"):
        RICH.export(tmp_path / "bin", 999, "graph500", seed=1)
    RICH.export(tmp_path / "csv", 999, "csv", seed=1, permute=True, shuffle=True)
    rows = table(tmp_path / "csv/edges")
    records = np.fromfile(tmp_path / "bin/graph.bin", "<u4").reshape(2 << 10, 3)
    weights = np.fromfile(tmp_path / "bin/graph.bin.weights", "<f4").reshape(2 << 10)
    assert np.array_equal(records[: len(rows), :2], rows[["source", "target"]])
    assert np.array_equal(weights[: len(rows)], rows.weight.astype("f4"))
    assert not records[len(rows) :].any()
    assert not records[:, 2].any()
    mark = json.loads((tmp_path / "bin" / MARK).read_text())
    assert (mark["scale"], mark["edgefactor"]) == (10, 2)
    wide = _records(np.array([[3 << 32 | 1, 5 << 32 | 2]]))
    assert wide.tobytes() == struct.pack("<IIHH", 1, 2, 3, 5)


@pytest.fixture
def small_steps(monkeypatch):
    monkeypatch.setattr(qn._files.exports.engines, "_STEP", 101)


@pytest.mark.parametrize("directed", [True, False])
def test_graphalytics_follows_its_contract(directed, tmp_path, small_steps):
    net = messy(directed)
    first, loops = simple(net, directed), np.sum(net.edges[:, 0] == net.edges[:, 1])
    repeats = net.n_edges - len(first) - loops
    with pytest.warns(UserWarning, match=f"drops {loops:,} loops and {repeats:,} repeated edges"):
        net.export(tmp_path, "graphalytics", chunk_size=7000)
    found = files(tmp_path)
    lines = found.pop("graph.properties").decode().splitlines()
    said = dict(line.removeprefix("graph.graph.").split(" = ") for line in lines)
    assert (said["vertex-file"], said["edge-file"]) == ("graph.v", "graph.e")
    assert (said["meta.vertices"], said["meta.edges"]) == (str(net.n_nodes), str(len(first)))
    assert said["directed"] == json.dumps(directed)
    assert said["edge-properties.names"] == said["sssp.weight-property"] == "weight"
    assert said["algorithms"] == "bfs, cdlp, lcc, pr, sssp, wcc"
    assert int(said["bfs.source-vertex"]) in {source for source, _ in first}
    assert found == {
        "graph.v": "".join(f"{node}\n" for node in range(net.n_nodes)).encode(),
        "graph.e": "".join(f"{a} {b} {first[a, b]}\n" for a, b in sorted(first)).encode(),
    }


@pytest.mark.parametrize("directed", [True, False])
def test_gap_follows_its_contract(directed, tmp_path, small_steps):
    net = messy(directed)
    net.export(tmp_path, "gap", chunk_size=7000)
    forth = simple(net, directed)
    back = {(b, a): weight for (a, b), weight in forth.items()}
    blocks = [forth, back] if directed else [forth | back]
    plain = weighted = struct.pack("<?qq", directed, len(blocks[0]), net.n_nodes)
    for pairs in blocks:
        offsets = np.cumsum([0, *map(len, neighbours(pairs, net.n_nodes))]).astype("<i8").tobytes()
        entries = np.array([(b, pairs[a, b]) for a, b in sorted(pairs)], "<i4")
        plain += offsets + entries[:, 0].tobytes()
        weighted += offsets + entries.tobytes()
    assert files(tmp_path) == {"graph.sg": plain, "graph.wsg": weighted}
    net.weights = net.weights + 0.5
    with pytest.warns(UserWarning, match="no weights but whole"):
        net.export(tmp_path, "gap")
    assert files(tmp_path) == {"graph.sg": plain}


@pytest.mark.parametrize(("directed", "is_whole"), [(True, True), (False, False)])
def test_metis_follows_its_manual(directed, is_whole, tmp_path, small_steps):
    net = messy(directed)
    net.weights = net.weights + 0.5 * (not is_whole)
    with pytest.warns(UserWarning, match="no directions" if directed else "no weights but whole"):
        net.export(tmp_path, "metis")
    first = simple(net, False)
    both = first | {(b, a): weight for (a, b), weight in first.items()}
    lines = [f"{net.n_nodes} {len(first)}" + " 001" * is_whole] + [
        " ".join(f"{b + 1}" + f" {both[a, b]:.0f}" * is_whole for b in others)
        for a, others in enumerate(neighbours(both, net.n_nodes))
    ]
    assert (tmp_path / "graph.metis").read_text() == "\n".join(lines) + "\n"
    assert qn.load(tmp_path / "graph.metis").n_edges == len(first)


@pytest.mark.deep
def test_graphchk_takes_a_metis_file(tmp_path):
    assert shutil.which("graphchk"), "this needs METIS, as from Debian's package metis"
    for net in (messy(True), MODELS[0].generate(10**6, seed=1), MODELS[1].generate(10**5, seed=1)):
        net.export(tmp_path, "metis", permute=True, seed=1)
        said = subprocess.check_output(["graphchk", tmp_path / "graph.metis"], text=True)
        assert "The format of the graph is correct" in said


def test_metis_refuses_weights_whose_sum_overflows(tmp_path):
    qn.Network([(1, 0), (2, 0)], directed=False, weights=[2**29, 2**29 - 1]).export(
        tmp_path, "metis"
    )
    for weights in ([2**29, 2**29], [2**40, 1]):
        with pytest.raises(ValueError, match="in 32 bits"):
            qn.Network([(1, 0), (2, 0)], directed=False, weights=weights).export(tmp_path, "metis")


@pytest.mark.parametrize("model", [MODELS[0], RICH, qn.Price(clock=qn.Clock(start="2020-01-01"))])
def test_ladybug_copies_the_tables_as_the_manual_says(model, tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs/benchmark-graphs.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    model.export("out", 3000, "parquet", seed=1, permute=True, chunk_size=2000)
    options = {"buffer_pool_size": 1 << 28, "max_db_size": 1 << 30}
    with ladybug.Database(":memory:", **options) as store, ladybug.Connection(store) as database:
        for statement in page.split("```sql\n")[1].split("```")[0].splitlines():
            database.execute(statement)
        found = database.execute("MATCH (a)-[:Edge]->(b) RETURN a.id, b.id").get_all()
    assert sorted(found) == sorted(table(tmp_path / "out/edges").iloc[:, :2].to_numpy().tolist())


def test_a_simple_graph_gives_no_warning(tmp_path):
    with warnings.catch_warnings(action="error"):
        for format in {*FORMATS} - {"graph500"}:
            MODELS[0].export(tmp_path / format, 99, format)


@pytest.mark.parametrize("format", [it for it in FORMATS if it != "metis"])
@pytest.mark.parametrize("n", [0, 1])
def test_networks_without_edges(format, n, tmp_path):
    MODELS[0].export(tmp_path, n, format, permute=True, shuffle=format == "csv")
    if format in FORMATS[:2]:
        assert (len(table(tmp_path / "nodes")), len(table(tmp_path / "edges"))) == (n, 0)
    else:
        sizes = {"graph500": [48], "graphalytics": [0, 2 * n], "gap": [25 + 8 * n]}[format]
        assert sorted(map(len, files(tmp_path).values()))[:2] == sizes


@pytest.mark.filterwarnings("ignore:.* holds no labels")
def test_labels_stay_text_in_a_spreadsheet(tmp_path):
    risky = ["=1+1", "+1", "-1", "@x", "\t=1", "\r1", "  =1", "＝1", "'x"]
    plain = ['a,"b"\nc', "", "é=1", "a\0", (1, 2), -5, 2.5]
    net = qn.Network([], len(risky + plain) + 1, labels=risky + plain)
    net.export(tmp_path / "csv", "csv")
    with open(tmp_path / "csv/nodes/part-00000.csv", newline="", encoding="utf-8") as file:
        found = [row["label"] for row in csv.DictReader(file)]
    assert found == [*(f"'{it}" for it in risky), *map(str, plain), "new-16"]
    net.export(tmp_path / "parquet", "parquet", chunk_size=len(risky + plain))
    found = pq.read_table(tmp_path / "parquet/nodes")["label"].to_pylist()
    assert found == [*map(str, risky + plain), "new-16"]


def test_the_new_nodes_of_a_labelled_network_have_labels(tmp_path):
    qn.Price().export(tmp_path, 4, "parquet", initial=qn.Network([(1, 0)], labels=[70, 80]))
    assert pq.read_table(tmp_path / "nodes")["label"].to_pylist() == [70, 80, 81, 82]


@pytest.mark.parametrize("is_remote", [False, True])
@pytest.mark.parametrize("format", ["csv", "graphalytics"])
def test_a_folder_is_whole_or_as_it_was(format, is_remote, tmp_path):
    system = fsspec.filesystem("memory" if is_remote else "file")
    folder = f"{'memory://' * is_remote}{tmp_path}/deep/out[1]"

    def content():
        return {name: system.cat_file(name) for name in system.find(str(tmp_path))}

    def export(n, stop_at=101):
        def progress(done, total):
            seen.append((done, total))
            if done >= stop_at:
                raise KeyboardInterrupt

        seen = []
        MODELS[0].export(folder, n, format, seed=1, chunk_size=99, progress=progress)
        assert (seen[0], seen[-1], seen) == ((0, 100), (100, 100), sorted(seen))

    for n in (300, 50):
        before = content()
        for stop_at in (20, 90, 100):
            with pytest.raises(KeyboardInterrupt):
                export(n, stop_at)
            assert (content(), system.exists(f"{tmp_path}/deep/out[1]")) == (before, bool(before))
        export(n)
    assert len(content()) == 4


@pytest.mark.parametrize(
    "other", ["notes.txt", "graph.sg", "edges/mine.csv", "edges/part-00000.parquet", "more/", ".x"]
)
def test_other_files_are_refused_and_kept(other, tmp_path):
    (tmp_path / f"{other}-").parent.mkdir(exist_ok=True)
    (tmp_path / other).touch()
    with pytest.raises(FileExistsError, match=f"but has {other}"):
        MODELS[0].export(tmp_path, 9, "csv")
    assert (tmp_path / other).exists()


@pytest.mark.parametrize(
    ("n", "format", "options", "error", "message"),
    [
        (9, "gml", {}, ValueError, "format must be one of 'graph500'|'parquet'"),
        (9, "metis", {"shuffle": True}, ValueError, "takes no shuffle"),
        (9, "csv", {"permute": "yes"}, TypeError, "permute must be True or False"),
        (1, "metis", {}, ValueError, "needs an edge"),
        (2**31, "gap", {}, ValueError, "at most 2,147,483,647 nodes"),
        (10**12, "metis", {}, MemoryError, "is sorted in memory"),
        (10**12, "graph500", {"method": "heap"}, MemoryError, "need about"),
        (10**12, "csv", {"chunk_size": 9}, ValueError, "raise chunk_size"),
    ],
)
def test_bad_exports_leave_nothing(n, format, options, error, message, tmp_path):
    with pytest.raises(error, match=message):
        MODELS[0].export(tmp_path / "out", n, format, **options)
    assert list(tmp_path.iterdir()) == []


def test_a_shuffle_of_shards_needs_little_memory(tmp_path, monkeypatch):
    def stop(done, _):
        if done > 20:
            raise TimeoutError

    monkeypatch.setattr(qn._base.memory, "available", lambda: 10**8)
    options = {"shuffle": True, "chunk_size": 10**5, "progress": stop}
    with pytest.raises(TimeoutError):
        qn.Price().export(tmp_path, 2 * 10**7, "parquet", **options)
    with pytest.raises(MemoryError, match="do not shuffle"):
        qn.Price(1, "k**0.5 + 1").export(tmp_path, 2 * 10**7, "parquet", **options)


def test_the_command(tmp_path, capsys):
    flags = f"barabasi-albert -n 1e3 -m 4 --seed 1 --export {tmp_path}/a".split()
    assert main([*flags, "--format", "graphalytics", "--permute"]) == 0
    MODELS[0].export(tmp_path / "b", 1000, "graphalytics", seed=1, permute=True)
    assert files(tmp_path / "a") == files(tmp_path / "b")
    assert "1,000 nodes exported" in capsys.readouterr().err
    for words, code, text in [
        (flags, 1, "but has graph.e"),
        ([*flags, "-e", "-"], 2, "not both"),
        ([*flags, "--header"], 2, "--header needs -e"),
        ([*flags[:-2], "--shuffle"], 2, "--shuffle needs --export"),
        ([*flags[:-2], "--format", "csv"], 2, "--format needs -e or --export"),
    ]:
        assert (main(words), text in capsys.readouterr().err) == (code, True)


@pytest.mark.parametrize("format", ["parquet", "csv", "metis"])
def test_files_of_our_names_are_replaced_only_if_the_mark_lists_them(format, tmp_path):
    MODELS[0].export(tmp_path, 99, format)
    before = files(tmp_path)
    mark = (tmp_path / MARK).read_bytes()
    (tmp_path / MARK).unlink()
    with pytest.raises(FileExistsError, match=MARK):
        MODELS[0].export(tmp_path, 9, format)
    assert files(tmp_path) == before
    (tmp_path / MARK).write_bytes(mark)
    if format != "metis":
        (tmp_path / f"edges/part-00007.{format}").write_text("theirs")
        for call in (lambda: MODELS[0].export(tmp_path, 9, format), lambda: qn.load(tmp_path)):
            with pytest.raises((FileExistsError, ValueError), match="part-00007"):
                call()


KILLED = """
import os, sys, quicknet as qn
die = lambda done, _: done > 50 and os._exit(9)
qn.Price().export(sys.argv[1], 9999, "csv", chunk_size=99, progress=die)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs locks on folders")
def test_the_next_export_removes_what_a_killed_one_left_but_not_a_live_one(tmp_path):
    assert subprocess.run([sys.executable, "-c", KILLED, tmp_path / "a"]).returncode == 9
    (left,) = tmp_path.iterdir()

    def another_export(done, _):
        if done > 50:
            MODELS[0].export(tmp_path / "b", 9, "csv")

    MODELS[0].export(tmp_path / "a", 999, "csv", chunk_size=500, progress=another_export)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "b"] != [left.name]
    assert qn.load(tmp_path / "a").n_nodes == 999


@pytest.mark.parametrize("format", ["parquet", "csv"])
def test_a_stream_that_ends_early_leaves_no_empty_part(format, tmp_path):
    model = qn.Krapivsky(reciprocity=0.1, multi_edges=False)
    net = model.generate(2000, seed=1)
    for size in (500, net.n_edges):
        model.export(tmp_path, 2000, format, seed=1, chunk_size=size)
        parts = sorted((tmp_path / "edges").iterdir())
        assert len(parts) == -(-net.n_edges // size)
        assert np.array_equal(getattr(pl, f"read_{format}")(tmp_path / "edges/*"), net)
        assert np.array_equal(qn.load(tmp_path), net)
    if format == "parquet":
        assert np.array_equal(qn.load(shutil.copytree(tmp_path / "edges", tmp_path / "copy")), net)


def test_an_export_that_was_changed_is_refused(tmp_path):
    MODELS[0].export(tmp_path, 99, "csv", chunk_size=200)
    part = tmp_path / "edges/part-00001.csv"
    part.write_text(part.read_text() + "1,0\n")
    with pytest.raises(ValueError, match="lost, gained or moved"):
        qn.load(tmp_path)
    part.unlink()
    with pytest.raises(ValueError, match=r"part-00001\.csv is missing"):
        qn.load(tmp_path)
    MODELS[0].export(tmp_path / "gap", 99, "gap")
    with pytest.raises(ValueError, match="in the format 'gap'"):
        qn.load(tmp_path / "gap")


@pytest.mark.parametrize(("rest", "unit"), [(0, "us"), (1, "ns")])
def test_parquet_has_nanoseconds_only_where_some_time_needs_them(rest, unit, tmp_path):
    clock = np.datetime64("2020-01-01", "ns") + np.arange(99) * 10**9
    clock[-1] += rest
    model = qn.Price(clock=clock)
    twin = qn.Twin(
        [(0, 0, 2, 2, 1, 9)],
        [(0, 0, 1, 0, 18)],
        [0.5],
        times=[0, 10**15],
        time_type="datetime64[ns]",
        time_step=10**9 + rest,
    )
    model.export(tmp_path / "streamed", 99, "parquet", seed=1, chunk_size=40)
    twin.export(tmp_path / "twin", 99, "parquet", seed=1, chunk_size=40)
    model.generate(99, seed=1).export(tmp_path / "whole", "parquet", chunk_size=40)
    model.write(tmp_path / "file.parquet", 99, seed=1)
    with_times = set(tmp_path.rglob("*.parquet")) - set(tmp_path.glob("twin/nodes/*"))
    assert {pq.read_schema(path).field("time").type.unit for path in with_times} == {unit}
    for name, source in [("streamed", model), ("twin", twin), ("file.parquet", model)]:
        times = qn.load(tmp_path / name).times
        assert times.tolist() == source.generate(99, seed=1).times.tolist()
