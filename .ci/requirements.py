"""Print groups of pyproject.toml's requirements, or with --lowest their floors as pins.

A group is an extra, `build`, `run`, or `tests`: the test extra without what needs a compiler or a
browser.
"""

import re
import sys
import tomllib
from pathlib import Path

_HEAVY = ("Cython", "meson", "ninja", "numba", "playwright", "sec-fast")

settings = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
groups = settings["project"]["optional-dependencies"] | {
    "build": settings["build-system"]["requires"],
    "run": settings["project"]["dependencies"],
}
groups["tests"] = [name for name in groups["test"] if not name.startswith(_HEAVY)]


def expanded(names):
    for name in names:
        for requirement in groups[name]:
            own = re.fullmatch(r"sec-fast\[(.*)\]", requirement)
            yield from expanded(own[1].split(",")) if own else [requirement]


wanted = expanded(name for name in sys.argv[1:] if name != "--lowest")
print(*(name.replace(">=", "==") if "--lowest" in sys.argv else name for name in wanted))
