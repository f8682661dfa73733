"""Warning codes: archive."""

REVIEW: dict[str, str] = {}
REMARKS: dict[str, str] = {
    "executor-broken": "A batch's executor broke, so local processes did the remaining files. "
    "The results are the same.",
    "override-unused": "Rows of the overrides name files that are not among the inputs. "
    "Spell them as the table's column `file` does.",
}
