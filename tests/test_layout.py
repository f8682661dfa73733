"""Imports run one way, and numerical modules keep off files, printing and plots."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import sec_fast as sf

SOURCE = Path(__file__).parents[1] / "src" / "sec_fast"
# A module may import from its own row and those below.
LAYERS = [
    {"__main__", "cli"},
    {"batch", "plot", "recipe"},
    {"io", "correction", "mass_sensitive", "evaluation", "estimation", "simulate", "plans"},
    {"inversion", "prepare"},
    {"model"},
    {"_core", "capi"},
    {"errors", "_atomic", "_blas", "include_path"},
]
DEPTH = {name: depth for depth, layer in enumerate(LAYERS) for name in layer}
NUMERICAL = set().union(*LAYERS[2:5]) - {"io"}
MODULES = [path.relative_to(SOURCE) for path in sorted(SOURCE.rglob("*.py"))]
MODULES.remove(Path("__init__.py"))


def imported(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("module", MODULES, ids=str)
def test_imports_run_downward(module):
    home = module.parts[0].removesuffix(".py")
    tree = ast.parse((SOURCE / module).read_text(encoding="utf-8"))
    names = [name.split(".") for name in imported(tree)]
    used = {name[1] for name in names if name[0] == "sec_fast" and len(name) > 1}
    assert not {name for name in used if DEPTH[name] < DEPTH[home]}
    if home in NUMERICAL and module != Path("model/instrument.py"):
        outside = {name[0] for name in names}
        assert not used & {"io", "_atomic"}
        assert not outside & {"pathlib", "click", "tqdm", "matplotlib"}
        calls = {getattr(n.func, "id", None) for n in ast.walk(tree) if isinstance(n, ast.Call)}
        assert not calls & {"print", "open"}


def test_every_public_name_loads_without_plotting_or_command_line_libraries():
    program = "import sys; from sec_fast import *; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert loaded.returncode == 0, loaded.stderr
    assert not set(loaded.stdout.split()) & {"matplotlib", "click", "pyarrow", "distributed"}
    assert all(getattr(sf, name).__doc__ for name in sf.__all__)
