"""Warning codes: detectors."""

REVIEW: dict[str, str] = {}
REMARKS: dict[str, str] = {}
