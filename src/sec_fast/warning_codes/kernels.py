"""Warning codes: kernels."""

REVIEW: dict[str, str] = {}
REMARKS: dict[str, str] = {}
