"""What differs on Windows and with other compilers, as far as any machine can check it."""

import errno
import os
import re
import shutil
import subprocess
import sys
import sysconfig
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


@pytest.mark.skipif(os.name == "nt", reason="the stand-in for MSVC is a shell script")
def test_msvc_is_stopped_with_what_to_do(tmp_path):
    scripts = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    if not (meson := shutil.which("meson", path=scripts)):
        pytest.skip("needs meson")
    banners = {
        "cl": "echo 'Microsoft (R) C/C++ Optimizing Compiler Version 19.38.33130 for x64' >&2",
        "link": "echo 'Microsoft (R) Incremental Linker Version 14.38.33130.0'",
    }
    for name, line in banners.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{line}\n")
        (tmp_path / name).chmod(0o755)
    cross = (ROOT / ".ci/cross/windows.ini").read_text().partition("[host_machine]")
    (tmp_path / "msvc.ini").write_text("[binaries]\nc = 'cl'\n" + "".join(cross[1:]))
    command = [meson, "setup", "build", ROOT, "--cross-file", "msvc.ini"]
    variables = os.environ | {"PATH": f"{tmp_path}{os.pathsep}{scripts}"}
    result = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)
    assert result.returncode == 1
    assert re.search("MSVC cannot build sec_fast.*Install a wheel", result.stdout), result.stdout


def test_the_summary_names_the_kernels_that_did_not_run():
    test = f"{__file__}::{test_a_file_that_is_held_for_a_moment_is_still_replaced.__name__}"
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", test]
    shown = subprocess.check_output(command, env=os.environ | {"SEC_FAST_SIMD": "baseline"})
    assert b"The AVX2 and AVX-512 kernels did not run here." in shown
