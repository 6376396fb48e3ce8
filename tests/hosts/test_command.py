"""The quicknet command."""

import contextlib
import gzip
import json
import os
import re
import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import quicknet as qn
from quicknet._cli import main

COMMAND = [sys.executable, "-m", "quicknet"]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line):
    return main(shlex.split(line))


@pytest.mark.parametrize(
    ("line", "model"),
    [
        (
            "krapivsky -p 0.3 -l 2 -m 1.5 -r 0.1",
            qn.Krapivsky(0.3, qn.Linear(2), qn.Linear(1.5), reciprocity=0.1),
        ),
        ("krapivsky --no-self-loops", qn.Krapivsky(self_loops=False)),
        (
            "price -m 3 -l 2 --exponent 0.5 --multi-edges",
            qn.Price(3, qn.Power(0.5, 2), multi_edges=True),
        ),
        ("barabasi-albert -m 2 -l -1 --triad 0.5", qn.BarabasiAlbert(2, qn.Linear(-1), triad=0.5)),
        ("bollobas --alpha 0.5 --beta 0 --gamma 0.5", qn.Bollobas(0.5, 0, 0.5)),
    ],
)
def test_models(line, model, capsys):
    assert run(f"{line} -n 1e3 -e edges.csv") == 0
    out, err = capsys.readouterr()
    net = model.generate(1000, seed=int(re.search(r"seed (\d+)", err)[1]))
    assert np.array_equal(qn.load("edges.csv"), net)
    assert (out, f"1,000 nodes and {net.n_edges:,} edges" in err) == ("", True)


def test_configurations_and_an_initial_network(tmp_path):
    model = qn.Price(2, qn.Power(0.5))
    (tmp_path / "a.json").write_text(json.dumps(model.to_dict()), encoding="utf-16")
    toml = (
        'model = "price"\nn = 50\nseed = 3\nm = 2\n[preference]\ntype = "Power"\nexponent = 0.5\n'
    )
    (tmp_path / "b.toml").write_text(toml, encoding="utf-8-sig")
    assert run("run a.json -n 50 --seed 3 -e a.npz") == run("run b.toml -e b.npz") == 0
    assert np.array_equal(qn.load("a.npz"), qn.load("b.npz"))
    assert run("run b.toml -n 80 --initial a.npz --method heap -e a.npz") == 0
    expected = model.generate(80, seed=3, initial=qn.load("b.npz"), method="heap")
    assert np.array_equal(qn.load("a.npz"), expected)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "required: COMMAND"),
        ("price", "required: -n"),
        ("price -n 2.5", "whole number"),
        ("price -n 9 -p 0.5", "unrecognized arguments: -p"),
        ("price -n 9 -l -1 -q", "at degree 0"),
        ("price -n 9 -e out.gml", "extension"),
        ("price -n 9 -q -e nowhere/out.csv", "No such file"),
        ("price -n 9 --header", "needs -e"),
        ("krapivsky -n 9 -p 0", "no node is ever added"),
        ("barabasi-albert -n 1e13 -m 2 --exponent 0.5", "is available"),
        ("run absent.toml", "No such file"),
        ("run twice.json -n 5", "'m' stands twice"),
        ("analyze twice.json", "twice.json: "),
    ],
)
def test_an_error_is_one_line(line, message, capsys, tmp_path):
    (tmp_path / "twice.json").write_text('{"model": "Price",\n"m": 1, "m": 2}')
    assert run(line) != 0
    (error,) = capsys.readouterr().err.splitlines()
    assert message in error


@pytest.mark.parametrize(
    "name", ["", "price", "barabasi-albert", "krapivsky", "bollobas", "run", "analyze", "reproduce"]
)
def test_help_has_an_example(name, capsys):
    with pytest.raises(SystemExit, match="0"):
        run(f"{name} --help")
    assert re.search(rf"examples?:\n  quicknet {name}", capsys.readouterr().out)


def test_standard_output_ends_quietly_when_the_reader_leaves():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        [*COMMAND, "price", "-n", "1e12", "--seed", "1", "-e", "-"], **pipes
    ) as process:
        assert process.stdout.readline() == b"1,0\n"
        process.stdout.close()
        assert process.stderr.read().decode().splitlines() == [f"{qn.Price()!r}, seed 1"]
    assert process.returncode == 0


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_bar():
    import termios

    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    with subprocess.Popen([*COMMAND, "price", "-n", "100"], stderr=theirs):
        os.close(theirs)
        shown = b""
        with contextlib.suppress(OSError):
            while text := os.read(ours, 4096):
                shown += text
    os.close(ours)
    assert b"100%" in shown


def test_analyze(capsys, tmp_path):
    net = qn.Krapivsky().generate(20_000, seed=1)
    net.save("edges.tsv", header=True)
    assert run("analyze edges.tsv --plot degrees.png") == 0
    out = capsys.readouterr().out
    assert f"20,000 nodes, {net.n_edges:,} edges, directed" in out
    assert f"exponent {net.degree_counts('out').fit_likelihood().exponent:.2f}" in out
    assert (tmp_path / "degrees.png").read_bytes().startswith(b"\x89PNG")
    (tmp_path / "few.csv").write_text("a;b;c\n1;2;3\n")
    assert run("analyze few.csv --no-directed --columns a c") == 0
    assert "too little data" in capsys.readouterr().out


@pytest.mark.deep
def test_reproduce(tmp_path):
    assert run("reproduce --quick -o out") == 0
    assert {path.stem for path in tmp_path.glob("out/*.png")} == {"run_time", "degrees", "star"}
    exponents, star = (pd.read_csv(f"out/{name}.csv") for name in ("exponents", "star"))
    assert (len(exponents), exponents["mean"].between(2.3, 3.0).all()) == (12, True)
    shares = star[star.statistic == "in-degree"].set_index("model")["mean"]
    assert (len(shares), shares[1.0] < 0.05, shares[1.4] > 0.8) == (13, True, True)
    assert set(pd.read_csv("out/run_time.csv").method) == {"heap", "treap", "auto"}


def test_whole_numbers_of_a_configuration_may_be_floats(tmp_path, capsys):
    for seed, status, text in [(1.0, 0, "seed 1\n"), (1.5, 1, "whole"), (1e17, 1, "lost digits")]:
        config = f'{{"version": 1.0, "model": "Price", "n": 12.0, "seed": {seed}}}'
        (tmp_path / "model.json").write_text(config)
        assert main(["run", str(tmp_path / "model.json")]) == status
        assert text in capsys.readouterr().err


def test_analyze_takes_a_list_of_degrees(tmp_path, capsys):
    degrees = np.random.default_rng(1).zipf(2.2, 2000)
    np.savetxt(tmp_path / "a.txt", degrees, header="degree", comments="")
    np.save(tmp_path / "a.npy", degrees)
    test = qn.DegreeCounts(degrees).goodness_of_fit(repeats=9, seed=1)
    for name in ("a.txt", "a.npy"):
        assert main(["analyze", str(tmp_path / name), "--bootstrap", "9", "--seed", "1"]) == 0
        out = capsys.readouterr().out
        assert f"exponent {test.fit.exponent:.2f}" in out
        assert f"p = {test.p_value:.3f}" in out


def test_messages_about_a_file_name_flags(tmp_path, capsys):
    (path := tmp_path / "a.txt").write_text("".join(f"{at} 0 {at}\n" for at in range(1, 9)))
    assert main(["analyze", str(path)]) == 1
    assert "pass --times 2 for times, or --no-times for weights" in capsys.readouterr().err
    assert main(["analyze", str(path), "--no-times"]) == 1
    assert "pass --directed or --no-directed" in capsys.readouterr().err
    assert main(["analyze", str(path), "--no-times", "--directed"]) == 0
    assert "weighted" in capsys.readouterr().out


@pytest.mark.skipif(sys.platform == "win32", reason="needs /dev/stdin")
def test_a_configuration_may_be_piped_and_compressed():
    config = b'{"model": "Price", "n": 2}'
    for content in (config, gzip.compress(config)):
        command = [*COMMAND, "run", "/dev/stdin", "-q", "-e", "-"]
        assert subprocess.check_output(command, input=content) == b"1,0\n"
