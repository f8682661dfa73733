"""Builds of the C library, and every example run against an installed copy outside the tree."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import poisson

import sec_fast as sf
from tests.core.c_api import CONSTANTS, FUNCTIONS, constants, signatures

ROOT = Path(__file__).parents[2]
# An environment's own meson and ninja count, whether or not it is activated.
PATH = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
CALIBRATION, BROADENING = sf.Calibration([14, -1.1, 0.05, -0.0012]), sf.Broadening(0.125, 0.21)
ELUTION = np.linspace(14, 20, 301)


def require(present, what):
    if not present:
        strict = os.environ.get("SEC_FAST_REQUIRE_ALL") == "1"
        (pytest.fail if strict else pytest.skip)(f"needs {what}")


def require_tools(*tools):
    for tool in tools:
        require(shutil.which(tool, path=PATH), tool)


def run(*command, cwd=None, **variables):
    environment = os.environ | {"PATH": PATH} | {k: str(v) for k, v in variables.items()}
    environment.pop("PYTHONPATH", None)
    result = subprocess.run(
        list(map(str, command)), cwd=cwd, env=environment, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def build(source, folder, *options, **variables):
    require_tools("meson", "ninja")
    run("meson", "setup", folder, source, *options, **variables)
    run("meson", "compile", "-C", folder)
    return folder


def run_c_tests(folder, variant):
    summary = run("meson", "test", "-C", folder, "--suite", variant, "--print-errorlogs")
    if " SKIP " in summary and variant != "baseline":
        pytest.skip(f"this processor has no {variant}")
    assert summary.count(" OK ") == len(list((ROOT / "csrc/tests").glob("test_*.c")))


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    return build(ROOT, folder / "build", "-Dpython=false", f"--prefix={folder}", "--libdir=lib")


@pytest.fixture(scope="module")
def library(release):
    """The folder of the installed libraries."""
    run("meson", "install", "-C", release)
    return release.parent / "lib"


@pytest.fixture(scope="module")
def sanitized(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sanitized")
    require_tools("cc")
    (folder / "probe.c").write_text("int main(void) { return 0; }")
    probe = "cc -fsanitize=address,undefined probe.c -o probe && ./probe"
    require(subprocess.run(probe, shell=True, cwd=folder).returncode == 0, "ASan and UBSan")
    # At -O3 the instrumented kernels take minutes to compile.
    options = "-Db_sanitize=address,undefined", "-Dc_args=-Og -fno-sanitize-recover=all"
    return build(ROOT, folder / "build", "-Dpython=false", "-Db_lundef=false", *options)


@pytest.fixture(params=["baseline", "avx2", "avx512"])
def variant(request):
    if request.param != "baseline" and not sysconfig.get_platform().endswith("x86_64"):
        pytest.skip(f"this processor has no {request.param}")
    return request.param


@pytest.fixture
def example(tmp_path):
    return lambda name: shutil.copytree(ROOT / "examples" / name, tmp_path / name)


def flags_for(library, *options):
    require_tools("pkg-config")
    arguments = "--cflags", "--libs", *options, "sec_fast"
    return run("pkg-config", *arguments, PKG_CONFIG_PATH=library / "pkgconfig").split()


def chromatograms(chain_length):
    molar_mass = 104.15 * np.arange(1, 401)
    plan = sf.ForwardPlan(BROADENING, ELUTION, CALIBRATION)
    ideal, _ = plan.bin(molar_mass, molar_mass * poisson.pmf(np.arange(400), chain_length))
    measured = plan.apply(ideal)
    return ideal, measured, sf.CorrectionPlan(BROADENING, ELUTION, 0.001).apply(measured)


def assert_prints_averages_of(output, signals):
    sums = np.array(signals) @ CALIBRATION.molar_mass(ELUTION)[:, None] ** np.arange(-1, 3)
    printed = np.array(re.findall(r"Mn (\S+) Mw (\S+) Mz (\S+)", output), float)
    np.testing.assert_allclose(printed, sums[:, 1:] / sums[:, :-1], rtol=2e-8)


def test_c_tests_pass_under_sanitizers(sanitized, variant):
    run_c_tests(sanitized, variant)


def test_c_tests_pass_as_released(release, variant):
    run_c_tests(release, variant)


def test_the_portable_build_has_only_the_baseline_and_runs_at_eight_lanes(tmp_path):
    """This tries the AVX-512 variant's loops on any processor, all but its few intrinsics."""
    eight_lanes = "-Dc_args=-O0 -DLANES=8 -Wno-psabi"
    build(ROOT, tmp_path, "-Dpython=false", "-Dportable=true", "-Dwerror=true", eight_lanes)
    run_c_tests(tmp_path, "baseline")
    assert b"_avx" not in (tmp_path / "csrc/standalone/libsec_fast.a").read_bytes()


def test_the_install_is_complete(library):
    assert (library.parent / "include/sec_fast.h").is_file()
    assert {"libsec_fast.a", "pkgconfig"} < {path.name for path in library.iterdir()}
    assert f"Version: {sf.__version__}" in (library / "pkgconfig/sec_fast.pc").read_text()


@pytest.mark.skipif(sys.platform != "linux", reason="reads ELF symbols")
def test_the_library_exports_the_api_alone_and_neither_prints_nor_exits(library):
    def symbols(*arguments):
        lines = run("nm", *arguments).splitlines()
        return {line.split()[-1].partition("@")[0] for line in lines if " " in line}

    require_tools("nm")
    assert symbols("-D", "--defined-only", library / "libsec_fast.so") == FUNCTIONS.keys()
    needed = symbols("-D", "--undefined-only", library / "libsec_fast.so")
    assert not [name for name in needed if re.search("Py|print|put|write|exit|abort|omp_", name)]
    archived = symbols("-g", "--defined-only", library / "libsec_fast.a")
    assert all(name.startswith(("sec_fast_", "secf_")) for name in archived)


@pytest.mark.parametrize("compiler", ["cc -std=c99", "c++ -x c++"])
def test_the_c_example_as_c_and_cpp(library, example, compiler):
    require_tools(compiler.split()[0])
    folder = example("c")
    source = folder / "living.c"
    run(*compiler.split(), "-Wall", "-Werror", source, *flags_for(library), "-lm", cwd=folder)
    assert_prints_averages_of(run(folder / "a.out", LD_LIBRARY_PATH=library), chromatograms(150))


def test_the_c_example_links_statically(library, example):
    folder = example("c")
    flags = [
        library / "libsec_fast.a" if flag == "-lsec_fast" else flag
        for flag in flags_for(library, "--static")
    ]
    run("cc", "living.c", *flags, cwd=folder)
    assert_prints_averages_of(run(folder / "a.out"), chromatograms(150))


def test_the_c_example_takes_the_source_as_a_meson_subproject(example):
    folder = example("c")
    (folder / "subprojects").mkdir()
    (folder / "subprojects/sec_fast").symlink_to(ROOT)
    options = "--wrap-mode=forcefallback", "-Dsec_fast:portable=true", "-Dc_args=-Og"
    build(folder, folder / "build", *options)
    assert_prints_averages_of(run(folder / "build/living"), chromatograms(150))


def test_the_fortran_example(library, example):
    require_tools("gfortran")
    folder = example("fortran")
    sources = "sec_fast.f90", "living.f90"
    run("gfortran", "-std=f2008", "-Wall", "-Werror", *sources, *flags_for(library), cwd=folder)
    assert_prints_averages_of(run(folder / "a.out", LD_LIBRARY_PATH=library), chromatograms(150))


def test_the_fortran_module_repeats_the_header(example):
    def as_gfortran_spells(signature):
        signature = re.sub(r"(const )?sec_fast_\w+ \*+|(const )?char \*", "void *", signature)
        return signature.replace("size_t", "long")

    require_tools("gfortran")
    module = example("fortran") / "sec_fast.f90"
    declared = run("gfortran", "-fsyntax-only", "-fc-prototypes", module, cwd=module.parent)
    expected = {name: text for name, text in FUNCTIONS.items() if "const char" not in text}
    found = {name: signatures(declared).get(name, "") for name in expected}
    assert {k: as_gfortran_spells(v) for k, v in found.items()} == {
        k: as_gfortran_spells(v) for k, v in expected.items()
    }
    assert constants(module.read_text()) == CONSTANTS


def test_fortran_reads_the_strings(library, example):
    require_tools("gfortran")
    folder = example("fortran")
    calls = "sec_fast_version(), sec_fast_simd(), sec_fast_status_message(SEC_FAST_OK)"
    (folder / "strings.f90").write_text(f"use sec_fast\nprint '(a)', {calls}\nend\n")
    run("gfortran", "sec_fast.f90", "strings.f90", *flags_for(library), cwd=folder)
    printed = run(folder / "a.out", LD_LIBRARY_PATH=library)
    assert printed.splitlines() == [sf.__version__, sf.simd(), "success"]


def test_the_cython_example(example):
    require(importlib.util.find_spec("Cython"), "Cython")
    require(not Path(sf.__file__).is_relative_to(ROOT / "src"), "an install that is not editable")
    folder = example("cython")
    run(sys.executable, "setup.py", "build_ext", "--inplace", cwd=folder)
    output = run(sys.executable, "-c", "import living; living.main()", cwd=folder)
    assert_prints_averages_of(output, [chromatograms(length)[1] for length in (100, 150, 200)])


def test_the_numba_example(example):
    require(importlib.util.find_spec("numba"), "Numba")
    output = run(sys.executable, "living.py", cwd=example("numba"))
    assert_prints_averages_of(output, [chromatograms(length)[1] for length in (100, 150, 200)])


def test_the_python_example_finds_the_true_parameters(example):
    output = run(sys.executable, "fit_rate_constant.py", cwd=example("python"))
    values, errors = np.array(re.findall(r"(\S+) \+- (\S+)", output), float).T
    assert (abs(values - [0.38, 0.125, 0.21]) < 3 * errors).all()
    assert (errors < 0.005 * values).all()
