"""What `import sec_fast` brings with it. `.importlinter` holds the direction of imports."""

import subprocess
import sys

import sec_fast as sf


def test_every_public_name_loads_without_plotting_or_command_line_libraries():
    program = "import sys; from sec_fast import *; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert loaded.returncode == 0, loaded.stderr
    assert not set(loaded.stdout.split()) & {"matplotlib", "click", "pyarrow", "distributed"}
    assert all(getattr(sf, name).__doc__ for name in sf.__all__)


def test_a_batch_starts_without_scipy():
    # SciPy takes as long to load as hundreds of files take to correct.
    program = "import sys, sec_fast.cli.batch, sec_fast.cli.correct; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "numpy" in loaded.stdout.split() and "scipy" not in loaded.stdout.split()
