"""The C core's includes run only downward, and only platform/ knows the compiler."""

import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path, PurePosixPath

import pytest

CSRC = Path(__file__).parents[2] / "csrc"
LAYERS = ["platform", "kernels", "numerics", "api", "python"]
NOT_PORTABLE = r"__(builtin|attribute|asm|m\d)|_Pragma|#pragma (?!once)|\b_mm|intrin\.h|_neon"
SOURCES = {
    path.relative_to(CSRC).as_posix(): path.read_text(encoding="utf-8")
    for layer in LAYERS
    for path in (CSRC / layer).rglob("*.[ch]")
}


def layer_of(name):
    return LAYERS.index(name.split("/")[0])


def folder_of(name):
    return str(PurePosixPath(name).parent)


def faults(sources):
    found, files, folders = [], {}, {}
    for name, text in sources.items():
        for header in set(re.findall(r'#\s*include "(.+?)"', text)) - {"sec_fast.h"}:
            if header not in sources:
                found.append(f"{name}: name {header} by its path from csrc")
                continue
            if layer_of(header) > layer_of(name):
                found.append(f"{name}: {header} lies above it")
            files.setdefault(name, set()).add(header)
            if folder_of(header) != folder_of(name):
                folders.setdefault(folder_of(name), set()).add(folder_of(header))
        if layer_of(name) > 0 and (match := re.search(NOT_PORTABLE, text)):
            found.append(f"{name}: {match[0]} belongs in platform")
        if layer_of(name) < LAYERS.index("api") and re.search(r"\bsec_fast_\w+\(", text):
            found.append(f"{name}: the public functions lie above it")
    for graph in (files, folders):
        try:
            TopologicalSorter(graph).prepare()
        except CycleError as error:
            found.append(f"cycle: {error.args[1]}")
    return found


def test_the_core_keeps_its_layers():
    assert {layer_of(name) for name in SOURCES} == set(range(len(LAYERS)))
    assert not list(CSRC.glob("*.[ch]"))
    assert faults(SOURCES) == []


@pytest.mark.parametrize(
    ("sources", "complaint"),
    [
        ({"kernels/a.c": '#include "api/b.h"', "api/b.h": ""}, "lies above"),
        ({"api/a.h": '#include "api/b.h"', "api/b.h": '#include "api/a.h"'}, "cycle"),
        ({"api/a.c": '#include "../b.h"'}, "by its path"),
        ({"kernels/a.c": "_mm256_max_pd(a, b)"}, "belongs in platform"),
        ({"numerics/a.c": "sec_fast_emg(x)"}, "public functions"),
    ],
)
def test_each_kind_of_fault_is_seen(sources, complaint):
    (fault,) = faults(sources)
    assert complaint in fault
