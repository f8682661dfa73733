"""Reading declarations of the C API, so that every copy of it can be held against the header."""

import re
from pathlib import Path

import sec_fast as sf


def _without_comments(text):
    return re.sub(r"/\*.*?\*/|^#.*?$", "", text, flags=re.DOTALL | re.MULTILINE)


def signatures(text):
    """Each function as "int (const double *, size_t)", from prototypes with named parameters."""
    found = {}
    pattern = r"(int|void \*?|const char \*) ?(sec_fast_\w+) ?\((.*?)\)"
    for result, name, parameters in re.findall(pattern, _without_comments(text), re.DOTALL):
        named = [" ".join(each.split()) for each in parameters.split(",")]
        types = [re.sub(r" ?\b\w+$", "", each) or "void" for each in named]
        found[name] = f"{result.strip()} ({', '.join(types)})"
    return found


def constants(text):
    return dict(re.findall(r"(SEC_FAST_\w+) = (\d+)", text))


HEADER = (Path(sf.get_include()) / "sec_fast.h").read_text()
FUNCTIONS, CONSTANTS = signatures(HEADER), constants(HEADER)
