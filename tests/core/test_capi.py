"""The stored ABI, and the C API as the Python package offers it."""

import ctypes
import re
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest

import sec_fast as sf
from sec_fast import capi
from tests.core.c_api import CONSTANTS, FUNCTIONS, HEADER, signatures

LINES = (Path(__file__).parent / "abi.txt").read_text().splitlines()
STORED = dict(line.split(": ") for line in LINES if not line.startswith("#"))


def test_nothing_promised_has_changed_or_gone():
    assert STORED.items() - (FUNCTIONS | CONSTANTS).items() == set()


def test_everything_declared_is_promised():
    assert (FUNCTIONS | CONSTANTS).keys() - STORED.keys() == set(), "add these to abi.txt"
    assert len(FUNCTIONS) == len(re.findall("^SEC_FAST_API", HEADER, re.MULTILINE))


def test_the_pxd_repeats_the_header():
    pxd = (files("sec_fast") / "capi.pxd").read_text()
    assert signatures(pxd) == FUNCTIONS
    assert re.findall(r"SEC_FAST_\w+", pxd) == list(CONSTANTS)
    assert pxd.count("noexcept nogil") == len(FUNCTIONS)


def test_capsules_carry_the_signatures_of_the_header():
    names = {name: repr(capsule).split('"')[1] for name, capsule in capi.__pyx_capi__.items()}
    assert {k: re.sub(r"(\w+) const", r"const \1", v) for k, v in names.items()} == {
        name: signature.replace("* (", "*(") for name, signature in FUNCTIONS.items()
    }


@pytest.mark.parametrize("flag", [name for name in capi.__all__ if name.isupper()])
def test_flags_match_the_header(flag):
    assert getattr(capi, flag) == int(CONSTANTS[f"SEC_FAST_{flag}"])


def test_ctypes_calls_reach_the_kernels():
    x, out = np.linspace(-2, 2, 11), np.empty(11)
    emg = capi.function("sec_fast_emg")
    assert emg(x.ctypes, x.size, 0.2, 0.3, out.ctypes) == 0
    assert np.array_equal(out, sf.emg(x, 0.2, 0.3))
    status = emg(x.ctypes, x.size, -1, 0.3, out.ctypes)
    assert b"sigma must be positive" in capi.function("sec_fast_status_message")(status)
    assert capi.function("sec_fast_version")().decode() == sf.__version__
    assert capi.function("sec_fast_matrix_destroy")(None) is None


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_has_an_address(name):
    function = capi.function(name)
    assert ctypes.cast(function, ctypes.c_void_p).value == capi.address(name)
    assert len(function.argtypes) == FUNCTIONS[name].count(",") + ("(void)" not in FUNCTIONS[name])


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(sf.InputError, match=r"no 'emg'.*sec_fast_emg"):
        capi.address("emg")


def test_inner_loops_load_no_plotting_or_command_line_library():
    script = (
        "import sys, sec_fast as sf; from sec_fast import capi;"
        "sf.ForwardPlan(sf.Broadening(1, 1), range(9)).apply(range(9)); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "sec_fast.plans" in loaded
    assert not {"matplotlib", "click", "tqdm", "scipy"} & set(loaded)
