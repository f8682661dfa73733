"""Where compilers find the C header."""

from importlib.resources import files
from pathlib import Path


def get_include() -> str:
    """The folder of sec_fast.h, which a module that cimports `sec_fast.capi` must include."""
    # Asking for the file, not its folder, also works in an editable install.
    return str(Path(str(files("sec_fast") / "include" / "sec_fast.h")).parent)
