"""What a WinGPC export tells of its light scattering: no constants, but delays and masses."""

import re

import numpy as np

from sec_fast.io.channels import named_apart
from sec_fast.io.export import Export, Trace
from sec_fast.io.stored import gain_of
from sec_fast.model.checks import Array
from sec_fast.model.optics import Optics
from sec_fast.model.stored_method import StoredBaseline

_DELAY = re.compile(r"delay\W+[0.,]*[1-9]", re.I)


def optics_of(export: Export) -> Optics | None:
    """The stated delays are applied. Masses from light scattering give the first angle's gain."""
    traces = {n: t for n, t in named_apart(export.traces).items() if t.fault is None}
    angles = [name for name, trace in traces.items() if trace.detector == "LS"]
    refraction = next((trace for trace in traces.values() if trace.detector == "DR"), None)
    if not angles or refraction is None:
        return None
    volume = 0.0 if any(map(_DELAY.search, export.metadata.values())) else None
    absolute = any(notice.code == "stored-masses-differ" for notice in export.warnings)
    limits, baseline, curve = export.limits, export.baseline, export.calibration
    if absolute and limits and curve and isinstance(baseline, StoredBaseline):
        at = np.linspace(*limits, 500)
        first, second = (_heights(t, baseline, at) for t in (refraction, traces[angles[0]]))
        if gain := gain_of(first, second, curve.molar_mass(at)):
            return Optics(angles={angles[0]: 0.0}, interdetector=volume, stated_gain=gain)
    return None if volume is None else Optics(angles=dict.fromkeys(angles, 0.0), interdetector=0.0)


def _heights(trace: Trace, baseline: StoredBaseline, at: Array) -> Array:
    if len(trace.signal) < 3:
        return 0 * at
    ends, levels, _ = baseline.line(trace.elution, trace.signal)
    return np.interp(at, trace.elution, trace.signal) - np.interp(at, ends, levels)
