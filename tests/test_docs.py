"""The manual's code runs, in a folder that holds the demo's files, and its links resolve."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import sec_fast as sf
from sec_fast.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    assert CliRunner().invoke(main, ["demo", "-o", str(folder)]).exit_code == 0
    return folder


def commands(block):
    for line in block.replace("\\\n", " ").splitlines():
        for step in line.split("&&"):
            words = shlex.split(step, comments=True)
            if words[:1] == ["sec-fast"]:
                yield words[1:]


@each_page
def test_the_code_runs(page, demo, cli, tmp_path, monkeypatch):
    shutil.copytree(demo, tmp_path / "demo")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        assert language, "a block that names no language is neither run nor known to be text"
        if language == "python":
            exec(compile(block, page.name, "exec"), names)
        elif language == "sh":
            for arguments in commands(block):
                result = cli(*arguments)
                assert result.exit_code == 0, result.output


@each_page
def test_links_resolve(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


def test_the_api_page_lists_every_public_name():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert not [name for name in sf.__all__ if not re.search(rf"`sf\.{name}\b", page)]
