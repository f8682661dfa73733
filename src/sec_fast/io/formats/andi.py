"""ANDI/AIA chromatography in classic netCDF (ASTM E1947)."""

import io
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sec_fast.errors import InputError
from sec_fast.io.export import Export, Trace
from sec_fast.io.header import check_count
from sec_fast.io.names import axis_unit, detector_of
from sec_fast.io.source import Source, check_points


def recognise(source: Source) -> bool:
    return source.data[:4] in (b"CDF\x01", b"CDF\x02")


def parse(source: Source) -> Export:
    metadata, variables = _load(source.data)
    if "ordinate_values" not in variables:
        raise InputError("this netCDF file has no ordinate_values, so it is no ANDI chromatogram")
    signal = variables["ordinate_values"]
    if "raw_data_retention" in variables:
        elution = variables["raw_data_retention"]
        check_count(len(elution), len(signal), "raw_data_retention")
    elif len(variables.get("actual_sampling_interval", ())) == 1:
        delay = variables.get("actual_delay_time", np.zeros(1))[:1].sum()
        elution = delay + variables["actual_sampling_interval"] * np.arange(len(signal))
    else:
        raise InputError("the file has neither raw_data_retention nor actual_sampling_interval")
    stated = metadata.get("retention_unit") or metadata.get("retention_units") or "seconds"
    unit, factor = axis_unit(stated)
    if unit is None:
        raise InputError(f"the retention unit {stated!r} is neither a time nor a volume")
    name = metadata.get("detector_name", "signal")
    detector = detector_of(name) or detector_of(metadata.get("detector_unit", ""))
    trace = Trace(name, elution * factor, signal, unit, detector)
    return Export([trace], metadata, metadata.get("sample_name"))


def _load(data: bytes) -> tuple[dict[str, str], dict[str, NDArray[np.float64]]]:
    from scipy.io import netcdf_file

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            dataset: Any = netcdf_file(io.BytesIO(data), mmap=False)
            with dataset:
                metadata = {key: _text(value) for key, value in dataset._attributes.items()}
                variables = {
                    name: _scaled(variable)
                    for name, variable in dataset.variables.items()
                    if name.startswith(("ordinate_", "actual_", "raw_data_retention"))
                }
    except InputError:
        raise
    except Exception:  # SciPy's parser fails on a damaged header in a dozen ways.
        raise InputError("the netCDF file is cut off or damaged; export it again") from None
    return {key: value for key, value in metadata.items() if value}, variables


def _text(value: object) -> str:
    return value.decode("latin-1").strip("\0 ") if isinstance(value, bytes) else str(value)


def _scaled(variable: Any) -> NDArray[np.float64]:
    check_points(variable.data.size)
    values = np.asarray(variable.data, dtype=np.float64).ravel()
    scale, offset = getattr(variable, "scale_factor", 1.0), getattr(variable, "add_offset", 0.0)
    return values * float(scale) + float(offset)
