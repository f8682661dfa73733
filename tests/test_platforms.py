"""What differs on Windows and with other compilers, as far as any machine can check it."""

import errno
import os
import re
import tomllib
from pathlib import Path

import click
import pytest
from packaging.requirements import Requirement

from sec_fast import _atomic
from sec_fast.cli.main import main

ROOT = Path(__file__).parents[1]


def test_a_name_with_brackets_is_no_pattern(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("run [2].csv").write_text("Volume (mL),Meant\n1,0\n2,1\n3,0\n")
    Path("run 2.csv").write_text("Volume (mL),Other\n1,0\n2,1\n3,0\n")

    class AsOnWindows:
        name = "nt"

        def __getattr__(self, name):
            return getattr(os, name)

    monkeypatch.setattr(click.core, "os", AsOnWindows())
    monkeypatch.setattr("sys.argv", ["sec-fast", "info", "run [2].csv"])
    main(standalone_mode=False)
    assert "Meant" in capsys.readouterr().out


def test_a_file_that_is_held_for_a_moment_is_still_replaced(tmp_path, monkeypatch):
    refusals, replace = [PermissionError(errno.EACCES, "Access is denied")], os.replace

    def held(old, new):
        if refusals:
            raise refusals.pop()
        replace(old, new)

    monkeypatch.setattr(_atomic, "_PAUSES", (0.001,))
    monkeypatch.setattr(os, "replace", held)
    _atomic.write_text(tmp_path / "a.csv", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["new"]


@pytest.mark.parametrize(
    ("name", "too_old"), [("threadpoolctl", "3.4"), ("matplotlib", "3.8.3"), ("pyarrow", "15.0.2")]
)
def test_versions_that_fail_with_numpy_2_are_ruled_out(name, too_old):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    groups = project["dependencies"], *project["optional-dependencies"].values()
    (wanted,) = [Requirement(text) for group in groups for text in group if re.match(name, text)]
    assert too_old not in wanted.specifier
