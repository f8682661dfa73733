"""Warning codes: readers."""

REVIEW: dict[str, str] = {}
REMARKS: dict[str, str] = {}
