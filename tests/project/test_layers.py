"""The layers of the package and of the crate hold."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_lint_fails_on_an_upward_import(tmp_path):
    shutil.copytree(ROOT / "python/quicknet", tmp_path / "quicknet")
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    with (tmp_path / "quicknet/_parts/aging.py").open("a") as module:
        module.write("from .._run import job\n")
    command = [Path(sys.executable).with_name("lint-imports"), "--no-cache"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert result.returncode == 1
    assert "quicknet._parts.aging -> quicknet._run.job" in result.stdout


def test_each_rust_module_uses_only_those_below_it_in_the_crate_s_table():
    rows = re.findall(r"^//! \| (.*?) \|", (ROOT / "src/lib.rs").read_text("utf-8"), re.M)
    depth = {name: i for i, row in enumerate(rows) for name in re.findall(r"`(\w+)`", row)}
    for path in set(ROOT.glob("src/**/*.rs")) - {ROOT / "src/lib.rs"}:
        module = path.relative_to(ROOT / "src").parts[0].removesuffix(".rs")
        code = re.sub(r"//.*", "", path.read_text("utf-8"))
        used = set(re.findall(r"crate::(\w+)", code))
        for group in re.findall(r"crate::\{(.*?)\}", code, re.S):
            used |= set(re.findall(r"\w+", group))
        assert all(depth[other] > depth[module] for other in used - {module}), path
