"""Warning codes: characterize."""

REVIEW: dict[str, str] = {
    "instrument-key": "A key of the instrument file is misspelt and was ignored. Correct it.",
}
REMARKS: dict[str, str] = {}
