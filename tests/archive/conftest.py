from pathlib import Path

import pytest

import sec_fast as sf
from tests.archive.support import COUNT, Inline
from validation.archive import INSTRUMENT, write_archive
from validation.interruptions import write_mixed_archive


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Four runs under in/, and instrument.json, in the working folder."""
    (tmp_path / "project").mkdir()
    monkeypatch.chdir(tmp_path / "project")
    INSTRUMENT.save("instrument.json")
    return write_archive(Path("in"), 4)


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    """An archive with some bad files, and beside it the results of an unbroken run."""
    folder = tmp_path_factory.mktemp("batch")
    bad = write_mixed_archive(folder, COUNT)
    assert sf.batch(folder / "archive", INSTRUMENT, folder, executor=Inline()).failed == bad
    return folder
