"""Record what the installed release offers, and have it write one file of each kind.

Run once for each release, in a new folder: `python tests/release/freeze.py`. Commit the folder
under the release's name, and never write it again.
"""

import inspect
import json
import pickle
import subprocess
import sys
from dataclasses import fields, is_dataclass
from pathlib import Path

import click
import numpy as np

import sec_fast as sf
from sec_fast import capi, simulate
from sec_fast.cli.main import main

ELUTION = np.arange(11.0, 20.0, 0.04)
GIVEN = ["--limits", "13", "19", "--baseline", "11.5", "19.5"]
_PLAIN = (int, float, str, bool, type(None))
_RESULTS = ("Correction", "Distribution", "Estimate", "Interdetector")


def parameters(function):
    """Name, kind and default of each. "..." stands for a default that JSON cannot hold."""
    try:
        listed = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        [p.name, p.kind.name]
        + ([] if p.default is p.empty else [p.default if type(p.default) in _PLAIN else "..."])
        for p in listed
    ]


def members(kind):
    names = {name for base in kind.__mro__ for name in vars(base).get("__annotations__", {})}
    names |= {field.name for field in fields(kind)} if is_dataclass(kind) else set()
    return {name for name in names | set(dir(kind)) if not name.startswith("_")}


def python_names():
    found = {}
    for module in (sf, simulate, capi):
        for name in module.__all__:
            value, label = getattr(module, name), f"{module.__name__}.{name}"
            found[label] = parameters(value) if callable(value) and name not in _RESULTS else None
            for member in sorted(members(value)) if inspect.isclass(value) else ():
                method = getattr(value, member, None)
                found[f"{label}.{member}"] = parameters(method) if callable(method) else None
    return found


def command_line():
    """For each command, how many values each of its flags takes."""
    context = click.Context(main)
    return {
        name: {
            flag: 0 if getattr(option, "is_flag", False) else option.nargs
            for option in main.get_command(context, name).params
            for flag in (*option.opts, *option.secondary_opts)
            if flag.startswith("-")
        }
        for name in main.list_commands(context)
    }


def instruments():
    calibration = sf.Calibration([11, -0.4], (11, 21))
    column = sf.Broadening([0.09, 0.002], 0.15, limits=(11, 21))
    masses, x = (3e3, 1e4, 3e4, 1e5, 3e5), np.arange(11.0, 21.0, 0.01)

    def standard(mp, detectors):
        polymer = simulate.poisson(mp=mp)
        traces = [
            simulate.chromatogram(
                polymer, x, calibration, column, detector=d, delay=lag, noise=1e-3, seed=int(mp) + k
            )
            for k, (d, lag) in enumerate(detectors)
        ]
        return sf.Standard(traces, mp)

    def characterized(*detectors):
        return sf.characterize([standard(mp, detectors) for mp in masses], repeat_unit=104.15)

    offsets = np.linspace(-0.8, 1.6, 49)
    table = sf.Broadening.from_kernel(offsets, sf.emg(offsets, 0.12, 0.15))
    tails = sf.Broadening(0.12, 0.15, slow=(0.08, 0.6), remainder=([1.0], [0.02]))
    return {
        "format_2": sf.Instrument(calibration, tails, flow_marker=23.0, flow_error=2e-4),
        "one_detector": characterized(("DR", 0.0)),
        "two_detectors": characterized(("DR", 0.0), ("LS", -0.1)),
        "tabulated": sf.Instrument(calibration, table, flow_rate=1.0),
    }


def write_files():
    made, figures = instruments(), {}
    one = made["one_detector"]
    Path("runs").mkdir()
    for seed, mw in enumerate((5e4, 3e4)):
        polymer = simulate.log_normal(mw=mw, dispersity=1.3)
        trace = simulate.chromatogram(
            polymer, ELUTION, one.calibration, one.broadening, noise=1e-3, seed=seed
        )
        table = np.column_stack([trace.elution, trace.signal])
        np.savetxt(f"runs/{seed}.csv", table, "%.5g", ",", header="Volume (mL),RI", comments="")
    trace = sf.read("runs/0.csv").concentration
    for name, instrument in made.items():
        instrument.save(f"{name}.json")
        result = sf.correct(trace, instrument, limits=(13, 19), baseline=(11.5, 19.5))
        figures[name] = {
            "log_m": instrument.calibration.log_molar_mass([10, 15, 22]).tolist(),
            "broadened": sf.broaden(trace, instrument.broadening).signal[::20].tolist(),
            "corrected": [result.corrected.mn, result.corrected.mw],
            "uncorrected": [result.uncorrected.mn, result.uncorrected.mw],
        }
    forward = sf.ForwardPlan(one.broadening, ELUTION, one.calibration)
    inverse = sf.CorrectionPlan(one.broadening, ELUTION, 1.0)
    Path("plans.pickle").write_bytes(pickle.dumps((forward, inverse)))
    figures["plans"] = [plan.apply(trace.signal)[::20].tolist() for plan in (forward, inverse)]
    Path("figures.json").write_text(json.dumps(figures) + "\n")
    options = ["--instrument", "one_detector.json", *GIVEN]
    command = [sys.executable, "-m", "sec_fast"]
    record = subprocess.check_output([*command, "correct", "runs/0.csv", *options, "--json"])
    Path("record.json").write_bytes(record)
    subprocess.run([*command, "batch", "runs", *options, "--intervals", "-o", "batch"], check=True)


if __name__ == "__main__":
    write_files()
    for file, listing in (("names.json", python_names()), ("flags.json", command_line())):
        rows = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in listing.items())
        Path(file).write_text("{\n" + ",\n".join(rows) + "\n}\n")
