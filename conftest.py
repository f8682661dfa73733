"""A bare `pytest` uses every core. Naming tests, or giving -n or --pdb, leaves that to the user."""

import os

import pytest


@pytest.hookimpl(tryfirst=True)
def pytest_cmdline_main(config):
    option = config.option
    can_share = getattr(option, "numprocesses", 0) is None and not hasattr(config, "workerinput")
    if can_share and not (option.file_or_dir or option.keyword or option.usepdb):
        option.numprocesses, option.maxprocesses = "auto", 8
        option.dist = "loadfile"  # Some files build a library or a cluster for all their tests.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
