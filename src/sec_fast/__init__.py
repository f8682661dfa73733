"""Measure and remove band broadening in size-exclusion chromatography of polymers.

The names in `__all__` are the public interface. The modules they live in may change.
"""

import importlib
import sys
import types
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sec_fast import simulate
    from sec_fast._core._kernels import simd
    from sec_fast.batch.running import batch
    from sec_fast.correction import correct
    from sec_fast.errors import EstimationError, InputError, Notice, SecFastError
    from sec_fast.estimation.dual.estimate import estimate_dual
    from sec_fast.estimation.dual.interdetector import Interdetector, estimate_interdetector
    from sec_fast.estimation.instrument.characterize import characterize
    from sec_fast.estimation.instrument.standard import Standard
    from sec_fast.estimation.objective.grid import objective_grid
    from sec_fast.estimation.single.estimate import estimate_single
    from sec_fast.evaluation import broaden, distribution
    from sec_fast.include_path import get_include
    from sec_fast.io.reading import read
    from sec_fast.model.broadening import Broadening
    from sec_fast.model.calibration import Calibration
    from sec_fast.model.chromatogram import Chromatogram
    from sec_fast.model.correction import Correction
    from sec_fast.model.distribution import Distribution
    from sec_fast.model.emg import emg
    from sec_fast.model.estimate import Estimate
    from sec_fast.model.instrument import Instrument
    from sec_fast.model.run import Run
    from sec_fast.plans import CorrectionPlan, ForwardPlan
    from sec_fast.prepare.flow_marker import align_flow_marker
    from sec_fast.prepare.spikes import remove_spikes
    from sec_fast.prepare.zero_angle import extrapolate_to_zero_angle

# Modules load on first use, so a program pays only for the parts it calls.
_HOMES = {
    "Broadening": "model.broadening",
    "Calibration": "model.calibration",
    "Chromatogram": "model.chromatogram",
    "Correction": "model.correction",
    "CorrectionPlan": "plans",
    "Distribution": "model.distribution",
    "Estimate": "model.estimate",
    "EstimationError": "errors",
    "ForwardPlan": "plans",
    "InputError": "errors",
    "Instrument": "model.instrument",
    "Interdetector": "estimation.dual.interdetector",
    "Notice": "errors",
    "Run": "model.run",
    "SecFastError": "errors",
    "Standard": "estimation.instrument.standard",
    "align_flow_marker": "prepare.flow_marker",
    "batch": "batch.running",
    "broaden": "evaluation",
    "characterize": "estimation.instrument.characterize",
    "correct": "correction",
    "distribution": "evaluation",
    "emg": "model.emg",
    "estimate_dual": "estimation.dual.estimate",
    "estimate_interdetector": "estimation.dual.interdetector",
    "estimate_single": "estimation.single.estimate",
    "extrapolate_to_zero_angle": "prepare.zero_angle",
    "get_include": "include_path",
    "objective_grid": "estimation.objective.grid",
    "read": "io.reading",
    "remove_spikes": "prepare.spikes",
    "simd": "_core._kernels",
}
__all__ = [
    "Broadening",
    "Calibration",
    "Chromatogram",
    "Correction",
    "CorrectionPlan",
    "Distribution",
    "Estimate",
    "EstimationError",
    "ForwardPlan",
    "InputError",
    "Instrument",
    "Interdetector",
    "Notice",
    "Run",
    "SecFastError",
    "Standard",
    "align_flow_marker",
    "batch",
    "broaden",
    "characterize",
    "correct",
    "distribution",
    "emg",
    "estimate_dual",
    "estimate_interdetector",
    "estimate_single",
    "extrapolate_to_zero_angle",
    "get_include",
    "objective_grid",
    "read",
    "remove_spikes",
    "simd",
    "simulate",
]


class _Package(types.ModuleType):
    def __getattr__(self, name: str) -> object:
        if name == "simulate":
            return importlib.import_module("sec_fast.simulate")
        if name == "__version__":
            return importlib.import_module("sec_fast._core._kernels").version()
        if name not in _HOMES:
            raise AttributeError(f"module 'sec_fast' has no attribute {name!r}")
        value = getattr(importlib.import_module(f"sec_fast.{_HOMES[name]}"), name)
        setattr(self, name, value)
        return value

    def __setattr__(self, name: str, value: object) -> None:
        # Importing the subpackage `batch` must not hide the function of that name.
        if not (name in _HOMES and isinstance(value, types.ModuleType)):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return sorted([*__all__, "__version__"])


__version__: str
sys.modules[__name__].__class__ = _Package
