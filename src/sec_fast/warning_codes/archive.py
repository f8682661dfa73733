"""Warning codes: archive."""

REVIEW: dict[str, str] = {}
REMARKS: dict[str, str] = {}
