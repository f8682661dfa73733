import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

import sec_fast
from sec_fast.cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

VARIANTS = ("baseline", "avx2", "avx512")


def pytest_terminal_summary(terminalreporter):
    if missing := VARIANTS[VARIANTS.index(sec_fast.simd()) + 1 :]:
        names = " and ".join(name.upper().replace("X5", "X-5") for name in missing)
        terminalreporter.write_line(f"The {names} kernels did not run here.", yellow=True)


@pytest.fixture(scope="session")
def data():
    """The folder of real instrument exports."""
    folder = os.environ.get("SEC_FAST_DATA")
    if not folder:
        pytest.skip("SEC_FAST_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture
def cli():
    """Run `sec-fast` in this process. A traceback fails the test."""
    return lambda *arguments: CliRunner().invoke(
        main, [str(argument) for argument in arguments], catch_exceptions=False
    )


@pytest.fixture
def cli_json(cli):
    """What a command that must succeed prints for --json."""

    def run(*arguments):
        result = cli(*arguments, "--json")
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout)

    return run


@pytest.fixture(params=VARIANTS)
def run_tests_in_variant(request):
    """Run the given tests again in a new process, once for each variant of the kernels."""
    environment = os.environ | {"SEC_FAST_SIMD": request.param}

    def python(*arguments):
        command = [sys.executable, *map(str, arguments)]
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    chosen = python("-c", "import sec_fast; print(sec_fast.simd())").stdout.strip()
    assert VARIANTS.index(chosen) <= VARIANTS.index(request.param)
    if chosen != request.param:
        pytest.skip(f"this processor has no {request.param}")

    def run(*tests):
        result = python("-m", "pytest", "-q", "-x", "-p", "no:cacheprovider", *tests)
        assert result.returncode == 0, result.stdout + result.stderr

    return run
