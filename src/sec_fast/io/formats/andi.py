"""ANDI/AIA chromatography in classic netCDF (ASTM E1947)."""

import io
import warnings
from typing import Any

import numpy as np

from sec_fast.errors import InputError, Notice
from sec_fast.io.export import Export, Trace
from sec_fast.io.header import check_count, lookup
from sec_fast.io.names import axis_unit, detector_of
from sec_fast.io.source import Source, check_points
from sec_fast.model.checks import Array

_NULL = -9999
# What netCDF puts where nothing was written, by type.
_FILL = {"h": -32767, "i": -2147483647, "f": 9.969209968386869e36, "d": 9.969209968386869e36}
_LONGEST_BRIDGE = 3


def recognise(source: Source) -> bool:
    return source.data[:4] in (b"CDF\x01", b"CDF\x02")


def parse(source: Source) -> Export:
    metadata, variables = _load(source.data)
    if "ordinate_values" not in variables:
        raise InputError("this netCDF file has no ordinate_values, so it is no ANDI chromatogram")
    stated = lookup(metadata, "retention_unit", "retention_units") or "seconds"
    unit, factor = axis_unit(stated)
    if unit is None:
        raise InputError(f"the retention unit {stated!r} is neither a time nor a volume")
    notices: list[Notice] = []
    elution = factor * _retention(variables, metadata, notices)
    elution, signal = _without_gaps(elution, variables["ordinate_values"], unit, notices)
    length = factor * (_single(variables, "actual_run_time_length") or 0.0)
    # A length 60 times the axis is in seconds where the axis is in minutes.
    if 0 < (end := elution.max()) < 0.95 * length and abs(length / end - 60) > 3:
        message = (
            f"The data end at {end:.4g} {unit}, {end / length:.0%} of the stated run of "
            f"{length:.4g} {unit}. If polymer eluted later, the masses are too high."
        )
        notices.append(Notice("run-incomplete", message))
    name = metadata.get("detector_name", "signal")
    signal_unit = lookup(metadata, "detector_unit", "detector_units") or ""
    detector = detector_of(name) or detector_of(signal_unit)
    trace = Trace(name, elution, signal, unit, detector)
    return Export([trace], metadata, metadata.get("sample_name"), warnings=notices)


def _single(variables: dict[str, Array], name: str) -> float | None:
    values = variables.get(name, np.empty(0))
    return float(values[0]) if values.size and np.isfinite(values[0]) else None


def _retention(
    variables: dict[str, Array], metadata: dict[str, str], notices: list[Notice]
) -> Array:
    """The listed times, unless they are only a placeholder; else from the interval."""
    signal = variables["ordinate_values"]
    uniform = metadata.get("uniform_sampling_flag", "").upper()[:1]
    interval = _single(variables, "actual_sampling_interval")
    listed = variables.get("raw_data_retention", np.empty(0))
    known = listed[~np.isnan(listed)]
    complete = len(known) == len(signal)
    if known.size > 1 and np.ptp(known) > 0 and (complete or uniform != "Y" or not interval):
        check_count(len(listed), len(signal), "raw_data_retention")
        return listed
    if not interval or interval < 0:
        raise InputError("the file has neither raw_data_retention nor actual_sampling_interval")
    if uniform == "N":
        message = (
            "The file says that its points are unevenly spaced, but lists no times, so even steps "
            "are assumed. Compare a peak's position with the instrument's own plot."
        )
        notices.append(Notice("times-missing", message))
    return (_single(variables, "actual_delay_time") or 0.0) + interval * np.arange(
        float(len(signal))
    )


def _without_gaps(
    elution: Array, signal: Array, unit: str, notices: list[Notice]
) -> tuple[Array, Array]:
    """Missing points are dropped at the ends, and a few in a row are bridged."""
    present = np.flatnonzero(~np.isnan(elution + signal))
    if present.size < 2:
        raise InputError("the file holds no readings, only null values")
    if present.size == signal.size:
        return elution, signal
    jumps = np.diff(present)
    first = elution[present[jumps.argmax()]]
    if jumps.max() > _LONGEST_BRIDGE + 1:
        raise InputError(
            f"{jumps.max() - 1:,} points in a row hold the null value, after {first:.5g} {unit}"
        )
    index = np.arange(present[0], present[-1] + 1)
    parts = []
    if bridged := index.size - present.size:
        parts.append(f"{bridged:,} bridged by their neighbours, as after {first:.5g} {unit}")
    if dropped := signal.size - index.size:
        parts.append(f"{dropped:,} left out at the ends")
    notices.append(Notice("missing-points", f"Points that hold no reading: {'; '.join(parts)}."))
    return np.interp(index, present, elution[present]), np.interp(index, present, signal[present])


def _load(data: bytes) -> tuple[dict[str, str], dict[str, Array]]:
    from scipy.io import netcdf_file

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            dataset: Any = netcdf_file(io.BytesIO(data), mmap=False)
            with dataset:
                attributes = dict(dataset._attributes)
                variables = {
                    name: _scaled(variable)
                    for name, variable in dataset.variables.items()
                    if name.startswith(("ordinate_", "actual_", "raw_data_retention"))
                }
                signal = dataset.variables.get("ordinate_values")
                if flag := getattr(signal, "uniform_sampling_flag", None):
                    attributes["uniform_sampling_flag"] = flag
    except InputError:
        raise
    except Exception:  # SciPy's parser fails on a damaged header in a dozen ways.
        raise InputError("the netCDF file is cut off or damaged; export it again") from None
    return {key: text for key, value in attributes.items() if (text := _text(value))}, variables


def _text(value: object) -> str:
    if not isinstance(value, bytes):
        return str(value)
    written = value.partition(b"\0")[0]  # What follows is left over in the writer's buffer.
    try:
        return written.decode().strip()
    except UnicodeError:
        return written.decode("latin-1").strip()


def _scaled(variable: Any) -> Array:
    """NaN for the format's null value and netCDF's fill value."""
    check_points(variable.data.size)
    values = np.array(variable.data, dtype=np.float64).ravel()
    fill = getattr(variable, "_FillValue", _FILL.get(variable.typecode(), _NULL))
    values[(values == _NULL) | (values == fill) | (values > 9.9e36)] = np.nan
    scale, offset = getattr(variable, "scale_factor", 1.0), getattr(variable, "add_offset", 0.0)
    return values * float(scale) + float(offset)
