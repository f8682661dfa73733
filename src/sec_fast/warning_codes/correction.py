"""Warning codes: correction."""

REVIEW: dict[str, str] = {}
REMARKS: dict[str, str] = {}
