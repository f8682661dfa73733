"""Digests of settings, by which a stored row is known to be current."""

import json
from collections.abc import Mapping
from typing import Any

from sec_fast._json import to_json
from sec_fast.archive.folder import digest


def key_of(settings: Mapping[str, Any]) -> str:
    return digest(json.dumps(json.loads(to_json(settings)), sort_keys=True).encode())


def without_commentary(instrument: Mapping[str, Any]) -> dict[str, Any]:
    """An instrument's record, less its provenance. Its warnings stay, as they reach the results."""
    return {name: value for name, value in instrument.items() if name != "provenance"}
