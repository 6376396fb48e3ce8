"""The examples in the README and the docs run, and what they point to exists."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import quicknet as qn
from quicknet._cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=[page.name for page in pages])


@pages_with("python")
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(compile("\n".join(blocks(page, "python")), page.name, "exec"), {})


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
@pages_with("console")
def test_command_examples(page, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = ["bash", "-e", "-o", "pipefail", "-c", "\n".join(blocks(page, "console"))]
    subprocess.run(command, cwd=tmp_path, env=os.environ | {"PATH": path}, check=True)


@pages_with("toml")
def test_configuration_examples(page, tmp_path):
    for block in blocks(page, "toml"):
        (tmp_path / "model.toml").write_text(block)
        assert main(["run", str(tmp_path / "model.toml")]) == 0


@pages_with("rust")
def test_quoted_rust_is_in_the_source(page):
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("src/**/*.rs"))
    for block in blocks(page, "rust"):
        assert "".join(block.split()) in "".join(source.split())


def test_the_reference_has_every_public_name():
    listed = re.findall(r"^::: quicknet\.(\w+)", (ROOT / "docs/api.md").read_text("utf-8"), re.M)
    assert sorted(listed) == sorted([*qn.__all__, "dask", "infer", "plot", "theory"])


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(
            r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
        ):
            linked = page.parent / target if target else page
            assert linked.exists(), (page, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8").lower(), re.M)
                assert anchor in [re.sub("[`?]", "", each).replace(" ", "-") for each in headings]
