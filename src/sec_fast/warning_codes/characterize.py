"""Warning codes: characterize."""

REVIEW: dict[str, str] = {}
REMARKS: dict[str, str] = {}
