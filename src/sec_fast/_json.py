"""JSON that holds arrays, and never a NaN."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from sec_fast.errors import InputError


def to_json(record: Mapping[str, Any]) -> str:
    def plain(value: object) -> object:
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        raise InputError(f"a {type(value).__name__} cannot be stored as JSON")

    return json.dumps(record, indent=2, allow_nan=False, default=plain) + "\n"
