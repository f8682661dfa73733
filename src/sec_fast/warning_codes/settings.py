"""Warning codes: settings."""

REVIEW: dict[str, str] = {}
REMARKS: dict[str, str] = {}
