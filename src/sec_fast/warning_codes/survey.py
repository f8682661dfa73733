"""Warning codes: survey."""

REVIEW: dict[str, str] = {}
REMARKS: dict[str, str] = {}
